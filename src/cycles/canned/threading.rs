//! G76: passes of equal chip area, fed in along a flank.

use crate::cycles::pen::{Pen, Shaft};
use crate::cycles::turning::ThreadPass;
use crate::error::{Cause, Checked};
use crate::geometry::{Vec2, vec2};
use crate::machine::Axis;
use crate::math::{self, Bounded, EPSILON};
use crate::motion::{Feed, Machinery, Plane, expect_blocks};
use crate::port::Edge;
use crate::units::{Degrees, Sign};

pub(crate) struct Threading {
    /// The root at the far end, in (Z, X).
    pub end: Vec2,
    /// The radius at the start less that at the end.
    pub taper: f64,
    pub height: f64,
    pub first_depth: f64,
    pub least_step: f64,
    pub allowance: f64,
    pub finishing_passes: u32,
    /// In pitches.
    pub chamfer: f64,
    pub angle: Degrees,
    pub pitch: f64,
}

impl Threading {
    pub async fn cut(self, machinery: &mut Machinery<'_>) -> Checked {
        let mut pen = Pen::new(machinery, Plane::Zx, Feed::PerRevolution(self.pitch));
        let start = pen.here();
        let length = (self.end.u - start.u).abs();
        let out = Sign::of(start.v - self.end.v);
        let crest = vec2(start.u, self.end.v + self.taper + out.times(self.height));
        pen.frame = super::frame(crest, Axis::Z, vec2(self.end.u - start.u, out.times(1.0)));
        pen.announce(Edge::Thread {
            away: pen.frame.v.array(),
        });
        let clear = pen.here().v;
        let flank = Degrees(self.angle.0 / 2.0).tan();
        let run_out =
            (self.chamfer * self.pitch).at_most(clear + out.times(self.taper) + self.height);
        Cause::ImpossibleShape
            .unless(self.height * flank + run_out < length && self.allowance < self.height)?;
        Cause::OutOfRange.unless(self.taper.abs() <= length)?;
        Cause::StartInsideContour
            .unless(clear.at_most(clear + out.times(self.taper)) > -EPSILON)?;
        let pass = ThreadPass {
            length,
            slope: -out.times(self.taper) / length,
            pitch: self.pitch,
            flank,
            run_out,
        };
        let rough = self.height - self.allowance;
        let ratio = rough / self.first_depth;
        expect_blocks((ratio * ratio).at_most(rough / self.least_step) as u32)?;
        let mut depth = 0.0;
        let mut count = 0u32;
        let mut finished = 0u32;
        while finished < self.finishing_passes {
            count = count.saturating_add(1);
            let roughing = depth < rough - EPSILON;
            depth = if roughing {
                (self.first_depth * math::sqrt(count.into()))
                    .at_least(depth + self.least_step)
                    .at_most(rough)
            } else {
                self.height
            };
            finished = finished.saturating_add((depth >= self.height - EPSILON).into());
            pen.rapid_to(vec2(pass.start(depth).u, clear)).await?;
            pen.rapid_to(pass.start(depth)).await?;
            pass.cut(&mut pen, depth).await?;
            pen.rapid_on(Shaft::V, clear).await?;
        }
        pen.rapid_to(vec2(0.0, clear)).await
    }
}
