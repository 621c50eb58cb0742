//! Plays the tape on the motors' pins.

use core::convert::Infallible;

use embedded_hal::digital::OutputPin;
use turnmill::Axis;

use super::tape::Tape;
use crate::levels::Levels;

/// However late the player is, a step pin rests this many ticks between two pulses.
const LEAST_REST: u16 = 4;

/// The step and direction pins of all motors. They cannot fail, as nothing could be done about that
/// in time.
///
/// An array of [`MotorPins`] is one. For the highest rates, put them on one port and set that at once.
pub trait StepPins {
    /// Sets them all.
    fn set(&mut self, levels: Levels);
}

/// The two pins of a motor's driver.
pub struct MotorPins<P> {
    /// The axis that it moves.
    pub axis: Axis,
    /// It pulses for each step.
    pub step: P,
    /// High towards minus.
    pub direction: P,
}

impl<P: OutputPin<Error = Infallible>, const N: usize> StepPins for [MotorPins<P>; N] {
    fn set(&mut self, levels: Levels) {
        for motor in self {
            let Ok(()) = motor.step.set_state(levels.step(motor.axis).into());
            let Ok(()) = motor
                .direction
                .set_state(levels.direction(motor.axis).into());
        }
    }
}

/// Makes the edges.
pub struct Player<P> {
    pins: P,
    /// Between pulses; while one is on, for after it.
    directions: u16,
    next_directions: u16,
    is_in_pulse: bool,
    /// When the last edge was made, and for how many ticks it must stand.
    edge_at: u16,
    lasts: u16,
}

impl<P: StepPins> Player<P> {
    /// A player for these pins.
    pub fn new(pins: P) -> Self {
        Self {
            pins,
            directions: 0,
            next_directions: 0,
            is_in_pulse: false,
            edge_at: 0,
            lasts: 0,
        }
    }

    /// The pins, for a simulator to look at.
    pub fn pins(&self) -> &P {
        &self.pins
    }

    /// Makes the edge that is due at the tick `now`, if any, and tells in how many ticks from `now`
    /// it must be called again. Call it too whenever the drive has had its tick.
    #[inline(always)]
    pub fn play(&mut self, tape: &Tape, now: u16) -> Option<u16> {
        let since = now.wrapping_sub(self.edge_at);
        if since < self.lasts {
            return Some(self.lasts - since);
        }
        let (style, next) = (tape.style(), tape.next());
        let wait = next.map(|pulse| pulse.time().wrapping_sub(now) as i16);
        let (levels, wait) = match next {
            Some(pulse) if !self.is_in_pulse && wait <= Some(0) => {
                tape.advance();
                self.next_directions = pulse.levels() & Levels::DIRECTIONS;
                self.is_in_pulse = true;
                self.lasts = style.time();
                (
                    self.directions | pulse.levels() & !Levels::DIRECTIONS,
                    Some(self.lasts),
                )
            }
            _ => {
                self.directions = self.next_directions;
                self.lasts = LEAST_REST * u16::from(self.is_in_pulse);
                self.is_in_pulse = false;
                (
                    self.directions,
                    wait.map(|wait| wait.max(self.lasts as i16) as u16),
                )
            }
        };
        // One place for both edges, so that they are equally late.
        self.pins.set(Levels(levels ^ style.levels()));
        self.edge_at = now;
        wait
    }
}
