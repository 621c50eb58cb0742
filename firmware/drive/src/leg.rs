//! One move of the plan: its shape, how fast it is meant to go, and how fast it can.
//!
//! A leg's length is in mm, with a degree counted as one. For a leg that is geared to the spindle it
//! is in turns, so that chained legs share one speed whatever their pitches.

use turnmill::{Axis, SyncRole};

use crate::limits::AxisLimits;
use crate::math::sine_and_versine;
use crate::ramp::Bounds;
use crate::signals::Input;
use crate::units::{Fine, PerAxis, Position, Share, of, of_mut};

#[derive(Clone, Copy, Debug)]
pub struct Leg {
    pub end: Position,
    pub length: f32,
    pub circle: Option<Circle>,
    pub gait: Gait,
    /// As programmed, at its start.
    pub speed: f32,
    pub bounds: Bounds,
    /// How it joins the leg before; none for a stop.
    pub corner: Option<Corner>,
    /// Single block stops before it.
    pub starts_step: bool,
    /// The square of the speed at its start from which all that follows can be kept to.
    pub entry: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gait {
    Rapid,
    Feed,
    /// This far for each turn of the spindle.
    PerTurn(f32),
    Jog,
    /// Off a limit switch.
    Home,
    /// Until a switch is active, or no longer so.
    Seek {
        input: Input,
        until: bool,
    },
    Thread(Gear),
    Tap(Gear, SyncRole),
}

/// In fine counts of the encoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gear {
    /// How far the spindle turns over the leg.
    pub span: Fine,
    /// How far past its index it is at the start.
    pub phase: Fine,
}

#[derive(Clone, Copy, Debug)]
pub struct Circle {
    pub axes: [Axis; 2],
    /// From the centre to the leg's end, in mm.
    pub spoke: [f32; 2],
    /// Positive from the first axis to the second.
    pub sweep: f32,
}

/// A parabola that takes the place of a corner, so that no axis has to change its speed at once.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// How much of either leg it replaces.
    pub half: f32,
    /// The change of direction.
    pub turn: PerAxis<f32>,
    pub bounds: Bounds,
}

impl Gait {
    pub fn is_geared(self) -> bool {
        matches!(self, Self::Thread(_) | Self::Tap(..))
    }

    pub fn needs_encoder(self) -> bool {
        self.is_geared() || matches!(self, Self::PerTurn(_))
    }

    pub fn cuts(self) -> bool {
        self.needs_encoder() || self == Self::Feed
    }
}

impl Circle {
    /// From the leg's end to where the circle is with this share of it `left`, in mm.
    pub fn back(&self, left: f32) -> [f32; 2] {
        let (sine, versine) = sine_and_versine(-self.sweep * left);
        let [u, v] = self.spoke;
        [-u * versine - v * sine, u * sine - v * versine]
    }

    /// Adds [`back`](Self::back) to fine steps.
    pub fn add_back(&self, left: f32, steps: &mut PerAxis<Fine>, axes: &PerAxis<AxisLimits>) {
        for (axis, back) in self.axes.into_iter().zip(self.back(left)) {
            *of_mut(steps, axis) += (back * of(axes, axis).scale) as Fine;
        }
    }
}

impl Corner {
    /// Moves a point of either leg, at this `distance` from the corner, onto the parabola.
    pub fn round(&self, distance: f32, at: &mut Position, axes: &PerAxis<AxisLimits>) {
        let inside = self.half - distance;
        if inside > 0.0 {
            let bulge = inside * inside / (4.0 * self.half);
            for ((fine, turn), axis) in at.0.iter_mut().zip(self.turn).zip(axes) {
                *fine += Fine::from((turn * bulge * axis.scale) as i32);
            }
        }
    }
}

impl Leg {
    /// The part of its run from `start` that is straight: all of a line, and of an arc its rise and
    /// whatever its circle misses.
    pub fn straight_run(&self, start: &Position, axes: &PerAxis<AxisLimits>) -> PerAxis<Fine> {
        let mut run = self.end.since(start);
        if let Some(circle) = &self.circle {
            circle.add_back(1.0, &mut run, axes);
        }
        run
    }

    pub fn point(&self, run: &PerAxis<Fine>, left: Share, axes: &PerAxis<AxisLimits>) -> Position {
        let mut at = self.end.short_by(run, left);
        if let Some(circle) = &self.circle {
            circle.add_back(left.get(), &mut at.0, axes);
        }
        at
    }
}
