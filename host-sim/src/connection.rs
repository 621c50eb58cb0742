//! Opens the way to a board: a serial port, or the pipes of a command.

use std::io::{self, Read};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Weak};
use std::time::Duration;

use anyhow::{Context, Result};

use crate::link::Board;

/// Ends when nobody listens any more, so that the thread which reads a port gives it back.
struct WhileWanted<R>(R, Weak<()>);

impl<R: Read> Read for WhileWanted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.strong_count() == 0 {
            Ok(0)
        } else {
            self.0.read(buffer)
        }
    }
}

/// `port` is a serial port, or `exec:COMMAND`.
pub fn with_board<T>(port: &str, work: impl FnOnce(&mut Board) -> Result<T>) -> Result<T> {
    let wanted = Arc::new(());
    let (mut board, child) =
        connect(port, &wanted).with_context(|| format!("cannot open {port}"))?;
    let result = work(&mut board);
    drop(board);
    child.map(|mut child| child.wait()).transpose()?;
    result
}

fn connect(port: &str, wanted: &Arc<()>) -> Result<(Board, Option<Child>)> {
    let Some(command) = port.strip_prefix("exec:") else {
        let port = serialport::new(port, 115_200)
            .timeout(Duration::from_secs(1))
            .open()?;
        port.clear(serialport::ClearBuffer::Input)?;
        let reader = WhileWanted(port.try_clone()?, Arc::downgrade(wanted));
        return Ok((Board::new(reader, port), None));
    };
    let mut words = command.split_whitespace();
    let mut command = Command::new(words.next().context("no command")?);
    // Ctrl-C must leave it alive to hear the stop.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command
        .args(words)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (output, input) = child
        .stdout
        .take()
        .zip(child.stdin.take())
        .context("no pipes")?;
    let mut board = Board::new(output, input);
    // The command may have to build the firmware first.
    board.await_start()?;
    Ok((board, Some(child)))
}
