//! Named variables, on a stack of bytes that scopes release in the order they took it.

use crate::error::{Cause, Checked};
use crate::limits::{NAMED_VARIABLES, STRING_BYTES, VARIABLE_BYTES};
use crate::port::{Name, Value};
use crate::syntax::{Span, Type, same_name};

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    name: Span,
    pub kind: Type,
    /// 0 for each index that it lacks.
    pub sizes: [u16; 3],
    /// Where its first element lies, which for a VAR parameter is in its caller's bytes.
    data: u16,
    /// It outlives the scope that has made it.
    lasting: bool,
}

impl Variable {
    fn width(&self) -> usize {
        if self.kind == Type::Text {
            const { 1 + STRING_BYTES }
        } else {
            size_of::<f64>()
        }
    }

    pub fn elements(&self) -> usize {
        self.sizes.iter().fold(1, |product, size| {
            product.saturating_mul(usize::from(*size).max(1))
        })
    }

    fn bytes(&self, element: u16) -> Checked<core::ops::Range<usize>> {
        Cause::BadIndex.unless(usize::from(element) < self.elements())?;
        let start = usize::from(element)
            .saturating_mul(self.width())
            .saturating_add(self.data.into());
        Ok(start..start.saturating_add(self.width()))
    }
}

pub(super) struct Named {
    variables: heapless::Vec<Variable, NAMED_VARIABLES>,
    bytes: heapless::Vec<u8, VARIABLE_BYTES>,
    /// How many of the first every Siemens program can see.
    pub shared: u8,
}

impl Named {
    #[inline(always)]
    pub const fn new() -> Self {
        Self {
            variables: heapless::Vec::new(),
            bytes: heapless::Vec::new(),
            shared: 0,
        }
    }

    pub fn count(&self) -> u8 {
        self.variables.len() as u8
    }

    /// Forgets all but the first `count` and the lasting ones, which move down.
    pub fn release(&mut self, count: u8) {
        let Ok(first) = self.get(count) else {
            return;
        };
        let (mut kept, mut free) = (usize::from(count), first.name.start);
        for index in count..self.count() {
            if let Ok(variable) = self.get(index)
                && cfg!(feature = "ngc")
                && variable.lasting
            {
                free = self.move_down(variable, kept, free);
                kept = kept.saturating_add(1);
            }
        }
        self.variables.truncate(kept);
        self.bytes.truncate(free.into());
    }

    /// Makes a single number the variable `index`, with its bytes from `start` on. Returns their
    /// end.
    fn move_down(&mut self, mut variable: Variable, index: usize, start: u16) -> u16 {
        let gap = variable.name.start.saturating_sub(start);
        variable.name.start = start;
        variable.data = variable.data.saturating_sub(gap);
        let end = variable.data.saturating_add(size_of::<f64>() as u16);
        for to in usize::from(start)..usize::from(end) {
            let byte = self.bytes.get(to.saturating_add(gap.into())).copied();
            if let (Some(cell), Some(byte)) = (self.bytes.get_mut(to), byte) {
                *cell = byte;
            }
        }
        if let Some(slot) = self.variables.get_mut(index) {
            *slot = variable;
        }
        end
    }

    /// Forgets all but the first `count`.
    pub fn forget(&mut self, count: u8) {
        self.shared = self.shared.min(count);
        if let Some(first) = self.variables.get(usize::from(count)) {
            self.bytes.truncate(first.name.start.into());
            self.variables.truncate(count.into());
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn get(&self, variable: u8) -> Checked<Variable> {
        self.variables
            .get(usize::from(variable))
            .copied()
            .ok_or(Cause::UnknownVariable.into())
    }

    pub fn name(&self, variable: u8) -> Name<'_> {
        let name = self
            .get(variable)
            .map_or(&[][..], |variable| variable.name.of(&self.bytes));
        Name::Word(core::str::from_utf8(name).unwrap_or_default())
    }

    /// The latest of that name `among` these variables.
    pub fn find(&self, name: &[u8], among: core::ops::Range<u8>, exact_case: bool) -> Option<u8> {
        let variables = self.variables.get(among.start.into()..among.end.into())?;
        let found = variables.iter().rposition(|variable| {
            let known = variable.name.of(&self.bytes);
            same_name(known, name) && (!exact_case || known == name)
        });
        found.map(|index| among.start.saturating_add(index as u8))
    }

    /// Every element starts as 0 or empty.
    pub fn declare(&mut self, name: &[u8], kind: Type, sizes: [u16; 3]) -> Checked<u8> {
        let data = self.bytes.len().saturating_add(name.len());
        let variable = Variable {
            name: Span::default(),
            kind,
            sizes,
            data: data as u16,
            lasting: false,
        };
        let end = variable
            .elements()
            .saturating_mul(variable.width())
            .saturating_add(data);
        Cause::OutOfVariables.unless(end <= VARIABLE_BYTES)?;
        let index = self.add(name, variable)?;
        self.bytes
            .resize(end, 0)
            .map_err(|_| Cause::OutOfVariables)?;
        Ok(index)
    }

    /// One of LinuxCNC's parameters, which is not a number until it is written.
    pub fn declare_parameter(&mut self, name: &[u8], lasting: bool) -> Checked<u8> {
        let index = self.declare(name, Type::Real, [0; 3])?;
        if let Some(variable) = self.variables.last_mut() {
            variable.lasting = lasting;
        }
        self.write(index, 0, Value::Number(f64::NAN))
            .map(|()| index)
    }

    /// A second name for a whole array, or for one element.
    pub fn alias(&mut self, name: &[u8], target: Variable, element: Option<u16>) -> Checked<u8> {
        match element {
            Some(element) => self.add(
                name,
                Variable {
                    sizes: [0; 3],
                    data: target.bytes(element)?.start as u16,
                    ..target
                },
            ),
            None => self.add(name, target),
        }
    }

    fn add(&mut self, name: &[u8], variable: Variable) -> Checked<u8> {
        Cause::OutOfVariables.unless(!self.variables.is_full())?;
        let index = self.count();
        let name = Span::push(&mut self.bytes, name).ok_or(Cause::OutOfVariables)?;
        self.variables
            .push(Variable { name, ..variable })
            .map_err(|_| Cause::OutOfVariables)?;
        Ok(index)
    }

    pub fn read(&self, variable: u8, element: u16) -> Checked<Value<'_>> {
        let variable = self.get(variable)?;
        Ok(
            match self.bytes.get(variable.bytes(element)?).unwrap_or_default() {
                [length, text @ ..] if variable.kind == Type::Text => {
                    Value::Text(text.get(..usize::from(*length)).unwrap_or_default())
                }
                bytes => Value::Number(bytes.try_into().map_or(0.0, f64::from_le_bytes)),
            },
        )
    }

    /// The value must be of the variable's type.
    pub fn write(&mut self, variable: u8, element: u16, value: Value<'_>) -> Checked {
        match value {
            Value::Text(text) => {
                Cause::OutOfVariables.unless(text.len() <= STRING_BYTES)?;
                self.overwrite(
                    variable,
                    element,
                    [text.len() as u8].into_iter().chain(text.iter().copied()),
                )
            }
            Value::Number(number) => {
                self.overwrite(variable, element, number.to_le_bytes().into_iter())
            }
            Value::Vacant => Ok(()),
        }
    }

    /// What [`overwrite`](Self::overwrite) needs to put an element's value back.
    pub fn bytes_in_use(&self, variable: u8, element: u16) -> Checked<&[u8]> {
        let variable = self.get(variable)?;
        Ok(
            match self.bytes.get(variable.bytes(element)?).unwrap_or_default() {
                bytes @ [length, ..] if variable.kind == Type::Text => {
                    bytes.get(..=usize::from(*length)).unwrap_or(bytes)
                }
                bytes => bytes,
            },
        )
    }

    pub fn overwrite(
        &mut self,
        variable: u8,
        element: u16,
        bytes: impl Iterator<Item = u8>,
    ) -> Checked {
        let place = self.get(variable)?.bytes(element)?;
        for (cell, byte) in self
            .bytes
            .get_mut(place)
            .unwrap_or_default()
            .iter_mut()
            .zip(bytes)
        {
            *cell = byte;
        }
        Ok(())
    }

    pub fn visit(&self, visit: &mut dyn FnMut(Name<'_>, Option<u16>, Value<'_>)) {
        for (variable, index) in self.variables.iter().zip(0..=u8::MAX) {
            for element in 0..variable.elements() as u16 {
                let value = self.read(index, element).unwrap_or(Value::Vacant);
                visit(
                    self.name(index),
                    (variable.sizes[0] > 0).then_some(element),
                    value,
                );
            }
        }
    }
}
