//! The offsets and frames that a program has selected, and the transform that they add up to.

use super::{Transform, Wrap};
use crate::geometry::Rigid;
use crate::machine::{Key, Memory, Offsets, Point};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Coordinates {
    /// 0 for G54.
    pub work_offset: u8,
    /// 0 for none.
    pub tool_offset: u8,
    /// From G92, or G50 on a lathe.
    pub shift: Point,
    /// From G52, G68, TRANS and ROT.
    pub local_frame: Rigid,
    /// The page of the frame table that G154 applies.
    pub correction: Option<u8>,
    pub wrap: Wrap,
}

/// Where the work zero lies on the machine, and the tool's lengths.
#[derive(Clone, Copy, Debug)]
pub(super) struct Zero {
    pub work: Point,
    pub tool: Point,
}

impl Coordinates {
    pub(super) const NEW: Self = Self {
        work_offset: 0,
        tool_offset: 0,
        shift: Point::linear(0.0, 0.0, 0.0),
        local_frame: Rigid::IDENTITY,
        correction: None,
        wrap: Wrap::None,
    };

    pub(super) fn zero(&self, offsets: Offsets, memory: &Memory) -> Zero {
        match offsets {
            Offsets::PassedOn => Zero {
                work: self.shift,
                tool: Point::default(),
            },
            Offsets::Applied => Zero {
                work: memory.work_offset(self.work_offset).plus(&self.shift, 1.0),
                tool: memory.tool_offset(self.tool_offset),
            },
        }
    }

    pub(super) fn transform(&self, zero: &Zero, memory: &Memory) -> Transform {
        let offset = zero.work.plus(&zero.tool, 1.0);
        let mut transform = Transform {
            frame: None,
            wrap: self.wrap,
            offset,
        };
        if let Some(page) = self.correction {
            let pose = core::array::from_fn(|index| memory.number(Key::Frame(page, index as u8)));
            transform = transform.within(&Rigid::from_pose(pose));
        }
        transform.within(&self.local_frame)
    }
}
