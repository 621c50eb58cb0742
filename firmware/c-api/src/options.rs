//! The choices that C makes.

use turnmill::post::Format;
use turnmill::{Abilities, Machine, OwnCode};

use crate::boundary::{Outcome, Status, chosen};

/// The built-in machine that an instance starts as.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Kind {
    Lathe,
    Mill,
}

/// The language of the main program.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Dialect {
    /// That of the machine's control, or else what the text shows.
    Detected,
    Fanuc,
    Siemens,
    Axioma,
}

/// Where the blocks go. What a control cannot do is converted, or refused before the line moves.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Post {
    /// A planner of your own. Blocks have no text.
    None,
    Linuxcnc,
    Grblhal,
    Grbl,
    Fanuc,
}

/// How much of the program the main text is.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Supply {
    /// All of it. The modal state starts afresh.
    Program,
    /// Some lines, which go on from the lines before.
    Lines,
    /// One line of a stream. Jumps and contours are refused, as its neighbours are gone.
    Streamed,
}

/// How the planner keeps a tap in step.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Taps {
    /// As the post's control does; without a post, through every stop and reversal.
    Usual,
    /// In one rigid move in and out, without a dwell.
    InAndOut,
    /// With thread moves, which needs a floating holder.
    ThreadMoves,
}

/// Bits for what the planner cannot do.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Lack {
    FeedPerRevolution = 1,
    SurfaceSpeed = 2,
    /// Threads and taps with the main spindle.
    SyncMain = 4,
    /// Taps with a driven tool.
    SyncLive = 8,
    RotaryAxes = 16,
    /// Feeds in mm/min that leave the rotary axes out of the path's length.
    LinearFeeds = 32,
    /// Threads that start at an angle.
    StartAngle = 64,
    /// Probing until contact is lost.
    ProbeAway = 128,
}

/// What one of the machine's own G-codes or M-codes does.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum CodeKind {
    /// It is not the machine's own any more.
    Removed,
    /// For a G-code: nothing.
    Harmless,
    /// It calls a program, as G65 does.
    Macro,
    /// For an M-code: it calls a program after the rest of its block, as M98 does.
    Subprogram,
}

/// How to run. All zeros is a whole program for a planner that can do everything.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Options {
    /// A `TurnmillDialect`.
    pub dialect: u32,
    /// A `TurnmillPost`.
    pub post: u32,
    /// A `TurnmillSupply`.
    pub supply: u32,
    /// A `TurnmillTaps`.
    pub taps: u32,
    /// Any of `TurnmillLack`.
    pub lacks: u32,
    /// Bit n turns on block skip /n, from 1 to 9; a lone slash is /1.
    pub block_skip: u32,
    /// If not 0: a tool's name that the machine lacks gets a free station and a warning. This is
    /// for simulators.
    pub takes_unknown_tools: u32,
}

impl Kind {
    pub fn machine(number: u32) -> Outcome<Machine> {
        Ok(match chosen(number, &[Self::Lathe, Self::Mill])? {
            Self::Lathe => Machine::lathe(),
            Self::Mill => Machine::mill(),
        })
    }
}

impl Dialect {
    pub fn of(dialect: Option<turnmill::Dialect>) -> Self {
        match dialect {
            Some(turnmill::Dialect::Fanuc) => Self::Fanuc,
            Some(turnmill::Dialect::Siemens) => Self::Siemens,
            Some(turnmill::Dialect::Axioma) => Self::Axioma,
            _ => Self::Detected,
        }
    }

    pub fn named(number: u32) -> Outcome<Option<turnmill::Dialect>> {
        let [fanuc, siemens, axioma] = turnmill::Dialect::ALL.map(Some);
        chosen(number, &[None, fanuc, siemens, axioma])
    }
}

impl CodeKind {
    pub fn meaning(number: u32, program: u32) -> Outcome<Option<OwnCode>> {
        let all = [Self::Removed, Self::Harmless, Self::Macro, Self::Subprogram];
        Ok(match chosen(number, &all)? {
            Self::Removed => None,
            Self::Harmless => Some(OwnCode::Harmless),
            _ if program == 0 => return Err(Status::BadValue),
            Self::Macro => Some(OwnCode::Macro(program)),
            Self::Subprogram => Some(OwnCode::Subprogram(program)),
        })
    }
}

impl Options {
    pub(crate) fn format(&self) -> Outcome<Option<Format>> {
        let all = [
            Post::None,
            Post::Linuxcnc,
            Post::Grblhal,
            Post::Grbl,
            Post::Fanuc,
        ];
        Ok(match chosen(self.post, &all)? {
            Post::None => None,
            Post::Linuxcnc => Some(Format::LinuxCnc),
            Post::Grblhal => Some(Format::GrblHal),
            Post::Grbl => Some(Format::Grbl),
            Post::Fanuc => Some(Format::Fanuc),
        })
    }

    pub(crate) fn supply(&self) -> Outcome<turnmill::Supply> {
        let all = [Supply::Program, Supply::Lines, Supply::Streamed];
        Ok(match chosen(self.supply, &all)? {
            Supply::Program => turnmill::Supply::Program,
            Supply::Lines => turnmill::Supply::Lines,
            Supply::Streamed => turnmill::Supply::Streamed,
        })
    }

    pub(crate) fn for_runtime(&self) -> Outcome<turnmill::Options> {
        const SWITCHES: u32 = 0b11_1111_1110;
        if self.block_skip & !SWITCHES != 0 {
            return Err(Status::BadValue);
        }
        let mut options = turnmill::Options::default();
        options.dialect = Dialect::named(self.dialect)?;
        options.abilities = self.abilities()?;
        options.block_skip = self.block_skip as u16;
        options.takes_unknown_tools = self.takes_unknown_tools != 0;
        Ok(options)
    }

    fn abilities(&self) -> Outcome<Abilities> {
        let mut able = self.format()?.map_or(Abilities::ALL, Format::abilities);
        // A post can write a tap only in its own way.
        match chosen(self.taps, &[Taps::Usual, Taps::InAndOut, Taps::ThreadMoves])? {
            Taps::Usual => {}
            _ if self.format()?.is_some() => return Err(Status::BadValue),
            Taps::InAndOut => able.taps = turnmill::Taps::InAndOut,
            Taps::ThreadMoves => able.taps = turnmill::Taps::ThreadMoves,
        }
        let mut unknown = self.lacks;
        for (lack, ability) in [
            (Lack::FeedPerRevolution, &mut able.feed_per_revolution),
            (Lack::SurfaceSpeed, &mut able.surface_speed),
            (Lack::SyncMain, &mut able.sync_main),
            (Lack::SyncLive, &mut able.sync_live),
            (Lack::RotaryAxes, &mut able.rotary_axes),
            (Lack::LinearFeeds, &mut able.linear_feeds),
            (Lack::StartAngle, &mut able.start_angle),
            (Lack::ProbeAway, &mut able.probe_away),
        ] {
            *ability &= self.lacks & lack as u32 == 0;
            unknown &= !(lack as u32);
        }
        (unknown == 0).then_some(able).ok_or(Status::BadValue)
    }
}
