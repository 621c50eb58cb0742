//! What every command does first: gathers program, machine and state from its options, and sets up
//! a bench.

use std::ops::{Deref, DerefMut};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use same_file::Handle;
use turnmill::{Control, Dialect, Fault, FileId, Kind, Machine};
pub use turnmill_sim::bench::Listener;
use turnmill_sim::bench::{Assumption, Bench, Surroundings};
use turnmill_sim::diagnostics::Diagnostic;
use turnmill_sim::files::Files;
use turnmill_sim::machine_file::MachineFile;
use turnmill_sim::{controls, inference};

use crate::options::{Job, Setup};
use crate::output::{self, note};
use crate::{Status, state};

/// For commands that stream their blocks, and for those that keep them.
pub const STREAMED_BLOCKS: u64 = 20_000_000;
pub const KEPT_BLOCKS: u64 = 2_000_000;
/// The name of the text that is typed line by line.
pub(crate) const REPL: &str = "<repl>";

/// A [`Bench`], and the options that it was set up from.
pub struct Session {
    bench: Bench,
    pub setup: Setup,
}

impl Deref for Session {
    type Target = Bench;

    fn deref(&self) -> &Bench {
        &self.bench
    }
}

impl DerefMut for Session {
    fn deref_mut(&mut self) -> &mut Bench {
        &mut self.bench
    }
}

fn announce(assumption: Assumption<'_>) {
    match assumption {
        Assumption::Setup(lines) => note(format!(
            "supplying a demonstration set-up, which a file or a board never gets:\n      {}",
            lines.join("\n      ")
        )),
        Assumption::Blank(Some(stock)) => {
            note(format!(
                "the probe touches a simulated {stock}; what follows holds for that blank only"
            ));
        }
        Assumption::Blank(None) => {
            note("no stock is given, so the probe has no blank to touch; see --stock")
        }
    }
}

/// Names the built-in machine that suits the program, and says why.
pub(crate) fn infer_machine(files: &mut Files) -> Result<&'static str> {
    let (kind, reason) = inference::machine(files)?;
    let name = if kind == Kind::Lathe { "lathe" } else { "mill" };
    note(format!(
        "using the built-in {name}, as {reason}; --machine chooses another"
    ));
    Ok(name)
}

/// Gives `machine` the readings of the `control` that is named, or else of those that are likely,
/// and says which. Returns the program's dialect, if that is settled.
pub fn choose_control(
    machine: &mut Machine,
    files: &mut Files,
    control: Option<Control>,
    dialect: Option<Dialect>,
) -> Result<Option<Dialect>> {
    let is_typed = files.name(FileId::MAIN) == REPL;
    let choice = controls::choose(machine, files, control, dialect, !is_typed)?;
    choice.assumption.into_iter().for_each(note);
    Ok(choice.dialect)
}

fn calendar() -> [u32; 2] {
    let now = jiff::Zoned::now();
    ["%Y%m%d", "%H%M%S"].map(|format| now.strftime(format).to_string().parse().unwrap_or(0))
}

impl Session {
    pub fn open(job: &Job, block_cap: u64) -> Result<Self> {
        let typed = !job.lines.is_empty();
        let mut files = if typed {
            Files::of_text("-e", job.lines.join("\n"))
        } else {
            Files::open_main(job.file.as_deref())?
        };
        let start = job.program.as_ref().map(|name| {
            let start = files.choose_program(name)?;
            start.with_context(|| format!("the file has no program {name}"))
        });
        let start = start.transpose()?;
        let mut session = Self::new(files, &job.setup, block_cap)?;
        session.typed = typed;
        session.start = start.unwrap_or(session.start);
        Ok(session)
    }

    pub fn new(mut files: Files, setup: &Setup, block_cap: u64) -> Result<Self> {
        for folder in &setup.libraries {
            files
                .add_library(folder)
                .map_err(|error| anyhow!("--lib {error}"))?;
        }
        let mut machine = match &setup.machine {
            Some(name) => MachineFile::named(name)?,
            None => MachineFile::named(infer_machine(&mut files)?)?,
        };
        for folder in &machine.folders {
            files
                .add_library(folder)
                .context("in the machine file's folders")?;
        }
        let dialect = choose_control(
            &mut machine.description.machine,
            &mut files,
            setup.control,
            setup.dialect,
        )?;
        let surroundings = Surroundings {
            stock: setup.stock,
            probe: (&setup.probe).into(),
            inputs: setup.inputs,
        };
        let mut bench = Bench::of_machine(files, machine, surroundings);
        bench.on_assumption = announce;
        if let Some(path) = &setup.state {
            state::load(path, &mut bench.runtime.memory)?;
        }
        bench.calendar = calendar;
        bench.options.dialect = dialect;
        bench.options.strict_nesting = setup.strict_nesting;
        bench.options.block_skip = setup
            .block_skip
            .iter()
            .fold(0, |mask, switch| mask | 1 << switch);
        bench.options.idle_budget = setup.loop_budget;
        bench.options.block_cap = setup.max_blocks.unwrap_or(block_cap);
        Ok(Self {
            bench,
            setup: setup.clone(),
        })
    }

    pub(crate) fn into_bench(self) -> Bench {
        self.bench
    }

    /// Prints the remarks so far and the fault, if any.
    pub fn report(&mut self, fault: Option<&Fault>) -> Status {
        let remarks = std::mem::take(&mut self.remarks);
        for diagnostic in remarks.into_iter().chain(fault.map(Diagnostic::of_fault)) {
            diagnostic.print(&mut self.files);
        }
        if fault.is_some() {
            Status::Faulty
        } else {
            Status::Done
        }
    }

    /// Keeps other runs from the state file until the lock is dropped, and takes up what they have
    /// written.
    pub(crate) fn hold_state(&mut self) -> Result<Option<state::Lock>> {
        let Some(path) = &self.setup.state else {
            return Ok(None);
        };
        let lock = state::Lock::take(path)?;
        let memory = &mut self.bench.runtime.memory;
        memory.clone_from(&self.bench.description.memory);
        state::load(path, memory)?;
        Ok(Some(lock))
    }

    pub fn save_state(&self) -> Result<()> {
        match &self.setup.state {
            Some(path) => state::save(path, &self.runtime.memory, &self.description.memory),
            None => Ok(()),
        }
    }

    /// A slip of the hand must not replace what the run reads. Called programs are known only after
    /// it.
    pub(crate) fn refuse_to_replace_input(&self, output: Option<&Path>) -> Result<()> {
        let Some(output) = output.filter(|path| output::is_replaced(path)) else {
            return Ok(());
        };
        let written = Handle::from_path(output).ok();
        let is_output = |input: &Path| {
            let same_name = output::real_path(input) == output::real_path(output);
            same_name
                || input.is_file() && written.is_some() && Handle::from_path(input).ok() == written
        };
        let redirected = written.is_some() && Handle::stdin().ok() == written;
        let machine = self
            .setup
            .machine
            .as_deref()
            .filter(|name| !["lathe", "mill"].contains(name));
        for (replaces, what) in [
            (
                redirected || self.files.paths().any(is_output),
                "the program itself, or one that it calls",
            ),
            (
                machine.map(Path::new).is_some_and(is_output),
                "the machine file",
            ),
            (
                self.setup.state.as_deref().is_some_and(is_output),
                "the state file",
            ),
        ] {
            ensure!(
                !replaces,
                "cannot write {}: the output would replace {what}",
                output.display()
            );
        }
        Ok(())
    }
}
