//! The turnmill firmware, less its chip. It stands between a G-code sender and a motion controller,
//! or with the feature `drive` it moves the motors itself.
//!
//! Two things take turns on one thread. The link serves the sender and the motors and never
//! waits. The console runs one line at a time and may wait for as long as it likes; to stop it, it
//! is dropped.

#![cfg_attr(not(test), no_std)]
#![warn(missing_docs)]
#![cfg_attr(
    not(test),
    deny(
        clippy::panic,
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::unreachable,
        clippy::indexing_slicing,
        clippy::arithmetic_side_effects
    )
)]

/// Logs over defmt, if that is built in. Its transports mask all interrupts, so a board that makes
/// step pulses logs nothing.
macro_rules! log {
    ($level:ident, $($message:tt)*) => {{
        #[cfg(feature = "defmt")]
        if !M::ARE_OWN {
            defmt::$level!($($message)*);
        }
    }};
}

mod console;
mod controller_kind;
pub mod float;
mod hardware;
mod link;
mod problem;
mod saving;
mod store;

use core::cell::RefCell;
use core::convert::Infallible;
use core::future::poll_fn;
use core::pin::pin;
use core::task::Poll;

#[cfg(feature = "drive")]
pub use hardware::DriveChip;
pub use hardware::{Board, Chip, Output, Pins};
use link::{Bridge, Link, Motors};
use problem::Problem;
use saving::Saving;
use store::Store;
use turnmill::{Machine, Memory, Runtime};

/// Runs the board for as long as it is polled. `shadow` is room for the memory as it should be in
/// flash.
pub fn serve<C: Chip>(
    board: Board<C>,
    flash: C::Flash,
    runtime: &mut Runtime,
    shadow: &mut Memory,
) -> impl Future<Output = Infallible> {
    run(flash, runtime, shadow, |machine, store, problem| {
        let (chip, sender) = (board.chip, board.sender);
        let problem = problem.or(chip.lacks_crystal().then_some(Problem::NoCrystal));
        let has_crashed = chip.crashed();
        let mut bridge = Bridge::new(chip, board.controller, board.pins, machine);
        bridge.begin_program(machine, store.controller());
        Link::new(sender, bridge, problem, has_crashed)
    })
}

/// As [`serve`], for a board that drives its motors itself.
#[cfg(feature = "drive")]
pub fn serve_drive<C: DriveChip>(
    chip: C,
    sender: C::Serial,
    flash: C::Flash,
    runtime: &mut Runtime,
    shadow: &mut Memory,
) -> impl Future<Output = Infallible> {
    run(flash, runtime, shadow, |machine, store, problem| {
        let problem = problem.or(chip.lacks_crystal().then_some(Problem::NoCrystal));
        let has_crashed = chip.crashed();
        let mut direct = link::Direct::new(chip, machine);
        direct.adopt(machine, store);
        let problem = problem.or(direct.needs_homing().then_some(Problem::NotHomed));
        Link::new(sender, direct, problem, has_crashed)
    })
}

/// `connect` is told what was wrong with the store.
async fn run<M: Motors>(
    flash: M::Flash,
    runtime: &mut Runtime,
    shadow: &mut Memory,
    connect: impl FnOnce(&Machine, &Store<'_, M::Flash>, Option<Problem>) -> Link<M>,
) -> Infallible {
    let store = &apart(|| Store::new(flash, shadow));
    let loaded = store.borrow_mut().load(runtime);
    let link = &apart(|| connect(runtime.machine(), &store.borrow(), loaded.err()));
    let mut saving = Saving::default();
    loop {
        {
            let mut console = pin!(console::run(link, store, runtime));
            poll_fn(|context| {
                context.waker().wake_by_ref();
                if link.borrow_mut().service() {
                    return Poll::Ready(());
                }
                let _ = console.as_mut().poll(context);
                saving.save_when_due(&mut store.borrow_mut(), &mut link.borrow_mut());
                Poll::Pending
            })
            .await;
        }
        // A dry run may have been cut short.
        runtime.memory.clone_from(store.borrow().memory());
        runtime.reset();
    }
}

/// Out of line, so that the copies made while something large is built leave the stack at once.
#[inline(never)]
fn apart<T>(build: impl FnOnce() -> T) -> RefCell<T> {
    RefCell::new(build())
}
