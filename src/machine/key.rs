//! The addresses of stored values, their text form, and their order.

use core::fmt;

use super::Axis;
use crate::limits::{COMMON_VARIABLES, FRAME_PAGES, TOOL_OFFSETS, WORK_OFFSETS};

/// One value of a tool offset. Lengths are true lengths, in mm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum ToolValue {
    X,
    Y,
    Z,
    Radius,
    WearX,
    WearZ,
    WearRadius,
    /// Fanuc's tip direction, 0 to 9.
    Tip,
}

/// One value of the probe's calibration, in mm. `U` and `V` are the axes of the working plane: X
/// and Y in G17.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum ProbeValue {
    OffsetU,
    OffsetV,
    RadiusPlusU,
    RadiusMinusU,
    RadiusPlusV,
    RadiusMinusV,
    Length,
}

const TOOL_VALUES: [(ToolValue, &str); 8] = [
    (ToolValue::X, "x"),
    (ToolValue::Y, "y"),
    (ToolValue::Z, "z"),
    (ToolValue::Radius, "radius"),
    (ToolValue::WearX, "wear_x"),
    (ToolValue::WearZ, "wear_z"),
    (ToolValue::WearRadius, "wear_radius"),
    (ToolValue::Tip, "tip"),
];
const PROBE_VALUES: [(ProbeValue, &str); 7] = [
    (ProbeValue::OffsetU, "offset_u"),
    (ProbeValue::OffsetV, "offset_v"),
    (ProbeValue::RadiusPlusU, "radius_plus_u"),
    (ProbeValue::RadiusMinusU, "radius_minus_u"),
    (ProbeValue::RadiusPlusV, "radius_plus_v"),
    (ProbeValue::RadiusMinusV, "radius_minus_v"),
    (ProbeValue::Length, "length"),
];
const FRAME_VALUES: [&str; 6] = ["x", "y", "z", "a", "b", "c"];

/// The address of one value in [`Memory`](super::Memory). Its text form, such as `#500` or
/// `tool7.radius`, is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Key {
    /// #100 to #199 and #500 to #999.
    Variable(u16),
    /// A work offset: 0 to 5 for G54 to G59, then G54.1 P1 and up.
    Work(u8, Axis),
    /// A tool offset, from 1.
    Tool(u8, ToolValue),
    /// A page of the frame table, from 1, and an index into x, y, z, φ, θ, ψ.
    Frame(u8, u8),
    /// The probe's calibration.
    Probe(ProbeValue),
}

/// How many there are of each kind of key. Keys are in the order of the kinds, and then of their
/// numbers.
#[derive(Clone, Copy)]
struct Layout {
    /// From #500 on; #100 to #199 are always there.
    common_variables: usize,
    work_offsets: usize,
    tool_offsets: usize,
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "each term is bounded by a layout, which has under 2000 keys"
)]
impl Layout {
    /// The order that stored formats rely on, whatever a build has room for.
    const STORED: Self = Self {
        common_variables: 500,
        work_offsets: 54,
        tool_offsets: 99,
    };
    const BUILT: Self = Self {
        common_variables: COMMON_VARIABLES,
        work_offsets: WORK_OFFSETS,
        tool_offsets: TOOL_OFFSETS,
    };

    const fn variables(self) -> usize {
        100 + self.common_variables
    }

    const fn tools_at(self) -> usize {
        self.variables() + self.work_offsets * Axis::ALL.len()
    }

    const fn frames_at(self) -> usize {
        self.tools_at() + self.tool_offsets * TOOL_VALUES.len()
    }

    const fn probe_at(self) -> usize {
        self.frames_at() + FRAME_PAGES * FRAME_VALUES.len()
    }

    const fn count(self) -> usize {
        self.probe_at() + PROBE_VALUES.len()
    }

    #[inline(always)]
    fn index(self, key: Key) -> Option<usize> {
        let below = |index: usize, count: usize| (index < count).then_some(index);
        let row = |number: u8, rows: usize| below(usize::from(number).wrapping_sub(1), rows);
        Some(match key {
            Key::Variable(number @ 100..200) => usize::from(number) - 100,
            Key::Variable(number) => {
                100 + below(usize::from(number).wrapping_sub(500), self.common_variables)?
            }
            Key::Work(offset, axis) => {
                self.variables()
                    + below(offset.into(), self.work_offsets)? * Axis::ALL.len()
                    + axis as usize
            }
            Key::Tool(tool, value) => {
                self.tools_at() + row(tool, self.tool_offsets)? * TOOL_VALUES.len() + value as usize
            }
            Key::Frame(page, value) => {
                self.frames_at()
                    + row(page, FRAME_PAGES)? * FRAME_VALUES.len()
                    + below(value.into(), FRAME_VALUES.len())?
            }
            Key::Probe(value) => self.probe_at() + value as usize,
        })
    }

    #[inline(always)]
    fn key(self, index: usize) -> Option<Key> {
        let row = |start: usize, width: usize| {
            let within = index.saturating_sub(start);
            ((within / width) as u8, within % width)
        };
        Some(if index < self.variables() {
            Key::Variable(index as u16 + if index < 100 { 100 } else { 400 })
        } else if index < self.tools_at() {
            let (offset, axis) = row(self.variables(), Axis::ALL.len());
            Key::Work(offset, *Axis::ALL.get(axis)?)
        } else if index < self.frames_at() {
            let (tool, value) = row(self.tools_at(), TOOL_VALUES.len());
            Key::Tool(tool.saturating_add(1), TOOL_VALUES.get(value)?.0)
        } else if index < self.probe_at() {
            let (page, value) = row(self.frames_at(), FRAME_VALUES.len());
            Key::Frame(page.saturating_add(1), value as u8)
        } else {
            Key::Probe(PROBE_VALUES.get(index - self.probe_at())?.0)
        })
    }
}

impl Key {
    /// How many keys there are. A build with smaller [capacities](crate::limits) does not hold them
    /// all.
    pub const COUNT: usize = Layout::STORED.count();

    /// The key at a place in the fixed order that stored formats rely on.
    pub fn nth(index: usize) -> Option<Self> {
        Layout::STORED.key(index)
    }

    /// The key's place in that order, if it exists.
    pub fn index(self) -> Option<usize> {
        Layout::STORED.index(self)
    }

    /// Its place in this build's memory.
    pub(super) fn cell(self) -> Option<usize> {
        Layout::BUILT.index(self)
    }

    /// The key of a text form, in either case.
    pub fn parse(text: &str) -> Option<Self> {
        let number = |digits: &str| digits.parse::<u8>().ok();
        let point = text
            .bytes()
            .position(|byte| byte == b'.')
            .unwrap_or(text.len());
        let (owner, field) = text.split_at_checked(point)?;
        let field = field.get(1..).unwrap_or_default();
        let (kind, digits) = owner.split_at_checked(
            owner
                .bytes()
                .position(|byte| byte.is_ascii_digit())
                .unwrap_or(owner.len()),
        )?;
        let names = |name: &str| field.eq_ignore_ascii_case(name);
        let is = |name: &str| kind.eq_ignore_ascii_case(name);
        let key = match kind {
            "#" if field.is_empty() => Self::Variable(digits.parse().ok()?),
            "G" | "g" => Self::Work(
                number(digits)?
                    .checked_sub(54)
                    .filter(|offset| *offset < 6)?,
                Axis::named(field.as_bytes())?,
            ),
            "P" | "p" => Self::Work(
                number(digits)?
                    .checked_add(5)
                    .filter(|offset| *offset > 5)?,
                Axis::named(field.as_bytes())?,
            ),
            _ if is("tool") => Self::Tool(
                number(digits)?,
                TOOL_VALUES.iter().find(|value| names(value.1))?.0,
            ),
            _ if is("frame") => Self::Frame(
                number(digits)?,
                FRAME_VALUES.into_iter().position(names)? as u8,
            ),
            _ if is("probe") && digits.is_empty() => {
                Self::Probe(PROBE_VALUES.iter().find(|value| names(value.1))?.0)
            }
            _ => return None,
        };
        key.index().map(|_| key)
    }

    /// Every key.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).filter_map(Self::nth)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lower = |axis: Axis| char::from(axis.letter().to_ascii_lowercase());
        match *self {
            Self::Variable(number) => write!(f, "#{number}"),
            Self::Work(offset @ 0..6, axis) => {
                write!(f, "G{}.{}", offset.saturating_add(54), lower(axis))
            }
            Self::Work(offset, axis) => write!(f, "P{}.{}", offset.saturating_sub(5), lower(axis)),
            Self::Tool(tool, value) => write!(
                f,
                "tool{tool}.{}",
                TOOL_VALUES.get(value as usize).map_or("", |v| v.1)
            ),
            Self::Frame(page, value) => {
                write!(
                    f,
                    "frame{page}.{}",
                    FRAME_VALUES.get(usize::from(value)).unwrap_or(&"")
                )
            }
            Self::Probe(value) => write!(
                f,
                "probe.{}",
                PROBE_VALUES.get(value as usize).map_or("", |v| v.1)
            ),
        }
    }
}

/// How many variables and how many other values this build holds.
pub(super) const VARIABLES: usize = Layout::BUILT.variables();
pub(super) const OFFSETS: usize = Layout::BUILT.count() - VARIABLES;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_has_its_own_place() {
        assert!((0..Key::COUNT).all(|index| Key::nth(index).and_then(Key::index) == Some(index)));
        assert!(Key::all().all(|key| Key::parse(&key.to_string()) == Some(key)));
        assert_eq!(
            (Key::COUNT, Key::nth(Key::COUNT)),
            (600 + 54 * 5 + 99 * 8 + 8 * 6 + 7, None)
        );
        assert_eq!(Key::Tool(0, ToolValue::X).index(), None);
    }
}
