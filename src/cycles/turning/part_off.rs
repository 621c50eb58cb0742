//! PARTOFF: the break on the part's back edge, then the plunge through.

use super::{Blade, Profile, Side, Station, ride};
use crate::cycles::Arguments;
use crate::cycles::approach::Approach;
use crate::cycles::arguments::Arg;
use crate::cycles::bank::Setup;
use crate::cycles::pen::{Pen, Shaft};
use crate::error::{Cause, Checked};
use crate::geometry::{Contour, Segment, Vec2, broken_polyline, vec2};
use crate::machine::Device;
use crate::math::{Bounded, EPSILON};
use crate::motion::{Feed, Op, Speed, Spindle};

/// `u` runs from the back face into the part, and depths are from X0.
pub(super) struct PartOff {
    station: Station,
    blade: Blade,
    /// Empty without a break.
    edge: Profile,
    depth: f64,
    slow: Option<Slow>,
}

struct Slow {
    depth: f64,
    rpm: f64,
    feed: Feed,
}

impl PartOff {
    pub fn check(call: &Arguments, setup: &Setup) -> Checked<Self> {
        let [
            x0,
            z0,
            end_by,
            end,
            kind,
            size,
            slow_by,
            slow,
            slow_rpm,
            slow_feed,
        ] = call.from(0);
        let work = &setup.work;
        let mut station = Station::on(
            Side::Outside,
            x0,
            z0,
            work.open_side(z0.mm()).times(EPSILON),
            work,
        )?;
        let blade = Blade::check(&mut station, 0.0, None, setup)?;
        let depth_of = |by: Arg, value: Arg| {
            if by.is(0) {
                x0.radius() - value.radius()
            } else {
                value.mm()
            }
        };
        let depth = depth_of(end_by, end);
        end.require(depth > EPSILON, Cause::NothingToCut)?;
        end.require(depth <= x0.mm(), Cause::OutOfRange)?;
        slow.require(slow_by.is(0) || slow.value >= 0.0, Cause::Negative)?;
        let mut edge = Profile::new();
        if size.value > 0.0 {
            size.require(
                size.mm() + 2.0 * blade.nose.radius < depth.at_most(x0.radius()),
                Cause::BreakDoesNotFit,
            )?;
            let corner = broken_polyline(Vec2::V, [(Vec2::ZERO, kind.edge_break(&size))], Vec2::U)
                .unwrap_or_default();
            // A stub of the back face, so that the path starts on the line of the plunge.
            let stub = Segment::line(vec2(0.0, -size.mm() - 1e-3), vec2(0.0, -size.mm()));
            for segment in [&stub].into_iter().chain(corner.first()) {
                edge.push(*segment).ok();
            }
        }
        let slow = match depth_of(slow_by, slow) {
            slow_depth if slow_depth < depth - EPSILON => Some(Slow {
                depth: slow_depth,
                rpm: slow_rpm
                    .positive()
                    .map(|_| slow_rpm.value.at_most(work.max_rpm))?,
                feed: slow_feed.positive().map(|_| match setup.tool.feed {
                    Feed::PerRevolution(_) => Feed::PerRevolution(slow_feed.feed()),
                    _ => Feed::PerMinute(slow_feed.feed()),
                })?,
            }),
            _ => None,
        };
        Ok(Self {
            station,
            blade,
            edge,
            depth,
            slow,
        })
    }

    pub async fn cut(
        &self,
        pen: &mut Pen<'_, '_>,
        approach: &mut Approach,
        setup: &Setup,
    ) -> Checked {
        let blade = &self.blade;
        let speed = setup.tool.speed(setup.work.max_rpm);
        let radius = blade.nose.radius;
        let line = -blade.nose.radius - blade.nose.flat;
        let mut path = Contour::default();
        if !self.edge.is_empty() {
            ride(pen, &mut path, blade.nose, &self.edge).await?;
        }
        let travel = blade.travel_level(&path, pen.clearance());
        pen.announce(blade.edge);
        self.station
            .enter(pen, approach, setup, speed, vec2(line, travel))
            .await?;
        if !self.edge.is_empty() {
            blade.rough(pen, &path, travel).await?;
            blade
                .come_over(pen, travel, path.end().u, path.end().v)
                .await?;
            pen.feed_to(path.end()).await?;
            for segment in path.segments().rev() {
                pen.follow(&segment.reversed()).await?;
            }
        }
        if let Some(slow) = &self.slow {
            if slow.depth > 0.0 {
                pen.feed_on(Shaft::V, (radius - slow.depth).at_most(pen.here().v))
                    .await?;
            }
            pen.send(Op::Spindle(Spindle::main(
                Some(setup.tool.turn),
                Speed::Rpm(slow.rpm),
            )))
            .await?;
            pen.feed = slow.feed;
        }
        if setup.tool.catcher {
            pen.machinery
                .switch(&setup.codes, Device::Catcher, true)
                .await?;
        }
        pen.feed_on(Shaft::V, radius - self.depth).await?;
        self.station.leave(pen, &setup.work).await?;
        if setup.tool.catcher {
            pen.machinery
                .switch(&setup.codes, Device::Catcher, false)
                .await?;
        }
        setup
            .turn_part(pen.machinery, speed, self.station.open)
            .await
    }
}
