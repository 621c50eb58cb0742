//! Tells the dialect from the text, a line at a time.

use super::Dialect;
use super::lexical::{self, is_blank, is_name_byte};

const C_KEYWORDS: [&str; 7] = ["void", "int", "long", "double", "float", "bool", "string"];
const SIEMENS_KEYWORDS: [&str; 18] = [
    "DEF", "DEFINE", "PROC", "EXTERN", "GOTOF", "GOTOB", "ENDIF", "ENDFOR", "ENDWHILE", "ENDLOOP",
    "UNTIL", "DIAMON", "DIAMOF", "TRANS", "ROT", "LIMS", "RET", "STOPRE",
];

impl Dialect {
    /// The dialect that a short text shows signs of. Plain G-code shows none.
    pub fn detect(text: &[u8]) -> Option<Self> {
        let mut detector = Detector::default();
        text.split(|byte| matches!(byte, b'\n' | b'\r'))
            .find_map(|line| detector.read(line))
            .or(detector.guess())
    }
}

#[derive(Debug, Default)]
pub(crate) struct Detector {
    hint: Option<Dialect>,
    /// Semicolon comments are common in both dialects, so the words decide between them.
    has_comments: bool,
    has_siemens_word: bool,
    has_fanuc_word: bool,
}

impl Detector {
    /// The dialect that the lines so far lean towards, when none has settled it.
    pub fn guess(&self) -> Option<Dialect> {
        let by_words = if self.has_siemens_word && !self.has_fanuc_word {
            Dialect::Siemens
        } else {
            Dialect::Fanuc
        };
        self.hint.or(self.has_comments.then_some(by_words))
    }

    /// The dialect, if this line settles it.
    pub fn read(&mut self, line: &[u8]) -> Option<Dialect> {
        if is_plain_move(line) {
            return None;
        }
        let line = lexical::wide_blank(line).map_or(line, |(rest, _)| rest);
        let line = line
            .get(line.iter().position(|byte| !is_blank(*byte))?..)?
            .trim_ascii_end();
        match line {
            [b'%', b'_', ..] => return Some(Dialect::Siemens),
            [b'O' | b'o' | b':', b'0'..=b'9', ..]
            | [b'O' | b'o', b'<', ..]
            | [b'<', _, _, ..]
            | [b'&', b'F' | b'f', b'=', ..]
            | [b'$', b'H' | b'h'] => return Some(Dialect::Fanuc),
            [b'L' | b'l', b'0'..=b'9', ..] => return Some(Dialect::Siemens),
            _ => {}
        }
        let mut rest = line;
        let mut before = b' ';
        while let Some((&byte, after)) = rest.split_first() {
            match (byte, after) {
                (b'G' | b'g', [b'6', b'5' | b'6', b' ' | b'\t' | b'P' | b'p', ..]) => {
                    return Some(Dialect::Fanuc);
                }
                (b'G' | b'g' | b'M' | b'm' | b'D' | b'd', [b'0'..=b'9', ..]) => {
                    self.code(byte, after, line)
                }
                (b'$', [b'0'..=b'9', ..]) => return Some(Dialect::Fanuc),
                (b'A'..=b'Z' | b'a'..=b'z', [b'0'..=b'9' | b'-' | b'.', ..])
                    if !matches!(byte, b'R' | b'r') => {}
                (b'#', [b'a'..=b'z' | b'A'..=b'Z', ..])
                | (b'/', [b'/' | b'*', ..])
                | (b'{' | b'}', _) => {
                    return Some(Dialect::Axioma);
                }
                (b'#', _) | (b',', [b'A' | b'C' | b'R', b'0'..=b'9' | b'.', ..]) => {
                    return Some(Dialect::Fanuc);
                }
                (b'(', _) if before != b'=' => return self.bracket(rest),
                (b';', _) => return self.semicolon(after, rest.len() == line.len()),
                (b'$', [b'd' | b'D', ..]) => return Some(Dialect::Axioma),
                (b'$' | b'=', _) => {
                    // Inside an expression, brackets are no comment.
                    self.hint.get_or_insert(Dialect::Siemens);
                    return self.expression(after);
                }
                (b'R' | b'r', [b'0'..=b'9', ..])
                    if after.iter().find(|byte| !byte.is_ascii_digit()) == Some(&b'=') =>
                {
                    return Some(Dialect::Siemens);
                }
                (b'A'..=b'Z' | b'a'..=b'z' | b'_', [b'A'..=b'Z' | b'a'..=b'z' | b'_', ..]) => {
                    let (after, name) = lexical::name(rest).ok()?;
                    if let Some(verdict) = self.name(name, after.trim_ascii_start()) {
                        return verdict;
                    }
                    rest = after;
                    before = b'A';
                    continue;
                }
                _ => {}
            }
            rest = after;
            before = byte;
        }
        None
    }

    /// Notes a G, M or D word that only one of the two dialects is likely to have.
    fn code(&mut self, letter: u8, mut rest: &[u8], line: &[u8]) {
        let mut number = 0u16;
        while let [digit @ b'0'..=b'9', after @ ..] = rest {
            number = number.wrapping_mul(10).wrapping_add((digit & 0xf).into());
            rest = after;
        }
        let lacks = |letters: &[u8]| {
            let mut code = line.iter().take_while(|byte| **byte != b';');
            !code.any(|byte| letters.contains(&byte.to_ascii_uppercase()))
        };
        match (letter.to_ascii_uppercase(), number) {
            (b'G', 70 | 71) if lacks(b"PUWI") => self.has_siemens_word = true,
            (b'G', 4) if lacks(b"PXU") => self.has_siemens_word = true,
            (b'D', 0 | 1) if lacks(b"HG") || !lacks(b"T") => self.has_siemens_word = true,
            (b'G', 95 | 96 | 500..=710) | (b'M', 17) => self.has_siemens_word = true,
            (b'G', 10 | 28 | 30 | 38 | 43 | 49 | 50 | 70..=89 | 92 | 98 | 99) | (b'M', 97..=99) => {
                self.has_fanuc_word = true
            }
            _ => {}
        }
    }

    /// A comment in brackets, which AxiOMA's NC blocks may have too.
    fn bracket(&mut self, from: &[u8]) -> Option<Dialect> {
        if self.hint != Some(Dialect::Axioma) {
            self.hint = Some(Dialect::Fanuc);
        }
        lexical::bracket_comment(from)
            .ok()
            .and_then(|(after, _)| after.contains(&b'#').then_some(Dialect::Fanuc))
    }

    /// An end of block has nothing after it, or more blocks that end the same way; else it starts a
    /// comment.
    fn semicolon(&mut self, after: &[u8], starts_line: bool) -> Option<Dialect> {
        let after = after.trim_ascii_start();
        match after {
            [] => None,
            [b'/', b'/' | b'*', ..] if !starts_line => Some(Dialect::Axioma),
            [b'(', ..] | [_, b'0'..=b'9' | b'-' | b'.', .., b';'] if !starts_line => {
                self.hint.get_or_insert(Dialect::Fanuc);
                None
            }
            _ => {
                // C has no such comment, so the call before it is Siemens'.
                if self.hint == Some(Dialect::Axioma) {
                    self.hint = Some(Dialect::Siemens);
                }
                self.has_comments = true;
                after.starts_with(b"$PATH=").then_some(Dialect::Siemens)
            }
        }
    }

    fn expression(&mut self, rest: &[u8]) -> Option<Dialect> {
        let code = rest.split(|byte| *byte == b';').next().unwrap_or(rest);
        let has = |wanted: &[u8]| {
            code.windows(wanted.len())
                .any(|window| window.eq_ignore_ascii_case(wanted))
        };
        let bank = code.windows(3).any(
            |three| matches!(three, [before, b'R' | b'r', b'0'..=b'9'] if !is_name_byte(*before)),
        );
        if has(b"dPerm") || has(b"//") {
            Some(Dialect::Axioma)
        } else {
            (bank || matches!(code, [b'R' | b'r', b'0'..=b'9', ..])).then_some(Dialect::Siemens)
        }
    }

    /// The verdict on the line, if this name decides it.
    fn name(&mut self, name: &[u8], after: &[u8]) -> Option<Option<Dialect>> {
        let among = |keywords: &[&str]| {
            keywords
                .iter()
                .any(|keyword| keyword.as_bytes().eq_ignore_ascii_case(name))
        };
        let starts = |keyword: &str| {
            name.get(..keyword.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(keyword.as_bytes()))
        };
        Some(match after {
            _ if among(&SIEMENS_KEYWORDS) => Some(Dialect::Siemens),
            _ if among(&C_KEYWORDS) || among(&["AXSTR"]) => Some(Dialect::Axioma),
            [b':', ..] => Some(Dialect::Siemens),
            [b'[', ..] if among(&["IF", "WHILE", "DPRNT", "BPRNT"]) => Some(Dialect::Fanuc),
            _ if among(&["POPEN", "PCLOS"]) => Some(Dialect::Fanuc),
            [b'(', ..] if among(&["for"]) => Some(Dialect::Axioma),
            _ if among(&["IF", "WHILE", "else", "do"]) || starts("GOTO") => None,
            [b'(', ..] => match after
                .iter()
                .position(|byte| *byte == b';')
                .and_then(|at| after.split_at_checked(at))
            {
                // A Siemens call may end with a comment; an empty one is unusual.
                Some(([.., b')'], [_] | [_, b' ', b'/', ..] | [_, b'/', ..])) => {
                    self.hint = Some(Dialect::Axioma);
                    None
                }
                None if after.windows(2).any(|two| two == b"//") => Some(Dialect::Axioma),
                // A call that goes on over several lines.
                None if after.last() == Some(&b',') => Some(Dialect::Axioma),
                // One missing semicolon does not change the dialect.
                _ => (self.hint != Some(Dialect::Axioma)).then_some(Dialect::Siemens),
            },
            [] if !starts("END")
                && !starts("DO")
                && name
                    .iter()
                    .filter(|byte| byte.is_ascii_alphabetic())
                    .count()
                    > 2 =>
            {
                self.hint.get_or_insert(Dialect::Siemens);
                None
            }
            _ => return None,
        })
    }
}

/// A long file of such lines settles nothing, and is read to its end; so this must be quick.
fn is_plain_move(mut line: &[u8]) -> bool {
    loop {
        line = match line {
            [] | [b'\n' | b'\r', ..] => return true,
            [b'G', b'0'..=b'3', rest @ ..]
            | [b'G', b'0', b'0'..=b'3', rest @ ..]
            | [b'G', b'9', b'0' | b'1', rest @ ..]
                if matches!(rest, [b' ' | b'G' | b'X'..=b'Z', ..]) =>
            {
                rest
            }
            [
                b'X'..=b'Z' | b'I'..=b'K' | b'F' | b'N' | b'R',
                b'-'..=b'.' | b'0'..=b'9',
                rest @ ..,
            ] => rest,
            _ => return false,
        };
        while let [b'0'..=b'9' | b'.' | b' ', rest @ ..] = line {
            line = rest;
        }
    }
}

#[cfg(all(test, feature = "all-dialects"))]
mod tests {
    use super::*;

    #[test]
    fn each_dialect_is_known_by_its_variables() {
        assert_eq!(Dialect::detect(b"G0 X0\n#1=5"), Some(Dialect::Fanuc));
        assert_eq!(Dialect::detect(b"g0 x0\r\nr1=5"), Some(Dialect::Siemens));
        assert_eq!(Dialect::detect(b"double depth = 5;"), Some(Dialect::Axioma));
    }
}
