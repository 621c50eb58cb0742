//! The machine as blocks and cycles command it.

mod devices;

use core::future::poll_fn;
use core::pin::Pin;
use core::task::{Context, Poll, ready};

use super::abilities::Limits;
use super::chords::Chords;
use super::journal::Journal;
use super::state::{Motion, Way};
use super::{
    Abilities, Coordinates, Drive, Move, Op, Origin, Pace, Spindle, Stage, Stroke, Transform, Wrap,
    expect_blocks,
};
use crate::error::{Cause, Checked, Refusal, Warning};
use crate::machine::{Axes, Axis, Device, Key, Machine, Memory, Offsets, Point, Rotary};
use crate::port::{Answer, Event, Name, Request, Value};
use crate::time_slice::{Effort, TimeSlice};
use crate::units::Degrees;

/// How the last probe move ended.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Touch {
    /// In work coordinates.
    pub at: Point,
    pub touched: bool,
    /// There has been one since the program began.
    pub is_known: bool,
}

/// What lasts from line to line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MachineState {
    motion: Motion,
    coordinates: Coordinates,
    tool: u16,
    /// One bit for each device that is on.
    devices: u8,
    /// The M numbers that release the brake, and that give back a C axis which a cycle has taken.
    releases: [u16; 2],
    /// The M number with which the program itself has applied the brake, or 0.
    clamp: u16,
    /// The C that the program set, while work on the face or cylinder has turned it elsewhere.
    indexed_c: Option<Degrees>,
    touch: Touch,
}

impl MachineState {
    pub const fn new(at: Point) -> Self {
        Self {
            motion: Motion::new(at),
            coordinates: Coordinates::NEW,
            tool: 0,
            devices: 0,
            releases: [0; 2],
            clamp: 0,
            indexed_c: None,
            touch: Touch {
                at: Point::linear(0.0, 0.0, 0.0),
                touched: false,
                is_known: false,
            },
        }
    }

    pub fn motion(&self) -> &Motion {
        &self.motion
    }

    pub fn coordinates(&self) -> &Coordinates {
        &self.coordinates
    }

    pub fn tool(&self) -> u16 {
        self.tool
    }

    pub fn is_on(&self, device: Device) -> bool {
        self.devices & device.bit() != 0
    }

    pub fn touch(&self) -> &Touch {
        &self.touch
    }

    /// The machine has moved by other means.
    pub fn set_position(&mut self, at: Point) {
        self.motion.set_position(at);
        self.motion.doubt(Axes::ALL);
    }
}

pub(crate) struct Machinery<'a> {
    limits: Limits<'a>,
    pub takes_unknown_tools: bool,
    state: &'a mut MachineState,
    journal: Journal<'a>,
    stage: Stage<'a>,
    slice: &'a TimeSlice,
    /// What is left of the command being awaited.
    chords: Option<Chords>,
    refusal: Option<Refusal>,
}

/// Resolves once a command is on the stage or, for a committed line, in the port.
#[must_use = "a command is carried out only when it is awaited"]
pub(crate) struct Sent<'m, 'a>(&'m mut Machinery<'a>);

impl Future for Sent<'_, '_> {
    type Output = Checked;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Checked> {
        self.0.poll_sent(context)
    }
}

impl<'a> Machinery<'a> {
    pub fn new(
        machine: &'a Machine,
        abilities: Abilities,
        state: &'a mut MachineState,
        memory: &'a mut Memory,
        stage: Stage<'a>,
        slice: &'a TimeSlice,
    ) -> Self {
        let limits = Limits { machine, abilities };
        Self {
            limits,
            takes_unknown_tools: false,
            state,
            journal: Journal::new(memory),
            stage,
            slice,
            chords: None,
            refusal: None,
        }
    }

    // What can be read.

    pub fn machine(&self) -> &'a Machine {
        self.limits.machine
    }

    pub fn abilities(&self) -> &Abilities {
        &self.limits.abilities
    }

    pub fn memory(&self) -> &Memory {
        self.journal.memory()
    }

    pub fn state(&self) -> &MachineState {
        self.state
    }

    pub fn motion(&self) -> &Motion {
        &self.state.motion
    }

    pub fn coordinates(&self) -> &Coordinates {
        &self.state.coordinates
    }

    /// Where the tool is, in work coordinates.
    pub fn here(&self) -> Point {
        *self.motion().here()
    }

    /// Whether a post would write the way to this work point as no move.
    pub fn is_near(&self, point: &Point) -> bool {
        Axis::ALL
            .into_iter()
            .all(|axis| (point[axis] - self.motion().here()[axis]).abs() < 1e-3)
    }

    pub fn spindle(&self, drive: Drive) -> Spindle {
        *self.motion().spindle(drive)
    }

    // Moves.

    /// Moves along a stroke, in as many blocks as it takes.
    pub fn go(&mut self, stroke: &Stroke) -> Sent<'_, 'a> {
        self.begin(stroke, Way::Exact)
    }

    /// A programmed move, whose named axes are commanded even if they do not change.
    pub fn go_as_programmed(&mut self, stroke: &Stroke) -> Sent<'_, 'a> {
        let named = self.motion().transform().machine_axes(stroke.named);
        self.doubt(named & self.machine().axes);
        if self.machine().shorter_way
            && stroke.pace == Pace::Rapid
            && self.coordinates().wrap == Wrap::None
        {
            // The program goes on counting from its own number.
            let whole_turns = Degrees(0.0).nearest(Degrees(stroke.to.c - self.here().c)).0;
            if whole_turns != 0.0 {
                self.reframe(|coordinates| coordinates.shift.c -= whole_turns);
            }
        }
        self.go(stroke)
    }

    /// Moves to a stroke's end in one block, by whatever way the machine's axes take.
    pub fn go_directly(&mut self, stroke: &Stroke) -> Sent<'_, 'a> {
        self.begin(stroke, Way::Direct)
    }

    /// A rapid of those `axes` that the machine has, to a point in work coordinates.
    pub fn rapid(&mut self, target: &Point, axes: Axes) -> Sent<'_, 'a> {
        let axes = axes & self.machine().axes;
        self.go_directly(&Stroke::straight(
            self.here().with_axes(axes, target),
            axes,
            Pace::Rapid,
        ))
    }

    /// A rapid of `axes` to a point in machine coordinates.
    pub fn rapid_in_machine(&mut self, target: &Point, axes: Axes) -> Sent<'_, 'a> {
        self.slice.spend(Effort::BLOCK);
        let mut target = *target;
        if self.machine().shorter_way && self.machine().offsets == Offsets::Applied {
            target.c = Degrees(target.c).nearest(Degrees(self.motion().at().c)).0;
        }
        let released = if axes.has(Axis::C) {
            self.release(Device::Brake)
        } else {
            Ok(())
        };
        let queued = released.and_then(|()| {
            self.state
                .motion
                .queue_machine_move(&target, axes, &self.limits, &mut self.stage)
        });
        self.sent(queued)
    }

    /// Probes along a stroke, takes up the position where it stopped, and tells whether it touched.
    /// A dry run stops at `nominal`, or touches nothing without one.
    pub async fn probe(&mut self, stroke: &Stroke, nominal: Option<Point>) -> Checked<bool> {
        // grbl refuses a probe move of no length.
        let is_known = stroke.named.iter().all(|axis| !self.motion().is_lost(axis));
        if is_known && self.is_near(&stroke.to) {
            return Ok(false);
        }
        self.go_directly(stroke).await?;
        let answer = self.ask(Request::Touch).await;
        let motion = &mut self.state.motion;
        let stopped = match answer {
            Answer::Touched(point) => Some(point),
            Answer::Nominal => {
                nominal.map(|point| motion.transform().machine_point(&point, motion.at().c))
            }
            Answer::Missed => None,
            _ => return Err(Cause::NoPort.into()),
        };
        if let Some(point) = stopped {
            motion.set_position(point);
            // The machine brakes a little past the touch.
            motion.doubt(motion.transform().machine_axes(stroke.named));
        }
        self.state.touch = Touch {
            at: self.here(),
            touched: stopped.is_some(),
            is_known: true,
        };
        Ok(stopped.is_some())
    }

    /// The machine has gone to this point of its own by other means.
    pub fn set_position(&mut self, at: Point) {
        self.state.set_position(at);
    }

    /// These axes may be anywhere, so they are commanded when next named.
    pub fn doubt(&mut self, axes: Axes) {
        self.state.motion.doubt(axes);
    }

    /// Notes the angle of C before a wrap turns it, unless one is noted already.
    pub fn note_index(&mut self) {
        let c = Degrees(self.here().c);
        self.state.indexed_c.get_or_insert(c);
    }

    pub fn take_index(&mut self) -> Option<Degrees> {
        self.state.indexed_c.take()
    }

    // Other commands.

    /// Sends anything but a move. A spindle that is already as asked is left alone.
    pub fn send(&mut self, op: Op) -> Sent<'_, 'a> {
        self.slice.spend(Effort::FUNCTION);
        let queued = self.queue_command(op);
        self.sent(queued)
    }

    /// The letter by which the program names the first rotary axis holds from here on.
    pub fn name_rotary(&mut self, rotary: Rotary) {
        self.state.motion.name_rotary(rotary);
    }

    pub fn change_tool(&mut self, number: u16, offset: u8) -> Sent<'_, 'a> {
        self.state.tool = number;
        self.reframe(|coordinates| coordinates.tool_offset = offset.into());
        self.send(Op::Tool { number, offset })
    }

    pub fn select_tool_offset(&mut self, offset: u16) -> Sent<'_, 'a> {
        self.reframe(|coordinates| coordinates.tool_offset = offset);
        self.send(u8::try_from(offset).map_or(Op::HighToolOffset(offset), Op::ToolOffset))
    }

    pub fn select_work_offset(&mut self, offset: u8) -> Sent<'_, 'a> {
        self.reframe(|coordinates| (coordinates.work_offset, coordinates.held) = (offset, None));
        self.send(Op::WorkOffset(offset))
    }

    /// Keeps the work offset in force as it is, whatever is written to it.
    pub fn hold_settable_frame(&mut self) {
        self.state.coordinates.held = Some(self.coordinates().settable(self.memory()));
    }

    /// The outcome of a command that makes no block, for where another branch makes one.
    pub fn sent(&mut self, outcome: Checked) -> Sent<'_, 'a> {
        self.refusal = outcome.err();
        Sent(self)
    }

    // Memory and coordinates.

    pub fn store(&mut self, key: Key, value: Option<f64>) -> Checked {
        self.journal.write(key, value)?;
        if self.stage.is_committed() {
            self.journal.commit(|_| {});
            self.tell(&Event::Write(
                Name::Stored(key),
                value.map_or(Value::Vacant, Value::Number),
            ));
        }
        Ok(())
    }

    pub fn reframe(&mut self, change: impl FnOnce(&mut Coordinates)) {
        change(&mut self.state.coordinates);
        self.refresh();
    }

    /// As [`refresh`](Self::refresh), and tells whether the coordinates have stayed as they were.
    pub fn refresh_unchanged(&mut self) -> bool {
        let before = *self.motion().transform();
        self.refresh();
        before == *self.motion().transform()
    }

    /// Takes up offsets that have been stored, and ends a cycle's own transform.
    pub fn refresh(&mut self) {
        let zero = self
            .coordinates()
            .zero(self.machine().offsets, self.memory());
        let transform = self
            .coordinates()
            .transform(&zero, self.machine().offsets, self.memory());
        self.set_transform(&transform);
        self.observe(&Event::Zero {
            work: zero.work,
            tool: zero.tool,
        });
    }

    /// The transform of the coordinates in force, less the correction of a blank.
    pub fn uncorrected(&self) -> Transform {
        let coordinates = Coordinates {
            correction: None,
            ..*self.coordinates()
        };
        let zero = coordinates.zero(self.machine().offsets, self.memory());
        coordinates.transform(&zero, self.machine().offsets, self.memory())
    }

    /// Where the work zero lies on the machine, whatever the tool.
    pub fn work_zero(&self) -> Point {
        self.coordinates()
            .zero(self.machine().offsets, self.memory())
            .work
    }

    /// A transform of a cycle's own, until the next [`refresh`](Self::refresh).
    pub fn set_transform(&mut self, transform: &Transform) {
        self.state.motion.set_transform(transform);
    }

    // The port and the caller.

    pub fn ask(&mut self, request: Request) -> impl Future<Output = Answer> {
        poll_fn(move |context| self.stage.poll_ask(request, context))
    }

    /// News of the line, which goes out with its blocks or not at all.
    pub fn observe(&mut self, event: &Event<'_>) {
        self.stage.observe(event);
    }

    /// News that no refusal can take back.
    pub fn tell(&mut self, event: &Event<'_>) {
        self.stage.tell(event);
    }

    pub fn warn(&mut self, warning: Warning) {
        self.observe(&Event::Warning(warning, self.origin().place, None));
    }

    pub fn origin(&self) -> Origin {
        self.stage.origin()
    }

    /// Blocks from here on come from this statement.
    pub fn credit(&mut self, origin: Origin) {
        self.stage.credit(origin);
    }

    pub fn slice(&self) -> &'a TimeSlice {
        self.slice
    }

    /// The blocks of the line so far, until it is committed.
    pub fn counted(&self) -> u32 {
        self.stage.counted()
    }

    /// Refuses at once if the blocks since the count was `since`, made `times` over, are too many.
    pub fn extrapolate(&self, since: u32, times: u32) -> Checked {
        expect_blocks(self.counted().saturating_sub(since).saturating_mul(times))
    }

    // The line as a transaction.

    pub fn is_rehearsing(&self) -> bool {
        self.stage.is_rehearsing()
    }

    pub fn is_committed(&self) -> bool {
        self.stage.is_committed()
    }

    pub fn save(&mut self, savepoint: &mut MachineState) {
        *savepoint = *self.state;
        self.journal.save();
        self.stage.save();
    }

    pub fn rewind(&mut self, savepoint: &MachineState) {
        *self.state = *savepoint;
        self.journal.rewind();
        self.stage.rewind();
    }

    /// Sends what the line has staged. Whatever it goes on to do is sent as it comes.
    pub fn commit(&mut self) -> Sent<'_, 'a> {
        self.journal.commit(|event| self.stage.tell(event));
        self.stage.commit();
        self.sent(Ok(()))
    }

    /// Drops what is not committed, and tells whether the line has moved the machine or dwelt.
    pub fn end_line(&mut self) -> bool {
        self.journal.undo();
        self.stage.begin_line();
        self.stage.take_activity()
    }

    fn begin(&mut self, stroke: &Stroke, way: Way) -> Sent<'_, 'a> {
        if let Some(step) = &mut self.state.motion.begin_plain(stroke, &self.limits) {
            let queued = self.queue_move(step);
            return self.sent(queued);
        }
        let begun = self
            .state
            .motion
            .begin(stroke, way, &self.limits)
            .and_then(|chords| {
                let chords = self.chords.insert(chords);
                if !self.stage.is_rehearsing() {
                    return Ok(());
                }
                self.stage.count(
                    chords.skip_safe_moves(self.state.motion.transform(), self.limits.machine),
                )
            });
        self.sent(begun)
    }

    fn poll_sent(&mut self, context: &mut Context<'_>) -> Poll<Checked> {
        loop {
            if let Some(refusal) = self.refusal.take() {
                self.chords = None;
                return Poll::Ready(Err(refusal));
            }
            if self.stage.poll_deliver(context).is_pending() {
                self.slice.restart();
                return Poll::Pending;
            }
            ready!(self.slice.poll_yield(context));
            let motion = &self.state.motion;
            let Some(chords) = &mut self.chords else {
                return Poll::Ready(Ok(()));
            };
            let mut step = chords.next(motion.at(), motion.transform(), self.limits.machine);
            if chords.is_done() {
                self.chords = None;
            }
            self.refusal = self.queue_move(&mut step).err();
        }
    }

    fn queue_move(&mut self, step: &mut Move) -> Checked {
        self.slice.spend(Effort::BLOCK);
        if self.state.is_on(Device::Brake) || self.state.clamp != 0 {
            self.mind_brake(step)?;
        }
        self.state
            .motion
            .queue_move(step, &self.limits, &mut self.stage)
    }
}
