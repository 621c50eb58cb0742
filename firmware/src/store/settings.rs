//! The machine's settings as two items: records of a number and a value, so that later firmware can
//! add its own.

use embedded_storage::nor_flash::NorFlash;
use turnmill::{Machine, OwnCode, SETTINGS, Setting};

use super::items::LARGEST_ITEM;
use super::{MORE_SETTINGS_ITEM, SETTINGS_ITEM, Store};
use crate::controller_kind::ControllerKind;
use crate::problem::Problem;

/// The `$` number of the controller's kind. The settings above it are in the second item.
pub const CONTROLLER: u16 = 860;
/// A record from here up is one of the machine's own G-codes, in tenths; its value is its program,
/// or 0. In the second item it is an M-code, with a subprogram's number negative.
const FIRST_CODE: u16 = 10_000;

pub fn records(bytes: &[u8]) -> impl Iterator<Item = (u16, f64)> {
    let records = bytes.as_chunks::<10>().0.iter();
    records.map(|&[low, high, ref value @ ..]| {
        (u16::from_le_bytes([low, high]), f64::from_le_bytes(*value))
    })
}

pub fn put_record(
    bytes: &mut heapless::Vec<u8, LARGEST_ITEM>,
    number: u16,
    value: f64,
) -> Result<(), Problem> {
    bytes
        .extend_from_slice(&number.to_le_bytes())
        .and(bytes.extend_from_slice(&value.to_le_bytes()))
        .map_err(|_| Problem::StoreFull)
}

fn set(machine: &mut Machine, number: u16, value: f64) {
    Setting::numbered(number).map(|setting| setting.set(machine, value));
}

pub fn decode(bytes: &[u8]) -> Option<(Machine, ControllerKind)> {
    let mut machine = Machine::lathe();
    let mut controller = None;
    for record in records(bytes) {
        match record {
            (CONTROLLER, kind) => controller = ControllerKind::ALL.get(kind as usize).copied(),
            (code @ FIRST_CODE.., program) => {
                _ = machine
                    .own_codes
                    .push((code.saturating_sub(FIRST_CODE), own_code(program as u32)))
            }
            (number, value) => set(&mut machine, number, value),
        }
    }
    Some((machine, controller?))
}

/// A store without the second item has the built-in machine's values.
pub fn decode_more(bytes: &[u8], machine: &mut Machine) {
    if !machine.is_lathe() {
        machine.first_rotary = None;
    }
    for (number, value) in records(bytes) {
        let meaning = if value < 0.0 {
            OwnCode::Subprogram(-value as u32)
        } else {
            OwnCode::Macro(value as u32)
        };
        match number.checked_sub(FIRST_CODE) {
            Some(code) => _ = machine.own_m_codes.push((code, meaning)),
            None => set(machine, number, value),
        }
    }
}

pub fn own_code(program: u32) -> OwnCode {
    if program == 0 {
        OwnCode::Harmless
    } else {
        OwnCode::Macro(program)
    }
}

pub fn program_of(code: OwnCode) -> u32 {
    match code {
        OwnCode::Macro(program) | OwnCode::Subprogram(program) => program,
        _ => 0,
    }
}

impl<F: NorFlash> Store<'_, F> {
    pub fn save_settings(
        &mut self,
        machine: &Machine,
        controller: ControllerKind,
    ) -> Result<(), Problem> {
        // The first item is what makes the second count, so it is written last.
        for (item, codes) in [
            (MORE_SETTINGS_ITEM, &*machine.own_m_codes),
            (SETTINGS_ITEM, &*machine.own_codes),
        ] {
            let is_first = item == SETTINGS_ITEM;
            let settings = SETTINGS
                .iter()
                .filter(|setting| (setting.number < CONTROLLER) == is_first)
                .map(|setting| (setting.number, setting.get(machine)));
            let codes = codes.iter().map(|&(code, meaning)| {
                let sign = if matches!(meaning, OwnCode::Subprogram(_)) {
                    -1.0
                } else {
                    1.0
                };
                (
                    FIRST_CODE.saturating_add(code),
                    sign * f64::from(program_of(meaning)),
                )
            });
            let kind = is_first.then_some((CONTROLLER, f64::from(controller as u8)));
            let mut bytes = heapless::Vec::<u8, LARGEST_ITEM>::new();
            for (number, value) in settings.chain(codes).chain(kind) {
                put_record(&mut bytes, number, value)?;
            }
            if self.items.read(item)? != bytes.as_slice() {
                self.write(item, &bytes)?;
            }
        }
        self.controller = controller;
        Ok(())
    }
}
