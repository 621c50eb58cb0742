//! The types of the library table.

use super::bank::Group;
use super::holes::HoleWork;
use super::probing::ProbingWork;
use super::site::SiteWork;
use super::standard::{CYCLES, StandardWork};
use super::table::LIBRARY;
use super::turning::TurningWork;
use crate::error::Cause;
use crate::help::Help;
use crate::limits::LARGEST_ARGUMENT;
use crate::math;

/// One row of the [`LIBRARY`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Cycle {
    /// As Siemens and AxiOMA programs call it, in either case.
    pub name: &'static str,
    /// As `G65 P` calls it, if it can.
    pub number: Option<u32>,
    /// What it does.
    pub summary: Help,
    /// In order.
    pub arguments: &'static [Argument],
    /// The arguments of a call that works.
    pub example: Help,
    pub(super) job: Job,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Job {
    Store(Group),
    Toolset,
    ToolHome,
    TableZero,
    Patterned(SiteWork),
    Centred(HoleWork),
    AxisTapping,
    Turning(TurningWork),
    Probing(ProbingWork),
    Standard(StandardWork),
}

/// The groups of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Family {
    Setup,
    Pattern,
    Hole,
    Milling,
    Turning,
    Probing,
    Sinumerik,
}

impl Cycle {
    /// The addresses that carry the arguments of a `G65` call, in order.
    pub const ADDRESSES: &'static [u8; 21] = b"ABCDEFHIJKMQRSTUVWXYZ";

    /// The cycle of a name in either case. `by_axes` tells that the call starts with an axis name,
    /// which is what sets `Tapping` apart from `TAPPING`.
    pub fn named(name: &[u8], by_axes: bool) -> Option<&'static Self> {
        let mut matches = LIBRARY
            .iter()
            .filter(|cycle| cycle.name.as_bytes().eq_ignore_ascii_case(name));
        matches
            .clone()
            .find(|cycle| (cycle.job == Job::AxisTapping) == by_axes)
            .or_else(|| matches.next())
    }

    /// Sinumerik's standard cycles. They are no part of the [`LIBRARY`]: only the Siemens dialect
    /// calls them, and only where there is no program of that name.
    pub fn standard() -> &'static [Self] {
        if cfg!(feature = "standard-cycles") {
            CYCLES
        } else {
            &[]
        }
    }

    /// The standard cycle of a name in either case.
    pub fn standard_named(name: &[u8]) -> Option<&'static Self> {
        let mut cycles = Self::standard().iter();
        cycles.find(|cycle| cycle.name.as_bytes().eq_ignore_ascii_case(name))
    }

    pub(crate) fn is_standard(&self) -> bool {
        cfg!(feature = "standard-cycles") && matches!(self.job, Job::Standard(_))
    }

    /// Whether a user's program of its name or number is called instead. TOOLHOME is not of the
    /// published library, so shops may have their own.
    pub(crate) fn gives_way(&self) -> bool {
        self.job == Job::ToolHome || self.is_standard()
    }

    pub(crate) fn reads_contour(&self) -> bool {
        cfg!(feature = "standard-cycles") && self.job == Job::Standard(StandardWork::StockRemoval)
    }

    /// The cycle of a `P` number.
    pub fn numbered(number: u32) -> Option<&'static Self> {
        LIBRARY.iter().find(|cycle| cycle.number == Some(number))
    }

    /// Its group.
    pub fn family(&self) -> Family {
        match self.job {
            Job::Store(Group::Pattern) => Family::Pattern,
            Job::Store(_) | Job::Toolset | Job::ToolHome | Job::TableZero => Family::Setup,
            Job::Patterned(SiteWork::Milling(_)) => Family::Milling,
            Job::Patterned(_) | Job::Centred(_) | Job::AxisTapping => Family::Hole,
            Job::Turning(_) => Family::Turning,
            Job::Probing(_) => Family::Probing,
            Job::Standard(_) => Family::Sinumerik,
        }
    }

    /// Whether it runs once at each position of the pattern.
    pub fn follows_pattern(&self) -> bool {
        matches!(self.job, Job::Patterned(_))
    }

    /// Whether it needs WORKSET and TOOLSET first.
    pub fn needs_setup(&self) -> bool {
        matches!(
            self.job,
            Job::Patterned(_) | Job::Centred(_) | Job::Turning(_) | Job::ToolHome
        )
    }

    /// Whether the main spindle turns the part.
    pub fn needs_lathe(&self) -> bool {
        use StandardWork::{Groove, StockRemoval, Thread};
        matches!(
            self.job,
            Job::Centred(_) | Job::Turning(_) | Job::Standard(Groove | StockRemoval | Thread)
        )
    }
}

/// One argument of a [`Cycle`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Argument {
    /// As messages name it.
    pub name: &'static str,
    /// Its unit and range.
    pub kind: ArgumentKind,
    /// What it means.
    pub meaning: Help,
}

/// The unit and range of an [`Argument`]. Lengths are mm, or inches under G20.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArgumentKind {
    /// One of this many choices, from 0.
    Choice(u8),
    /// A whole number from the first value to the second.
    Count(u8, u16),
    /// A length of either sign.
    Coordinate,
    /// A length of 0 or more.
    Distance,
    /// A length above 0.
    Size,
    /// Degrees.
    Angle,
    /// 0 or more.
    Seconds,
    /// A feed or a speed above 0.
    Rate,
    /// What it is depends on another argument.
    Number,
    /// An axis name in quotes.
    Axis,
    /// A feed or a speed, where 0 stands for another.
    NotNegative,
    /// A whole number whose digits each choose something.
    Digits,
    /// A string or a number that changes no move.
    Label,
    /// It must be 0, as its meaning is not confirmed.
    Unconfirmed,
    /// In quotes: a program's name, or two labels with a colon between them.
    Contour,
}

impl ArgumentKind {
    /// Whether a value lies in its range. A cycle may still refuse it beside its other arguments.
    pub fn admits(self, value: f64) -> bool {
        self.check(value).is_ok()
    }

    pub(super) fn check(self, value: f64) -> Result<(), Cause> {
        let whole = |least: u32, most: u32| {
            math::whole(value).is_some_and(|count| (least..=most).contains(&count))
        };
        match self {
            Self::Choice(count) if !whole(0, u32::from(count).saturating_sub(1)) => {
                Err(Cause::NotAChoice)
            }
            Self::Count(least, most) if !whole(least.into(), most.into()) => Err(Cause::NotACount),
            Self::Digits if !whole(0, 99_999_999) => Err(Cause::NotACount),
            Self::Digits => Ok(()),
            Self::Unconfirmed if value != 0.0 => Err(Cause::Unconfirmed),
            Self::Distance | Self::Seconds | Self::NotNegative if value < 0.0 => {
                Err(Cause::Negative)
            }
            Self::Size | Self::Rate if value <= 0.0 => Err(Cause::NotPositive),
            _ if value.abs() <= LARGEST_ARGUMENT => Ok(()),
            _ => Err(Cause::OutOfRange),
        }
    }
}
