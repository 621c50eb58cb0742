//! Blocks as C sees them.

use turnmill::{Axis, Feed, Pace as RustPace, Speed};

/// A place of the machine, in mm and degrees. X is a distance from the axis, never a diameter.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub z: f64,
    /// The first rotary axis, A or B.
    pub b: f64,
    pub c: f64,
}

/// A place in a text.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// 0 for the main text, or what `open` gave.
    pub file: u32,
    /// From 1.
    pub line: u32,
    /// Bytes from the start of the line, from 1.
    pub column: u32,
    /// Bytes from the start of the text.
    pub offset: u32,
}

/// What a block does, and which of its fields say more.
#[repr(u32)]
#[derive(Clone, Copy, Default)]
pub enum Op {
    /// This build of the library cannot describe the block. Stop the machine.
    #[default]
    Unknown,
    /// The tool is at `move.to`. It is always the first block.
    Start,
    /// `move`.
    Move,
    /// Waits for `value` seconds.
    Dwell,
    /// Changes to tool `number`, with the offset `tool_offset`.
    Tool,
    /// Starts, stops or changes `spindle`.
    Spindle,
    /// A speed for a `spindle` that stands, which the machine's own M-code after it may use.
    Speed,
    /// Stops the main spindle at `value` degrees.
    Orient,
    /// The M-code `number`, which may switch `device`.
    M,
    /// With offsets passed on: selects the work offset `number`, 0 for G54.
    WorkOffset,
    /// With offsets passed on: selects `tool_offset`, 0 for none.
    ToolOffset,
    /// The program is over, and spindles and coolant stop.
    End,
}

/// How fast a move runs, and what its `rate` is.
#[repr(u32)]
#[derive(Clone, Copy, Default)]
pub enum Pace {
    #[default]
    Rapid,
    /// With offsets passed on: a rapid in machine coordinates, on the move's `axes` only.
    MachineRapid,
    /// mm/min.
    PerMinute,
    /// mm for each turn of the main spindle.
    PerRevolution,
    /// The move takes one over `rate` minutes.
    InverseTime,
    /// In step with `drive`: mm for each turn, along the axis that moves furthest.
    Thread,
    /// Likewise a tap going in. The spindle's reversal and the way back follow at once.
    TapIn,
    /// That way back.
    TapOut,
    /// mm/min until the probe touches. A question about the touch follows.
    Probe,
    /// Likewise until the probe loses contact.
    ProbeAway,
}

/// Seen from the positive end of the third axis; M3 is clockwise.
#[repr(u32)]
#[derive(Clone, Copy, Default)]
pub enum Turn {
    /// A straight move, or a spindle that stands.
    #[default]
    None,
    Clockwise,
    CounterClockwise,
}

#[repr(u32)]
#[derive(Clone, Copy, Default)]
pub enum Plane {
    #[default]
    Xy,
    Zx,
    Yz,
}

/// Which spindle.
#[repr(u32)]
#[derive(Clone, Copy, Default)]
pub enum Drive {
    #[default]
    Main,
    /// A lathe's driven tool.
    Live,
    /// A lathe's second chuck.
    Sub,
}

/// What an M-code switches.
#[repr(u32)]
#[derive(Clone, Copy, Default)]
pub enum Device {
    #[default]
    None,
    Coolant,
    Conveyor,
    /// On is open.
    Catcher,
    Brake,
    /// The main spindle as a C axis.
    CAxis,
}

/// A line, or an arc or helix of at most one turn, from the end of the move before. Equal ends in
/// an arc's plane mean a full turn.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Move {
    pub to: Point,
    pub rate: f64,
    /// On the plane's first and second axis: X and Y, Z and X, or Y and Z.
    pub centre: [f64; 2],
    pub pace: Pace,
    pub turn: Turn,
    pub plane: Plane,
    /// Bits 0 to 4 for X, Y, Z, B and C: the axes to command.
    pub axes: u32,
    /// The spindle that a thread or tap follows.
    pub drive: Drive,
    /// How far past the spindle's index a thread starts, in 0.001 degrees.
    pub start_angle: u32,
    /// For a probe move: reaching the end is a fault.
    pub must_touch: bool,
    /// The first rotary axis is A, not B.
    pub rotary_is_a: bool,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Spindle {
    /// Turns a minute; under a surface speed, the most that it may reach.
    pub rpm: f64,
    /// m/min at the tool's tip, about X0; 0 for a fixed speed.
    pub surface_speed: f64,
    pub drive: Drive,
    pub turn: Turn,
}

/// One entry of the motion queue. The fields that its `op` does not name are zero.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub op: Op,
    /// The line of the main program that caused it.
    pub line: u32,
    /// The statement that made it, which may be in a called program.
    pub place: Place,
    pub r#move: Move,
    pub spindle: Spindle,
    pub value: f64,
    pub number: u32,
    pub tool_offset: u32,
    pub device: Device,
    /// Whether the device is switched on.
    pub on: bool,
}

impl From<turnmill::Point> for Point {
    fn from(point: turnmill::Point) -> Self {
        let [x, y, z, b, c] = Axis::ALL.map(|axis| point[axis]);
        Self { x, y, z, b, c }
    }
}

impl Point {
    /// None unless every coordinate is a number that a machine could have.
    pub(crate) fn checked(self) -> Option<turnmill::Point> {
        const FARTHEST: f64 = 1e9;
        let Self { x, y, z, b, c } = self;
        let point = turnmill::Point::linear(x, y, z)
            .with(Axis::B, b)
            .with(Axis::C, c);
        [x, y, z, b, c]
            .iter()
            .all(|value| value.abs() < FARTHEST)
            .then_some(point)
    }
}

impl From<turnmill::Place> for Place {
    fn from(place: turnmill::Place) -> Self {
        Self {
            file: place.file.0.into(),
            line: place.line,
            column: place.column.into(),
            offset: place.offset,
        }
    }
}

impl From<Option<turnmill::Turn>> for Turn {
    fn from(turn: Option<turnmill::Turn>) -> Self {
        match turn {
            None => Self::None,
            Some(turnmill::Turn::Clockwise) => Self::Clockwise,
            Some(turnmill::Turn::CounterClockwise) => Self::CounterClockwise,
        }
    }
}

impl Drive {
    fn of(drive: turnmill::Drive) -> Option<Self> {
        match drive {
            turnmill::Drive::Main => Some(Self::Main),
            turnmill::Drive::Live => Some(Self::Live),
            turnmill::Drive::Sub => Some(Self::Sub),
            _ => None,
        }
    }
}

impl Device {
    fn of(device: turnmill::Device) -> Option<Self> {
        match device {
            turnmill::Device::Coolant => Some(Self::Coolant),
            turnmill::Device::Conveyor => Some(Self::Conveyor),
            turnmill::Device::Catcher => Some(Self::Catcher),
            turnmill::Device::Brake => Some(Self::Brake),
            turnmill::Device::CAxis => Some(Self::CAxis),
            _ => None,
        }
    }
}

impl Move {
    fn of(step: &turnmill::Move) -> Option<Self> {
        let mut made = Self {
            to: step.to.into(),
            axes: step
                .axes
                .iter()
                .fold(0, |bits, axis| bits | 1 << axis as u32),
            rotary_is_a: step.rotary == turnmill::Rotary::A,
            ..Self::default()
        };
        if let Some(arc) = step.arc {
            made.centre = arc.centre;
            made.turn = Some(arc.turn).into();
            made.plane = match arc.plane {
                turnmill::Plane::Xy => Plane::Xy,
                turnmill::Plane::Zx => Plane::Zx,
                turnmill::Plane::Yz => Plane::Yz,
            };
        }
        (made.pace, made.rate) = match step.pace {
            RustPace::Rapid => (Pace::Rapid, 0.0),
            RustPace::MachineRapid => (Pace::MachineRapid, 0.0),
            RustPace::Feed(Feed::PerMinute(rate)) => (Pace::PerMinute, rate),
            RustPace::Feed(Feed::PerRevolution(rate)) => (Pace::PerRevolution, rate),
            RustPace::Feed(Feed::InverseTime(rate)) => (Pace::InverseTime, rate),
            RustPace::Sync(sync) => {
                made.drive = Drive::of(sync.drive)?;
                made.start_angle = sync.start_angle;
                let pace = match sync.role {
                    turnmill::SyncRole::Pass => Pace::Thread,
                    turnmill::SyncRole::TapIn => Pace::TapIn,
                    turnmill::SyncRole::TapOut => Pace::TapOut,
                    _ => return None,
                };
                (pace, sync.pitch)
            }
            pace => {
                let seek = pace.probing()?;
                made.must_touch = seek.required;
                (
                    if seek.away {
                        Pace::ProbeAway
                    } else {
                        Pace::Probe
                    },
                    seek.feed,
                )
            }
        };
        Some(made)
    }
}

impl Spindle {
    fn of(spindle: &turnmill::Spindle) -> Option<Self> {
        let (rpm, surface_speed) = match spindle.speed {
            Speed::Rpm(rpm) => (rpm, 0.0),
            // With no surface speed the spindle stands, and must not be taken to run at its cap.
            Speed::Surface {
                metres_per_minute: 0.0,
                ..
            } => (0.0, 0.0),
            Speed::Surface {
                metres_per_minute,
                max_rpm,
            } => (max_rpm, metres_per_minute),
        };
        Some(Self {
            rpm,
            surface_speed,
            drive: Drive::of(spindle.drive)?,
            turn: spindle.turn.into(),
        })
    }
}

impl Block {
    pub(crate) fn of(block: &turnmill::Block) -> Self {
        let mut made = Self {
            line: block.src,
            place: block.place.into(),
            ..Self::default()
        };
        made.op = made.fill(&block.op).unwrap_or(Op::Unknown);
        made
    }

    fn fill(&mut self, op: &turnmill::Op) -> Option<Op> {
        use turnmill::Op as From;
        let kind;
        match *op {
            From::Start(at) => (kind, self.r#move.to) = (Op::Start, at.into()),
            From::Move(step) => (kind, self.r#move) = (Op::Move, Move::of(&step)?),
            From::Dwell(seconds) => (kind, self.value) = (Op::Dwell, seconds),
            From::Orient(degrees) => (kind, self.value) = (Op::Orient, degrees),
            From::Tool { number, offset } => {
                (kind, self.number, self.tool_offset) = (Op::Tool, number.into(), offset.into());
            }
            From::Spindle(spindle) => (kind, self.spindle) = (Op::Spindle, Spindle::of(&spindle)?),
            From::Speed(spindle) => (kind, self.spindle) = (Op::Speed, Spindle::of(&spindle)?),
            From::M { code, device } => {
                (kind, self.number) = (Op::M, code.into());
                if let Some((device, on)) = device {
                    (self.device, self.on) = (Device::of(device)?, on);
                }
            }
            From::WorkOffset(offset) => (kind, self.number) = (Op::WorkOffset, offset.into()),
            From::ToolOffset(offset) => (kind, self.tool_offset) = (Op::ToolOffset, offset.into()),
            From::HighToolOffset(offset) => {
                (kind, self.tool_offset) = (Op::ToolOffset, offset.into())
            }
            From::End => kind = Op::End,
            _ => return None,
        }
        Some(kind)
    }
}
