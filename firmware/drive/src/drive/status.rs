//! What the drive tells of itself.

use turnmill::Turn;

use super::{Drive, Overrides, Pause};
use crate::leg::Gait;
use crate::math::norm;
use crate::signals::{Inputs, Outputs};
use crate::units::{Position, SLICES_PER_SECOND, joined};

/// What the drive is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It stands, with nothing to do.
    Idle,
    /// It works through its queue.
    Run,
    /// It jogs.
    Jog,
    /// It homes.
    Home,
    /// It brakes after a reset, an alarm or a cancelled jog.
    Stopping,
    /// It brakes for a pause, or finishes a thread first.
    Pausing,
    /// It stands, and waits for a start.
    Paused(Pause),
}

/// A look at the drive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// What it is doing.
    pub state: State,
    /// The door has been open since the last start.
    pub door: bool,
    /// Where the axes are, up to 2 ms ahead of their pulses.
    pub position: Position,
    /// The speed of X, Y and Z together, in mm/min.
    pub feed: f32,
    /// The spindle's speed: measured, if it has an encoder. It is negative under M4.
    pub rpm: f32,
    /// How it is told to turn.
    pub spindle: Option<Turn>,
    /// The operator's overrides.
    pub overrides: Overrides,
    /// It stops before each statement.
    pub single_block: bool,
    /// The switches that are active.
    pub inputs: Inputs,
    /// The devices that are on.
    pub outputs: Outputs,
    /// How many more orders the queue holds.
    pub room: usize,
}

impl<const N: usize> Drive<N> {
    /// What it is doing.
    pub fn state(&self) -> State {
        let gait = self.plan.leg().map(|leg| leg.gait);
        match self.operator.pause {
            _ if self.is_stopping => State::Stopping,
            Some(_) if self.is_moving() || self.leaves_thread => State::Pausing,
            Some(pause) => State::Paused(pause),
            None if self.plan.front().is_none()
                && !self.is_moving()
                && self.guard.search.is_none() =>
            {
                State::Idle
            }
            None if self.guard.homing_on.is_some() => State::Home,
            None if gait == Some(Gait::Jog) => State::Jog,
            None => State::Run,
        }
    }

    /// Where the axes are.
    pub fn position(&self) -> Position {
        self.at
    }

    /// How many orders have been carried out or dropped. It wraps.
    pub fn orders_done(&self) -> u32 {
        self.plan.done()
    }

    /// Whether it is idle and no spindle is on, so that it may go without its ticks for a while.
    pub fn is_still(&self) -> bool {
        self.state() == State::Idle && self.is_unused()
    }

    /// Whether the move in hand takes the tool through the work.
    pub fn is_cutting(&self) -> bool {
        self.tap
            .is_some_and(|tap| tap.is_coupled() && tap.has_set_off())
            || self.plan.speed() > 0.0 && self.plan.leg().is_some_and(|leg| leg.gait.cuts())
    }

    /// The speed of X, Y and Z together, in mm/min.
    pub fn feed(&self) -> f32 {
        let [x, y, z, ..] = joined(
            &self.at.since(&self.before),
            &self.limits.axes,
            |run, axis| run as i32 as f32 / axis.scale.max(f32::MIN_POSITIVE),
        );
        norm(&[x, y, z, 0.0, 0.0]) * (60 * SLICES_PER_SECOND) as f32
    }

    /// A look at it.
    pub fn status(&self) -> Status {
        let signals = self.signals();
        Status {
            state: self.state(),
            door: self.operator.door,
            position: self.at,
            feed: self.feed(),
            rpm: self.spindle.speed(&self.limits.spindle) * 60.0,
            spindle: signals.spindle,
            overrides: self.operator.overrides,
            single_block: self.operator.single_block,
            inputs: self.guard.active,
            outputs: signals.outputs,
            room: self.plan.room(),
        }
    }
}
