//! THREADING, and the single pass that G76 and G92 share with it.

use super::{Side, Station};
use crate::cycles::Arguments;
use crate::cycles::approach::Approach;
use crate::cycles::bank::Setup;
use crate::cycles::pen::{Pen, Shaft};
use crate::error::{Cause, Checked};
use crate::geometry::{Vec2, vec2};
use crate::machine::ThreadPasses;
use crate::math::{self, Bounded, EPSILON};
use crate::motion::{Drive, Pace, Speed, Sync, SyncRole, expect_blocks};
use crate::port::Edge;
use crate::units::Degrees;

/// One pass along a cone whose crest goes through the origin.
#[derive(Clone, Copy, Debug)]
pub(in crate::cycles) struct ThreadPass {
    pub length: f64,
    /// The rise of the crest along `u`.
    pub slope: f64,
    pub pitch: f64,
    /// The shift of the start for each mm of depth, which feeds the tool in along a flank.
    pub flank: f64,
    /// Over this last stretch the tool pulls out at 45°.
    pub run_out: f64,
    /// In 0.001°.
    pub start_angle: u32,
}

impl ThreadPass {
    pub fn point(&self, along: f64, depth: f64) -> Vec2 {
        vec2(along, along * self.slope - depth)
    }

    pub fn start(&self, depth: f64) -> Vec2 {
        self.point(depth * self.flank, depth)
    }

    /// From the start to the end of the pass.
    pub async fn cut(&self, pen: &mut Pen<'_, '_>, depth: f64) -> Checked {
        let onwards = Sync::new(self.pitch, Drive::Main, SyncRole::Pass);
        let first = Sync {
            start_angle: self.start_angle,
            ..onwards
        };
        let turn_out = self.point(self.length - self.run_out, depth);
        pen.line(turn_out, Pace::Sync(first)).await?;
        pen.line(
            turn_out + vec2(self.run_out, self.run_out),
            Pace::Sync(onwards),
        )
        .await
    }
}

/// The depths of a thread's passes.
#[derive(Clone, Copy, Debug)]
pub(in crate::cycles) struct Infeed {
    pub first: f64,
    pub least_step: f64,
    /// The passes are of equal depth, and not of equal chip area.
    pub equal_depths: bool,
    /// The depth that roughing reaches, and that of the `finishing` passes.
    pub rough: f64,
    pub last: f64,
    pub finishing: u32,
}

impl Infeed {
    pub fn depths(self) -> Checked<impl Iterator<Item = f64>> {
        let ratio = self.rough / self.first;
        let passes = if self.equal_depths {
            ratio
        } else {
            ratio * ratio
        };
        expect_blocks(passes.at_most(self.rough / self.least_step) as u32)?;
        let (mut depth, mut count, mut finished) = (0.0, 0.0, 0u32);
        Ok(core::iter::from_fn(move || {
            (finished < self.finishing).then(|| {
                count += 1.0;
                let steps = if self.equal_depths {
                    count
                } else {
                    math::sqrt(count)
                };
                depth = if depth < self.rough - EPSILON {
                    (self.first * steps)
                        .at_least(depth + self.least_step)
                        .at_most(self.rough)
                } else {
                    self.last
                };
                finished = finished.saturating_add((depth >= self.last - EPSILON).into());
                depth
            })
        }))
    }
}

pub(super) struct Thread {
    station: Station,
    pass: ThreadPass,
    infeed: Infeed,
    retract: f64,
}

impl Thread {
    pub fn check(call: &Arguments, setup: &Setup, rules: &ThreadPasses) -> Checked<Self> {
        let [
            side,
            class,
            base,
            step,
            retract,
            allowance,
            x0,
            z0,
            length,
            end_by,
            end,
            pitch,
            height,
            angle,
        ] = call.from(0);
        let work = &setup.work;
        let run = length.mm().abs();
        let depth = height.mm() - allowance.mm();
        let station = Station::check(side, x0, z0, length.mm(), work)?;
        length.require(run > EPSILON, Cause::NothingToCut)?;
        allowance.require(depth > 0.0, Cause::NothingToCut)?;
        angle.require((0.0..=120.0).contains(&angle.value), Cause::OutOfRange)?;
        let widening = match end_by.count() {
            _ if base.is(0) => 0.0,
            0 => (end.radius() - x0.radius()) / run,
            1 => end.mm() / run,
            _ => end
                .require(end.value.abs() < 90.0, Cause::OutOfRange)
                .map(|()| end.degrees().tan())?,
        };
        // Past 45° a control would measure the pitch along X.
        end.require(widening.abs() <= 1.0, Cause::OutOfRange)?;
        let slope = widening * station.frame.v.v;
        let flank = Degrees(angle.value / 2.0).tan();
        length.require(depth * flank < run, Cause::ImpossibleShape)?;
        let crest = (run * slope).at_least(0.0);
        let smallest = x0.radius() + (run * widening).at_most(0.0);
        height.require(
            station.side == Side::Inside || height.mm() < smallest,
            Cause::ImpossibleShape,
        )?;
        end.require(
            crest <= station.ceiling(work) + EPSILON,
            Cause::SafetyPlaneInCut,
        )?;
        let fits =
            station.side != Side::Inside || crest + retract.mm() <= station.ceiling(work) + EPSILON;
        retract.require(fits, Cause::PastInnerSafety)?;
        let pass = ThreadPass {
            length: run,
            slope,
            pitch: pitch.mm(),
            flank,
            run_out: (rules.pull_out * pitch.mm()).at_most(run - depth * flank),
            start_angle: 0,
        };
        let passes = step.steps(class.class(), depth)?;
        let equal_depths = !rules.equal_area || passes == 1;
        let infeed = Infeed {
            first: if equal_depths {
                depth / f64::from(passes)
            } else {
                step.mm()
            },
            least_step: if equal_depths {
                0.0
            } else {
                rules.least_step.at_most(step.mm())
            },
            equal_depths,
            rough: depth,
            last: depth,
            finishing: u32::from(rules.spring_passes).saturating_add(1),
        };
        Ok(Self {
            station,
            pass,
            infeed,
            retract: retract.mm(),
        })
    }

    pub async fn cut(
        &self,
        pen: &mut Pen<'_, '_>,
        approach: &mut Approach,
        setup: &Setup,
    ) -> Checked {
        let pass = &self.pass;
        let speed = setup.tool.speed(setup.work.max_rpm);
        let over_start = |depth: f64| pass.point(pass.start(depth).u, -self.retract);
        // A change of speed between passes would shift the thread.
        let steady = Speed::Rpm(speed.rpm_at(self.station.frame.origin.v));
        pen.announce(Edge::Thread {
            away: self.station.frame.v.array(),
        });
        self.station
            .enter(pen, approach, setup, steady, over_start(self.infeed.first))
            .await?;
        for depth in self.infeed.depths()? {
            // A shallow pass has less room to pull out in.
            let run_out = pass.run_out.at_most(depth + self.retract);
            pen.rapid_to(over_start(depth)).await?;
            pen.feed_to(pass.start(depth)).await?;
            ThreadPass { run_out, ..*pass }.cut(pen, depth).await?;
            pen.rapid_on(Shaft::V, pass.point(pass.length, -self.retract).v)
                .await?;
        }
        self.station.leave(pen, &setup.work).await
    }
}
