//! The axes and spindles as the blocks so far leave them. Each new block is made from this, and
//! changes it.

use super::abilities::{LARGEST, Limits};
use super::chords::Chords;
use super::{Drive, Feed, Move, Op, Pace, Speed, Spindle, Stage, Stroke, Transform, Wrap};
use crate::error::{Cause, Checked};
use crate::machine::{Axes, Axis, Offsets, Point};
use crate::math::{self, Bounded};

/// How far the speed may be off at the ends of a move when one speed stands in for a surface speed.
const SPEED_ERROR: f64 = 0.1;

/// How a stroke gets to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    /// Along its path, in as many blocks as that takes.
    Exact,
    /// In one block, however the machine's axes take it.
    Direct,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    at: Point,
    here: Point,
    transform: Transform,
    /// Axes to command when next named, because the control may not be where `at` says.
    unsure: Axes,
    /// With offsets passed on: axes whose position only the control knows.
    lost: Axes,
    main: Spindle,
    live: Spindle,
    /// The main spindle as last sent, which differs while a surface speed is emulated.
    main_sent: Spindle,
}

impl Motion {
    pub(super) const fn new(at: Point) -> Self {
        Self {
            at,
            here: at,
            transform: Transform::IDENTITY,
            unsure: Axes::ALL,
            lost: Axes::NONE,
            main: Spindle::STOPPED,
            live: Spindle::live(None, 0.0, [0; 3]),
            main_sent: Spindle::STOPPED,
        }
    }

    /// In the coordinates of the blocks.
    pub fn at(&self) -> &Point {
        &self.at
    }

    /// The same point in work coordinates.
    pub fn here(&self) -> &Point {
        &self.here
    }

    pub fn transform(&self) -> &Transform {
        &self.transform
    }

    pub fn spindle(&self, drive: Drive) -> &Spindle {
        match drive {
            Drive::Main => &self.main,
            Drive::Live => &self.live,
        }
    }

    pub fn is_unsure(&self, axis: Axis) -> bool {
        self.unsure.has(axis)
    }

    pub fn is_lost(&self, axis: Axis) -> bool {
        self.lost.has(axis)
    }

    pub(super) fn doubt(&mut self, axes: Axes) {
        self.unsure = self.unsure | axes;
    }

    pub(super) fn set_transform(&mut self, transform: &Transform) {
        if self.transform != *transform {
            self.transform = *transform;
            self.set_position(self.at);
        }
    }

    pub(super) fn set_position(&mut self, at: Point) {
        self.at = at;
        self.here = self.transform.work_point(&at);
    }

    /// Starts a stroke. Its moves come from the chords, and each must go to
    /// [`queue_move`](Self::queue_move).
    pub(super) fn begin(
        &mut self,
        stroke: &Stroke,
        way: Way,
        limits: &Limits<'_>,
    ) -> Checked<Chords> {
        let mut stroke = *stroke;
        match stroke.pace {
            Pace::Feed(Feed::PerRevolution(feed))
                if self.transform.wrap != Wrap::None || self.live.turn.is_some() =>
            {
                stroke.pace = Pace::Feed(self.per_minute(feed, &self.main)?);
            }
            Pace::Sync(sync) => {
                let spindle = self.spindle(sync.drive);
                Cause::NoSpeed.unless(spindle.turn.is_some() && spindle.speed.rpm_at(1.0) > 0.0)?;
            }
            _ => {}
        }
        let pieces = self.speed_steps(&stroke, limits)?;
        stroke.named = self.transform.machine_axes(stroke.named) & limits.machine.axes;
        Cause::UnknownPosition
            .unless(!stroke.is_arc() || (self.lost & stroke.plane.span()).is_empty())?;
        let from = core::mem::replace(&mut self.here, stroke.to);
        let mut chords = Chords::even(from, stroke, pieces);
        if way == Way::Exact {
            chords.follow_path(&self.transform, limits.machine);
        }
        Ok(chords)
    }

    pub(super) fn queue_move(
        &mut self,
        mut step: Move,
        limits: &Limits<'_>,
        stage: &mut Stage<'_>,
    ) -> Checked {
        step.axes = step.axes & self.unsure;
        for &axis in &Axis::ALL {
            let old = self.at[axis];
            let new = step.to[axis];
            // Rounding noise is no move; not being a number is one, which the check refuses.
            if new.to_bits() == old.to_bits() || (new - old).abs() < 1e-9 {
                step.to[axis] = old;
            } else {
                step.axes = step.axes.with(axis);
            }
        }
        if let Some(arc) = &step.arc {
            step.axes = step.axes | arc.plane.span();
        }
        if step.axes.is_empty() {
            return Ok(());
        }
        if matches!(
            (step.pace, self.main.speed),
            (Pace::Feed(_) | Pace::Sync(_), Speed::Surface { .. })
        ) {
            self.queue_main((self.at.x + step.to.x) * 0.5, limits, stage)?;
        }
        if let Pace::Feed(Feed::PerRevolution(feed)) = step.pace
            && !limits.abilities.feed_per_revolution
        {
            step.pace = Pace::Feed(self.per_minute(feed, &self.main_sent)?);
        }
        limits.check(&step, &self.at)?;
        self.at = step.to;
        self.unsure = self.unsure - step.axes;
        self.lost = self.lost - step.axes;
        stage.push(Op::Move(step))
    }

    /// A rapid of `axes` to a point in machine coordinates.
    pub(super) fn queue_machine_move(
        &mut self,
        target: &Point,
        axes: Axes,
        limits: &Limits<'_>,
        stage: &mut Stage<'_>,
    ) -> Checked {
        let to = self.at.with_axes(axes, target);
        let (pace, lost) = match limits.machine.offsets {
            Offsets::Applied => (Pace::Rapid, Axes::NONE),
            Offsets::PassedOn => (Pace::MachineRapid, axes),
        };
        self.doubt(lost);
        self.queue_move(
            Move {
                to,
                axes,
                pace,
                arc: None,
            },
            limits,
            stage,
        )?;
        self.set_position(to);
        self.lose(lost);
        Ok(())
    }

    /// Anything but a move. A spindle that is already as asked is left alone.
    pub(super) fn queue_command(
        &mut self,
        op: Op,
        limits: &Limits<'_>,
        stage: &mut Stage<'_>,
    ) -> Checked {
        let passed_on = limits.machine.offsets == Offsets::PassedOn;
        match op {
            Op::Spindle(spindle) if spindle.drive == Drive::Main => {
                self.main = if spindle.turn.is_some() {
                    spindle
                } else {
                    Spindle::STOPPED
                };
                return self.queue_main(self.at.x, limits, stage);
            }
            Op::Spindle(spindle) => {
                let old = core::mem::replace(&mut self.live, spindle);
                if old == spindle || old.turn.or(spindle.turn).is_none() {
                    return Ok(());
                }
                Cause::NoSuchDevice.unless(spindle.code != 0)?;
            }
            Op::WorkOffset(_) | Op::ToolOffset(_) if !passed_on => return Ok(()),
            Op::WorkOffset(offset) => {
                Cause::NoOffsetTable.unless(offset < limits.abilities.work_offsets)?;
                self.lose(Axes::ALL);
            }
            Op::Tool { offset, .. } | Op::ToolOffset(offset) if passed_on => {
                Cause::NoOffsetTable.unless(offset == 0 || limits.abilities.tool_offsets)?;
                self.lose(if limits.machine.is_lathe() {
                    Axes::LINEAR
                } else {
                    Axes::of(Axis::Z)
                });
            }
            // A tool change may move the machine.
            Op::Tool { .. } => self.doubt(Axes::ALL),
            _ => {}
        }
        stage.push(op)
    }

    fn lose(&mut self, axes: Axes) {
        self.doubt(axes);
        self.lost = self.lost | axes;
    }

    /// Brings the control's main spindle to what it must be with the tool at the machine's `x`.
    fn queue_main(&mut self, x: f64, limits: &Limits<'_>, stage: &mut Stage<'_>) -> Checked {
        let mut wanted = self.main;
        if self.emulates_surface_speed(limits) {
            let rpm = wanted.speed.rpm_at(x - self.transform.offset.x);
            wanted.speed = Speed::Rpm(math::floor(rpm).at_least(1.0));
        }
        if core::mem::replace(&mut self.main_sent, wanted) == wanted {
            return Ok(());
        }
        stage.push(Op::Spindle(wanted))
    }

    /// A control measures surface speed from its own X0, which is the spindle's axis only without
    /// an offset.
    fn emulates_surface_speed(&self, limits: &Limits<'_>) -> bool {
        matches!(self.main.speed, Speed::Surface { .. })
            && self.main.turn.is_some()
            && (!limits.abilities.surface_speed || !math::is_zero(self.transform.offset.x))
    }

    /// How many pieces a stroke needs for one speed each to stand in for the surface speed.
    fn speed_steps(&self, stroke: &Stroke, limits: &Limits<'_>) -> Checked<u32> {
        if !matches!(stroke.pace, Pace::Feed(_)) || !self.emulates_surface_speed(limits) {
            return Ok(1);
        }
        let from = self.here.x;
        let to = stroke.to.x;
        let nearest = if from * to < 0.0 {
            0.0
        } else {
            from.abs().at_most(to.abs())
        };
        let fastest = self.main.speed.rpm_at(nearest);
        let slowest = self.main.speed.rpm_at(from.abs().at_least(to.abs()));
        if fastest <= slowest * (1.0 + 2.0 * SPEED_ERROR) {
            return Ok(1);
        }
        // Plain grbl stops for each change of speed, which would mark the part.
        Cause::SurfaceSpeedInexact.unless(limits.abilities.surface_speed)?;
        let capped_radius = self.main.speed.rpm_at(LARGEST) * LARGEST / fastest;
        Ok(math::steps((to - from).abs(), capped_radius * SPEED_ERROR))
    }

    /// A feed per turn of the running spindle, in mm/min.
    fn per_minute(&self, per_revolution: f64, main: &Spindle) -> Checked<Feed> {
        let spindle = if self.live.turn.is_some() {
            &self.live
        } else {
            main
        };
        let rpm = spindle.speed.rpm_at(self.here.x);
        Cause::NoSpeed.unless(spindle.turn.is_some() && rpm > 0.0)?;
        Ok(Feed::PerMinute(per_revolution * rpm))
    }
}
