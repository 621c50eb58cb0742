//! T and M6, and the words that select a tool's length and radius.

use super::compensation::Cutter;
use super::line::{Line, Notation};
use crate::error::{Cause, Checked};
use crate::geometry::{Vec2, vec2};
use crate::limits::TOOL_OFFSETS;
use crate::machine::{Key, ToolValue};
use crate::math;
use crate::motion::{Machinery, Op, Plane, Spindle};
use crate::syntax::{Dialect, Word};
use crate::units::Sign;

const TOOL_CHANGE: u32 = 6;
/// From the nose's centre to the programmed point, in radii along Z and X, for the tip directions 1
/// to 8.
const TIPS: [Vec2; 8] = [
    vec2(1.0, 1.0),
    vec2(-1.0, 1.0),
    vec2(-1.0, -1.0),
    vec2(1.0, -1.0),
    Vec2::U,
    Vec2::V,
    vec2(-1.0, 0.0),
    vec2(0.0, -1.0),
];

/// The side of the path that the tool keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    /// G41.
    Left,
    /// G42.
    Right,
}

/// What a block does to the tool.
#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Tool { number: u16, offset: u8 },
    Offset(u8),
}

impl Change {
    pub async fn make(self, machinery: &mut Machinery<'_>) -> Checked {
        match self {
            Self::Offset(offset) => machinery.select_tool_offset(offset).await,
            Self::Tool { number, offset } => {
                // A turret leaves the spindle running.
                if !machinery.machine().is_lathe() {
                    machinery.send(Op::Spindle(Spindle::STOPPED)).await?;
                }
                machinery.change_tool(number, offset).await
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tools {
    side: Option<Side>,
    /// The mill's D and H words.
    radius_offset: u8,
    length_offset: u8,
    /// The T word that M6 will load.
    next: Option<u16>,
}

impl Tools {
    pub const NEW: Self = Self {
        side: None,
        radius_offset: 0,
        length_offset: 0,
        next: None,
    };

    pub fn side(&self) -> Option<Side> {
        self.side
    }

    pub fn set_side(&mut self, side: Option<Side>) {
        self.side = side;
    }

    /// D and H.
    pub fn offsets(&self) -> [u8; 2] {
        [self.radius_offset, self.length_offset]
    }

    pub fn set_offsets(&mut self, offset: u8) {
        self.radius_offset = offset;
        self.length_offset = offset;
    }

    pub fn next(&self) -> Option<u16> {
        self.next
    }

    /// `length` tells whether the block turns the tool's length on or off, by G43 or G49.
    pub fn read(
        &mut self,
        line: &mut Line<'_>,
        length: Option<bool>,
        machinery: &Machinery<'_>,
    ) -> Checked<Option<Change>> {
        let lathe = line.machine().is_lathe();
        let in_force = machinery.coordinates().tool_offset;
        let mut changes = line.words.take_m(|code| code == TOOL_CHANGE).is_some();
        let mut offset = in_force;
        match line.words.take(b'T') {
            Some(word) if line.is_system_a() => {
                // T0101 and T101 are tool and offset; T1 and T12 are a tool with its own offset;
                // tool 0 keeps the tool.
                let number = word.count(0..=9999)?;
                let tool = if number < 100 { number } else { number / 100 } as u16;
                offset = (number % 100) as u8;
                word.require(usize::from(offset) <= TOOL_OFFSETS, Cause::NotACount)?;
                changes = tool != 0;
                self.next = changes.then_some(tool);
            }
            Some(word) => {
                let most = if line.is_fanuc() {
                    9999
                } else {
                    TOOL_OFFSETS as u32
                };
                self.next = Some(word.count(0..=most)? as u16);
                changes |= lathe;
            }
            None => changes &= !lathe || self.next.is_some(),
        }
        let mut number = machinery.state().tool();
        if changes {
            number = self
                .next
                .take()
                .ok_or_else(|| line.words.about(b'T', Cause::MissingWord))?;
        }
        if !line.is_fanuc() {
            // Each tool has one edge, D1, which is the offset of the tool's own number.
            match line
                .words
                .take(b'D')
                .map(|word| word.count(0..=1))
                .transpose()?
            {
                Some(0) => offset = 0,
                None if !changes => {}
                _ => offset = number as u8,
            }
        } else if !lathe {
            offset = self.read_mill_offsets(line, length, in_force)?;
        }
        Ok(if changes {
            Some(Change::Tool { number, offset })
        } else {
            (offset != in_force).then_some(Change::Offset(offset))
        })
    }

    /// The compensation in force; none for a tool without a radius.
    #[inline]
    pub fn cutter(
        &self,
        notation: &Notation,
        dialect: Dialect,
        machinery: &Machinery<'_>,
    ) -> Option<Cutter> {
        let side = if self.side? == Side::Left {
            Sign::Plus
        } else {
            Sign::Minus
        };
        let lathe = machinery.machine().is_lathe();
        let working = notation.working_plane(machinery.coordinates().wrap);
        let entry = if lathe || dialect != Dialect::Fanuc {
            machinery.coordinates().tool_offset
        } else {
            self.radius_offset
        };
        let radius = machinery.memory().tool_radius(entry);
        let direction = machinery.memory().number(Key::Tool(entry, ToolValue::Tip)) as usize;
        let tip = TIPS
            .get(direction.wrapping_sub(1))
            .filter(|_| lathe && working.plane == Plane::Zx);
        (!math::is_zero(radius)).then(|| Cutter {
            plane: working.plane,
            offset: working.facing.times(side.times(radius)),
            tip: tip.map_or(Vec2::ZERO, |tip| *tip * radius),
        })
    }

    /// D and H; returns the length offset that is now in force.
    fn read_mill_offsets(
        &mut self,
        line: &mut Line<'_>,
        length: Option<bool>,
        in_force: u8,
    ) -> Checked<u8> {
        let number = |word: Word| {
            word.count(0..=TOOL_OFFSETS as u32)
                .map(|number| number as u8)
        };
        if let Some(word) = line.words.take(b'D') {
            self.radius_offset = number(word)?;
        }
        let on = length.unwrap_or(in_force != 0);
        match line
            .words
            .take_where(b'H', &|word| on || math::is_zero(word.value))
        {
            Some(word) => self.length_offset = number(word)?,
            None if length == Some(true) && self.length_offset == 0 => {
                return Err(line.words.about(b'H', Cause::MissingWord));
            }
            None => {}
        }
        Ok(if on { self.length_offset } else { 0 })
    }
}
