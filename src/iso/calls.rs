//! The words that call, return and end: G65, G66, G-codes that stand for macros, and M2, M17, M30
//! and M97 to M99.

use super::codes::tenths;
use super::contour::ContourCycle;
use super::line::Line;
use super::words::{Letters, Words};
use crate::error::{Cause, Checked};
use crate::machine::{Machine, OwnCode, Reading};
use crate::syntax::{Address, Dialect, Label, Style, Word};

/// The local that each letter fills; 0 where a letter is no argument.
const LOCAL_OF_LETTER: [u8; 26] = [
    1, 2, 3, 7, 8, 9, 0, 11, 4, 5, 6, 0, 13, 0, 0, 0, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26,
];
const LARGEST_NUMBER: u32 = 99_999_999;
const MOST_RUNS: u32 = 9999;

/// The program that a block calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Number(u32),
    /// By the name that the statement holds.
    Named,
}

impl Target {
    /// P or `<NAME>`, and that word.
    fn read(words: &mut Words) -> Checked<Option<(Self, Word)>> {
        if let Some(word) = words.take_long(Address::NAME) {
            return Ok(Some((Self::Named, word)));
        }
        let Some(word) = words.take_once(b'P')? else {
            return Ok(None);
        };
        Ok(Some((Self::Number(word.count(0..=LARGEST_NUMBER)?), word)))
    }
}

/// What has to be done once a block's own work is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sequel {
    Nothing,
    /// G66 may have a macro to call.
    Moved,
    Contour(ContourCycle),
    /// M98, perhaps `from` a block of the program. Without a count of runs, its number may hold one.
    Subprogram {
        target: Target,
        from: Option<u32>,
        runs: Option<u32>,
    },
    /// M97: the blocks from this number on.
    Passage {
        number: u32,
        runs: u32,
    },
    /// To the caller, or to its block of this number.
    Return(Option<u32>),
    End,
}

impl Sequel {
    pub(super) fn read(line: &mut Line<'_>) -> Checked<Self> {
        let dialect = line.dialect();
        if !line.words.has(b'M') {
            return Ok(Self::Nothing);
        }
        let block_letter = if line.takes(Reading::MitsubishiCodes) {
            b'H'
        } else {
            b'Q'
        };
        let words = &mut *line.words;
        let Some(word) = words.take_m(|code| is_flow(code, dialect)) else {
            return Ok(Self::Nothing);
        };
        if let Some(second) = words.take_m(|code| is_flow(code, dialect)) {
            return Err(second.refuse(Cause::ConflictingCodes));
        }
        Ok(match word.count(0..=99)? {
            code @ (97 | 98) => {
                let runs = words
                    .take(b'L')
                    .map(|word| word.count(0..=MOST_RUNS))
                    .transpose()?;
                let target = if code == 98 {
                    Target::read(words)?
                } else {
                    None
                };
                let letter = if code == 98 { block_letter } else { b'P' };
                let from = words
                    .has(letter)
                    .then(|| read_number(words, letter))
                    .transpose()?;
                match (target, from) {
                    (Some((target, _)), _) => Self::Subprogram { target, from, runs },
                    (None, Some(number)) => Self::Passage {
                        number,
                        runs: runs.unwrap_or(1),
                    },
                    (None, None) if words.has(b'H') => {
                        let refusal = words.about(b'P', Cause::MissingWord);
                        return Err(refusal.hinting(Reading::MitsubishiCodes.setting_number()));
                    }
                    (None, None) => return Err(words.about(b'P', Cause::MissingWord)),
                }
            }
            99 => Self::Return(
                words
                    .has(b'P')
                    .then(|| read_number(words, b'P'))
                    .transpose()?,
            ),
            17 => Self::Return(None),
            // On a Sinumerik, M2 and M30 in a subprogram return as M17 does.
            _ if dialect == Dialect::Siemens => Self::Return(None),
            _ => Self::End,
        })
    }
}

pub(super) fn is_flow(code: u32, dialect: Dialect) -> bool {
    match code {
        2 | 30 => true,
        97..=99 => dialect == Dialect::Fanuc,
        17 => dialect != Dialect::Fanuc,
        _ => false,
    }
}

/// The number of a program or a block.
pub(super) fn read_number(words: &mut Words, letter: u8) -> Checked<u32> {
    words.require(letter)?.count(0..=LARGEST_NUMBER)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MacroCode {
    /// G65.
    Call,
    /// G66.
    Modal,
    /// A G-code or M-code that the machine maps to a program.
    Mapped,
}

/// The words that make a block a macro call. All its others are arguments.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CallHead {
    pub code: MacroCode,
    pub program: Target,
    pub runs: u32,
    /// The word that names the program.
    pub word: Word,
}

impl CallHead {
    /// None for a block that calls no macro. Inside its own macro, a mapped code is a plain one.
    pub fn read(
        words: &mut Words,
        dialect: Dialect,
        machine: &Machine,
        is_running: &dyn Fn(u32) -> bool,
    ) -> Checked<Option<Self>> {
        let mapped = |codes: &[(u16, OwnCode)], number: u16| {
            codes.iter().find_map(|own| match own.1 {
                OwnCode::Macro(program) if own.0 == number && !is_running(program) => {
                    Some((MacroCode::Mapped, Some(program)))
                }
                _ => None,
            })
        };
        let meaning = |word: &Word| match word.address.0 {
            b'G' => match tenths(word.value)? {
                650 if dialect == Dialect::Fanuc => Some((MacroCode::Call, None)),
                660 if dialect == Dialect::Fanuc => Some((MacroCode::Modal, None)),
                code => mapped(&machine.own_codes, code),
            },
            _ => mapped(&machine.own_m_codes, word.whole()?.try_into().ok()?),
        };
        // Most G-codes lie below G65, which their bits show quickly.
        let is_low = |word: &Word| word.value.to_bits() < 64f64.to_bits();
        let has_own = !machine.own_codes.is_empty();
        let calls = |word: &Word| meaning(word).is_some();
        let word = words
            .take_where(b'G', &|word| (has_own || !is_low(word)) && calls(word))
            .or_else(|| words.take_where(b'M', &calls));
        let Some((word, (code, program))) = word.and_then(|word| Some((word, meaning(&word)?)))
        else {
            return Ok(None);
        };
        let (program, word) = match program {
            Some(program) => (Target::Number(program), word),
            None => Target::read(words)?.ok_or(words.about(b'P', Cause::MissingWord))?,
        };
        let runs = words
            .take_once(b'L')?
            .map_or(Ok(1), |word| word.count(1..=MOST_RUNS))?;
        Ok(Some(Self {
            code,
            program,
            runs,
            word,
        }))
    }

    /// For a call whose arguments are plain addresses, each of which stands once.
    pub fn refuse_repeats(words: &Words) -> Checked {
        words.refuse_repeats(const { Letters::of(b"G") })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct MacroCall {
    pub program: Label,
    pub runs: u32,
    /// #1 to #33; a vacant one is not a number.
    pub locals: [f64; 33],
}

impl MacroCall {
    /// Both forms of arguments: a letter for each local, and up to ten sets of I, J and K.
    pub(super) fn read(head: &CallHead, program: Label, line: &mut Line<'_>) -> Checked<Self> {
        line.words.refuse_repeats(const { Letters::of(b"GIJK") })?;
        let mut call = Self {
            program,
            runs: head.runs,
            locals: [f64::NAN; _],
        };
        let mut last_in_sets = 0;
        while let Some(word) = line.words.take_next() {
            let letter = word.address.0;
            let mut local = LOCAL_OF_LETTER
                .get(usize::from(letter.wrapping_sub(b'A')))
                .copied()
                .unwrap_or(0);
            if matches!(letter, b'I'..=b'K') {
                while local <= last_in_sets {
                    local = local.saturating_add(3);
                }
                last_in_sets = local;
            }
            // P is no argument only where it names the program.
            if letter == b'P' && head.code == MacroCode::Mapped {
                local = 16;
            }
            let slot = call
                .locals
                .get_mut(usize::from(local).wrapping_sub(1))
                .ok_or(word.refuse(Cause::UnusedWord))?;
            *slot = if b"DEFHMPST".contains(&letter) || word.style != Style::Bare {
                word.value
            } else {
                line.dimension(&word).0
            };
        }
        Ok(call)
    }
}
