//! What programs can read of the control and the machine: Fanuc's system variables, and Siemens'
//! names for them.

use super::codes::{Code, Family, number_of};
use super::drilling::Retract;
use super::line::Distance;
use super::modal::Modal;
use super::moves::{FeedMode, Mode};
use super::offsets;
use super::spindles::SpeedMode;
use super::tools::Side;
use crate::error::{Cause, Checked};
use crate::machine::{Axis, Device, Key, Machine, Memory, Point, ToolValue};
use crate::math;
use crate::motion::{Drive, MachineState, Turn};
use crate::syntax::{Dialect, Reading};
use crate::text::Text;
use crate::units::Unit;

/// The outputs, and the variables that only keep what is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signals {
    outputs: u16,
    /// The outputs have been written, and the port has not been told.
    unsent: bool,
    /// #3003 and #3004.
    suppressions: [u8; 2],
}

impl Signals {
    pub const NEW: Self = Self {
        outputs: 0,
        unsent: false,
        suppressions: [0; 2],
    };
    /// After the first of the inputs or outputs: all sixteen as one number.
    const AS_WORD: u32 = 32;

    pub fn is_input(number: u32) -> bool {
        matches!(number, 1000..=1015 | 1032)
    }

    pub fn is_output(number: u32) -> bool {
        matches!(number, 1100..=1115 | 1132)
    }

    /// The value of an input's or an output's variable, with the pins at `bits`.
    pub fn pick(number: u32, bits: u16) -> f64 {
        match number % 100 {
            Self::AS_WORD => bits.into(),
            pin => ((bits >> (pin & 15)) & 1).into(),
        }
    }

    pub fn read(&self, number: u32) -> Option<f64> {
        match number {
            3003 => Some(self.suppressions[0].into()),
            3004 => Some(self.suppressions[1].into()),
            _ => Self::is_output(number).then(|| Self::pick(number, self.outputs)),
        }
    }

    /// For a variable that [`read`](Self::read) knows.
    pub fn write(&mut self, number: u32, value: f64) -> Checked {
        let bits = math::whole(value).and_then(|bits| u16::try_from(bits).ok());
        match (number, number % 100, bits) {
            (3003, ..) => self.suppressions[0] = value as u8,
            (3004, ..) => self.suppressions[1] = value as u8,
            (_, Self::AS_WORD, Some(bits)) => self.outputs = bits,
            (_, pin @ ..16, Some(bit @ (0 | 1))) => {
                self.outputs = self.outputs & !(1 << pin) | bit << pin
            }
            _ => return Err(Cause::OutOfRange.into()),
        }
        self.unsent |= Self::is_output(number);
        Ok(())
    }

    pub fn are_unsent(&self) -> bool {
        self.unsent
    }

    /// The outputs, if they have been written since this was last asked.
    pub fn take_unsent(&mut self) -> Option<u16> {
        core::mem::take(&mut self.unsent).then_some(self.outputs)
    }
}

/// The modal state and the machine's, as programs and consoles see them.
pub(crate) struct Readings<'s> {
    modal: &'s Modal,
    calls_after_moves: bool,
    machine: &'s Machine,
    state: &'s MachineState,
}

impl<'s> Readings<'s> {
    pub(super) fn new(
        modal: &'s Modal,
        calls_after_moves: bool,
        machine: &'s Machine,
        state: &'s MachineState,
    ) -> Self {
        Self {
            modal,
            calls_after_moves,
            machine,
            state,
        }
    }

    /// A system variable, with the program at `position`.
    pub fn numbered(
        &self,
        number: u32,
        dialect: Dialect,
        position: &Point,
        memory: &Memory,
    ) -> Option<f64> {
        let coordinate =
            |reading: Reading| Some(self.coordinate(reading, self.axis_of(number)?, position));
        match number {
            4001..=4130 => self.modal_value(number % 1000, dialect),
            5001..=5005 | 5041..=5045 => coordinate(Reading::Work),
            5021..=5025 => coordinate(Reading::Machine),
            5060 => Some(self.state.touch().touched.into()),
            5061..=5065 => coordinate(Reading::TouchInWork),
            5081..=5085 => {
                let axis = self.axis_of(number)?;
                let lengths = memory.tool_offset(self.state.coordinates().tool_offset);
                Some(
                    self.modal
                        .notation
                        .express(self.machine, axis, lengths[axis]),
                )
            }
            _ => self
                .offset(number)
                .map(|(key, scale)| memory.number(key) / scale),
        }
    }

    pub fn coordinate(&self, reading: Reading, axis: Axis, position: &Point) -> f64 {
        let motion = self.state.motion();
        let point = match reading {
            Reading::Work => *position,
            Reading::Machine => *motion.at(),
            Reading::TouchInWork => self.state.touch().at,
            Reading::TouchInMachine => motion
                .transform()
                .machine_point(&self.state.touch().at, motion.at().c),
        };
        self.modal.notation.express(self.machine, axis, point[axis])
    }

    /// The offset that a variable stands for, and the mm or degrees in one unit of the variable.
    pub fn offset(&self, number: u32) -> Option<(Key, f64)> {
        let tool = |value: ToolValue| Key::Tool((number % 100) as u8, value);
        let work = |first: u32| {
            Some(Key::Work(
                (number.checked_sub(first)? / 20) as u8,
                self.axis_of(number)?,
            ))
        };
        let key = match (number / 100, self.machine.is_lathe()) {
            _ if (5221..5340).contains(&number) => work(5220)?,
            // G54.1 follows the six others.
            (70..=79, _) => work(7000 - 6 * 20)?,
            (20 | 100, true) => tool(ToolValue::WearX),
            (21 | 110, true) | (20 | 100, false) => tool(ToolValue::WearZ),
            (22, true) | (24, false) | (120, _) => tool(ToolValue::WearRadius),
            (23 | 130, true) => tool(ToolValue::Tip),
            (27 | 150, true) => tool(ToolValue::X),
            (28 | 160, true) | (22 | 110, false) => tool(ToolValue::Z),
            (29 | 170, true) | (26 | 130, false) => tool(ToolValue::Radius),
            _ => return None,
        };
        Memory::holds(key).then(|| {
            (
                key,
                offsets::scale(self.machine, self.modal.notation.unit, key),
            )
        })
    }

    /// The modal codes, tool, feed and speed in ISO form.
    pub fn describe(&self, text: &mut Text) {
        let mode = match self.modal.moves.mode() {
            Mode::Rapid => 0,
            Mode::Line => 1,
            Mode::Arc(Turn::Clockwise) => 2,
            Mode::Arc(Turn::CounterClockwise) => 3,
            Mode::Thread | Mode::VariableThread => 33,
            Mode::Box(_) => 80,
        };
        for code in [
            mode,
            self.work_code(),
            self.plane_code(),
            self.unit_code(),
            self.distance_code(),
            self.feed_code(),
        ] {
            text.put("G").whole(code.into()).put(" ");
        }
        text.put("M")
            .whole(self.state.motion().spindle(Drive::Main).code.into());
        text.put(if self.state.is_on(Device::Coolant) {
            " M8"
        } else {
            " M9"
        });
        text.put(" T").whole(self.state.tool().into());
        text.put(" F").number(self.f_word(), 4);
        text.put(" S").number(self.modal.spindles.s_word(), 1);
    }

    /// The axis that a variable's last digit stands for. A lathe's second axis is Z.
    fn axis_of(&self, number: u32) -> Option<Axis> {
        let order = if self.machine.is_lathe() {
            [Axis::X, Axis::Z, Axis::C, Axis::Y, Axis::B]
        } else {
            Axis::ALL
        };
        order.get((number % 20).wrapping_sub(1) as usize).copied()
    }

    /// #4001 to #4130 less 4000, in the groups of Fanuc's mill and lathe.
    fn modal_value(&self, group: u32, dialect: Dialect) -> Option<f64> {
        let Modal {
            notation,
            moves,
            tools,
            spindles,
            frames,
            drilling,
            ..
        } = self.modal;
        let coordinates = self.state.coordinates();
        let lathe = self.machine.is_lathe();
        let family = Family::of(Dialect::Fanuc, self.machine);
        let either = |holds: bool, yes: u8, no: u8| if holds { yes } else { no };
        let code = match (group, lathe) {
            (1, _) => return number_of(Code::Mode(moves.mode()), family),
            (2, false) | (16, true) => self.plane_code(),
            (2, true) | (13, false) => either(spindles.mode() == SpeedMode::Surface, 96, 97),
            (3, _) => self.distance_code(),
            (5, _) => return number_of(Code::Feed(moves.feed_mode()), family),
            (6, _) => self.unit_code(),
            (7, _) => tools
                .side()
                .map_or(40, |side| either(side == Side::Left, 41, 42)),
            (8, false) => either(coordinates.tool_offset == 0, 49, 43),
            (9, false) | (10, true) => {
                let cycle = drilling
                    .active()
                    .map(|(kind, plane)| (kind, lathe.then_some(plane)));
                return number_of(Code::Drill(cycle), family);
            }
            (10, false) => either(drilling.retract() == Retract::ToR, 99, 98),
            (12, _) => either(self.calls_after_moves, 66, 67),
            (14, _) if coordinates.work_offset > 5 => return Some(54.1),
            (14, _) => self.work_code(),
            (16, false) => either(frames.is_rotated(), 68, 69),
            (17, false) => either(notation.polar, 16, 15),
            (107, _) => tools.offsets()[0],
            (109, _) => return Some(self.f_word()),
            (111, _) => tools.offsets()[1],
            (119, _) => return Some(spindles.s_word()),
            (120, true) if dialect == Dialect::Fanuc => {
                return Some(
                    f64::from(self.state.tool()) * 100.0 + f64::from(coordinates.tool_offset),
                );
            }
            (120, _) => return Some(tools.next().unwrap_or(self.state.tool()).into()),
            (130, _) => coordinates.work_offset.saturating_sub(5),
            _ => return None,
        };
        Some(code.into())
    }

    fn work_code(&self) -> u8 {
        self.state
            .coordinates()
            .work_offset
            .min(5)
            .saturating_add(54)
    }

    fn plane_code(&self) -> u8 {
        self.modal.notation.plane.code()
    }

    fn unit_code(&self) -> u8 {
        if self.modal.notation.unit == Unit::Millimetre {
            21
        } else {
            20
        }
    }

    fn distance_code(&self) -> u8 {
        if self.modal.notation.distance == Distance::Absolute {
            90
        } else {
            91
        }
    }

    fn feed_code(&self) -> u8 {
        match self.modal.moves.feed_mode() {
            FeedMode::InverseTime => 93,
            FeedMode::PerMinute => 94,
            FeedMode::PerRevolution => 95,
        }
    }

    fn f_word(&self) -> f64 {
        let rate = self.modal.moves.feed().map_or(0.0, |feed| feed.rate());
        self.modal.notation.unit.of_feeds().of_mm(rate).0
    }
}
