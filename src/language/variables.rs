//! The program's own variables, with a record of what the present statement has written.

use super::named::Named;
use crate::error::{Cause, Checked};
use crate::limits::{CALL_DEPTH, STAGED_BYTES, STAGED_WRITES};
use crate::port::{Event, Name, Value};

/// #1 to #33; a vacant one is not a number.
pub(crate) type Locals = [f64; 33];
const VACANT: Locals = [f64::NAN; 33];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Own {
    /// `#number` in the set of locals of a level.
    Local {
        level: u8,
        number: u8,
    },
    Named {
        variable: u8,
        element: u16,
    },
}

pub(crate) struct Variables {
    locals: [Locals; CALL_DEPTH + 1],
    named: Named,
    /// The statement's writes, each with the length of its old value.
    written: heapless::Vec<(Own, u8), STAGED_WRITES>,
    /// Those old values: a number's eight bytes, or a string's.
    old: heapless::Vec<u8, STAGED_BYTES>,
    /// How many named variables there were before the statement.
    declared: u8,
}

impl Variables {
    #[inline(always)]
    pub const fn new() -> Self {
        Self {
            locals: [VACANT; _],
            named: Named::new(),
            written: heapless::Vec::new(),
            old: heapless::Vec::new(),
            declared: 0,
        }
    }

    pub fn reset(&mut self) {
        self.roll_back();
        self.set_locals(0, &VACANT);
        self.named.forget(0);
        self.declared = 0;
    }

    /// Visits the main program's. An element of an array comes with its index.
    pub fn visit(&self, visit: &mut dyn FnMut(Name<'_>, Option<u16>, Value<'_>)) {
        self.visit_locals(0, &mut |name, value| visit(name, None, value));
        self.named.visit(visit);
    }

    pub(super) fn visit_locals(&self, level: u8, visit: &mut dyn FnMut(Name<'_>, Value<'_>)) {
        for number in 1..=VACANT.len() as u8 {
            let local = Own::Local { level, number };
            if let Ok(value @ Value::Number(_)) = self.read(local) {
                visit(self.name(local), value);
            }
        }
    }

    pub(super) fn set_locals(&mut self, level: u8, values: &Locals) {
        if let Some(locals) = self.locals.get_mut(usize::from(level)) {
            *locals = *values;
        }
    }

    pub(super) fn locals(&self, level: u8) -> &Locals {
        self.locals.get(usize::from(level)).unwrap_or(&VACANT)
    }

    pub(super) fn named(&self) -> &Named {
        &self.named
    }

    /// For declarations, which [`roll_back`](Self::roll_back) undoes too.
    pub(super) fn declarations(&mut self) -> &mut Named {
        &mut self.named
    }

    /// Forgets all but the first `count` named variables, and the lasting ones.
    pub(super) fn release(&mut self, count: u8) {
        self.named.release(count);
        self.declared = self.named.count();
    }

    pub(super) fn name(&self, variable: Own) -> Name<'_> {
        match variable {
            Own::Local { number, .. } => Name::Numbered('#', number.into()),
            Own::Named { variable, .. } => self.named.name(variable),
        }
    }

    #[inline]
    pub(super) fn read(&self, variable: Own) -> Checked<Value<'_>> {
        match variable {
            Own::Local { level, number } => {
                let locals = self
                    .locals
                    .get(usize::from(level))
                    .ok_or(Cause::UnknownVariable)?;
                let value = *locals
                    .get(usize::from(number).wrapping_sub(1))
                    .ok_or(Cause::UnknownVariable)?;
                Ok(if crate::math::is_nan(value) {
                    Value::Vacant
                } else {
                    Value::Number(value)
                })
            }
            Own::Named { variable, element } => self.named.read(variable, element),
        }
    }

    /// The value must be of the variable's type.
    pub(super) fn write(&mut self, variable: Own, value: Value<'_>) -> Checked {
        let number;
        let old = match variable {
            Own::Local {
                level,
                number: local,
            } => {
                number = local_mut(&mut self.locals, level, local)?.to_le_bytes();
                &number
            }
            Own::Named { variable, element } => self.named.bytes_in_use(variable, element)?,
        };
        Cause::TooComplex
            .unless(!self.written.is_full() && self.old.extend_from_slice(old).is_ok())?;
        self.written.push((variable, old.len() as u8)).ok();
        match (variable, value) {
            (Own::Local { level, number }, Value::Number(value)) => {
                *local_mut(&mut self.locals, level, number)? = value
            }
            (Own::Local { level, number }, _) => {
                *local_mut(&mut self.locals, level, number)? = f64::NAN
            }
            (Own::Named { variable, element }, _) => self.named.write(variable, element, value)?,
        }
        Ok(())
    }

    /// Makes the statement's writes final, and tells of each.
    pub(super) fn commit(&mut self, mut tell: impl FnMut(&Event<'_>)) {
        for &(variable, _) in &self.written {
            tell(&Event::Write(
                self.name(variable),
                self.read(variable).unwrap_or(Value::Vacant),
            ));
        }
        self.written.clear();
        self.old.clear();
        self.declared = self.named.count();
    }

    /// Undoes the statement's writes and declarations.
    pub(super) fn roll_back(&mut self) {
        while let Some((variable, length)) = self.written.pop() {
            let start = self.old.len().saturating_sub(length.into());
            let old = self.old.get(start..).unwrap_or_default();
            match variable {
                Own::Local { level, number } => {
                    if let (Ok(local), Ok(old)) =
                        (local_mut(&mut self.locals, level, number), old.try_into())
                    {
                        *local = f64::from_le_bytes(old);
                    }
                }
                Own::Named { variable, element } => {
                    _ = self.named.overwrite(variable, element, old.iter().copied())
                }
            }
            self.old.truncate(start);
        }
        self.named.forget(self.declared);
    }
}

fn local_mut(locals: &mut [Locals], level: u8, number: u8) -> Checked<&mut f64> {
    let locals = locals
        .get_mut(usize::from(level))
        .ok_or(Cause::UnknownVariable)?;
    Ok(locals
        .get_mut(usize::from(number).wrapping_sub(1))
        .ok_or(Cause::UnknownVariable)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Type;

    #[test]
    fn rolling_back_restores_values_and_forgets_declarations() {
        let mut variables = Variables::new();
        let local = Own::Local {
            level: 0,
            number: 3,
        };
        let word = Own::Named {
            variable: variables
                .declarations()
                .declare(b"WORD", Type::Text, [0; 3])
                .unwrap(),
            element: 0,
        };
        variables.write(word, Value::Text(b"before")).unwrap();
        variables.commit(|_| {});

        variables.write(local, Value::Number(1.0)).unwrap();
        variables.write(word, Value::Text(b"a")).unwrap();
        variables.write(word, Value::Text(b"much longer")).unwrap();
        variables
            .declarations()
            .declare(b"LATE", Type::Real, [0; 3])
            .unwrap();
        variables.roll_back();

        assert_eq!(variables.read(local), Ok(Value::Vacant));
        assert_eq!(variables.read(word), Ok(Value::Text(b"before")));
        assert_eq!(variables.named().count(), 1);
    }
}
