// The runtime in your own firmware, feeding your own planner. Only `main` uses `std`.

use core::pin::pin;
use core::task::{Context, Poll, Waker};

use turnmill::{Block, Fault, Machine, MotionQueue, Op, Options, Runtime};

/// Stands in for the code that turns moves into steps.
trait Planner {
    fn has_room(&self) -> bool;
    fn plan(&mut self, block: &Block);
}

/// A poll takes under 168,000 instructions, so the rest of a main loop fits between them.
#[expect(clippy::result_large_err, reason = "without a heap there is no box to put it in")]
fn machine(runtime: &mut Runtime, mut program: &str, planner: &mut impl Planner) -> Result<(), Fault> {
    let (queue, options) = (MotionQueue::<8>::new(), Options::default());
    let mut port = &queue;
    let mut run = pin!(runtime.run(&mut program, &mut port, &options));
    let mut state = Poll::Pending;
    loop {
        while planner.has_room()
            && let Some(block) = queue.pop()
        {
            planner.plan(&block);
        }
        match state {
            Poll::Pending => state = run.as_mut().poll(&mut Context::from_waker(Waker::noop())),
            Poll::Ready(result) if queue.is_empty() => return result,
            Poll::Ready(_) => {}
        }
    }
}

struct Printer;

impl Planner for Printer {
    fn has_room(&self) -> bool {
        true
    }

    fn plan(&mut self, block: &Block) {
        if let Op::Move(step) = block.op {
            println!("line {}: {:?} to Z{}", block.src, step.pace, step.to.z);
        }
    }
}

fn main() {
    let program = "WORKSET(0, 6000, 0, 0, 0, 10, 1, 0, 0, 100)
        TOOLSET(0, 1, 1, 5, 118, 1, 150, 1, 2000, 0, 0, 1, 1, 1)
        DEEPHOLEDRILLING(0, 0, 1, 4, 0.5, 0, 0, -10)
        M30";
    if let Err(fault) = machine(&mut Runtime::new(Machine::mill()), program, &mut Printer) {
        eprintln!("line {}: {fault}", fault.place.line);
        std::process::exit(1);
    }
}
