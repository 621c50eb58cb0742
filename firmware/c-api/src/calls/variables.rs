//! Variables and offsets, between runs.

use core::ffi::c_char;
use core::fmt::Write;

use turnmill::post::Text;
use turnmill::{Key, Memory, Runtime, Value};

use super::with;
use crate::boundary::{Out, Outcome, Status, given, name, terminated};
use crate::memory::Turnmill;
use crate::news::Stored;

/// Gives a number by its name, or `EMPTY` if it is vacant. The name is that of a stored value, such
/// as `#500`, `G54.x` or `tool1.radius`, or of a variable that the main program has left, such as
/// `#1`, `DEPTH` or `SIZES[2]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_variable(
    instance: *mut Turnmill,
    variable: *const c_char,
    value: *mut f64,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            let (name, out, runtime) = (name(variable)?, Out::new(value)?, this.session.idle()?);
            let found = key(name).map_or_else(
                |_| programs_own(&runtime, name),
                |key| Ok(runtime.memory.get(key)),
            )?;
            found.map_or(Ok(Status::Empty), |number| out.give(number))
        })
    }
}

/// Writes a stored value. Offsets are in mm or degrees, with X as a radius.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_set_variable(
    instance: *mut Turnmill,
    variable: *const c_char,
    value: f64,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe { with(instance, |this| store(this, name(variable)?, Some(value))) }
}

/// Makes a stored variable vacant, or an offset 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_clear_variable(
    instance: *mut Turnmill,
    variable: *const c_char,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe { with(instance, |this| store(this, name(variable)?, None)) }
}

/// Walks over what there is to keep through a power cut: each stored value that is not as
/// `turnmill_init` left it. Start with `cursor` at 0, and stop at `EMPTY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn turnmill_next_stored(
    instance: *mut Turnmill,
    cursor: *mut u32,
    stored: *mut Stored,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        with(instance, |this| {
            let (out, runtime) = (Out::new(stored)?, this.session.idle()?);
            let found = (given(cursor)? as usize..Key::COUNT).find_map(|index| {
                let key = Key::nth(index)?;
                let value = runtime.memory.get(key)?;
                (value != 0.0 || matches!(key, Key::Variable(_))).then_some((index, key, value))
            });
            let Some((index, key, value)) = found else {
                return Ok(Status::Empty);
            };
            Out::new(cursor)?.give(index as u32 + 1)?;
            out.give(Stored {
                name: terminated(key),
                value,
            })
        })
    }
}

fn key(name: &str) -> Outcome<Key> {
    Key::parse(name)
        .filter(|key| Memory::holds(*key))
        .ok_or(Status::UnknownName)
}

fn store(this: &Turnmill, name: &str, value: Option<f64>) -> Outcome {
    let stored = this.session.idle()?.memory.set(key(name)?, value);
    stored.map(|()| Status::Ok).map_err(|_| Status::BadValue)
}

fn programs_own(runtime: &Runtime, wanted: &str) -> Outcome<Option<f64>> {
    let local = wanted
        .strip_prefix('#')
        .and_then(|number| number.parse::<u8>().ok());
    let mut found = local
        .filter(|number| (1..=33).contains(number))
        .map(|_| None)
        .ok_or(Status::UnknownName);
    runtime.variables(|name, index, value| {
        let mut text = Text::default();
        write!(text, "{name}").ok();
        if let Some(index) = index {
            text.put("[").whole(index.into()).put("]");
        }
        if text.as_bytes().eq_ignore_ascii_case(wanted.as_bytes()) {
            found = match value {
                Value::Number(number) => Ok(Some(number)),
                Value::Vacant => Ok(None),
                _ => Err(Status::BadValue),
            };
        }
    });
    found
}
