//! The data that outlives a program: common variables, offsets, frames and the probe's calibration.

use super::key::{OFFSETS, VARIABLES};
use super::{Axis, Datum, Key, Point, ToolValue};
use crate::error::Cause;
use crate::math;

/// Offsets are kept as whole numbers of 0.00001 mm or degrees, in half the room of an `f64`.
const STEPS_PER_UNIT: f64 = 1e5;

/// Variables and offsets. The embedder stores them between runs; see [`Key`].
#[derive(Clone)]
pub struct Memory {
    /// The bits of each value with [`VACANT`] flipped, so that new memory is all zeros.
    variables: [u64; VARIABLES],
    offsets: [i32; OFFSETS],
}

const VACANT: u64 = f64::NAN.to_bits();

impl Default for Memory {
    fn default() -> Self {
        Self::new()
    }
}

impl Memory {
    /// Every variable vacant and every offset 0.
    #[inline(always)]
    pub const fn new() -> Self {
        Self {
            variables: [0; VARIABLES],
            offsets: [0; OFFSETS],
        }
    }

    /// Whether this build has room for the key.
    pub fn holds(key: Key) -> bool {
        key.cell().is_some()
    }

    /// None for a vacant variable or a key that does not exist.
    pub fn get(&self, key: Key) -> Option<f64> {
        let index = key.cell()?;
        match self.variables.get(index) {
            Some(0) => None,
            Some(bits) => Some(f64::from_bits(bits ^ VACANT)),
            None => self
                .offsets
                .get(index.wrapping_sub(VARIABLES))
                .map(|steps| f64::from(*steps) / STEPS_PER_UNIT),
        }
    }

    /// None makes a variable vacant and an offset 0. Offsets reach ±20,000.
    pub fn set(&mut self, key: Key, value: Option<f64>) -> Result<(), Cause> {
        let index = key.cell().ok_or(Cause::UnknownVariable)?;
        let largest = if index < VARIABLES { f64::MAX } else { 2e4 };
        if !value.is_none_or(|value| value.abs() <= largest) {
            return Err(Cause::OutOfRange);
        }
        if let Some(bits) = self.variables.get_mut(index) {
            *bits = value.map_or(0, |value| value.to_bits() ^ VACANT);
        } else if let Some(steps) = self.offsets.get_mut(index.wrapping_sub(VARIABLES)) {
            *steps = math::round(value.unwrap_or(0.0) * STEPS_PER_UNIT) as i32;
        }
        Ok(())
    }

    /// The value, or 0 when it is vacant.
    pub fn number(&self, key: Key) -> f64 {
        self.get(key).unwrap_or(0.0)
    }

    /// A work offset on all axes.
    pub fn work_offset(&self, offset: u8) -> Point {
        self.point(&|axis| Key::Work(offset, axis))
    }

    /// A common offset or a reference point on all axes.
    pub fn datum(&self, datum: Datum) -> Point {
        self.point(&|axis| Key::Datum(datum, axis))
    }

    /// [`lengths_of`](Self::lengths_of) an offset below 256.
    pub fn tool_offset(&self, tool: u8) -> Point {
        self.lengths_of(tool.into())
    }

    /// [`radius_of`](Self::radius_of) an offset below 256.
    pub fn tool_radius(&self, tool: u8) -> f64 {
        self.radius_of(tool.into())
    }

    /// A tool's lengths with their wear; zeros for offset 0.
    pub fn lengths_of(&self, offset: u16) -> Point {
        let [x, y, z, wear_x, wear_z] = [
            ToolValue::X,
            ToolValue::Y,
            ToolValue::Z,
            ToolValue::WearX,
            ToolValue::WearZ,
        ]
        .map(|value| self.number(Key::tool(offset, value)));
        Point::linear(x + wear_x, y, z + wear_z)
    }

    /// A tool's radius with its wear.
    pub fn radius_of(&self, offset: u16) -> f64 {
        self.number(Key::tool(offset, ToolValue::Radius))
            + self.number(Key::tool(offset, ToolValue::WearRadius))
    }

    pub(crate) fn point(&self, key: &dyn Fn(Axis) -> Key) -> Point {
        Axis::ALL.into_iter().fold(Point::default(), |point, axis| {
            point.with(axis, self.number(key(axis)))
        })
    }
}
