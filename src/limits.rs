//! Every capacity of the runtime. Running out of one is a [`Cause`](crate::Cause), never a panic.
//!
//! Those given as `capacity!(name, default, range)` are chosen at build time by the environment
//! variable `TURNMILL_` and the name, as in `TURNMILL_LINE_BYTES=128 cargo build` or under `[env]`
//! in `.cargo/config.toml`. A fourth value is the default without the feature `large-tables`, or
//! without the one that follows it.

use core::ops::RangeInclusive;

macro_rules! capacity {
    ($name:ident, $large:literal, $range:expr, $small:literal) => {
        capacity!($name, $large, $range, $small, "large-tables")
    };
    ($name:ident, $large:literal, $range:expr, $small:literal, $feature:literal) => {
        capacity!(
            $name,
            if cfg!(feature = $feature) {
                $large
            } else {
                $small
            },
            $range
        )
    };
    ($name:ident, $default:expr, $range:expr) => {
        match chosen(
            option_env!(concat!("TURNMILL_", stringify!($name))),
            $default,
            $range,
        ) {
            Some(capacity) => capacity,
            None => panic!(concat!(
                "TURNMILL_",
                stringify!($name),
                " must be within ",
                stringify!($range)
            )),
        }
    };
}

const fn chosen(text: Option<&str>, default: usize, range: RangeInclusive<usize>) -> Option<usize> {
    let Some(text) = text else {
        return Some(default);
    };
    match usize::from_str_radix(text, 10) {
        Ok(value) if value >= *range.start() && value <= *range.end() => Some(value),
        _ => None,
    }
}

/// Bytes in one line, comment included.
pub const LINE_BYTES: usize = capacity!(LINE_BYTES, 512, 80..=4096);
/// Numbers, variables and operators in one statement.
pub const STATEMENT_STEPS: usize = capacity!(STATEMENT_STEPS, 128, 56..=254);
/// Bytes of names and quoted text in one statement.
pub const STATEMENT_TEXT: usize = capacity!(STATEMENT_TEXT, 256, 96..=1024);
/// Brackets and signs inside one another.
pub const EXPRESSION_DEPTH: u8 = 16;
/// Words in one block.
pub const BLOCK_WORDS: usize = capacity!(BLOCK_WORDS, 40, 24..=64);
/// Bytes in a name.
pub const NAME_BYTES: usize = 32;
/// Bytes in a string variable or a message.
pub const STRING_BYTES: usize = 80;
/// Values waiting in expressions and argument lists, over all levels.
pub const VALUE_STACK: usize = capacity!(VALUE_STACK, 48, 28..=254);
/// Bytes of text waiting in expressions, over all levels.
pub const TEXT_STACK: usize = capacity!(TEXT_STACK, 320, 96..=1024);
/// The deepest nesting of calls that a machine may allow.
pub const CALL_DEPTH: usize = capacity!(CALL_DEPTH, 10, 1..=32);
/// Macros that G66 may have in force at once.
pub const MODAL_CALLS: usize = capacity!(MODAL_CALLS, 4, 1..=8, 2);
/// Open loops, branches and braces, over all levels.
pub const OPEN_BLOCKS: usize = capacity!(OPEN_BLOCKS, 24, 4..=255);
/// Named variables, over all levels.
pub const NAMED_VARIABLES: usize = capacity!(NAMED_VARIABLES, 255, 1..=255, 64);
/// Bytes for named variables: their names, 8 a number and 81 a string.
pub const VARIABLE_BYTES: usize = capacity!(VARIABLE_BYTES, 8192, 128..=32768, 2048);
/// Bytes for the names and texts of `DEFINE`.
pub const DEFINE_BYTES: usize = capacity!(DEFINE_BYTES, 384, 0..=32768);
/// Files that `#include` and `#use` may bring in.
pub const INCLUDES: usize = 8;
/// Search results that are remembered, so that a loop searches once.
pub const REMEMBERED_SEARCHES: usize = capacity!(REMEMBERED_SEARCHES, 16, 1..=1024);
/// Steps of a loop's statements that are kept, so that they are parsed once.
pub const LOOP_STEPS: usize = capacity!(LOOP_STEPS, 768, 0..=16384, 48, "loop-cache");
/// Lines and arcs in a roughing contour, after corner breaks and nose compensation.
pub const CONTOUR_SEGMENTS: usize = capacity!(CONTOUR_SEGMENTS, 100, 32..=4096);
/// Moves and other commands that can wait for a corner or for compensation.
pub const HELD_COMMANDS: usize = capacity!(HELD_COMMANDS, 12, 6..=64);
/// Blocks of one line that wait for its commit; a line with more is rehearsed.
pub const STAGED_BLOCKS: usize = 8;
/// Variables and offsets that one line may write.
pub const STAGED_WRITES: usize = capacity!(STAGED_WRITES, 64, 32..=1024);
/// Bytes of the values that one line may overwrite: 8 a number, and one more than its length a
/// string.
pub const STAGED_BYTES: usize = capacity!(STAGED_BYTES, 512, 96..=8192);
/// Arguments of a library cycle.
pub const CYCLE_ARGUMENTS: usize = 24;
/// Blocks that one line may make.
pub const BLOCKS_PER_CALL: u32 = 10_000_000;
/// The largest length, angle or count in a cycle call.
pub const LARGEST_ARGUMENT: f64 = 1e6;
/// Common variables from #500 on.
pub const COMMON_VARIABLES: usize = capacity!(COMMON_VARIABLES, 500, 0..=500);
/// Common variables from #200 on.
pub const MIDDLE_VARIABLES: usize = capacity!(MIDDLE_VARIABLES, 300, 0..=300, 0);
/// Tool offsets, numbered from 1.
pub const TOOL_OFFSETS: usize = capacity!(TOOL_OFFSETS, 99, 1..=99);
/// Tool offsets from 100 on.
pub const HIGH_TOOL_OFFSETS: usize = capacity!(HIGH_TOOL_OFFSETS, 301, 0..=301, 0);
/// Work offsets: G54 to G59, then G54.1 P1 to P48.
pub const WORK_OFFSETS: usize = capacity!(WORK_OFFSETS, 54, 6..=54);
/// Pages of the frame table, numbered from 1.
pub const FRAME_PAGES: usize = 8;
/// G-codes that a machine can map to a macro or mark as harmless.
pub const OWN_G_CODES: usize = 16;
/// M-codes that a machine can map to a program.
pub const OWN_M_CODES: usize = 16;
/// Sinumerik's `$AC_TIMER`.
pub const TIMERS: usize = 4;
