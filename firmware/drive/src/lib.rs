//! Turns the blocks of a motion queue into step pulses, and gears them to a spindle.
//!
//! Three parts run at three priorities, and each hands the next something simpler:
//!
//! | Part | Runs | Makes |
//! |---|---|---|
//! | [`Intake`] | in the main loop, in `f64` | an [`Order`] from a block |
//! | [`Drive`] | in an interrupt every half millisecond, in `f32` and integers | a millisecond of pulses on the [`Tape`] |
//! | [`Player`] | in an interrupt that is never masked | the edges on the pins |
//!
//! The main loop reaches the [`Drive`] with only the drive's own interrupt masked. Nothing here
//! knows a chip: pins are embedded-hal's, and time is a count of [`TICKS_PER_SECOND`].

#![cfg_attr(not(test), no_std)]
#![warn(missing_docs)]
#![cfg_attr(
    not(test),
    deny(
        clippy::panic,
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::unreachable,
        clippy::indexing_slicing
    )
)]

mod alarm;
mod backlash;
mod drive;
mod homing;
mod intake;
mod leg;
mod levels;
mod limits;
mod math;
mod order;
mod pins;
mod plan;
mod pulses;
mod ramp;
#[cfg(feature = "rig")]
pub mod rig;
mod settings;
mod signals;
mod spindle;
mod units;

pub use alarm::Alarm;
pub use drive::{Command, Drive, Overrides, Pause, Sample, State, Status};
pub use homing::Homing;
pub use intake::Intake;
pub use levels::Levels;
pub use limits::Fittings;
pub use order::Order;
pub use pins::{Devices, Switches};
pub use pulses::{MotorPins, Player, StepPins, Tape};
pub use settings::{Motor, Setting, Settings};
pub use signals::{Input, Inputs, Output, Outputs, Signals};
pub use spindle::EncoderReading;
pub use units::{Position, TICKS_PER_CALL, TICKS_PER_SECOND};
