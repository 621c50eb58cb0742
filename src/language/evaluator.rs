//! Runs the steps of a statement that work on values, and hands back the first that does anything
//! else.

use super::access::Access;
use super::stack::{Operand, Reference};
use super::{Environment, Shared, arithmetic};
use crate::error::{Cause, Checked, Refusal};
use crate::machine::{Reading, fingerprint};
use crate::math;
use crate::port::Event;
use crate::source::Place;
use crate::syntax::{Function, Operator, Step};
use crate::time_slice::{Effort, TimeSlice};

// Macro B's two variables that show the statement's comment.
const ALARM: u32 = 3000;
const STOP: u32 = 3006;

/// Why the evaluator has stopped.
#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Finished,
    /// The time slice is over.
    Yield,
    /// This numbered variable must be read from the machine, and its value pushed.
    Input(u32),
    /// This step is not the evaluator's.
    At(Step),
}

pub(super) struct Evaluator<'r, E> {
    pub access: Access<'r, E>,
    /// The index of the next step.
    pub step: &'r mut u8,
    pub place: Place,
    pub slice: &'r TimeSlice,
}

impl<E: Environment> Evaluator<'_, E> {
    #[inline]
    pub fn run(&mut self) -> Checked<Halt> {
        while let Some(step) = self.access.statement.steps.get(usize::from(*self.step)) {
            *self.step = self.step.wrapping_add(1);
            if !matches!(step, Step::Literal(..))
                && let Some(halt) = self.take(*step)?
            {
                return Ok(halt);
            }
        }
        Ok(Halt::Finished)
    }

    #[inline]
    fn take(&mut self, step: Step) -> Checked<Option<Halt>> {
        let access = &mut self.access;
        let result = match step {
            Step::Number(number) => Operand::Real(number),
            Step::Integer(number) => Operand::Integer(number),
            Step::Vacant => Operand::Vacant,
            Step::Text(span) => access.stack.keep(access.statement.text(span))?,
            // Most locals are read at once, which is quicker as one step.
            Step::Variable(number @ 1..=33)
                if matches!(
                    access.statement.steps.get(usize::from(*self.step)),
                    Some(Step::Load)
                ) =>
            {
                *self.step = self.step.wrapping_add(1);
                access.load(access.numbered(number))?
            }
            Step::Variable(number) => Operand::Reference(access.numbered(number)),
            Step::Locate(location) => {
                let reference = access.locate(location)?;
                return self.push_after_work(Operand::Reference(reference), !reference.is_named());
            }
            Step::Duplicate => access.stack.top(),
            Step::Load => match access.stack.pop_reference()? {
                Reference::Shared(Shared::Numbered(number)) if E::is_input(number) => {
                    return Ok(Some(Halt::Input(number)));
                }
                reference => access.load(reference)?,
            },
            Step::Store => self.store()?,
            Step::Increment { by, yields_old } => {
                let reference = access.stack.pop_reference()?;
                let old = access.load(reference)?;
                let new = access.store(reference, Operand::Real(old.number()? + f64::from(by)))?;
                if yields_old { old } else { new }
            }
            Step::Sign => access.stack.pop().optional()?.map(|number| -number).into(),
            Step::Operate(operator) => {
                let mut right = access.stack.pop();
                let mut left = access.stack.pop();
                if operator == Operator::Remainder {
                    [left, right] = remainder_operands([left, right], access.environment)?;
                }
                let result = arithmetic::operate(access.stack, operator, left, right)?;
                let cheap = operator.compares()
                    || matches!(
                        operator,
                        Operator::Add | Operator::Subtract | Operator::Multiply
                    );
                return self.push_after_work(result, cheap);
            }
            Step::Apply(function) => {
                let operand = access.stack.pop();
                let mut result = arithmetic::apply(access.stack, function, operand)?;
                if let (Function::Asin, Operand::Real(angle)) = (function, &mut result)
                    && *angle < 0.0
                    && access.environment.reads(Reading::FullTurnAsin)
                {
                    *angle += 360.0;
                }
                return self.push_after_work(result, function == Function::Negate);
            }
            Step::RoundFor(address) => {
                let scale = access.environment.increments(address);
                let scaled = Operand::Real(access.stack.pop().number()? * scale);
                let rounded = arithmetic::apply(access.stack, Function::Round, scaled)?;
                Operand::Real(rounded.number()? / scale)
            }
            Step::Exists(name) if cfg!(feature = "ngc") => Operand::truth(access.exists(name)),
            Step::Fingerprint => match access.stack.pop() {
                Operand::Text(name) => Operand::Real(fingerprint(access.stack.text(name)) as f64),
                number => number,
            },
            Step::Convert(kind) => arithmetic::convert(kind, access.stack.pop())?,
            Step::Block => return Ok(Some(Halt::At(step))),
            Step::Word(..) | Step::AxisWord | Step::Note(_) | Step::Callee(_) => return Ok(None),
            _ => return self.take_effect(step),
        };
        self.access.stack.push(result).map(|()| None)
    }

    /// The steps that leave no result.
    fn take_effect(&mut self, step: Step) -> Checked<Option<Halt>> {
        let stack = &mut *self.access.stack;
        match step {
            Step::Discard => _ = stack.pop(),
            Step::StoreAll(count) if cfg!(any(feature = "ngc", feature = "siemens")) => {
                self.store_all(count)?
            }
            Step::Allow(reading, cause) if !self.access.environment.reads(reading) => {
                return Err(Refusal::from(cause).hinting(reading.setting_number()));
            }
            Step::Allow(..) => {}
            Step::Jump(target) => *self.step = target,
            Step::JumpUnless(target) => {
                if !stack.pop_condition()? {
                    *self.step = target;
                }
            }
            Step::Test => return Ok((!stack.pop_condition()?).then_some(Halt::At(step))),
            Step::Initialise => return self.access.initialise().map(|()| self.after_work()),
            Step::Message => {
                let Operand::Text(text) = stack.pop() else {
                    return Err(Cause::WrongType.into());
                };
                self.access
                    .environment
                    .tell(&Event::Message(stack.text(text), self.place));
            }
            // Its text stays on the stack, for the fault.
            Step::Alarm => return Err(Cause::UserAlarm.into()),
            _ => return Ok(Some(Halt::At(step))),
        }
        Ok(None)
    }

    fn store_all(&mut self, count: u8) -> Checked {
        let top = self.access.stack.height().values;
        let first = top.saturating_sub(count.saturating_mul(2));
        for index in (first..top).step_by(2) {
            let Operand::Reference(reference) = self.access.stack.get(index) else {
                return Err(Cause::ReadOnly.into());
            };
            let value = self.access.stack.get(index.saturating_add(1));
            self.access.store(reference, value)?;
        }
        self.access.stack.drop_values(first);
        Ok(())
    }

    fn store(&mut self) -> Checked<Operand> {
        let value = self.access.stack.pop();
        let reference = self.access.stack.pop_reference()?;
        let Reference::Shared(Shared::Numbered(number @ (ALARM | STOP))) = reference else {
            return self.access.store(reference, value);
        };
        let note = self.access.statement.note();
        if number == STOP {
            self.access.store(reference, value)?;
            self.access
                .environment
                .tell(&Event::Message(note, self.place));
            return Ok(value);
        }
        let stack = &mut *self.access.stack;
        let mut text = Operand::Real(f64::from(ALARM) + value.number()?);
        for part in [b" ", note] {
            let part = stack.keep(part)?;
            text = stack.join([text, part])?;
        }
        stack.push(text)?;
        Err(Cause::UserAlarm.into())
    }

    fn push_after_work(&mut self, result: Operand, cheap: bool) -> Checked<Option<Halt>> {
        self.access.stack.push(result)?;
        Ok(if cheap { None } else { self.after_work() })
    }

    fn after_work(&self) -> Option<Halt> {
        self.slice.spend(Effort::FUNCTION);
        self.slice.is_over().then_some(Halt::Yield)
    }
}

/// MOD's operands, rounded where the control does that.
fn remainder_operands(
    operands: [Operand; 2],
    environment: &mut impl Environment,
) -> Checked<[Operand; 2]> {
    let numbers = [operands[0].number()?, operands[1].number()?];
    let whole = numbers.map(math::round);
    Ok(
        if whole != numbers && environment.reads(Reading::RoundedMod) {
            whole.map(Operand::Real)
        } else {
            operands
        },
    )
}
