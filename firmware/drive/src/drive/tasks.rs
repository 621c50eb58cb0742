//! Takes up the order at the front of the queue.

use super::{Drive, Pause};
use crate::alarm::Alarm;
use crate::leg::{Gait, Leg};
use crate::order::Task;
use crate::spindle::overshoot;
use crate::units::SLICES_PER_SECOND;

/// The slices for which an order waits for the one that it needs behind it.
pub const PATIENCE: u32 = SLICES_PER_SECOND / 2;

fn is_stroke(task: &Task) -> bool {
    matches!(
        task,
        Task::Move(Leg {
            gait: Gait::Tap(..),
            ..
        })
    )
}

impl<const N: usize> Drive<N> {
    pub(super) fn work(&mut self) -> Result<(), Alarm> {
        if self.tap.is_some() {
            self.follow_tap()?;
        } else if self.plan.speed() > 0.0 || self.thread.is_some() {
            return self.travel();
        }
        if !self.is_moving() {
            self.settle();
        }
        while !self.is_stopping && !self.is_held() && self.take_task()? {
            self.waited = 0;
        }
        Ok(())
    }

    /// What waits for a standstill.
    fn settle(&mut self) {
        if core::mem::take(&mut self.is_stopping) {
            self.tap = None;
            self.waited = 0;
            self.plan.clear(self.at);
        }
        let is_seeking = matches!(self.plan.leg().map(|leg| leg.gait), Some(Gait::Seek { .. }));
        if is_seeking && self.guard.search.is_some() && self.guard.found.is_some() {
            self.plan.pop();
            self.plan.stand_at(self.at);
            self.guard.search = None;
        } else if !is_seeking {
            self.guard.search = None;
        }
        self.operator.spindles_rest |= self.is_held() && self.operator.invites_hands();
        if self.operator.door && self.operator.pause == Some(Pause::Hold) && self.is_unused() {
            self.operator.end_pause();
        }
    }

    /// With nothing to do and no spindle on, the door may be opened and closed without a start.
    pub(super) fn is_unused(&self) -> bool {
        self.plan.front().is_none()
            && self.spindle.spin.turn.or(self.live.0).is_none()
            && !self.is_moving()
    }

    /// True if the next order may follow in the same slice.
    fn take_task(&mut self) -> Result<bool, Alarm> {
        let Some(&task) = self.plan.front() else {
            return Ok(false);
        };
        if self.tap.is_some() {
            if !self.may_act_in_hole(&task)? {
                return Ok(false);
            }
        } else if let Task::Move(leg) = &task {
            return self.set_off(leg).map(|()| false);
        } else if self.is_moving() {
            return Ok(false);
        }
        match task {
            Task::Dwell(slices) if self.waited < slices => {
                self.waited += 1;
                return Ok(false);
            }
            Task::Spin(spin) => self.spindle.spin = spin,
            Task::Live(turn, share) => self.live = (turn, share),
            Task::Switch(which, on) => self.outputs = self.outputs.switched(which, on),
            Task::OptionalStop if self.operator.skips_optional_stops => {}
            Task::Stop | Task::OptionalStop => self.operator.pause = Some(Pause::Program),
            Task::Tool(tool) if self.operator.tool != Some(tool) => {
                self.operator.tool = None;
                self.operator.pause = Some(Pause::Tool(tool));
            }
            Task::End => self.switch_off(),
            Task::Move(_) | Task::Dwell(_) | Task::Tool(_) => {}
        }
        self.plan.pop();
        self.command_spindle();
        Ok(true)
    }

    fn follow_tap(&mut self) -> Result<(), Alarm> {
        let Some(tap) = &mut self.tap else {
            return Ok(());
        };
        if self.operator.pause.is_some() && !tap.has_set_off() {
            self.tap = None;
            return Ok(());
        }
        let was_on_stroke = tap.is_on_stroke();
        let followed = tap.follow(&self.spindle.encoder);
        self.at = tap.position();
        followed?;
        if was_on_stroke && !tap.is_on_stroke() {
            // Whatever the queue holds or lacks, the tap is driven no further.
            self.spindle.switch_off();
            self.plan.pop();
        } else if tap.is_over() {
            self.tap = None;
            self.plan.stand_at(self.at);
        }
        Ok(())
    }

    /// While a tap follows the spindle, the spindle may start only together with a stroke.
    fn may_act_in_hole(&mut self, task: &Task) -> Result<bool, Alarm> {
        let stands = self.spindle.has_stopped(&self.limits.spindle);
        let Some(tap) = self.tap.as_mut().filter(|tap| !tap.is_on_stroke()) else {
            return Ok(false);
        };
        if !tap.is_held() {
            return Ok(matches!(task, Task::Spin(_)));
        }
        let next = self.plan.tasks().nth(1);
        match task {
            Task::Move(
                leg @ Leg {
                    gait: Gait::Tap(_, role),
                    ..
                },
            ) => {
                let turn = self.spindle.turn().ok_or(Alarm::WrongStroke)?;
                let overshoot = overshoot(self.spindle.commanded(), &self.limits.spindle);
                tap.stroke(leg, *role, turn, overshoot)?;
            }
            Task::Spin(spin) if spin.turn.is_none() || next.is_some_and(is_stroke) => {
                return Ok(true);
            }
            Task::Spin(_) if next.is_none() && self.waited < PATIENCE => self.waited += 1,
            _ if !stands => {}
            Task::Move(_) | Task::Spin(_) | Task::Tool(_) | Task::End => tap.release(),
            _ => return Ok(true),
        }
        Ok(false)
    }
}
