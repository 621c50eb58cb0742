//! The port towards the motion controller, to which the board is a grbl sender.

use embedded_io::{Read, ReadReady, Write};
use turnmill::post::Text;
use turnmill::{Abilities, Axes, Point, Rotary, parse_number};

use super::profile::Profile;
use super::status::{Status, read_point};
use crate::controller_kind::ControllerKind;
use crate::link::SOFT_RESET;
use crate::problem::Alarm;

/// Its reply comes when all motion before it has finished.
pub const SYNCHRONISE: &str = "G4 P0\n";
/// Milliseconds between status requests, and while something waits for one.
const POLL: u32 = 200;
const EAGER_POLL: u32 = 20;
const SILENCE: u32 = 3000;
/// grbl answers nothing while it homes.
const HOMING: u32 = 300_000;
/// How long a hold may take before the reset follows anyway.
const BRAKING: u32 = 5000;

pub enum News {
    Alarm(Alarm),
    /// A line for the sender.
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Ready,
    /// Held since then. A reset in motion would lose the position, so it waits for the standstill.
    Braking(u32),
    Resetting(u32),
}

/// Asking the controller what it can do, and in which unit it reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Interview {
    /// It begins at the next standstill.
    Due,
    Asking,
    Done,
    Refused,
}

pub struct Controller<S> {
    port: S,
    pub kind: ControllerKind,
    pub rotary_axes: Axes,
    pub first_rotary: Rotary,
    pub status: Status,
    /// Where the last probe move stopped, and whether it touched.
    pub probe: Option<(Point, bool)>,
    /// For a command passed on for the sender: none until it is answered.
    pub passed_on: Option<Option<Result<(), u8>>>,
    pub homing: bool,
    profile: Profile,
    interview: Interview,
    phase: Phase,
    /// A reset may have been repeated, so more than one banner may come.
    expects_banner: bool,
    outgoing: Text,
    sent: usize,
    /// The length of each line that has not been answered.
    unanswered: heapless::Deque<u8, 128>,
    bytes_unanswered: usize,
    incoming: heapless::Vec<u8, 160>,
    line_complete: bool,
    /// The status is from after the last reply, or the request for such a one is on its way.
    status_fresh: bool,
    asked_fresh: bool,
    /// Blocks have been sent since it was last seen at rest.
    worked: bool,
    heard_at: u32,
    asked_at: u32,
    silent: bool,
}

impl<S: Read + ReadReady + Write> Controller<S> {
    pub fn new(port: S, now: u32) -> Self {
        Self {
            port,
            kind: ControllerKind::Grbl,
            rotary_axes: Axes::NONE,
            first_rotary: Rotary::B,
            status: Status::default(),
            probe: None,
            passed_on: None,
            homing: false,
            profile: Profile::default(),
            interview: Interview::Due,
            phase: Phase::Ready,
            expects_banner: false,
            outgoing: Text::default(),
            sent: 0,
            unanswered: heapless::Deque::new(),
            bytes_unanswered: 0,
            incoming: heapless::Vec::new(),
            line_complete: false,
            status_fresh: false,
            asked_fresh: false,
            worked: false,
            heard_at: now,
            asked_at: now,
            silent: false,
        }
    }

    pub fn is_stopping(&self) -> bool {
        self.phase != Phase::Ready
    }

    pub fn is_silent(&self) -> bool {
        self.silent
    }

    pub fn has_work(&self) -> bool {
        self.worked
    }

    pub fn wants_text(&self) -> bool {
        !self.is_stopping() && self.sent == self.outgoing.as_bytes().len()
    }

    pub fn is_flushed(&self) -> bool {
        self.wants_text() && self.unanswered.is_empty()
    }

    pub fn is_at_rest(&self) -> bool {
        self.is_flushed()
            && self.status_fresh
            && (self.status.state == b"Idle" || self.status.state.starts_with(b"Alarm"))
    }

    /// Whether it is known to have motion in hand.
    pub fn is_busy(&self) -> bool {
        self.is_flushed() && self.status_fresh && !self.is_at_rest()
    }

    /// Whether it has stopped for the operator, as at M0.
    pub fn is_paused(&self) -> bool {
        self.status.state == b"Hold:0" || self.status.state == b"Door:1"
    }

    /// The position in the coordinates of our blocks.
    pub fn position(&self) -> Point {
        self.converted(&self.status.machine.plus(&self.status.offset, -1.0))
    }

    /// A point of its reports, in millimetres and degrees.
    pub fn converted(&self, reported: &Point) -> Point {
        self.profile.convert(reported, self.first_rotary)
    }

    pub fn feed(&self) -> f64 {
        self.status.feed * self.profile.unit()
    }

    pub fn abilities(&self) -> Abilities {
        self.profile.abilities(self.kind)
    }

    /// Whether it has told its settings, without which its positions mean nothing.
    pub fn is_known(&self) -> bool {
        self.interview == Interview::Done
    }

    /// Its settings or its kind may have changed.
    pub fn ask_again(&mut self) {
        if self.interview != Interview::Asking {
            self.interview = Interview::Due;
            self.status_fresh = false;
            self.asked_fresh = false;
        }
    }

    fn window(&self) -> usize {
        let told = self
            .profile
            .buffer_bytes
            .map_or(usize::MAX, |bytes| bytes.saturating_sub(1).into());
        told.clamp(
            ControllerKind::Grbl.window(),
            ControllerKind::GrblHal.window(),
        )
        .min(self.kind.window())
    }

    pub fn last_line(&self) -> &[u8] {
        &self.incoming
    }

    /// The board itself has been away, so that time is no silence.
    pub fn excuse(&mut self, now: u32) {
        self.heard_at = now;
    }

    pub fn real_time(&mut self, command: u8) {
        // A port that fails shows as silence.
        self.port.write_all(&[command]).ok();
    }

    /// Whole lines; only when it [wants text](Self::wants_text).
    pub fn send(&mut self, lines: &[u8]) {
        self.outgoing.clear();
        self.outgoing.bytes(lines);
        self.sent = 0;
    }

    pub fn transmit(&mut self) {
        while let Some(line) = self
            .outgoing
            .as_bytes()
            .get(self.sent..)
            .and_then(|rest| rest.split_inclusive(|byte| *byte == b'\n').next())
            && self.bytes_unanswered.saturating_add(line.len()) <= self.window()
            && self.unanswered.push_back(line.len() as u8).is_ok()
        {
            self.port.write_all(line).ok();
            self.sent = self.sent.saturating_add(line.len());
            self.bytes_unanswered = self.bytes_unanswered.saturating_add(line.len());
            self.status_fresh = false;
            self.asked_fresh = false;
            self.worked |= self.interview != Interview::Asking;
        }
    }

    pub fn stop(&mut self, at_once: bool, now: u32) {
        self.send(b"");
        self.unanswered.clear();
        self.bytes_unanswered = 0;
        self.probe = None;
        self.passed_on = None;
        self.interview = Interview::Due;
        self.status_fresh = false;
        self.asked_fresh = false;
        if at_once || core::mem::take(&mut self.homing) {
            self.reset(now);
        } else if self.phase == Phase::Ready {
            self.real_time(b'!');
            self.phase = Phase::Braking(now);
        }
    }

    fn reset(&mut self, now: u32) {
        self.real_time(SOFT_RESET);
        self.phase = Phase::Resetting(now);
        self.expects_banner = true;
    }

    /// Reads replies and keeps time, until there is news.
    pub fn receive(&mut self, now: u32) -> Option<News> {
        while self.port.read_ready().unwrap_or(true) {
            if core::mem::take(&mut self.line_complete) {
                self.incoming.clear();
            }
            let mut byte = [0];
            if self.port.read(&mut byte).is_err() && !self.is_stopping() {
                return Some(News::Alarm(Alarm::Garbled));
            }
            match byte {
                [b'\r' | b'\n'] if !self.incoming.is_empty() => {
                    self.line_complete = true;
                    if let Some(news) = self.take_line(now) {
                        return Some(news);
                    }
                }
                [b' '..=b'~'] => _ = self.incoming.push(byte[0]),
                _ => {}
            }
        }
        self.keep_time(now)
    }

    fn keep_time(&mut self, now: u32) -> Option<News> {
        let since = |then: u32| now.wrapping_sub(then);
        match self.phase {
            Phase::Braking(start) if since(start) > BRAKING || self.silent => self.reset(now),
            // grbl sends no banner until a second reset after a hard limit.
            Phase::Resetting(start) if since(start) > SILENCE / 3 => self.reset(now),
            _ => {}
        }
        let waited_for = !self.status_fresh && self.unanswered.is_empty() && !self.silent;
        if since(self.asked_at) >= if waited_for { EAGER_POLL } else { POLL } {
            self.real_time(b'?');
            self.asked_at = now;
            self.asked_fresh = self.unanswered.is_empty();
        }
        let silent = since(self.heard_at) > if self.homing { HOMING } else { SILENCE };
        (silent && !core::mem::replace(&mut self.silent, true))
            .then_some(News::Alarm(Alarm::Silence))
    }

    fn take_line(&mut self, now: u32) -> Option<News> {
        let number = |digits: &[u8]| parse_number(digits).map_or(0, |number| number as u8);
        let line = self.incoming.clone();
        let alarm = |alarm: Alarm| Some(News::Alarm(alarm));
        let ready = !self.is_stopping();
        match &*line {
            [b'<', fields @ .., b'>'] => self.take_status(fields, now),
            [b'G', b'r', b'b', b'l', ..] => {
                // A banner while braking is from before the hold.
                if let Phase::Resetting(_) = self.phase {
                    self.phase = Phase::Ready;
                    self.status_fresh = false;
                    self.asked_fresh = false;
                } else if ready && !self.expects_banner {
                    return alarm(Alarm::ControllerReset);
                }
            }
            _ if !ready => {}
            b"ok" => return self.take_reply(Ok(()), now),
            [b'e', b'r', b'r', b'o', b'r', b':', digits @ ..] => {
                return self.take_reply(Err(number(digits)), now);
            }
            [b'A', b'L', b'A', b'R', b'M', b':', digits @ ..] => {
                return alarm(Alarm::Controller(number(digits)));
            }
            [
                b'[',
                b'P',
                b'R',
                b'B',
                b':',
                point @ ..,
                b':',
                touched,
                b']',
            ] => {
                let read = read_point(
                    point,
                    self.rotary_axes,
                    self.first_rotary,
                    self.profile.letters,
                );
                let Some((at, _)) = read else {
                    return alarm(Alarm::Garbled);
                };
                let at = self.converted(&at.plus(&self.status.offset, -1.0));
                self.probe = Some((at, *touched == b'1'));
            }
            [b'[' | b'$', ..] if self.interview == Interview::Asking => self.profile.learn(&line),
            // The console says this, when the program that the sender knows of has ended.
            b"[MSG:Pgm End]" => {}
            // The board's own reports are in millimetres.
            b"$13=1" => {
                self.incoming.pop();
                self.incoming.push(b'0').ok();
                return Some(News::Text);
            }
            [b'[', .., b']'] | [b'$' | b'>', ..] => return Some(News::Text),
            // It may have been a reply, and the count would be out from here on.
            _ => return alarm(Alarm::Garbled).filter(|_| !self.unanswered.is_empty()),
        }
        self.heard_at = now;
        self.silent = false;
        None
    }

    fn take_reply(&mut self, reply: Result<(), u8>, now: u32) -> Option<News> {
        let Some(length) = self.unanswered.pop_front() else {
            return Some(News::Alarm(Alarm::Garbled));
        };
        self.bytes_unanswered = self.bytes_unanswered.saturating_sub(length.into());
        self.heard_at = now;
        self.homing = false;
        if self.interview == Interview::Asking {
            // Only the last answer, to `$$`, is a must.
            if self.is_flushed() {
                self.interview = reply.map_or(Interview::Refused, |()| Interview::Done);
            }
            return None;
        }
        match (&mut self.passed_on, reply) {
            (Some(answer), _) => *answer = Some(reply),
            (None, Err(number)) => return Some(News::Alarm(Alarm::ControllerError(number))),
            (None, Ok(())) => {}
        }
        None
    }

    fn take_status(&mut self, fields: &[u8], now: u32) {
        let read = |values: &[u8]| {
            read_point(
                values,
                self.rotary_axes,
                self.first_rotary,
                self.profile.letters,
            )
        };
        if !self.status.update(fields, &read) {
            return;
        }
        self.status_fresh = self.asked_fresh;
        self.worked &= !self.is_at_rest();
        // Any banner that we have asked for has come before this report.
        self.expects_banner &= !self.status_fresh || self.is_stopping();
        if matches!(self.phase, Phase::Braking(_)) && self.status_fresh && !self.status.is_moving()
        {
            self.reset(now);
        }
        if self.interview == Interview::Due && self.is_at_rest() && !self.is_stopping() {
            self.profile = Profile::default();
            self.interview = Interview::Done;
            match self.kind {
                ControllerKind::Monitor => return,
                ControllerKind::Grbl => self.send(b"$I\n$$\n"),
                ControllerKind::GrblHal => self.send(b"$I+\n$I\n$$\n"),
            }
            self.interview = Interview::Asking;
        }
    }
}
