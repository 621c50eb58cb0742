//! Stores a program on a board and dry-runs it there. The editor never starts a machine.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use turnmill::Dialect;

use crate::connection;
use crate::link::Board;

#[derive(Deserialize)]
pub struct Upload {
    port: String,
    name: String,
    text: String,
    dialect: String,
}

pub struct Boards {
    /// From the command line; the page cannot name a port of its own, which could be a command.
    named: Option<String>,
    in_use: Mutex<()>,
}

impl Boards {
    pub fn new(named: Option<String>) -> Self {
        Self {
            named,
            in_use: Mutex::default(),
        }
    }

    pub fn ports(&self) -> Vec<String> {
        let found = || {
            serialport::available_ports()
                .unwrap_or_default()
                .into_iter()
                .map(|port| port.port_name)
                .collect()
        };
        self.named.clone().map_or_else(found, |named| vec![named])
    }

    /// Gives the name that the program is stored under.
    pub fn dry_run(&self, upload: &Upload) -> Result<String> {
        ensure!(
            self.ports().contains(&upload.port),
            "{} is not one of the ports",
            upload.port
        );
        let dialect = Dialect::ALL
            .into_iter()
            .find(|known| known.name() == upload.dialect)
            .context("no such dialect")?;
        let _alone = self
            .in_use
            .try_lock()
            .ok()
            .context("the board is still busy with the last program")?;
        let name = Board::stored_name(&upload.name);
        connection::with_board(&upload.port, |board| {
            board.synchronise()?;
            board.upload(&name, upload.text.as_bytes())?;
            board.command(&format!("$D={}", dialect.name()))?;
            let dry_run = board.command(&format!("$F^{name}"));
            let released = board.command("$D=");
            dry_run.and(released)
        })?;
        Ok(name)
    }
}
