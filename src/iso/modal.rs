//! The state that one block leaves for the next, and what G-codes do to it.

use super::codes::{Action, Code, CodeReader, Codes, Family};
use super::drilling::{DrillingCycles, Retract};
use super::frames::Frames;
use super::lathe_cycles::LatheCycles;
use super::line::Line;
use super::moves::{FeedMode, Mode, Moves};
use super::notation::{Diameters, Distance, Notation};
use super::programmed_frame::ProgrammedFrame;
use super::spindles::{SpeedMode, Spindles};
use super::tools::Tools;
use super::words::Letters;
use crate::error::{Cause, Checked};
use crate::geometry::Vec2;
use crate::machine::{Kind, Machine, Reading};
use crate::motion::{Machinery, Plane};
use crate::syntax::Address;
use crate::units::Unit;

/// These may stand more than once in a block.
const REPEATABLE: Letters = Letters::of(&[b'G', b'M', Address::KEYWORD.0]);
const CODES: Letters = Letters::of(&[b'G', Address::KEYWORD.0]);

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
    pub exact_stop: bool,
    /// In mm: how far G64 lets corners be rounded, and what the port was last told.
    rounding: f32,
    #[cfg(feature = "drive")]
    rounding_sent: f32,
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
    pub(super) frame: ProgrammedFrame,
    pub(super) work_offset: u8,
}

impl Modal {
    pub const fn new(machine: &Machine) -> Self {
        let ngc = machine.readings.takes(Reading::NgcCodes);
        Self {
            notation: Notation::new(machine),
            moves: Moves::new(if matches!(machine.kind, Kind::Lathe) && !ngc {
                FeedMode::PerRevolution
            } else {
                FeedMode::PerMinute
            }),
            tools: Tools::NEW,
            spindles: Spindles::new(machine.max_rpm),
            frames: Frames::NEW,
            drilling: DrillingCycles::new(if ngc {
                Retract::ToR
            } else {
                Retract::ToInitialLevel
            }),
            lathe: LatheCycles::NEW,
            exact_stop: false,
            rounding: f32::INFINITY,
            #[cfg(feature = "drive")]
            rounding_sent: f32::INFINITY,
        }
    }

    /// What a port that plans corners must be told before this block's move.
    #[cfg(feature = "drive")]
    pub fn cornering(&mut self, codes: &Codes) -> Option<crate::block::Op> {
        let rounding = if self.exact_stop || codes.stops_here {
            0.0
        } else {
            self.rounding
        };
        (core::mem::replace(&mut self.rounding_sent, rounding) != rounding)
            .then(|| crate::block::Op::Cornering(rounding.into()))
    }

    /// Whether such a port has yet to hear of the modes in force, as after G9.
    #[inline(always)]
    pub fn owes_cornering(&self, machinery: &Machinery<'_>) -> bool {
        #[cfg(feature = "drive")]
        let is_told = self.rounding_sent == if self.exact_stop { 0.0 } else { self.rounding };
        #[cfg(not(feature = "drive"))]
        let is_told = true;
        !is_told && machinery.abilities().cornering
    }

    /// Takes the block's G-codes. The plane can change only while the path is `settled`.
    pub fn read_codes(&mut self, line: &mut Line<'_>, settled: bool) -> Checked<Codes> {
        if let Err(refusal) = line.words.refuse_repeats(REPEATABLE) {
            line.allow(Reading::LastWord, refusal)?;
            line.words.keep_last(REPEATABLE);
        }
        let mut codes = Codes::default();
        if line.words.has_any(CODES) {
            self.read_each(line, settled, &mut codes)?;
        }
        if codes.action.is_none()
            && let Some(word) = line.words.take_long(Address::MEAS)
        {
            word.count(1..=1)?;
            codes.action = Some(Action::Probe);
        }
        if line.words.take_long(Address::HOME).is_some() {
            codes.action = Some(Action::Home);
        }
        if codes.action.is_none()
            && matches!(self.moves.mode(), Mode::Probe { .. })
            && !self.drilling.is_on()
            && line.offers_an_axis()
        {
            codes.action = Some(Action::Probe);
        }
        Ok(codes)
    }

    fn read_each(&mut self, line: &mut Line<'_>, settled: bool, codes: &mut Codes) -> Checked {
        let mut reader = CodeReader::new(line);
        while let Some((code, word)) = reader.next(line)? {
            let refusal = match code {
                Code::Plane(plane) if plane != line.notation.plane && !settled => {
                    Cause::WhileCompensating
                }
                Code::SpeedMode(SpeedMode::Surface) if !line.machine().is_lathe() => {
                    Cause::NeedsLathe
                }
                Code::Drill(Some(_)) if !cfg!(feature = "canned") => Cause::LeftOut,
                _ => {
                    self.apply(code, line, codes);
                    continue;
                }
            };
            return Err(word.refuse(refusal));
        }
        // Or a modal cycle or arc would take them for its own.
        if codes.has_harmless && !reader.has_users_of_words() && !line.offers_an_axis() {
            line.words.take_all(const { Letters::of(b"EIJKLPQR") });
        }
        Ok(())
    }

    pub fn modes(&self, machinery: &Machinery<'_>) -> Modes {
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
            frame: ProgrammedFrame::in_force(machinery),
            work_offset: machinery.coordinates().work_offset,
        }
    }

    pub fn restore(&mut self, modes: &Modes) {
        self.moves.set_mode(modes.mode);
        self.moves.set_feed_mode(modes.feed_mode);
        self.notation.plane = modes.plane;
        self.notation.distance = modes.distance;
        self.notation.diameters = modes.diameters;
        self.notation.unit = modes.unit;
    }

    fn apply(&mut self, code: Code, line: &mut Line<'_>, codes: &mut Codes) {
        let din = line.family() == Family::Din;
        match code {
            Code::Mode(mode) => {
                self.moves.set_mode(mode);
                self.drilling.cancel();
                if !matches!(mode, Mode::Box(_)) {
                    self.lathe.forget_box();
                }
            }
            Code::Plane(plane) => {
                if core::mem::replace(&mut line.notation.plane, plane) != plane && din {
                    line.notation.pole.0 = Vec2::ZERO;
                }
            }
            Code::MasterSpindle => codes.sets_master = true,
            Code::Unit(unit) => line.notation.unit = unit,
            Code::Distance(distance) => line.notation.distance = distance,
            Code::Centres(distance) => line.notation.centres = distance,
            Code::Polar(on) => line.notation.polar = on,
            Code::Diameters(diameters) => line.notation.diameters = diameters,
            // On a Sinumerik the feed modes share a group with G96 and G97.
            Code::Feed(mode) => {
                self.moves.set_feed_mode(mode);
                // It follows the spindle that was started last, which this names again.
                if !din && !line.words.has_any(const { Letters::of(b"SM") }) {
                    line.words.take_long(Address::SPINDLE);
                }
                codes.changes_speed_mode |= din && self.spindles.set_mode(SpeedMode::Rpm);
            }
            Code::SpeedMode(mode) => {
                codes.changes_speed_mode |= self.spindles.set_mode(mode);
                if din && line.machine().is_lathe() {
                    self.moves.set_feed_mode(FeedMode::PerRevolution);
                }
            }
            Code::Side(side, radius) => {
                self.tools.set_side(side);
                codes.radius = Some(radius);
            }
            Code::Drill(None) => self.drilling.cancel(),
            Code::Drill(Some((kind, plane))) => {
                self.drilling.start(kind, plane, line.notation.plane)
            }
            Code::Retract(retract) => self.drilling.set_retract(retract),
            Code::Action(action) => codes.action = Some(action),
            Code::Length(on) => codes.length = Some(on),
            Code::Work(offset) => codes.work = Some(offset),
            Code::Face(on) => codes.face = Some(on),
            Code::Correction(on) => codes.correction = Some(on),
            Code::CancelRotation => codes.cancels_rotation = true,
            Code::CancelModalCall => codes.cancels_modal_call = true,
            Code::CancelScaling => codes.cancels_scaling = true,
            Code::ExactStop(on) => {
                self.exact_stop = on;
                self.rounding = f32::INFINITY;
                if !on && line.is_ngc() {
                    // P0 asks for no limit. Q only allows moves to be merged, which none are.
                    let most = line.take_length(b'P').filter(|most| *most > 0.0);
                    self.rounding = most.map_or(f32::INFINITY, |most| most as f32);
                    line.words.take(b'Q');
                }
            }
            Code::StopHere => codes.stops_here = true,
            Code::Harmless(tenths) => {
                codes.has_harmless = true;
                // Words that would be read as axes: those that G5.1 smooths, and the H of a length.
                line.words.take_all(match tenths {
                    51 => const { Letters::of(b"XYZ") },
                    430 | 440 => const { Letters::of(b"H") },
                    _ => Letters::NONE,
                });
            }
            Code::Accepted => {}
        }
    }
}
