//! Keeps the statements of loops, so that each is parsed once. Without the `loop-cache` feature it
//! keeps none.

use super::{Cursor, Dialect, Statement};

const SLOTS: usize = if cfg!(feature = "loop-cache") { 32 } else { 0 };

struct Entry {
    start: Cursor,
    after: Cursor,
    dialect: Dialect,
    statement: Statement,
}

/// Each line has one slot that it can be in.
pub(super) struct Parsed {
    slots: [Option<Entry>; SLOTS],
    /// A statement before this offset is being read again, and so is worth keeping.
    furthest: u32,
}

impl Parsed {
    pub fn new() -> Self {
        Self {
            slots: [const { None }; _],
            furthest: 0,
        }
    }

    fn slot(&mut self, start: Cursor) -> Option<&mut Option<Entry>> {
        self.slots
            .get_mut((start.place.line as usize).checked_rem(SLOTS)?)
    }

    /// Fills in the statement at `start`, and tells where it ends.
    pub fn recall(
        &mut self,
        start: Cursor,
        dialect: Dialect,
        statement: &mut Statement,
    ) -> Option<Cursor> {
        let entry = self
            .slot(start)?
            .as_ref()
            .filter(|entry| entry.start == start && entry.dialect == dialect)?;
        statement.copy_from(&entry.statement);
        Some(entry.after)
    }

    pub fn note(&mut self, start: Cursor, after: Cursor, dialect: Dialect, statement: &Statement) {
        if start.place.offset > self.furthest {
            self.furthest = start.place.offset;
        } else if let Some(slot) = self.slot(start) {
            let entry = slot.get_or_insert_with(|| Entry {
                start,
                after,
                dialect,
                statement: Statement::default(),
            });
            entry.start = start;
            entry.after = after;
            entry.dialect = dialect;
            entry.statement.copy_from(statement);
        }
    }

    pub fn forget(&mut self) {
        self.slots.iter_mut().for_each(|slot| *slot = None);
    }
}
