//! Tells a line's comments from its code, and writes text as a comment.

use std::ops::Range;

use turnmill::{Dialect, ends_its_block};

use crate::files::split_lines;

/// Takes the lines of one text in order, as a comment may span several.
pub struct Scanner {
    dialect: Dialect,
    semicolon_comments: bool,
    in_c_comment: bool,
}

struct Comment {
    whole: Range<usize>,
    text: Range<usize>,
}

pub struct Split<'a> {
    line: &'a str,
    comments: Vec<Comment>,
}

impl Scanner {
    pub fn new(dialect: Dialect, text: &[u8]) -> Self {
        let has_open_block = || split_lines(text).any(|line| ends_its_block(line) == Some(false));
        Self {
            dialect,
            semicolon_comments: dialect == Dialect::Siemens
                || dialect == Dialect::Fanuc && has_open_block(),
            in_c_comment: false,
        }
    }

    /// Whether the last line has left a comment open.
    pub fn is_in_comment(&self) -> bool {
        self.in_c_comment
    }

    pub fn split<'a>(&mut self, line: &'a str) -> Split<'a> {
        let is_all_comment = self.dialect == Dialect::Fanuc && line.trim_start().starts_with(';');
        let mut comments = Vec::new();
        let mut at = 0;
        while let Some(next) = line[at..].chars().next() {
            let rest = &line[at..];
            // The opener's length, where the closer is, and its length.
            let (open, end, close) = match (self.dialect, next) {
                _ if self.in_c_comment => (0, self.c_comment_end(rest, 0), 2),
                (Dialect::Axioma, '/') if rest.starts_with("/*") => {
                    (2, self.c_comment_end(rest, 2), 2)
                }
                (Dialect::Axioma, '/') if rest.starts_with("//") => (2, None, 0),
                (_, ';') if self.semicolon_comments || is_all_comment => (1, None, 0),
                (Dialect::Fanuc, '(') => (1, closing_bracket(rest), 1),
                (Dialect::Siemens | Dialect::Axioma, '"') => {
                    at += rest[1..].find('"').map_or(1, |length| length + 2);
                    continue;
                }
                _ => {
                    at += next.len_utf8();
                    continue;
                }
            };
            let after = end.map_or(line.len(), |end| at + end + close);
            comments.push(Comment {
                whole: at..after,
                text: at + open..end.map_or(line.len(), |end| at + end),
            });
            at = after;
        }
        Split { line, comments }
    }

    fn c_comment_end(&mut self, rest: &str, from: usize) -> Option<usize> {
        let end = rest[from..].find("*/").map(|end| from + end);
        self.in_c_comment = end.is_none();
        end
    }
}

impl<'a> Split<'a> {
    /// The line without its comments.
    pub fn code(&self) -> String {
        self.replacing(|_| 0)
    }

    /// The line with spaces for its comments, so that the code stays in its place.
    pub fn masked(&self) -> String {
        self.replacing(|length| length)
    }

    fn replacing(&self, spaces: fn(usize) -> usize) -> String {
        let mut code = self.line.to_owned();
        for Comment { whole, .. } in self.comments.iter().rev() {
            code.replace_range(whole.clone(), &" ".repeat(spaces(whole.len())));
        }
        code
    }

    /// The texts of those that have any.
    pub fn comments(&self) -> impl Iterator<Item = &'a str> {
        let texts = self
            .comments
            .iter()
            .map(|comment| self.line[comment.text.clone()].trim());
        texts.filter(|text| !text.is_empty())
    }
}

fn closing_bracket(comment: &str) -> Option<usize> {
    let mut depth = 0;
    let balanced = comment.find(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    });
    balanced.or_else(|| comment.find(')'))
}

/// A comment of one line, from which nothing in `text` can break out.
pub fn written(text: &str, dialect: Dialect) -> String {
    let text = text.replace(|letter: char| letter.is_control() && letter != '\t', " ");
    match dialect {
        Dialect::Fanuc => format!("({})", text.replace('(', "[").replace(')', "]")),
        Dialect::Siemens => format!("; {text}"),
        _ => format!("// {text}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_keeps_its_place() {
        for (dialect, line, masked, comment) in [
            (Dialect::Fanuc, "(a(b)) X1", "       X1", "a(b)"),
            (Dialect::Siemens, "MSG(\"a;b\");я", "MSG(\"a;b\")   ", "я"),
            (Dialect::Axioma, "f(/*c*/1);", "f(     1);", "c"),
        ] {
            let split = Scanner::new(dialect, line.as_bytes()).split(line);
            assert_eq!(split.masked(), masked);
            assert_eq!(split.comments().collect::<Vec<_>>(), [comment]);
        }
    }

    #[test]
    fn written_text_holds_no_code() {
        for dialect in Dialect::ALL {
            let line = written("a) M3 (\r\nM4 */ M5", dialect);
            assert_eq!(split_lines(line.as_bytes()).count(), 1);
            assert_eq!(Scanner::new(dialect, b"").split(&line).code(), "");
        }
    }
}
