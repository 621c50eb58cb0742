//! A shortcut for the blocks that CAM systems write: a move to absolute X, Y and Z, whose G-codes
//! only repeat the modes in force. It gives the leg that the full reading would.

use super::corners::Leg;
use super::line::Line;
use super::modal::Modal;
use super::moves::Mode;
use super::notation::Distance;
use super::path::Path;
use super::targets::AxisWord;
use super::words::Letters;
use crate::error::Checked;
use crate::machine::{Axes, Axis};
use crate::math;
use crate::motion::{Machinery, Turn, Wrap};
use crate::syntax::{Style, Word};

const STRAIGHT: Letters = Letters::of(b"GXYZF");
const CURVED: Letters = Letters::of(b"GXYZFIJKR");

/// Whether the shortcut can read the block.
pub(super) fn fits(modal: &Modal, line: &Line<'_>, path: &Path, machinery: &Machinery<'_>) -> bool {
    let (code, letters) = match modal.moves.mode() {
        Mode::Rapid => (0, STRAIGHT),
        Mode::Line => (1, STRAIGHT),
        Mode::Arc(Turn::Clockwise) => (2, CURVED),
        Mode::Arc(Turn::CounterClockwise) => (3, CURVED),
        _ => return false,
    };
    let (machine, notation, coordinates) =
        (line.machine(), &line.notation, machinery.coordinates());
    let is_plain = |word: &Word| match word.address.0 {
        b'G' => math::small_whole(word.value).is_some_and(|number| {
            (number == code || number == 90 && !line.is_system_a())
                && machine
                    .own_codes
                    .iter()
                    .all(|own| u32::from(own.0) != number.wrapping_mul(10))
        }),
        letter => {
            word.style != Style::Incremental
                && axis_of(letter).is_none_or(|axis| machine.axes.has(axis))
        }
    };
    line.words.has_only(letters, const { Letters::of(b"G") })
        && line.words.has_any(const { Letters::of(b"XYZ") })
        && notation.distance == Distance::Absolute
        && !notation.polar
        && math::is_zero(notation.length_change)
        && matches!(coordinates.wrap, Wrap::None)
        && !coordinates.scaling.is_on()
        && !modal.drilling.is_on()
        && !modal.owes_cornering(machinery)
        && path.is_steady(modal.tools.side().is_some())
        && line.words.all(is_plain)
}

/// Only for a block that [`fits`].
pub(super) fn read(
    modal: &mut Modal,
    line: &mut Line<'_>,
    path: &Path,
    machinery: &Machinery<'_>,
) -> Checked<Leg> {
    modal.moves.read_feed(line)?;
    let from = path.position(machinery);
    let (mut to, mut named) = (from, Axes::NONE);
    let mut index = 0;
    while let Some(word) = line
        .words
        .take_on(&mut index, |letter| matches!(letter, b'G' | b'X'..=b'Z'))
    {
        if let Some(axis) = axis_of(word.address.0) {
            let distance = Distance::Absolute;
            to[axis] = line.axis_value(axis, &AxisWord { word, distance });
            named = named.with(axis);
        }
    }
    modal.moves.leg_to(line, &from, &to, named, machinery)
}

#[inline(always)]
fn axis_of(letter: u8) -> Option<Axis> {
    match letter {
        b'X' => Some(Axis::X),
        b'Y' => Some(Axis::Y),
        b'Z' => Some(Axis::Z),
        _ => None,
    }
}
