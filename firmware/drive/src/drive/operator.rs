//! What the operator can do to a running machine.

use super::Drive;
use crate::leg::Gait;
use crate::plan::Pacing;
use crate::signals::{Input, Output, Outputs};

/// Something that acts at once, past the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Brakes on the path. A thread's pass is finished first, a tap leaves its hole, and a jog ends.
    Hold,
    /// Ends any pause, unless the door is open.
    Resume,
    /// Turns everything off, brakes on the path and drops the queue.
    Reset,
    /// Brakes a jog, and drops the jogs behind it.
    CancelJog,
    /// As [`Hold`](Self::Hold), and then spindles and coolant rest.
    Door,
    /// Stops before each statement and each rapid, or no longer.
    ToggleSingleBlock,
    /// M1 stops, as it does at first, or no longer.
    ToggleOptionalStop,
    /// In a hold, the spindles rest or run again.
    ToggleSpindle,
    /// Switches a coolant.
    Toggle(Output),
    /// Sets all three overrides, within their ranges.
    Override(Overrides),
}

/// Percentages of the programmed speeds. Threads and taps heed only the spindle's, up to 100.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overrides {
    /// 10 to 200.
    pub feed: u8,
    /// 10 to 100.
    pub rapid: u8,
    /// 10 to 200.
    pub spindle: u8,
}

impl Default for Overrides {
    fn default() -> Self {
        Self {
            feed: 100,
            rapid: 100,
            spindle: 100,
        }
    }
}

/// Why the drive waits for [`Command::Resume`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pause {
    /// A feed hold, or single block.
    Hold,
    /// M0 or M1.
    Program,
    /// The operator is to load this tool. Spindles and coolant rest.
    Tool(u16),
}

#[derive(Debug, Default)]
pub struct Operator {
    pub pause: Option<Pause>,
    /// The door has been open since the last resume.
    pub door: bool,
    pub spindles_rest: bool,
    pub overrides: Overrides,
    pub single_block: bool,
    pub skips_optional_stops: bool,
    /// The number of the order before which single block has last stopped.
    pub stepped: Option<u32>,
    pub tool: Option<u16>,
}

impl Operator {
    pub fn end_pause(&mut self) {
        self.pause = None;
        self.door = false;
        self.spindles_rest = false;
    }

    /// Whether someone may have a hand in the machine.
    pub fn invites_hands(&self) -> bool {
        self.door || matches!(self.pause, Some(Pause::Tool(_)))
    }

    pub fn is_parked(&self) -> bool {
        self.spindles_rest && self.invites_hands()
    }
}

impl<const N: usize> Drive<N> {
    /// Acts on the operator's command.
    pub fn command(&mut self, command: Command) {
        let is_jogging = self.plan.leg().is_some_and(|leg| leg.gait == Gait::Jog);
        let is_moving = self.is_moving();
        let operator = &mut self.operator;
        match command {
            Command::Hold | Command::CancelJog if is_jogging => self.is_stopping = true,
            Command::CancelJog => {}
            Command::Hold if self.is_stopping => {}
            Command::Hold => _ = operator.pause.get_or_insert(Pause::Hold),
            Command::Door => {
                self.is_stopping |= is_jogging;
                operator.door = true;
                operator.pause.get_or_insert(Pause::Hold);
            }
            Command::Resume if self.guard.active.has(Input::Door) => {}
            Command::Resume => {
                if let Some(Pause::Tool(tool)) = operator.pause {
                    operator.tool = Some(tool);
                }
                operator.end_pause();
            }
            Command::Reset => self.stop(),
            Command::ToggleSpindle => {
                if operator.pause.is_some() && !operator.invites_hands() && !is_moving {
                    operator.spindles_rest ^= true;
                }
            }
            Command::ToggleOptionalStop => operator.skips_optional_stops ^= true,
            Command::Toggle(output) => {
                let on = !self.outputs.has(output);
                self.outputs = self.outputs.switched(Outputs::of(&[output]), on);
            }
            Command::ToggleSingleBlock => {
                operator.single_block ^= true;
                self.pace();
            }
            Command::Override(overrides) => {
                operator.overrides = Overrides {
                    feed: overrides.feed.clamp(10, 200),
                    rapid: overrides.rapid.clamp(10, 100),
                    spindle: overrides.spindle.clamp(10, 200),
                };
                self.pace();
            }
        }
    }

    fn pace(&mut self) {
        let Overrides {
            feed,
            rapid,
            spindle,
        } = self.operator.overrides;
        let share = |percent: u8| f32::from(percent) / 100.0;
        self.plan.set_pacing(Pacing {
            feed: share(feed),
            rapid: share(rapid),
            spindle: share(spindle),
            single_block: self.operator.single_block,
        });
    }

    /// Whether a pause is in force, and no thread or tap keeps it waiting.
    pub(super) fn is_held(&self) -> bool {
        match self.operator.pause {
            Some(Pause::Hold) => self.thread.is_none() && self.tap.is_none() && !self.leaves_thread,
            pause => pause.is_some(),
        }
    }
}
