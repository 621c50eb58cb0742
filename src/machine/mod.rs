//! What the runtime knows of the machine: its description, and the data that outlives a program.
//!
//! Both belong to the embedder, who loads and stores them. Lengths are millimetres and X is a
//! radius. The numbers of settings and the order of keys are stored formats, and never change.

mod axes;
mod control;
mod identity;
mod key;
mod memory;
mod readings;
mod settings;

pub use axes::{Axes, Axis, Point, Rotary};
pub use control::Control;
pub use identity::Identity;
pub(crate) use identity::{LEADING, fingerprint};
pub use key::{Datum, Key, ProbeValue, ToolValue};
pub use memory::Memory;
pub(crate) use readings::Choices;
pub use readings::{Reading, Readings, Unnamed};
pub use settings::{SETTINGS, Setting};

use crate::limits::{OWN_G_CODES, OWN_M_CODES};
use crate::units::Measure;

/// The two families of machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The main spindle turns the part, and programs give X as a diameter.
    Lathe,
    /// The main spindle turns the tool.
    Mill,
}

/// How an end mill gets down to the next level of a pocket or slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entry {
    /// Straight down.
    Plunge,
    /// On a helix, or a ramp where only that fits.
    Helix,
    /// To and fro on a slope.
    Ramp,
}

/// How a Fanuc coordinate without a decimal point is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BareNumbers {
    /// `X10` is 10 mm.
    Whole,
    /// `X10` is 0.010 mm.
    Increments,
}

/// The unit of a program that has no G20 or G21.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Units {
    Millimetres,
    Inches,
}

/// Fanuc's three sets of G-codes for lathes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LatheSystem {
    /// G90 is a turning pass, and G98 and G99 choose the feed.
    A,
    /// G90 is absolute, and G94 and G95 choose the feed.
    B,
    /// As B, with G70 and G71 for the unit and G72 to G78 for the cycles.
    C,
}

/// The P words by which a lathe's blocks choose a spindle; 0 where there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are those of `Drive`")]
pub struct SpindleWords {
    pub main: u16,
    pub live: u16,
    pub sub: u16,
}

/// How THREADING shares out its depth, and how a pass ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the table of settings describes them")]
pub struct ThreadPasses {
    pub equal_area: bool,
    pub least_step: f64,
    pub spring_passes: u8,
    pub pull_out: f64,
}

/// Who adds work and tool offsets to the coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Offsets {
    /// The runtime: blocks are in machine coordinates.
    Applied,
    /// The control, from its own tables: blocks are in work coordinates and say which offset holds.
    PassedOn,
}

/// What one of the machine's own G-codes or M-codes does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OwnCode {
    /// Nothing.
    Harmless,
    /// Calls this program, as `G65` does.
    Macro(u32),
    /// For an M-code: calls this program once the rest of its block has run, as `M98` does.
    Subprogram(u32),
}

/// The M numbers of the machine's devices, in MCODES' order; 0 where there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MCodes {
    /// On and off, for each [`Device`].
    pub devices: [[u16; 2]; 5],
    /// The driven tool: clockwise, counter-clockwise, stop.
    pub live: [u16; 3],
}

/// Something that M-codes switch on and off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The coolant pump.
    Coolant,
    /// The chip conveyor.
    Conveyor,
    /// The part catcher; on is open.
    Catcher,
    /// The brake of the C axis.
    Brake,
    /// The main spindle as a C axis.
    CAxis,
}

impl Device {
    /// In MCODES' order.
    pub const ALL: [Self; 5] = [
        Self::Coolant,
        Self::Conveyor,
        Self::Catcher,
        Self::Brake,
        Self::CAxis,
    ];

    pub(crate) const fn bit(self) -> u8 {
        1 << self as u8
    }
}

impl MCodes {
    /// The number that switches `device`, if the machine has one.
    pub fn code(&self, device: Device, on: bool) -> Option<u16> {
        self.devices
            .get(device as usize)
            .map(|&[start, stop]| if on { start } else { stop })
            .filter(|code| *code != 0)
    }

    /// The device that an M number switches, and whether on.
    pub fn device(&self, code: u16) -> Option<(Device, bool)> {
        let switches = Device::ALL
            .into_iter()
            .flat_map(|device| [(device, true), (device, false)]);
        switches
            .into_iter()
            .find(|&(device, on)| self.code(device, on) == Some(code))
    }
}

/// A machine description. Lengths are mm and X is a radius; [`SETTINGS`] explains each field.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the table of settings describes them")]
pub struct Machine {
    pub kind: Kind,
    pub axes: Axes,
    pub reference: Point,
    pub travel_min: Point,
    pub travel_max: Point,
    pub path_tolerance: f64,
    pub arc_tolerance: f64,
    pub clearance: f64,
    pub chip_break: f64,
    pub entry: Entry,
    pub ramp_angle: f64,
    pub nesting: u8,
    pub bare_numbers: BareNumbers,
    pub offsets: Offsets,
    pub reverse_table: bool,
    pub rapid_rate: f64,
    pub rotary_rate: f64,
    pub max_feed: f64,
    pub max_rpm: f64,
    pub max_live_rpm: f64,
    pub tool_change_seconds: f64,
    pub m_codes: MCodes,
    /// G numbers in tenths, so that G5.1 is 51.
    pub own_codes: heapless::Vec<(u16, OwnCode), OWN_G_CODES>,
    /// M numbers that call a program.
    pub own_m_codes: heapless::Vec<(u16, OwnCode), OWN_M_CODES>,
    pub readings: Readings,
    pub units: Units,
    /// None for whichever letter a program names first.
    pub first_rotary: Option<Rotary>,
    pub lathe_system: LatheSystem,
    pub tool_offset_digits: u8,
    pub spindle_words: SpindleWords,
    pub shorter_way: bool,
    pub floating_holder: bool,
    pub plunge_share: f64,
    pub least_arc_share: f64,
    pub thread: ThreadPasses,
}

impl Machine {
    /// A turn-mill with X, Y, Z, C and driven tools.
    pub const fn lathe() -> Self {
        let mut lathe = Self::mill();
        lathe.kind = Kind::Lathe;
        lathe.axes = Axes::LINEAR.with(Axis::C);
        lathe.first_rotary = Some(Rotary::B);
        lathe.max_rpm = 6000.0;
        lathe.tool_change_seconds = 1.5;
        lathe.m_codes = MCodes {
            devices: [[8, 9], [14, 15], [18, 19], [38, 39], [28, 29]],
            live: [113, 114, 115],
        };
        lathe
    }

    /// A mill with X, Y, Z, A or B, and C.
    pub const fn mill() -> Self {
        Self {
            kind: Kind::Mill,
            axes: Axes::ALL,
            reference: Point::linear(200.0, 0.0, 200.0),
            travel_min: Point::linear(-2000.0, -2000.0, -2000.0),
            travel_max: Point::linear(2000.0, 2000.0, 2000.0),
            path_tolerance: 0.002,
            arc_tolerance: 0.02,
            clearance: 1.0,
            chip_break: 0.25,
            entry: Entry::Helix,
            ramp_angle: 3.0,
            nesting: 3,
            bare_numbers: BareNumbers::Whole,
            offsets: Offsets::Applied,
            reverse_table: false,
            rapid_rate: 15000.0,
            rotary_rate: 36000.0,
            max_feed: 10000.0,
            max_rpm: 12000.0,
            max_live_rpm: 6000.0,
            tool_change_seconds: 5.0,
            m_codes: MCodes {
                devices: [[8, 9], [0, 0], [0, 0], [0, 0], [0, 0]],
                live: [0; 3],
            },
            own_codes: heapless::Vec::new(),
            own_m_codes: heapless::Vec::new(),
            readings: Readings::UNKNOWN,
            units: Units::Millimetres,
            first_rotary: None,
            lathe_system: LatheSystem::A,
            tool_offset_digits: 2,
            spindle_words: SpindleWords {
                main: 0,
                live: 0,
                sub: 0,
            },
            shorter_way: false,
            floating_holder: false,
            plunge_share: 0.5,
            least_arc_share: 0.25,
            thread: ThreadPasses {
                equal_area: false,
                least_step: 0.05,
                spring_passes: 0,
                pull_out: 0.0,
            },
        }
    }

    /// Whether the main spindle turns the part.
    pub fn is_lathe(&self) -> bool {
        self.kind == Kind::Lathe
    }

    /// What an absolute coordinate on this axis measures.
    pub(crate) fn measure(&self, axis: Axis) -> Measure {
        if axis == Axis::X && self.is_lathe() {
            Measure::Diameter
        } else {
            Measure::Distance
        }
    }

    /// Whether a machine coordinate lies within the travel.
    pub(crate) fn reaches(&self, axis: Axis, coordinate: f64) -> bool {
        crate::math::is_between(coordinate, &self.travel_min[axis], &self.travel_max[axis])
    }
}
