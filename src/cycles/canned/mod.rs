//! Fanuc's canned cycles, from values that the ISO interpreter has read out of their blocks.
//!
//! They are thin layers over the library's routines, so that drilling, roughing and threading are
//! written once.

mod boxes;
mod drilling;
mod grooving;
mod roughing;
mod threading;

pub(crate) use boxes::{BoxCycle, BoxKind};
pub(crate) use drilling::{Drilling, DrillingKind};
pub(crate) use grooving::Plunges;
pub(crate) use roughing::{RoughingCycle, Survey};
pub(crate) use threading::Threading;

use crate::geometry::{Frame, Vec2};
use crate::machine::Axis;
use crate::units::Sign;

/// A frame at `origin` in (Z, X) whose `u` runs along `along`, Z or X. The signs of `way` give both
/// directions.
fn frame(origin: Vec2, along: Axis, way: Vec2) -> Frame {
    let z = Sign::of(way.u).times(Vec2::U);
    let x = Sign::of(way.v).times(Vec2::V);
    if along == Axis::Z {
        Frame { origin, u: z, v: x }
    } else {
        Frame { origin, u: x, v: z }
    }
}
