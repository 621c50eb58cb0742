//! One file for each command.
//!
//! A fault in the program is a [`Status`](crate::Status); an error means that the command itself
//! could not be done.

pub mod check;
pub mod convert;
pub mod cycles;
pub mod edit;
pub mod escape;
pub mod refusals;
pub mod repl;
pub mod run;
pub mod send;
pub mod steps;
pub mod tools;
pub mod trace;
pub mod view;
