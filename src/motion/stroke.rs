//! A move in work coordinates, before any transformation.

use super::{Pace, Plane};
use crate::geometry::{Segment, Vec2};
use crate::machine::{Axes, Point};
use crate::units::Radians;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stroke {
    pub to: Point,
    /// The axes that the program means, whether or not they change.
    pub named: Axes,
    pub pace: Pace,
    pub plane: Plane,
    pub centre: Vec2,
    /// In `plane`, any number of turns; 0 for a line.
    pub sweep: Radians,
}

impl Stroke {
    pub const fn straight(to: Point, named: Axes, pace: Pace) -> Self {
        Self {
            to,
            named,
            pace,
            plane: Plane::Xy,
            centre: Vec2::ZERO,
            sweep: Radians::ZERO,
        }
    }

    /// The stroke with its path in `plane` replaced by `segment`.
    pub fn along(self, plane: Plane, segment: &Segment) -> Self {
        let to = plane.put(self.to, segment.to);
        Self {
            to,
            named: self.named | plane.span(),
            plane,
            centre: segment.centre,
            sweep: segment.sweep,
            ..self
        }
    }

    /// The path as seen in `plane`, which for an arc must be its own.
    pub fn segment(&self, plane: Plane, from: &Point) -> Segment {
        Segment {
            from: plane.project(from),
            to: plane.project(&self.to),
            centre: self.centre,
            sweep: self.sweep,
        }
    }

    pub fn is_arc(&self) -> bool {
        !self.sweep.is_zero()
    }
}
