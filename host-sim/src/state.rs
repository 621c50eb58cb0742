//! `--state`: the state file on disk, and the lock by which runs that share it take turns.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use same_file::Handle;
use turnmill::{FileId, Memory};
use turnmill_sim::files::{Files, decode};
use turnmill_sim::state_file::State;

use crate::output::{self, note};

fn unusable(path: &Path) -> String {
    format!("cannot use the state file {}", path.display())
}

/// A file that does not exist yet has no values.
fn read(path: &Path) -> Result<State> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(State::default()),
        Ok(file) if file.is_file() && file.len() == 0 => Ok(State::default()),
        _ => State::parse(&decode(&Files::open_main(Some(path))?.bytes(FileId::MAIN)?)),
    }
}

pub fn load(path: &Path, memory: &mut Memory) -> Result<()> {
    read(path)
        .and_then(|state| state.lay_over(memory))
        .with_context(|| unusable(path))
}

pub fn save(path: &Path, memory: &Memory, baseline: &Memory) -> Result<()> {
    let before = read(path).with_context(|| unusable(path))?;
    output::write(
        Some(path),
        before.updated(memory, baseline).to_json()?.as_bytes(),
    )
}

/// The sole right to change a state file. It locks a file beside it, because saving replaces the
/// file itself.
pub struct Lock {
    path: PathBuf,
    _locked: Handle,
}

impl Lock {
    /// Waits for its turn.
    pub fn take(state: &Path) -> Result<Self> {
        output::ensure_writable(state)
            .and_then(|()| Self::wait(state))
            .with_context(|| unusable(state))
    }

    fn wait(state: &Path) -> Result<Self> {
        let mut name = OsString::from(output::real_path(state));
        name.push(".turnmill-lock");
        let path = PathBuf::from(name);
        let mut announced = false;
        loop {
            let file = File::options().create(true).append(true).open(&path)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::Error(error)) => return Err(error.into()),
                Err(TryLockError::WouldBlock) => {
                    if !announced {
                        note(format!(
                            "waiting for another run that uses {}",
                            state.display()
                        ));
                    }
                    announced = true;
                    file.lock()?;
                }
            }
            // The run before has removed the file that it held, and a lock on that one keeps nobody
            // out.
            let locked = Handle::from_file(file)?;
            if Handle::from_path(&path).is_ok_and(|current| current == locked) {
                return Ok(Self {
                    path,
                    _locked: locked,
                });
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // One that stays behind does no harm: the next run locks it and removes it.
        fs::remove_file(&self.path).ok();
    }
}
