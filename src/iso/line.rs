//! A block's words as numbers, lengths and angles, and the readings that they rely on.

use super::codes::Family;
use super::notation::Notation;
use super::words::Words;
use crate::error::{Cause, Checked, Refusal, Warning};
use crate::machine::{BareNumbers, Choices, LatheSystem, Machine, Reading, Rotary, Setting};
use crate::math;
use crate::motion::Machinery;
use crate::port::{Event, Name};
use crate::syntax::{Dialect, Style, Word};
use crate::units::{Degrees, ProgramLength};

/// A bare number from here up was probably written in least increments: a coordinate, an angle, and
/// a depth of cut, an allowance or a dwell.
const MANY: f64 = 1000.0;
const MANY_DEGREES: f64 = 10_000.0;
const MANY_FOR_A_STEP: f64 = 50.0;
/// One below this was probably written in whole units.
const FEW: f64 = 100.0;
/// Least increments in a degree or a second.
const THOUSANDTHS: f64 = 1000.0;

/// One block, read under the notation in force.
pub(super) struct Line<'l> {
    pub words: &'l mut Words,
    pub notation: Notation,
    /// Its Y is a way round C.
    pub is_wrapped: bool,
    had_doubt: bool,
    dialect: Dialect,
    family: Family,
    choices: Choices,
    /// One bit for each reading that the block has relied on and that deserves a warning.
    relied_on: u32,
    rotary: Rotary,
    machine: &'l Machine,
}

impl<'l> Line<'l> {
    pub fn new<'m: 'l>(
        words: &'l mut Words,
        notation: Notation,
        dialect: Dialect,
        machinery: &Machinery<'m>,
    ) -> Self {
        let machine = machinery.machine();
        let choices = machine.readings.choices(dialect);
        let named = if words.has(b'A') {
            Rotary::A
        } else {
            Rotary::B
        };
        let rotary = machine.first_rotary.or(machinery.motion().rotary());
        Self {
            words,
            notation,
            is_wrapped: false,
            had_doubt: notation.doubt.is_some(),
            dialect,
            family: Family::of(dialect, machine),
            choices,
            relied_on: 0,
            rotary: rotary.unwrap_or(named),
            machine,
        }
    }

    /// After the block's work, with its `outcome`: refuses any word that is left, and gives the
    /// warnings.
    pub fn finish(&mut self, outcome: Checked, machinery: &mut Machinery<'_>) -> Checked {
        let outcome = outcome.and_then(|()| match self.words.take_next() {
            Some(word) => Err(self.refuse_unused(&word)),
            None => Ok(()),
        });
        let doubt = self.notation.doubt.filter(|_| !self.had_doubt);
        if doubt.is_some() || self.relied_on != 0 {
            self.warn(doubt, outcome.is_ok(), machinery);
        }
        outcome
    }

    #[cold]
    fn warn(&mut self, doubt: Option<Warning>, is_sound: bool, machinery: &mut Machinery<'_>) {
        let place = machinery.origin().place;
        let relied_on = Reading::ALL
            .iter()
            .filter(|reading| self.relied_on & reading.bit() != 0)
            .map(|reading| (reading.warning(), Some(Name::Reading(*reading))));
        for (warning, about) in doubt
            .map(|doubt| (doubt, None))
            .into_iter()
            .chain(relied_on)
        {
            let event = Event::Warning(warning, place, about);
            // What was misread may well be why the block is refused.
            if is_sound {
                machinery.observe(&event)
            } else {
                machinery.tell(&event)
            }
        }
    }

    #[cold]
    fn refuse_unused(&self, word: &Word) -> Refusal {
        let has_spindle_word = self.words.has(b'S') || self.words.has(b'M');
        match word.address.0 {
            b'A' | b'B' if !self.is_fanuc_lathe() => word
                .refuse(Cause::NoSuchAxis)
                .hinting(Setting::FIRST_ROTARY),
            b'P' if self.is_fanuc_lathe() && has_spindle_word => word
                .refuse(Cause::UnusedWord)
                .hinting(Setting::MAIN_SPINDLE_WORD),
            _ => word.refuse(Cause::UnusedWord),
        }
    }

    /// Whether the second choice holds, for a block whose result may not depend on it.
    #[inline(always)]
    pub fn takes(&self, reading: Reading) -> bool {
        self.choices.takes(reading)
    }

    /// The same for a block whose result does.
    pub fn reads(&mut self, reading: Reading) -> bool {
        if self.choices.warns(reading) {
            self.warn_of(reading);
        }
        self.takes(reading)
    }

    pub fn warn_of(&mut self, reading: Reading) {
        if self.notation.is_news(reading) {
            self.relied_on |= reading.bit();
        }
    }

    /// For a reading whose first choice is this `refusal`.
    pub fn allow(&mut self, reading: Reading, refusal: Refusal) -> Checked {
        if self.reads(reading) {
            Ok(())
        } else {
            Err(refusal.hinting(reading.setting_number()))
        }
    }

    pub fn machine(&self) -> &'l Machine {
        self.machine
    }

    #[inline(always)]
    pub fn dialect(&self) -> Dialect {
        self.dialect.built_in()
    }

    pub fn family(&self) -> Family {
        self.family
    }

    pub fn rotary(&self) -> Rotary {
        self.rotary
    }

    #[inline(always)]
    pub fn is_fanuc(&self) -> bool {
        self.dialect() == Dialect::Fanuc
    }

    #[inline(always)]
    pub fn is_ngc(&self) -> bool {
        cfg!(feature = "ngc") && self.family == Family::Ngc
    }

    /// In any of the three G-code systems.
    #[inline(always)]
    pub fn is_fanuc_lathe(&self) -> bool {
        self.family == Family::FanucLathe
    }

    pub fn is_system_a(&self) -> bool {
        self.is_fanuc_lathe() && self.machine.lathe_system == LatheSystem::A
    }

    pub fn counts_increments(&self, word: &Word) -> bool {
        word.style == Style::Bare
            && self.machine.bare_numbers == BareNumbers::Increments
            && self.is_fanuc()
    }

    /// A word's number, as the machine reads one without a point.
    pub fn dimension(&self, word: &Word) -> ProgramLength {
        ProgramLength(self.number(word, self.notation.unit.increments()))
    }

    pub fn length(&mut self, word: &Word) -> f64 {
        self.weigh(word, MANY);
        self.notation.unit.to_mm(self.dimension(word))
    }

    pub fn take_length(&mut self, letter: u8) -> Option<f64> {
        self.words.take(letter).map(|word| self.length(&word))
    }

    /// A length that is seldom more than a few mm.
    pub fn take_step(&mut self, letter: u8) -> Option<f64> {
        let word = self.words.take(letter)?;
        self.weigh(&word, MANY_FOR_A_STEP);
        Some(self.length(&word))
    }

    /// Such a length that must not be negative.
    pub fn take_size(&mut self, letter: u8) -> Checked<Option<f64>> {
        let size = self.take_step(letter);
        if size.is_some_and(|size| size < 0.0) {
            Err(self.words.about(letter, Cause::Negative))
        } else {
            Ok(size)
        }
    }

    /// A lathe cycle's P or Q: least increments, unless it is written with a point.
    pub fn take_increments(&mut self, letter: u8) -> Checked<Option<f64>> {
        let Some(word) = self.words.take(letter) else {
            return Ok(None);
        };
        word.require(word.value >= 0.0, Cause::Negative)?;
        let unit = self.notation.unit;
        let length = if word.style == Style::Pointed {
            word.value
        } else {
            word.value / unit.increments()
        };
        Ok(Some(unit.to_mm(ProgramLength(length))))
    }

    pub fn angle(&mut self, word: &Word) -> Degrees {
        if !self.counts_increments(word) {
            self.weigh(word, MANY_DEGREES);
        }
        Degrees(self.number(word, THOUSANDTHS))
    }

    /// A dwell's P, X or U.
    pub fn seconds(&mut self, word: &Word) -> Checked<f64> {
        word.require((0.0..1e8).contains(&word.value), Cause::OutOfRange)?;
        if word.address.0 != b'P' {
            self.weigh(word, MANY_FOR_A_STEP);
            return Ok(self.number(word, THOUSANDTHS));
        }
        // With a point it can only mean seconds.
        let in_seconds = word.style == Style::Pointed
            || math::is_zero(word.value)
            || self.reads(Reading::DwellInSeconds);
        Ok(word.value / if in_seconds { 1.0 } else { THOUSANDTHS })
    }

    /// A word's number, with so many least `increments` in its unit.
    #[inline(always)]
    fn number(&self, word: &Word, increments: f64) -> f64 {
        match word.style {
            Style::Bare if self.counts_increments(word) => word.value / increments,
            Style::Computed if self.takes(Reading::RoundedAddresses) => {
                math::round(word.value * increments) / increments
            }
            _ => word.value,
        }
    }

    /// Notes a bare number that suggests the other reading.
    #[inline(always)]
    fn weigh(&mut self, word: &Word, many: f64) {
        if word.style == Style::Bare && self.notation.doubt.is_none() {
            self.weigh_bare(word, many);
        }
    }

    fn weigh_bare(&mut self, word: &Word, many: f64) {
        let size = word.value.abs();
        self.notation.doubt = match self.counts_increments(word) {
            _ if !self.is_fanuc() || self.is_ngc() => None,
            false => (size >= many).then_some(Warning::LooksLikeIncrements),
            true => (1.0..FEW)
                .contains(&size)
                .then_some(Warning::LooksLikeWholeUnits),
        };
    }
}
