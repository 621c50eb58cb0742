//! Switches and stops.

use turnmill::Axes;

use super::{Command, Drive};
use crate::alarm::Alarm;
use crate::leg::Gait;
use crate::pulses::Tape;
use crate::signals::{Input, Inputs};
use crate::units::{FINE_BITS, PerAxis, Position, joined};

/// Calls for which the switches must have been still before one counts as released: 50 ms, which
/// outlasts their bounce.
const DEBOUNCE: u8 = 100;

#[derive(Clone, Copy, Debug)]
pub struct Search {
    input: Input,
    until: bool,
    /// The tape watches for it.
    is_watched: bool,
    /// The tape had a mark at the last look, which the switch did not bear out.
    doubts_mark: bool,
}

#[derive(Debug, Default)]
pub struct Guard {
    /// It has its settings, without which a pin's level means nothing.
    pub is_armed: bool,
    pub active: Inputs,
    /// Active now, or not yet released for good.
    seen: Inputs,
    still_for: u8,
    /// The limit switch that is being homed on.
    pub homing_on: Option<Input>,
    pub search: Option<Search>,
    /// Where the last search has found its switch.
    pub found: Option<Position>,
}

impl Guard {
    pub fn begin_search(&mut self, input: Input, until: bool) {
        self.found = None;
        self.search = Some(Search {
            input,
            until,
            is_watched: false,
            doubts_mark: false,
        });
    }
}

impl<const N: usize> Drive<N> {
    /// Whether the emergency stop is pressed.
    pub fn is_emergency(&self) -> bool {
        self.guard.active.has(Input::EmergencyStop)
    }

    /// Where the last probe move has touched, once. None after a miss.
    pub fn take_touch(&mut self) -> Option<Position> {
        self.guard.found.take()
    }

    pub(crate) fn is_active(&self, input: Input) -> bool {
        self.guard.active.has(input)
    }

    pub(crate) fn home_on(&mut self, input: Option<Input>) {
        self.guard.homing_on = input;
    }

    pub(super) fn watch_switches(&mut self, levels: Inputs, tape: &Tape) {
        let guard = &mut self.guard;
        if !guard.is_armed {
            return;
        }
        let active = Inputs(levels.0 ^ self.limits.active_low.0);
        let pressed = Inputs(active.0 & !guard.seen.0);
        let is_still = core::mem::replace(&mut guard.active, active) == active;
        guard.still_for = if is_still {
            guard.still_for.saturating_add(1)
        } else {
            0
        };
        guard.seen.0 = active.0
            | if guard.still_for < DEBOUNCE {
                guard.seen.0
            } else {
                0
            };

        let limits = guard.homing_on.map_or(self.limits.hard_limits, |input| {
            self.limits.hard_limits.with(input, false)
        });
        // A switch that is already open lets the machine be jogged or homed off it.
        let runs_program =
            guard.homing_on.is_none() && self.plan.leg().is_some_and(|leg| leg.gait != Gait::Jog);
        if active.has(Input::EmergencyStop)
            && (pressed.has(Input::EmergencyStop) || self.is_moving())
        {
            self.halt(Alarm::EmergencyStop, tape);
        } else if limits.0 & if runs_program { active.0 } else { pressed.0 } != 0 {
            self.halt(Alarm::HardLimit, tape);
        }
        if active.has(Input::Door) && !self.is_unused() {
            self.command(Command::Door);
        } else if active.has(Input::Hold) {
            self.command(Command::Hold);
        } else if pressed.has(Input::Start) {
            self.command(Command::Resume);
        }
        self.watch_search(tape);
    }

    fn watch_search(&mut self, tape: &Tape) {
        let Some(search) = self
            .guard
            .search
            .as_mut()
            .filter(|_| self.guard.found.is_none())
        else {
            return;
        };
        if !core::mem::replace(&mut search.is_watched, true) {
            tape.watch(Some(search.input));
        }
        if self.guard.active.has(search.input) == search.until {
            self.guard.found = Some(self.position_before(&tape.steps_since_mark()));
            tape.watch(None);
        } else if core::mem::replace(&mut search.doubts_mark, tape.is_marked()) {
            // It was noise.
            search.doubts_mark = false;
            tape.watch(Some(search.input));
        }
    }

    /// Where the axes are without these last steps of their motors.
    fn position_before(&self, steps: &PerAxis<i64>) -> Position {
        let motors = joined(&self.stepper.steps(), steps, |all, last| {
            (all - last) << FINE_BITS
        });
        Position(joined(&motors, &self.slacks, |motor, slack| {
            motor - slack.ahead()
        }))
    }

    /// The encoder must be alive while motion depends on it.
    pub(super) fn watch_encoder(&mut self) -> Result<(), Alarm> {
        let is_tapping = self.tap.is_some_and(|tap| tap.is_coupled());
        let follows = self.thread.is_some()
            || self.plan.speed() > 0.0
                && self.plan.leg().is_some_and(|leg| leg.gait.needs_encoder());
        let is_lost = self.spindle.has_lost_encoder(follows, &self.limits.spindle);
        if is_lost && (is_tapping || follows && !self.is_stopping) {
            return Err(Alarm::LostEncoder);
        }
        Ok(())
    }

    /// Turns everything off, and brakes on the path. A tap follows its spindle to a stand.
    pub(super) fn stop(&mut self) {
        self.switch_off();
        self.is_stopping = true;
        self.thread = None;
        self.leaves_thread = false;
        self.guard.homing_on = None;
        self.guard.search = None;
        self.operator.end_pause();
        if let Some(tap) = &mut self.tap {
            tap.abandon();
        }
    }

    pub(super) fn switch_off(&mut self) {
        self.spindle.switch_off();
        self.live = (None, 0.0);
        self.outputs = Default::default();
    }

    /// Stops for a reason, and keeps the position.
    pub(crate) fn abort(&mut self, alarm: Alarm) {
        self.stop();
        if let Some(tap) = self.tap.as_mut().filter(|_| alarm != Alarm::WrongStroke) {
            tap.brake();
        }
        self.alarm.get_or_insert(alarm);
    }

    /// Ends the pulses at once. Motors may slip in that, so the position is no longer known.
    pub(super) fn halt(&mut self, alarm: Alarm, tape: &Tape) {
        let at = self.position_before(&tape.cut());
        self.abort(alarm);
        self.alarm = Some(alarm);
        self.plan.clear(at);
        self.rename(at);
        self.quiet = super::SETTLED;
        self.homed = Axes::NONE;
    }
}
