//! The runtime as a static library for C. `include/turnmill.h` is made from these sources.
//!
//! `calls` is what C sees. It checks each pointer through `boundary`, finds its instance in the
//! caller's memory through `memory`, and leaves the work to `session`, which has no `unsafe`.
//!
//! # Safety
//!
//! One rule holds for every call: a pointer is null, or points to as much of its type as the call
//! says, for as long as the call says. A null is refused.

#![cfg_attr(target_os = "none", no_std)]
#![deny(
    clippy::panic,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::indexing_slicing
)]

mod block;
mod boundary;
mod calls;
mod host;
mod memory;
mod news;
mod options;
mod session;

/// The audit of the firmware finds no place in the runtime that can panic. Should one be reached,
/// the processor takes a usage fault, whose handler is where C firmware stops its motors.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    // SAFETY: the instruction only raises the fault.
    unsafe { core::arch::asm!("udf #0", options(noreturn)) }
}
