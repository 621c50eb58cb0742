//! Turns the calls and returns that a block's words ask for into the language's plans.

use core::fmt::Write;

use super::backend::Backend;
use crate::dialect::Dialect;
use crate::error::{Cause, Checked, Refusal, Warning};
use crate::iso::{CallHead, MacroCall, MacroCode, Sequel, Words};
use crate::language::{Label, Program, ProgramName, Role, Runner};
use crate::syntax::Search;

/// Without L, the digits of M98's P before the last four count the runs.
const PROGRAM_NUMBERS: u32 = 10_000;

pub(super) struct NumberedCalls<'e, 'a> {
    pub runner: &'e mut Runner<'a>,
    pub backend: &'e mut Backend<'a>,
    pub words: &'e mut Words,
    /// Set when a program is not found.
    pub missing_program: &'e mut Option<u32>,
}

impl NumberedCalls<'_, '_> {
    /// G65, G66, and a G-code that stands for a macro.
    pub async fn plan_macro(mut self, head: &CallHead) -> Checked {
        let Backend {
            interpreter,
            machinery,
            ..
        } = &mut *self.backend;
        let call = interpreter.read_macro_call(
            head,
            self.words,
            self.runner.dialect(),
            machinery.machine(),
        )?;
        if head.code == MacroCode::Modal {
            interpreter.set_modal_call(&call)?;
        }
        let program = self
            .find(call.program)
            .await?
            .ok_or(head.word.refuse(Cause::MissingProgram))?;
        if head.code == MacroCode::Modal {
            Ok(())
        } else {
            self.plan_call(program, &call, Role::Macro)
        }
    }

    pub async fn plan_sequel(mut self, sequel: Sequel) -> Checked {
        match sequel {
            Sequel::Nothing | Sequel::Contour(_) => {}
            Sequel::Moved if self.runner.is_inside(Role::ModalMacro) => {}
            Sequel::Moved => {
                if let Some(&call) = self.backend.interpreter.modal_call() {
                    let program = self
                        .find(call.program)
                        .await?
                        .ok_or(Cause::MissingProgram)?;
                    self.plan_call(program, &call, Role::ModalMacro)?;
                }
            }
            Sequel::Subprogram { number, runs } => self.plan_subprogram(number, runs).await?,
            Sequel::Passage { number, runs } => {
                let found = self
                    .runner
                    .searcher()?
                    .find_label(&Label::Number(number), Search::Anywhere)
                    .await;
                let program = Program {
                    entry: found.map_err(|refusal| self.at_p(refusal))?.start,
                    dialect: self.runner.dialect(),
                };
                self.runner
                    .plan_call(program, name('N', number), Role::Passage, runs)?;
            }
            Sequel::Return(Some(number)) => self
                .runner
                .plan_return_to(number)
                .await
                .map_err(|refusal| self.at_p(refusal))?,
            Sequel::Return(None) => {
                self.runner.plan_return()?;
                if self.runner.is_ending() && self.runner.dialect() == Dialect::Fanuc {
                    self.backend.machinery.warn(Warning::MainRepeats);
                }
            }
            Sequel::End => self.runner.plan_end(),
        }
        Ok(())
    }

    async fn plan_subprogram(&mut self, mut number: u32, mut runs: Option<u32>) -> Checked {
        loop {
            if let Some(program) = self.find(number).await? {
                return self.runner.plan_call(
                    program,
                    name('O', number),
                    Role::Program,
                    runs.unwrap_or(1),
                );
            }
            if runs.is_some() || number < PROGRAM_NUMBERS {
                return Err(self.at_p(Cause::MissingProgram.into()));
            }
            runs = Some(number / PROGRAM_NUMBERS);
            number %= PROGRAM_NUMBERS;
        }
    }

    fn plan_call(&mut self, program: Program, call: &MacroCall, role: Role) -> Checked {
        self.runner.pass_locals(&call.locals)?;
        self.runner
            .plan_call(program, name('O', call.program), role, call.runs)
    }

    async fn find(&mut self, number: u32) -> Checked<Option<Program>> {
        let found = self
            .runner
            .find_program(&Label::Number(number), &name('O', number))
            .await?;
        *self.missing_program = found.is_none().then_some(number);
        Ok(found)
    }

    fn at_p(&self, refusal: Refusal) -> Refusal {
        self.words.about(b'P', refusal.cause())
    }
}

fn name(prefix: char, number: u32) -> ProgramName {
    let mut name = ProgramName::new();
    write!(name, "{prefix}{number}").ok();
    name
}
