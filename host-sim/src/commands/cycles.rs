//! `turnmill cycles`, and calls written in each dialect.

use std::fmt::Write;

use anyhow::{Context, Result};
use turnmill::{ArgumentKind, Cycle, Dialect, Family, LIBRARY};
pub use turnmill_sim::translation::spell;

use crate::{Status, output};

pub fn run(name: Option<&str>) -> Result<Status> {
    let mut text = String::new();
    match name {
        None => list(&mut text)?,
        Some(name) => explain(
            find(name).with_context(|| format!("no cycle {name}; `turnmill cycles` lists them"))?,
            &mut text,
        )?,
    }
    output::write(None, text.as_bytes()).map(|()| Status::Done)
}

fn find(name: &str) -> Option<&'static Cycle> {
    let numbered = || Cycle::numbered(name.trim_start_matches(['P', 'p']).parse().ok()?);
    LIBRARY
        .iter()
        .find(|cycle| cycle.name == name)
        .or_else(|| Cycle::named(name.as_bytes(), false))
        .or_else(|| Cycle::standard_named(name.as_bytes()))
        .or_else(numbered)
}

fn list(text: &mut String) -> std::fmt::Result {
    let mut cycles: Vec<&Cycle> = LIBRARY.iter().chain(Cycle::standard()).collect();
    cycles.sort_by_key(|cycle| cycle.family() as u8);
    for family in cycles.chunk_by(|a, b| a.family() == b.family()) {
        writeln!(text, "{:?}", family[0].family())?;
        for cycle in family {
            writeln!(
                text,
                "  {:<5} {:<20} {}",
                cycle
                    .number
                    .map_or(String::new(), |number| format!("P{number}")),
                cycle.name,
                cycle.summary
            )?;
        }
    }
    writeln!(text, "\n`turnmill cycles NAME` explains one.")
}

fn explain(cycle: &Cycle, text: &mut String) -> std::fmt::Result {
    writeln!(text, "{}: {}\n", cycle.name, cycle.summary)?;
    for (index, argument) in cycle.arguments.iter().enumerate() {
        let letter = cycle.number.and(Cycle::ADDRESSES.get(index));
        let letter = letter.map_or(' ', |letter| char::from(*letter));
        writeln!(
            text,
            "  {letter}  {:<16} {:<18} {}",
            argument.name,
            range(argument.kind),
            argument.meaning
        )?;
    }
    writeln!(text)?;
    for (dialect, call) in examples(cycle) {
        writeln!(text, "  {:<8} {call}", dialect.name())?;
    }
    Ok(())
}

pub fn examples(cycle: &Cycle) -> impl Iterator<Item = (Dialect, String)> {
    let arguments: Vec<&str> = cycle.example.split_terminator(", ").collect();
    Dialect::ALL
        .into_iter()
        .filter(|dialect| cycle.family() != Family::Sinumerik || *dialect == Dialect::Siemens)
        .filter_map(move |dialect| Some((dialect, spell(cycle, &arguments, dialect)?)))
}

/// The unit and range, in words.
pub fn range(kind: ArgumentKind) -> String {
    match kind {
        ArgumentKind::Choice(count) => return format!("0 to {}", count - 1),
        ArgumentKind::Count(least, most) => return format!("{least} to {most}"),
        ArgumentKind::Coordinate => "mm",
        ArgumentKind::Distance => "mm, 0 or more",
        ArgumentKind::Size => "mm, above 0",
        ArgumentKind::Angle => "degrees",
        ArgumentKind::Seconds => "seconds, 0 or more",
        ArgumentKind::Rate => "above 0",
        ArgumentKind::NotNegative => "0 or more",
        ArgumentKind::Digits => "digits",
        ArgumentKind::Label | ArgumentKind::Contour => "string",
        ArgumentKind::Unconfirmed => "0",
        ArgumentKind::Axis => "axis name",
        _ => "number",
    }
    .to_owned()
}
