//! The front door, and the one place where the rooms meet.
//!
//! A [`Runtime`] holds a machine, its memory, and each room's state from one line to the next. For
//! a run, the executor takes each statement from the language and has the ISO interpreter or the
//! cycle library act on the machinery.
//!
//! Every line is a transaction. Whatever can refuse it comes before its commit, and a refusal puts
//! each room back.

mod backend;
#[cfg(feature = "canned")]
mod contours;
mod evidence;
mod executor;
mod library_call;
#[cfg(feature = "standard-cycles")]
mod named_contour;
mod numbered_calls;
mod options;
mod state;
mod system_values;

pub use options::{Options, Outcome};

use core::pin::pin;
use core::task::{Context, Poll, Waker};

use crate::apart::apart;
use crate::dialect::Dialect;
use crate::fault::Fault;
use crate::language::Runner;
use crate::machine::{Key, Machine, Memory, Point};
use crate::motion::{Machinery, Stage};
use crate::port::{Name, Port, Value};
use crate::source::{FileId, Place, Source, Supply};
use crate::syntax::Grammar;
use crate::text::Text;
use crate::time_slice::TimeSlice;
use backend::Backend;
use executor::Executor;
use state::State;

/// Runs programs for one machine. Dropping a run's future stops it; call [`reset`](Self::reset) and
/// [`set_position`](Self::set_position) before going on with [`run_from`](Self::run_from).
pub struct Runtime {
    machine: Machine,
    /// Variables and offsets, for the embedder to load and store.
    pub memory: Memory,
    state: State,
}

impl Runtime {
    /// With empty memory, at the machine's reference point.
    // Inlined down to its large tables, it is built where it will stay, and not on the stack.
    #[inline(always)]
    pub const fn new(machine: Machine) -> Self {
        Self {
            state: State::new(&machine),
            memory: Memory::new(),
            machine,
        }
    }

    /// The machine's description.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// Changes the description, and resets.
    pub fn set_machine(&mut self, machine: Machine) {
        self.machine = machine;
        self.reset();
    }

    /// Replaces the machine's readings between two runs, and keeps the modal state.
    pub fn set_readings(&mut self, readings: crate::machine::Readings) {
        self.machine.readings = readings;
    }

    /// Runs a whole program from a fresh modal state, from [`Op::Start`](crate::Op::Start) to
    /// [`Op::End`](crate::Op::End). A faulty line sends nothing and changes nothing.
    pub async fn run(
        &mut self,
        source: &mut dyn Source,
        port: &mut dyn Port,
        options: &Options,
    ) -> Result<(), Fault> {
        self.reset();
        self.run_from(
            source,
            Place::top(FileId::MAIN),
            Supply::Program,
            port,
            options,
        )
        .await
        .map(drop)
    }

    /// Runs the text from `from` on, in the present state: lines as a console has them, or a
    /// program in any text.
    pub async fn run_from(
        &mut self,
        source: &mut dyn Source,
        from: Place,
        supply: Supply,
        port: &mut dyn Port,
        options: &Options,
    ) -> Result<Outcome, Fault> {
        let slice = TimeSlice::default();
        let mut executor = self.executor(source, from, supply, port, options, &slice);
        let outcome = apart!(executor.run()).await;
        outcome.map_err(|refusal| executor.abandon(refusal))
    }

    /// Forgets modal codes, set-up, the tool, locals and held moves. Memory and the position stay.
    pub fn reset(&mut self) {
        self.state.reset(&self.machine);
    }

    /// Where the blocks so far leave the machine.
    pub fn position(&self) -> Point {
        *self.state.machine_state.motion().at()
    }

    /// The machine point of the work zero, tool offset included.
    pub fn work_zero(&self) -> Point {
        self.state.machine_state.motion().transform().offset
    }

    /// Tells the runtime that the machine has moved by other means, such as homing or jogging.
    pub fn set_position(&mut self, at: Point) {
        self.state.set_position(at);
    }

    /// Appends the modal codes, tool, feed and speed in ISO form: `G0 G54 G17 G21 G90 G94 M5 M9 T0
    /// F0 S0`.
    pub fn describe_modes(&self, text: &mut Text) {
        self.state
            .interpreter
            .system_view(&self.machine, &self.state.machine_state)
            .describe(text);
    }

    /// Visits the main program's locals and named variables, and the common variables that are not
    /// vacant. An element of an array comes with its index.
    pub fn variables(&self, mut visit: impl FnMut(Name<'_>, Option<u16>, Value<'_>)) {
        self.state.variables.visit(&mut visit);
        for key in Key::all().filter(|key| matches!(key, Key::Variable(_))) {
            if let Some(value) = self.memory.get(key) {
                visit(Name::Stored(key), None, Value::Number(value));
            }
        }
    }

    /// Out of line, so that the parts are on the stack only while they are put together.
    #[inline(never)]
    fn executor<'a, 's: 'a, 'p: 'a>(
        &'a mut self,
        source: &'a mut (dyn Source + 's),
        from: Place,
        supply: Supply,
        port: &'a mut (dyn Port + 'p),
        options: &'a Options,
        slice: &'a TimeSlice,
    ) -> Executor<'a> {
        let Self {
            machine,
            memory,
            state,
        } = self;
        let State {
            session,
            variables,
            interpreter,
            signals,
            bank,
            trail,
            machine_state,
        } = state;
        let runner = Runner::new(
            source,
            from,
            supply,
            Grammar {
                choices: machine.readings.choices(Dialect::Fanuc),
                block_skip: options.block_skip,
            },
            machine.nesting,
            variables,
            slice,
        );
        let stage = Stage::new(port, options.block_cap);
        let mut machinery = Machinery::new(
            machine,
            options.abilities,
            machine_state,
            memory,
            stage,
            slice,
        );
        machinery.takes_unknown_tools = options.takes_unknown_tools;
        let backend = Backend::new(
            machinery,
            interpreter,
            bank,
            trail,
            signals,
            options.idle_budget,
        );
        Executor::new(runner, backend, session, options)
    }
}

/// Polls a run until it is over, for a port that never stays full.
pub fn block_on<T>(run: impl Future<Output = T>) -> T {
    let mut run = pin!(run);
    let mut context = Context::from_waker(Waker::noop());
    loop {
        if let Poll::Ready(result) = run.as_mut().poll(&mut context) {
            return result;
        }
    }
}
