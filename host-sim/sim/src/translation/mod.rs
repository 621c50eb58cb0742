//! Rewrites a program of library calls in another dialect, and proves by running both that the
//! blocks are the same.

mod line;
mod words;

use anyhow::Result;
use turnmill::{Block, Cycle, Dialect, FileId, Machine, Op, Place};

use crate::bench::{Bench, Listener};
use crate::diagnostics::{Diagnostic, Severity};
use crate::files::{decode, split_lines};
use line::Translator;

/// The text in the dialect `to`, or else each line that has no counterpart there.
pub fn translate(
    bytes: &[u8],
    from: Dialect,
    to: Dialect,
    machine: &Machine,
) -> Result<String, Vec<Diagnostic>> {
    let mut translator = Translator::new(from, to, machine, bytes);
    let mut text = String::new();
    let mut refusals = Vec::new();
    for (number, line) in (1..).zip(split_lines(bytes)) {
        let offset = line.as_ptr().addr() - bytes.as_ptr().addr();
        match translator.line(&decode(line).replace(['\0', '\u{1a}', '\u{feff}'], "")) {
            Ok(Some(line)) => text += &format!("{line}\n"),
            Ok(None) => {}
            Err(reason) => refusals.push(Diagnostic::new(
                Severity::Error,
                "E701",
                format!("cannot translate: {reason}"),
                Place::line_start(FileId::MAIN, offset as u32, number),
            )),
        }
    }
    if refusals.is_empty() {
        Ok(translator.framed(&text))
    } else {
        Err(refusals)
    }
}

#[derive(Default)]
struct Blocks(Vec<(Op, Place)>);

impl Listener for Blocks {
    fn block(&mut self, block: &Block) -> Result<()> {
        self.0.push((block.op, block.place));
        Ok(())
    }
}

/// The original's fault, or the first place where its translation into `dialect` does otherwise.
pub fn difference(
    original: &mut Bench,
    translation: &mut Bench,
    dialect: Dialect,
) -> Result<Option<Diagnostic>> {
    let mut before = Blocks::default();
    let mut after = Blocks::default();
    if let Some(fault) = original.run(&mut before)? {
        return Ok(Some(Diagnostic::of_fault(&fault)));
    }
    let fault = translation.run(&mut after)?;
    let differs = before
        .0
        .iter()
        .enumerate()
        .find(|(index, (op, _))| after.0.get(*index).is_none_or(|other| other.0 != *op));
    Ok(differs.map(|(_, (_, place))| {
        let reason = fault.map_or("it would give other blocks".to_owned(), |fault| {
            format!("it would be refused: {fault}")
        });
        Diagnostic::new(
            Severity::Error,
            "E702",
            format!("cannot translate: in {}, {reason}", dialect.name()),
            *place,
        )
    }))
}

/// Whether a line's code only frames a program: `%`, its number, or the library's `#include`.
pub fn is_framing(code: &str) -> bool {
    line::FRAMING.is_match(code)
}

/// A call in a dialect; none if Fanuc has no number for it.
pub fn spell(cycle: &Cycle, arguments: &[impl AsRef<str>], dialect: Dialect) -> Option<String> {
    let arguments = arguments.iter().map(AsRef::as_ref);
    if dialect == Dialect::Fanuc {
        let words: String = arguments
            .zip(Cycle::ADDRESSES)
            .map(|(value, letter)| format!(" {}{value}", char::from(*letter)))
            .collect();
        return Some(format!("G65 P{}{words}", cycle.number?));
    }
    Some(format!(
        "{}({}){}",
        cycle.name,
        arguments.collect::<Vec<_>>().join(", "),
        if dialect == Dialect::Axioma { ";" } else { "" }
    ))
}
