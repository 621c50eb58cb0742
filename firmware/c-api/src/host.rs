//! The callbacks of the firmware that hosts a run.

use core::ffi::{c_char, c_void};

use turnmill::limits::STATEMENT_TEXT;
use turnmill::{Event, FileId, Name, ReadError, Source, Value};

use crate::block::Place;
use crate::boundary::{Outcome, Status, terminated};
use crate::options::Dialect;

/// The program's text, and who hears of the run. Only `read` is required. The callbacks are called
/// from within `turnmill_poll`, and the text that they are given lasts until they return.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Host {
    /// The first argument of each callback.
    pub context: *mut c_void,
    /// Fills `buffer` from `offset` on. Returns the count, which is short only at the end of the
    /// text, or a negative number if the storage fails. File 0 is the main text.
    pub read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            file: u32,
            offset: u32,
            buffer: *mut u8,
            size: u32,
        ) -> i32,
    >,
    /// Finds the text of a called program, such as `O100`, or of an included file. Returns its
    /// number, from 1 to 65535 and the same each time, or a negative number if there is none.
    pub open: Option<unsafe extern "C" fn(context: *mut c_void, name: *const c_char) -> i32>,
    /// The `TurnmillDialect` of a text that `open` has found, as its file's name may tell.
    pub dialect: Option<unsafe extern "C" fn(context: *mut c_void, file: u32) -> u32>,
    /// A line has written a variable or an offset that outlives the program. `value` is null for
    /// vacant.
    pub written:
        Option<unsafe extern "C" fn(context: *mut c_void, name: *const c_char, value: *const f64)>,
    /// `MSG` or #3006, as the program's bytes, without a NUL.
    pub message: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            text: *const u8,
            size: usize,
            place: *const Place,
        ),
    >,
    /// A warning; 901 is the manual's W901.
    pub warning: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            code: u32,
            text: *const c_char,
            place: *const Place,
        ),
    >,
}

/// A host whose callbacks may be called until its run is over.
#[derive(Clone, Copy)]
pub struct Callbacks(Host);

impl Callbacks {
    pub unsafe fn new(host: Host) -> Outcome<Self> {
        host.read.map(|_| Self(host)).ok_or(Status::BadPointer)
    }

    pub fn tell(&self, event: &Event<'_>) {
        let Host {
            context,
            written,
            message,
            warning,
            ..
        } = self.0;
        match *event {
            Event::Write(Name::Stored(key), value) => {
                let Some(written) = written else { return };
                let value = match &value {
                    Value::Number(number) => number,
                    _ => core::ptr::null(),
                };
                // SAFETY: `new`'s caller vouches for the callback, and the arguments outlive it.
                unsafe { written(context, terminated::<32>(key).as_ptr(), value) }
            }
            Event::Message(text, place) => {
                let Some(message) = message else { return };
                // SAFETY: as above.
                unsafe { message(context, text.as_ptr(), text.len(), &place.into()) }
            }
            Event::Warning(kind, place, about) => {
                let Some(warning) = warning else { return };
                let text = match about {
                    Some(name) => terminated::<192>(format_args!("{name}: {kind}")),
                    None => terminated(kind),
                };
                // SAFETY: as above.
                unsafe { warning(context, kind.code().into(), text.as_ptr(), &place.into()) }
            }
            _ => {}
        }
    }
}

impl Source for Callbacks {
    fn read(&mut self, file: FileId, offset: u32, buffer: &mut [u8]) -> Result<usize, ReadError> {
        let read = self.0.read.ok_or(ReadError)?;
        let size = buffer.len() as u32;
        // SAFETY: `new`'s caller vouches for the callback, and the buffer has that size.
        let count = unsafe {
            read(
                self.0.context,
                file.0.into(),
                offset,
                buffer.as_mut_ptr(),
                size,
            )
        };
        let count = usize::try_from(count).ok();
        count
            .filter(|count| *count <= buffer.len())
            .ok_or(ReadError)
    }

    fn open(&mut self, name: &str) -> Option<FileId> {
        // A name that C would see cut short could be another program's.
        let is_whole = name.len() <= STATEMENT_TEXT && !name.contains('\0');
        let name = is_whole.then(|| terminated::<{ STATEMENT_TEXT + 1 }>(name))?;
        // SAFETY: `new`'s caller vouches for the callback, and the name outlives it.
        let file = unsafe { self.0.open?(self.0.context, name.as_ptr()) };
        u16::try_from(file).ok().map(FileId)
    }

    fn dialect(&self, file: FileId) -> Option<turnmill::Dialect> {
        let dialect = self.0.dialect.filter(|_| file != FileId::MAIN)?;
        // SAFETY: `new`'s caller vouches for the callback.
        Dialect::named(unsafe { dialect(self.0.context, file.0.into()) }).ok()?
    }
}
