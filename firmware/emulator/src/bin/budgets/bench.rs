//! The image that counts instructions and RAM, in QEMU.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use anyhow::{Result, ensure};
use turnmill::Kind;
use turnmill_emulator::{Qemu, build_image};

pub type Figures = HashMap<String, u64>;

pub struct Bench {
    _qemu: Qemu,
    port: BufReader<UnixStream>,
    /// The most instructions between two returns so far, and the program that took them.
    pub longest: (u64, String),
    /// State, future and the peak of the stack.
    pub ram: [u64; 3],
}

impl Bench {
    pub fn boot(features: &str) -> Result<Self> {
        let (qemu, [port, _controller]) = Qemu::boot(&build_image(&["qemu", "bench", features])?)?;
        port.set_read_timeout(Some(Duration::from_secs(30)))?;
        let mut bench = Self {
            _qemu: qemu,
            port: BufReader::new(port),
            longest: (0, String::new()),
            ram: [0; 3],
        };
        bench.line()?;
        Ok(bench)
    }

    /// The instructions for each block that `longer` has more than `shorter`.
    pub fn per_block(
        &mut self,
        name: &str,
        kind: Kind,
        [shorter, longer]: [&str; 2],
    ) -> Result<u64> {
        let (shorter, longer) = (
            self.run(name, kind, shorter, 0)?,
            self.run(name, kind, longer, 0)?,
        );
        Ok((longer["instructions"] - shorter["instructions"])
            / (longer["blocks"] - shorter["blocks"]))
    }

    fn line(&mut self) -> Result<String> {
        let mut line = String::new();
        ensure!(self.port.read_line(&mut line)? > 0, "the image has stopped");
        Ok(line)
    }

    pub fn run(&mut self, name: &str, kind: Kind, program: &str, fault: u64) -> Result<Figures> {
        write!(
            self.port.get_mut(),
            "{}{program}\0",
            if kind == Kind::Lathe { 'L' } else { 'M' }
        )?;
        let figures: Figures = self
            .line()?
            .split_whitespace()
            .filter_map(|field| {
                field
                    .split_once('=')
                    .and_then(|(key, value)| Some((key.to_owned(), value.parse().ok()?)))
            })
            .collect();
        ensure!(
            figures.get("fault") == Some(&fault),
            "{name} ends with fault {:?}, not {fault}",
            figures.get("fault")
        );
        self.longest = self
            .longest
            .clone()
            .max((figures["longest"], name.to_owned()));
        self.ram = self
            .ram
            .max(["state", "future", "stack"].map(|part| figures[part]));
        Ok(figures)
    }
}
