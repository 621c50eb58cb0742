//! An instance in the caller's memory: its seal, its lock, and the room for a run's future.

use core::alloc::Layout;
use core::cell::{Cell, RefCell};
use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::pin::Pin;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicBool, Ordering};
use core::task::{Context, Waker};

use turnmill::{Machine, Runtime};

use crate::boundary::{Outcome, Status, checked};
use crate::session::{self, Exchange, Job, Session};

/// One runtime. It lives in the caller's memory, which must not move, and needs no freeing.
pub struct Turnmill {
    /// Made from the instance's address, so that a copy does not pass for one.
    seal: usize,
    in_use: AtomicBool,
    /// The future of a run lies here, after the instance.
    room: NonNull<u8>,
    run: Cell<Option<NonNull<dyn Future<Output = ()>>>>,
    pub(crate) session: Session,
}

const SEAL: usize = 0x7475_726e;

/// The future has no name to ask `Layout` about, but the function that makes it has.
const fn layout_of<F>(_: &impl Fn(&'static Session, Job) -> F) -> Layout {
    Layout::new::<F>()
}

const RUN: Layout = layout_of(&session::run);
const ALIGN: usize = if RUN.align() > align_of::<Turnmill>() {
    RUN.align()
} else {
    align_of::<Turnmill>()
};
const RUN_OFFSET: usize = size_of::<Turnmill>().next_multiple_of(ALIGN);
/// With room to align memory that starts anywhere.
pub(crate) const BYTES: usize = ALIGN - 1 + RUN_OFFSET + RUN.size();

/// Only through a unique reference does the compiler build it in place, and not on the stack.
#[inline(never)]
fn build(place: &mut MaybeUninit<RefCell<Runtime>>, machine: Machine) {
    place.write(RefCell::new(Runtime::new(machine)));
}

impl Turnmill {
    /// `memory` must have `size` bytes, and belong to the instance from now on.
    pub(crate) unsafe fn place(
        memory: *mut c_void,
        size: usize,
        machine: Machine,
    ) -> Outcome<*mut Self> {
        let memory = checked(memory.cast::<u8>())?;
        if size < BYTES {
            return Err(Status::TooSmall);
        }
        // SAFETY: `BYTES` covers the padding, the instance and the room. Each field is written
        // where it lies, so that the runtime's tables never pass over the stack.
        unsafe {
            let start = memory.add(memory.addr().get().wrapping_neg() % ALIGN);
            let this = start.cast::<Self>().as_ptr();
            let runtime = (&raw mut (*this).session.runtime).cast::<MaybeUninit<_>>();
            build(&mut *runtime, machine);
            (&raw mut (*this).session.exchange).write(Exchange::default());
            (&raw mut (*this).room).write(start.add(RUN_OFFSET));
            (&raw mut (*this).run).write(Cell::new(None));
            (&raw mut (*this).in_use).write(AtomicBool::new(false));
            (&raw mut (*this).seal).write(this.addr() ^ SEAL);
            Ok(this)
        }
    }

    /// Does `work` if `this` is an instance that no other call is using.
    pub(crate) unsafe fn enter(
        this: *mut Self,
        work: &mut dyn FnMut(&'static Self) -> Outcome,
    ) -> Status {
        let Ok(this) = checked(this) else {
            return Status::BadPointer;
        };
        // SAFETY: the seal is only read, and no reference is made before it has passed.
        if unsafe { (*this.as_ptr()).seal } != this.addr().get() ^ SEAL {
            return Status::NotAnInstance;
        }
        // SAFETY: `place` has made it. All that changes is in cells, which only the holder of the
        // lock touches.
        let this = unsafe { this.as_ref() };
        if this.in_use.swap(true, Ordering::Acquire) {
            return Status::InUse;
        }
        let (Ok(status) | Err(status)) = work(this);
        this.in_use.store(false, Ordering::Release);
        status
    }

    pub(crate) fn start(&'static self, job: Job) {
        self.drop_run();
        let room = self.room.cast();
        // SAFETY: the room has the future's layout, and holds nothing now.
        unsafe { room.write(session::run(&self.session, job)) };
        self.run.set(Some(room));
    }

    pub(crate) fn advance(&self) {
        if let Some(mut run) = self.run.get().filter(|_| self.session.can_advance()) {
            // SAFETY: the future stays in its room until `drop_run`, and the lock is held.
            let run = unsafe { Pin::new_unchecked(run.as_mut()) };
            if run.poll(&mut Context::from_waker(Waker::noop())).is_ready() {
                self.drop_run();
            }
        }
    }

    pub(crate) fn drop_run(&self) {
        if let Some(run) = self.run.take() {
            // SAFETY: `start` has written it, and it is taken only once.
            unsafe { run.drop_in_place() };
        }
    }
}
