//! When a run returns to its caller. Work that makes no block counts too, so that a search or a
//! loop also returns.

use core::cell::Cell;
use core::future::poll_fn;
use core::task::{Context, Poll};

/// Work, in thousands of Cortex-M4F instructions, rounded up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort(u8);

impl Effort {
    /// As much as may be done between two returns to the caller.
    pub const SLICE: Self = Self(48);
    /// One step of geometry.
    pub const GEOMETRY: Self = Self(24);
    /// Working out one block, and checking it.
    pub const BLOCK: Self = Self(12);
    /// One function, division or search for a name in a statement.
    pub const FUNCTION: Self = Self(6);
    /// A few comparisons.
    pub const GLANCE: Self = Self(1);

    /// Reading and running a statement.
    pub fn of_text(bytes: u32) -> Self {
        Self(((bytes / 4).min(100) as u8).saturating_add(2))
    }
}

/// The work done since the last return, which every room of a run adds to.
#[derive(Debug, Default)]
pub(crate) struct TimeSlice(Cell<u16>);

impl TimeSlice {
    /// A 64-bit computer does many slices in the time that the chip takes for one.
    const LENGTH: u16 = Effort::SLICE.0 as u16
        * if cfg!(target_pointer_width = "64") {
            16
        } else {
            1
        };

    pub fn spend(&self, Effort(effort): Effort) {
        self.0.set(self.0.get().saturating_add(effort.into()));
    }

    pub fn is_over(&self) -> bool {
        self.0.get() >= Self::LENGTH
    }

    /// The run is returning to its caller.
    pub fn restart(&self) {
        self.0.set(0);
    }

    pub fn poll_yield(&self, context: &mut Context<'_>) -> Poll<()> {
        if !self.is_over() {
            return Poll::Ready(());
        }
        self.restart();
        context.waker().wake_by_ref();
        Poll::Pending
    }

    pub fn yield_if_over(&self) -> impl Future<Output = ()> {
        poll_fn(|context| self.poll_yield(context))
    }

    /// Accounts for work, and returns to the caller if that ends the slice.
    pub fn yield_after(&self, effort: Effort) -> impl Future<Output = ()> {
        self.spend(effort);
        self.yield_if_over()
    }
}
