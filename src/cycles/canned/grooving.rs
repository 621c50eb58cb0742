//! The lathe's pecking cycles: G74 along Z and G75 along X.

use crate::cycles::holes::{Pecks, Relief};
use crate::cycles::pen::{Pen, Shaft};
use crate::error::{Cause, Checked};
use crate::geometry::{Vec2, vec2};
use crate::machine::Axis;
use crate::math::{self, Bounded, EPSILON};
use crate::motion::{Feed, Machinery, Plane, expect_blocks};

pub(crate) struct Plunges {
    /// The axis along which the tool steps over.
    pub across: Axis,
    /// In (Z, X).
    pub end: Vec2,
    pub peck: Option<f64>,
    pub stepover: Option<f64>,
    pub back_off: f64,
    /// The sideways move at the bottom.
    pub relief: f64,
    pub feed: Feed,
}

impl Plunges {
    pub async fn cut(self, machinery: &mut Machinery<'_>) -> Checked {
        let mut pen = Pen::new(machinery, Plane::Zx, self.feed);
        let run = self.end - pen.here();
        pen.frame = super::frame(
            pen.here(),
            self.across,
            if self.across == Axis::Z {
                vec2(run.u, -run.v)
            } else {
                vec2(-run.u, run.v)
            },
        );
        let end = pen.frame.local(self.end);
        Cause::NothingToCut.unless(end.v < -EPSILON)?;
        let stepover = self.stepover.unwrap_or(0.0);
        let count = if end.u > EPSILON {
            math::steps(end.u, stepover)
        } else {
            0
        };
        expect_blocks(count)?;
        let pecks = Pecks {
            top: 0.0,
            bottom: end.v,
            peck: self.peck,
            relief: Relief::BackOff(self.back_off),
            ceiling: 0.0,
            dwell: 0.0,
        };
        for index in 0..=count {
            let along = (stepover * f64::from(index)).at_most(end.u);
            pen.rapid_to(vec2(along, 0.0)).await?;
            pecks.cut(&mut pen, Shaft::V).await?;
            // Relief goes back into the groove; the first plunge of several has none yet.
            let relief = if count == 0 {
                self.relief
            } else {
                -self.relief.abs().at_most(along)
            };
            pen.feed_to(vec2(along + relief, end.v)).await?;
            pen.rapid_on(Shaft::V, 0.0).await?;
        }
        pen.rapid_to(Vec2::ZERO).await
    }
}
