//! Axes geared to the spindle.
//!
//! A geared leg has one ideal line: it starts as the spindle passes its phase, and ends a span of
//! counts later. The axes set off ahead of that start and merge with the line, so the ramp leaves no
//! lag and the groove lies in one place at any speed.

use turnmill::{SyncRole, Turn};

use super::Encoder;
use crate::alarm::Alarm;
use crate::leg::{Gear, Leg};
use crate::limits::SpindleLimits;
use crate::math::{closing_speed, head_start, sqrt, toward};
use crate::order::sense;
use crate::units::{FINE_BITS, Fine, ONE_STEP, PerAxis, Position, SLICE_SECONDS, Share};

/// In turns: so near its line an axis has merged with it, and so far from it has lost it again.
const MERGED: f32 = 0.002;
const LOST: f32 = 0.05;
/// In turns: so near its end a tap's way back is over.
const BACK: f32 = 4e-6;

/// The turns by which a tap may run past its end while the spindle stops from this `speed`: twice
/// what its ramp needs, and one for the inverter's delay.
pub fn overshoot(speed: f32, limits: &SpindleLimits) -> f32 {
    speed * speed / limits.acceleration + 1.0
}

/// Ties a leg to the encoder's count.
#[derive(Clone, Copy, Debug)]
pub struct Coupling {
    turn: Turn,
    /// The fine count at the leg's start, counted in the sense of `turn`.
    origin: Fine,
    fine_per_turn: f32,
    has_merged: bool,
}

impl Coupling {
    /// At the first pass of the leg's phase that the axes can still meet.
    pub fn new(
        leg: &Leg,
        gear: &Gear,
        turn: Turn,
        encoder: &Encoder,
        limits: &SpindleLimits,
    ) -> Result<Self, Alarm> {
        let sign = Fine::from(sense(turn));
        let (count, speed) = encoder.forecast();
        if speed * speed > leg.bounds.top {
            return Err(Alarm::OutOfStep);
        }
        let fine_per_turn = limits.counts as f32 * ONE_STEP as f32;
        let lead = head_start(speed.abs(), leg.bounds.acceleration);
        let soonest = sign * count + (lead * fine_per_turn) as Fine;
        let wait = (sign * encoder.index(turn)? + gear.phase - soonest)
            .checked_rem_euclid(Fine::from(limits.counts) << FINE_BITS);
        Ok(Self {
            turn,
            origin: soonest + wait.ok_or(Alarm::NoIndex)?,
            fine_per_turn,
            has_merged: false,
        })
    }

    /// The next leg of the chain starts where this one ends.
    pub fn pass(&mut self, gear: &Gear) {
        self.origin += gear.span;
    }

    /// The axes have to brake, and will fall behind.
    pub fn let_go(&mut self) {
        self.has_merged = false;
    }

    /// The speed in turns that keeps to the line, with this share of the leg `left`.
    pub fn target(
        &mut self,
        gear: &Gear,
        left: Share,
        acceleration: f32,
        encoder: &Encoder,
    ) -> Result<f32, Alarm> {
        let (count, speed) = encoder.forecast();
        let sign = sense(self.turn);
        let behind = Fine::from(sign) * count - self.origin - (gear.span - left.of(gear.span));
        let behind = behind as f32 / self.fine_per_turn;
        // A coarse encoder's own steps are no loss.
        let count_size = ONE_STEP as f32 / self.fine_per_turn;
        if self.has_merged && behind.abs() > LOST + 2.0 * count_size {
            return Err(match encoder.is_silent() {
                true => Alarm::LostEncoder,
                false => Alarm::OutOfStep,
            });
        }
        encoder.index(self.turn)?;
        self.has_merged |= behind.abs() < MERGED && left < Share::ALL;
        Ok(f32::from(sign) * speed + closing_speed(behind, acceleration))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// On a stroke towards its goal, which lies ahead or, for the way back, behind.
    Stroke {
        inwards: bool,
        leaves: bool,
    },
    /// In the hole between two strokes.
    Held,
    /// Out of the hole, until the spindle has turned round or stopped.
    Leaving {
        inwards: bool,
    },
    /// Free of the spindle, and on its way to the last stroke's end.
    Returning,
    Braking,
}

/// A tap follows the spindle both ways and past the ends of its strokes, along the line of the first.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    coupling: Coupling,
    gear: Gear,
    end: Position,
    run: PerAxis<Fine>,
    turns: f32,
    acceleration: f32,
    top_speed: f32,
    /// Of the first stroke: how much is left now, and how much at the two ends of the latest.
    left: Share,
    goal: Share,
    last_goal: Share,
    /// The most turns past a stroke's end.
    overshoot: f32,
    speed: f32,
    phase: Phase,
}

impl Tap {
    pub fn new(coupling: Coupling, leg: &Leg, gear: Gear, from: &Position, overshoot: f32) -> Self {
        Self {
            coupling,
            gear,
            end: leg.end,
            run: leg.end.since(from),
            turns: leg.length,
            acceleration: leg.bounds.acceleration,
            top_speed: sqrt(leg.bounds.top),
            left: Share::ALL,
            goal: Share::NONE,
            last_goal: Share::ALL,
            overshoot,
            speed: 0.0,
            phase: Phase::Stroke {
                inwards: true,
                leaves: false,
            },
        }
    }

    /// A further stroke, which must end on the same thread.
    pub fn stroke(
        &mut self,
        leg: &Leg,
        role: SyncRole,
        turn: Turn,
        overshoot: f32,
    ) -> Result<(), Alarm> {
        let inwards = turn == self.coupling.turn;
        let share = leg.length / self.turns;
        let goal = self
            .goal
            .less(Share::new(if inwards { share } else { -share }));
        let miss = leg.end.since(&self.end.short_by(&self.run, goal));
        if miss.iter().any(|miss| miss.abs() > ONE_STEP) {
            return Err(Alarm::WrongStroke);
        }
        self.last_goal = core::mem::replace(&mut self.goal, goal);
        self.overshoot = self.overshoot.max(overshoot);
        self.phase = Phase::Stroke {
            inwards,
            leaves: role == SyncRole::TapOut,
        };
        Ok(())
    }

    pub fn is_on_stroke(&self) -> bool {
        matches!(self.phase, Phase::Stroke { .. })
    }

    pub fn is_held(&self) -> bool {
        self.phase == Phase::Held
    }

    pub fn is_coupled(&self) -> bool {
        !matches!(self.phase, Phase::Returning | Phase::Braking)
    }

    pub fn has_set_off(&self) -> bool {
        self.left < Share::ALL || self.coupling.has_merged
    }

    /// Gives up the stroke, and goes on following the spindle.
    pub fn abandon(&mut self) {
        if self.is_coupled() && self.has_set_off() {
            self.phase = Phase::Held;
        } else {
            self.brake();
        }
    }

    pub fn brake(&mut self) {
        self.phase = Phase::Braking;
    }

    pub fn release(&mut self) {
        self.phase = Phase::Returning;
    }

    /// Whether it stands, free of the spindle.
    pub fn is_over(&self) -> bool {
        !self.is_coupled()
            && self.speed == 0.0
            && (self.phase == Phase::Braking || self.left == self.goal)
    }

    pub fn position(&self) -> Position {
        self.end.short_by(&self.run, self.left)
    }

    /// One slice. It brakes from the slice in which it finds something wrong.
    pub fn follow(&mut self, encoder: &Encoder) -> Result<(), Alarm> {
        let target = self.target(encoder).inspect_err(|_| self.brake());
        let wanted = toward(0.0, target.unwrap_or(0.0), self.top_speed);
        let speed = toward(self.speed, wanted, self.acceleration * SLICE_SECONDS);
        let turns = 0.5 * (self.speed + speed) * SLICE_SECONDS;
        self.left = self.left.less(Share::new(turns / self.turns));
        self.speed = speed;
        let past = |inwards: bool| {
            if inwards {
                -self.turns_left()
            } else {
                self.turns_left()
            }
        };
        match self.phase {
            Phase::Stroke { inwards, leaves } if past(inwards) >= 0.0 => {
                self.phase = if leaves {
                    Phase::Leaving { inwards }
                } else {
                    Phase::Held
                };
            }
            Phase::Leaving { inwards } if (speed > 0.0) != inwards || encoder.stands() => {
                self.release();
            }
            Phase::Returning
                if self.turns_left().abs() < BACK && speed.abs() * SLICE_SECONDS < BACK =>
            {
                self.left = self.goal;
                self.speed = 0.0;
            }
            _ => {}
        }
        target.map(drop)
    }

    fn turns_left(&self) -> f32 {
        self.left.less(self.goal).get() * self.turns
    }

    fn target(&mut self, encoder: &Encoder) -> Result<f32, Alarm> {
        match self.phase {
            Phase::Braking => return Ok(0.0),
            Phase::Returning => return Ok(closing_speed(self.turns_left(), self.acceleration)),
            _ => {}
        }
        let beyond = |end: Share| self.left.less(end).get() * self.turns;
        let (deepest, highest) = (self.goal.min(self.last_goal), self.goal.max(self.last_goal));
        if beyond(highest).max(-beyond(deepest)) > self.overshoot {
            return Err(Alarm::Overrun);
        }
        let target = self
            .coupling
            .target(&self.gear, self.left, self.acceleration, encoder)?;
        Ok(if self.has_set_off() {
            target
        } else {
            target.max(0.0)
        })
    }
}
