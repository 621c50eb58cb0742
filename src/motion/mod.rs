//! From strokes in work coordinates to blocks in the queue.
//!
//! [`Machinery`] is the way in. It transforms each stroke, cuts it into the moves that the machine
//! can make, and checks each against the travel and what the control can do.
//!
//! Nothing leaves before its line is committed: blocks wait on the stage, and a journal can undo
//! writes to memory. A line with too many blocks for the stage goes on as a rehearsal, with the
//! same checks, and is then run again.

mod abilities;
mod chords;
mod coordinates;
mod journal;
mod machinery;
mod queue;
mod scaling;
mod sketch;
mod stage;
mod state;
mod stroke;
mod transform;

pub(crate) use crate::block::{
    Arc, Block, Drive, Feed, Move, Op, Pace, Plane, Seek, Speed, Spindle, Sync, SyncRole, Turn,
};
pub use abilities::{Abilities, Taps};
pub(crate) use coordinates::Coordinates;
pub(crate) use machinery::{MachineState, Machinery, Sent};
pub use queue::MotionQueue;
pub(crate) use scaling::{Scaling, Stretch};
pub(crate) use stage::{Origin, Stage, expect_blocks};
pub(crate) use stroke::Stroke;
pub(crate) use transform::{Transform, Wrap};
