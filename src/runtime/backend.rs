//! The rooms below the language: what its shared variables stand for, and their side of a line's
//! transaction.

use crate::cycles::{self, Bank, Cycle, Trail, slot_key};
use crate::dialect::Dialect;
use crate::error::{Cause, Checked, Warning};
use crate::geometry::Vec2;
use crate::iso::{Interpreter, Modes, Signals, SystemView};
use crate::language::{Environment, Locals, Shared, Whereabouts};
use crate::limits::CALL_DEPTH;
use crate::machine::{Key, Memory, Offsets, Reading};
use crate::math;
use crate::motion::{MachineState, Machinery, Op, Origin};
use crate::port::{Answer, Event, Name, Request};
use crate::syntax::{Address, Cursor};

/// The variable that stops the program.
const STOP: u32 = 3006;

/// The rooms as they were before the line's block or cycle.
struct Savepoint {
    taken: bool,
    machine_state: MachineState,
    interpreter: Interpreter,
    bank: Bank,
}

pub(super) struct Backend<'a> {
    pub machinery: Machinery<'a>,
    pub interpreter: &'a mut Interpreter,
    pub bank: &'a mut Bank,
    /// It has no savepoint, which every line would pay for: a rehearsal works on a copy.
    pub trail: &'a mut Trail,
    signals: &'a mut Signals,
    /// What a line's assignments change outside memory, as the last line left it.
    committed: (Bank, Signals),
    savepoint: Savepoint,
    /// One bit for each slot of a set-up cycle that the line has overwritten.
    overwritten: u128,
    /// The line has written or asked anything here.
    touched: bool,
    /// The line has written #3006.
    stops: bool,
    dialect: Dialect,
    saved_modes: [Option<Modes>; if cfg!(feature = "siemens") {
        CALL_DEPTH + 1
    } else {
        0
    }],
    /// Statements run since the machine last moved or waited, and how many may be.
    idle: u32,
    idle_budget: u32,
    /// The contour that G71 or G72 has roughed last, and the way out of the part there.
    pub roughed: Option<(Cursor, Vec2)>,
}

impl<'a> Backend<'a> {
    pub fn new(
        machinery: Machinery<'a>,
        interpreter: &'a mut Interpreter,
        bank: &'a mut Bank,
        trail: &'a mut Trail,
        signals: &'a mut Signals,
        idle_budget: u32,
    ) -> Self {
        Self {
            savepoint: Savepoint {
                taken: false,
                machine_state: *machinery.state(),
                interpreter: Interpreter::new(machinery.machine()),
                bank: *bank,
            },
            committed: (*bank, *signals),
            machinery,
            interpreter,
            bank,
            trail,
            signals,
            overwritten: 0,
            touched: false,
            stops: false,
            dialect: Dialect::Fanuc,
            saved_modes: [None; _],
            idle: 0,
            idle_budget,
            roughed: None,
        }
    }

    pub async fn start_program(&mut self) -> Checked {
        self.machinery
            .send(Op::Start(*self.machinery.motion().at()))
            .await?;
        self.machinery
            .send(Op::WorkOffset(self.machinery.coordinates().work_offset))
            .await
    }

    pub async fn end_program(&mut self) -> Checked {
        self.interpreter.settle(&mut self.machinery).await?;
        cycles::wind_down(&mut self.machinery, self.bank).await?;
        self.machinery.send(Op::End).await
    }

    /// An input or a clock, once the motion before it has run.
    pub async fn read_input(&mut self, number: u32) -> Checked<f64> {
        self.touched = true;
        let request = Signals::request(number).ok_or(Cause::UnknownVariable)?;
        if request == Request::Inputs {
            self.interpreter.require_settled()?;
        }
        let answer = self.exchange(request).await?;
        self.signals.of_answer(number, answer)
    }

    /// Puts back what `SAVE` has noted at this level.
    pub async fn restore_modes(&mut self, level: u8) -> Checked {
        match self.saved_modes.get(usize::from(level)) {
            Some(Some(modes)) => {
                self.interpreter
                    .restore_modes(modes, &mut self.machinery)
                    .await
            }
            _ => Ok(()),
        }
    }

    pub fn is_touched(&self) -> bool {
        self.touched
    }

    /// Before a block or a cycle runs.
    pub fn save(&mut self) {
        self.savepoint.taken = true;
        self.machinery.save(&mut self.savepoint.machine_state);
        self.savepoint.interpreter.copy_from(self.interpreter);
        self.savepoint.bank = *self.bank;
    }

    pub fn rewind(&mut self) {
        self.machinery.rewind(&self.savepoint.machine_state);
        self.interpreter.copy_from(&self.savepoint.interpreter);
        *self.bank = self.savepoint.bank;
    }

    /// Whether the line's assignments have left anything for
    /// [`act_on_signals`](Self::act_on_signals).
    pub fn has_signals(&self) -> bool {
        self.stops || self.signals.are_unsent()
    }

    /// Stages #3006's stop and sets the outputs. The port may refuse those, so they go first of all
    /// that a line does.
    pub async fn act_on_signals(&mut self) -> Checked {
        if core::mem::take(&mut self.stops) {
            self.interpreter.pause(&mut self.machinery).await?;
        }
        if self.signals.awaits_clock() {
            let clock = self.exchange(Request::Clock).await?;
            self.signals.set_timer(clock);
        }
        match self.signals.take_unsent() {
            Some(outputs) => self.exchange(Request::Outputs(outputs)).await.map(drop),
            None => Ok(()),
        }
    }

    pub fn commit(&mut self) -> impl Future<Output = Checked> {
        while self.overwritten != 0 {
            let name = Name::Stored(slot_key(self.overwritten.trailing_zeros() as u8));
            self.overwritten &= self.overwritten.wrapping_sub(1);
            self.tell(&Event::Warning(
                Warning::SetupOverwritten,
                self.machinery.origin().place,
                Some(name),
            ));
        }
        self.machinery.commit()
    }

    pub fn end_line(&mut self) {
        (self.savepoint.taken, self.touched) = (false, false);
        self.committed = (*self.bank, *self.signals);
        if self.machinery.end_line() {
            self.idle = 0;
        }
    }

    /// After a refusal. A committed line stays as far as it has got, as its blocks have gone out.
    pub fn roll_back(&mut self) {
        if !self.machinery.is_committed() {
            if self.savepoint.taken {
                self.rewind();
            }
            *self.bank = self.committed.0;
            *self.signals = self.committed.1;
        }
        self.stops = false;
        self.machinery.end_line();
        self.machinery.refresh();
    }

    async fn exchange(&mut self, request: Request) -> Checked<f64> {
        match self.machinery.ask(request).await {
            Answer::Bits(bits) => Ok(bits.into()),
            Answer::Number(number) => Ok(number),
            Answer::Nominal => Ok(0.0),
            _ => Err(Cause::NoPort.into()),
        }
    }

    fn system_view(&self) -> SystemView<'_> {
        self.interpreter
            .system_view(self.machinery.machine(), self.machinery.state())
    }

    fn store_in_bank(&mut self, slot: u8, value: Option<f64>) -> Checked {
        if self.bank.note_write(slot) {
            self.overwritten |= 1 << (slot & 127);
        }
        self.machinery.store(slot_key(slot), value)
    }

    fn store_system(&mut self, number: u32, value: f64) -> Checked {
        if Signals::is_output(number) {
            self.interpreter.require_settled()?;
        }
        if number == STOP {
            self.stops = true;
            return Ok(());
        }
        if self.signals.is_writable(number) {
            return self.signals.write(number, value);
        }
        let Some((key, scale)) = self.system_view().offset(number) else {
            let exists = Self::is_input(number) || self.load(Shared::Numbered(number)).is_ok();
            return Err(if exists {
                Cause::ReadOnly
            } else {
                Cause::UnknownVariable
            }
            .into());
        };
        Cause::OffsetsPassedOn.unless(self.machinery.machine().offsets == Offsets::Applied)?;
        self.machinery.store(key, Some(value * scale))?;
        self.interpreter.refresh(&mut self.machinery)
    }
}

/// The key of a common variable.
fn common(number: u32) -> Option<Key> {
    Some(Key::Variable(number.try_into().ok()?)).filter(|key| Memory::holds(*key))
}

/// R0 is #100, and so on up.
fn parameter(slot: u16) -> Option<Key> {
    common(u32::from(slot).saturating_add(100))
}

impl Environment for Backend<'_> {
    fn is_input(number: u32) -> bool {
        Signals::request(number).is_some()
    }

    fn is_reserved(name: &[u8]) -> bool {
        Cycle::named(name, false).is_some_and(|cycle| !cycle.gives_way())
    }

    #[inline]
    fn begin_statement(
        &mut self,
        Whereabouts {
            place,
            dialect,
            in_main,
        }: Whereabouts,
    ) -> Checked {
        let src = if in_main {
            place.line
        } else {
            self.machinery.origin().src
        };
        self.machinery.credit(Origin { src, place });
        self.dialect = dialect;
        self.idle = self.idle.saturating_add(1);
        Cause::Runaway.unless(self.idle <= self.idle_budget)
    }

    fn load(&self, variable: Shared) -> Checked<Option<f64>> {
        let memory = self.machinery.memory();
        let position = || self.interpreter.position(&self.machinery);
        let value = match variable {
            Shared::Numbered(0) => return Ok(None),
            Shared::Numbered(number) => match common(number) {
                Some(key) => return Ok(memory.get(key)),
                None => self.signals.read(number).or_else(|| {
                    self.system_view()
                        .numbered(number, self.dialect, &position(), memory)
                }),
            },
            Shared::Bank(slot) => parameter(slot).map(|key| memory.number(key)),
            Shared::System(value, index) if cfg!(feature = "siemens") => {
                Some(self.load_system_value(value, index)?)
            }
            Shared::System(..) => None,
            Shared::Position(reading, axis) => {
                Some(self.system_view().coordinate(reading, axis, &position()))
            }
            Shared::Touched => Some(self.machinery.state().touch().touched.into()),
        };
        Cause::UnknownVariable
            .unless(value.is_some())
            .map(|()| value.filter(|value| !math::is_nan(*value)))
    }

    fn store(&mut self, variable: Shared, value: Option<f64>) -> Checked {
        self.touched = true;
        match variable {
            Shared::Bank(slot @ 0..100) => self.store_in_bank(slot as u8, value),
            Shared::Bank(slot) => self
                .machinery
                .store(parameter(slot).ok_or(Cause::UnknownVariable)?, value),
            Shared::System(which, index) if cfg!(feature = "siemens") => {
                self.store_system_value(which, index, value.unwrap_or(0.0))
            }
            Shared::Numbered(number @ 100..200) => self.store_in_bank((number % 100) as u8, value),
            Shared::Numbered(number) => match common(number) {
                Some(key) => self.machinery.store(key, value),
                None => self.store_system(number, value.unwrap_or(0.0)),
            },
            Shared::Position(..) | Shared::Touched | Shared::System(..) => {
                Err(Cause::ReadOnly.into())
            }
        }
    }

    fn reads(&mut self, reading: Reading) -> bool {
        let choices = self.machinery.machine().readings.choices(self.dialect);
        if choices.warns(reading) && self.interpreter.is_news(reading) {
            let place = self.machinery.origin().place;
            self.tell(&Event::Warning(
                reading.warning(),
                place,
                Some(Name::Reading(reading)),
            ));
        }
        choices.takes(reading)
    }

    fn increments(&self, address: Address) -> f64 {
        match address.0 {
            b'D' | b'G' | b'L' | b'M' | b'P' | b'S' | b'T' => 1.0,
            b'A' | b'B' | b'C' | b'H' => 1000.0,
            _ => self.interpreter.unit().increments(),
        }
    }

    fn keep_locals(&mut self, modal_call: u8, locals: &Locals) {
        if let Some(call) = self
            .interpreter
            .modal_calls()
            .get_mut(usize::from(modal_call))
        {
            call.locals = *locals;
        }
    }

    fn save_modes(&mut self, level: u8) {
        if let Some(saved) = self.saved_modes.get_mut(usize::from(level)) {
            *saved = Some(self.interpreter.modes(&self.machinery));
        }
    }

    #[inline]
    fn tell(&mut self, event: &Event<'_>) {
        self.machinery.tell(event);
    }
}
