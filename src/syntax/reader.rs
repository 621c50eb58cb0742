//! Reads the statement at any place of a source, through a small window.

use super::defines::{Defines, Quote};
use super::lexical::{self, CONTROL_Z};
use super::parsed::Parsed;
use super::parser::{Grammar, Parser};
use super::{Dialect, Shape, Span, Statement, plain};
use crate::error::{Cause, Checked};
use crate::limits::LINE_BYTES;
use crate::source::{FileId, Place, Source, line_break};

/// A line and the longest break after it.
const VIEW: usize = LINE_BYTES + 8;

/// A place to read from, and what the text before it has left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cursor {
    pub place: Place,
    inside: Inside,
    /// All the blocks of its text end with a semicolon.
    pub ends_blocks: bool,
}

impl Cursor {
    /// The start of the same text.
    pub fn top(self) -> Self {
        Self {
            ends_blocks: self.ends_blocks,
            ..Place::top(self.place.file).into()
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Inside {
    Nothing,
    /// A C comment that began earlier.
    Comment,
    /// A line too long for the window. Its tail is never a statement.
    LongLine,
}

impl From<Place> for Cursor {
    fn from(place: Place) -> Self {
        Self {
            place,
            inside: Inside::Nothing,
            ends_blocks: false,
        }
    }
}

/// How far one read goes.
struct Stride {
    bytes: usize,
    inside: Inside,
}

impl Stride {
    /// Over the line that `text` starts with, or as much of it as `text` shows.
    fn over_line(text: &[u8]) -> Self {
        let (rest, line) = lexical::rest_of_line(text).unwrap_or((&[], text));
        match line.len().saturating_add(line_break(rest)) {
            VIEW.. if !line.is_empty() => Self {
                bytes: line.len(),
                inside: Inside::LongLine,
            },
            bytes => Self {
                bytes,
                inside: Inside::Nothing,
            },
        }
    }

    /// To the end of an open C comment, or of its line.
    fn over_comment(text: &[u8]) -> Self {
        let line = lexical::rest_of_line(text).map_or(text, |(_, line)| line);
        match lexical::comment_end(line) {
            Ok((_, comment)) => Self {
                bytes: comment.len(),
                inside: Inside::Nothing,
            },
            Err(_) if line.len() >= VIEW => Self {
                bytes: VIEW,
                inside: Inside::Comment,
            },
            Err(_) => Self {
                inside: Inside::Comment,
                ..Self::over_line(text)
            },
        }
    }
}

struct Window {
    bytes: [u8; 2 * VIEW],
    /// The text and the offset of the first byte; none until a read has succeeded.
    start: Option<(FileId, u32)>,
    length: usize,
}

impl Window {
    /// Up to [`VIEW`] bytes from `place` on; fewer only at the end of the text.
    fn view(&mut self, source: &mut dyn Source, place: Place) -> Checked<&[u8]> {
        let reaches_end = self.length < self.bytes.len();
        let last_start = if reaches_end { self.length } else { VIEW };
        let skip = match self.start {
            Some((file, start))
                if file == place.file
                    && place.offset.wrapping_sub(start) as usize <= last_start =>
            {
                place.offset.wrapping_sub(start) as usize
            }
            _ => {
                self.start = None;
                self.length = source
                    .read(place.file, place.offset, &mut self.bytes)
                    .map_err(|_| Cause::Unreadable)?;
                self.start = Some((place.file, place.offset));
                0
            }
        };
        Ok(self
            .bytes
            .get(skip..self.length.min(skip.saturating_add(VIEW)))
            .unwrap_or_default())
    }
}

/// Holds one parsed statement: the one read last.
pub(crate) struct Reader<'a> {
    source: &'a mut dyn Source,
    statement: Statement,
    window: Window,
    parsed: Parsed,
    defines: Defines,
    grammar: Grammar,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a mut dyn Source, grammar: Grammar) -> Self {
        let window = Window {
            bytes: [0; _],
            start: None,
            length: 0,
        };
        Self {
            source,
            statement: Statement::default(),
            window,
            parsed: Parsed::default(),
            defines: Defines::default(),
            grammar,
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    #[inline(always)]
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    pub fn open(&mut self, name: &str) -> Option<FileId> {
        self.source.open(name)
    }

    /// Opens the text that the statement names.
    pub fn open_named(&mut self, path: Span) -> Option<FileId> {
        self.source
            .open(core::str::from_utf8(self.statement.text(path)).ok()?)
    }

    pub fn declared_dialect(&self, file: FileId) -> Option<Dialect> {
        self.source.dialect(file)
    }

    /// What stands at a column of the statement at `place`.
    pub fn quote(&mut self, place: Place, dialect: Dialect, column: u16) -> Quote<'_> {
        let text = self.window.view(self.source, place).unwrap_or_default();
        if dialect == Dialect::Siemens {
            return self.defines.quote(text, column.into());
        }
        let (before, rest) = text.split_at_checked(column.into()).unwrap_or((&[], text));
        Quote {
            before,
            rest,
            define: None,
        }
    }

    /// Whether the statement at `place` may be so long that parsing it needs a slice of time to
    /// itself.
    pub fn is_long(&mut self, place: Place, dialect: Dialect) -> bool {
        const LONG: usize = 128;
        // A 64-bit computer parses any statement in microseconds.
        if cfg!(target_pointer_width = "64") || self.parsed.holds(place) {
            return false;
        }
        let text = self.window.view(self.source, place).unwrap_or_default();
        text.get(..LONG).is_some_and(|start| match dialect {
            Dialect::Axioma => !start.contains(&b';'),
            _ => matches!(lexical::rest_of_line(start), Ok(([], _))),
        })
    }

    /// The line at `cursor`, unparsed, which is empty for the tail of a long one; none at the end
    /// of the text.
    pub fn line(&mut self, cursor: &mut Cursor) -> Checked<Option<&[u8]>> {
        let text = self.window.view(self.source, cursor.place)?;
        let Stride { bytes, inside } = Stride::over_line(text);
        let shown = if cursor.inside == Inside::LongLine {
            0
        } else {
            bytes
        };
        cursor.place = cursor.place.next_line(bytes);
        cursor.inside = inside;
        Ok(text.get(..shown).filter(|_| bytes > 0))
    }

    /// Moves `cursor` past some of the lines that show no dialect, without counting them, and gives
    /// their bytes.
    pub fn pass_signless_lines(&mut self, cursor: &mut Cursor) -> Checked<u32> {
        // A board has no vector unit, and is quicker line by line.
        if cfg!(target_os = "none") || cursor.inside != Inside::Nothing {
            return Ok(0);
        }
        let bytes = super::signless::lines(self.window.view(self.source, cursor.place)?);
        cursor.place = cursor.place.next_line(bytes);
        Ok(bytes as u32)
    }

    /// Parses the statement at `cursor` and moves the cursor past it, or past its line if it is
    /// refused.
    pub fn read(&mut self, cursor: &mut Cursor, dialect: Dialect) -> Checked {
        let start = *cursor;
        if let Some(after) = self.parsed.recall(start, dialect, &mut self.statement) {
            *cursor = after;
            return Ok(());
        }
        if !self.read_plain(cursor, dialect) {
            self.parse(cursor, dialect)?;
            self.parsed.note(start, *cursor, dialect, &self.statement);
        }
        Ok(())
    }

    fn read_plain(&mut self, cursor: &mut Cursor, dialect: Dialect) -> bool {
        let has_shortcut = match dialect {
            Dialect::Fanuc => cfg!(feature = "fanuc"),
            Dialect::Siemens => cfg!(feature = "siemens") && self.defines.is_empty(),
            Dialect::Axioma => false,
        };
        self.statement.clear();
        if has_shortcut
            && self.grammar.choices.are_built_in()
            && cursor.inside == Inside::Nothing
            && let Ok(text) = self.window.view(self.source, cursor.place)
            && let Some(bytes @ ..VIEW) = plain::read(text, dialect, &mut self.statement)
        {
            cursor.place = cursor.place.next_line(bytes);
            return true;
        }
        false
    }

    /// Takes up the statement's `DEFINE`.
    pub fn define(&mut self, name: Span, text: Span) -> Checked {
        self.parsed.forget();
        self.defines
            .add(self.statement.text(name), self.statement.text(text))
    }

    fn parse(&mut self, cursor: &mut Cursor, dialect: Dialect) -> Checked {
        self.statement.clear();
        let text = match self.window.view(self.source, cursor.place) {
            Ok(text @ [first, ..]) if *first != CONTROL_Z => text,
            other => {
                self.statement.shape = Shape::EndOfText;
                return other.and(Cause::UnclosedText.unless(cursor.inside != Inside::Comment));
            }
        };
        let (mut result, mut stride) = match cursor.inside {
            Inside::LongLine => (Ok(()), Stride::over_line(text)),
            Inside::Comment => (Ok(()), Stride::over_comment(text)),
            Inside::Nothing if dialect == Dialect::Siemens && !self.defines.is_empty() => (
                parse_expanded(text, &self.defines, &mut self.statement),
                Stride::over_line(text),
            ),
            Inside::Nothing => {
                let mut parser = Parser::new(text, dialect, &mut self.statement);
                parser.grammar = self.grammar;
                // A line that starts with a semicolon is a comment in any text.
                parser.ends_blocks = cursor.ends_blocks
                    && (cursor.place.column > 1 || !text.trim_ascii_start().starts_with(b";"));
                parse_plain(text, parser)
            }
        };
        if cursor.inside != Inside::LongLine
            && (stride.bytes >= VIEW || stride.inside == Inside::LongLine)
        {
            result = Err(Cause::LineTooLong.into());
            stride = match stride.inside {
                // The window may end between the two bytes that close the comment.
                Inside::Comment => Stride {
                    bytes: VIEW - 1,
                    ..stride
                },
                _ => Stride::over_line(text),
            };
        }
        if cursor.place.offset == 0 && matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            result = Err(Cause::Utf16.into());
        }
        if result.is_err() && self.statement.shape == Shape::Empty {
            self.statement.shape = Shape::Plain;
        }
        cursor.inside = stride.inside;
        cursor.place = match text.get(..stride.bytes.max(1)).unwrap_or(text) {
            // Only in C can a statement hold more than one line.
            [.., b'\n' | b'\r'] if dialect != Dialect::Axioma => {
                cursor.place.next_line(stride.bytes)
            }
            read => cursor.place.after(read),
        };
        result
    }
}

#[inline(always)]
fn parse_plain(text: &[u8], mut parser: Parser<'_>) -> (Checked, Stride) {
    let result = parser.statement();
    let mut stride = match result {
        Ok(()) => Stride {
            bytes: parser.consumed(),
            inside: Inside::Nothing,
        },
        Err(_) => Stride::over_line(text),
    };
    if parser.in_comment {
        stride.inside = Inside::Comment;
    }
    (result, stride)
}

/// Kept out of line so that its buffer is on the stack only when a program has a `DEFINE`.
#[inline(never)]
fn parse_expanded(text: &[u8], defines: &Defines, statement: &mut Statement) -> Checked {
    let mut expanded = heapless::Vec::<u8, VIEW>::new();
    defines.expand(text, &mut expanded)?;
    Parser::new(&expanded, Dialect::Siemens, statement).statement()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The line and the block number of each statement that is not empty, and whether it is too
    /// long.
    fn statements(mut text: &str, dialect: Dialect) -> Vec<(u32, Option<u32>, bool)> {
        let mut reader = Reader::new(&mut text, Grammar::PLAIN);
        let mut cursor = Cursor::from(Place::top(FileId::MAIN));
        let mut found = Vec::new();
        loop {
            let line = cursor.place.line;
            let too_long = reader
                .read(&mut cursor, dialect)
                .is_err_and(|refusal| refusal.is(Cause::LineTooLong));
            match reader.statement().shape {
                Shape::EndOfText => return found,
                Shape::Empty => {}
                _ => found.push((line, reader.statement().number, too_long)),
            }
        }
    }

    #[test]
    fn the_tail_of_a_long_line_is_no_statement() {
        let heads = [
            (Dialect::Fanuc, "G0 ("),
            (Dialect::Fanuc, "G0"),
            (Dialect::Siemens, "G0 ;"),
            (Dialect::Axioma, "G0 //"),
        ];
        for (dialect, head) in heads {
            for ending in ["\n", "\r\n", "\r", "\n\r\r"] {
                for width in VIEW - 6..3 * VIEW {
                    let text = format!("N1 {head:width$}N7 Z-50.{ending}N2 X1{ending}");
                    let expected = [(1, Some(1), true), (2, Some(2), false)];
                    assert_eq!(
                        statements(&text, dialect),
                        expected,
                        "{dialect:?} {width} {ending:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_long_c_comment_still_ends_where_it_is_closed() {
        for width in VIEW..3 * VIEW {
            let text = format!("{:width$}*/\nN2 X1\n", "/* N7");
            assert_eq!(
                statements(&text, Dialect::Axioma).last(),
                Some(&(2, Some(2), false)),
                "{width}"
            );
        }
    }

    #[test]
    fn a_line_of_the_full_length_is_read() {
        let text = format!("{:LINE_BYTES$}\r\nN2 X1", "N1 X0");
        assert_eq!(
            statements(&text, Dialect::Fanuc),
            [(1, Some(1), false), (2, Some(2), false)]
        );
    }
}
