//! From the motors' positions to edges on their pins.
//!
//! The [`Stepper`] times every step of a slice and writes it to the [`Tape`]. The [`Player`] only
//! waits for each entry's time, so the interrupt that matters most has nothing to work out.

mod player;
mod stepper;
mod tape;

pub use player::{MotorPins, Player, StepPins};
pub use stepper::Stepper;
pub use tape::Tape;
