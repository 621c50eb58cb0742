//! Runs lines, each as a transaction.

mod named_calls;
mod recovery;

use super::backend::Backend;
use super::evidence::Evidence;
use super::library_call::LibraryCall;
use super::numbered_calls::NumberedCalls;
use super::options::{Options, Outcome};
use super::state::{Armed, Session};
use crate::apart::apart;
use crate::cycles::Cycle;
use crate::dialect::Dialect;
use crate::error::{Cause, Checked, Refusal};
use crate::fault::Fault;
use crate::iso::{CallHead, MacroCode, Sequel, Target, Words};
use crate::language::{Bookmark, NamedCall, Runner, Task};
use crate::machine::{Control, OwnCode};
use crate::port::Event;
use crate::syntax::Label;
use crate::text::Text;

/// What a line has the rooms below the language do. It may be done twice, so its words have been
/// read already.
enum Job {
    Nothing,
    /// With the subprogram that one of its M-codes stands for.
    Block(Option<u32>),
    /// The executor's `library_call`.
    Library,
    Macro(CallHead),
    Program(NamedCall),
}

#[repr(C)]
pub(super) struct Executor<'a> {
    runner: Runner<'a>,
    backend: Backend<'a>,
    session: &'a mut Session,
    options: &'a Options,
    words: Words,
    /// The line's call of the library, and the program that it could not find. A fault names them.
    library_call: Option<LibraryCall>,
    missing_program: Option<u32>,
    refusals: u16,
}

impl<'a> Executor<'a> {
    pub fn new(
        runner: Runner<'a>,
        backend: Backend<'a>,
        session: &'a mut Session,
        options: &'a Options,
    ) -> Self {
        Self {
            runner,
            backend,
            session,
            options,
            words: Words::new(),
            library_call: None,
            missing_program: None,
            refusals: 0,
        }
    }

    pub async fn run(&mut self) -> Checked<Outcome> {
        self.begin().await?;
        let keeps_going = cfg!(feature = "keep-going") && self.options.keep_going;
        let mut retry = false;
        loop {
            let mut block = None;
            match self.step(core::mem::take(&mut retry), &mut block).await {
                Ok(Some(outcome)) => return Ok(outcome),
                Ok(None) => {}
                Err(refusal) if keeps_going => retry = self.recover(refusal, block)?,
                Err(refusal) => return Err(refusal),
            }
        }
    }

    /// Runs the next statement, or the block that is left to `retry`. Notes the `block` that it has
    /// got to, since a contour's refusal leaves the runner elsewhere.
    #[inline(always)]
    async fn step(
        &mut self,
        retry: bool,
        block: &mut Option<Bookmark>,
    ) -> Checked<Option<Outcome>> {
        let task = match retry {
            true => None,
            false => Some(apart!(self.runner.advance(&mut self.backend)).await?),
        };
        let job = match task {
            None => Job::Block(None),
            // Most statements of a macro have only the runner's side of a transaction.
            Some(Task::Nothing) if !self.runner.is_leaving() && !self.backend.is_touched() => {
                self.runner.commit(&mut self.backend);
                self.runner.proceed(&mut self.backend);
                return Ok(None);
            }
            Some(Task::Nothing) => Job::Nothing,
            Some(Task::Words) => match self.read_words()? {
                Job::Macro(head) => apart!(self.read_macro(head)).await?,
                job => job,
            },
            Some(Task::Call(call)) => self.read_call(call).await?,
            Some(Task::Input(number)) => {
                let value = self.backend.read_input(number).await?;
                return self.runner.supply(value).map(|()| None);
            }
            Some(Task::MoreLines) => return Ok(Some(Outcome::More)),
        };
        if cfg!(feature = "keep-going") && matches!(job, Job::Block(_)) {
            *block = Some(self.runner.bookmark());
        }
        self.transact(&job).await?;
        if cfg!(feature = "descriptions")
            && self.options.tells_modes
            && !matches!(job, Job::Nothing)
        {
            self.tell_modes();
        }
        if self.runner.is_ending() {
            (self.session.started, self.session.armed) = (false, None);
            return Ok(Some(Outcome::Ended));
        }
        self.runner.proceed(&mut self.backend);
        Ok(None)
    }

    #[inline(never)]
    fn tell_modes(&mut self) {
        let Backend {
            interpreter,
            machinery,
            ..
        } = &mut self.backend;
        let mut text = Text::default();
        interpreter
            .system_view(machinery.machine(), machinery.state())
            .describe(&mut text);
        machinery.tell(&Event::Modes(text.as_bytes()));
    }

    /// Describes a refusal, and drops what its line has staged.
    #[inline(never)]
    pub fn abandon(&mut self, refusal: Refusal) -> Fault {
        let evidence = Evidence {
            runner: &mut self.runner,
            words: &self.words,
            memory: self.backend.machinery.memory(),
            library_call: self.library_call.as_ref(),
            missing_program: self.missing_program,
        };
        let fault = evidence.fault(self.backend.interpreter.explain(refusal));
        let machinery = &mut self.backend.machinery;
        // A trace ends with the call that was refused.
        if let Some(call) = self
            .library_call
            .as_ref()
            .filter(|_| !machinery.is_committed())
        {
            call.announce(self.runner.place(), &mut |event| machinery.tell(event));
        }
        self.backend.roll_back();
        fault
    }

    async fn begin(&mut self) -> Checked {
        self.backend.machinery.refresh();
        if !self.session.started {
            self.backend.start_program().await?;
        }
        self.backend.commit().await?;
        self.backend.end_line();
        let is_first = !core::mem::replace(&mut self.session.started, true);
        let control = self.backend.machinery.machine().readings.control();
        let dialect = match self.options.dialect.or(control.map(Control::dialect)) {
            Some(dialect) => Some(dialect),
            None => self.runner.detect_dialect().await?,
        };
        self.session.dialect = dialect.unwrap_or(self.session.dialect);
        let passes_faults = cfg!(feature = "keep-going") && self.options.keep_going;
        self.runner
            .begin(self.session.dialect, passes_faults)
            .await?;
        if cfg!(feature = "siemens") && is_first && self.session.dialect == Dialect::Siemens {
            self.runner.include_definitions(&mut self.backend);
        }
        Ok(())
    }

    /// Stages the job and commits the line. A job that outgrows the stage has only been rehearsed
    /// by then, so it is put back and done again, sending its blocks as they come.
    async fn transact(&mut self, job: &Job) -> Checked {
        let has_work = !matches!(job, Job::Nothing) || self.runner.is_leaving();
        if has_work {
            self.backend.save();
        }
        loop {
            if has_work {
                self.perform(job).await?;
            }
            let rehearsed = self.backend.machinery.is_rehearsing();
            if rehearsed {
                self.backend.rewind();
                self.words.put_back();
            }
            if self.backend.has_signals() {
                self.backend.act_on_signals().await?;
            }
            self.runner.commit(&mut self.backend);
            self.backend.commit().await?;
            if !rehearsed {
                break;
            }
        }
        self.backend.end_line();
        self.library_call = None;
        Ok(())
    }

    /// Everything that can refuse the line once it is evaluated, down to finding what it goes on to
    /// call.
    async fn perform(&mut self, job: &Job) -> Checked {
        let Self {
            runner,
            backend,
            words,
            missing_program,
            ..
        } = self;
        let mut has_call = false;
        match job {
            Job::Block(subprogram) => {
                let Backend {
                    interpreter,
                    bank,
                    machinery,
                    ..
                } = backend;
                let mut sequel = interpreter
                    .run(words, runner.dialect(), bank, machinery)
                    .await?;
                if let Some(number) = *subprogram {
                    Cause::ConflictingCodes
                        .unless(matches!(sequel, Sequel::Nothing | Sequel::Moved))?;
                    sequel = Sequel::Subprogram {
                        target: Target::Number(number),
                        from: None,
                        runs: Some(1),
                    };
                }
                match sequel {
                    Sequel::Nothing => {}
                    Sequel::Moved if cfg!(feature = "siemens") && self.session.armed.is_some() => {
                        self.follow_move().await?;
                        has_call = true;
                    }
                    Sequel::Moved if interpreter.modal_calls().is_empty() => {}
                    #[cfg(feature = "canned")]
                    Sequel::Contour(cycle) => {
                        apart!(super::contours::run(&cycle, runner, backend, words)).await?
                    }
                    sequel => {
                        NumberedCalls {
                            runner,
                            backend,
                            words,
                            missing_program,
                        }
                        .plan_sequel(sequel)
                        .await?
                    }
                }
            }
            Job::Library => has_call = true,
            Job::Macro(head) => {
                NumberedCalls {
                    runner,
                    backend,
                    words,
                    missing_program,
                }
                .plan_macro(head)
                .await?
            }
            Job::Program(call) => runner.plan_named_call(call).await?,
            Job::Nothing => {}
        }
        if has_call && let Some(call) = &mut self.library_call {
            let armed = match &self.session.armed {
                Some(Armed::Cycle(arguments)) => Some(arguments),
                _ => None,
            };
            let strict = self.options.strict_nesting;
            call.run(
                &mut self.runner,
                &mut self.backend,
                &mut self.words,
                armed,
                strict,
            )
            .await?;
        }
        if self.runner.is_leaving() {
            match self.runner.saved_level() {
                Some(level) if cfg!(feature = "siemens") => {
                    self.backend.restore_modes(level).await?
                }
                _ if self.runner.is_ending() => self.backend.end_program().await?,
                _ => {}
            }
        }
        Ok(())
    }

    fn read_words(&mut self) -> Checked<Job> {
        self.words.clear();
        self.runner.words(|word| self.words.add(word))?;
        let machine = self.backend.machinery.machine();
        let is_running = |program: u32| self.runner.is_running(&Label::Number(program));
        let Some(head) =
            CallHead::read(&mut self.words, self.runner.dialect(), machine, &is_running)?
        else {
            let subprogram = machine.own_m_codes.iter().find_map(|own| match *own {
                (code, OwnCode::Subprogram(program))
                    if self.words.has(b'M') && !is_running(program) =>
                {
                    let word = self.words.take_m(|number| number == code.into())?;
                    self.words.strike(word.column).then_some(program)
                }
                _ => None,
            });
            return Ok(Job::Block(subprogram));
        };
        Ok(Job::Macro(head))
    }

    /// A G65 may mean the library.
    async fn read_macro(&mut self, head: CallHead) -> Checked<Job> {
        let (MacroCode::Call, Target::Number(number)) = (head.code, head.program) else {
            return Ok(Job::Macro(head));
        };
        let Some(cycle) = Cycle::numbered(number) else {
            return Ok(Job::Macro(head));
        };
        let label = Label::Number(number);
        if cycle.gives_way()
            && self
                .runner
                .find_program(&label, &label.program_name())
                .await?
                .is_some()
        {
            return Ok(Job::Macro(head));
        }
        CallHead::refuse_repeats(&self.words)?;
        let call = self.library_call.insert(LibraryCall::new(
            cycle,
            head.runs,
            self.backend.interpreter.unit(),
        ));
        call.read_addresses(&mut self.words).map(|()| Job::Library)
    }
}
