//! One request's program on its machine.

use std::path::PathBuf;

use anyhow::{Context, Result};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use turnmill::{Dialect, FileId, Kind, Source};
use turnmill_sim::bench::{Bench, Surroundings};
use turnmill_sim::files::Files;
use turnmill_sim::machine_file::MachineFile;
use turnmill_sim::set_ups::Shop;
use turnmill_sim::sim::scene::Scene;
use turnmill_sim::sim::stock::Stock;
use turnmill_sim::{controls, inference};

use crate::blank::Blank;
use crate::operation::Operation;
use crate::program::{Program, Row};
use crate::protocol::{MachineKind, Project};
use crate::saved::Saved;
use crate::words::Words;

/// As many as `turnmill check` takes.
const MOST_BLOCKS: u64 = 2_000_000;

pub struct Workshop<'a> {
    pub project: &'a Project,
    pub machine: MachineFile,
    pub program: Program,
    pub words: &'static Words,
    folders: &'a [PathBuf],
}

impl<'a> Workshop<'a> {
    pub fn new(
        project: &'a Project,
        folders: &'a [PathBuf],
        words: &'static Words,
    ) -> Result<Self> {
        let machine = MachineFile::parse(&project.machine)
            .with_context(|| words.text("problems.machine_file"))?;
        let program = read(&project.name, &project.text, &machine)?;
        Ok(Self {
            project,
            machine,
            program,
            words,
            folders,
        })
    }

    /// Another text of this program.
    pub fn read(&self, text: &str) -> Result<Program> {
        read(&self.project.name, text, &self.machine)
    }

    /// The program's blank, or else the usual one with no shape chosen.
    pub fn blank(&self) -> Blank {
        match self.program.blank() {
            Some((row, span)) => {
                Blank::read(&self.program.lines[row.lines.start][span], self.is_lathe())
            }
            None => Blank::absent(self.is_lathe()),
        }
    }

    pub fn is_lathe(&self) -> bool {
        self.machine.description.machine.is_lathe()
    }

    pub fn operation(&self, row: &Row) -> Option<Operation<'_>> {
        row.call().map(|call| Operation {
            cycle: call.cycle,
            values: call.values.clone(),
            in_inches: row.in_inches,
            description: &self.machine.description,
        })
    }

    pub fn bench_for(&self, text: &str) -> Result<Bench> {
        self.bench(Files::of_text(&self.project.name, text))
    }
}

impl Shop for Workshop<'_> {
    fn open(&self, name: &str, later: &mut Files) -> Result<Files> {
        let file = later
            .open(name)
            .with_context(|| self.words.text("problems.no_file"))?;
        Ok(Files::of_text(name, later.bytes(file)?))
    }

    fn bench(&self, mut files: Files) -> Result<Bench> {
        for folder in self.folders {
            files.add_library(folder)?;
        }
        for (name, bytes) in &self.project.files {
            if let Ok(saved) = Saved::read(&STANDARD.decode(bytes)?) {
                files.shelve(name, saved.text());
            }
        }
        let mut machine = self.machine.clone();
        let own = dialect_of_calls(&files.bytes(FileId::MAIN)?);
        let choice = controls::choose(
            &mut machine.description.machine,
            &mut files,
            None,
            own,
            true,
        )?;
        let mut bench = Bench::of_machine(files, machine, Surroundings::default());
        bench.options.dialect = choice.dialect;
        bench.options.block_cap = MOST_BLOCKS;
        Ok(bench)
    }
}

/// Library calls show their dialect beyond doubt, whatever control the machine has.
fn dialect_of_calls(text: &[u8]) -> Option<Dialect> {
    Dialect::detect(text).filter(|_| !inference::library_calls(text).is_empty())
}

fn read(name: &str, text: &str, file: &MachineFile) -> Result<Program> {
    let mut machine = file.description.machine.clone();
    let own = dialect_of_calls(text.as_bytes());
    let settled = controls::choose(
        &mut machine,
        &mut Files::of_text(name, text),
        None,
        own,
        false,
    )?
    .dialect;
    let dialect = settled
        .or_else(|| Dialect::detect(text.as_bytes()))
        .unwrap_or(Dialect::Fanuc);
    Ok(Program::read(text, dialect, &machine))
}

/// As the other commands infer it; but a round blank with nothing to cut yet is for a lathe.
pub fn likely_kind(text: &str) -> Result<MachineKind> {
    let mut files = Files::of_text("", text);
    let calls = inference::library_calls(text.as_bytes());
    let is_template = !calls.is_empty() && calls.iter().all(|(cycle, _)| cycle.name != "TOOLSET");
    let stock = Scene::gather(&mut files, None, Surroundings::default().probe)
        .ok()
        .and_then(|scene| scene.stock);
    let is_lathe = inference::machine(&mut files)?.0 == Kind::Lathe
        || is_template && matches!(stock, Some(Stock::Round { .. }));
    Ok(if is_lathe {
        MachineKind::Lathe
    } else {
        MachineKind::Mill
    })
}
