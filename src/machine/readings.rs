//! The one table of what controls read differently. The rest of the runtime asks for a reading,
//! and never for a make.

use super::Control;
use crate::dialect::Dialect;
use crate::error::Warning;
use crate::help::Help;

/// What a reading is while no control is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unnamed {
    /// That of the likely controls. Where they differ it is the first choice, with a warning.
    Doubted,
    /// That of the likely controls. Where they differ it is this choice, `true` for the second.
    Likely(bool),
    /// The first choice.
    Plain,
    /// The first choice, a refusal. The second may hide a typing error, so it always warns.
    Lenient,
}

/// One row of the table.
pub(super) struct Row {
    pub name: &'static str,
    pub meaning: Help,
    /// The control's own, and the two that a machine can set.
    pub choices: [&'static str; 3],
}

const F: u8 = Control::Fanuc.bit();
const H: u8 = Control::Haas.bit();
const M: u8 = Control::Mitsubishi.bit();
const L: u8 = Control::LinuxCnc.bit();
const G: u8 = Control::Grbl.bit();
const S: u8 = Control::Sinumerik.bit();
const A: u8 = Control::Axioma.bit();

macro_rules! readings {
    ($($variant:ident $name:literal [$first:literal $second:literal] $controls:expr, $unnamed:expr => $meaning:literal,)*) => {
        /// A point on which controls differ. Each has two choices.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Reading {
            $(#[doc = concat!("`", $meaning, "`")] $variant,)*
        }

        impl Reading {
            /// In the order of their settings, which never changes.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The controls that take the second choice, and what holds without one.
            const fn takers(self) -> (u8, Unnamed) {
                use Unnamed::*;
                match self {
                    $(Self::$variant => ($controls, $unnamed),)*
                }
            }

            pub(super) const fn row(self) -> &'static Row {
                match self {
                    $(Self::$variant => &const {
                        Row {
                            name: concat!("readings.", $name),
                            meaning: Help::new($meaning),
                            choices: ["control", $first, $second],
                        }
                    },)*
                }
            }
        }
    };
}

#[rustfmt::skip]
readings! {
    NgcLanguage "language" ["macro-b" "o-words"] L | G, Likely(false) => "variables, expressions and flow",
    NgcCodes "codes" ["iso" "ngc"] L | G, Likely(false) => "the set of G-codes and system variables",
    HaasCodes "haas_codes" ["no" "yes"] H, Likely(false) => "G154 P and G110 to G129 as work offsets, G70 to G72 as hole patterns, G100, G101, G103, G187",
    MitsubishiCodes "mitsubishi_codes" ["no" "yes"] M, Likely(false) => "M98 H, G2.1 and G3.1, G34 to G36 as hole patterns, G30.1, DO up to 127, several assignments in a block, X#1+10 without brackets",
    LookAheadCodes "look_ahead_codes" ["no" "yes"] F | M, Likely(false) => "G5 P, G5.1 Q and G8 P, which leave the path alone",
    DwellInSeconds "dwell_p" ["milliseconds" "seconds"] L | G, Doubted => "a dwell's P without a point",
    MachineFeed "g53_g1" ["rapid" "feed"] H | M | L | G | S | A, Doubted => "G53 while G1 is in force",
    MachineIncrements "g53_g91" ["refused" "increments"] F | M, Likely(false) => "G53 while G91 is in force",
    HomesAll "g28_alone" ["nothing" "all-axes"] H | L | G, Doubted => "G28 or G30 without an axis",
    LengthInIncrement "g43_g91" ["not-added" "added"] F | H | M, Doubted => "a change of tool length, in the next increment of Z",
    AbsoluteR "lathe_r" ["incremental" "absolute"] H, Doubted => "the R of a lathe's G81 to G89 in system A",
    ShortTIsOffset "short_t" ["tool" "offset"] F | M, Doubted => "a lathe's T with no more digits than an offset has, as in T5",
    RoundedAddresses "computed_address" ["exact" "rounded"] F | H | M, Plain => "whether a computed address is rounded to the least increment",
    RoundedMod "mod_operands" ["exact" "rounded"] F, Doubted => "whether MOD rounds its operands to whole numbers",
    FullTurnAsin "asin" ["signed" "full-turn"] F, Doubted => "ASIN from -90 to 90, or from 270 to 90",
    TurnsBesideArc "helix_p" ["in-all" "added"] M, Doubted => "the turns in the P of an arc that does not close",
    RunsInNumber "m98_runs" ["by-l" "in-p"] F, Likely(true) => "whether M98 P30012 may mean three runs of O12",
    EntryOnOwnLine "lead_in" ["square-to-next" "beside-itself"] L | G, Likely(false) => "where the move that starts compensation ends; beside itself, it may be an arc",
    CyclesUncompensated "cycle_in_g41" ["refused" "uncompensated"] F | H | M, Likely(true) => "a drilling, grooving or threading cycle while G41 or G42 is in force",
    ArcAsLine "arc_without_centre" ["refused" "line"] F, Lenient => "an arc block with no centre, or with R and no way to go",
    LastWord "repeated_word" ["refused" "last"] F | M, Lenient => "two like words in a block",
    LastCode "repeated_code" ["refused" "last"] F | M, Lenient => "two G-codes of one modal group in a block",
    DrillsWithoutR "cycle_without_r" ["refused" "initial-level"] F | H | M, Lenient => "a mill's drilling cycle without R",
    ChangesToLastT "m6_without_t" ["refused" "last-t"] F | H | M | L | G, Lenient => "M6 with no T since the last change",
    EmptyAssignment "empty_assignment" ["refused" "vacant"] M, Lenient => "an assignment with nothing after its equals sign",
    RoughsPockets "type_one_pocket" ["refused" "roughed"] F, Lenient => "a pocket in a type I contour of G71 or G72",
    OpenComment "open_comment" ["refused" "to-line-end"] M, Lenient => "a comment without its closing bracket",
    KeepsH "h_without_g43" ["refused" "kept"] F | H | M, Lenient => "a mill's H while G49 is in force, for a later G43",
    AxialShifts "g58_g59" ["work-offsets" "shifts"] 0, Plain => "a Sinumerik's G58 and G59: work offsets on an 828D, shifts on an 840D; with an axis they are refused until this is set",
    TChangesTool "tool_change" ["by-m6" "by-t"] 0, Plain => "what changes the tool on a Sinumerik mill",
}

const _: () = assert!(Reading::ALL.len() <= u32::BITS as usize);

impl Reading {
    /// Whether this control takes the second choice.
    pub const fn is_taken_by(self, control: Control) -> bool {
        self.takers().0 & control.bit() != 0
    }

    /// What holds while no control is named.
    pub const fn unnamed(self) -> Unnamed {
        self.takers().1
    }

    /// The `$` number of the setting that overrides it.
    pub const fn setting_number(self) -> u16 {
        880u16.wrapping_add(self as u16)
    }

    /// The warning that a block gets for relying on it, where it gets one.
    pub(crate) fn warning(self) -> Warning {
        match self.unnamed() {
            Unnamed::Lenient => Warning::Lenient,
            _ => Warning::ControlsDiffer,
        }
    }

    pub(crate) const fn bit(self) -> u32 {
        1 << self as u32
    }
}

/// The choices that hold for a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choices {
    second: u32,
    doubted: u32,
}

impl Choices {
    const LEFT_OUT: u32 = if cfg!(feature = "ngc") {
        0
    } else {
        Reading::NgcLanguage.bit() | Reading::NgcCodes.bit() | Reading::EntryOnOwnLine.bit()
    };

    /// Those of a `named` control, or those that the likely `controls` share.
    const fn of(controls: u8, named: bool) -> Self {
        let mut choices = Self {
            second: 0,
            doubted: 0,
        };
        let mut rest = Reading::ALL;
        while let [reading, later @ ..] = rest {
            rest = later;
            let takers = reading.takers().0 & controls;
            let split = takers != 0 && takers != controls;
            let second = match reading.unnamed() {
                Unnamed::Plain | Unnamed::Lenient if !named => false,
                Unnamed::Likely(choice) if split => choice,
                Unnamed::Doubted if split => {
                    choices.doubted |= reading.bit();
                    false
                }
                _ => takers != 0,
            };
            if second {
                choices.second |= reading.bit();
            }
        }
        choices
    }

    /// Whether the second choice holds.
    #[inline(always)]
    pub const fn takes(self, reading: Reading) -> bool {
        self.second & !Self::LEFT_OUT & reading.bit() != 0
    }

    /// Whether the build has all that these ask for. If not, a text would be read as another
    /// control's.
    #[inline(always)]
    pub const fn are_built_in(self) -> bool {
        self.second & !Self::LEFT_OUT == self.second
    }

    /// Whether relying on it deserves a warning.
    pub fn warns(self, reading: Reading) -> bool {
        self.doubted & reading.bit() != 0
            || self.takes(reading) && reading.unnamed() == Unnamed::Lenient
    }
}

/// How a machine reads programs: as its control does, but for what it overrides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Readings {
    control: Option<Control>,
    /// For the Fanuc dialect, before the overrides.
    base: Choices,
    overridden: u32,
    overrides: u32,
}

impl Readings {
    /// No control is named, and all that read the Fanuc dialect are likely.
    pub const UNKNOWN: Self = Self {
        control: None,
        base: Choices::of(F | H | M | L | G, false),
        overridden: 0,
        overrides: 0,
    };

    /// The control that is named.
    pub fn control(&self) -> Option<Control> {
        self.control
    }

    /// Names the control, or none. Overrides stay.
    pub fn set_control(&mut self, control: Option<Control>) {
        self.control = control;
        self.base = match control {
            Some(control) if control.dialect() == Dialect::Fanuc => {
                Choices::of(control.bit(), true)
            }
            _ => Self::UNKNOWN.base,
        };
    }

    /// Without a named control: takes the readings that these `likely` ones share.
    pub fn assume(&mut self, likely: &[Control]) {
        let controls = likely.iter().fold(0, |bits, control| bits | control.bit());
        if self.control.is_none() && controls != 0 {
            self.base = Choices::of(controls, false);
        }
    }

    /// Overrides a reading, with `true` for its second choice; none leaves it to the control.
    pub fn set(&mut self, reading: Reading, choice: Option<bool>) {
        let bit = |set: bool| if set { reading.bit() } else { 0 };
        self.overridden = self.overridden & !reading.bit() | bit(choice.is_some());
        self.overrides = self.overrides & !reading.bit() | bit(choice == Some(true));
    }

    /// The override that gives another machine with this control the same reading.
    pub fn get(&self, reading: Reading) -> Option<bool> {
        let assumed =
            self.control.is_none() && self.base.takes(reading) != Self::UNKNOWN.base.takes(reading);
        (assumed || self.overridden & reading.bit() != 0).then(|| self.takes(reading))
    }

    /// Whether a program in the Fanuc dialect gets the second choice.
    pub const fn takes(&self, reading: Reading) -> bool {
        self.choices(Dialect::Fanuc).takes(reading)
    }

    /// Only one control reads each of the other dialects.
    #[inline(always)]
    pub(crate) const fn choices(&self, dialect: Dialect) -> Choices {
        let base = match dialect {
            Dialect::Fanuc => self.base,
            Dialect::Siemens => const { Choices::of(S, true) },
            Dialect::Axioma => const { Choices::of(A, true) },
        };
        Choices {
            second: base.second & !self.overridden | self.overrides,
            doubted: base.doubted & !self.overridden,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn likely_controls_settle_only_what_they_share() {
        let mut readings = Readings::UNKNOWN;
        readings.assume(&[Control::Fanuc, Control::Mitsubishi]);
        let choices = readings.choices(Dialect::Fanuc);
        let outcome = |reading| (choices.takes(reading), choices.warns(reading));
        assert_eq!(outcome(Reading::LengthInIncrement), (true, false));
        assert_eq!(outcome(Reading::DwellInSeconds), (false, false));
        assert_eq!(outcome(Reading::MachineFeed), (false, true));
        assert_eq!(outcome(Reading::LastWord), (false, false));
    }

    #[test]
    fn an_override_outlasts_a_change_of_control() {
        let mut readings = Readings::UNKNOWN;
        readings.set(Reading::MachineFeed, Some(false));
        readings.set_control(Some(Control::Haas));
        assert!(!readings.takes(Reading::MachineFeed) && readings.takes(Reading::HomesAll));
        readings.set(Reading::MachineFeed, None);
        assert!(readings.takes(Reading::MachineFeed));
    }
}
