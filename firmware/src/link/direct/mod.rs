//! Motors that the board drives itself.

mod jog;
mod real_time;
mod report;

use core::task::Poll;

use turnmill::post::Text;
use turnmill::{
    Abilities, Answer, Axes, Axis, Block, Machine, Objection, Op, Point, Proposal, Request, Runtime,
};
use turnmill_drive::{Command, Drive, Homing, Input, Intake, Pause, Setting, Settings, State};

use super::Sender;
use super::motors::{Motors, Report};
use crate::controller_kind::ControllerKind;
use crate::hardware::DriveChip;
use crate::problem::{Alarm, Problem};
use crate::store::Store;

/// Milliseconds in which an order that moves nothing, such as M5, is carried out.
const GRACE: u32 = 20;

/// The drive as it was when it was last touched.
#[derive(Clone, Copy)]
struct Seen {
    state: State,
    is_still: bool,
    is_emergency: bool,
}

pub struct Direct<C: DriveChip> {
    chip: C,
    intake: Intake,
    reference: Point,
    seen: Seen,
    /// The tool that the operator has been asked for.
    asked_for: Option<u16>,
    ordered_at: u32,
    homing: Option<Homing>,
    /// A jog waits for room, and whether it has been cancelled meanwhile.
    waiting_jog: Option<bool>,
    probe: Option<(Point, bool)>,
}

/// What says where the machine is after homing.
fn homing_basis(settings: &Settings, axis: Axis) -> [f64; 6] {
    use Setting::*;
    [
        Steps(axis),
        Backlash(axis),
        InvertDirections,
        Homing,
        HomeDown,
        PullOff,
    ]
    .map(|setting| settings.get(setting))
}

impl<C: DriveChip> Direct<C> {
    pub fn new(chip: C, machine: &Machine) -> Self {
        Self {
            intake: Intake::new(Settings::default(), machine, chip.fittings(machine.kind)),
            reference: machine.reference,
            seen: Seen {
                state: State::Idle,
                is_still: true,
                is_emergency: false,
            },
            asked_for: None,
            ordered_at: chip.now(),
            chip,
            homing: None,
            waiting_jog: None,
            probe: None,
        }
    }

    fn with_drive<R>(&mut self, work: impl FnOnce(&mut Drive, &mut Intake) -> R) -> R {
        self.chip.with_drive(|drive| {
            let result = work(drive, &mut self.intake);
            self.seen = Seen::of(drive);
            result
        })
    }

    fn tell(&mut self, command: Command) {
        self.with_drive(|drive, _| drive.command(command));
    }

    fn homes(&self) -> bool {
        self.intake.settings().is_on(Setting::Homing)
    }

    /// Whether programs must wait for `$H`.
    pub fn needs_homing(&mut self) -> bool {
        let unknown =
            (self.intake.motors() & Axes::LINEAR) - self.with_drive(|drive, _| drive.homed());
        self.homes() && !unknown.is_empty()
    }

    /// Orders go on from where the drive stands.
    fn take_up_position(&mut self) -> Point {
        let position = self.with_drive(|drive, _| drive.position());
        if position != self.intake.position()
            || self.intake.position_of(&self.intake.point()) != position
        {
            self.intake
                .resume(self.intake.point_of(&position), position);
        }
        self.intake.point()
    }

    fn home(&mut self, axes: Axes) -> Poll<Result<(), Problem>> {
        if self.homing.is_none() {
            if !self.homes() {
                return Poll::Ready(Err(Problem::NoHoming));
            }
            core::task::ready!(self.await_idle())?;
        }
        let mut homing = self.homing.unwrap_or(Homing::new(axes, &self.intake));
        let is_done = self.with_drive(|drive, intake| homing.advance(intake, drive));
        self.homing = Some(homing).filter(|_| !is_done);
        if is_done {
            Poll::Ready(Ok(()))
        } else {
            Poll::Pending
        }
    }

    /// Before the operator moves the machine.
    fn await_idle(&mut self) -> Poll<Result<(), Problem>> {
        let inputs = self.with_drive(|drive, _| drive.status().inputs);
        match self.seen.state {
            _ if inputs.has(Input::Door) => Poll::Ready(Err(Problem::DoorOpen)),
            State::Idle => Poll::Ready(Ok(())),
            State::Stopping => Poll::Pending,
            _ if self.is_in_grace() => Poll::Pending,
            _ => Poll::Ready(Err(Problem::Busy)),
        }
    }

    fn is_in_grace(&self) -> bool {
        self.now().wrapping_sub(self.ordered_at) < GRACE
    }

    fn touch(&mut self) -> Answer {
        let (touch, position) = self.with_drive(|drive, _| (drive.take_touch(), drive.position()));
        let at = touch.map_or(self.intake.point(), |touch| self.intake.point_of(&touch));
        self.intake.resume(at, position);
        self.probe = Some((at, touch.is_some()));
        touch.map_or(Answer::Missed, |_| Answer::Touched(at))
    }
}

impl Seen {
    #[inline(never)]
    fn of(drive: &Drive) -> Self {
        Self {
            state: drive.state(),
            is_still: drive.is_still(),
            is_emergency: drive.is_emergency(),
        }
    }
}

impl<C: DriveChip> Motors for Direct<C> {
    type Serial = C::Serial;
    type Flash = C::Flash;
    const ARE_OWN: bool = true;

    fn now(&self) -> u32 {
        self.chip.now()
    }

    fn feed_watchdog(&mut self) {
        self.chip.feed_watchdog();
    }

    fn adopt(&mut self, machine: &Machine, store: &Store<'_, C::Flash>) {
        let was_at = self.take_up_position();
        let new = Intake::new(
            store.drive().clone(),
            machine,
            self.chip.fittings(machine.kind),
        );
        let old = core::mem::replace(&mut self.intake, new);
        let old_reference = core::mem::replace(&mut self.reference, machine.reference);
        let (mut at, mut kept) = (machine.reference, Axes::NONE);
        for axis in (old.motors() & self.intake.motors()).iter() {
            // The machine keeps its distance from the reference point.
            at[axis] += was_at[axis] - old_reference[axis];
            if homing_basis(old.settings(), axis) == homing_basis(self.intake.settings(), axis) {
                kept = kept.with(axis);
            }
        }
        self.intake.stand_at(at);
        self.with_drive(|drive, intake| {
            drive.configure(intake);
            drive.set_homed(drive.homed() & kept);
        });
    }

    fn begin_program(&mut self, _: &Machine, _: ControllerKind) {
        self.intake.begin_program();
    }

    fn abilities(&self) -> Abilities {
        self.intake.abilities()
    }

    fn rotary_axes(&self) -> Axes {
        self.intake.motors() - Axes::LINEAR
    }

    fn take_position(&mut self) -> Result<Point, Problem> {
        if self.needs_homing() {
            return Err(Problem::NotHomed);
        }
        Ok(self.take_up_position())
    }

    fn vet(&self, proposal: &Proposal<'_>) -> Result<(), Objection> {
        self.intake.vet(proposal)
    }

    fn offer(&mut self, block: &Block) -> bool {
        if !self.chip.with_drive(|drive| drive.has_room()) {
            return false;
        }
        if matches!(&block.op, Op::Move(step) if step.pace.probing().is_some()) {
            self.with_drive(|drive, _| drive.take_touch());
        }
        // An order is lost only to an alarm, which ends the program too.
        if let Some(order) = self.intake.order(block) {
            self.with_drive(|drive, _| drive.push(&order));
            self.ordered_at = self.now();
        }
        true
    }

    fn end_line(&mut self) {
        self.intake.end_statement();
    }

    fn ask(&mut self, request: Request) -> Poll<Option<Answer>> {
        if !self.is_at_rest() && self.homing.is_none() {
            return Poll::Pending;
        }
        Poll::Ready(match request {
            Request::Touch => Some(self.touch()),
            Request::Clock => Some(Answer::Number(self.now().into())),
            Request::Home => core::task::ready!(self.home(Axes::ALL))
                .ok()
                .map(|()| Answer::At(self.take_up_position())),
            _ => None,
        })
    }

    fn probe(&self) -> Option<(Point, bool)> {
        self.probe
    }

    fn command(&mut self, line: &[u8], runtime: &Runtime) -> Poll<Result<(), Problem>> {
        match line {
            [_, b'J' | b'j', words @ ..] => self.jog(words, runtime),
            [_, b'H' | b'h'] => self.home(Axes::ALL),
            [_, b'H' | b'h', letter] => {
                match Axis::named(&[*letter]).filter(|axis| !axis.is_rotary()) {
                    Some(axis) => self.home(Axes::of(axis)),
                    None => Poll::Ready(Err(Problem::BadCommand)),
                }
            }
            [_, b'X' | b'x' | b'$', ..] => Poll::Ready(Ok(())),
            _ => Poll::Ready(Err(Problem::BadCommand)),
        }
    }

    fn real_time(&mut self, command: u8) {
        self.act(command);
    }

    fn stop(&mut self, _: bool) {
        self.tell(Command::Reset);
        self.homing = None;
        self.waiting_jog = None;
    }

    fn service(&mut self, sender: &mut Sender<C::Serial>) -> Option<Alarm> {
        let alarm = self.with_drive(|drive, _| drive.take_alarm());
        let tool = match self.seen.state {
            State::Paused(Pause::Tool(tool)) => Some(tool),
            _ => None,
        };
        if let Some(tool) = tool.filter(|_| self.asked_for != tool) {
            sender.message(&format_args!("load tool {tool}, then press start"));
        }
        self.asked_for = tool;
        alarm.map(Alarm::Drive)
    }

    fn report(&mut self) -> Report {
        let status = self.with_drive(|drive, _| drive.status());
        report::of(&status, &self.intake, self.homing.is_some())
    }

    fn put_last_fields(&mut self, text: &mut Text) {
        report::put_last_fields(&self.with_drive(|drive, _| drive.status()), text);
    }

    fn is_flushed(&self) -> bool {
        self.is_at_rest()
    }

    fn is_at_rest(&self) -> bool {
        self.seen.state == State::Idle
    }

    fn has_work(&self) -> bool {
        !self.is_at_rest()
    }

    fn is_paused(&self) -> bool {
        matches!(self.seen.state, State::Paused(_))
    }

    fn is_stopping(&self) -> bool {
        self.seen.state == State::Stopping
    }

    fn is_emergency(&self) -> bool {
        self.seen.is_emergency
    }

    fn can_wait(&self) -> Option<bool> {
        (self.seen.is_still || !self.is_stopping() && !self.is_in_grace())
            .then_some(self.seen.is_still)
    }
}
