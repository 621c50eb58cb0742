//! The command line.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{CommandFactory, Parser, Subcommand};
use turnmill::Dialect;
use turnmill::post::Format;

pub use crate::options::{Job, Setup, named};
use crate::{Status, commands};

/// Runs, checks and shows CNC programs: machining cycles and the macro languages of Fanuc, Siemens
/// and AxiOMA.
#[derive(Debug, Parser)]
#[command(
    name = "turnmill",
    version,
    after_help = "Try: turnmill run -e 'CIRCULARPOCKET(0, 0, 1, 3, 2, 0, 0, 0, -4, 32)'"
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// What `run` writes.
#[derive(Clone, Copy, Debug)]
enum Product {
    Text(Format),
    Steps,
}

impl Product {
    const ALL: [Self; Format::ALL.len() + 1] = {
        let mut all = [Self::Steps; _];
        let mut at = 0;
        while at < Format::ALL.len() {
            all[at] = Self::Text(Format::ALL[at]);
            at += 1;
        }
        all
    };

    fn name(self) -> &'static str {
        match self {
            Self::Text(format) => format.name(),
            Self::Steps => "steps",
        }
    }
}

fn sag(text: &str) -> Result<f64> {
    let share = text.parse()?;
    ensure!((0.0..=0.9).contains(&share), "it is 0 to 0.9");
    Ok(share)
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Program a part by filling in forms, in the browser
    Edit(commands::edit::Edit),
    /// Run a program and write its blocks
    Run {
        #[command(flatten)]
        job: Job,
        /// The format of the blocks, or the pulses of the machine's drives
        #[arg(long, default_value = "linuxcnc", value_parser = named(&Product::ALL, Product::name))]
        post: Product,
        /// With --post steps: the share of its speed that the spindle loses in a cut
        #[arg(long, value_name = "SHARE", value_parser = sag)]
        spindle_sag: Option<f64>,
        /// Write here, and only if there is no fault; .svg gives a plot, and .stl or .part the part
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Dry-run a program against its stock: faults, collisions, extents and time
    Check {
        #[command(flatten)]
        job: Job,
        /// Write the report as JSON
        #[arg(long)]
        json: bool,
        /// Go on past faults, and list every refused line and absent subprogram by cause
        #[arg(long)]
        keep_going: bool,
    },
    /// Show the call tree: arguments, levels, variable writes and blocks
    Trace {
        #[command(flatten)]
        job: Job,
        /// Write the tree as JSON
        #[arg(long)]
        json: bool,
    },
    /// Rewrite a program of library calls in another dialect
    Convert {
        #[command(flatten)]
        job: Job,
        /// The dialect to write
        #[arg(long, value_parser = named(&Dialect::ALL, Dialect::name))]
        to: Dialect,
        /// Write here instead of to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Show the part and its paths as an offline page (.html), a plot (.svg) or a solid (.stl)
    View {
        #[command(flatten)]
        job: Job,
        /// The file to write
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
    },
    /// List the library, or explain one cycle
    Cycles {
        /// A name or a P number
        name: Option<String>,
    },
    /// List the catalogue of tools, or explain a code
    Tools {
        /// A tool's code, such as PCLNR2525M12 CNMG120408, or words to look for
        words: Vec<String>,
    },
    /// Type lines and see their blocks
    Repl {
        #[command(flatten)]
        setup: Setup,
        /// The format of the blocks
        #[arg(long, default_value = "linuxcnc", value_parser = named(&Format::ALL, Format::name))]
        post: Format,
    },
    /// Stream a program to a board, or store it there
    Send(commands::send::Send),
    /// Write a program so that it passes through another G-code sender unharmed
    Escape {
        /// The program
        file: PathBuf,
        /// Detected from the text when absent
        #[arg(long, value_parser = named(&Dialect::ALL, Dialect::name))]
        dialect: Option<Dialect>,
        /// Write here instead of to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Write the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Cli {
    pub fn execute(self) -> Result<Status> {
        match self.command {
            Command::Run {
                job,
                output: Some(path),
                ..
            } if commands::view::is_picture(&path) => commands::view::run(&job, &path),
            Command::Run {
                job,
                post: Product::Steps,
                spindle_sag,
                output,
            } => commands::steps::run(&job, spindle_sag.unwrap_or(0.0), output.as_deref()),
            Command::Run {
                job,
                post: Product::Text(format),
                spindle_sag,
                output,
            } => {
                ensure!(spindle_sag.is_none(), "--spindle-sag needs --post steps");
                commands::run::run(&job, format, output.as_deref())
            }
            Command::Check {
                job,
                json,
                keep_going: true,
            } => commands::refusals::run(&job, json),
            Command::Check { job, json, .. } => commands::check::run(&job, json),
            Command::Trace { job, json } => commands::trace::run(&job, json),
            Command::Convert { job, to, output } => {
                commands::convert::run(&job, to, output.as_deref())
            }
            Command::View { job, output } => commands::view::run(&job, &output),
            Command::Cycles { name } => commands::cycles::run(name.as_deref()),
            Command::Tools { words } => commands::tools::run(&words),
            Command::Repl { setup, post } => commands::repl::run(&setup, post),
            Command::Edit(edit) => edit.run(),
            Command::Send(send) => send.run(),
            Command::Escape {
                file,
                dialect,
                output,
            } => commands::escape::run(&file, dialect, output.as_deref()),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "turnmill", &mut script);
                crate::output::write(None, &script).map(|()| Status::Done)
            }
        }
    }
}
