//! The lathe's single-pass cycles: G90, G92 and G94.

use crate::cycles::pen::Pen;
use crate::error::{Cause, Checked};
use crate::geometry::{Vec2, vec2};
use crate::math::EPSILON;
use crate::motion::{Drive, Feed, Machinery, Pace, Plane, Sync, SyncRole};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BoxKind {
    Turn,
    Thread,
    Face,
}

pub(crate) struct BoxCycle {
    pub kind: BoxKind,
    /// In (Z, X).
    pub end: Vec2,
    /// How far the start of the cut lies from its end, square to it.
    pub taper: f64,
    pub feed: Feed,
}

impl BoxCycle {
    pub async fn cut(self, machinery: &mut Machinery<'_>) -> Checked {
        let mut pen = Pen::new(machinery, Plane::Zx, self.feed);
        let start = pen.here();
        let end = self.end;
        let (entry, exit) = match self.kind {
            BoxKind::Face => (vec2(end.u + self.taper, start.v), vec2(start.u, end.v)),
            _ => (vec2(start.u, end.v + self.taper), vec2(end.u, start.v)),
        };
        // A taper that starts beyond the start point would bring the tool back through the part.
        Cause::StartInsideContour.unless((entry - start).dot(end - exit) > -EPSILON)?;
        let (cut, out) = match self.kind {
            BoxKind::Thread => (
                Pace::Sync(Sync {
                    pitch: self.feed.rate(),
                    drive: Drive::Main,
                    role: SyncRole::Pass,
                }),
                Pace::Rapid,
            ),
            _ => (Pace::Feed(self.feed), Pace::Feed(self.feed)),
        };
        for (place, pace) in [
            (entry, Pace::Rapid),
            (end, cut),
            (exit, out),
            (start, Pace::Rapid),
        ] {
            pen.line(place, pace).await?;
        }
        Ok(())
    }
}
