//! What every command does first: gathers program, machine and state, and runs the one on the other.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use anyhow::Result;
use turnmill::{
    Answer, Block, Dialect, Event, Fault, FileId, Kind, Options, Outcome, Place, Port, ReadError, Request, Runtime,
    Source, Supply, Warning,
};

use crate::cli::{Job, Setup};
use crate::diagnostics::{Diagnostic, Severity, note};
use crate::files::{Files, decode};
use crate::machine_file::Description;
use crate::sim::probe::Probe;
use crate::sim::scene::Scene;
use crate::{Status, inference, state_file};

/// For commands that stream their blocks, and for those that keep them.
pub const STREAMED_BLOCKS: u64 = 20_000_000;
pub const KEPT_BLOCKS: u64 = 2_000_000;
/// More messages than this are not shown.
const MOST_REMARKS: usize = 200;

/// What a command does with a run.
pub trait Listener {
    fn block(&mut self, block: &Block) -> Result<()>;

    fn event(&mut self, _event: &Event<'_>) {}

    /// The probe move just given has stopped here.
    fn touched(&mut self, _at: turnmill::Point) {}
}

pub struct Session {
    pub files: Files,
    pub description: Description,
    pub runtime: Box<Runtime>,
    pub options: Options,
    pub setup: Setup,
    /// Warnings and the program's messages, in order.
    pub remarks: Vec<Diagnostic>,
    pub probe: Probe,
    /// The program came from `-e`, so it may lack its set-up and its end.
    pub typed: bool,
}

impl Session {
    pub fn open(job: &Job, block_cap: u64) -> Result<Self> {
        let typed = !job.lines.is_empty();
        let files =
            if typed { Files::of_text("-e", job.lines.join("\n")) } else { Files::open_main(job.file.as_deref())? };
        Ok(Self { typed, ..Self::new(files, &job.setup, block_cap)? })
    }

    pub fn new(mut files: Files, setup: &Setup, block_cap: u64) -> Result<Self> {
        setup.libraries.iter().try_for_each(|folder| files.add_library(folder))?;
        let description = match &setup.machine {
            Some(name) => Description::named(name)?,
            None => {
                let (kind, reason) = inference::machine(&mut files)?;
                note(format!(
                    "using the built-in {}, as {reason}; --machine chooses another",
                    if kind == Kind::Lathe { "lathe" } else { "mill" }
                ));
                Description::built_in(kind)
            }
        };
        let mut runtime = Box::new(Runtime::new(description.machine.clone()));
        runtime.memory.clone_from(&description.memory);
        if let Some(path) = &setup.state {
            state_file::load(path, &mut runtime.memory)?;
        }
        let mut options = Options::default();
        options.dialect = setup.dialect;
        options.strict_nesting = setup.strict_nesting;
        options.block_skip = setup.block_skip.iter().fold(0, |mask, switch| mask | 1 << switch);
        options.idle_budget = setup.loop_budget;
        options.block_cap = setup.max_blocks.unwrap_or(block_cap);
        let probe = Probe::new(&setup.probe);
        Ok(Self {
            files,
            description,
            runtime,
            options,
            setup: setup.clone(),
            remarks: Vec::new(),
            probe,
            typed: false,
        })
    }

    /// Runs the whole program.
    pub fn run(&mut self, listener: &mut dyn Listener) -> Result<Option<Fault>> {
        if !self.typed {
            return Ok(self.drive(None, self.options.clone(), listener, true)?.err());
        }
        let text = self.files.bytes(FileId::MAIN)?;
        let ran = match self.demonstrate(&text, |_| false, listener)? {
            Ok(_) => self.run_lines(Place::top(FileId::MAIN), listener)?,
            fault => fault,
        };
        Ok(if ran == Ok(Outcome::More) { self.supply("M30", listener)? } else { ran }.err())
    }

    pub fn run_lines(&mut self, from: Place, listener: &mut dyn Listener) -> Result<Result<Outcome, Fault>> {
        self.drive(Some(from), self.options.clone(), listener, true)
    }

    /// Supplies whatever set-up the calls in `text` lack, and says so.
    pub fn demonstrate(
        &mut self,
        text: &[u8],
        has: impl Fn(&str) -> bool,
        listener: &mut dyn Listener,
    ) -> Result<Result<Outcome, Fault>> {
        let lines = inference::missing_setup(text, self.description.machine.kind, has);
        if lines.is_empty() {
            return Ok(Ok(Outcome::More));
        }
        note(format!(
            "supplying a demonstration set-up, which a file or a board never gets:\n      {}",
            lines.join("\n      ")
        ));
        self.supply(&lines.join("\n"), listener)
    }

    fn supply(&mut self, lines: &str, listener: &mut dyn Listener) -> Result<Result<Outcome, Fault>> {
        let (file, mut options) = (self.files.add_text("<supplied>", lines), self.options.clone());
        options.dialect = Some(Dialect::Siemens);
        options.strict_nesting = false;
        self.drive(Some(Place::top(file)), options, listener, false)
    }

    fn drive(
        &mut self,
        from: Option<Place>,
        options: Options,
        listener: &mut dyn Listener,
        users_own: bool,
    ) -> Result<Result<Outcome, Fault>> {
        let (files, failure) = (RefCell::new(&mut self.files), Cell::new(None));
        let mut source = Shared(&files);
        let mut port = Bench {
            listener,
            files: &files,
            setup: &self.setup,
            probe: &mut self.probe,
            remarks: &mut self.remarks,
            warned: HashSet::new(),
            failure: &failure,
            users_own,
        };
        let mut run = pin!(async {
            match from {
                Some(from) => self.runtime.run_from(&mut source, from, Supply::Lines, &mut port, &options).await,
                None => self.runtime.run(&mut source, &mut port, &options).await.map(|()| Outcome::Ended),
            }
        });
        loop {
            let state = run.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            match (failure.take(), state) {
                (Some(error), _) => return Err(error),
                (None, Poll::Ready(result)) => return Ok(result),
                (None, Poll::Pending) => {}
            }
        }
    }

    /// Prints the remarks so far and the fault, if any.
    pub fn report(&mut self, fault: Option<&Fault>) -> Status {
        for diagnostic in std::mem::take(&mut self.remarks).into_iter().chain(fault.map(Diagnostic::of_fault)) {
            diagnostic.print(&mut self.files);
        }
        if fault.is_some() { Status::Faulty } else { Status::Done }
    }

    pub fn save_state(&self) -> Result<()> {
        self.setup
            .state
            .as_ref()
            .map_or(Ok(()), |path| state_file::save(path, &self.runtime.memory, &self.description.memory))
    }
}

/// The files, which the probe also reads for the stock that they declare.
struct Shared<'a, 'b>(&'a RefCell<&'b mut Files>);

impl Source for Shared<'_, '_> {
    fn read(&mut self, file: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError> {
        self.0.borrow_mut().read(file, offset, buffer)
    }

    fn open(&mut self, name: &str) -> Option<FileId> {
        self.0.borrow_mut().open(name)
    }

    fn dialect(&self, file: FileId) -> Option<Dialect> {
        self.0.borrow().dialect(file)
    }
}

/// The simulated machine behind the port.
struct Bench<'a, 'b> {
    listener: &'a mut dyn Listener,
    files: &'a RefCell<&'b mut Files>,
    setup: &'a Setup,
    probe: &'a mut Probe,
    remarks: &'a mut Vec<Diagnostic>,
    warned: HashSet<(u16, FileId, u32)>,
    failure: &'a Cell<Option<anyhow::Error>>,
    /// Supplied lines are no line of the user's program.
    users_own: bool,
}

impl Bench<'_, '_> {
    fn warn(&mut self, warning: Warning, place: Place, about: Option<String>) {
        if self.warned.insert((warning.code(), place.file, place.offset)) {
            let message = about.map_or(warning.to_string(), |about| format!("{about}: {warning}"));
            self.remark(Diagnostic::new(Severity::Warning, format!("W{}", warning.code()), message, place));
        }
    }

    fn remark(&mut self, diagnostic: Diagnostic) {
        if self.remarks.len() < MOST_REMARKS {
            self.remarks.push(diagnostic);
        }
    }

    fn touch(&mut self) -> Result<Answer> {
        if !self.probe.has_scene() {
            let scene = Scene::gather(&mut self.files.borrow_mut(), self.setup.stock, &self.setup.probe)?;
            note(match &scene.stock {
                Some(stock) => format!("the probe touches a simulated {stock}; what follows holds for that blank only"),
                None => "no stock is given, so the probe has no blank to touch; see --stock".to_owned(),
            });
            self.probe.set_scene(scene);
        }
        Ok(self.probe.touch())
    }
}

impl Port for Bench<'_, '_> {
    fn offer(&mut self, block: &Block) -> bool {
        self.probe.follow(block);
        let mut supplied = None;
        if !self.users_own {
            supplied.insert(*block).src = 0;
        }
        self.listener.block(supplied.as_ref().unwrap_or(block)).map_err(|error| self.failure.set(Some(error))).is_ok()
    }

    fn ask(&mut self, request: Request) -> Poll<Answer> {
        Poll::Ready(match request {
            Request::Touch => {
                let answer = self.touch().map_err(|error| self.failure.set(Some(error))).unwrap_or(Answer::Unavailable);
                if let Answer::Touched(point) = answer {
                    self.listener.touched(point);
                }
                answer
            }
            Request::Inputs => Answer::Bits(self.setup.inputs),
            Request::Outputs(bits) => Answer::Bits(bits),
            _ => Answer::Unavailable,
        })
    }

    fn observe(&mut self, event: &Event<'_>) {
        match *event {
            Event::Write(..) => {}
            Event::Warning(warning, place, about) => {
                let slot = about.map(|name| match name.to_string() {
                    name if warning == Warning::SetupOverwritten => {
                        format!("{name} (R{})", name[2..].trim_start_matches('0'))
                    }
                    name => name,
                });
                self.warn(warning, place, slot);
            }
            Event::Message(text, place) if !text.is_empty() => {
                self.remark(Diagnostic::new(Severity::Note, "", decode(text), place))
            }
            _ => self.probe.observe(event),
        }
        self.listener.event(event);
    }
}
