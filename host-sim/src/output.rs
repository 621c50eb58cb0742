//! Where results go: standard output, or a file that is replaced only when it is complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;
use turnmill_sim::files::folder_of;

pub struct Destination {
    writer: BufWriter<Box<dyn Write>>,
    replacement: Option<(NamedTempFile, PathBuf)>,
}

impl Destination {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let buffered = |writer: Box<dyn Write>| BufWriter::with_capacity(1 << 16, writer);
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self {
                writer: buffered(Box::new(io::stdout().lock())),
                replacement: None,
            });
        };
        let context = || format!("cannot write {}", path.display());
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe cannot be replaced.
            return Ok(Self {
                writer: buffered(Box::new(File::create(path).with_context(context)?)),
                replacement: None,
            });
        }
        ensure_writable(path).with_context(context)?;
        let target = real_path(path);
        let temporary = tempfile::Builder::new()
            .prefix(".turnmill")
            .make_in(folder_of(&target), |path| File::create_new(path))
            .with_context(context)?;
        if let Some(old) = existing {
            temporary
                .as_file()
                .set_permissions(old.permissions())
                .with_context(context)?;
        }
        Ok(Self {
            writer: buffered(Box::new(temporary.as_file().try_clone()?)),
            replacement: Some((temporary, target)),
        })
    }

    pub fn commit(mut self) -> Result<()> {
        self.writer.flush()?;
        if let Some((temporary, target)) = self.replacement {
            temporary.as_file().sync_all()?;
            temporary
                .persist(&target)
                .with_context(|| format!("cannot replace {}", target.display()))?;
        }
        Ok(())
    }
}

impl Write for Destination {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<()> {
    let mut destination = Destination::open(path)?;
    destination.write_all(bytes)?;
    destination.commit()
}

/// Whether writing here replaces a file, where standard output, a device or a pipe only take the
/// bytes.
pub fn is_replaced(path: &Path) -> bool {
    path != Path::new("-") && fs::metadata(path).map_or(true, |old| old.is_file())
}

/// The one name of a file, which need not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || {
        Some(
            fs::canonicalize(folder_of(path))
                .ok()?
                .join(path.file_name()?),
        )
    };
    fs::canonicalize(path)
        .ok()
        .or_else(in_real_folder)
        .unwrap_or_else(|| path.to_owned())
}

/// Replacing a file needs only the right to its folder, so the file's own protection is checked
/// here.
pub fn ensure_writable(path: &Path) -> Result<()> {
    if let Some(old) = fs::metadata(path).ok().filter(fs::Metadata::is_file) {
        ensure!(!old.permissions().readonly(), "it is read-only");
        File::options().append(true).open(path)?;
    }
    Ok(())
}

pub fn note(text: impl std::fmt::Display) {
    anstream::eprintln!("note: {text}");
}
