//! Making an instance, and describing its machine.

use core::ffi::{c_char, c_void};

use turnmill::{Origin, OwnCode, Setting};

use super::with;
use crate::block::Point;
use crate::boundary::{Out, Outcome, Status, checked, given, name};
use crate::memory::{self, Turnmill};
use crate::options::{CodeKind, Dialect, Kind};

/// Enough memory for the Cortex-M library with its default features and capacities.
#[expect(dead_code, reason = "it is for the header")]
pub const TURNMILL_CORTEX_M_BYTES: usize = 55296;

/// The bytes that `turnmill_init` needs in this build. They may start at any address.
#[unsafe(no_mangle)]
pub extern "C" fn turnmill_memory_size() -> usize {
    memory::BYTES
}

/// Makes an instance in `memory`, for a machine of a `TurnmillKind` at its reference point, with
/// every variable vacant and every offset 0. It must not be called on the memory of an instance
/// that is in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_init(
    memory: *mut c_void,
    size: usize,
    kind: u32,
    instance: *mut *mut Turnmill,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    let make = || unsafe {
        Out::new(instance)?.give(Turnmill::place(memory, size, Kind::machine(kind)?)?)
    };
    let (Ok(status) | Err(status)) = make();
    status
}

/// Changes a setting, by the `$` number of the manual. The modal state starts afresh.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_set_setting(
    instance: *mut Turnmill,
    number: u32,
    value: f64,
) -> Status {
    // SAFETY: the caller vouches for the pointer.
    unsafe {
        with(instance, |this| {
            this.session.change_machine(|machine| {
                setting(number)?
                    .set(machine, value)
                    .map_err(|_| Status::BadValue)
            })
        })
    }
}

/// Gives a setting, between runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_setting(
    instance: *mut Turnmill,
    number: u32,
    value: *mut f64,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            Out::new(value)?.give(setting(number)?.get(this.session.idle()?.machine()))
        })
    }
}

/// Says what one of the machine's own G-codes does, as a `TurnmillCodeKind`. G5.1 is 51 `tenths`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_set_g_code(
    instance: *mut Turnmill,
    tenths: u32,
    kind: u32,
    program: u32,
) -> Status {
    let change = |machine: &mut turnmill::Machine| match CodeKind::meaning(kind, program)? {
        Some(OwnCode::Subprogram(_)) => Err(Status::BadValue),
        meaning => own(&mut machine.own_codes, tenths, 54_999, meaning),
    };
    // SAFETY: the caller vouches for the pointer.
    unsafe { with(instance, |this| this.session.change_machine(change)) }
}

/// Says which program one of the machine's own M-codes calls, and how, as a `TurnmillCodeKind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_set_m_code(
    instance: *mut Turnmill,
    number: u32,
    kind: u32,
    program: u32,
) -> Status {
    let change = |machine: &mut turnmill::Machine| match CodeKind::meaning(kind, program)? {
        Some(OwnCode::Harmless) => Err(Status::BadValue),
        meaning => own(&mut machine.own_m_codes, number, 9999, meaning),
    };
    // SAFETY: the caller vouches for the pointer.
    unsafe { with(instance, |this| this.session.change_machine(change)) }
}

/// For simulators: unless setting 861 names a control, reads programs as the controls would that
/// this `text` and its file's name suggest, as `turnmill run` does. Gives the `TurnmillDialect` to
/// start it with. A real machine names its control instead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_assume_control(
    instance: *mut Turnmill,
    file_name: *const c_char,
    text: *const u8,
    size: usize,
    dialect: *mut u32,
) -> Status {
    // SAFETY: the caller vouches for the pointers, and for the size of the text.
    unsafe {
        with(instance, |this| {
            let text = core::slice::from_raw_parts(checked(text)?.as_ptr(), size);
            let (file_name, out) = (name(file_name).or_else(unnamed)?, Out::new(dialect)?);
            let mut settled = None;
            this.session.change_machine(|machine| {
                settled = assume(&mut machine.readings, file_name, text);
                Ok(())
            })?;
            out.give(Dialect::of(settled) as u32)
        })
    }
}

/// Says where the machine is after homing, jogging or a stop. Only between runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_set_position(
    instance: *mut Turnmill,
    at: *const Point,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            this.session
                .set_position(given(at)?.checked().ok_or(Status::BadValue)?)
        })
    }
}

/// Gives where the blocks so far leave the machine. Only between runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_position(instance: *mut Turnmill, at: *mut Point) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            Out::new(at)?.give(this.session.position()?.into())
        })
    }
}

fn setting(number: u32) -> Outcome<&'static Setting> {
    u16::try_from(number)
        .ok()
        .and_then(Setting::numbered)
        .ok_or(Status::UnknownName)
}

fn own<const N: usize>(
    table: &mut heapless::Vec<(u16, OwnCode), N>,
    code: u32,
    largest: u32,
    meaning: Option<OwnCode>,
) -> Outcome<()> {
    let code = (code <= largest)
        .then_some(code as u16)
        .ok_or(Status::BadValue)?;
    table.retain(|own| own.0 != code);
    meaning.map_or(Ok(()), |meaning| {
        table.push((code, meaning)).map_err(|_| Status::TableFull)
    })
}

/// A file's name that is not UTF-8 suggests nothing.
fn unnamed(status: Status) -> Outcome<&'static str> {
    (status == Status::UnknownName).then_some("").ok_or(status)
}

fn assume(
    readings: &mut turnmill::Readings,
    file_name: &str,
    text: &[u8],
) -> Option<turnmill::Dialect> {
    // This forgets what was assumed for the program before.
    readings.set_control(readings.control());
    if let Some(control) = readings.control() {
        return Some(control.dialect());
    }
    let extension = file_name.rsplit_once('.').map(|(_, extension)| extension);
    if extension.is_some_and(|extension| extension.eq_ignore_ascii_case("mpf"))
        && Origin::is_plain_sinumerik(text)
    {
        return Some(turnmill::Dialect::Siemens);
    }
    let origin = Origin::of(text, None)?;
    readings.assume(origin.controls);
    origin.dialect()
}
