//! Which control a program was written for, and what to tell its user of the readings.

use std::io;
use std::path::Path;
use std::sync::LazyLock;

use anyhow::{Result, ensure};
use regex::bytes::Regex;
use turnmill::Control::{self, Fanuc, Grbl, Haas, LinuxCnc, Mitsubishi};
use turnmill::{Dialect, FileId, Machine, Reading, Setting};

use crate::files::{Files, decode, split_lines};
use crate::inference::{library_calls, pattern};

/// The controls that read the Fanuc dialect.
pub const ISO_CONTROLS: [Control; 5] = [Fanuc, Haas, Mitsubishi, LinuxCnc, Grbl];

/// Words that only some controls take, the most telling first. `~` stands between words, and `!`
/// after the last digit of a number.
const SIGNS: [(&str, &[Control]); 9] = [
    (
        r"~O\s*(?:\d+|<[^>\n]*>)\s*(?:sub|call|if|while|do|repeat)\b|#<[^>\n]*>",
        &[LinuxCnc],
    ),
    (r"~M\s*98[ P\d]*H\s*\d+", &[Mitsubishi]),
    (r"~(?:G\s*187|G\s*103|M\s*97)!", &[Haas]),
    (r"^<[^>\n]+>|^&F=|~M\s*98[ P\d]*Q\s*\d+", &[Fanuc]),
    (
        r"~G\s*0?5\.1!|~G\s*0?(?:5\s*P\s*\d+|8\s*P\s*[01])!",
        &[Fanuc, Mitsubishi],
    ),
    (
        r"~(?:IF\s*\[|WHILE\s*\[|GOTO\s*\d|G\s*6[56]\s*P)",
        &[Fanuc, Haas, Mitsubishi],
    ),
    (r"^\$H\b", &[Grbl]),
    (
        r"~G\s*(?:64\s*P[\d.]+|(?:0?[78]|61\.1|33\.1|4[12]\.1|59\.[123])!)",
        &[LinuxCnc],
    ),
    (
        r"~G\s*(?:(?:38\.[2-5]|43\.1|28\.1|92\.[12])!|33[-XYZ\d. ]*K|96[S\d. ]*D)",
        &[LinuxCnc, Grbl],
    ),
];
const HEADER: (&str, &[Control]) = (r"^[O:]\s*\d+", &[Fanuc, Haas, Mitsubishi]);

static PATTERNS: LazyLock<Vec<(Regex, &[Control])>> = LazyLock::new(|| {
    let spelt_out = |sign: &str| {
        sign.replace(r"\s", r"[ \t]")
            .replace('~', r"(?:^|[^A-Z_<])")
            .replace('!', r"(?:[^\d.]|$)")
    };
    let signs = SIGNS.into_iter().chain([HEADER]);
    signs
        .map(|(sign, controls)| (pattern(&format!("(?m){}", spelt_out(sign))), controls))
        .collect()
});
static COMMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"\([^)\n]*\)|;.*"));
/// How the posts for grbl begin. Plain moves follow, and no cycle or compensation.
static OUR_GRBL: LazyLock<Regex> = LazyLock::new(|| pattern(r"\AG21 G90 G40(?: G49)?\n"));
static UNPOSTED: LazyLock<Regex> = LazyLock::new(|| pattern(r"[#(;]|G(?:4[12]|[78]\d|91)|M30"));

/// The controls that a program may be for, and why.
#[derive(Clone, Debug)]
pub struct Likely {
    pub controls: &'static [Control],
    pub reason: String,
}

/// Judges by the first 64 KiB. None for a program in another dialect, which has only one control.
pub fn likely(files: &mut Files, dialect: Option<Dialect>) -> io::Result<Option<Likely>> {
    let head = files
        .find_map(|piece| Some(piece.to_vec()))?
        .unwrap_or_default();
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&head);
    if dialect
        .or_else(|| Dialect::detect(head))
        .is_some_and(|dialect| dialect != Dialect::Fanuc)
    {
        return Ok(None);
    }
    let code = COMMENT.replace_all(head, &b" "[..]);
    let by_sign = PATTERNS.iter().find_map(|(sign, controls)| {
        let word = decode(sign.find(&code)?.as_bytes()).into_owned();
        // The library's G154 is no work offset.
        (*controls != [Haas] || library_calls(head).is_empty()).then_some(())?;
        let word =
            word.trim_start_matches(|c: char| !c.is_ascii_alphabetic() && !"#<&$:".contains(c));
        let word = word.trim_end_matches(|c: char| {
            c.is_whitespace() || c.is_ascii_uppercase() && word.contains(char::is_numeric)
        });
        Some(Likely {
            controls,
            reason: format!("it has `{word}`"),
        })
    });
    Ok(Some(by_sign.unwrap_or_else(|| {
        let (controls, reason): (&[Control], _) =
            if OUR_GRBL.is_match(head) && !UNPOSTED.is_match(head) {
                (&[LinuxCnc, Grbl], "it begins as the posts for grbl do")
            } else {
                (&ISO_CONTROLS, "no word tells them apart")
            };
        Likely {
            controls,
            reason: reason.to_owned(),
        }
    })))
}

/// As in `fanuc, haas or grbl`.
pub fn names(controls: impl IntoIterator<Item = Control>) -> String {
    let names: Vec<_> = controls.into_iter().map(Control::name).collect();
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// One of a reading's two choices, with the controls that take it.
fn choice(reading: Reading, setting: &Setting, second: bool) -> String {
    let takers = ISO_CONTROLS
        .into_iter()
        .filter(|control| reading.is_taken_by(*control) == second);
    let word = setting.choices[1 + usize::from(second)];
    match names(takers) {
        takers if takers.is_empty() => format!("\"{word}\""),
        takers => format!("\"{word}\" on {takers}"),
    }
}

/// What decides how a line is read, for the end of a message.
pub fn explain(setting: &Setting) -> String {
    let Setting { name, meaning, .. } = setting;
    match setting.reading() {
        Some(reading) => {
            let [first, second] = [false, true].map(|second| choice(reading, setting, second));
            format!("{meaning}: {first}, {second}; --control or the machine's {name} chooses")
        }
        None => format!("see the machine's {name}: {meaning}"),
    }
}

/// The same for a warning, with the reading that has been taken.
pub fn explain_taken(reading: Reading, second: bool) -> String {
    let explained = Setting::numbered(reading.setting_number()).map(|setting| {
        let taken = setting.choices[1 + usize::from(second)];
        format!("taken as \"{taken}\"\n{}", explain(setting))
    });
    explained.unwrap_or_default()
}

#[non_exhaustive]
pub struct Choice {
    /// The program's, if that is settled.
    pub dialect: Option<Dialect>,
    /// Which controls have been assumed, and why.
    pub assumption: Option<String>,
}

/// Gives `machine` the readings of the `control` that is named, or else of those that are likely.
pub fn choose(
    machine: &mut Machine,
    files: &mut Files,
    control: Option<Control>,
    dialect: Option<Dialect>,
    may_assume: bool,
) -> Result<Choice> {
    if let Some((control, dialect)) = control.zip(dialect) {
        let own = control.dialect().name();
        ensure!(
            own == dialect.name(),
            "--control {} reads the {own} dialect, not {}",
            control.name(),
            dialect.name()
        );
    }
    let settled = |dialect: Option<Dialect>| {
        Ok(Choice {
            dialect,
            assumption: None,
        })
    };
    machine
        .readings
        .set_control(control.or(machine.readings.control()));
    if let Some(control) = machine.readings.control() {
        return settled(dialect.or(Some(control.dialect())));
    }
    let extension = Path::new(files.name(FileId::MAIN)).extension();
    if dialect.is_none() && extension.is_some_and(|extension| extension.eq_ignore_ascii_case("mpf"))
    {
        // Plain blocks with semicolon comments show no dialect of their own.
        let text = files.bytes(FileId::MAIN)?;
        let uncommented: Vec<_> = split_lines(&text)
            .filter_map(|line| line.split(|byte| *byte == b';').next())
            .collect();
        if text.contains(&b';') && Dialect::detect(&uncommented.join(&b'\n')).is_none() {
            return settled(Some(Dialect::Siemens));
        }
    }
    let Some(likely) = likely(files, dialect)?.filter(|_| may_assume) else {
        return settled(dialect);
    };
    machine.readings.assume(likely.controls);
    let assumption = format!(
        "reading it as {} would, as {}; --control names one",
        names(likely.controls.iter().copied()),
        likely.reason
    );
    Ok(Choice {
        dialect: dialect.or((likely.controls != ISO_CONTROLS).then_some(Dialect::Fanuc)),
        assumption: Some(assumption),
    })
}
