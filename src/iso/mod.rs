//! From a block of words to strokes and commands: modal state, coordinates, corners and
//! compensation.
//!
//! The [`Interpreter`] takes a block's words in the order in which a control acts on them. Each
//! group of modal state is a type that reads its own words, and a word that none has taken refuses
//! the block.
//!
//! All of a block's moves and commands go through one `Path`. That holds a move back while its end
//! depends on the next, and whatever follows waits behind it, so the machine gets everything in the
//! program's order.

mod angles;
mod arcs;
mod calls;
mod code_table;
mod codes;
mod compensation;
mod contour;
mod corners;
mod drilling;
mod frames;
mod groups;
mod held;
mod hole_patterns;
mod interpreter;
mod lathe_cycles;
mod line;
mod modal;
mod modal_move;
mod moves;
mod notation;
mod offsets;
mod path;
mod plain;
mod poles;
mod positioning;
mod programmed_frame;
mod scaling;
mod signals;
mod spindles;
mod spirals;
mod stations;
mod system;
mod targets;
mod threads;
mod tools;
mod words;

pub(crate) use calls::{CallHead, MacroCall, MacroCode, Sequel, Target};
pub(crate) use contour::{ContourCycle, ContourWork};
pub(crate) use interpreter::Interpreter;
pub(crate) use modal::Modes;
pub(crate) use signals::Signals;
pub(crate) use system::SystemView;
pub(crate) use words::Words;
