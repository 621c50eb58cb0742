//! What the drive's queue holds.

use turnmill::Turn;

use crate::leg::Leg;
use crate::signals::Outputs;
use crate::units::Fine;

/// A block as the drive needs it, made by an [`Intake`](crate::Intake).
#[derive(Clone, Copy, Debug)]
pub struct Order(pub(crate) Task);

#[derive(Clone, Copy, Debug)]
pub enum Task {
    Move(Leg),
    /// In slices.
    Dwell(u32),
    Spin(Spin),
    /// The driven tool, at a share of its top speed.
    Live(Option<Turn>, f32),
    Switch(Outputs, bool),
    Stop,
    OptionalStop,
    Tool(u16),
    End,
}

/// What the main spindle is to do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spin {
    pub turn: Option<Turn>,
    /// Turns a second; under a surface speed, the most.
    pub speed: f32,
    pub surface: Option<Surface>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Surface {
    /// Turns a second, times the radius in fine steps.
    pub product: f32,
    /// The X at which the tool is on the spindle's axis.
    pub centre: Fine,
}

/// 1 under M3, in which sense the encoder counts up.
pub fn sense(turn: Turn) -> i8 {
    if turn == Turn::Clockwise { 1 } else { -1 }
}

impl Spin {
    /// Turns a second with the X axis at `x`.
    pub fn speed_at(&self, x: Fine) -> f32 {
        match (self.turn, self.surface) {
            (None, _) => 0.0,
            (_, None) => self.speed,
            (_, Some(Surface { product, centre })) => {
                self.speed.min(product / (x - centre).abs() as f32)
            }
        }
    }
}
