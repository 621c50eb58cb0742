//! Runs a program on a simulated machine, and hands what comes of it to a listener.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use anyhow::Result;
use turnmill::{
    Answer, Block, Dialect, Event, Fault, FileId, Name, Objection, Options, Outcome, Place, Port,
    Proposal, ReadError, Readings, Request, Runtime, Source, Supply, Units, Warning,
};
use turnmill_drive::{Fittings, Intake, Settings};

use crate::diagnostics::{Diagnostic, Severity};
use crate::equipment::Equipment;
use crate::files::{Files, decode};
use crate::machine_file::{Description, MachineFile};
use crate::part_file::{Part, Regrip};
use crate::sim::clock::Clock;
use crate::sim::probe::{Probe, ProbeSetup};
use crate::sim::scene::Scene;
use crate::sim::stock::Stock;
use crate::{controls, inference};

/// More messages than this are not shown.
const MOST_REMARKS: usize = 200;

/// What is done with a run.
pub trait Listener {
    fn block(&mut self, block: &Block) -> Result<()>;

    fn event(&mut self, _event: &Event<'_>) {}

    /// The probe move just given has stopped here.
    fn touched(&mut self, _at: turnmill::Point) {}
}

/// For a run of which only the faults count.
pub struct Discard;

impl Listener for Discard {
    fn block(&mut self, _: &Block) -> Result<()> {
        Ok(())
    }
}

/// What the simulated machine finds around it.
#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    /// Overrides the stock that the program declares.
    pub stock: Option<Stock>,
    pub probe: ProbeSetup,
    /// What #1000 to #1015 read.
    pub inputs: u16,
}

/// Something that the bench supplies itself, and that its user should know of.
#[derive(Clone, Copy, Debug)]
pub enum Assumption<'a> {
    /// These lines run first, since the typed calls have no set-up.
    Setup(&'a [String]),
    /// What the probe touches.
    Blank(Option<Stock>),
}

pub struct Bench {
    pub files: Files,
    pub description: Description,
    pub runtime: Box<Runtime>,
    pub options: Options,
    pub surroundings: Surroundings,
    /// Warnings and the program's messages, in order.
    pub remarks: Vec<Diagnostic>,
    pub probe: Probe,
    /// The program was typed as loose lines, so it may lack its set-up and its end.
    pub typed: bool,
    pub on_assumption: fn(Assumption<'_>),
    /// Where in the main text the program starts.
    pub start: Place,
    /// Under `keep_going`: the first refusal of each line.
    pub refusals: Vec<Fault>,
    /// The date as YYYYMMDD and the time as HHMMSS.
    pub calendar: fn() -> [u32; 2],
    pub equipment: Equipment,
    /// A part of an earlier set-up, and how much of it the jaws hold.
    carried: Option<(Part, Option<f64>)>,
    clock: Clock,
    drive: Option<Intake>,
}

impl Bench {
    pub fn new(files: Files, description: Description, surroundings: Surroundings) -> Self {
        let mut runtime = Box::new(Runtime::new(description.machine.clone()));
        runtime.memory.clone_from(&description.memory);
        Self {
            clock: Clock::new(&description.machine),
            equipment: Equipment::default(),
            carried: None,
            drive: None,
            start: Place::top(FileId::MAIN),
            refusals: Vec::new(),
            calendar: || [20_000_101, 0],
            files,
            description,
            runtime,
            options: Options::default(),
            remarks: Vec::new(),
            probe: Probe::new(surroundings.probe.clone()),
            surroundings,
            typed: false,
            on_assumption: |_| {},
        }
    }

    /// With the machine's equipment and its drives. Its folders are for the caller to add.
    pub fn of_machine(files: Files, machine: MachineFile, surroundings: Surroundings) -> Self {
        let mut bench = Self::new(files, machine.description, surroundings);
        bench.equipment = machine.equipment;
        bench.options.takes_unknown_tools = true;
        if let Some(settings) = machine.drive {
            bench.fit_drive(settings);
        }
        bench
    }

    /// Holds programs to what these drives can do, and takes their abilities for the runs.
    pub fn fit_drive(&mut self, settings: Settings) {
        let intake = Intake::new(settings, &self.description.machine, Fittings::ALL);
        self.options.abilities = intake.abilities();
        self.drive = Some(intake);
    }

    /// Takes a part of an earlier set-up for the stock.
    pub fn carry_on(&mut self, part: Part, regrip: &Regrip) {
        let part = part.regripped(regrip);
        self.surroundings.stock = Some(part.stock());
        self.carried = Some((part, regrip.grip));
    }

    pub(crate) fn carried(&self) -> Option<(&Part, Option<f64>)> {
        self.carried.as_ref().map(|(part, grip)| (part, *grip))
    }

    /// The machine's drives, before any block.
    pub fn drive(&self) -> Option<&Intake> {
        self.drive.as_ref()
    }

    /// Runs the whole program.
    pub fn run(&mut self, listener: &mut dyn Listener) -> Result<Option<Fault>> {
        if !self.typed {
            return Ok(self
                .execute(None, self.options.clone(), listener, true)?
                .err());
        }
        let text = self.files.bytes(FileId::MAIN)?;
        let ran = match self.demonstrate(&text, |_| false, listener)? {
            Ok(_) => self.run_lines(Place::top(FileId::MAIN), listener)?,
            fault => fault,
        };
        Ok(if ran == Ok(Outcome::More) {
            self.supply("M30", listener)?
        } else {
            ran
        }
        .err())
    }

    pub fn run_lines(
        &mut self,
        from: Place,
        listener: &mut dyn Listener,
    ) -> Result<Result<Outcome, Fault>> {
        self.execute(Some(from), self.options.clone(), listener, true)
    }

    /// Supplies whatever set-up the calls in `text` lack, and says so.
    pub fn demonstrate(
        &mut self,
        text: &[u8],
        has: impl Fn(&str) -> bool,
        listener: &mut dyn Listener,
    ) -> Result<Result<Outcome, Fault>> {
        let lines = inference::missing_setup(text, self.description.machine.kind, has);
        if lines.is_empty() {
            return Ok(Ok(Outcome::More));
        }
        (self.on_assumption)(Assumption::Setup(&lines));
        let lines = lines.join("\n");
        match self.description.machine.units {
            Units::Inches => self.supply(&format!("G710\n{lines}\nG700"), listener),
            _ => self.supply(&lines, listener),
        }
    }

    fn supply(
        &mut self,
        lines: &str,
        listener: &mut dyn Listener,
    ) -> Result<Result<Outcome, Fault>> {
        let file = self.files.add_text("<supplied>", lines);
        let mut options = self.options.clone();
        options.dialect = Some(Dialect::Siemens);
        options.strict_nesting = false;
        self.execute(Some(Place::top(file)), options, listener, false)
    }

    fn execute(
        &mut self,
        from: Option<Place>,
        options: Options,
        listener: &mut dyn Listener,
        users_own: bool,
    ) -> Result<Result<Outcome, Fault>> {
        let files = RefCell::new(&mut self.files);
        let failure = Cell::new(None);
        let mut source = Shared(&files);
        let mut port = SimulatedPort {
            listener,
            files: &files,
            surroundings: &self.surroundings,
            on_assumption: self.on_assumption,
            probe: &mut self.probe,
            remarks: &mut self.remarks,
            warned: HashSet::new(),
            failure: &failure,
            users_own,
            readings: self.runtime.machine().readings,
            refusals: &mut self.refusals,
            calendar: self.calendar,
            clock: &mut self.clock,
            drive: self.drive.as_ref(),
        };
        let mut run = pin!(async {
            if from.is_none() {
                self.runtime.reset();
            }
            let (from, supply) =
                from.map_or((self.start, Supply::Program), |from| (from, Supply::Lines));
            self.runtime
                .run_from(&mut source, from, supply, &mut port, &options)
                .await
        });
        loop {
            let state = run.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            match (failure.take(), state) {
                (Some(error), _) => return Err(error),
                (None, Poll::Ready(result)) => return Ok(result),
                (None, Poll::Pending) => {}
            }
        }
    }
}

/// The files, which the probe also reads for the stock that they declare.
struct Shared<'a, 'b>(&'a RefCell<&'b mut Files>);

impl Source for Shared<'_, '_> {
    fn read(&mut self, file: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError> {
        self.0.borrow_mut().read(file, offset, buffer)
    }

    fn open(&mut self, name: &str) -> Option<FileId> {
        self.0.borrow_mut().open(name)
    }

    fn dialect(&self, file: FileId) -> Option<Dialect> {
        self.0.borrow().dialect(file)
    }
}

/// The simulated machine behind the port.
struct SimulatedPort<'a, 'b> {
    listener: &'a mut dyn Listener,
    files: &'a RefCell<&'b mut Files>,
    surroundings: &'a Surroundings,
    on_assumption: fn(Assumption<'_>),
    probe: &'a mut Probe,
    remarks: &'a mut Vec<Diagnostic>,
    warned: HashSet<(String, FileId, u32)>,
    failure: &'a Cell<Option<anyhow::Error>>,
    /// Supplied lines are no line of the user's program.
    users_own: bool,
    readings: Readings,
    refusals: &'a mut Vec<Fault>,
    calendar: fn() -> [u32; 2],
    clock: &'a mut Clock,
    drive: Option<&'a Intake>,
}

impl SimulatedPort<'_, '_> {
    fn warn(&mut self, warning: Warning, place: Place, about: Option<Name<'_>>) {
        let message = match about {
            Some(Name::Reading(reading)) => {
                let taken = controls::explain_taken(reading, self.readings.takes(reading));
                format!("{warning}; {taken}")
            }
            Some(name) if warning == Warning::SetupOverwritten => {
                let name = name.to_string();
                format!("{name} (R{}): {warning}", name[2..].trim_start_matches('0'))
            }
            Some(name) => format!("{name}: {warning}"),
            None => warning.to_string(),
        };
        if self
            .warned
            .insert((message.clone(), place.file, place.offset))
        {
            let code = format!("W{}", warning.code());
            self.remark(Diagnostic::new(Severity::Warning, code, message, place));
        }
    }

    fn remark(&mut self, diagnostic: Diagnostic) {
        if self.remarks.len() < MOST_REMARKS {
            self.remarks.push(diagnostic);
        }
    }

    fn touch(&mut self) -> Result<Answer> {
        if !self.probe.has_scene() {
            let scene = Scene::gather(
                &mut self.files.borrow_mut(),
                self.surroundings.stock,
                self.surroundings.probe.clone(),
            )?;
            (self.on_assumption)(Assumption::Blank(scene.stock));
            self.probe.set_scene(scene);
        }
        Ok(self.probe.touch())
    }
}

impl Port for SimulatedPort<'_, '_> {
    fn offer(&mut self, block: &Block) -> bool {
        self.probe.follow(block);
        self.clock.follow(block);
        let mut supplied = None;
        if !self.users_own {
            supplied.insert(*block).src = 0;
        }
        self.listener
            .block(supplied.as_ref().unwrap_or(block))
            .map_err(|error| self.failure.set(Some(error)))
            .is_ok()
    }

    fn vet(&self, proposal: &Proposal<'_>) -> Result<(), Objection> {
        self.drive.map_or(Ok(()), |drive| drive.vet(proposal))
    }

    fn ask(&mut self, request: Request) -> Poll<Answer> {
        Poll::Ready(match request {
            Request::Touch => {
                let answer = self
                    .touch()
                    .map_err(|error| self.failure.set(Some(error)))
                    .unwrap_or(Answer::Unavailable);
                if let Answer::Touched(point) = answer {
                    self.listener.touched(point);
                }
                answer
            }
            Request::Inputs => Answer::Bits(self.surroundings.inputs),
            Request::Outputs(bits) => Answer::Bits(bits),
            Request::Clock => Answer::Number(self.clock.read_milliseconds()),
            Request::Date => Answer::Number((self.calendar)()[0].into()),
            Request::TimeOfDay => Answer::Number((self.calendar)()[1].into()),
            Request::Home => Answer::Nominal,
            _ => Answer::Unavailable,
        })
    }

    fn observe(&mut self, event: &Event<'_>) {
        match *event {
            Event::Write(..) => {}
            Event::Warning(warning, place, about) => self.warn(warning, place, about),
            Event::Refused(fault) => {
                let line_of = |fault: &Fault| (fault.place.file, fault.place.line);
                if self
                    .refusals
                    .iter()
                    .all(|known| line_of(known) != line_of(fault))
                {
                    self.refusals.push(fault.clone());
                }
            }
            Event::Message(text, place) if !text.is_empty() => {
                self.remark(Diagnostic::new(Severity::Note, "", decode(text), place))
            }
            _ => self.probe.observe(event),
        }
        self.listener.event(event);
    }
}
