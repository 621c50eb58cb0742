//! Memory with a record of what the present line has written, so that the writes can be announced
//! or undone.

use crate::error::{Cause, Checked};
use crate::limits::STAGED_WRITES;
use crate::machine::{Key, Memory};
use crate::port::{Event, Name, Value};

struct Write {
    key: Key,
    /// The value from before, or NaN for a vacant one. Bytes need no padding.
    old: [u8; 8],
}

pub(super) struct Journal<'a> {
    memory: &'a mut Memory,
    writes: heapless::Vec<Write, STAGED_WRITES>,
    /// The writes from before the savepoint.
    saved: usize,
}

impl<'a> Journal<'a> {
    pub fn new(memory: &'a mut Memory) -> Self {
        Self {
            memory,
            writes: heapless::Vec::new(),
            saved: 0,
        }
    }

    pub fn memory(&self) -> &Memory {
        self.memory
    }

    pub fn write(&mut self, key: Key, value: Option<f64>) -> Checked {
        let since_savepoint = self.writes.get(self.saved..).unwrap_or_default();
        if since_savepoint.iter().all(|write| write.key != key) {
            let old = self.memory.get(key).unwrap_or(f64::NAN).to_le_bytes();
            self.writes
                .push(Write { key, old })
                .map_err(|_| Cause::TooComplex)?;
        }
        Ok(self.memory.set(key, value)?)
    }

    pub fn save(&mut self) {
        self.saved = self.writes.len();
    }

    /// Undoes the writes since the savepoint.
    pub fn rewind(&mut self) {
        while self.writes.len() > self.saved
            && let Some(Write { key, old }) = self.writes.pop()
        {
            let old = Some(f64::from_le_bytes(old)).filter(|old| !old.is_nan());
            self.memory.set(key, old).ok();
        }
    }

    pub fn undo(&mut self) {
        self.saved = 0;
        self.rewind();
    }

    /// Makes the writes final, and tells of each.
    pub fn commit(&mut self, mut observe: impl FnMut(&Event<'_>)) {
        for &Write { key, .. } in &self.writes {
            let value = self.memory.get(key).map_or(Value::Vacant, Value::Number);
            observe(&Event::Write(Name::Stored(key), value));
        }
        self.writes.clear();
        self.saved = 0;
    }
}

/// A run is stopped by dropping it, which may be in the middle of a line.
impl Drop for Journal<'_> {
    fn drop(&mut self) {
        self.undo();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEY: Key = Key::Variable(100);

    #[test]
    fn rewinding_stops_at_the_savepoint_and_dropping_does_not() {
        let mut memory = Memory::new();
        let mut journal = Journal::new(&mut memory);
        journal.write(KEY, Some(1.0)).unwrap();
        journal.save();
        for value in 0..1000 {
            journal.write(KEY, Some(value.into())).unwrap();
        }
        journal.rewind();
        assert_eq!(journal.memory().get(KEY), Some(1.0));
        drop(journal);
        assert_eq!(memory.get(KEY), None);
    }
}
