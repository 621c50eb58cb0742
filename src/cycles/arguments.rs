//! A call's values, checked against the library table, each knowing how to name itself in a
//! refusal.

use super::Cycle;
use crate::error::{Cause, Checked, Subject};
use crate::geometry::{Break, Vec2, vec2};
use crate::limits::CYCLE_ARGUMENTS;
use crate::units::{Degrees, Diameter, ProgramLength, Unit};

#[derive(Clone, Debug)]
pub(crate) struct Arguments {
    pub cycle: &'static Cycle,
    pub values: [f64; CYCLE_ARGUMENTS],
    pub unit: Unit,
    /// Where in the bank the values were read, if not from a call.
    pub first_slot: Option<u8>,
}

impl Arguments {
    /// All values 0.
    pub fn new(cycle: &'static Cycle, unit: Unit) -> Self {
        Self {
            cycle,
            values: [0.0; CYCLE_ARGUMENTS],
            unit,
            first_slot: None,
        }
    }

    pub fn check_ranges(&self) -> Checked {
        self.cycle
            .arguments
            .iter()
            .zip(0..=u8::MAX)
            .try_for_each(|(argument, index)| {
                let arg = self.at(index);
                argument
                    .kind
                    .check(arg.value)
                    .map_err(|cause| cause.about(arg.subject))
            })
    }

    #[inline(never)]
    pub(super) fn at(&self, index: u8) -> Arg {
        let subject = self.first_slot.map_or(Subject::Argument(index), |first| {
            Subject::Slot(first.saturating_add(index))
        });
        Arg {
            value: self.values.get(usize::from(index)).copied().unwrap_or(0.0),
            unit: self.unit,
            subject,
        }
    }

    /// `N` arguments in a row.
    pub(super) fn from<const N: usize>(&self, first: u8) -> [Arg; N] {
        let mut row = [self.at(first); N];
        self.fill(&mut row, first);
        row
    }

    /// One loop serves every `N`.
    #[inline(never)]
    fn fill(&self, row: &mut [Arg], first: u8) {
        for (arg, index) in row.iter_mut().zip(first..u8::MAX) {
            *arg = self.at(index);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Arg {
    /// As written: for its sign, and for what is no length.
    pub value: f64,
    unit: Unit,
    subject: Subject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Roughing,
    Finishing,
}

impl Arg {
    #[inline(never)]
    pub fn mm(&self) -> f64 {
        self.unit.to_mm(ProgramLength(self.value))
    }

    /// In mm a minute or a turn.
    pub fn feed(&self) -> f64 {
        self.unit.of_feeds().to_mm(ProgramLength(self.value))
    }

    /// Of an argument that is a diameter.
    pub fn radius(&self) -> f64 {
        Diameter(self.mm()).radius()
    }

    /// Half of a length or a width.
    pub fn half(&self) -> f64 {
        self.mm() * 0.5
    }

    pub fn degrees(&self) -> Degrees {
        Degrees(self.value)
    }

    #[inline(never)]
    pub fn count(&self) -> u32 {
        (self.value + 0.5) as u32
    }

    pub fn is(&self, choice: u32) -> bool {
        self.count() == choice
    }

    pub fn class(&self) -> Class {
        if self.is(0) {
            Class::Roughing
        } else {
            Class::Finishing
        }
    }

    /// The point of this `u` and that `v`.
    pub fn and(&self, v: &Self) -> Vec2 {
        vec2(self.mm(), v.mm())
    }

    /// The break of this type and that size.
    pub fn edge_break(&self, size: &Self) -> Break {
        if self.is(0) {
            Break::Chamfer(size.mm())
        } else {
            Break::Radius(size.mm())
        }
    }

    pub fn require(&self, holds: bool, otherwise: Cause) -> Checked {
        if holds {
            Ok(())
        } else {
            self.refuse(otherwise)
        }
    }

    pub fn refuse<T>(&self, cause: Cause) -> Checked<T> {
        Err(cause.about(self.subject))
    }

    /// A length that must be above 0 in this call, though not in every one.
    pub fn positive(&self) -> Checked<f64> {
        self.require(self.value > 0.0, Cause::NotPositive)
            .map(|()| self.mm())
    }

    /// How many equal steps of at most this size cover `depth`: one for finishing.
    pub fn steps(&self, class: Class, depth: f64) -> Checked<u32> {
        if class == Class::Finishing {
            Ok(1)
        } else {
            Ok(crate::math::steps(depth, self.positive()?))
        }
    }
}
