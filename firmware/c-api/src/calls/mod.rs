//! The functions that C calls.

mod running;
mod set_up;
mod variables;

use crate::boundary::{Outcome, Status};
use crate::memory::Turnmill;

/// One copy of the checks serves every call.
unsafe fn with(
    instance: *mut Turnmill,
    mut work: impl FnMut(&'static Turnmill) -> Outcome,
) -> Status {
    // SAFETY: the caller vouches for the pointer.
    unsafe { Turnmill::enter(instance, &mut work) }
}
