//! The simulated machine: what a run's blocks do to the stock, how long they take, and what a probe
//! finds.
//!
//! A run is recorded first and cut afterwards, so that a missing stock can be inferred from the
//! cuts. Only the probe answers during the run. Lengths are millimetres, with X as a radius.

pub mod call_tree;
pub mod clock;
pub mod cutting;
mod dexels;
pub mod driven;
pub mod findings;
pub mod fixtures;
mod guess;
mod guessed_stock;
pub mod mesh;
pub mod probe;
pub mod recording;
pub mod scene;
pub mod section;
pub mod stock;
pub mod stopwatch;
pub(crate) mod sweep;
mod timing;
pub mod tools;

use glam::{DVec3, dvec3};
use turnmill::Point;

fn xyz(point: &Point) -> DVec3 {
    dvec3(point.x, point.y, point.z)
}
