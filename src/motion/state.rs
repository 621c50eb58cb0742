//! The axes and spindles as the blocks so far leave them. Each new block is made from this, and
//! changes it.

use super::abilities::{LARGEST, Limits};
use super::chords::Chords;
use super::{Drive, Feed, Move, Op, Pace, Speed, Spindle, Stage, Stroke, Transform, Wrap};
use crate::error::{Cause, Checked, Subject};
use crate::machine::{Axes, Axis, Offsets, Point, Rotary};
use crate::math::{self, Bounded};
use crate::port::Proposal;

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
    /// The chuck that feeds and threads follow, and a lathe's other one.
    main: Spindle,
    other: Spindle,
    live: Spindle,
    /// The main spindle as last sent, which differs while a surface speed is emulated.
    main_sent: Spindle,
    /// The letter that the program has given the first rotary axis.
    rotary: Option<Rotary>,
    /// For a port that drives the motors: whether the last move was synchronised, and the centre of a
    /// surface speed as last sent.
    follows_sync: bool,
    #[cfg(feature = "drive")]
    centre_sent: f64,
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
            other: Spindle::STOPPED.chosen(Drive::Sub, 0),
            live: Spindle::live(None, 0.0, [0; 3]),
            main_sent: Spindle::STOPPED,
            rotary: None,
            follows_sync: false,
            #[cfg(feature = "drive")]
            centre_sent: 0.0,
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

    /// For either chuck, the one that leads.
    pub fn spindle(&self, drive: Drive) -> &Spindle {
        match drive {
            Drive::Main | Drive::Sub => &self.main,
            Drive::Live => &self.live,
        }
    }

    /// That very spindle, whether or not it leads.
    pub fn own_spindle(&self, drive: Drive) -> &Spindle {
        if self.other.drive == drive {
            &self.other
        } else {
            self.spindle(drive)
        }
    }

    pub fn rotary(&self) -> Option<Rotary> {
        self.rotary
    }

    pub(super) fn name_rotary(&mut self, rotary: Rotary) {
        self.rotary = Some(rotary);
    }

    pub fn is_unsure(&self, axis: Axis) -> bool {
        self.unsure.has(axis)
    }

    pub fn is_lost(&self, axis: Axis) -> bool {
        self.lost.has(axis)
    }

    pub(super) fn turns_c(&self, step: &Move) -> bool {
        (step.axes & self.unsure).has(Axis::C) || (step.to.c - self.at.c).abs() >= 1e-9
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

    /// Starts a stroke that is sure to be one straight move, as most are, and gives that move.
    pub(super) fn begin_plain(&mut self, stroke: &Stroke, limits: &Limits<'_>) -> Option<Move> {
        let is_as_given = match stroke.pace {
            Pace::Rapid => true,
            Pace::Feed(Feed::PerRevolution(_)) if self.live.turn.is_some() => false,
            Pace::Feed(_) => !self.emulates_surface_speed(limits),
            _ => false,
        };
        if !is_as_given || stroke.is_arc() || !matches!(self.transform.wrap, Wrap::None) {
            return None;
        }
        self.here = stroke.to;
        let named = self.transform.machine_axes(stroke.named) & limits.machine.axes;
        Some(Move::line(
            self.transform.machine_point(&stroke.to, self.at.c),
            named,
            stroke.pace,
        ))
    }

    /// Starts any stroke. Its moves come from the chords, and each must go to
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
            Pace::Sync(ref mut sync) => {
                let spindle = self.spindle(sync.drive);
                sync.drive = spindle.drive;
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
        step: &mut Move,
        limits: &Limits<'_>,
        stage: &mut Stage<'_>,
    ) -> Checked {
        step.axes = step.axes & self.unsure;
        for &axis in &Axis::ALL {
            let old = self.at[axis];
            let new = step.to[axis];
            if new.to_bits() == old.to_bits() {
                continue;
            }
            // Rounding noise is no move; not being a number is one, which the check refuses.
            if math::is_noise(new, old) {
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
        step.rotary = limits
            .machine
            .first_rotary
            .or(self.rotary)
            .unwrap_or_default();
        limits.check(step, &self.at)?;
        let op = Op::Move(*step);
        if cfg!(feature = "drive") {
            self.vet(&op, stage)?;
            self.follows_sync = matches!(step.pace, Pace::Sync(_));
        }
        self.at = step.to;
        self.unsure = self.unsure - step.axes;
        self.lost = self.lost - step.axes;
        stage.push(op)
    }

    fn vet(&self, op: &Op, stage: &Stage<'_>) -> Checked {
        let proposal = Proposal {
            op,
            from: &self.at,
            spindle: &self.main,
            surface_centre: self.transform.offset.x,
            follows_sync: self.follows_sync,
        };
        stage.vet(&proposal).map_err(|objection| {
            let letter = |axis: Axis| self.rotary.unwrap_or_default().letter_of(axis);
            let subject = objection.axis.map(letter).map(Subject::Letter);
            objection.cause.about(subject.unwrap_or(Subject::Statement))
        })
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
        self.queue_move(&mut Move::line(to, axes, pace), limits, stage)?;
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
        if cfg!(feature = "drive") && matches!(op, Op::Spindle(_) | Op::M { .. }) {
            self.vet(&op, stage)?;
        }
        match op {
            Op::Spindle(spindle) if spindle.drive == Drive::Live => {
                return self.queue_live(spindle, limits, stage);
            }
            Op::Spindle(spindle) => return self.queue_chuck(spindle, limits, stage),
            Op::Speed(spindle) => limits.check_spindle(&spindle)?,
            Op::M { code, device } => limits.check_m_code(code, device.is_some())?,
            Op::Orient(_) => limits.check_m_code(19, false)?,
            Op::WorkOffset(_) | Op::ToolOffset(_) | Op::HighToolOffset(_) if !passed_on => {
                return Ok(());
            }
            Op::WorkOffset(offset) => {
                Cause::NoOffsetTable.unless(offset < limits.abilities.work_offsets)?;
                self.lose(Axes::ALL);
            }
            Op::Tool { .. } | Op::ToolOffset(_) | Op::HighToolOffset(_) if passed_on => {
                let cancels = matches!(op, Op::Tool { offset: 0, .. } | Op::ToolOffset(0));
                Cause::NoOffsetTable.unless(cancels || limits.abilities.tool_offsets)?;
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

    /// A command that chooses no chuck is for the one that leads.
    fn queue_chuck(
        &mut self,
        mut spindle: Spindle,
        limits: &Limits<'_>,
        stage: &mut Stage<'_>,
    ) -> Checked {
        if spindle.turn.is_none() {
            spindle.speed = Speed::Rpm(0.0);
        }
        let drive = if spindle.selector == 0 {
            self.main.drive
        } else {
            spindle.drive
        };
        spindle = spindle.chosen(drive, limits.machine.spindle_words.of(drive));
        limits.check_spindle(&spindle)?;
        if drive != self.main.drive {
            if spindle.turn.is_none() {
                let was_turning = core::mem::replace(&mut self.other, spindle).turn.is_some();
                return if was_turning {
                    stage.push(Op::Spindle(spindle))
                } else {
                    Ok(())
                };
            }
            self.other = self.main;
        }
        self.main = spindle;
        self.queue_main(self.at.x, limits, stage)?;
        if spindle.turn.is_none() && self.other.turn.is_some() {
            core::mem::swap(&mut self.main, &mut self.other);
            self.queue_main(self.at.x, limits, stage)?;
        }
        Ok(())
    }

    /// A driven tool that a P word has started, or that has no M-code for this, is chosen by P.
    fn queue_live(
        &mut self,
        mut spindle: Spindle,
        limits: &Limits<'_>,
        stage: &mut Stage<'_>,
    ) -> Checked {
        let selector = limits.machine.spindle_words.live;
        if selector != 0
            && (spindle.code == 0 || self.live.turn.is_some() && self.live.selector != 0)
        {
            spindle = spindle.chosen(Drive::Live, selector);
        }
        let old = core::mem::replace(&mut self.live, spindle);
        if old == spindle || old.turn.or(spindle.turn).is_none() {
            return Ok(());
        }
        Cause::NoSuchDevice.unless(spindle.code != 0)?;
        limits.check_spindle(&spindle)?;
        stage.push(Op::Spindle(spindle))
    }

    fn lose(&mut self, axes: Axes) {
        self.doubt(axes);
        self.lost = self.lost | axes;
    }

    /// Brings the control's main spindle to what it must be with the tool at the machine's `x`.
    fn queue_main(&mut self, x: f64, limits: &Limits<'_>, stage: &mut Stage<'_>) -> Checked {
        let mut wanted = self.main;
        #[cfg(feature = "drive")]
        if limits.abilities.surface_centre && matches!(wanted.speed, Speed::Surface { .. }) {
            let centre = self.transform.offset.x;
            if core::mem::replace(&mut self.centre_sent, centre) != centre {
                stage.push(Op::SurfaceCentre(centre))?;
            }
        }
        if self.emulates_surface_speed(limits) {
            let rpm = wanted.speed.rpm_at(x - self.transform.offset.x);
            wanted.speed = Speed::Rpm(math::floor(rpm).at_least(1.0));
        }
        let old = core::mem::replace(&mut self.main_sent, wanted);
        if old == wanted || old.turn.or(wanted.turn).is_none() {
            return Ok(());
        }
        stage.push(Op::Spindle(wanted))
    }

    /// A control measures surface speed from its own X0, which is the spindle's axis only without
    /// an offset.
    fn emulates_surface_speed(&self, limits: &Limits<'_>) -> bool {
        matches!(self.main.speed, Speed::Surface { .. })
            && self.main.turn.is_some()
            && !(cfg!(feature = "drive") && limits.abilities.surface_centre)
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
