//! `,C` and `,R`: a move waits for the next, so that the corner between them can be broken.

use crate::error::{Cause, Checked};
use crate::geometry::{Break, Segment, break_corner};
use crate::machine::Point;
use crate::motion::{Feed, Pace, Plane, Stroke};

/// A stroke and the point that it starts from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub from: Point,
    pub stroke: Stroke,
}

impl Leg {
    pub fn segment(&self, plane: Plane) -> Segment {
        self.stroke.segment(plane, &self.from)
    }

    fn along(&self, plane: Plane, segment: &Segment) -> Self {
        Self {
            from: plane.put(self.from, segment.from),
            stroke: self.stroke.along(plane, segment),
        }
    }

    fn require_breakable(&self, plane: Plane) -> Checked {
        let level = self.from[plane.normal()] == self.stroke.to[plane.normal()];
        let feeds = matches!(
            self.stroke.pace,
            Pace::Feed(Feed::PerMinute(_) | Feed::PerRevolution(_))
        );
        Cause::CornerNeedsMove.unless(level && feeds && self.segment(plane).length() > 0.0)
    }
}

/// The move that waits, and the break at its end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner(Option<(Leg, Break)>);

impl Corner {
    pub const NONE: Self = Self(None);

    pub fn is_waiting(&self) -> bool {
        self.0.is_some()
    }

    /// Breaks the corner between the waiting move and `next`, which loses its start.
    /// Returns what is left of the waiting move, and the break.
    pub fn turn(&mut self, plane: Plane, next: &mut Leg) -> Checked<heapless::Vec<Leg, 2>> {
        let Some((waiting, kind)) = self.0.take() else {
            return Ok(heapless::Vec::new());
        };
        next.require_breakable(plane)?;
        let [before, between, after] =
            break_corner(&waiting.segment(plane), &next.segment(plane), kind)
                .ok_or(Cause::BreakDoesNotFit)?;
        *next = next.along(plane, &after);
        let mut pieces = heapless::Vec::new();
        for piece in [before, between]
            .iter()
            .filter(|piece| !piece.from.is_at(piece.to))
        {
            pieces.push(waiting.along(plane, piece)).ok();
        }
        Ok(pieces)
    }

    pub fn wait(&mut self, plane: Plane, leg: &Leg, kind: Break) -> Checked {
        leg.require_breakable(plane)?;
        self.0 = Some((*leg, kind));
        Ok(())
    }
}
