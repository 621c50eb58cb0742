//! Vectors, and frames in a plane.

use core::ops::{Add, Mul, Neg, Sub};

use crate::math::{self, Bounded, EPSILON};
use crate::units::{Degrees, Radians, Sign};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vec2 {
    pub u: f64,
    pub v: f64,
}

pub(crate) const fn vec2(u: f64, v: f64) -> Vec2 {
    Vec2 { u, v }
}

impl Vec2 {
    pub const ZERO: Self = vec2(0.0, 0.0);
    pub const U: Self = vec2(1.0, 0.0);
    pub const V: Self = vec2(0.0, 1.0);

    pub fn towards(angle: Degrees) -> Self {
        let (sin, cos) = angle.sin_cos();
        vec2(cos, sin)
    }

    pub fn dot(self, other: Self) -> f64 {
        self.u * other.u + self.v * other.v
    }

    /// Positive when `other` points to the left.
    pub fn cross(self, other: Self) -> f64 {
        self.u * other.v - self.v * other.u
    }

    pub fn length(self) -> f64 {
        math::sqrt(self.dot(self))
    }

    /// Zero stays zero.
    pub fn unit(self) -> Self {
        self.over(self.length())
    }

    /// The same, with its `length` at hand.
    pub fn over(self, length: f64) -> Self {
        if length > 0.0 {
            vec2(self.u / length, self.v / length)
        } else {
            self
        }
    }

    pub fn left(self) -> Self {
        vec2(-self.v, self.u)
    }

    pub fn rotated(self, angle: Radians) -> Self {
        let (sin, cos) = angle.sin_cos();
        self * cos + self.left() * sin
    }

    /// Within half a turn either way.
    pub fn angle_to(self, other: Self) -> Radians {
        Radians::of_slope(self.cross(other), self.dot(other))
    }

    pub fn angle(self) -> Degrees {
        Radians::of_slope(self.v, self.u).to_degrees()
    }

    pub fn array(self) -> [f64; 2] {
        [self.u, self.v]
    }

    /// The nearest point that is equally far from two others.
    pub fn equally_far(self, one: Self, other: Self) -> Self {
        let chord = other - one;
        let square = chord.dot(chord);
        if math::is_zero(square) {
            return one;
        }
        self + chord * (0.5 - (self - one).dot(chord) / square)
    }

    pub fn is_within(self, distance: f64, other: Self) -> bool {
        (self.u - other.u).abs() <= distance && (self.v - other.v).abs() <= distance
    }

    pub fn is_at(self, other: Self) -> bool {
        self.is_within(EPSILON, other)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Vec3 {
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl Vec3 {
    pub const ZERO: Self = Self::new(0.0, 0.0, 0.0);
    pub const X: Self = Self::new(1.0, 0.0, 0.0);
    pub const Y: Self = Self::new(0.0, 1.0, 0.0);
    pub const Z: Self = Self::new(0.0, 0.0, 1.0);

    pub const fn new(x: f64, y: f64, z: f64) -> Self {
        Self { x, y, z }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    pub fn cross(self, other: Self) -> Self {
        Self::new(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )
    }

    pub fn length(self) -> f64 {
        math::sqrt(self.dot(self))
    }

    /// How far it goes along the axis that moves furthest, which is the axis of a block's pitch.
    pub(crate) fn longest_axis(self) -> f64 {
        self.x.abs().at_least(self.y.abs()).at_least(self.z.abs())
    }

    pub fn unit(self) -> Self {
        self * (1.0 / self.length())
    }
}

macro_rules! vector_operators {
    ($vector:ident: $($field:ident),*) => {
        impl Add for $vector {
            type Output = Self;
            #[cfg_attr(target_os = "none", inline(never))]
            fn add(self, other: Self) -> Self {
                Self { $($field: self.$field + other.$field),* }
            }
        }

        impl Sub for $vector {
            type Output = Self;
            #[cfg_attr(target_os = "none", inline(never))]
            fn sub(self, other: Self) -> Self {
                Self { $($field: self.$field - other.$field),* }
            }
        }

        impl Mul<f64> for $vector {
            type Output = Self;
            #[cfg_attr(target_os = "none", inline(never))]
            fn mul(self, factor: f64) -> Self {
                Self { $($field: self.$field * factor),* }
            }
        }

        impl Neg for $vector {
            type Output = Self;
            fn neg(self) -> Self {
                Self { $($field: -self.$field),* }
            }
        }
    };
}

vector_operators!(Vec2: u, v);
vector_operators!(Vec3: x, y, z);

/// Two square unit axes at an origin. They may be a mirror image of the outer ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub origin: Vec2,
    pub u: Vec2,
    pub v: Vec2,
}

impl Frame {
    pub const IDENTITY: Self = Self::along(Vec2::ZERO, Vec2::U);

    pub const fn along(origin: Vec2, u: Vec2) -> Self {
        Self {
            origin,
            u,
            v: vec2(-u.v, u.u),
        }
    }

    pub fn outer(&self, local: Vec2) -> Vec2 {
        self.origin + self.u * local.u + self.v * local.v
    }

    pub fn local(&self, outer: Vec2) -> Vec2 {
        let relative = outer - self.origin;
        vec2(relative.dot(self.u), relative.dot(self.v))
    }

    /// Minus for a mirror image, in which arcs turn the other way.
    pub fn handedness(&self) -> Sign {
        Sign::of(self.u.cross(self.v))
    }
}
