//! The bounded motion queue.

use core::cell::{Cell, RefCell};
use core::future::poll_fn;
use core::task::{Context, Poll, Waker};

use super::Block;
use crate::port::Port;

/// A task that waits for the queue to change.
#[derive(Default)]
struct Waiter(Cell<Option<Waker>>);

impl Waiter {
    const fn new() -> Self {
        Self(Cell::new(None))
    }

    fn wait<T>(&self, context: &Context<'_>) -> Poll<T> {
        self.0.set(Some(context.waker().clone()));
        Poll::Pending
    }

    fn wake(&self) {
        if let Some(waker) = self.0.take() {
            waker.wake();
        }
    }
}

/// Up to `N` blocks between a run and a planner on the same thread. A reference to it is a
/// [`Port`].
///
/// Under an executor such as Embassy, a run sleeps while the queue is full, and the planner while
/// it is empty.
#[derive(Default)]
pub struct MotionQueue<const N: usize> {
    blocks: RefCell<heapless::Deque<Block, N>>,
    run: Waiter,
    planner: Waiter,
}

impl<const N: usize> MotionQueue<N> {
    /// An empty queue.
    pub const fn new() -> Self {
        Self {
            blocks: RefCell::new(heapless::Deque::new()),
            run: Waiter::new(),
            planner: Waiter::new(),
        }
    }

    /// Takes the oldest block, and wakes a run that waits for room.
    pub fn pop(&self) -> Option<Block> {
        let block = self.blocks.try_borrow_mut().ok()?.pop_front()?;
        self.run.wake();
        Some(block)
    }

    /// Waits for the oldest block, and takes it. One task at a time may wait here.
    pub fn receive(&self) -> impl Future<Output = Block> {
        poll_fn(|context| {
            self.pop()
                .map_or_else(|| self.planner.wait(context), Poll::Ready)
        })
    }

    /// Whether no block waits.
    pub fn is_empty(&self) -> bool {
        self.blocks
            .try_borrow()
            .is_ok_and(|blocks| blocks.is_empty())
    }
}

impl<const N: usize> Port for &MotionQueue<N> {
    fn offer(&mut self, block: &Block) -> bool {
        let taken = self
            .blocks
            .try_borrow_mut()
            .is_ok_and(|mut blocks| blocks.push_back(*block).is_ok());
        if taken {
            self.planner.wake();
        }
        taken
    }

    fn poll_offer(&mut self, block: &Block, context: &mut Context<'_>) -> Poll<()> {
        if self.offer(block) {
            Poll::Ready(())
        } else {
            self.run.wait(context)
        }
    }
}
