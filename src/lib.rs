//! The machining cycles and macro languages of an industrial CNC, for a small board: no `std`, no
//! heap, no panic.
//!
//! A [`Runtime`] reads a program from a [`Source`] and offers plain moves to a [`Port`]. A run is a
//! future that needs no executor: poll it, take the blocks from the queue, and poll it again.
//!
//! ```
//! use core::pin::pin;
//! use core::task::{Context, Poll, Waker};
//! use turnmill::{Machine, MotionQueue, Op, Options, Runtime};
//!
//! let mut program = "
//!     WORKSET(0, 6000, 100, 0, 100, 10, 1, 0, 0, 100)
//!     TOOLSET(0, 1, 1, 6, 0, 1, 400, 1, 3000, 0, 0, 1, 1, 1)
//!     CIRCULARPOCKET(0, 0, 1, 3, 2, 0, 0, 0, -4, 30)
//!     M30";
//! let (mut runtime, queue, options) = (Runtime::new(Machine::mill()), MotionQueue::<2>::new(), Options::default());
//! let mut port = &queue;
//! let mut run = pin!(runtime.run(&mut program, &mut port, &options));
//!
//! let mut deepest = f64::INFINITY;
//! let result = loop {
//!     let state = run.as_mut().poll(&mut Context::from_waker(Waker::noop()));
//!     while let Some(block) = queue.pop() {
//!         if let Op::Move(step) = block.op {
//!             deepest = deepest.min(step.to.z);
//!         }
//!     }
//!     if let Poll::Ready(result) = state {
//!         break result;
//!     }
//! };
//! assert!(result.is_ok());
//! assert_eq!(deepest, -4.0);
//! ```

#![cfg_attr(not(test), no_std)]
#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "all-cycles"),
    allow(unused, reason = "a smaller build compiles what it leaves out")
)]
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

mod apart;
mod block;
mod cycles;
mod dialect;
mod error;
mod fault;
mod geometry;
mod help;
mod iso;
mod language;
pub mod limits;
mod machine;
mod math;
mod motion;
mod port;
pub mod post;
mod runtime;
mod source;
mod syntax;
mod text;
mod time_slice;
mod units;

pub use block::{
    Arc, Block, Drive, Feed, Move, Op, Pace, Plane, Seek, Speed, Spindle, Sync, SyncRole, Turn,
};
pub use cycles::{Argument, ArgumentKind, Cycle, Family, LIBRARY};
pub use dialect::Dialect;
pub use error::{Cause, Warning};
pub use fault::{Caller, Fault};
pub use help::Help;
pub use machine::{
    Axes, Axis, BareNumbers, Control, Datum, Device, Entry, Identity, Key, Kind, LatheSystem,
    MCodes, Machine, Memory, Offsets, OwnCode, Point, ProbeValue, Reading, Readings, Rotary,
    SETTINGS, Setting, SpindleWords, ThreadPasses, ToolValue, Units, Unnamed,
};
pub use motion::{Abilities, MotionQueue, Taps};
pub use port::{
    Answer, Edge, Event, FrameKind, Name, Objection, Port, Proposal, Request, RoundWork, Value,
};
pub use runtime::{Options, Outcome, Runtime, block_on};
pub use source::{FileId, Place, ReadError, Source, Supply, answers_to, line_break};
pub use syntax::{Origin, ends_its_block, parse_number};
