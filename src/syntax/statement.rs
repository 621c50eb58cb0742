//! One statement, as steps for a stack machine.

use core::ops::RangeInclusive;

use super::{Function, Operator};
use crate::error::{Cause, Checked, Refusal, Subject};
use crate::limits::{CYCLE_ARGUMENTS, STATEMENT_STEPS, STATEMENT_TEXT};
use crate::machine::{Axis, Reading};
use crate::math;

/// Some items of a buffer, most often the bytes of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u16,
    pub length: u16,
}

impl Span {
    pub fn of<T>(self, buffer: &[T]) -> &[T] {
        buffer
            .get(usize::from(self.start)..self.end())
            .unwrap_or_default()
    }

    pub fn end(self) -> usize {
        usize::from(self.start).wrapping_add(self.length.into())
    }

    /// Appends `items`, if they fit.
    pub fn push<T: Copy>(buffer: &mut heapless::VecView<T>, items: &[T]) -> Option<Self> {
        let start = buffer.len() as u16;
        buffer.extend_from_slice(items).ok().map(|()| Self {
            start,
            length: items.len() as u16,
        })
    }
}

/// What a word starts with: an upper-case letter, or one of the longer names below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address(pub u8);

impl Address {
    /// `,C` or `CHR=`.
    pub const CHAMFER: Self = Self(b'Z' + 1);
    /// `,R` or `RND=`.
    pub const ROUNDING: Self = Self(b'Z' + 2);
    /// `CR=`.
    pub const ARC_RADIUS: Self = Self(b'Z' + 3);
    pub const TURN: Self = Self(b'Z' + 4);
    pub const LIMS: Self = Self(b'Z' + 5);
    pub const MEAS: Self = Self(b'Z' + 6);
    pub const RPL: Self = Self(b'Z' + 7);
    /// A keyword that acts like a G-code; its value is an index into [`Self::KEYWORDS`].
    pub const KEYWORD: Self = Self(b'Z' + 8);
    /// `,A`.
    pub const ANGLE: Self = Self(b'Z' + 9);
    /// `<NAME>` in a call; the name is the statement's [`callee`](Statement::callee).
    pub const NAME: Self = Self(b'Z' + 10);
    /// LinuxCNC's `$`.
    pub const SPINDLE: Self = Self(b'Z' + 11);
    /// A sender's `$H`.
    pub const HOME: Self = Self(b'Z' + 12);
    // Siemens' RP, AP, FB, FP, SPOS, SF and CHF.
    pub const POLAR_RADIUS: Self = Self(b'Z' + 13);
    pub const POLAR_ANGLE: Self = Self(b'Z' + 14);
    pub const BLOCK_FEED: Self = Self(b'Z' + 15);
    pub const FIXED_POINT: Self = Self(b'Z' + 16);
    pub const SPINDLE_ANGLE: Self = Self(b'Z' + 17);
    pub const START_ANGLE: Self = Self(b'Z' + 18);
    pub const CHAMFER_LENGTH: Self = Self(b'Z' + 19);
    /// What a keyword has in brackets.
    pub const ARGUMENT: Self = Self(b'Z' + 20);
    /// I1, J1 and K1.
    pub const VIA: [Self; 3] = [Self(b'Z' + 21), Self(b'Z' + 22), Self(b'Z' + 23)];

    /// X1, Y1 or Z1, for the letter X, Y or Z.
    pub const fn machine_axis(letter: u8) -> Self {
        Self(letter.wrapping_add(26))
    }

    /// AxiOMA shares the first [`SHARED_KEYWORDS`](Self::SHARED_KEYWORDS) with Siemens.
    #[rustfmt::skip]
    pub const KEYWORDS: [&'static str; 19] = [
        "DIAMON", "DIAMOF", "DIAM90", "TRANS", "ATRANS", "ROT", "AROT", "SUPA", "STOPRE",
        "SCALE", "ASCALE", "MIRROR", "AMIRROR", "TRANSMIT", "TRACYL", "TRAFOOF", "SETMS", "CIP", "CT",
    ];
    pub const SHARED_KEYWORDS: usize = 9;
    /// STOPRE, which stands for all that ask for nothing.
    pub const HARMLESS_KEYWORD: u8 = 8;
}

/// How a word's value was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// A number without a decimal point.
    Bare,
    /// The same for a Fanuc T, whose count of digits matters.
    Digits(u8),
    Pointed,
    Computed,
    /// `IC(…)`.
    Incremental,
    /// `AC(…)`.
    Absolute,
}

/// An address and its value, once that is evaluated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub address: Address,
    pub style: Style,
    pub value: f64,
    pub column: u16,
}

impl Word {
    pub fn refuse(&self, cause: Cause) -> Refusal {
        cause.about(Subject::Text(self.column))
    }

    pub fn require(&self, holds: bool, otherwise: Cause) -> Checked {
        if holds {
            Ok(())
        } else {
            Err(self.refuse(otherwise))
        }
    }

    /// The value as a whole number, if it is one. A computed one is rounded, as controls do.
    pub fn whole(&self) -> Option<u32> {
        math::whole(if self.style == Style::Computed {
            math::round(self.value)
        } else {
            self.value
        })
    }

    pub fn count(&self, range: RangeInclusive<u32>) -> Checked<u32> {
        self.whole()
            .filter(|count| range.contains(count))
            .ok_or(self.refuse(Cause::NotACount))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Real,
    /// Siemens' INT, which rounds.
    Rounded,
    /// C's `int`, which truncates.
    Int,
    Long,
    Bool,
    Text,
}

/// What a Siemens system variable reads on an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Position {
    Work,
    Machine,
    TouchInWork,
    TouchInMachine,
}

/// A Sinumerik's value of a frame or a tool. Each has an index, and `ToolData` two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SystemValue {
    /// `$P_UIFR`.
    Shift(Axis),
    Turn(Axis),
    /// `$P_ACTFRAME`.
    ActiveShift(Axis),
    ToolRadius,
    ToolLength,
    /// `$TC_DP` and this number.
    ToolData(u8),
    /// `_ZSD[2]`.
    PocketsByCorner,
}

/// What a statement does with one of LinuxCNC's parameters. Writing makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Read,
    Write,
}

/// A variable. Numbers and indices come off the stack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Location {
    /// Fanuc's `#`.
    Numbered,
    /// `R` and `$dPerm`, which are never vacant.
    Bank,
    Named {
        name: Span,
        indices: u8,
    },
    /// LinuxCNC's `#1` and `#<name>`.
    NumberedParameter(Usage),
    NamedParameter(Span, Usage),
    Position(Position, Axis),
    System(SystemValue),
    /// Whether the last probe move touched.
    Touched,
}

/// Where a jump looks for its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Search {
    Forwards,
    Backwards,
    /// Forwards, then from the top.
    Anywhere,
    /// Backwards, then forwards.
    Nearest,
    /// GOTOC: as `Anywhere`, and no jump where there is no such label.
    IfPresent,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Number(f64),
    /// A C integer.
    Integer(f64),
    Text(Span),
    /// Pushes a reference.
    Locate(Location),
    /// `#` and a literal number, in one step.
    Variable(u32),
    /// Replaces a reference with its value.
    Load,
    /// Pops a value and a reference, stores, and pushes what was stored.
    Store,
    /// Pops so many references and values, and stores them in their order.
    StoreAll(u8),
    /// Pushes whether a named parameter has been set.
    Exists(Span),
    /// Adds to the reference on top, and leaves the value from before or after.
    Increment {
        by: i8,
        yields_old: bool,
    },
    Duplicate,
    Discard,
    /// A minus before a word's variable, which leaves a vacant one vacant.
    Sign,
    Operate(Operator),
    Apply(Function),
    /// ROUND in the value of this address.
    RoundFor(Address),
    Convert(Type),
    /// Replaces a tool's name with its fingerprint, and leaves a number.
    Fingerprint,
    /// To another step of this statement.
    Jump(u8),
    JumpUnless(u8),

    Literal(Address, Style, f64),
    /// Its value stays on the stack until [`Self::Block`].
    Word(Address, Style),
    /// `AXSTR(name)=value`: both stay on the stack.
    AxisWord,
    /// Runs the words of this statement.
    Block,

    /// Opens the statement's construct. A loop comes back to step `again`.
    Enter {
        again: u8,
    },
    /// Pops a condition, and if it is false leaves the open construct, or goes to its `else`.
    Test,
    Else,
    /// Closes the statement's construct.
    Close,
    /// Pops a condition, and if it is false goes round again.
    Until,
    Break,
    Continue,
    /// An O-word's `else` or `elseif` has been reached from the branch before.
    LeaveBranch,
    /// `elseif` takes the place of its `if`.
    NextBranch,
    /// Pops a count, and opens the statement's construct for so many runs.
    Count,
    /// `break`, or `continue` to `go_round`.
    LeaveLoop {
        tag: u32,
        go_round: bool,
    },
    /// Pops a block number or a label.
    Goto(Search),
    /// Pops a count, the label of the section's end or a vacant value, and the label of its start.
    Section {
        one_line: bool,
    },
    Vacant,
    /// Refuses the statement for this cause, unless the reading takes it.
    Allow(Reading, Cause),

    /// Pops the count of runs, which is vacant for MCALL, then takes `arguments` off the stack.
    Call {
        name: Span,
        arguments: u8,
        wants_result: bool,
    },
    /// An O-word's call, whose arguments become #1 and up.
    CallSub {
        title: Title,
        arguments: u8,
    },
    EndSub,
    Return {
        with_value: bool,
    },
    /// Pops the array's sizes, and pushes a reference to its first element.
    Declare {
        name: Span,
        kind: Type,
        indices: u8,
    },
    /// Every program can see the variables so far.
    Share,
    /// Pops a value into the reference under it, which moves on to the next element.
    Initialise,
    Parameter {
        name: Span,
        kind: Type,
        by_reference: bool,
    },
    /// `SAVE`: the modal codes are put back on return.
    Save,
    /// The type of the function's result.
    Returns(Type),
    Define {
        name: Span,
        text: Span,
    },
    Include(Span),
    /// The comment that #3000 and #3006 show.
    Note(Span),
    /// The name in [`Address::NAME`].
    Callee(Span),
    Message,
    Alarm,
}

/// What an O-word opens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    If,
    While,
    Do,
    Repeat,
    Sub,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Construct {
    // Those that end with a closing statement.
    Do(u8),
    While,
    For,
    Loop,
    /// REPEAT to UNTIL, and C's `do` to `while (…);`.
    Repeat,
    If,
    Braces,
    /// With the tag that stands for its O-word's number or name.
    Tagged(Flow, u32),
    // C's, which govern the next statement.
    IfNext,
    ElseNext,
    LoopNext,
    Function,
}

impl Construct {
    /// An O-word's `while` closes the `do` of its own tag.
    pub fn closes(self, open: Self) -> bool {
        matches!((self, open), (Self::Tagged(Flow::While, ours), Self::Tagged(Flow::Do, theirs)) if ours == theirs)
    }

    pub fn governs_next(self) -> bool {
        matches!(
            self,
            Self::IfNext | Self::ElseNext | Self::LoopNext | Self::Function
        )
    }
}

/// What a program is called by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Title {
    Number(u32),
    Name(Span),
}

/// What a search needs to know of a statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    #[default]
    Empty,
    Plain,
    /// `O100`, `%_N_NAME_SPF` or `PROC NAME`; none for a lone `%`.
    Header(Option<Title>),
    /// A C function's head.
    Function(Span),
    /// An O-word's `sub`, and its tag.
    Sub(Title, u32),
    Open(Construct),
    Else,
    /// The `else` or `elseif` of this tag.
    Branch(u32),
    Close(Construct),
    EndOfText,
}

/// A comment that may have been meant otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    BlockInComment,
    OpenComment,
}

#[derive(Debug, Default)]
pub(crate) struct Statement {
    pub shape: Shape,
    pub number: Option<u32>,
    pub label: Option<Span>,
    /// One bit for each block-skip switch that skips it.
    pub skips: u16,
    pub doubt: Option<Doubt>,
    /// Bytes before its first word.
    pub indent: u16,
    pub steps: heapless::Vec<Step, STATEMENT_STEPS>,
    /// For each step, the byte of the statement that it came from.
    pub columns: heapless::Vec<u16, STATEMENT_STEPS>,
    /// The same for the arguments of the call that was parsed last.
    pub argument_columns: heapless::Vec<u16, CYCLE_ARGUMENTS>,
    pub text: heapless::Vec<u8, STATEMENT_TEXT>,
}

impl Statement {
    pub fn clear(&mut self) {
        self.shape = Shape::Empty;
        self.number = None;
        self.label = None;
        self.skips = 0;
        self.doubt = None;
        self.indent = 0;
        self.steps.clear();
        self.columns.clear();
        self.argument_columns.clear();
        self.text.clear();
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn text(&self, span: Span) -> &[u8] {
        span.of(&self.text)
    }

    /// The program that the block calls by name.
    pub fn callee(&self) -> Option<&[u8]> {
        self.steps.iter().find_map(|step| match step {
            Step::Callee(name) => Some(self.text(*name)),
            _ => None,
        })
    }

    /// The comment that #3000 and #3006 show.
    pub fn note(&self) -> &[u8] {
        let note = self.steps.iter().find_map(|step| match step {
            Step::Note(note) => Some(*note),
            _ => None,
        });
        self.text(note.unwrap_or_default())
    }
}
