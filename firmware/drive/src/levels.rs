//! The motors' pins as bits.

use turnmill::Axis;

/// The levels of all motors' pins: from the lowest bit, step and direction of X, of Y, and so on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Levels(pub u16);

impl Levels {
    pub(crate) const DIRECTIONS: u16 = 0xaaaa;

    pub(crate) fn step_bit(axis: usize) -> u16 {
        1 << (2 * axis)
    }

    /// The level of an axis' step pin.
    pub fn step(self, axis: Axis) -> bool {
        self.0 & Self::step_bit(axis as usize) != 0
    }

    /// The level of its direction pin.
    pub fn direction(self, axis: Axis) -> bool {
        Self(self.0 >> 1).step(axis)
    }
}
