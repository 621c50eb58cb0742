//! Chooses the moment to save variables and offsets. An erase stops the chip for seconds, so flash
//! is written only while the machine stands still.

use crate::link::{Link, Motors};
use crate::store::Store;

/// Milliseconds from a change to its saving: between programs, and inside one that keeps writing.
const SETTLING: u32 = 250;
const WHILE_RUNNING: u32 = 60_000;

#[derive(Default)]
pub struct Saving {
    unsaved_since: Option<u32>,
    /// The last try failed, and the sender has been told.
    complained: bool,
}

impl Saving {
    pub fn save_when_due<M: Motors>(
        &mut self,
        store: &mut Store<'_, M::Flash>,
        link: &mut Link<M>,
    ) {
        if !store.has_unsaved_values() {
            self.unsaved_since = None;
            return;
        }
        let now = link.motors.now();
        let waited = now.wrapping_sub(*self.unsaved_since.get_or_insert(now));
        let streaming = link.running || link.sender.has_input() || self.complained;
        let still = link.motors.can_wait() == Some(true);
        // A button could start the board's own drive in the middle of a write.
        let paused = !M::ARE_OWN && link.motors.is_paused();
        if (still && waited >= if streaming { WHILE_RUNNING } else { SETTLING })
            || (paused && waited >= WHILE_RUNNING)
        {
            link.motors.feed_watchdog();
            match store.save_memory() {
                Err(problem) if !core::mem::replace(&mut self.complained, true) => {
                    link.sender
                        .message(&format_args!("variables are not saved: {problem}"));
                }
                result => self.complained = result.is_err(),
            }
            self.unsaved_since = None;
            link.motors.excuse();
        }
    }
}
