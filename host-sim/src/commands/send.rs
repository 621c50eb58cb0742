//! `turnmill send`.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::{ArgGroup, Args};
use turnmill::{Control, Dialect, FileId, Machine};
use turnmill_sim::files::Files;
use turnmill_sim::machine_file::MachineFile;

use crate::link::{Board, Refused};
use crate::{Status, connection, output};

/// Ctrl-C, a kill and a closed terminal stop the machine before they end the command.
const ENDING_SIGNALS: &[i32] = &[
    signal_hook::consts::SIGINT,
    signal_hook::consts::SIGTERM,
    #[cfg(unix)]
    signal_hook::consts::SIGHUP,
];

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("work").required(true).multiple(true).args(["file", "setup", "control", "list", "delete", "unlock", "home"]))]
pub struct Send {
    /// The program to stream or store
    file: Option<PathBuf>,
    /// A serial port, or exec:COMMAND for a board behind a command, such as "exec:firmware/emulate
    /// --serial"
    #[arg(long)]
    port: String,
    /// Store the program under its file's name instead of streaming it
    #[arg(long, requires = "file")]
    upload: bool,
    /// Store it, let the board dry-run it, and run it
    #[arg(long, requires = "file")]
    run: bool,
    /// Detected from the text when absent
    #[arg(long, value_parser = crate::options::named(&Dialect::ALL, Dialect::name))]
    dialect: Option<Dialect>,
    /// First set the board to read programs as this control does; it keeps the setting
    #[arg(long, conflicts_with = "dialect", value_parser = crate::options::named(Control::ALL, Control::name))]
    control: Option<Control>,
    /// First give the board this machine's settings and offsets: lathe, mill or a TOML file
    #[arg(long, value_name = "MACHINE")]
    setup: Option<String>,
    /// First clear an alarm
    #[arg(long)]
    unlock: bool,
    /// Home the machine, after any set-up and before any program
    #[arg(long)]
    home: bool,
    /// Delete a stored program
    #[arg(long, value_name = "NAME")]
    delete: Option<String>,
    /// List the stored programs
    #[arg(long)]
    list: bool,
}

impl Send {
    pub fn run(self) -> Result<Status> {
        let machine = self.setup.as_deref().map(MachineFile::named).transpose()?;
        let text = self
            .file
            .as_deref()
            .map(|file| anyhow::Ok(Files::open_main(Some(file))?.bytes(FileId::MAIN)?))
            .transpose()?;
        let result = connection::with_board(&self.port, |board| {
            for &signal in ENDING_SIGNALS {
                signal_hook::flag::register(signal, Arc::clone(&board.interrupt))?;
            }
            self.work(board, machine.as_ref(), text.as_deref())
        });
        match result {
            Err(error) if error.is::<Refused>() => {
                anstream::eprintln!("error: {error:#}");
                Ok(Status::Faulty)
            }
            other => other.map(|()| Status::Done),
        }
    }

    fn work(
        &self,
        board: &mut Board,
        machine: Option<&MachineFile>,
        text: Option<&[u8]>,
    ) -> Result<()> {
        board.synchronise()?;
        if self.unlock {
            board.command("$X")?;
        }
        if let Some(machine) = machine {
            board.set_up(&machine.description)?;
            if let Some(drive) = &machine.drive
                && !board.set_up_drive(drive)?
            {
                output::note("this board stands before a controller, so [drive] is not sent");
            }
        }
        if self.home {
            board.command("$H")?;
        }
        if let Some((control, setting)) = self.control.zip(
            turnmill::SETTINGS
                .iter()
                .find(|setting| setting.name == "control"),
        ) {
            let mut machine = Machine::mill();
            machine.readings.set_control(Some(control));
            board.command(&format!("${}={}", setting.number, setting.get(&machine)))?;
        }
        let dialect = self.dialect.or(self.control.map(Control::dialect));
        if let Some(name) = &self.delete {
            board.command(&format!("$F-{}", Board::stored_name(name)))?;
        }
        if let Some((file, text)) = self.file.as_ref().zip(text) {
            let name = Board::stored_name(&file.to_string_lossy());
            if self.upload || self.run {
                board.upload(&name, text)?
            } else {
                let result = board.stream(text, dialect);
                if result.as_ref().is_err_and(anyhow::Error::is::<Refused>) {
                    board.wind_down()?;
                }
                result.context(file.display().to_string())?
            }
            if self.run {
                board.command(&format!("$D={}", dialect.map_or("", Dialect::name)))?;
                board.run_stored(&name)?;
            }
        }
        if self.list {
            output::write(None, (board.command("$F")?.join("\n") + "\n").as_bytes())
        } else {
            Ok(())
        }
    }
}
