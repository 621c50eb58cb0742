//! Keeps the statements of loops, so that each is parsed once.

use super::{Cursor, Dialect, Doubt, Shape, Span, Statement, Step};
use crate::limits::LOOP_STEPS;
use crate::source::Place;

const STATEMENTS: usize = LOOP_STEPS / 6;
/// After so many statements in a row for which there was no room, the run has left those that are
/// kept.
const PATIENCE: u8 = 32;

/// A statement, with its lists as parts of the pools.
struct Entry {
    start: Cursor,
    after: Cursor,
    dialect: Dialect,
    shape: Shape,
    number: Option<u32>,
    label: Option<Span>,
    skips: u16,
    doubt: Option<Doubt>,
    indent: u16,
    steps: Span,
    columns: Span,
    argument_columns: Span,
    text: Span,
}

#[derive(Default)]
pub(super) struct Parsed {
    entries: heapless::Vec<Entry, STATEMENTS>,
    steps: heapless::Vec<Step, LOOP_STEPS>,
    columns: heapless::Vec<u16, LOOP_STEPS>,
    text: heapless::Vec<u8, { 2 * LOOP_STEPS }>,
    /// The entry after the one found last, which is likeliest to be wanted next.
    likely: usize,
    /// A statement up to this offset is being read again, and so is worth keeping.
    furthest: u32,
    turned_away: u8,
}

impl Parsed {
    #[inline(always)]
    fn find(&self, place: Place) -> Option<usize> {
        let is_there = |entry: &Entry| {
            entry.start.place.offset == place.offset && entry.start.place.file == place.file
        };
        match self.entries.get(self.likely) {
            _ if place.offset > self.furthest => None,
            Some(entry) if is_there(entry) => Some(self.likely),
            _ => self.entries.iter().position(is_there),
        }
    }

    pub fn holds(&self, place: Place) -> bool {
        self.find(place).is_some()
    }

    /// Fills in the statement at `start`, and tells where it ends.
    pub fn recall(
        &mut self,
        start: Cursor,
        dialect: Dialect,
        statement: &mut Statement,
    ) -> Option<Cursor> {
        let index = self.find(start.place)?;
        let entry = self.entries.get(index);
        let entry = entry.filter(|entry| entry.start == start && entry.dialect == dialect)?;
        (self.likely, self.turned_away) = (index.wrapping_add(1), 0);
        statement.shape = entry.shape;
        statement.number = entry.number;
        statement.label = entry.label;
        statement.skips = entry.skips;
        statement.doubt = entry.doubt;
        statement.indent = entry.indent;
        refill(&mut statement.steps, entry.steps.of(&self.steps));
        refill(&mut statement.columns, entry.columns.of(&self.columns));
        refill(
            &mut statement.argument_columns,
            entry.argument_columns.of(&self.columns),
        );
        refill(&mut statement.text, entry.text.of(&self.text));
        Some(entry.after)
    }

    pub fn note(&mut self, start: Cursor, after: Cursor, dialect: Dialect, statement: &Statement) {
        if start.place.offset > self.furthest {
            self.furthest = start.place.offset;
        } else if self.holds(start.place) || self.keep(start, after, dialect, statement).is_none() {
            self.turned_away = self.turned_away.saturating_add(1);
            if self.turned_away > PATIENCE {
                self.forget();
            }
        }
    }

    fn keep(
        &mut self,
        start: Cursor,
        after: Cursor,
        dialect: Dialect,
        statement: &Statement,
    ) -> Option<()> {
        let entry = Entry {
            start,
            after,
            dialect,
            shape: statement.shape,
            number: statement.number,
            label: statement.label,
            skips: statement.skips,
            doubt: statement.doubt,
            indent: statement.indent,
            steps: Span::push(&mut self.steps, &statement.steps)?,
            columns: Span::push(&mut self.columns, &statement.columns)?,
            argument_columns: Span::push(&mut self.columns, &statement.argument_columns)?,
            text: Span::push(&mut self.text, &statement.text)?,
        };
        self.entries.push(entry).ok()
    }

    pub fn forget(&mut self) {
        self.entries.clear();
        self.steps.clear();
        self.columns.clear();
        self.text.clear();
        self.turned_away = 0;
    }
}

#[inline(always)]
fn refill<T: Copy>(to: &mut heapless::VecView<T>, from: &[T]) {
    to.clear();
    if !from.is_empty() {
        to.extend_from_slice(from).ok();
    }
}
