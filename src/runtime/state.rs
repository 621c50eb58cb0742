//! What lasts from one run of some lines to the next.

use crate::cycles::{Arguments, Bank, Trail};
use crate::dialect::Dialect;
use crate::iso::{Interpreter, Signals};
use crate::language::Variables;
use crate::limits::CYCLE_ARGUMENTS;
use crate::machine::{Machine, Point};
use crate::motion::MachineState;
use crate::syntax::ProgramName;

/// The program that the lines so far belong to.
#[derive(Debug)]
pub(super) struct Session {
    /// For lines that show no sign of any.
    pub dialect: Dialect,
    /// The start block has been sent.
    pub started: bool,
    pub armed: Option<Armed>,
}

/// What MCALL runs after each move.
#[derive(Debug)]
pub(super) enum Armed {
    Cycle(Arguments),
    /// An argument that is left out is not a number.
    Program(ProgramName, heapless::Vec<f64, CYCLE_ARGUMENTS>),
}

impl Session {
    const NEW: Self = Self {
        dialect: match (cfg!(feature = "fanuc"), cfg!(feature = "siemens")) {
            (true, _) => Dialect::Fanuc,
            (_, true) => Dialect::Siemens,
            _ => Dialect::Axioma,
        },
        started: false,
        armed: None,
    };
}

pub(super) struct State {
    pub session: Session,
    pub variables: Variables,
    pub interpreter: Interpreter,
    pub signals: Signals,
    pub bank: Bank,
    pub trail: Trail,
    pub machine_state: MachineState,
}

impl State {
    #[inline(always)]
    pub const fn new(machine: &Machine) -> Self {
        Self {
            session: Session::NEW,
            variables: Variables::new(),
            interpreter: Interpreter::new(machine),
            signals: Signals::NEW,
            bank: Bank::EMPTY,
            trail: Trail::NEW,
            machine_state: MachineState::new(machine.reference),
        }
    }

    pub fn reset(&mut self, machine: &Machine) {
        self.session = Session::NEW;
        self.variables.reset();
        self.interpreter = Interpreter::new(machine);
        self.signals = Signals::NEW;
        self.bank = Bank::EMPTY;
        self.trail = Trail::NEW;
        self.machine_state = MachineState::new(*self.machine_state.motion().at());
    }

    pub fn set_position(&mut self, at: Point) {
        self.interpreter.forget_path();
        self.machine_state.set_position(at);
    }
}
