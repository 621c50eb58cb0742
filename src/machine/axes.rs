//! Axes, sets of axes, and points on all five.

use core::ops::{BitAnd, BitOr, Index, IndexMut, Sub};

use crate::geometry::Vec3;

/// One axis of the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the letters are the names")]
pub enum Axis {
    X,
    Y,
    Z,
    B,
    C,
}

impl Axis {
    /// In the order in which blocks name them.
    pub const ALL: [Self; 5] = [Self::X, Self::Y, Self::Z, Self::B, Self::C];
    /// X, Y and Z.
    pub const LINEAR: [Self; 3] = [Self::X, Self::Y, Self::Z];

    /// The upper-case ASCII letter.
    pub const fn letter(self) -> u8 {
        match self {
            Self::X => b'X',
            Self::Y => b'Y',
            Self::Z => b'Z',
            Self::B => b'B',
            Self::C => b'C',
        }
    }

    /// The axis of a one-letter name, in either case.
    pub fn named(name: &[u8]) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|axis| name.eq_ignore_ascii_case(&[axis.letter()]))
    }

    /// I, J or K, for a linear axis.
    pub(crate) const fn centre_letter(self) -> u8 {
        b'I'.wrapping_add(self as u8)
    }

    /// The unit vector of a linear axis.
    pub(crate) fn direction(self) -> Vec3 {
        Point::default().with(self, 1.0).xyz()
    }

    /// Whether it is measured in degrees.
    pub const fn is_rotary(self) -> bool {
        matches!(self, Self::B | Self::C)
    }
}

/// The first rotary axis, which is [`Axis::B`] and [`Point::b`] under either letter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rotary {
    /// It turns about X.
    A,
    /// It turns about Y.
    #[default]
    B,
}

impl Rotary {
    /// The upper-case letter of `axis` on a machine with this rotary axis.
    #[inline(always)]
    pub const fn letter_of(self, axis: Axis) -> u8 {
        match (self, axis) {
            (Self::A, Axis::B) => b'A',
            _ => axis.letter(),
        }
    }
}

/// A set of axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Axes(u8);

impl Axes {
    /// No axis.
    pub const NONE: Self = Self(0);
    /// X, Y and Z.
    pub const LINEAR: Self = Self(0b111);
    /// All five.
    pub const ALL: Self = Self(0b11111);

    /// One axis alone.
    pub const fn of(axis: Axis) -> Self {
        Self(1 << axis as u8)
    }

    /// This set and `axis`.
    pub const fn with(self, axis: Axis) -> Self {
        Self(self.0 | Self::of(axis).0)
    }

    /// Whether `axis` is in the set.
    pub const fn has(self, axis: Axis) -> bool {
        self.0 & Self::of(axis).0 != 0
    }

    /// Whether there is no axis in the set.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The axes, X first.
    pub fn iter(self) -> impl Iterator<Item = Axis> {
        let mut rest = self.0;
        core::iter::from_fn(move || {
            let axis = *Axis::ALL.get(rest.trailing_zeros() as usize)?;
            rest &= rest.wrapping_sub(1);
            Some(axis)
        })
    }
}

impl BitOr for Axes {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Axes {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Axes {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// A position in mm and degrees. `x` is a true distance, never a diameter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the letters are the names")]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub b: f64,
    pub c: f64,
}

impl Point {
    /// A point with both rotary axes at 0.
    pub const fn linear(x: f64, y: f64, z: f64) -> Self {
        Self {
            x,
            y,
            z,
            b: 0.0,
            c: 0.0,
        }
    }

    /// This point with one coordinate replaced.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn with(mut self, axis: Axis, value: f64) -> Self {
        self[axis] = value;
        self
    }

    /// This point plus `times` the other.
    pub fn plus(mut self, other: &Self, times: f64) -> Self {
        for axis in Axis::ALL {
            self[axis] += other[axis] * times;
        }
        self
    }

    /// This point with its coordinates on `axes` taken from the other.
    pub(crate) fn with_axes(self, axes: Axes, other: &Self) -> Self {
        axes.iter()
            .fold(self, |point, axis| point.with(axis, other[axis]))
    }

    pub(crate) fn xyz(&self) -> Vec3 {
        Vec3::new(self.x, self.y, self.z)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn with_xyz(self, Vec3 { x, y, z }: Vec3) -> Self {
        Self { x, y, z, ..self }
    }
}

impl Index<Axis> for Point {
    type Output = f64;
    fn index(&self, axis: Axis) -> &f64 {
        match axis {
            Axis::X => &self.x,
            Axis::Y => &self.y,
            Axis::Z => &self.z,
            Axis::B => &self.b,
            Axis::C => &self.c,
        }
    }
}

impl IndexMut<Axis> for Point {
    fn index_mut(&mut self, axis: Axis) -> &mut f64 {
        match axis {
            Axis::X => &mut self.x,
            Axis::Y => &mut self.y,
            Axis::Z => &mut self.z,
            Axis::B => &mut self.b,
            Axis::C => &mut self.c,
        }
    }
}
