//! What crosses the boundary: statuses one way, unchecked pointers and numbers the other.

use core::ffi::{CStr, c_char};
use core::fmt::{self, Display, Write};
use core::ptr::NonNull;

/// How a call went. Errors are negative, and a call that returns one has changed nothing.
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok = 0,
    /// There is nothing to give: no block waits, a variable is vacant, or a list is at its end.
    Empty = 1,
    /// The run has more to do: poll again.
    Working = 2,
    /// Blocks wait to be taken.
    Blocks = 3,
    /// The run waits for an answer.
    Question = 4,
    /// The program has ended, and all its blocks have been taken.
    Ended = 5,
    /// The lines have run out, all their blocks have been taken, and more lines may follow.
    More = 6,
    /// A line has been refused, and all the blocks before it have been taken.
    Fault = 7,
    /// A pointer is null or misaligned.
    BadPointer = -1,
    /// The memory, or a buffer for text, is too small.
    TooSmall = -2,
    /// The instance was not made by `turnmill_init`, or has been copied or moved.
    NotAnInstance = -3,
    /// The call is out of order, as is an answer without a question or a setting during a run.
    WrongOrder = -4,
    /// Another call on the instance has not returned: this one comes from a callback, an interrupt
    /// or another thread.
    InUse = -5,
    /// A number is out of range, is none of its enum's, or does not answer the question.
    BadValue = -6,
    /// No setting or variable has this number or name.
    UnknownName = -7,
    /// A run has been stopped short, so `turnmill_set_position` must say where the machine is.
    PositionUnknown = -8,
    /// The machine's table of own codes is full.
    TableFull = -9,
}

pub type Outcome<T = Status> = Result<T, Status>;

/// C may pass any number for an enum, so enums come in as numbers and are looked up.
pub fn chosen<T: Copy>(number: u32, choices: &[T]) -> Outcome<T> {
    choices
        .get(number as usize)
        .copied()
        .ok_or(Status::BadValue)
}

pub fn checked<T>(pointer: *const T) -> Outcome<NonNull<T>> {
    NonNull::new(pointer.cast_mut())
        .filter(|pointer| pointer.is_aligned())
        .ok_or(Status::BadPointer)
}

/// A copy of what C passes in.
pub unsafe fn given<T: Copy>(pointer: *const T) -> Outcome<T> {
    // SAFETY: it is aligned and not null, and the caller vouches for the rest.
    checked(pointer).map(|pointer| unsafe { pointer.read() })
}

pub unsafe fn name<'a>(text: *const c_char) -> Outcome<&'a str> {
    // SAFETY: it is not null, and the caller vouches for the NUL.
    let text = unsafe { CStr::from_ptr(checked(text)?.as_ptr()) };
    text.to_str().map_err(|_| Status::UnknownName)
}

/// Where C wants a result. It may be uninitialised, so it is only ever written.
pub struct Out<T>(NonNull<T>);

impl<T> Out<T> {
    pub unsafe fn new(pointer: *mut T) -> Outcome<Self> {
        checked(pointer).map(Self)
    }

    pub fn give(self, value: T) -> Outcome {
        // SAFETY: `new` has checked it, and its caller vouches for the rest.
        unsafe { self.0.write(value) };
        Ok(Status::Ok)
    }
}

/// Text that ends with a NUL, and is cut short if it has to be.
pub fn terminated<const N: usize>(text: impl Display) -> [c_char; N] {
    struct Filler<'a>(core::slice::IterMut<'a, c_char>);

    impl Write for Filler<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for (byte, place) in text.bytes().zip(&mut self.0) {
                *place = byte as c_char;
            }
            Ok(())
        }
    }

    let mut bytes = [0; N];
    if let Some((_nul, room)) = bytes.split_last_mut() {
        write!(Filler(room.iter_mut()), "{text}").ok();
    }
    bytes
}
