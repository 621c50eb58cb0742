//! The runtime's way in: program text that it can seek in.

use crate::dialect::Dialect;

/// One text of a [`Source`]. The source chooses the numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FileId(pub u16);

impl FileId {
    /// The text that a run starts in.
    pub const MAIN: Self = Self(0);
}

/// The storage failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the program cannot be read")]
pub struct ReadError;

/// Program text in flash, on a card or in files. A `&str` or `&[u8]` is a source of one text.
pub trait Source {
    /// Fills `buffer` from `offset` on and returns the count, which is short only at the end of the
    /// text.
    fn read(&mut self, file: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError>;

    /// Finds the text that holds a called program, such as `O100` or `STEP`, or an included file.
    fn open(&mut self, _name: &str) -> Option<FileId> {
        None
    }

    /// The text's dialect, if it is known; otherwise the runtime detects it.
    fn dialect(&self, _file: FileId) -> Option<Dialect> {
        None
    }
}

impl Source for &[u8] {
    fn read(&mut self, _: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError> {
        let rest = self.get(offset as usize..).unwrap_or_default();
        let count = rest.len().min(buffer.len());
        if let (Some(to), Some(from)) = (buffer.get_mut(..count), rest.get(..count)) {
            to.copy_from_slice(from);
        }
        Ok(count)
    }
}

impl Source for &str {
    fn read(&mut self, file: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError> {
        self.as_bytes().read(file, offset, buffer)
    }
}

/// How the main text arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Supply {
    /// All of it, so that its end is the program's.
    Program,
    /// Some lines, after which more may follow.
    Lines,
    /// One line whose neighbours are gone, as on a serial link, so that jumps and contours are
    /// refused.
    Streamed,
}

/// Whether a file's name, less its extension, is the one that a program calls: `O100` is also
/// `o0100` and `100`.
pub fn answers_to(stem: &str, called: &str) -> bool {
    let number = |text: &str| {
        text.strip_prefix(['O', 'o'])
            .unwrap_or(text)
            .parse::<u32>()
            .ok()
    };
    stem.eq_ignore_ascii_case(called)
        || (number(called).is_some() && number(called) == number(stem))
}

/// A place in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// Bytes from the start of the text.
    pub offset: u32,
    /// From 1.
    pub line: u32,
    /// Bytes from the start of the line, from 1.
    pub column: u16,
    /// The text.
    pub file: FileId,
}

impl Place {
    /// The start of a line.
    pub const fn line_start(file: FileId, offset: u32, line: u32) -> Self {
        Self {
            offset,
            line,
            column: 1,
            file,
        }
    }

    /// The start of a text.
    pub const fn top(file: FileId) -> Self {
        Self::line_start(file, 0, 1)
    }

    /// The start of the next line, this many bytes on.
    pub(crate) fn next_line(self, bytes: usize) -> Self {
        Self::line_start(
            self.file,
            self.offset.saturating_add(bytes as u32),
            self.line.saturating_add(1),
        )
    }

    /// The place after `text`, which starts here and does not end between a CR and its LF.
    pub(crate) fn after(mut self, text: &[u8]) -> Self {
        self.offset = self.offset.saturating_add(text.len() as u32);
        let mut rest = text;
        while let Some(at) = rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')) {
            let from_break = rest.get(at..).unwrap_or_default();
            rest = from_break.get(line_break(from_break)..).unwrap_or_default();
            self.line = self.line.saturating_add(1);
            self.column = 1;
        }
        self.column = self.column.saturating_add(rest.len() as u16);
        self
    }
}

/// The length of the line break that `text` starts with: LF with any CRs round it, or one CR alone.
pub fn line_break(text: &[u8]) -> usize {
    match text {
        [b'\n', b' '..=0xff, ..] => return 1,
        [b'\r', b'\n', b' '..=0xff, ..] => return 2,
        _ => {}
    }
    let returns = |from: usize| {
        text.iter()
            .skip(from)
            .take_while(|byte| **byte == b'\r')
            .count()
    };
    let before = returns(0);
    if text.get(before) == Some(&b'\n') {
        let through = before.saturating_add(1);
        through.saturating_add(returns(through))
    } else {
        before.min(1)
    }
}
