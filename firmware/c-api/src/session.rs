//! The order of calls: what may be done before, during and after a run.

#![forbid(unsafe_code)]

use core::cell::{Cell, RefCell, RefMut};
use core::task::Poll;

use turnmill::post::{Format, Post, Text};
use turnmill::{
    Answer, Block, Event, Fault, FileId, Machine, MotionQueue, Place, Point, Port, Request,
    Runtime, Supply,
};

use crate::boundary::{Outcome, Status};
use crate::host::Callbacks;
use crate::news::Reply;
use crate::options::Options;

/// Enough for a poll to get some work done; the planner has the queue that matters.
const QUEUED_BLOCKS: usize = 4;

/// What the run and the calls from C share.
pub struct Session {
    /// A run keeps it borrowed, which is what refuses changes meanwhile.
    pub runtime: RefCell<Runtime>,
    pub exchange: Exchange,
}

#[derive(Default)]
pub struct Exchange {
    queue: MotionQueue<QUEUED_BLOCKS>,
    phase: Cell<Phase>,
    dialogue: Cell<Dialogue>,
    fault: RefCell<Option<Fault>>,
    post: RefCell<Option<(Format, Post)>>,
    is_lost: Cell<bool>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Running,
    Over(Status),
}

#[derive(Clone, Copy, Default)]
enum Dialogue {
    #[default]
    Quiet,
    Asked(Request),
    Answered(Answer),
}

pub struct Job {
    host: Callbacks,
    supply: Supply,
    options: turnmill::Options,
}

struct Outlet<'a> {
    exchange: &'a Exchange,
    host: Callbacks,
}

impl Port for Outlet<'_> {
    fn offer(&mut self, block: &Block) -> bool {
        (&self.exchange.queue).offer(block)
    }

    fn ask(&mut self, request: Request) -> Poll<Answer> {
        match self.exchange.dialogue.take() {
            Dialogue::Answered(answer) => Poll::Ready(answer),
            _ => {
                self.exchange.dialogue.set(Dialogue::Asked(request));
                Poll::Pending
            }
        }
    }

    fn observe(&mut self, event: &Event<'_>) {
        self.host.tell(event);
    }
}

#[expect(clippy::await_holding_refcell_ref, reason = "the borrow is the lock")]
pub async fn run(session: &Session, mut job: Job) {
    let exchange = &session.exchange;
    let Ok(mut runtime) = session.runtime.try_borrow_mut() else {
        return;
    };
    let mut outlet = Outlet {
        exchange,
        host: job.host,
    };
    let top = Place::top(FileId::MAIN);
    let end = match runtime
        .run_from(&mut job.host, top, job.supply, &mut outlet, &job.options)
        .await
    {
        Ok(turnmill::Outcome::More) => Status::More,
        Ok(_) => Status::Ended,
        Err(fault) => {
            exchange.fault.replace(Some(fault));
            Status::Fault
        }
    };
    exchange.phase.set(Phase::Over(end));
}

impl Session {
    /// The runtime, between runs and once the last one's blocks have been taken.
    pub fn idle(&self) -> Outcome<RefMut<'_, Runtime>> {
        let is_idle = !self.is_running() && self.exchange.queue.is_empty();
        let runtime = self.runtime.try_borrow_mut().ok();
        runtime.filter(|_| is_idle).ok_or(Status::WrongOrder)
    }

    pub fn is_running(&self) -> bool {
        self.exchange.phase.get() == Phase::Running
    }

    /// Changes the machine unless `change` fails. The modal state starts afresh.
    pub fn change_machine(&self, change: impl FnOnce(&mut Machine) -> Outcome<()>) -> Outcome {
        let mut runtime = self.idle()?;
        let mut machine = runtime.machine().clone();
        change(&mut machine)?;
        runtime.set_machine(machine);
        self.exchange.phase.take();
        Ok(Status::Ok)
    }

    pub fn set_position(&self, at: Point) -> Outcome {
        self.idle()?.set_position(at);
        self.exchange.moved_to(at);
        self.exchange.is_lost.set(false);
        Ok(Status::Ok)
    }

    pub fn position(&self) -> Outcome<Point> {
        let at = self.idle()?.position();
        (!self.exchange.is_lost.get())
            .then_some(at)
            .ok_or(Status::PositionUnknown)
    }

    /// Readies everything for [`run`], which must follow.
    pub fn begin(&self, host: Callbacks, options: &Options) -> Outcome<Job> {
        let format = options.format()?;
        let job = Job {
            host,
            supply: options.supply()?,
            options: options.for_runtime()?,
        };
        self.position()?;
        let (mut runtime, exchange) = (self.idle()?, &self.exchange);
        let mut post = exchange.post.borrow_mut();
        let is_open = matches!(
            exchange.phase.get(),
            Phase::Over(Status::More | Status::Fault)
        );
        if job.supply == Supply::Program || !is_open {
            runtime.reset();
            *post = format.map(|format| (format, Post::new(format, runtime.machine())));
        } else if post.as_ref().map(|post| post.0) != format {
            // A post that began in the middle of a program would not know the control's modes.
            return Err(Status::WrongOrder);
        }
        exchange.fault.take();
        exchange.phase.set(Phase::Running);
        Ok(job)
    }

    /// Whether the run should be polled now.
    pub fn can_advance(&self) -> bool {
        self.is_running() && !matches!(self.exchange.dialogue.get(), Dialogue::Asked(_))
    }

    /// Blocks come first, as questions and ends stand after them in the program.
    pub fn status(&self) -> Outcome {
        match (self.exchange.phase.get(), self.exchange.dialogue.get()) {
            (Phase::Idle, _) => Err(Status::WrongOrder),
            _ if !self.exchange.queue.is_empty() => Ok(Status::Blocks),
            (Phase::Over(end), _) => Ok(end),
            (Phase::Running, Dialogue::Asked(_)) => Ok(Status::Question),
            (Phase::Running, _) => Ok(Status::Working),
        }
    }

    /// The oldest block. A post writes each one to `text`, since its lines build on those before.
    pub fn take(&self, text: Option<&mut Text>) -> Outcome<Option<Block>> {
        self.status()?;
        let mut post = self.exchange.post.borrow_mut();
        if post.is_some() != text.is_some() {
            return Err(Status::WrongOrder);
        }
        let block = self.exchange.queue.pop();
        if let (Some(block), Some((_, post)), Some(text)) = (&block, &mut *post, text) {
            post.write(block, text);
        }
        Ok(block)
    }

    pub fn question(&self) -> Outcome<Request> {
        match (self.status()?, self.exchange.dialogue.get()) {
            (Status::Question, Dialogue::Asked(request)) => Ok(request),
            _ => Err(Status::WrongOrder),
        }
    }

    pub fn answer(&self, reply: Reply) -> Outcome {
        let answer = reply.to(self.question()?)?;
        if let Answer::Touched(at) | Answer::At(at) = answer {
            self.exchange.moved_to(at);
        }
        self.exchange.dialogue.set(Dialogue::Answered(answer));
        Ok(Status::Ok)
    }

    pub fn with_fault(&self, read: impl FnOnce(&Fault) -> Outcome) -> Outcome {
        let is_due = self.status()? == Status::Fault;
        let fault = self.exchange.fault.borrow();
        read(
            fault
                .as_ref()
                .filter(|_| is_due)
                .ok_or(Status::WrongOrder)?,
        )
    }

    /// For when the run's future has been dropped.
    pub fn forget_run(&self) {
        let exchange = &self.exchange;
        let was_cut_short = self.is_running() || !exchange.queue.is_empty();
        exchange
            .is_lost
            .set(exchange.is_lost.get() || was_cut_short);
        while exchange.queue.pop().is_some() {}
        exchange.dialogue.take();
        exchange.phase.take();
    }
}

impl Exchange {
    fn moved_to(&self, at: Point) {
        if let Some((_, post)) = self.post.borrow_mut().as_mut() {
            post.set_position(at);
        }
    }
}
