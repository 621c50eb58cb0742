//! Decides how one leg joins the next.

use super::shape::Shape;
use crate::leg::{Corner, Gait, Leg};
use crate::limits::AxisLimits;
use crate::math::norm;
use crate::ramp::Bounds;
use crate::units::{PerAxis, joined};

/// A corner is made long enough to take only this share of the acceleration at its programmed speed.
/// A thread's takes more, as it shortens the thread.
const SHARE: f32 = 0.25;
const THREAD_SHARE: f32 = 0.6;
/// Added to that length, so that the rounding noise between two tangent legs costs no speed.
const LEAST_HALF: f32 = 0.01;
/// An arc turns by at most so many radians within a corner, which takes it for straight.
const STRAIGHT_ENOUGH: f32 = 0.02;
/// Under exact stop, a cycle or a transformed line stops where it turns by more radians than this.
const REAL_CORNER: f32 = 0.25;

/// The end of the last leg.
#[derive(Clone, Copy, Debug)]
pub struct Tail {
    pub gait: Gait,
    direction: PerAxis<f32>,
    /// The most that a corner may take of it.
    room: f32,
    speed: f32,
    bounds: Bounds,
    /// The program's, for the corner after it; 0 for exact stop.
    tolerance: f32,
}

fn room_of(leg: &Leg, shape: &Shape) -> f32 {
    (0.5 * leg.length).min(STRAIGHT_ENOUGH * shape.radius)
}

impl Tail {
    pub fn new(leg: &Leg, shape: &Shape, speed: f32, tolerance: f32) -> Self {
        Self {
            gait: leg.gait,
            direction: shape.end.map(|run| run / leg.length),
            room: room_of(leg, shape),
            speed,
            bounds: leg.bounds,
            tolerance,
        }
    }

    /// Whether a leg of this shape turns by no more than a right angle.
    pub fn leads_on_to(&self, shape: &Shape) -> bool {
        let along: f32 = joined(&self.direction, &shape.start, |a, b| a * b)
            .iter()
            .sum();
        along >= -1e-3 * norm(&self.direction) * shape.length
    }

    /// None for a stop. No point of the corner is further from it than the `machine` tolerates.
    pub fn corner(
        &self,
        leg: &Leg,
        shape: &Shape,
        machine: f32,
        is_same_statement: bool,
        axes: &PerAxis<AxisLimits>,
    ) -> Option<Corner> {
        let turn = joined(&shape.start, &self.direction, |run, before| {
            run / leg.length - before
        });
        let size = norm(&turn);
        let (share, tolerance) = match (self.gait, leg.gait) {
            _ if !self.leads_on_to(shape) => return None,
            (Gait::Thread(_), Gait::Thread(_)) => (THREAD_SHARE, f32::INFINITY),
            (Gait::Jog, Gait::Jog) => (SHARE, machine),
            (Gait::Rapid, Gait::Rapid)
            | (Gait::Feed | Gait::PerTurn(_), Gait::Feed | Gait::PerTurn(_)) => {
                match self.tolerance > 0.0 {
                    true => (SHARE, self.tolerance.min(machine)),
                    false if is_same_statement && size < REAL_CORNER => (SHARE, machine),
                    false => return None,
                }
            }
            _ => return None,
        };
        let strains = joined(&turn, axes, |turn, axis| turn.abs() / axis.acceleration);
        // An axis without a motor gives no number, which `max` passes over.
        let strain = strains.into_iter().fold(0.0, f32::max);
        let top = self.bounds.top.min(leg.bounds.top);
        let speed = self.speed.min(leg.speed);
        let half = (LEAST_HALF + strain * top.min(speed * speed) / (2.0 * share))
            .min(4.0 * tolerance / size)
            .min(self.room.min(room_of(leg, shape)));
        let bend = strain / (2.0 * half) + self.bounds.bend.max(leg.bounds.bend);
        let acceleration = self.bounds.acceleration.min(leg.bounds.acceleration);
        bend.is_finite().then(|| Corner {
            half,
            turn,
            bounds: Bounds::new(acceleration, bend, top),
        })
    }
}
