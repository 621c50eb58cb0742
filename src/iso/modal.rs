//! The state that one block leaves for the next, and what G-codes do to it.

use super::codes::{Action, Code, CodeReader, Codes, Family};
use super::drilling::DrillingCycles;
use super::frames::Frames;
use super::lathe_cycles::LatheCycles;
use super::line::{Diameters, Distance, Notation};
use super::moves::{FeedMode, Mode, Moves};
use super::spindles::{SpeedMode, Spindles};
use super::tools::Tools;
use super::words::{Letters, Words};
use crate::error::{Cause, Checked};
use crate::machine::{Kind, Machine};
use crate::motion::Plane;
use crate::syntax::{Address, Dialect};
use crate::units::Unit;

/// These may stand more than once in a block.
const REPEATABLE: Letters = Letters::of(&[b'G', b'M', Address::KEYWORD.0]);

/// Each group looks after its own state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Modal {
    pub notation: Notation,
    pub moves: Moves,
    pub tools: Tools,
    pub spindles: Spindles,
    pub frames: Frames,
    pub drilling: DrillingCycles,
    pub lathe: LatheCycles,
}

/// What Siemens' `SAVE` puts back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modes {
    mode: Mode,
    feed_mode: FeedMode,
    plane: Plane,
    distance: Distance,
    diameters: Diameters,
    unit: Unit,
}

impl Modal {
    pub const fn new(machine: &Machine) -> Self {
        let lathe = matches!(machine.kind, Kind::Lathe);
        Self {
            notation: Notation::new(if lathe { Plane::Zx } else { Plane::Xy }),
            moves: Moves::new(if lathe {
                FeedMode::PerRevolution
            } else {
                FeedMode::PerMinute
            }),
            tools: Tools::NEW,
            spindles: Spindles::new(machine.max_rpm),
            frames: Frames::NEW,
            drilling: DrillingCycles::OFF,
            lathe: LatheCycles::NEW,
        }
    }

    /// Takes the block's G-codes. The plane can change only while the path is `settled`.
    pub fn read_codes(
        &mut self,
        words: &mut Words,
        dialect: Dialect,
        machine: &Machine,
        settled: bool,
    ) -> Checked<Codes> {
        words.refuse_repeats(REPEATABLE)?;
        let family = Family::of(dialect, machine);
        let mut codes = Codes::default();
        let mut reader = CodeReader::new(family, machine);
        while let Some((code, word)) = reader.next(words)? {
            let refusal = match code {
                Code::Plane(plane) if plane != self.notation.plane && !settled => {
                    Cause::WhileCompensating
                }
                Code::SpeedMode(SpeedMode::Surface) if !machine.is_lathe() => Cause::NeedsLathe,
                Code::Drill(Some(_)) if !cfg!(feature = "canned") => Cause::LeftOut,
                _ => {
                    self.apply(code, family == Family::Din, machine, &mut codes);
                    continue;
                }
            };
            return Err(word.refuse(refusal));
        }
        if codes.action.is_none()
            && let Some(word) = words.take_long(Address::MEAS)
        {
            word.count(1..=1)?;
            codes.action = Some(Action::Probe);
        }
        Ok(codes)
    }

    pub fn modes(&self) -> Modes {
        let Notation {
            plane,
            distance,
            diameters,
            unit,
            ..
        } = self.notation;
        Modes {
            mode: self.moves.mode(),
            feed_mode: self.moves.feed_mode(),
            plane,
            distance,
            diameters,
            unit,
        }
    }

    pub fn restore(&mut self, modes: Modes) {
        self.moves.set_mode(modes.mode);
        self.moves.set_feed_mode(modes.feed_mode);
        self.notation.plane = modes.plane;
        self.notation.distance = modes.distance;
        self.notation.diameters = modes.diameters;
        self.notation.unit = modes.unit;
    }

    fn apply(&mut self, code: Code, din: bool, machine: &Machine, codes: &mut Codes) {
        match code {
            Code::Mode(mode) => {
                self.moves.set_mode(mode);
                self.drilling.cancel();
                if !matches!(mode, Mode::Box(_)) {
                    self.lathe.forget_box();
                }
            }
            Code::Plane(plane) => self.notation.plane = plane,
            Code::Unit(unit) => self.notation.unit = unit,
            Code::Distance(distance) => self.notation.distance = distance,
            Code::Polar(on) => self.notation.polar = on,
            Code::Diameters(diameters) => self.notation.diameters = diameters,
            // On a Sinumerik the feed modes share a group with G96 and G97.
            Code::Feed(mode) => {
                self.moves.set_feed_mode(mode);
                codes.changes_speed_mode |= din && self.spindles.set_mode(SpeedMode::Rpm);
            }
            Code::SpeedMode(mode) => {
                codes.changes_speed_mode |= self.spindles.set_mode(mode);
                if din && machine.is_lathe() {
                    self.moves.set_feed_mode(FeedMode::PerRevolution);
                }
            }
            Code::Side(side) => self.tools.set_side(side),
            Code::Drill(None) => self.drilling.cancel(),
            Code::Drill(Some((kind, plane))) => {
                self.drilling.start(kind, plane, self.notation.plane)
            }
            Code::Retract(retract) => self.drilling.set_retract(retract),
            Code::Action(action) => codes.action = Some(action),
            Code::Length(on) => codes.length = Some(on),
            Code::Work(offset) => codes.work = Some(offset),
            Code::Face(on) => codes.face = Some(on),
            Code::Correction(on) => codes.correction = Some(on),
            Code::CancelRotation => codes.cancels_rotation = true,
            Code::CancelModalCall => codes.cancels_modal_call = true,
            Code::Accepted => {}
        }
    }
}
