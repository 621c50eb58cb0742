//! Which G-code means what, on which control.

use core::mem::discriminant;

use super::drilling::Retract;
use super::line::{Diameters, Distance};
use super::moves::{FeedMode, Mode};
use super::spindles::SpeedMode;
use super::tools::Side;
use super::words::{Letters, Words};
use crate::cycles::canned::{BoxKind, DrillingKind as D};
use crate::error::{Cause, Checked};
use crate::machine::Machine;
use crate::math;
use crate::motion::{Plane, Turn};
use crate::syntax::{Address, Dialect, Word};
use crate::units::Unit;

/// The sets of G-codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// G-code system A.
    FanucLathe = 1,
    FanucMill = 2,
    /// Siemens and AxiOMA, on either machine.
    Din = 4,
}

impl Family {
    #[inline(always)]
    pub fn of(dialect: Dialect, machine: &Machine) -> Self {
        match dialect {
            Dialect::Fanuc if machine.is_lathe() => Self::FanucLathe,
            Dialect::Fanuc => Self::FanucMill,
            _ => Self::Din,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LatheCycle {
    Finish,
    Turn,
    Face,
    Repeat,
    PeckAlongZ,
    PeckAlongX,
    Thread,
}

/// A change of the local frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Framing {
    LocalZero,
    Rotate,
    Translate { additive: bool },
    Turn { additive: bool },
}

/// What takes a block's axis words in place of the modal move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Dwell,
    SetOffsets,
    Reference,
    Probe,
    MachineMove,
    SetPosition,
    WrapCylinder,
    Frame(Framing),
    Lathe(LatheCycle),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WorkOffset {
    /// 0 for G54.
    Numbered(u8),
    /// G54.1, whose P says which.
    Extra,
}

/// Each variant is a group, of which a block may have one code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Code {
    Mode(Mode),
    Action(Action),
    Plane(Plane),
    Unit(Unit),
    Distance(Distance),
    Feed(FeedMode),
    SpeedMode(SpeedMode),
    Side(Option<Side>),
    Length(bool),
    Work(WorkOffset),
    /// A lathe's code also gives the plane.
    Drill(Option<(D, Option<Plane>)>),
    Retract(Retract),
    Polar(bool),
    Face(bool),
    Correction(bool),
    Diameters(Diameters),
    CancelRotation,
    CancelModalCall,
    /// It asks for nothing that changes a block.
    Accepted,
}

/// What a block's G-codes ask for, beyond the modal state that they have already set.
#[derive(Debug, Default)]
pub(super) struct Codes {
    pub action: Option<Action>,
    pub work: Option<WorkOffset>,
    pub length: Option<bool>,
    pub face: Option<bool>,
    pub correction: Option<bool>,
    pub cancels_rotation: bool,
    pub cancels_modal_call: bool,
    pub changes_speed_mode: bool,
}

impl Codes {
    pub fn selects_coordinates(&self) -> bool {
        self.work.is_some() || self.face.or(self.correction).is_some() || self.cancels_rotation
    }
}

const LATHE: u8 = Family::FanucLathe as u8;
const MILL: u8 = Family::FanucMill as u8;
const DIN: u8 = Family::Din as u8;
const FANUC: u8 = LATHE | MILL;
const ALL: u8 = FANUC | DIN;

const fn drill(kind: D) -> Code {
    Code::Drill(Some((kind, None)))
}

const fn on_lathe(kind: D, plane: Plane) -> Code {
    Code::Drill(Some((kind, Some(plane))))
}

const fn lathe(cycle: LatheCycle) -> Code {
    Code::Action(Action::Lathe(cycle))
}

const fn frame(framing: Framing) -> Code {
    Code::Action(Action::Frame(framing))
}

/// The number in tenths, the families that have it, and its meaning there. In the order of the
/// numbers.
static G_CODES: &[(u16, u8, Code)] = &[
    (0, ALL, Code::Mode(Mode::Rapid)),
    (10, ALL, Code::Mode(Mode::Line)),
    (20, ALL, Code::Mode(Mode::Arc(Turn::Clockwise))),
    (30, ALL, Code::Mode(Mode::Arc(Turn::CounterClockwise))),
    (40, ALL, Code::Action(Action::Dwell)),
    (71, FANUC, Code::Action(Action::WrapCylinder)),
    (90, ALL, Code::Accepted),
    (100, FANUC, Code::Action(Action::SetOffsets)),
    (121, FANUC, Code::Face(true)),
    (131, FANUC, Code::Face(false)),
    (150, MILL, Code::Polar(false)),
    (160, MILL, Code::Polar(true)),
    (170, ALL, Code::Plane(Plane::Xy)),
    (180, ALL, Code::Plane(Plane::Zx)),
    (190, ALL, Code::Plane(Plane::Yz)),
    (200, ALL, Code::Unit(Unit::Inch)),
    (210, ALL, Code::Unit(Unit::Millimetre)),
    (280, FANUC, Code::Action(Action::Reference)),
    (310, ALL, Code::Action(Action::Probe)),
    (320, LATHE, Code::Mode(Mode::Thread)),
    (330, MILL | DIN, Code::Mode(Mode::Thread)),
    (340, LATHE, Code::Mode(Mode::VariableThread)),
    (400, ALL, Code::Side(None)),
    (410, ALL, Code::Side(Some(Side::Left))),
    (420, ALL, Code::Side(Some(Side::Right))),
    (430, MILL, Code::Length(true)),
    (490, MILL, Code::Length(false)),
    (500, LATHE, Code::Action(Action::SetPosition)),
    (500, MILL, Code::Accepted),
    (520, FANUC, frame(Framing::LocalZero)),
    (530, ALL, Code::Action(Action::MachineMove)),
    (540, ALL, Code::Work(WorkOffset::Numbered(0))),
    (541, FANUC, Code::Work(WorkOffset::Extra)),
    (550, ALL, Code::Work(WorkOffset::Numbered(1))),
    (560, ALL, Code::Work(WorkOffset::Numbered(2))),
    (570, ALL, Code::Work(WorkOffset::Numbered(3))),
    (580, ALL, Code::Work(WorkOffset::Numbered(4))),
    (590, ALL, Code::Work(WorkOffset::Numbered(5))),
    (600, DIN, Code::Accepted),
    (610, FANUC, Code::Accepted),
    (640, ALL, Code::Accepted),
    (670, FANUC, Code::CancelModalCall),
    (680, MILL, frame(Framing::Rotate)),
    (690, MILL, Code::CancelRotation),
    (700, DIN, Code::Unit(Unit::InchLengths)),
    (700, LATHE, lathe(LatheCycle::Finish)),
    (710, DIN, Code::Unit(Unit::Millimetre)),
    (710, LATHE, lathe(LatheCycle::Turn)),
    (720, LATHE, lathe(LatheCycle::Face)),
    (730, LATHE, lathe(LatheCycle::Repeat)),
    (730, MILL, drill(D::ChipBreak)),
    (740, LATHE, lathe(LatheCycle::PeckAlongZ)),
    (740, MILL, drill(D::Tap(Turn::CounterClockwise))),
    (750, LATHE, lathe(LatheCycle::PeckAlongX)),
    (760, LATHE, lathe(LatheCycle::Thread)),
    (760, MILL, drill(D::FineBore)),
    (800, FANUC, Code::Drill(None)),
    (810, MILL, drill(D::Drill)),
    (810, LATHE, on_lathe(D::Drill, Plane::Xy)),
    (820, MILL, drill(D::DrillAndDwell)),
    (820, LATHE, on_lathe(D::DrillAndDwell, Plane::Xy)),
    (830, MILL, drill(D::Peck)),
    (830, LATHE, on_lathe(D::PeckAndDwell, Plane::Xy)),
    (840, MILL, drill(D::Tap(Turn::Clockwise))),
    (840, LATHE, on_lathe(D::Tap(Turn::Clockwise), Plane::Xy)),
    (850, MILL, drill(D::Ream)),
    (850, LATHE, on_lathe(D::ReamAndDwell, Plane::Xy)),
    (860, MILL, drill(D::Bore)),
    (870, MILL, drill(D::BackBore)),
    (870, LATHE, on_lathe(D::PeckAndDwell, Plane::Yz)),
    (880, MILL, drill(D::BoreAndStop)),
    (880, LATHE, on_lathe(D::Tap(Turn::Clockwise), Plane::Yz)),
    (890, MILL, drill(D::ReamAndDwell)),
    (890, LATHE, on_lathe(D::ReamAndDwell, Plane::Yz)),
    (900, MILL | DIN, Code::Distance(Distance::Absolute)),
    (900, LATHE, Code::Mode(Mode::Box(BoxKind::Turn))),
    (910, MILL | DIN, Code::Distance(Distance::Incremental)),
    (920, MILL, Code::Action(Action::SetPosition)),
    (920, LATHE, Code::Mode(Mode::Box(BoxKind::Thread))),
    (930, ALL, Code::Feed(FeedMode::InverseTime)),
    (940, LATHE, Code::Mode(Mode::Box(BoxKind::Face))),
    (940, MILL | DIN, Code::Feed(FeedMode::PerMinute)),
    (950, MILL | DIN, Code::Feed(FeedMode::PerRevolution)),
    (960, LATHE | DIN, Code::SpeedMode(SpeedMode::Surface)),
    (970, ALL, Code::SpeedMode(SpeedMode::Rpm)),
    (980, LATHE, Code::Feed(FeedMode::PerMinute)),
    (980, MILL, Code::Retract(Retract::ToInitialLevel)),
    (990, LATHE, Code::Feed(FeedMode::PerRevolution)),
    (990, MILL, Code::Retract(Retract::ToR)),
    (1070, FANUC, Code::Action(Action::WrapCylinder)),
    (1120, FANUC, Code::Face(true)),
    (1130, FANUC, Code::Face(false)),
    (1530, ALL, Code::Correction(false)),
    (1540, ALL, Code::Correction(true)),
    (7000, DIN, Code::Unit(Unit::Inch)),
    (7100, DIN, Code::Unit(Unit::Millimetre)),
];

/// In the order of [`Address::KEYWORDS`].
const KEYWORDS: [Code; Address::KEYWORDS.len()] = [
    Code::Diameters(Diameters::Always),
    Code::Diameters(Diameters::Never),
    Code::Diameters(Diameters::WhenAbsolute),
    frame(Framing::Translate { additive: false }),
    frame(Framing::Translate { additive: true }),
    frame(Framing::Turn { additive: false }),
    frame(Framing::Turn { additive: true }),
    Code::Action(Action::MachineMove),
    Code::Accepted,
];

pub(super) fn tenths(number: f64) -> Option<u16> {
    let tenths = math::small_whole(number).and_then(|whole| whole.checked_mul(10));
    u16::try_from(tenths.or_else(|| math::whole(number * 10.0))?).ok()
}

pub(super) fn number_of(code: Code, family: Family) -> Option<f64> {
    let row = G_CODES
        .iter()
        .find(|row| row.1 & family as u8 != 0 && row.2 == code)?;
    Some(f64::from(row.0) / 10.0)
}

fn look_up(tenths: u16, family: Family) -> Option<Code> {
    let rows = G_CODES.get(G_CODES.partition_point(|row| row.0 < tenths)..)?;
    rows.iter()
        .take_while(|row| row.0 == tenths)
        .find(|row| row.1 & family as u8 != 0)
        .map(|row| row.2)
}

/// Takes a block's G-codes one by one, and refuses two different codes of one group.
pub(super) struct CodeReader<'m> {
    family: Family,
    machine: &'m Machine,
    seen: heapless::Vec<Code, 20>,
}

impl<'m> CodeReader<'m> {
    pub fn new(family: Family, machine: &'m Machine) -> Self {
        Self {
            family,
            machine,
            seen: heapless::Vec::new(),
        }
    }

    pub fn next(&mut self, words: &mut Words) -> Checked<Option<(Code, Word)>> {
        while let Some(word) = words
            .take(b'G')
            .or_else(|| words.take_long(Address::KEYWORD))
        {
            let code = self.meaning(&word).ok_or(word.refuse(Cause::UnknownCode))?;
            let moves = words.has_any(const { Letters::of(b"XYZUWR") });
            match (
                self.seen
                    .iter()
                    .rev()
                    .find(|old| discriminant(*old) == discriminant(&code)),
                code,
            ) {
                // In a safety line written for a mill, G90 stands beside G0 and must not become a
                // turning cycle.
                (Some(Code::Mode(Mode::Box(_))), Code::Mode(Mode::Rapid | Mode::Line)) => {}
                (Some(Code::Mode(_)), Code::Mode(Mode::Box(_))) if !moves => continue,
                (Some(old), _) => word.require(*old == code, Cause::ConflictingCodes)?,
                (None, _) => {}
            }
            word.require(self.seen.push(code).is_ok(), Cause::TooComplex)?;
            return Ok(Some((code, word)));
        }
        Ok(None)
    }

    fn meaning(&self, word: &Word) -> Option<Code> {
        if word.address == Address::KEYWORD {
            return KEYWORDS.get(word.value as usize).copied();
        }
        let tenths = tenths(word.value)?;
        if self.machine.own_codes.iter().any(|own| own.0 == tenths) {
            return Some(Code::Accepted);
        }
        look_up(tenths, self.family)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_the_one_that_its_number_finds() {
        for &(tenths, families, code) in G_CODES {
            for family in [Family::FanucLathe, Family::FanucMill, Family::Din] {
                assert!(
                    families & family as u8 == 0 || look_up(tenths, family) == Some(code),
                    "{tenths} in {family:?}"
                );
            }
        }
    }
}
