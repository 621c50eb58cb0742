//! Quantities that could be taken for one another. A bare `f64` length is always a true distance in
//! millimetres.

use core::f64::consts::{PI, TAU};
use core::ops::{Add, Div, Mul, Neg};

use crate::math;

/// The unit that a program is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Millimetre,
    Inch,
    /// Siemens' G70, under which feeds stay metric.
    InchLengths,
}

/// A length or a feed in the program's [`Unit`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ProgramLength(pub f64);

impl Unit {
    /// A surface speed, which is in feet a minute where feeds are in inches.
    pub fn metres_per_minute(self, speed: f64) -> f64 {
        if self == Self::Inch {
            speed * 0.3048
        } else {
            speed
        }
    }

    const INCH: f64 = 25.4;

    /// How many least increments make one.
    pub fn increments(self) -> f64 {
        if self == Self::Millimetre { 1e3 } else { 1e4 }
    }

    pub fn to_mm(self, ProgramLength(length): ProgramLength) -> f64 {
        if self == Self::Millimetre {
            length
        } else {
            math::product(length, Self::INCH)
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn of_mm(self, mm: f64) -> ProgramLength {
        ProgramLength(if self == Self::Millimetre {
            mm
        } else {
            mm / Self::INCH
        })
    }

    pub fn of_feeds(self) -> Self {
        if self == Self::Inch {
            self
        } else {
            Self::Millimetre
        }
    }
}

/// Millimetres across.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Diameter(pub f64);

impl Diameter {
    pub fn of(radius: f64) -> Self {
        Self(2.0 * radius)
    }

    pub fn radius(self) -> f64 {
        self.0 * 0.5
    }
}

/// What a program's X measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Distance,
    Diameter,
}

impl Measure {
    /// The true distance that so many millimetres stand for.
    pub fn to_distance(self, measured: f64) -> f64 {
        match self {
            Self::Distance => measured,
            Self::Diameter => math::product(measured, 0.5),
        }
    }

    pub fn of_distance(self, distance: f64) -> f64 {
        match self {
            Self::Distance => distance,
            Self::Diameter => Diameter::of(distance).0,
        }
    }
}

/// One of two opposite ways: along an axis or against it, counter-clockwise or clockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Plus,
    Minus,
}

impl Sign {
    /// Zero counts as plus.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn of(value: f64) -> Self {
        if value < 0.0 { Self::Minus } else { Self::Plus }
    }

    /// `value`, or its opposite.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn times<T: Neg<Output = T>>(self, value: T) -> T {
        match self {
            Self::Plus => value,
            Self::Minus => value.neg(),
        }
    }
}

impl Neg for Sign {
    type Output = Self;

    fn neg(self) -> Self {
        match self {
            Self::Plus => Self::Minus,
            Self::Minus => Self::Plus,
        }
    }
}

/// An angle as programs and machines give it, counter-clockwise positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Degrees(pub f64);

impl Degrees {
    /// Exact at every quarter turn, so that a turned axis is still an axis.
    pub fn sin_cos(self) -> (f64, f64) {
        let (quarters, rest) = self.in_quarters();
        math::sin_cos_past(quarters, rest)
    }

    /// One of the two, at half the cost.
    pub fn sin(self) -> f64 {
        let (quarters, rest) = self.in_quarters();
        math::sin_past(quarters, rest)
    }

    pub fn cos(self) -> f64 {
        let (quarters, rest) = self.in_quarters();
        math::sin_past(quarters.wrapping_add(1), rest)
    }

    /// The nearest count of quarter turns, and the rest in radians.
    fn in_quarters(self) -> (i64, f64) {
        let quarters = math::round(self.0 * (1.0 / 90.0));
        (quarters as i64, (self.0 - quarters * 90.0).to_radians())
    }

    pub fn tan(self) -> f64 {
        let (sin, cos) = self.sin_cos();
        sin / cos
    }

    pub fn to_radians(self) -> Radians {
        Radians(self.0.to_radians())
    }

    /// This angle moved by whole turns to lie within half a turn of `near`.
    pub fn nearest(self, near: Self) -> Self {
        let turns = (near.0 - self.0) as f32 / 360.0;
        let turns = (turns + 0.5f32.copysign(turns)) as i32;
        Self(self.0 + f64::from(turns.saturating_mul(360)))
    }
}

/// An angle as geometry takes it, counter-clockwise positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Radians(pub f64);

impl Radians {
    pub const ZERO: Self = Self(0.0);
    pub const QUARTER_TURN: Self = Self(PI / 2.0);
    pub const HALF_TURN: Self = Self(PI);
    pub const TURN: Self = Self(TAU);

    /// The direction of the point `x`, `y`, within half a turn either way.
    pub fn of_slope(y: f64, x: f64) -> Self {
        Self(math::atan2(y, x))
    }

    pub fn sin_cos(self) -> (f64, f64) {
        math::sin_cos(self.0)
    }

    pub fn to_degrees(self) -> Degrees {
        Degrees(self.0.to_degrees())
    }

    pub fn is_zero(self) -> bool {
        math::is_zero(self.0)
    }

    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    pub fn sign(self) -> Sign {
        Sign::of(self.0)
    }

    /// The signed length of this much of a circle.
    pub fn along(self, radius: f64) -> f64 {
        self.0 * radius
    }
}

impl Neg for Radians {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Add for Radians {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Mul<f64> for Radians {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor)
    }
}

impl Div<f64> for Radians {
    type Output = Self;

    fn div(self, parts: f64) -> Self {
        Self(self.0 / parts)
    }
}

impl Div for Radians {
    type Output = f64;

    fn div(self, other: Self) -> f64 {
        self.0 / other.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quarter_turns_are_exact() {
        assert_eq!(Degrees(90.0).sin_cos(), (1.0, 0.0));
        assert_eq!(Degrees(-540.0).sin_cos(), (0.0, -1.0));
    }

    #[test]
    fn the_nearest_turn_is_within_half_a_turn() {
        assert_eq!(Degrees(10.0).nearest(Degrees(700.0)), Degrees(730.0));
        assert_eq!(Degrees(170.0).nearest(Degrees(-170.0)), Degrees(-190.0));
    }

    #[test]
    fn a_diameter_of_two_inches_is_an_inch_from_the_axis() {
        assert_eq!(
            Measure::Diameter.to_distance(Unit::Inch.to_mm(ProgramLength(2.0))),
            25.4
        );
        assert_eq!(Unit::InchLengths.of_feeds().to_mm(ProgramLength(2.0)), 2.0);
    }
}
