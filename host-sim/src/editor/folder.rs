//! The program's folder: all that the editor may list, read or write.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use crc::{CRC_64_XZ, Crc};

use crate::output;

pub const LARGEST_FILE: usize = 16 << 20;

pub struct Folder {
    real: PathBuf,
    /// Two pages must not both find a file unchanged, and then both replace it.
    writing: Mutex<()>,
}

pub enum Written {
    Done,
    Conflict,
}

/// Tells one content from another.
pub fn version(bytes: &[u8]) -> String {
    format!(
        "\"{:x}-{:x}\"",
        bytes.len(),
        Crc::<u64>::new(&CRC_64_XZ).checksum(bytes)
    )
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let real = fs::canonicalize(path)
            .with_context(|| format!("cannot open the folder {}", path.display()))?;
        Ok(Self {
            real,
            writing: Mutex::default(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.real
    }

    /// A plain file here, which need not exist; no hidden one, and none that a link leads out to.
    fn file(&self, name: &str) -> Result<PathBuf> {
        let is_plain = !name.is_empty()
            && !name.starts_with('.')
            && !name.contains(['/', '\\', ':'])
            && !name.contains(char::is_control);
        ensure!(is_plain, "`{name}` is no plain name of a file");
        let path = output::real_path(&self.real.join(name));
        let is_file = fs::symlink_metadata(&path).map_or(true, |found| found.is_file());
        ensure!(
            is_file && path.parent() == Some(&self.real),
            "{name} is no file of this folder"
        );
        Ok(path)
    }

    pub fn names(&self) -> Result<Vec<String>> {
        let names = fs::read_dir(&self.real)?
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        let mut names: Vec<String> = names.filter(|name| self.file(name).is_ok()).collect();
        names.sort();
        Ok(names)
    }

    pub fn read(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let path = self.file(name)?;
        let size = fs::metadata(&path).map_or(0, |found| found.len());
        ensure!(
            size <= LARGEST_FILE as u64,
            "{name} is larger than the editor's {} MiB",
            LARGEST_FILE >> 20
        );
        match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            read => Ok(Some(read.with_context(|| format!("cannot read {name}"))?)),
        }
    }

    /// Replaces a file whole, if it is still of the `expected` version; with none, if it is absent.
    pub fn write(&self, name: &str, bytes: &[u8], expected: Option<&str>) -> Result<Written> {
        ensure!(
            bytes.len() <= LARGEST_FILE,
            "{name} would be larger than the editor's {} MiB",
            LARGEST_FILE >> 20
        );
        let _alone = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        match self.read(name)? {
            Some(old) if old == bytes => {}
            Some(old) if expected != Some(&version(&old)) => return Ok(Written::Conflict),
            _ => output::write(Some(&self.file(name)?), bytes)?,
        }
        Ok(Written::Done)
    }
}
