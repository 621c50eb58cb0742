//! Questions, faults and stored values, as C sees them.

use core::ffi::c_char;

use turnmill::{Answer, Request};

use crate::block::{Place, Point};
use crate::boundary::{Outcome, Status, chosen, terminated};

/// What the run wants of the machine, once the blocks before it have run.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Asked {
    /// This build of the library cannot describe it. Say that the machine has no such thing.
    Unknown,
    /// Where the last probe move stopped: a point, or that it missed.
    Touch,
    /// Home the machine, and give the point where it stands.
    Home,
    /// The sixteen inputs as a number, #1000 as bit 0.
    Inputs,
    /// Set the sixteen `outputs`, #1100 as bit 0, and give them back as a number.
    Outputs,
    /// Milliseconds from any fixed moment, as a number.
    Clock,
    /// YYYYMMDD as a number.
    Date,
    /// HHMMSS as a number.
    TimeOfDay,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Question {
    pub asked: Asked,
    pub outputs: u32,
}

/// Why a question gets no point or number.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum Silence {
    /// The machine has no such thing. The line is refused.
    Unavailable,
    /// The probe move ran to its end.
    Missed,
    /// A dry run: the run goes on as if the part, or home, were where it should be.
    Nominal,
}

/// Why and where a line was refused.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Fault {
    /// Stable: 211 is the manual's E211.
    pub code: u32,
    pub place: Place,
    /// How many calls led there; `turnmill_caller` gives each.
    pub callers: u32,
    /// The code, the subject and the cause, in UTF-8.
    pub message: [c_char; 256],
}

/// One link of a fault's call chain.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Caller {
    /// The statement that made the call.
    pub from: Place,
    /// The program that it called.
    pub name: [c_char; 40],
}

/// A variable or an offset that outlives a program.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Stored {
    /// As `turnmill_set_variable` takes it: `#500`, `G54.x`, `tool1.radius`.
    pub name: [c_char; 32],
    pub value: f64,
}

pub enum Reply {
    Point(Point),
    Number(f64),
    Silence(u32),
}

impl Question {
    pub(crate) fn of(request: Request) -> Self {
        let (asked, outputs) = match request {
            Request::Touch => (Asked::Touch, 0),
            Request::Home => (Asked::Home, 0),
            Request::Inputs => (Asked::Inputs, 0),
            Request::Outputs(bits) => (Asked::Outputs, bits.into()),
            Request::Clock => (Asked::Clock, 0),
            Request::Date => (Asked::Date, 0),
            Request::TimeOfDay => (Asked::TimeOfDay, 0),
            _ => (Asked::Unknown, 0),
        };
        Self { asked, outputs }
    }
}

impl Reply {
    pub fn to(self, request: Request) -> Outcome<Answer> {
        let silences = [Silence::Unavailable, Silence::Missed, Silence::Nominal];
        let answer = match (request, self) {
            (Request::Touch, Self::Point(point)) => point.checked().map(Answer::Touched),
            (Request::Home, Self::Point(point)) => point.checked().map(Answer::At),
            (Request::Inputs | Request::Outputs(_), Self::Number(bits)) => {
                (f64::from(bits as u16) == bits).then_some(Answer::Bits(bits as u16))
            }
            (Request::Clock | Request::Date | Request::TimeOfDay, Self::Number(number)) => {
                number.is_finite().then_some(Answer::Number(number))
            }
            (_, Self::Silence(number)) => match (request, chosen(number, &silences)?) {
                (_, Silence::Unavailable) => Some(Answer::Unavailable),
                (Request::Touch, Silence::Missed) => Some(Answer::Missed),
                (Request::Touch | Request::Home, Silence::Nominal) => Some(Answer::Nominal),
                _ => None,
            },
            _ => None,
        };
        answer.ok_or(Status::BadValue)
    }
}

impl From<&turnmill::Fault> for Fault {
    fn from(fault: &turnmill::Fault) -> Self {
        Self {
            code: fault.cause.code().into(),
            place: fault.place.into(),
            callers: fault.chain.len() as u32,
            message: terminated(fault),
        }
    }
}

impl From<&turnmill::Caller> for Caller {
    fn from(caller: &turnmill::Caller) -> Self {
        Self {
            from: caller.from.into(),
            name: terminated(&caller.name),
        }
    }
}
