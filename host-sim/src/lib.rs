//! The `turnmill` command, on top of the library `turnmill-sim`.
//!
//! Each layer knows only those below it: [`cli`] picks one of the [`commands`], which opens a
//! [`session`] from its options, which sets up the library's bench. Files that are written are
//! replaced whole or not at all.

pub mod cli;
pub mod commands;
mod connection;
mod editor;
pub mod link;
mod options;
mod output;
mod page;
mod probe_options;
mod progress;
pub mod session;
mod set_ups;
mod state;
mod wire;

pub use turnmill_sim::{files, inference, machine_file};

/// The library's simulation, with the options for its probe.
pub mod sim {
    pub use turnmill_sim::sim::*;

    pub mod probe {
        pub use turnmill_sim::sim::probe::*;

        pub use crate::probe_options::ProbeOptions;
    }
}

pub use cli::Cli;

/// How a command ended, short of wrong usage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done,
    /// A fault in the program, or a collision.
    Faulty,
}

impl From<Status> for std::process::ExitCode {
    fn from(status: Status) -> Self {
        Self::from(u8::from(status == Status::Faulty))
    }
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>())
        .any(|io| io.kind() == std::io::ErrorKind::BrokenPipe)
}
