//! What lies past a line's greatest length belongs to that line.

use turnmill::limits::LINE_BYTES;
use turnmill::*;

use crate::support::*;

fn widths() -> impl Iterator<Item = usize> {
    (LINE_BYTES - 12..LINE_BYTES + 12).chain([
        2 * LINE_BYTES - 1,
        2 * LINE_BYTES,
        5 * LINE_BYTES + 3,
    ])
}

#[test]
fn the_tail_of_a_skipped_line_is_skipped() {
    for width in widths() {
        let program = format!(
            "G0 X0 Y0 Z0\n/G1{}G1 X99. F1\nG1 X1. F9\nM30",
            " ".repeat(width)
        );
        run_with(Machine::mill(), program, |options| {
            options.block_skip = 1 << 1
        })
        .feeds_to(&[[1.0, 0.0, 0.0]]);
    }
}

#[test]
fn a_search_finds_no_label_in_a_tail() {
    for width in widths() {
        let fanuc = format!(
            "G0 X0 Y0 Z0\nGOTO5\n({}N5 G1 X99. F1)\nN5 G1 X1. F9\nM30",
            " ".repeat(width)
        );
        mill(&fanuc).feeds_to(&[[1.0, 0.0, 0.0]]);
        let siemens = format!(
            "G0 X0 Y0 Z0\nGOTOF ON\n;{}ON: G1 X99 F1\nON: G1 X1 F9\nM30",
            " ".repeat(width)
        );
        mill(&siemens).feeds_to(&[[1.0, 0.0, 0.0]]);
    }
}

#[test]
fn a_line_that_is_run_must_fit() {
    let program = format!("G0 X0 Y0 Z0\nG1 X1. F9{}Y99.\nM30", " ".repeat(LINE_BYTES));
    mill(&program).refused(Cause::LineTooLong, 2);
}
