//! Finds the reference point: for each axis a quick search for its switch, a slow one, and the
//! pull-off from where the slow one found it.

use turnmill::{Axes, Axis};

use crate::alarm::Alarm;
use crate::drive::{Drive, State};
use crate::intake::Intake;
use crate::leg::Gait;
use crate::settings::Setting;
use crate::signals::Input;
use crate::units::{Position, of, of_mut};

/// The search gives up after this many times the travel.
const SEARCH: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Begin,
    /// Off the switch, and about to search.
    Clear(Search),
    Searching(Search),
    PulledOff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Search {
    Quick,
    Slow,
}

/// A homing cycle under way. Drop it when the drive stops.
#[derive(Clone, Copy, Debug)]
pub struct Homing {
    left: Axes,
    stage: Stage,
}

impl Homing {
    /// For those of `axes` that have a motor and a switch.
    pub fn new(axes: Axes, intake: &Intake) -> Self {
        Self {
            left: axes & Axes::LINEAR & intake.motors(),
            stage: Stage::Begin,
        }
    }

    /// Gives an idle drive its next move. True when all axes stand at the reference point.
    pub fn advance<const N: usize>(&mut self, intake: &mut Intake, drive: &mut Drive<N>) -> bool {
        if drive.state() != State::Idle || !drive.has_room() {
            return false;
        }
        // The axis that takes the tool away from the work goes first.
        let order = match intake.frame().is_lathe {
            true => [Axis::X, Axis::Z, Axis::Y],
            false => [Axis::Z, Axis::X, Axis::Y],
        };
        let Some(axis) = order.into_iter().find(|axis| self.left.has(*axis)) else {
            drive.home_on(None);
            return true;
        };
        let here = drive.position();
        intake.resume(intake.point_of(&here), here);
        match self.next_stage(axis, intake, drive) {
            Ok(stage) => self.stage = stage,
            Err(alarm) => drive.abort(alarm),
        }
        false
    }

    fn next_stage<const N: usize>(
        &mut self,
        axis: Axis,
        intake: &mut Intake,
        drive: &mut Drive<N>,
    ) -> Result<Stage, Alarm> {
        let (input, here, frame) = (Input::limit(axis), drive.position(), *intake.frame());
        let [down, slow, quick, pull_off] = [
            Setting::HomeDown,
            Setting::HomingFeed,
            Setting::HomingSeek,
            Setting::PullOff,
        ]
        .map(|setting| intake.settings().get(setting));
        let towards = if down as u8 >> axis as u8 & 1 == 1 {
            -1.0
        } else {
            1.0
        };
        let (is_on_switch, touch) = (drive.is_active(input), drive.take_touch());
        let mut go = |from: Position, distance: f64, gait: Gait, feed: f64| {
            let run = turnmill::Point::default().with(axis, towards * distance);
            let mut end = here;
            *of_mut(&mut end.0, axis) =
                of(&from.0, axis) + of(&intake.position_of(&run).on_steps().0, axis);
            intake
                .own_move(end, gait, feed)
                .map(|order| drive.push(&order));
        };
        let seek = Gait::Seek { input, until: true };
        let stage = match self.stage {
            Stage::Begin => {
                if is_on_switch {
                    go(here, -pull_off, Gait::Home, quick);
                }
                Stage::Clear(Search::Quick)
            }
            Stage::Clear(_) | Stage::PulledOff if is_on_switch => return Err(Alarm::SwitchStuck),
            Stage::Clear(search) => {
                let travel = frame.travel_max[axis] - frame.travel_min[axis];
                match search {
                    Search::Quick => go(here, SEARCH * travel + pull_off, seek, quick),
                    Search::Slow => go(here, 2.0 * pull_off, seek, slow),
                }
                Stage::Searching(search)
            }
            Stage::Searching(search) => {
                go(touch.ok_or(Alarm::NoSwitch)?, -pull_off, Gait::Home, quick);
                match search {
                    Search::Quick => Stage::Clear(Search::Slow),
                    Search::Slow => Stage::PulledOff,
                }
            }
            Stage::PulledOff => {
                intake.stand_at(intake.point().with(axis, frame.reference[axis]));
                drive.rename(intake.position());
                drive.set_homed(drive.homed().with(axis));
                self.left = self.left - Axes::of(axis);
                return Ok(Stage::Begin);
            }
        };
        drive.home_on(Some(input));
        drive.set_homed(drive.homed() - Axes::of(axis));
        Ok(stage)
    }
}
