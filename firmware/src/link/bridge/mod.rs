//! Motors behind a grbl controller, which gets the blocks as G-code.

mod controller;
mod pins;
mod profile;
mod status;

use core::task::Poll;

use turnmill::post::{Post, Text};
use turnmill::{
    Abilities, Answer, Axes, Axis, Block, Device, Drive, Machine, MotionQueue, Op, Point, Port,
    Request, Runtime,
};

use super::motors::{Motors, Report};
use super::{JOG_CANCEL, Sender};
use crate::controller_kind::ControllerKind;
use crate::hardware::{Chip, Pins};
use crate::problem::{Alarm, Problem};
use controller::{Controller, News};
use pins::Buttons;

/// grbl's line buffer.
const LONGEST_PASSED_ON: usize = 79;

/// Where the last jog is. At a cancel grblHAL drops its input too, whose replies then never come; so
/// it gets one only after it has answered the jog.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Jog {
    None,
    OnItsWay,
    CancelledOnItsWay,
    Taken,
}

pub struct Bridge<C: Chip> {
    chip: C,
    controller: Controller<C::Serial>,
    pins: Pins<C>,
    buttons: Buttons,
    queue: MotionQueue<16>,
    post: Post,
    text: Text,
    /// A block that switches a pin once the motion before it has finished.
    switching: Option<Op>,
    max_live_rpm: f64,
    jog: Jog,
    /// A program's `$H` has gone to the controller.
    homes: bool,
}

impl<C: Chip> Bridge<C> {
    pub fn new(chip: C, port: C::Serial, pins: Pins<C>, machine: &Machine) -> Self {
        Self {
            controller: Controller::new(port, chip.now()),
            chip,
            pins,
            buttons: Buttons::default(),
            queue: MotionQueue::new(),
            post: Post::new(ControllerKind::Grbl.format(), machine),
            text: Text::default(),
            switching: None,
            max_live_rpm: 1.0,
            jog: Jog::None,
            homes: false,
        }
    }

    fn cancel_jog(&mut self) {
        match self.jog {
            Jog::Taken if self.controller.is_flushed() => self.controller.real_time(JOG_CANCEL),
            Jog::None => {}
            _ => {
                self.jog = Jog::CancelledOnItsWay;
                // A hold cancels the jogs before it, and drops nothing.
                if self.controller.status.state == b"Jog" {
                    self.controller.real_time(b'!');
                }
            }
        }
    }

    fn feed_controller(&mut self) -> Option<Alarm> {
        if let Some(op) = self.switching.filter(|_| self.controller.is_flushed()) {
            self.switching = None;
            if self.pins.switch(&op, self.max_live_rpm).is_none() {
                return Some(Alarm::Pin);
            }
        }
        if self.switching.is_none()
            && self.controller.wants_text()
            && let Some(block) = self.queue.pop()
        {
            self.forward(&block);
        }
        self.controller.transmit();
        None
    }

    fn forward(&mut self, block: &Block) {
        self.post.write(block, &mut self.text);
        self.jog = Jog::None;
        if let Op::Move(step) = &block.op
            && step.axes.has(Axis::B)
        {
            self.controller.first_rotary = step.rotary;
        }
        let (has_pin, for_controller) = match block.op {
            _ if self.controller.kind == ControllerKind::Monitor => (false, true),
            // A controller knows the usual coolant codes, and may have a pump of its own.
            Op::M {
                code,
                device: Some((device, _)),
            } => (true, device == Device::Coolant && (7..=9).contains(&code)),
            Op::Spindle(spindle) if spindle.drive == Drive::Live => (true, false),
            Op::End => (true, true),
            _ => (false, true),
        };
        if !for_controller {
            self.text.clear();
        }
        if has_pin {
            self.switching = Some(block.op);
            self.text.put(controller::SYNCHRONISE);
        }
        self.controller.send(self.text.as_bytes());
    }

    /// Hands a command to the controller, and its answer back.
    fn pass_on(&mut self, line: &[u8], letter: Option<u8>) -> Poll<Result<(), Problem>> {
        if self.controller.passed_on.is_some() {
            if !self.is_flushed() {
                return Poll::Pending;
            }
            let answer = self.controller.passed_on.take().flatten();
            return Poll::Ready(answer.unwrap_or(Ok(())).map_err(Problem::Controller));
        }
        let is_plain = |byte: &u8| matches!(byte, b' '..=b'}') && !b"?!".contains(byte);
        if line.len() > LONGEST_PASSED_ON || !line.iter().all(is_plain) {
            return Poll::Ready(Err(Problem::BadCommand));
        }
        if self.controller.is_silent() {
            return Poll::Ready(Err(Problem::NoController));
        }
        if self.is_flushed() {
            self.controller
                .send(Text::default().bytes(line).put("\n").as_bytes());
            self.controller.passed_on = Some(None);
            self.controller.homing = letter == Some(b'H');
        }
        Poll::Pending
    }

    fn home(&mut self) -> Poll<Option<Answer>> {
        if self.are_imagined() {
            return Poll::Ready(Some(Answer::Nominal));
        }
        self.homes ^= true;
        if self.homes {
            self.controller.send(b"$H\n");
            self.controller.homing = true;
            return Poll::Pending;
        }
        let at = self.controller.position();
        self.post.set_position(at);
        Poll::Ready(Some(Answer::At(at)))
    }
}

/// The controller knows nothing of our offsets.
fn is_jog_misplaced(line: &[u8], runtime: &Runtime) -> bool {
    let is_relative = line
        .windows(3)
        .any(|code| code.eq_ignore_ascii_case(b"G91") || code.eq_ignore_ascii_case(b"G53"));
    !is_relative && runtime.work_zero() != Point::default()
}

impl<C: Chip> Motors for Bridge<C> {
    type Serial = C::Serial;
    type Flash = C::Flash;
    const ARE_OWN: bool = false;

    fn now(&self) -> u32 {
        self.chip.now()
    }

    fn feed_watchdog(&mut self) {
        self.chip.feed_watchdog();
    }

    fn excuse(&mut self) {
        self.controller.excuse(self.chip.now());
    }

    fn begin_program(&mut self, machine: &Machine, kind: ControllerKind) {
        self.post = Post::new(kind.format(), machine);
        self.max_live_rpm = machine.max_live_rpm;
        if core::mem::replace(&mut self.controller.kind, kind) != kind {
            self.controller.ask_again();
        }
        self.controller.rotary_axes = machine.axes - Axes::LINEAR;
        self.controller.first_rotary = machine.first_rotary.unwrap_or(self.controller.first_rotary);
    }

    fn abilities(&self) -> Abilities {
        self.controller.abilities()
    }

    fn rotary_axes(&self) -> Axes {
        self.controller.status.rotary_axes
    }

    fn offset(&self) -> Point {
        self.controller.converted(&self.controller.status.offset)
    }

    fn are_imagined(&self) -> bool {
        self.controller.kind == ControllerKind::Monitor
    }

    fn take_position(&mut self) -> Result<Point, Problem> {
        if !self.controller.is_known() {
            self.controller.ask_again();
            return Err(Problem::NoController);
        }
        let at = self.controller.position();
        self.post.set_position(at);
        Ok(at)
    }

    fn offer(&mut self, block: &Block) -> bool {
        if matches!(&block.op, Op::Move(step) if step.pace.probing().is_some()) {
            self.controller.probe = None;
        }
        (&self.queue).offer(block)
    }

    fn ask(&mut self, request: Request) -> Poll<Option<Answer>> {
        // A probe's reply comes when it has stopped; for a pin, the motion before has to finish.
        if !(self.is_at_rest() || request == Request::Touch && self.is_flushed()) {
            return Poll::Pending;
        }
        Poll::Ready(match request {
            Request::Touch => self.controller.probe.map(|(at, touched)| {
                if !touched {
                    return Answer::Missed;
                }
                self.post.set_position(at);
                Answer::Touched(at)
            }),
            Request::Inputs => self.pins.macro_inputs().map(Answer::Bits),
            Request::Outputs(bits) => self
                .pins
                .set_macro_outputs(bits)
                .map(|()| Answer::Bits(bits)),
            Request::Clock => Some(Answer::Number(self.now().into())),
            Request::Home => return self.home(),
            _ => None,
        })
    }

    fn macro_inputs(&mut self) -> Option<u16> {
        self.pins.macro_inputs()
    }

    fn probe(&self) -> Option<(Point, bool)> {
        self.controller.probe
    }

    fn command(&mut self, line: &[u8], runtime: &Runtime) -> Poll<Result<(), Problem>> {
        let letter = line.get(1).map(u8::to_ascii_uppercase);
        if letter == Some(b'J') && self.jog != Jog::CancelledOnItsWay {
            if is_jog_misplaced(line, runtime) {
                return Poll::Ready(Err(Problem::AbsoluteJog));
            }
            self.jog = Jog::OnItsWay;
        }
        let answer = core::task::ready!(self.pass_on(line, letter));
        if letter == Some(b'J')
            && core::mem::replace(&mut self.jog, Jog::Taken) == Jog::CancelledOnItsWay
        {
            self.controller.real_time(JOG_CANCEL);
        }
        if matches!(letter, Some(b'0'..=b'9' | b'+')) && answer.is_ok() {
            self.controller.ask_again();
        }
        Poll::Ready(answer)
    }

    fn real_time(&mut self, command: u8) {
        match command {
            // Nothing may start a controller that is being stopped.
            _ if self.controller.is_stopping() => {}
            JOG_CANCEL => self.cancel_jog(),
            _ => {
                if command == b'~' && self.controller.is_paused() {
                    self.controller.status.state.clear();
                }
                self.controller.real_time(command);
            }
        }
    }

    fn stop(&mut self, at_once: bool) {
        while self.queue.pop().is_some() {}
        self.pins.all_off();
        self.controller.stop(at_once, self.chip.now());
        self.switching = None;
        self.jog = Jog::None;
        self.homes = false;
    }

    fn service(&mut self, sender: &mut Sender<C::Serial>) -> Option<Alarm> {
        let now = self.now();
        if let Some(alarm) = self.watch_buttons(now) {
            return Some(alarm);
        }
        while let Some(news) = self.controller.receive(now) {
            match news {
                News::Alarm(alarm) => return Some(alarm),
                News::Text => sender.line(self.controller.last_line()),
            }
        }
        self.feed_controller()
    }

    fn report(&mut self) -> Report {
        let status = &self.controller.status;
        Report {
            state: status.state.clone(),
            position: self.controller.converted(&status.machine),
            feed: self.controller.feed(),
            rpm: status.rpm,
        }
    }

    fn put_last_fields(&mut self, text: &mut Text) {
        if !self.controller.status.overrides.is_empty() {
            text.put("|Ov:").bytes(&self.controller.status.overrides);
        }
    }

    fn is_flushed(&self) -> bool {
        self.queue.is_empty() && self.switching.is_none() && self.controller.is_flushed()
    }

    fn is_at_rest(&self) -> bool {
        self.is_flushed() && self.controller.is_at_rest()
    }

    fn has_work(&self) -> bool {
        self.controller.has_work()
    }

    fn is_paused(&self) -> bool {
        self.controller.is_paused()
    }

    fn is_stopping(&self) -> bool {
        self.controller.is_stopping()
    }

    fn is_emergency(&self) -> bool {
        self.buttons.emergency_stop
    }

    fn is_silent(&self) -> bool {
        self.controller.is_silent()
    }

    fn can_wait(&self) -> Option<bool> {
        let can = self.is_at_rest() || self.is_silent();
        (can || self.controller.is_busy()).then_some(can)
    }
}
