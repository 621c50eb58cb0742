//! Everything that must go on while the console waits: real-time commands, feeding the motors,
//! buttons, stops.
//!
//! The link is served between any two polls of the console and never waits itself, so a stop does
//! not wait for a line.

mod bridge;
#[cfg(feature = "drive")]
mod direct;
mod motors;
mod sender;

use core::fmt::{Display, Write};

pub use bridge::Bridge;
#[cfg(feature = "drive")]
pub use direct::Direct;
pub use motors::Motors;
pub use sender::{Line, Sender};
use turnmill::post::Text;
use turnmill::{Axes, Axis, Block, Machine, Point};

use crate::controller_kind::ControllerKind;
use crate::problem::{Alarm, Problem};

pub const SOFT_RESET: u8 = 0x18;
pub const JOG_CANCEL: u8 = 0x85;

pub struct Link<M: Motors> {
    pub sender: Sender<M::Serial>,
    pub motors: M,
    /// Where the console wants the work zero shown.
    pub work_zero: Point,
    /// G-code is refused until `$X`.
    pub locked: bool,
    /// The console is running a line.
    pub running: bool,
    /// The machine may have moved by other means than our blocks.
    pub position_stale: bool,
    /// The switches of block skip. They are kept here because they must outlast a reset.
    pub block_skip: u16,
    /// `$C`: lines are checked, and nothing moves.
    pub checking: bool,
    /// The tool's length in force, for `$#`.
    pub tool_length: f64,
    /// `$F=` has been answered, and its program has not ended.
    stored_run: bool,
    /// Blocks have gone out since a program last ended.
    under_way: bool,
    abort: bool,
}

impl<M: Motors> Link<M> {
    /// With a `problem`, it starts locked.
    pub fn new(port: M::Serial, motors: M, problem: Option<Problem>, has_crashed: bool) -> Self {
        let mut link = Self {
            sender: Sender::new(port, M::ARE_OWN),
            motors,
            work_zero: Point::default(),
            locked: problem.is_some(),
            running: false,
            position_stale: true,
            block_skip: 0,
            checking: false,
            tool_length: 0.0,
            stored_run: false,
            under_way: false,
            abort: false,
        };
        link.stop(false);
        link.sender.greet();
        if let Some(problem) = problem {
            link.sender.message(&problem);
        }
        if has_crashed {
            link.alarm(Alarm::Crash);
        }
        link
    }

    pub fn begin_program(&mut self, machine: &Machine, kind: ControllerKind) {
        self.under_way = false;
        self.motors.begin_program(machine, kind);
    }

    /// False while there is no room for it.
    pub fn offer(&mut self, block: &Block) -> bool {
        self.under_way = true;
        self.motors.offer(block)
    }

    pub fn begin_stored_run(&mut self) {
        self.sender.reply(Ok(()));
        self.stored_run = true;
    }

    /// The console has finished its line.
    pub fn end_line(&mut self) {
        if core::mem::take(&mut self.stored_run) {
            self.sender.outdate_waiting_moves();
        }
        self.running = false;
        self.motors.end_line();
    }

    /// One turn. True if the console has to be dropped.
    pub fn service(&mut self) -> bool {
        self.motors.feed_watchdog();
        while let Some(command) = self.sender.receive() {
            self.act(command);
        }
        if self.stored_run && self.sender.drop_manual_move() {
            self.refuse(Problem::TooLate.number(), Some(&Problem::TooLate), false);
        }
        while let Some(alarm) = self.motors.service(&mut self.sender) {
            self.alarm(alarm);
        }
        core::mem::take(&mut self.abort)
    }

    pub fn act(&mut self, command: u8) {
        match command {
            b'?' => self.report_status(),
            SOFT_RESET => self.reset(),
            _ => {
                if command == JOG_CANCEL && (M::ARE_OWN || !self.motors.is_stopping()) {
                    self.sender.outdate_waiting_moves();
                }
                self.motors.real_time(command);
            }
        }
    }

    fn reset(&mut self) {
        let moving = !self.motors.is_at_rest()
            && !self.motors.is_stopping()
            && !self.motors.is_paused()
            && !self.checking
            && (self.running || self.motors.has_work());
        log!(info, "reset by the sender");
        self.sender.forget();
        if moving {
            self.alarm(Alarm::ResetInMotion);
        }
        self.stop(false);
        self.sender.greet();
        if self.locked {
            self.sender.message(&"'$H'|'$X' to unlock");
        }
    }

    fn stop(&mut self, at_once: bool) {
        self.motors.stop(at_once);
        self.abort = true;
        self.running = false;
        self.stored_run = false;
        self.under_way = false;
        self.checking = false;
        self.position_stale = true;
    }

    pub fn alarm(&mut self, alarm: Alarm) {
        log!(warn, "alarm {=u8}", alarm.number());
        self.stop(alarm == Alarm::EmergencyStop);
        self.locked = true;
        self.sender.message(&alarm);
        self.sender.numbered("ALARM:", alarm.number());
        self.sender.reply(Err(Problem::Locked.number()));
    }

    fn report_status(&mut self) {
        let report = self.motors.report();
        let mut text = Text::default();
        let state = match &*report.state {
            b"Home" if M::ARE_OWN => b"Home",
            // After an error the blocks before it finish first.
            _ if self.locked && !self.under_way => &b"Alarm"[..],
            _ if self.checking => b"Check",
            b"Idle" | b""
                if self.running || !self.motors.is_flushed() && !self.motors.is_stopping() =>
            {
                b"Run"
            }
            b"" => b"Idle",
            state => state,
        };
        text.put("<").bytes(state).put("|MPos:");
        self.put_point(&mut text, &report.position);
        text.put("|FS:")
            .number(report.feed, 0)
            .put(",")
            .number(report.rpm, 0)
            .put("|WCO:");
        self.put_point(&mut text, &self.work_zero.plus(&self.motors.offset(), 1.0));
        self.motors.put_last_fields(&mut text);
        self.sender.line(text.put(">").as_bytes());
    }

    /// X, Y, Z and the rotary axes that the motors have.
    pub fn put_point(&self, text: &mut Text, point: &Point) {
        for axis in (Axes::LINEAR | self.motors.rotary_axes()).iter() {
            put_coordinate(
                text.put(if axis == Axis::X { "" } else { "," }),
                point[axis],
            );
        }
    }

    /// Tells the sender where the probe last stopped, in the machine's coordinates.
    pub fn report_probe(&mut self) {
        let (at, touched) = self.motors.probe().unwrap_or_default();
        let offset = self.motors.offset();
        let mut text = Text::default();
        self.put_point(text.put("[PRB:"), &at.plus(&offset, 1.0));
        self.sender
            .line(text.put(if touched { ":1]" } else { ":0]" }).as_bytes());
    }

    /// Whether an error has broken off a program whose machine may still be running.
    pub fn is_broken_off(&self) -> bool {
        self.locked && self.under_way
    }

    /// Answers the line with an error and its cause. If it `locks`, the lines already behind it
    /// must not run.
    pub fn refuse(&mut self, number: u8, cause: Option<&dyn Display>, locks: bool) {
        if let Some(cause) = cause {
            self.sender.message(cause);
        }
        self.sender.reply(Err(number));
        if locks && self.sender.has_input() && !core::mem::replace(&mut self.locked, true) {
            self.sender
                .message(&"the lines behind the error are not run; $X unlocks");
        }
    }
}

/// With grbl's three decimals.
pub fn put_coordinate(text: &mut Text, value: f64) -> &mut Text {
    let thousandths = (value.abs() * 1000.0 + 0.5) as u64;
    let sign = if value < 0.0 && thousandths > 0 {
        "-"
    } else {
        ""
    };
    let (whole, rest) = ((thousandths / 1000) as u32, (thousandths % 1000) as u32);
    write!(text, "{sign}{whole}.{rest:03}").ok();
    text
}
