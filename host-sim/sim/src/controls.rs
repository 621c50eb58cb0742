//! Which control a program was written for, and what to tell its user of the readings.

use std::io;
use std::path::Path;

use anyhow::{Result, ensure};
use turnmill::{Control, Dialect, FileId, Machine, Origin, Reading, Setting};

use crate::files::{Files, decode};

/// The controls that read the Fanuc dialect.
pub const ISO_CONTROLS: [Control; 5] = Origin::UNTOLD;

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
    Ok(Origin::of(&head, dialect).map(|origin| Likely {
        controls: origin.controls,
        reason: match (origin.words.as_slice(), origin.dialect()) {
            ([], None) => "no word tells them apart".to_owned(),
            ([], Some(_)) => "it begins as the posts for grbl do".to_owned(),
            (words, _) => format!("it has `{}`", decode(words)),
        },
    }))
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
    if dialect.is_none()
        && extension.is_some_and(|extension| extension.eq_ignore_ascii_case("mpf"))
        && Origin::is_plain_sinumerik(&files.bytes(FileId::MAIN)?)
    {
        return settled(Some(Dialect::Siemens));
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
