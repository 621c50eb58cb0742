//! The runtime under an executor that sleeps, and its blocks in a planner's tests.

use std::pin::pin;
use std::sync::atomic::{AtomicU32, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use turnmill::*;

use crate::support::mill;

#[derive(Default)]
struct Alarm(AtomicU32);

impl Wake for Alarm {
    fn wake(self: std::sync::Arc<Self>) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

impl Alarm {
    fn with_waker() -> (std::sync::Arc<Self>, Waker) {
        let alarm = std::sync::Arc::new(Self::default());
        (alarm.clone(), alarm.into())
    }

    fn has_rung(&self) -> bool {
        self.0.swap(0, Ordering::Relaxed) > 0
    }
}

#[test]
fn a_run_sleeps_on_a_full_queue_until_a_block_is_taken() {
    let program = "G0 X0 Y0 Z9.\nS500 M3\nG83 X1. Z-9. R1. Q1. F50\nG0 X5.\nM30";
    let queue = MotionQueue::<2>::new();
    let (alarm, waker) = Alarm::with_waker();
    let (mut runtime, options) = (Runtime::new(Machine::mill()), Options::default());
    let (mut source, mut port) = (program, &queue);
    let mut run = pin!(runtime.run(&mut source, &mut port, &options));
    let mut taken = Vec::new();
    let mut sleeps = 0;
    while run
        .as_mut()
        .poll(&mut Context::from_waker(&waker))
        .is_pending()
    {
        if !alarm.has_rung() {
            sleeps += 1;
            taken.push(queue.pop().unwrap().op);
            assert!(alarm.has_rung());
        }
    }
    // It has slept once for each block that found the queue full.
    let expected = mill(program).ok().ops();
    assert_eq!(sleeps, expected.len() - 2);
    taken.extend(std::iter::from_fn(|| queue.pop()).map(|block| block.op));
    assert_eq!(taken, expected);
}

#[test]
fn a_planner_sleeps_on_an_empty_queue() {
    let queue = MotionQueue::<2>::new();
    let (alarm, waker) = Alarm::with_waker();
    let mut context = Context::from_waker(&waker);
    let mut next = pin!(queue.receive());
    assert!(next.as_mut().poll(&mut context).is_pending() && !alarm.has_rung());
    assert!((&queue).offer(&Block::new(Op::End, 7)) && alarm.has_rung());
    assert!(matches!(
        next.poll(&mut context),
        Poll::Ready(Block { src: 7, .. })
    ));
}

#[test]
fn built_moves_equal_those_of_a_program() {
    let paths = mill("G0 X10. Y0 Z0\nG3 X-10. Y0 I-10. F100").ok().paths();
    let half = Arc::new(Plane::Xy, [0.0, 0.0], Turn::CounterClockwise);
    let in_plane = Axes::NONE.with(Axis::X).with(Axis::Y);
    assert_eq!(
        paths[0].step,
        Move::line(Point::linear(10.0, 0.0, 0.0), Axes::LINEAR, Pace::Rapid)
    );
    assert_eq!(
        paths[1].step,
        Move::along(
            half,
            Point::linear(-10.0, 0.0, 0.0),
            in_plane,
            Pace::Feed(Feed::PerMinute(100.0))
        )
    );
}
