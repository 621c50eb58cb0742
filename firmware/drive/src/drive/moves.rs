//! Setting off on a leg, and going along it.

use super::tasks::PATIENCE;
use super::{Drive, Pause};
use crate::alarm::Alarm;
use crate::leg::{Gait, Leg};
use crate::order::Task;
use crate::spindle::{Coupling, Tap, overshoot};
use crate::units::{SLICE_SECONDS, Share};

impl<const N: usize> Drive<N> {
    /// From a standstill, once all is ready for it.
    pub(super) fn set_off(&mut self, leg: &Leg) -> Result<(), Alarm> {
        self.step_singly();
        self.command_spindle();
        let has_found = self.guard.search.is_some() && self.guard.found.is_some();
        if self.is_held() || has_found || !self.take_up_slack() {
            return Ok(());
        }
        let limits = &self.limits.spindle;
        if leg.gait.cuts() && !self.spindle.is_ready(leg.gait.is_geared(), limits)? {
            return Ok(());
        }
        match leg.gait {
            Gait::Seek { input, until } if self.guard.search.is_none() => {
                if self.is_active(input) == until {
                    return Err(Alarm::ProbeState);
                }
                self.guard.begin_search(input, until);
            }
            Gait::Thread(_) if self.waited < PATIENCE && !self.knows_way_out() => self.waited += 1,
            Gait::Thread(gear) | Gait::Tap(gear, _) => {
                let turn = self.spindle.turn().ok_or(Alarm::SpindleSpeed)?;
                let coupling = Coupling::new(leg, &gear, turn, &self.spindle.encoder, limits)?;
                self.waited = 0;
                if let Gait::Tap(..) = leg.gait {
                    let overshoot = overshoot(self.spindle.commanded(), limits);
                    self.tap = Some(Tap::new(coupling, leg, gear, &self.at, overshoot));
                } else {
                    self.thread = Some(coupling);
                }
            }
            _ => self.travel()?,
        }
        Ok(())
    }

    /// A thread that starts before the order after it has come may leave the tool in its groove.
    fn knows_way_out(&self) -> bool {
        let is_thread = |task: &Task| {
            matches!(
                task,
                Task::Move(Leg {
                    gait: Gait::Thread(_),
                    ..
                })
            )
        };
        self.plan.room() == 0 || !self.plan.tasks().all(is_thread)
    }

    /// Whether the motors push the way that the leg starts.
    fn take_up_slack(&mut self) -> bool {
        let axes = &self.limits.axes;
        if self.plan.left() == Share::ALL && axes.iter().any(|axis| axis.backlash_steps > 0) {
            for (slack, heading) in self.slacks.iter_mut().zip(self.plan.heading(axes)) {
                slack.prepare(heading);
            }
        }
        self.slacks
            .iter()
            .zip(axes)
            .all(|(slack, axis)| slack.is_taken_up(axis))
    }

    fn step_singly(&mut self) {
        let this = Some(self.plan.done());
        let stops = self
            .plan
            .leg()
            .is_some_and(|leg| self.plan.pacing().stops_before(leg));
        if stops && self.plan.left() == Share::ALL && self.operator.stepped != this {
            self.operator.stepped = this;
            self.operator.pause.get_or_insert(Pause::Hold);
        }
    }

    /// One slice along the legs at the front.
    pub(super) fn travel(&mut self) -> Result<(), Alarm> {
        let geared = self.thread_speed();
        let mut seconds = SLICE_SECONDS;
        while let Some(leg) = self.plan.leg() {
            let gait = leg.gait;
            let pacing = self.plan.pacing();
            let target = match gait {
                _ if self.is_stopping || self.is_held() => 0.0,
                Gait::Seek { .. } if self.guard.found.is_some() => 0.0,
                Gait::Thread(_) => geared.unwrap_or(0.0),
                Gait::PerTurn(step) => {
                    step * pacing.feed * self.spindle.speed(&self.limits.spindle).abs()
                }
                _ => pacing.speed(leg),
            };
            if !self.plan.advance(target, &mut seconds) {
                break;
            }
            self.finish_leg(gait);
            if self.plan.speed() == 0.0 {
                break;
            }
            self.step_singly();
        }
        self.at = self.plan.locate(&self.limits.axes);
        geared.map(drop)
    }

    fn finish_leg(&mut self, gait: Gait) {
        self.plan.pop();
        self.leaves_thread = false;
        let next = self.plan.leg();
        if let (Gait::Thread(gear), Some(thread)) = (gait, &mut self.thread) {
            thread.pass(&gear);
            if next.is_none_or(|leg| leg.corner.is_none()) {
                self.thread = None;
                self.leaves_thread = next.is_some_and(|leg| leg.gait == Gait::Rapid);
            }
        }
    }

    /// The speed that keeps a thread in its groove.
    fn thread_speed(&mut self) -> Result<f32, Alarm> {
        let (
            Some(thread),
            Some(
                leg @ Leg {
                    gait: Gait::Thread(gear),
                    ..
                },
            ),
        ) = (&mut self.thread, self.plan.leg())
        else {
            return Ok(0.0);
        };
        if self.operator.pause.is_some()
            && self.plan.left() == Share::ALL
            && self.plan.speed() == 0.0
        {
            self.thread = None;
            return Ok(0.0);
        }
        let spindle = self.spindle.speed(&self.limits.spindle);
        let is_too_fast = spindle * spindle > leg.bounds.top;
        if !is_too_fast && self.plan.allowed() < spindle * spindle {
            thread.let_go();
        }
        let encoder = &self.spindle.encoder;
        let speed = thread.target(gear, self.plan.left(), leg.bounds.acceleration, encoder)?;
        Ok(speed.max(0.0))
    }
}
