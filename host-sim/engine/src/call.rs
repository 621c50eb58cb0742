//! A line that is one call of the library, and where in it each value stands.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use turnmill::{Cycle, Dialect};

use crate::number;

pub fn pattern(source: &str) -> Regex {
    Regex::new(&format!("(?i-u){source}")).expect("the pattern is valid")
}

static NAMED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^\s*(?:/\d?\s*)?(N\d+\s*)?([a-z]+)\s*\("));
static NUMBERED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^\s*(?:/\d?\s*)?(N\s*\d+\s*)?G\s*0*65\s*P\s*(\d+)\.?"));
static ADDRESSED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^\s*([a-z])\s*([-+]?(?:[\d.]+|#\d+|#<\w+>|#?\[))"));

#[derive(Clone, Debug)]
pub struct Call {
    pub cycle: &'static Cycle,
    /// As written; one that is left out is 0.
    pub values: Vec<String>,
    /// An empty one is where an omitted value would go.
    spans: Vec<Range<usize>>,
    block_number: Option<Range<usize>>,
    is_by_address: bool,
}

impl Call {
    /// `code` is the `line` with spaces for its comments.
    pub fn read(line: &str, code: &str, dialect: Dialect) -> Option<Self> {
        let is_by_address = dialect == Dialect::Fanuc;
        let head = if is_by_address {
            NUMBERED.captures(code)?
        } else {
            NAMED.captures(code)?
        };
        let start = head[0].len();
        let (cycle, (spans, end)) = if is_by_address {
            let cycle = Cycle::numbered(head[2].parse().ok()?)?;
            (cycle, addressed(code, start, cycle.arguments.len())?)
        } else {
            let by_axes = code[start..].trim_start().starts_with('"');
            (
                Cycle::named(head[2].as_bytes(), by_axes)?,
                listed(code, start)?,
            )
        };
        let value = |span: &Range<usize>| {
            if span.is_empty() {
                "0"
            } else {
                &line[span.clone()]
            }
            .to_owned()
        };
        let is_whole =
            matches!(code[end..].trim(), "" | ";") && spans.len() == cycle.arguments.len();
        is_whole.then(|| Self {
            cycle,
            values: spans.iter().map(value).collect(),
            spans,
            block_number: head.get(1).map(|found| found.range()),
            is_by_address,
        })
    }

    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.cycle
            .arguments
            .iter()
            .position(|argument| argument.name == name)
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        Some(&self.values[self.index_of(name)?])
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        number::parse(self.value(name)?)
    }

    /// The argument whose value, or whose address, holds this byte of the line.
    pub fn argument_at(&self, at: usize) -> Option<&'static str> {
        let holds = |span: &Range<usize>| {
            !span.is_empty()
                && (span.start - usize::from(self.is_by_address)..span.end).contains(&at)
        };
        Some(self.cycle.arguments[self.spans.iter().position(holds)?].name)
    }

    /// Its `line` with these values, and otherwise as it was.
    pub fn rewritten(&self, line: &str, values: &[String]) -> String {
        let mut changed: Vec<usize> = (0..values.len())
            .filter(|index| values[*index] != self.values[*index])
            .collect();
        changed.sort_by_key(|index| self.spans[*index].start);
        let mut line = line.to_owned();
        for index in changed.into_iter().rev() {
            let span = self.spans[index].clone();
            let address = if self.is_by_address && span.is_empty() {
                format!(" {}", char::from(Cycle::ADDRESSES[index]))
            } else {
                String::new()
            };
            line.replace_range(span, &(address + &values[index]));
        }
        line
    }

    /// Its `line` for a copy, which must not answer to the same jumps.
    pub fn unnumbered(&self, line: &str) -> String {
        let mut line = line.to_owned();
        line.replace_range(self.block_number.clone().unwrap_or(0..0), "");
        line
    }
}

/// The values between the commas, and the end of the list.
fn listed(code: &str, start: usize) -> Option<(Vec<Range<usize>>, usize)> {
    let (mut spans, mut from, mut depth) = (Vec::new(), start, 0);
    for (at, byte) in code.bytes().enumerate().skip(start) {
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' if depth > 0 => depth -= 1,
            b',' | b')' if depth == 0 => {
                let first = at - code[from..at].trim_start().len();
                let span = first..first + code[from..at].trim().len();
                if byte == b',' || !spans.is_empty() || !span.is_empty() {
                    spans.push(span);
                }
                if byte == b')' {
                    return Some((spans, at + 1));
                }
                from = at + 1;
            }
            _ => {}
        }
    }
    None
}

/// The values of the first `count` addresses, and the end of the last word.
fn addressed(code: &str, start: usize, count: usize) -> Option<(Vec<Range<usize>>, usize)> {
    let mut given = vec![None; count];
    let mut end = start;
    while let Some(word) = ADDRESSED.captures(&code[end..]) {
        let letter = word[1].as_bytes()[0].to_ascii_uppercase();
        let from = end + word.get(2)?.start();
        end += word[0].len();
        if word[2].ends_with('[') {
            let mut depth = 1;
            end += 1 + code[end..].find(|next| {
                depth += i32::from(next == '[') - i32::from(next == ']');
                depth == 0
            })?;
        }
        let slot = given.get_mut(
            Cycle::ADDRESSES
                .iter()
                .position(|address| *address == letter)?,
        )?;
        slot.replace(from..end).is_none().then_some(())?;
    }
    let mut before = start;
    let spans = given.into_iter().map(|span: Option<Range<usize>>| {
        let span = span.unwrap_or(before..before);
        before = span.end;
        span
    });
    Some((spans.collect(), end))
}
