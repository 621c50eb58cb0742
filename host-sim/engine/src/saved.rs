//! A file's bytes as text to edit, and that text as the file's bytes again. A line that has not
//! changed keeps its bytes and its line break.

use std::collections::{HashMap, VecDeque};

use anyhow::{Context, Result, ensure};
use encoding_rs::{UTF_16LE, WINDOWS_1251};
use turnmill_sim::files::{split_lines, utf16};

use crate::words::Words;

const BOM: &[u8] = "\u{feff}".as_bytes();

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Cp1251,
    Utf16 { is_little_endian: bool },
}

struct Line {
    text: String,
    bytes: Vec<u8>,
    line_break: Vec<u8>,
}

pub struct Saved {
    encoding: Encoding,
    has_bom: bool,
    /// Those of UTF-16 are held as UTF-8.
    lines: Vec<Line>,
}

impl Saved {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let wide = utf16(bytes);
        let narrowed = wide.map(|wide| {
            let text = wide.decode_without_bom_handling_and_without_replacement(bytes);
            text.context("the file starts as UTF-16 but is not")
        });
        let narrowed = narrowed.transpose()?;
        let whole = narrowed.as_deref().map_or(bytes, str::as_bytes);
        let body = whole.strip_prefix(BOM).unwrap_or(whole);
        let line = |bytes: &[u8]| {
            let after = &body[bytes.as_ptr().addr() - body.as_ptr().addr() + bytes.len()..];
            Line {
                text: str::from_utf8(bytes).map_or_else(
                    |_| {
                        WINDOWS_1251
                            .decode_without_bom_handling(bytes)
                            .0
                            .into_owned()
                    },
                    str::to_owned,
                ),
                bytes: bytes.to_vec(),
                line_break: after[..turnmill::line_break(after)].to_vec(),
            }
        };
        Ok(Self {
            encoding: match wide {
                Some(wide) => Encoding::Utf16 {
                    is_little_endian: wide == UTF_16LE,
                },
                None if str::from_utf8(body).is_ok() => Encoding::Utf8,
                None => Encoding::Cp1251,
            },
            has_bom: body.len() < whole.len(),
            lines: split_lines(body).map(line).collect(),
        })
    }

    /// With LF for every line break.
    pub fn text(&self) -> String {
        let pieces = self.lines.iter().flat_map(|line| {
            [
                line.text.as_str(),
                if line.line_break.is_empty() { "" } else { "\n" },
            ]
        });
        pieces.collect()
    }

    pub fn rewritten(&self, text: &str, words: &Words) -> Result<Vec<u8>> {
        let mut known = HashMap::<&str, VecDeque<&Line>>::new();
        for line in &self.lines {
            known.entry(&line.text).or_default().push_back(line);
        }
        let usual_break = self
            .lines
            .first()
            .map(|line| &line.line_break[..])
            .filter(|bytes| !bytes.is_empty())
            .unwrap_or(b"\n");
        let mut bytes = if self.has_bom {
            BOM.to_vec()
        } else {
            Vec::new()
        };
        for (number, piece) in (1..).zip(text.split_inclusive('\n')) {
            let text = piece.strip_suffix('\n').unwrap_or(piece);
            let old = known.get_mut(text).and_then(VecDeque::pop_front);
            match old {
                Some(old) => bytes.extend(&old.bytes),
                None if self.encoding == Encoding::Cp1251 => {
                    bytes.extend(in_cp1251(text, number, words)?)
                }
                None => bytes.extend(text.as_bytes()),
            }
            if piece.ends_with('\n') {
                let own = old
                    .map(|old| &old.line_break[..])
                    .filter(|bytes| !bytes.is_empty());
                bytes.extend(own.unwrap_or(usual_break));
            }
        }
        let Encoding::Utf16 { is_little_endian } = self.encoding else {
            return Ok(bytes);
        };
        let order = if is_little_endian {
            u16::to_le_bytes
        } else {
            u16::to_be_bytes
        };
        Ok(String::from_utf8(bytes)?
            .encode_utf16()
            .flat_map(order)
            .collect())
    }
}

fn in_cp1251(text: &str, line: usize, words: &Words) -> Result<Vec<u8>> {
    for letter in text.chars().filter(|letter| !letter.is_ascii()) {
        let (.., is_lacking) = WINDOWS_1251.encode(letter.encode_utf8(&mut [0; 4]));
        ensure!(
            !is_lacking,
            words.filled("problems.encoding", &[("line", &line), ("letter", &letter)])
        );
    }
    Ok(WINDOWS_1251.encode(text).0.into_owned())
}
