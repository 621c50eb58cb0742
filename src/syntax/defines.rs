//! Siemens' `DEFINE name AS text`. A line is parsed with its names replaced, so columns count in
//! that longer line.

use super::lexical;
use super::same_name;
use crate::error::{Cause, Checked};
use crate::limits::{DEFINE_BYTES, STATEMENT_STEPS};

/// Each definition as the lengths of its name and its text, and then those.
#[derive(Default)]
pub(super) struct Defines(heapless::Vec<u8, DEFINE_BYTES>);

/// What stands at a column of a statement.
#[derive(Debug, PartialEq)]
pub(crate) struct Quote<'a> {
    /// The program's own text up to there.
    pub before: &'a [u8],
    /// The text from there on.
    pub rest: &'a [u8],
    /// The defined name that `rest` comes from.
    pub define: Option<&'a [u8]>,
}

/// A name, a string or one byte of a line.
struct Piece<'a> {
    written: &'a [u8],
    is_name: bool,
    replacement: Option<&'a [u8]>,
}

impl Defines {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add(&mut self, name: &[u8], text: &[u8]) -> Checked {
        if let Some(old) = self.text_of(name) {
            return Cause::Redeclared.unless(old == text);
        }
        let length = |part: &[u8]| u8::try_from(part.len()).map_err(|_| Cause::OutOfVariables);
        let before = self.0.len();
        for part in [&[length(name)?, length(text)?], name, text] {
            if self.0.extend_from_slice(part).is_err() {
                self.0.truncate(before);
                return Err(Cause::OutOfVariables.into());
            }
        }
        Ok(())
    }

    /// Writes the line that `text` starts with, less its comment, with each defined name replaced.
    pub fn expand(&self, text: &[u8], expanded: &mut heapless::VecView<u8>) -> Checked {
        // Each name is searched for, so their count bounds the time.
        let mut names_left = STATEMENT_STEPS / 2;
        for piece in self.pieces(text) {
            names_left = names_left
                .checked_sub(piece.is_name.into())
                .ok_or(Cause::TooComplex)?;
            let bytes = piece.replacement.unwrap_or(piece.written);
            expanded
                .extend_from_slice(bytes)
                .map_err(|_| Cause::LineTooLong)?;
        }
        Ok(())
    }

    /// Traces a column of the expanded line back to the program's text.
    pub fn quote<'a>(&'a self, text: &'a [u8], column: usize) -> Quote<'a> {
        let mut start = 0usize;
        let mut column = column;
        for piece in self.pieces(text).take_while(|_| !self.is_empty()) {
            let length = piece.replacement.unwrap_or(piece.written).len();
            match (column.checked_sub(length), piece.replacement) {
                (Some(further), _) => column = further,
                (None, None) => break,
                (None, Some(replacement)) => {
                    return Quote {
                        before: text.get(..start).unwrap_or_default(),
                        rest: replacement.get(column..).unwrap_or_default(),
                        define: Some(piece.written),
                    };
                }
            }
            start = start.saturating_add(piece.written.len());
        }
        let (before, rest) = text
            .split_at_checked(start.saturating_add(column))
            .unwrap_or((&[], text));
        Quote {
            before,
            rest,
            define: None,
        }
    }

    fn pieces<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = Piece<'a>> {
        let mut rest = text;
        let mut defining = false;
        core::iter::from_fn(move || {
            rest.first()
                .filter(|first| **first != b';' && !lexical::ends_line(**first))?;
            let name = lexical::name(rest).ok();
            let after = name
                .or_else(|| lexical::string(rest).ok())
                .map_or(rest.get(1..)?, |(after, _)| after);
            let written = lexical::before(rest, after);
            let mut replacement = None;
            if name.is_some() {
                replacement = self.text_of(written).filter(|_| !defining);
                defining = written.eq_ignore_ascii_case(b"DEFINE");
            }
            rest = after;
            Some(Piece {
                written,
                is_name: name.is_some(),
                replacement,
            })
        })
    }

    fn text_of(&self, name: &[u8]) -> Option<&[u8]> {
        let mut definitions = self.0.as_slice();
        loop {
            let [name_length, text_length, rest @ ..] = definitions else {
                return None;
            };
            let (known, rest) = rest.split_at_checked(usize::from(*name_length))?;
            let (text, rest) = rest.split_at_checked(usize::from(*text_length))?;
            if same_name(known, name) {
                return Some(text);
            }
            definitions = rest;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn defines() -> Defines {
        let mut defines = Defines::default();
        defines.add(b"UP", b"G0 Z100 Q5").unwrap();
        defines.add(b"LONGNAME", b"1").unwrap();
        defines
    }

    #[test]
    fn names_are_replaced_outside_strings_and_comments() {
        let mut expanded = heapless::Vec::<u8, 64>::new();
        defines()
            .expand(b"up UPPER \"UP\" X=LONGNAME ;UP\nUP", &mut expanded)
            .unwrap();
        assert_eq!(expanded, b"G0 Z100 Q5 UPPER \"UP\" X=1 ");
    }

    #[test]
    fn a_column_leads_back_to_the_text_or_into_a_definition() {
        let defines = defines();
        let line = b"X=LONGNAME UP W7";
        let column = |token: &str| "X=1 G0 Z100 Q5 W7".find(token).unwrap();
        assert_eq!(
            defines.quote(line, column("Q5")),
            Quote {
                before: b"X=LONGNAME ",
                rest: b"Q5",
                define: Some(b"UP")
            }
        );
        assert_eq!(
            defines.quote(line, column("W7")),
            Quote {
                before: b"X=LONGNAME UP ",
                rest: b"W7",
                define: None
            }
        );
    }

    #[test]
    fn a_name_keeps_its_first_text() {
        assert_eq!(defines().add(b"up", b"G0 Z100 Q5"), Ok(()));
        assert_eq!(defines().add(b"UP", b"G0"), Err(Cause::Redeclared.into()));
    }
}
