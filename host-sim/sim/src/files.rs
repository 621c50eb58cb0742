//! Program files as a [`Source`]. They are read in pieces, so a long program takes no more memory
//! than a short one.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1251};
use encoding_rs_io::DecodeReaderBytesBuilder;
use turnmill::{Dialect, FileId, Place, ReadError, Source};

const EXTENSIONS: [&str; 12] = [
    "", "nc", "spf", "mpf", "axioma", "c", "txt", "tap", "cnc", "ngc", "sub", "eia",
];
/// A line in a message is cut off here.
const SHOWN_BYTES: u64 = 600;

trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

struct Entry {
    name: String,
    path: Option<PathBuf>,
    reader: BufReader<Box<dyn Seekable>>,
    position: u64,
    dialect: Option<Dialect>,
}

/// The main text, and those that it has called.
#[derive(Default)]
pub struct Files {
    entries: Vec<Entry>,
    folders: Vec<PathBuf>,
    /// Texts in memory that can be called as the files of a folder are.
    shelf: Vec<(String, Vec<u8>)>,
    /// The bytes of the main text that hold the chosen program.
    chosen: Option<Range<u64>>,
}

/// Text for people: UTF-8, or else CP1251.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        // Cut off in the middle of a character.
        Err(error) if error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii() => {
            String::from_utf8_lossy(bytes)
        }
        Err(_) => WINDOWS_1251.decode_without_bom_handling(bytes).0,
    }
}

/// The folder that a file lies in, which for a bare name is the current one.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// The encoding of a text that starts so, if it is UTF-16.
pub fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros_at = |parity: usize| {
        start.len() >= 4
            && start
                .iter()
                .take(8)
                .enumerate()
                .all(|(index, byte)| (*byte == 0) == (index % 2 == parity))
    };
    match start {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ => [(1, UTF_16LE), (0, UTF_16BE)]
            .into_iter()
            .find(|(parity, _)| zeros_at(*parity))
            .map(|(_, encoding)| encoding),
    }
}

fn spooled(mut stream: impl Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(
        &mut stream.by_ref().take(u64::from(u32::MAX) + 1),
        &mut file,
    )?;
    file.rewind().map(|()| file)
}

/// The file as bytes that the runtime reads: UTF-16 becomes UTF-8.
fn narrowed(mut file: File) -> Result<File> {
    ensure!(!file.metadata()?.is_dir(), "it is a folder");
    if !file.metadata()?.is_file() {
        file = spooled(file)?;
    }
    ensure!(
        file.metadata()?.len() <= u32::MAX.into(),
        "it is larger than 4 GiB"
    );
    let mut start = Vec::new();
    file.by_ref().take(8).read_to_end(&mut start)?;
    file.rewind()?;
    Ok(match utf16(&start) {
        Some(encoding) => spooled(
            DecodeReaderBytesBuilder::new()
                .encoding(Some(encoding))
                .strip_bom(true)
                .build(file),
        )?,
        None => file,
    })
}

impl Files {
    /// None or `-` is standard input.
    pub fn open_main(path: Option<&Path>) -> Result<Self> {
        let mut files = Self::default();
        match path.filter(|path| *path != Path::new("-")) {
            Some(path) => {
                files
                    .add_file(path)
                    .with_context(|| format!("cannot read {}", path.display()))?;
                files.folders.push(folder_of(path).to_owned());
            }
            None => {
                _ = files.add(
                    "<stdin>",
                    None,
                    Box::new(narrowed(spooled(io::stdin().lock())?)?),
                )
            }
        }
        Ok(files)
    }

    pub fn of_text(name: &str, text: impl Into<Vec<u8>>) -> Self {
        let mut files = Self::default();
        files.add_text(name, text);
        files
    }

    pub fn add_library(&mut self, folder: &Path) -> Result<()> {
        ensure!(folder.is_dir(), "{} is no folder", folder.display());
        self.folders.push(folder.to_owned());
        Ok(())
    }

    /// Lets programs call a text by its file's name, where there is no folder.
    pub fn shelve(&mut self, name: &str, text: impl Into<Vec<u8>>) {
        self.shelf.push((name.to_owned(), text.into()));
    }

    fn take_from_shelf(&mut self, called: &str) -> Option<FileId> {
        let ranked = self
            .shelf
            .iter()
            .filter_map(|text| Some((rank(Path::new(&text.0), called)?, text)));
        let (name, text) = ranked.min()?.1.clone();
        let known = self.ids().skip(1).find(|file| self.name(*file) == name);
        known.or_else(|| Some(self.add_text(&name, text)))
    }

    pub fn add_text(&mut self, name: &str, text: impl Into<Vec<u8>>) -> FileId {
        self.add(name, None, Box::new(Cursor::new(text.into())))
    }

    pub fn replace_main(&mut self, text: impl Into<Vec<u8>>) {
        if let Some(main) = self.entries.first_mut() {
            main.reader = BufReader::new(Box::new(Cursor::new(text.into())));
            main.position = 0;
        }
    }

    fn add(&mut self, name: &str, path: Option<PathBuf>, text: Box<dyn Seekable>) -> FileId {
        let extension = Path::new(name)
            .extension()
            .map(|extension| extension.to_ascii_lowercase());
        // Only a called file's name is trusted: the main program's dialect is its text's.
        let dialect = extension
            .filter(|extension| extension == "spf" && !self.entries.is_empty())
            .map(|_| Dialect::Siemens);
        self.entries.push(Entry {
            name: name.to_owned(),
            path,
            reader: BufReader::with_capacity(1 << 16, text),
            position: 0,
            dialect,
        });
        FileId(self.entries.len() as u16 - 1)
    }

    fn add_file(&mut self, path: &Path) -> Result<FileId> {
        let real = fs::canonicalize(path).ok();
        if let Some(known) = self
            .entries
            .iter()
            .position(|entry| entry.path.is_some() && entry.path == real)
        {
            return Ok(FileId(known as u16));
        }
        Ok(self.add(
            &path.display().to_string(),
            real,
            Box::new(narrowed(File::open(path)?)?),
        ))
    }

    pub fn name(&self, file: FileId) -> &str {
        self.entries
            .get(usize::from(file.0))
            .map_or("?", |entry| &entry.name)
    }

    /// Every file that has been opened.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.entries
            .iter()
            .filter_map(|entry| entry.path.as_deref())
    }

    /// Every text that has been opened.
    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.entries.len() as u16).map(FileId)
    }

    fn seek(&mut self, file: FileId, offset: u64) -> io::Result<&mut Entry> {
        let entry = self
            .entries
            .get_mut(usize::from(file.0))
            .ok_or(io::ErrorKind::NotFound)?;
        if entry.position == u64::MAX {
            entry.reader.seek(SeekFrom::Start(offset))?;
        } else {
            entry
                .reader
                .seek_relative(offset as i64 - entry.position as i64)?;
        }
        // Unknown until the caller says how far it has read.
        entry.position = u64::MAX;
        Ok(entry)
    }

    pub fn bytes(&mut self, file: FileId) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.seek(file, 0)?
            .reader
            .read_to_end(&mut bytes)
            .map(|_| bytes)
    }

    /// The text's lines, numbered as the runtime numbers them.
    pub fn lines(&mut self, file: FileId) -> io::Result<Vec<String>> {
        let bytes = self.bytes(file)?;
        Ok(split_lines(&bytes)
            .map(|line| decode(line).replace(['\0', '\u{1a}', '\u{feff}'], ""))
            .collect())
    }

    /// Gives the main text, or the program chosen in it, in pieces of whole lines, with LF for each
    /// CR, until `visit` finds something.
    pub fn find_map<T>(
        &mut self,
        mut visit: impl FnMut(&[u8]) -> Option<T>,
    ) -> io::Result<Option<T>> {
        let Range { start, end } = self.chosen.clone().unwrap_or(0..u64::MAX);
        let mut reader = (&mut self.seek(FileId::MAIN, start)?.reader).take(end - start);
        let mut piece = Vec::new();
        loop {
            piece.clear();
            reader.by_ref().take(1 << 16).read_to_end(&mut piece)?;
            for byte in reader.by_ref().bytes().take(1 << 10) {
                piece.push(byte?);
                if let [.., b'\n' | b'\r'] = piece[..] {
                    break;
                }
            }
            piece
                .iter_mut()
                .for_each(|byte| *byte = if *byte == b'\r' { b'\n' } else { *byte });
            match visit(&piece) {
                None if !piece.is_empty() => {}
                found => return Ok(found),
            }
        }
    }

    /// Chooses the program of this name or number in the main text, and gives the line that heads it.
    pub fn choose_program(&mut self, name: &str) -> io::Result<Option<Place>> {
        let bytes = self.bytes(FileId::MAIN)?;
        let wanted = name.trim_matches(['<', '>']);
        let mut heads = (1..).zip(split_lines(&bytes)).filter_map(|(number, line)| {
            let offset = line.as_ptr().addr() - bytes.as_ptr().addr();
            let place = Place::line_start(FileId::MAIN, offset as u32, number);
            Some((program_name(&decode(line))?.to_owned(), place))
        });
        let is_wanted =
            |own: &str| own.eq_ignore_ascii_case(wanted) || turnmill::answers_to(own, wanted);
        let start = heads
            .find(|(own, _)| is_wanted(own))
            .map(|(_, place)| place);
        let end = heads
            .next()
            .map_or(u64::MAX, |(_, next)| next.offset.into());
        self.chosen = start.map(|start| start.offset.into()..end);
        Ok(start)
    }

    /// The line of a place, and where in it the place lies, in bytes.
    pub fn line_at(&mut self, place: Place) -> (String, usize) {
        let before = u64::from(place.column.saturating_sub(1)).min(SHOWN_BYTES);
        let mut bytes = Vec::new();
        if let Ok(entry) = self.seek(place.file, u64::from(place.offset).saturating_sub(before)) {
            entry
                .reader
                .by_ref()
                .take(before + SHOWN_BYTES)
                .read_to_end(&mut bytes)
                .ok();
        }
        let line = split_lines(&bytes).next().unwrap_or_default();
        let head = line.get(..before as usize).unwrap_or(line);
        let clean = |text: &str| text.replace(['\0', '\u{feff}', '\u{1a}'], "");
        let text = decode(line);
        let utf8 = std::str::from_utf8(line).is_ok();
        let head = if utf8 {
            String::from_utf8_lossy(head)
        } else {
            text.chars().take(head.len()).collect()
        };
        (clean(&text), clean(&head).len())
    }

    /// A plain file in `folder` for a called name; never one that a path or a link leads out to.
    fn look_in(folder: &Path, name: &str) -> Option<PathBuf> {
        let wanted = PathBuf::from(name.replace('\\', "/"));
        wanted
            .components()
            .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
            .then_some(())?;
        let home = fs::canonicalize(folder).ok()?;
        let file_name = wanted.file_name()?.to_str()?;
        let listing = fs::read_dir(folder.join(wanted.parent()?))
            .ok()?
            .flatten()
            .map(|entry| entry.path());
        let ranked = listing.filter_map(|path| Some((rank(&path, file_name)?, path)));
        ranked
            .filter(|(_, path)| {
                fs::canonicalize(path).is_ok_and(|real| real.starts_with(&home) && real.is_file())
            })
            .min()
            .map(|(_, path)| path)
    }
}

/// The name or number of the program that a line heads.
fn program_name(line: &str) -> Option<&str> {
    let line = line.trim_start_matches(['\u{feff}', '\0', ' ', '\t']);
    let name = match line.split_at_checked(1)? {
        ("<", rest) => rest.split('>').next(),
        ("O" | "o" | ":", rest) => rest.split(|c: char| !c.is_ascii_digit()).next(),
        _ => None,
    };
    name.filter(|name| !name.is_empty())
}

/// How well a file's name matches a called one; lower is better.
fn rank(path: &Path, name: &str) -> Option<usize> {
    if path.file_name()?.eq_ignore_ascii_case(name) {
        return Some(0);
    }
    let stem = path.file_stem()?.to_str()?;
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS
        .iter()
        .position(|known| extension.eq_ignore_ascii_case(known))
        .filter(|_| turnmill::answers_to(stem, name))
}

/// A line break is LF with any CRs round it, or one CR alone.
pub fn split_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let end = rest
            .iter()
            .position(|byte| matches!(byte, b'\n' | b'\r'))
            .unwrap_or(rest.len());
        let (line, after) = (!rest.is_empty()).then(|| rest.split_at(end))?;
        rest = &after[turnmill::line_break(after)..];
        Some(line)
    })
}

impl Source for Files {
    fn read(&mut self, file: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError> {
        let entry = self.seek(file, offset.into()).map_err(|_| ReadError)?;
        let mut filled = 0;
        while filled < buffer.len() {
            match entry
                .reader
                .read(&mut buffer[filled..])
                .map_err(|_| ReadError)?
            {
                0 => break,
                count => filled += count,
            }
        }
        entry.position = u64::from(offset) + filled as u64;
        Ok(filled)
    }

    fn open(&mut self, name: &str) -> Option<FileId> {
        let mut folders = self.folders.iter();
        match folders.find_map(|folder| Self::look_in(folder, name)) {
            Some(path) => self.add_file(&path).ok(),
            None => self.take_from_shelf(name),
        }
    }

    fn dialect(&self, file: FileId) -> Option<Dialect> {
        self.entries.get(usize::from(file.0))?.dialect
    }
}
