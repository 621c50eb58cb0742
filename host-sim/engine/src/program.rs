//! A program's lines, read as rows. Nothing is ever written from the rows, so what they do not
//! understand cannot be lost.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use turnmill::{Dialect, LatheSystem, Machine, Units};
use turnmill_sim::comments::Scanner;
use turnmill_sim::sim::scene::declared_stock;
use turnmill_sim::translation::is_framing;

use crate::call::{Call, pattern};

static END: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(N\s*\d+\s*)?([GM]\d+\s*)*M0*(2|30)(\s*M\d+)*$"));
static UNIT_CODE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"G\s*0*(20|21|700?|710?)(?:$|[\sa-z;])"));
static AXIS_WORD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?:^|[\s\d.])[XYZUW]\s*[-+=#\[\d.]"));

#[derive(Debug)]
pub enum Content {
    /// `%`, a program's number, or the library's `#include`.
    Frame,
    /// Where in its line the stock is written.
    Blank(Range<usize>),
    Call(Call),
    Comment(String),
    Code {
        moves: bool,
    },
    End,
}

#[derive(Debug)]
pub struct Row {
    /// From 0.
    pub lines: Range<usize>,
    pub content: Content,
    pub in_inches: bool,
    /// The comments beside its code.
    pub note: String,
}

impl Row {
    pub fn call(&self) -> Option<&Call> {
        match &self.content {
            Content::Call(call) => Some(call),
            _ => None,
        }
    }

    pub fn calls(&self, name: &str) -> bool {
        self.call().is_some_and(|call| call.cycle.name == name)
    }

    /// Whether it may work with the tool that is loaded.
    pub fn may_cut(&self) -> bool {
        matches!(self.content, Content::Code { .. })
            || self.call().is_some_and(|call| call.cycle.needs_setup())
    }

    /// From 1.
    pub fn line(&self) -> usize {
        self.lines.start + 1
    }
}

pub struct Program {
    /// The last is empty if the text ends with a line break.
    pub lines: Vec<String>,
    pub rows: Vec<Row>,
    pub dialect: Dialect,
    /// The rows between the opening, which ends with WORKSET, and the closing, which ends with M30.
    pub body: Range<usize>,
    starts_in_inches: bool,
}

impl Program {
    pub fn read(text: &str, dialect: Dialect, machine: &Machine) -> Self {
        let lines: Vec<String> = text.split('\n').map(str::to_owned).collect();
        let mut scanner = Scanner::new(dialect, text.as_bytes());
        let starts_in_inches = machine.units == Units::Inches;
        let mut in_inches = starts_in_inches;
        let mut rows = Vec::<Row>::new();
        for (index, line) in text.split_terminator('\n').enumerate() {
            let was_in_comment = scanner.is_in_comment();
            let split = scanner.split(line);
            let (code, comments) = (split.masked(), split.comments().collect::<Vec<_>>());
            let bare =
                code.trim_matches(|next: char| next.is_whitespace() || "\0\u{1a};".contains(next));
            let content = if was_in_comment || scanner.is_in_comment() {
                Content::Code {
                    moves: AXIS_WORD.is_match(bare),
                }
            } else if let Some(span) = declared_stock(line) {
                Content::Blank(span)
            } else if bare.is_empty() {
                match comments[..] {
                    _ if code == line => continue,
                    [] | [_] => Content::Comment(comments.concat()),
                    _ => Content::Code { moves: false },
                }
            } else if let Some(call) = Call::read(line, &code, dialect) {
                Content::Call(call)
            } else if is_framing(bare) {
                Content::Frame
            } else if END.is_match(bare) {
                Content::End
            } else {
                in_inches = unit_set_by(bare, dialect, machine).unwrap_or(in_inches);
                Content::Code {
                    moves: AXIS_WORD.is_match(bare),
                }
            };
            match (rows.last_mut(), content) {
                (
                    Some(Row {
                        lines,
                        content: Content::Code { moves },
                        in_inches: unit,
                        ..
                    }),
                    Content::Code { moves: too },
                ) => {
                    lines.end = index + 1;
                    *moves |= too;
                    *unit = in_inches;
                }
                (_, content) => rows.push(Row {
                    lines: index..index + 1,
                    content,
                    in_inches,
                    note: comments.join(" "),
                }),
            }
        }
        Self {
            body: body_of(&rows),
            lines,
            rows,
            dialect,
            starts_in_inches,
        }
    }

    /// The index of the row that holds a line, counted from 1.
    pub fn row_at(&self, line: usize) -> Option<usize> {
        let index = self.rows.partition_point(|row| row.lines.end < line);
        self.rows
            .get(index)
            .filter(|row| row.line() <= line)
            .map(|_| index)
    }

    /// The line, from 0, that a row put before this one would have.
    pub fn place_before(&self, row: usize) -> usize {
        let end = self.lines.len() - usize::from(self.lines.last().is_some_and(String::is_empty));
        self.rows.get(row).map_or(end, |row| row.lines.start)
    }

    /// The index of the first row that starts at a line, counted from 1, or after it.
    pub fn row_from(&self, line: usize) -> usize {
        self.rows.partition_point(|row| row.line() < line)
    }

    pub fn is_in_inches_before(&self, row: usize) -> bool {
        self.rows[..row]
            .last()
            .map_or(self.starts_in_inches, |row| row.in_inches)
    }

    pub fn blank(&self) -> Option<(&Row, Range<usize>)> {
        self.rows.iter().find_map(|row| match &row.content {
            Content::Blank(span) => Some((row, span.clone())),
            _ => None,
        })
    }

    pub fn can_delete(&self, index: usize) -> bool {
        let row = &self.rows[index];
        let opens = index < self.body.start && row.calls("WORKSET");
        !opens && !matches!(row.content, Content::End | Content::Frame)
    }

    /// The text with `new` lines in place of these.
    pub fn with(&self, old: Range<usize>, new: impl IntoIterator<Item = String>) -> String {
        let mut lines = self.lines.clone();
        lines.splice(old, new);
        lines.join("\n")
    }
}

fn body_of(rows: &[Row]) -> Range<usize> {
    let is_preamble = |row: &&Row| match &row.content {
        Content::Call(call) => call.cycle.name == "MCODES",
        Content::Code { moves } => !moves,
        Content::End => false,
        _ => true,
    };
    let preamble = rows.iter().take_while(is_preamble).count();
    let start = if rows.get(preamble).is_some_and(|row| row.calls("WORKSET")) {
        preamble + 1
    } else {
        rows.iter()
            .take_while(|row| matches!(row.content, Content::Frame | Content::Blank(_)))
            .count()
    };
    let closes = |row: &Row| matches!(row.content, Content::End | Content::Frame);
    let end = rows[start..]
        .iter()
        .position(closes)
        .map_or(rows.len(), |count| start + count);
    start..end - usize::from(end > start && rows[end - 1].calls("TOOLHOME"))
}

/// Whether a block changes to inches or to millimetres.
fn unit_set_by(code: &str, dialect: Dialect, machine: &Machine) -> Option<bool> {
    let is_system_c = machine.is_lathe() && machine.lathe_system == LatheSystem::C;
    let by_seventies = dialect != Dialect::Fanuc || is_system_c;
    let by_twenties = dialect != Dialect::Fanuc || !is_system_c;
    UNIT_CODE
        .captures_iter(code)
        .find_map(|word| match &word[1] {
            "20" | "21" if by_twenties => Some(&word[1] == "20"),
            number if by_seventies && number.starts_with('7') => Some(number.starts_with("70")),
            _ => None,
        })
}
