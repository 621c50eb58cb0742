//! The values and texts that expressions are working on.

use super::Shared;
use super::variables::Own;
use crate::error::{Cause, Checked, Subject};
use crate::limits::{TEXT_STACK, VALUE_STACK};
use crate::machine::Axis;
use crate::math;
use crate::port::Value;
use crate::syntax::{Address, Label, Span, Statement, Step, Style, Word};
use crate::text::Text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reference {
    Own(Own),
    Shared(Shared),
}

impl Reference {
    pub fn is_named(self) -> bool {
        matches!(self, Self::Own(Own::Named { .. }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
// A tag as wide as the value spares a host from reading back what it wrote in pieces.
#[cfg_attr(target_pointer_width = "64", repr(u64))]
pub(super) enum Operand {
    Vacant,
    Real(f64),
    /// A C integer, which divides without a fraction.
    Integer(f64),
    Text(Span),
    Reference(Reference),
}

impl Operand {
    pub fn truth(holds: bool) -> Self {
        Self::Integer(if holds { 1.0 } else { 0.0 })
    }

    /// A vacant value counts as 0.
    pub fn number(self) -> Checked<f64> {
        self.optional().map(|number| number.unwrap_or(0.0))
    }

    pub fn optional(self) -> Checked<Option<f64>> {
        match self {
            Self::Real(number) | Self::Integer(number) => Ok(Some(number)),
            Self::Vacant => Ok(None),
            Self::Text(_) | Self::Reference(_) => Err(Cause::WrongType.into()),
        }
    }
}

impl From<Option<f64>> for Operand {
    fn from(number: Option<f64>) -> Self {
        number.map_or(Self::Vacant, Self::Real)
    }
}

/// How high both stacks are.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Height {
    pub values: u8,
    pub text: u16,
}

#[derive(Default)]
pub(super) struct Stack {
    values: heapless::Vec<Operand, VALUE_STACK>,
    text: heapless::Vec<u8, TEXT_STACK>,
}

impl Stack {
    pub fn height(&self) -> Height {
        Height {
            values: self.values.len() as u8,
            text: self.text.len() as u16,
        }
    }

    pub fn truncate(&mut self, height: Height) {
        self.values.truncate(height.values.into());
        self.text.truncate(height.text.into());
    }

    pub fn push(&mut self, operand: Operand) -> Checked {
        self.values
            .push(operand)
            .map_err(|_| Cause::TooComplex.into())
    }

    pub fn pop(&mut self) -> Operand {
        self.values.pop().unwrap_or(Operand::Vacant)
    }

    pub fn top(&self) -> Operand {
        self.values.last().copied().unwrap_or(Operand::Vacant)
    }

    pub fn get(&self, index: u8) -> Operand {
        self.values
            .get(usize::from(index))
            .copied()
            .unwrap_or(Operand::Vacant)
    }

    /// Drops the values from `first` on, and keeps the texts, of which a result may be one.
    pub fn drop_values(&mut self, first: u8) {
        self.values.truncate(first.into());
    }

    pub fn pop_condition(&mut self) -> Checked<bool> {
        self.pop().number().map(|number| !math::is_zero(number))
    }

    /// A name or a block number; none for a vacant value.
    pub fn pop_label(&mut self) -> Checked<Option<Label>> {
        match self.pop() {
            Operand::Vacant => Ok(None),
            Operand::Text(name) => Label::named(self.text(name)).map(Some),
            other => Ok(Some(Label::Number(
                math::whole(math::round(other.number()?)).ok_or(Cause::MissingLabel)?,
            ))),
        }
    }

    /// The words of a statement whose computed values lie above `base`. One with a vacant value is
    /// left out.
    pub fn words(
        &self,
        statement: &Statement,
        base: Height,
        mut take: impl FnMut(Word) -> Checked,
    ) -> Checked {
        let mut values = self
            .values
            .get(base.values.into()..)
            .unwrap_or_default()
            .iter();
        let mut next = || values.next().copied().unwrap_or(Operand::Vacant);
        for (step, &column) in statement.steps.iter().zip(&statement.columns) {
            let here = |cause: Cause| cause.about(Subject::Text(column));
            let (address, style, value) = match *step {
                Step::Literal(address, style, value) => {
                    take(Word {
                        address,
                        style,
                        value,
                        column,
                    })?;
                    continue;
                }
                Step::Word(address, style) => (address, style, next()),
                Step::AxisWord => {
                    let Operand::Text(name) = next() else {
                        return Err(here(Cause::WrongType));
                    };
                    let axis = Axis::named(self.text(name)).ok_or(here(Cause::NoSuchAxis))?;
                    (Address(axis.letter()), Style::Computed, next())
                }
                _ => continue,
            };
            if let Some(value) = value.optional().map_err(|refusal| here(refusal.cause()))? {
                take(Word {
                    address,
                    style,
                    value,
                    column,
                })?;
            }
        }
        Ok(())
    }

    pub fn pop_reference(&mut self) -> Checked<Reference> {
        match self.pop() {
            Operand::Reference(reference) => Ok(reference),
            _ => Err(Cause::ReadOnly.into()),
        }
    }

    /// A whole number of 0 or more, rounded as controls round a variable's number or an index.
    pub fn pop_index(&mut self, otherwise: Cause) -> Checked<u32> {
        let number = self.pop().number()?;
        otherwise
            .unless(number > -0.5 && number < 1e9)
            .map(|()| (number + 0.5) as u32)
    }

    pub fn text(&self, span: Span) -> &[u8] {
        span.of(&self.text)
    }

    pub fn keep(&mut self, bytes: &[u8]) -> Checked<Operand> {
        Span::push(&mut self.text, bytes)
            .map(Operand::Text)
            .ok_or(Cause::OutOfVariables.into())
    }

    /// Both operands as one text. Texts just made are reused, so a long chain takes no more room
    /// than its result.
    pub fn join(&mut self, operands: [Operand; 2]) -> Checked<Operand> {
        let mut joined = Text::default();
        for operand in operands {
            match operand {
                Operand::Text(span) => joined.bytes(self.text(span)),
                other => joined.number(other.number()?, 6),
            };
        }
        for operand in operands.into_iter().rev() {
            if let Operand::Text(span) = operand
                && span.end() == self.text.len()
                && !self.values.contains(&operand)
            {
                self.text.truncate(span.start.into());
            }
        }
        self.keep(joined.as_bytes())
    }

    pub fn value(&self, operand: Operand) -> Value<'_> {
        match operand {
            Operand::Real(number) | Operand::Integer(number) => Value::Number(number),
            Operand::Text(span) => Value::Text(self.text(span)),
            Operand::Vacant | Operand::Reference(_) => Value::Vacant,
        }
    }
}
