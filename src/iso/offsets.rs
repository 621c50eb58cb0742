//! G10, and the units in which programs give offsets.

use super::line::{Distance, Line};
use super::words::Words;
use crate::error::{Cause, Checked};
use crate::limits::{TOOL_OFFSETS, WORK_OFFSETS};
use crate::machine::ToolValue::{self, Radius, Tip, WearRadius, WearX, WearZ, X, Y, Z};
use crate::machine::{Axes, Axis, Key, Machine, Offsets};
use crate::motion::Machinery;
use crate::units::{Measure, ProgramLength, Unit};

/// G54 to G59.
const STANDARD: u32 = 6;
/// On a lathe, the P of a tool's geometry is this much more than that of its wear.
const GEOMETRY: u32 = 10_000;

/// The mm or degrees in one unit of an offset as programs give it.
pub(super) fn scale(machine: &Machine, unit: Unit, key: Key) -> f64 {
    let measure = match key {
        Key::Work(_, Axis::B | Axis::C) | Key::Tool(_, Tip) => return 1.0,
        Key::Work(_, Axis::X) | Key::Tool(_, X | WearX) => machine.measure(Axis::X),
        _ => Measure::Distance,
    };
    measure.to_distance(unit.to_mm(ProgramLength(1.0)))
}

/// The work offset in the P of G54.1.
pub(super) fn read_extra(words: &mut Words) -> Checked<u8> {
    let number = words
        .require(b'P')?
        .count(1..=const { WORK_OFFSETS as u32 - STANDARD })?;
    Ok(number.saturating_add(STANDARD - 1) as u8)
}

/// G10.
pub(super) fn set(line: &mut Line<'_>, machinery: &mut Machinery<'_>) -> Checked {
    Cause::OffsetsPassedOn.unless(line.machine().offsets == Offsets::Applied)?;
    match line
        .words
        .take(b'L')
        .map(|word| word.count(0..=99))
        .transpose()?
    {
        Some(2) => set_work(
            line.words
                .require(b'P')?
                .count(1..=STANDARD)?
                .saturating_sub(1) as u8,
            line,
            machinery,
        )?,
        Some(20) => set_work(read_extra(line.words)?, line, machinery)?,
        table => set_tool(table, line, machinery)?,
    }
    machinery.refresh();
    Ok(())
}

fn set_work(offset: u8, line: &mut Line<'_>, machinery: &mut Machinery<'_>) -> Checked {
    let (zero, axes) = line.cartesian_target(
        &machinery.memory().work_offset(offset),
        Axes::ALL,
        machinery,
    )?;
    for axis in axes.iter() {
        let stored = machinery.store(Key::Work(offset, axis), Some(zero[axis]));
        stored.map_err(|refusal| line.words.about(axis.letter(), refusal.cause()))?;
    }
    Ok(())
}

fn set_tool(table: Option<u32>, line: &mut Line<'_>, machinery: &mut Machinery<'_>) -> Checked {
    let number = line.words.require(b'P')?;
    let geometry = number.value > GEOMETRY.into() && table.is_none();
    let numbers = if geometry {
        const { GEOMETRY + 1..=GEOMETRY + TOOL_OFFSETS as u32 }
    } else {
        1..=TOOL_OFFSETS as u32
    };
    let tool = (number.count(numbers)? % GEOMETRY) as u8;
    let fields: &[(u8, ToolValue)] = match (table, line.machine().is_lathe()) {
        (None, true) if geometry => &[
            (b'X', X),
            (b'U', X),
            (b'Y', Y),
            (b'V', Y),
            (b'Z', Z),
            (b'W', Z),
            (b'R', Radius),
            (b'Q', Tip),
        ],
        (None, true) => &[
            (b'X', WearX),
            (b'U', WearX),
            (b'Z', WearZ),
            (b'W', WearZ),
            (b'R', WearRadius),
            (b'Q', Tip),
        ],
        (Some(10), false) => &[(b'R', Z)],
        (Some(1 | 11), false) => &[(b'R', WearZ)],
        (Some(12), false) => &[(b'R', Radius)],
        (Some(13), false) => &[(b'R', WearRadius)],
        _ => return Err(line.words.about(b'L', Cause::NotAChoice)),
    };
    for &(letter, field) in fields {
        let Some(word) = line.words.take(letter) else {
            continue;
        };
        let key = Key::Tool(tool, field);
        let adds = line.notation().distance == Distance::Incremental || b"UVW".contains(&letter);
        let value = if field == Tip {
            word.count(0..=9)?.into()
        } else {
            let given = line.dimension(&word).0 * scale(line.machine(), line.notation().unit, key);
            given
                + if adds {
                    machinery.memory().number(key)
                } else {
                    0.0
                }
        };
        machinery
            .store(key, Some(value))
            .map_err(|refusal| word.refuse(refusal.cause()))?;
    }
    Ok(())
}
