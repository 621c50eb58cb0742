//! The host's side of the turnmill runtime: programs and machines as files, and a simulated machine
//! to run them on.
//!
//! [`files`], [`machine_file`] and [`state_file`] read what a user gives. A [`bench::Bench`] runs
//! it and hands each block to a listener, and [`sim`] plays the blocks against the stock. Nothing
//! here knows a command line, a clock or a thread, so the crate builds for WebAssembly, where
//! programs come from [`files::Files::of_text`].

pub mod bench;
pub mod catalogue;
pub mod comments;
pub mod controls;
pub mod diagnostics;
mod drive_table;
pub mod equipment;
pub mod files;
pub mod inference;
pub mod machine_file;
pub mod part_file;
pub mod poster;
pub mod report;
pub mod set_ups;
pub mod sim;
pub mod state_file;
mod tool_shape;
pub mod translation;
pub mod viewing;
