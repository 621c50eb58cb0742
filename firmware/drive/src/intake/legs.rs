//! Makes the legs of programmed moves, of jogs and of homing.

use turnmill::{Axes, Axis, Cause, Feed, Move, Objection, Pace, Place, Point, Sync, SyncRole};

use super::Intake;
use super::corners::Tail;
use super::shape::{Shape, circle_of};
use crate::leg::{Circle, Gait, Gear, Leg};
use crate::math::sqrt;
use crate::order::{Order, Task};
use crate::ramp::Bounds;
use crate::signals::Input;
use crate::units::{Fine, ONE_STEP, Position, of};

/// Linear axes that move less than this many mm leave the feed to the rotary ones.
const LEAST_LINEAR: f32 = 1e-5;

/// The turns of a synchronised move, whose pitch is along the axis that moves furthest.
pub(crate) fn turns_of(sync: &Sync, from: &Point, to: &Point) -> f64 {
    let runs = Axis::LINEAR.map(|axis| (to[axis] - from[axis]).abs());
    runs.into_iter().fold(0.0, f64::max) / sync.pitch
}

impl Intake {
    /// A leg with only its geometry, if it goes anywhere.
    fn draft(&self, end: Position, circle: Option<Circle>) -> Option<(Leg, Shape)> {
        let mut leg = Leg {
            end,
            length: 0.0,
            circle,
            gait: Gait::Rapid,
            speed: 0.0,
            bounds: Bounds::new(0.0, 0.0, 0.0),
            corner: None,
            starts_step: false,
            entry: 0.0,
        };
        let axes = &self.limits.axes;
        let shape = Shape::new(
            &leg.straight_run(&self.position, axes),
            circle.as_ref(),
            axes,
        );
        leg.length = shape.length;
        leg.bounds = shape.bounds(shape.length, axes);
        (shape.length > 0.0).then_some((leg, shape))
    }

    fn join(&mut self, mut leg: Leg, shape: &Shape, is_same_statement: bool) -> Leg {
        let axes = &self.limits.axes;
        leg.corner = self.tail.and_then(|tail| {
            tail.corner(&leg, shape, self.machine_tolerance, is_same_statement, axes)
        });
        let spindle = self.spin.speed_at(of(&leg.end.0, Axis::X));
        let speed_at_end = match leg.gait {
            Gait::PerTurn(step) => step * spindle,
            Gait::Thread(_) => spindle,
            _ => leg.speed,
        };
        self.tail = Some(Tail::new(&leg, shape, speed_at_end, self.tolerance));
        self.position = leg.end;
        leg
    }

    pub(super) fn leg(&mut self, step: &Move, place: Place) -> Option<Leg> {
        let from = core::mem::replace(&mut self.at, step.to);
        let circle = step.arc.and_then(|arc| circle_of(&arc, &from, &step.to));
        let (mut leg, shape) = self.draft(self.position_of(&step.to), circle)?;
        let stretch = match shape.linear > LEAST_LINEAR {
            true => shape.length / shape.linear,
            false => 1.0,
        };
        let spindle = self.spin.speed_at(of(&self.position.0, Axis::X));
        let per_minute = |feed: f64| feed as f32 / 60.0 * stretch;
        (leg.gait, leg.speed) = match step.pace {
            Pace::Feed(Feed::PerMinute(feed)) => (Gait::Feed, per_minute(feed)),
            Pace::Feed(Feed::InverseTime(rate)) => (Gait::Feed, rate as f32 / 60.0 * shape.length),
            Pace::Feed(Feed::PerRevolution(feed)) => {
                let step = feed as f32 * stretch;
                (Gait::PerTurn(step), step * spindle)
            }
            Pace::Sync(sync) => {
                let turns = turns_of(&sync, &from, &step.to);
                leg.length = turns as f32;
                leg.bounds = shape.bounds(leg.length, &self.limits.axes);
                (self.gait_of(&sync, turns, &shape), spindle)
            }
            pace => pace
                .probing()
                .map_or((Gait::Rapid, sqrt(leg.bounds.top)), |seek| {
                    let (input, until) = (Input::Probe, !seek.away);
                    (Gait::Seek { input, until }, per_minute(seek.feed))
                }),
        };
        let is_same_statement = self.place.replace(place) == Some(place);
        let before = self.tail.map(|tail| tail.gait);
        leg.starts_step = !matches!(before, Some(Gait::Thread(_)))
            && (!is_same_statement || (leg.gait == Gait::Rapid) != (before == Some(Gait::Rapid)));
        Some(self.join(leg, &shape, is_same_statement))
    }

    fn gait_of(&mut self, sync: &Sync, turns: f64, shape: &Shape) -> Gait {
        let fine_per_turn = f64::from(self.limits.spindle.counts) * ONE_STEP as f64;
        let is_chained = |tail: &Tail| sync.start_angle == 0 && tail.leads_on_to(shape);
        self.tail = self.tail.filter(is_chained);
        let gear = Gear {
            span: (turns * fine_per_turn + 0.5) as Fine,
            phase: match self.tail.map(|tail| tail.gait) {
                Some(Gait::Thread(before)) => before.phase + before.span,
                _ => (f64::from(sync.start_angle) / 360e3 * fine_per_turn) as Fine,
            },
        };
        match sync.role {
            SyncRole::Pass => Gait::Thread(gear),
            role => Gait::Tap(gear, role),
        }
    }

    /// A straight move of the drive's own, at so many units a minute.
    pub(crate) fn own_move(&mut self, end: Position, gait: Gait, feed: f64) -> Option<Order> {
        self.at = self.point_of(&end);
        let (mut leg, shape) = self.draft(end, None)?;
        leg.gait = gait;
        leg.speed = feed as f32 / 60.0;
        Some(Order(Task::Move(self.join(leg, &shape, false))))
    }

    /// Where the last order ends.
    pub fn point(&self) -> Point {
        self.at
    }

    /// A jog, which must not leave the travel of an axis that is `homed`, or go further out of it.
    pub fn jog(&mut self, to: &Point, feed: f64, homed: Axes) -> Result<Option<Order>, Objection> {
        const FARTHEST: f64 = 1e6;
        self.check_motors(&self.at, to, Axes::NONE)?;
        for axis in Axis::ALL {
            let (least, most) = match homed.has(axis) && !axis.is_rotary() {
                true => (self.frame.travel_min[axis], self.frame.travel_max[axis]),
                false => (-FARTHEST, FARTHEST),
            };
            if !(least.min(self.at[axis])..=most.max(self.at[axis])).contains(&to[axis]) {
                return Err(Objection::about(Cause::Travel, axis));
            }
        }
        if !(1e-3..FARTHEST).contains(&feed) {
            return Err(Cause::NoFeed.into());
        }
        let order = self.own_move(self.position_of(to), Gait::Jog, feed);
        self.at = *to;
        Ok(order)
    }
}
