//! What the simulator makes of a program when nobody has told it the tools or the stock. Nothing
//! that rests on this is ever an error.

mod comments;
mod passes;

pub use comments::{Comments, Hint, Sort};
pub use passes::{Pass, Side, Work, passes};
