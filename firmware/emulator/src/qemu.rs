//! Builds an image and boots it, with its two serial ports on sockets in a private folder.

use std::io::{ErrorKind, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use crate::ModelController;

/// The arguments are those of `firmware/build`.
pub fn build_image(arguments: &[&str]) -> Result<PathBuf> {
    let mut build = Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("../build"));
    // What the outer cargo sets for its own build must not reach this one.
    for name in [
        "RUSTFLAGS",
        "CARGO_ENCODED_RUSTFLAGS",
        "RUSTC_WORKSPACE_WRAPPER",
        "LD_LIBRARY_PATH",
    ] {
        build.env_remove(name);
    }
    let built = build
        .args(arguments)
        .stdin(Stdio::null())
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run firmware/build")?;
    ensure!(built.status.success(), "the firmware did not build");
    Ok(PathBuf::from(String::from_utf8(built.stdout)?.trim_end()))
}

/// It is stopped when dropped.
pub struct Qemu(Child);

impl Drop for Qemu {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

impl Qemu {
    /// With the sender's port and the controller's.
    pub fn boot(image: &Path) -> Result<(Self, [UnixStream; 2])> {
        let folder = tempfile::tempdir()?;
        let paths = ["sender", "controller"].map(|name| folder.path().join(name));
        let listeners = [
            UnixListener::bind(&paths[0])?,
            UnixListener::bind(&paths[1])?,
        ];
        let mut command = Command::new("qemu-system-arm");
        // Counted instructions make the board's time independent of how busy this computer is.
        command
            .args([
                "-M",
                "netduinoplus2",
                "-display",
                "none",
                "-monitor",
                "none",
                "-icount",
                "shift=0",
                "-kernel",
            ])
            .arg(image);
        for path in &paths {
            command
                .arg("-serial")
                .arg(format!("unix:{}", path.display()));
        }
        let child = command
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .spawn()
            .context("cannot run qemu-system-arm; tests/run installs it")?;
        let mut qemu = Self(child);
        let ports = [qemu.accept(&listeners[0])?, qemu.accept(&listeners[1])?];
        Ok((qemu, ports))
    }

    fn accept(&mut self, listener: &UnixListener) -> Result<UnixStream> {
        listener.set_nonblocking(true)?;
        let deadline = Instant::now() + Duration::from_secs(30);
        while self.0.try_wait()?.is_none() && Instant::now() < deadline {
            match listener.accept() {
                Ok((stream, _)) => return Ok(stream.set_nonblocking(false).map(|()| stream)?),
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    std::thread::sleep(Duration::from_millis(5))
                }
                Err(error) => return Err(error.into()),
            }
        }
        bail!("QEMU did not start")
    }
}

/// The firmware, with a model controller on its motion port.
pub struct Emulator {
    pub sender: UnixStream,
    controller: Arc<Mutex<ModelController>>,
    _qemu: Qemu,
}

impl Emulator {
    /// The controller takes one step each `pace`, or as many as it can with none.
    pub fn start(model: ModelController, pace: Option<Duration>) -> Result<Self> {
        let (qemu, [sender, mut port]) = Qemu::boot(&build_image(&["qemu"])?)?;
        let controller = Arc::new(Mutex::new(model));
        let shared = Arc::clone(&controller);
        port.set_read_timeout(Some(pace.unwrap_or(Duration::from_millis(20))))?;
        std::thread::spawn(move || -> std::io::Result<()> {
            let (mut bytes, mut stepped) = ([0; 4096], Instant::now());
            loop {
                let count = match port.read(&mut bytes) {
                    Ok(0) => return Ok(()),
                    Err(error)
                        if matches!(
                            error.kind(),
                            ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                        ) =>
                    {
                        0
                    }
                    other => other?,
                };
                let Ok(mut model) = shared.lock() else {
                    return Ok(());
                };
                model.receive(&bytes[..count]);
                while pace.is_none_or(|pace| stepped.elapsed() >= pace) && model.step() {
                    stepped = Instant::now();
                }
                let output = std::mem::take(&mut model.output);
                drop(model);
                port.write_all(&output)?;
            }
        });
        Ok(Self {
            sender,
            controller,
            _qemu: qemu,
        })
    }

    pub fn controller(&self) -> MutexGuard<'_, ModelController> {
        self.controller
            .lock()
            .unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}
