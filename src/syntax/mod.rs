//! From text to statements. The three dialects all give the same postfix steps, so one interpreter
//! runs them.
//!
//! A statement is parsed from any place of a source, through a small window, and nothing else is
//! kept of the text. A faulty statement still shows its label and its shape, so that a search can
//! pass it.

mod axioma;
mod defines;
mod detect;
mod expression;
mod fanuc;
mod label;
mod lexical;
mod ngc;
mod operators;
mod origin;
mod parsed;
mod parser;
mod plain;
mod printing;
mod reader;
mod semicolons;
mod siemens;
mod siemens_system;
mod siemens_words;
mod signless;
mod statement;
mod words;

pub(crate) use crate::dialect::Dialect;
pub(crate) use defines::Quote;
pub(crate) use detect::Detector;
pub(crate) use label::{Label, ProgramName};
pub(crate) use operators::{Function, Operator};
pub use origin::Origin;
pub(crate) use parser::Grammar;
pub(crate) use reader::{Cursor, Reader};
pub use semicolons::ends_its_block;
pub(crate) use siemens_system::CYCLE_TIME;
pub(crate) use statement::{
    Address, Construct, Doubt, Flow, Location, Position, Search, Shape, Span, Statement, Step,
    Style, SystemValue, Title, Type, Usage, Word,
};

/// A whole text as a signed NC number, such as `-.5`: far smaller in flash than `str::parse`.
pub fn parse_number(text: &[u8]) -> Option<f64> {
    let (sign, digits) = text
        .strip_prefix(b"-")
        .map_or((1.0, text.strip_prefix(b"+").unwrap_or(text)), |digits| {
            (-1.0, digits)
        });
    lexical::decimal(digits, false)
        .ok()
        .filter(|(rest, _)| rest.is_empty())
        .map(|(_, number)| sign * number.value + 0.0)
}

/// In either case. Names often differ only in a number at their end, so that is compared first.
#[inline(always)]
pub(crate) fn same_name(one: &[u8], other: &[u8]) -> bool {
    let last = |name: &[u8]| name.last().map(|byte| byte | 0x20);
    one.len() == other.len() && last(one) == last(other) && one.eq_ignore_ascii_case(other)
}
