//! Tells from its words which controls a program may have been written for.

use super::lexical::is_name_byte;
use super::{Detector, Dialect};
use crate::limits::LINE_BYTES;
use crate::machine::Control::{self, Fanuc, Grbl, Haas, LinuxCnc, Mitsubishi};

/// How the posts for grbl begin.
const GRBL_POSTS: [&[u8]; 2] = [b"G21 G90 G40", b"G21 G90 G40 G49"];
/// What those posts never write: comments, variables, cycles, compensation, increments and M30.
const UNPOSTED: [&[u8]; 7] = [b"#", b"(", b";", b"G41", b"G42", b"G91", b"M30"];
const NGC_STATEMENTS: [&[u8]; 6] = [b"sub", b"call", b"if", b"while", b"do", b"repeat"];

/// The controls that a program in the Fanuc dialect may be for, to give to
/// [`Readings::assume`](crate::Readings::assume). A real machine should name its control instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// All of [`UNTOLD`](Self::UNTOLD) if nothing tells them apart.
    pub controls: &'static [Control],
    /// The words that tell; none if it is only the program's first line, or nothing.
    pub words: heapless::Vec<u8, 48, u8>,
}

/// Kinds of words that only some controls take, the most telling first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    NgcLanguage,
    CallWithH,
    HaasCode,
    NamedProgram,
    LookAhead,
    MacroB,
    Homing,
    LinuxCncCode,
    NgcCode,
    Header,
}

impl Sign {
    fn controls(self) -> &'static [Control] {
        match self {
            Self::NgcLanguage | Self::LinuxCncCode => &[LinuxCnc],
            Self::CallWithH => &[Mitsubishi],
            Self::HaasCode => &[Haas],
            Self::NamedProgram => &[Fanuc],
            Self::LookAhead => &[Fanuc, Mitsubishi],
            Self::MacroB | Self::Header => &[Fanuc, Haas, Mitsubishi],
            Self::Homing => &[Grbl],
            Self::NgcCode => &[LinuxCnc, Grbl],
        }
    }
}

impl Origin {
    /// The controls that read the Fanuc dialect.
    pub const UNTOLD: [Control; 5] = [Fanuc, Haas, Mitsubishi, LinuxCnc, Grbl];
    /// So much of a program's start is enough to judge by.
    const HEAD_BYTES: usize = 1 << 16;

    /// Judges by the first 64 KiB of a program. None for another dialect, which has only one control.
    pub fn of(head: &[u8], dialect: Option<Dialect>) -> Option<Self> {
        let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
        let beyond = head.get(Self::HEAD_BYTES..).unwrap_or_default();
        let unread = past(beyond, b'\n').unwrap_or_default().len();
        let head = head.get(..head.len().saturating_sub(unread))?;
        let dialect = dialect.or_else(|| Dialect::detect(head));
        if dialect.is_some_and(|dialect| dialect != Dialect::Fanuc) {
            return None;
        }
        let mut best = None;
        let mut origin = Self {
            controls: &Self::UNTOLD,
            words: heapless::Vec::new(),
        };
        for line in lines(head) {
            let code = without_comments(line);
            for (sign, words) in signs(&code) {
                if best.is_none_or(|best| sign < best) {
                    best = Some(sign);
                    origin.controls = sign.controls();
                    origin.words = words
                        .iter()
                        .copied()
                        .take(origin.words.capacity())
                        .collect();
                }
            }
        }
        if best.is_none() && is_posted_for_grbl(head) {
            origin.controls = &[LinuxCnc, Grbl];
        }
        Some(origin)
    }

    /// The dialect, if the words settle it.
    pub fn dialect(&self) -> Option<Dialect> {
        (self.controls != Self::UNTOLD).then_some(Dialect::Fanuc)
    }

    /// Whether a `.mpf` file is plain blocks with semicolon comments, which show no dialect of their
    /// own and are Sinumerik's.
    pub fn is_plain_sinumerik(text: &[u8]) -> bool {
        let mut detector = Detector::default();
        let mut codes = lines(text).filter_map(|line| line.split(|byte| *byte == b';').next());
        text.contains(&b';')
            && codes.all(|code| detector.read(code).is_none())
            && detector.guess().is_none()
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| matches!(byte, b'\n' | b'\r'))
}

fn without_comments(mut line: &[u8]) -> heapless::Vec<u8, LINE_BYTES> {
    let mut code = heapless::Vec::new();
    while let Some((&byte, rest)) = line.split_first().filter(|(byte, _)| **byte != b';') {
        let after_comment = (byte == b'(').then(|| past(rest, b')')).flatten();
        line = after_comment.unwrap_or(rest);
        code.push(after_comment.map_or(byte, |_| b' ')).ok();
    }
    code
}

fn is_posted_for_grbl(head: &[u8]) -> bool {
    let has = |word: &[u8]| {
        head.windows(word.len())
            .any(|at| at.eq_ignore_ascii_case(word))
    };
    let has_cycle = |three: &[u8]| matches!(three, [b'G' | b'g', b'7' | b'8', b'0'..=b'9']);
    let first = lines(head).next().unwrap_or_default();
    GRBL_POSTS
        .iter()
        .any(|start| first.eq_ignore_ascii_case(start))
        && !UNPOSTED.into_iter().any(has)
        && !head.windows(3).any(has_cycle)
}

/// The signs in a line, each with its words.
fn signs(code: &[u8]) -> impl Iterator<Item = (Sign, &[u8])> {
    (0..code.len()).filter_map(|start| {
        let (before, from) = code.split_at_checked(start)?;
        let (sign, rest) = match (before.last(), from) {
            (_, [b'#', b'<', name @ ..]) => (Sign::NgcLanguage, past(name, b'>')?),
            (Some(b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'<'), _) => return None,
            (Some(_), _) => word(from)?,
            (None, _) => word(from).or_else(|| opening(from))?,
        };
        let words = from.get(..from.len().saturating_sub(rest.len()))?;
        Some((sign, words.trim_ascii_end()))
    })
}

/// A sign that only the start of a line can be, and the text after it.
fn opening(line: &[u8]) -> Option<(Sign, &[u8])> {
    Some(match line {
        [b'<', first, name @ ..] if *first != b'>' => (Sign::NamedProgram, past(name, b'>')?),
        [b'&', b'F' | b'f', b'=', rest @ ..] => (Sign::NamedProgram, rest),
        [b'$', rest @ ..] => (Sign::Homing, keyword(rest, b"H")?),
        [b'O' | b'o' | b':', rest @ ..] => (Sign::Header, whole(rest)?),
        _ => return None,
    })
}

/// The sign that starts with this word, and the text after it.
fn word(text: &[u8]) -> Option<(Sign, &[u8])> {
    let (letter, rest) = text.split_first()?;
    let bracket = |name: &[u8]| starting(starting(text, name)?.trim_ascii_start(), b"[");
    let sign = |sign: Sign| move |rest| (sign, rest);
    match letter.to_ascii_uppercase() {
        b'G' if rest.first().is_some_and(u8::is_ascii_alphabetic) => {
            whole(starting(text, b"GOTO")?).map(sign(Sign::MacroB))
        }
        letter @ (b'G' | b'M') => code(letter, rest.trim_ascii_start()),
        b'I' => bracket(b"IF").map(sign(Sign::MacroB)),
        b'W' => bracket(b"WHILE").map(sign(Sign::MacroB)),
        b'O' => {
            let named = || past(starting(rest.trim_ascii_start(), b"<")?, b'>');
            let rest = whole(rest).or_else(named)?.trim_ascii_start();
            let statement = NGC_STATEMENTS.iter().find_map(|name| keyword(rest, name));
            statement.map(sign(Sign::NgcLanguage))
        }
        _ => None,
    }
}

/// The sign of the G-code or M-code whose number starts `text`.
fn code(letter: u8, text: &[u8]) -> Option<(Sign, &[u8])> {
    let rest = skipping(text, b"");
    let number = text
        .get(..text.len().saturating_sub(rest.len()))?
        .trim_ascii_end();
    let number = number.strip_prefix(b"0").unwrap_or(number);
    let after = |others: &[u8], wanted: &[u8]| starting(skipping(rest, others), wanted);
    Some(match (letter, number) {
        (b'M', b"98") => match after(b"P", b"H").and_then(whole) {
            Some(rest) => (Sign::CallWithH, rest),
            None => (Sign::NamedProgram, whole(after(b"P", b"Q")?)?),
        },
        (b'M', b"97") | (b'G', b"187" | b"103") => (Sign::HaasCode, rest),
        (b'M', _) => return None,
        (_, b"5.1") => (Sign::LookAhead, rest),
        (_, b"5" | b"8") if after(b"", b"P").is_some() => {
            (Sign::LookAhead, whole(after(b"", b"P")?)?)
        }
        (_, b"65" | b"66") => after(b"", b"P").map(|_| (Sign::MacroB, rest))?,
        (_, b"64") => (Sign::LinuxCncCode, skipping(after(b"", b"P")?, b"")),
        (
            _,
            b"7" | b"8" | b"61.1" | b"33.1" | b"41.1" | b"42.1" | [b'5', b'9', b'.', b'1'..=b'3'],
        ) => (Sign::LinuxCncCode, rest),
        (_, [b'3', b'8', b'.', b'2'..=b'5'] | b"43.1" | b"28.1" | b"92.1" | b"92.2") => {
            (Sign::NgcCode, rest)
        }
        (_, b"33") => after(b"-XYZ", b"K").map(|_| (Sign::NgcCode, rest))?,
        (_, b"96") => after(b"S", b"D").map(|_| (Sign::NgcCode, rest))?,
        _ => return None,
    })
}

/// `text` after its first blanks, numbers and `others`.
fn skipping<'t>(text: &'t [u8], others: &[u8]) -> &'t [u8] {
    let skipped = |byte: &&u8| {
        matches!(byte, b'0'..=b'9' | b'.' | b' ' | b'\t')
            || others.contains(&byte.to_ascii_uppercase())
    };
    text.get(text.iter().take_while(skipped).count()..)
        .unwrap_or_default()
}

/// `text` after the whole number that it starts with.
fn whole(text: &[u8]) -> Option<&[u8]> {
    let text = text.trim_ascii_start();
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    text.get(digits..).filter(|_| digits > 0)
}

fn starting<'t>(text: &'t [u8], start: &[u8]) -> Option<&'t [u8]> {
    let (head, rest) = text.split_at_checked(start.len())?;
    head.eq_ignore_ascii_case(start).then_some(rest)
}

fn keyword<'t>(text: &'t [u8], name: &[u8]) -> Option<&'t [u8]> {
    starting(text, name).filter(|rest| !rest.first().copied().is_some_and(is_name_byte))
}

fn past(text: &[u8], end: u8) -> Option<&[u8]> {
    text.splitn(2, |byte| *byte == end).nth(1)
}
