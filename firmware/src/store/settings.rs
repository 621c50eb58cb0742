//! The machine's settings as one item: records of a number and a value, so that later firmware can
//! add its own.

use embedded_storage::nor_flash::NorFlash;
use turnmill::{Machine, OwnCode, SETTINGS};

use super::flash::LARGEST_ITEM;
use super::{SETTINGS_ITEM, Store};
use crate::link::ControllerKind;
use crate::problem::Problem;

/// The `$` number of the controller's kind.
pub const CONTROLLER: u16 = 860;
/// A record from here up is one of the machine's own G-codes, in tenths; its value is its program,
/// or 0.
const FIRST_CODE: u16 = 10_000;

pub fn decode(bytes: &[u8]) -> Option<(Machine, ControllerKind)> {
    let mut machine = Machine::lathe();
    let mut controller = None;
    for &[low, high, ref value @ ..] in bytes.as_chunks::<10>().0 {
        match (u16::from_le_bytes([low, high]), f64::from_le_bytes(*value)) {
            (CONTROLLER, kind) => controller = ControllerKind::ALL.get(kind as usize).copied(),
            (code @ FIRST_CODE.., program) => {
                _ = machine
                    .own_codes
                    .push((code.saturating_sub(FIRST_CODE), own_code(program as u32)))
            }
            (number, value) => {
                _ = SETTINGS
                    .iter()
                    .find(|setting| setting.number == number)
                    .map(|setting| setting.set(&mut machine, value))
            }
        }
    }
    Some((machine, controller?))
}

pub fn own_code(program: u32) -> OwnCode {
    if program == 0 {
        OwnCode::Harmless
    } else {
        OwnCode::Macro(program)
    }
}

pub fn program_of(code: OwnCode) -> u32 {
    if let OwnCode::Macro(program) = code {
        program
    } else {
        0
    }
}

impl<F: NorFlash> Store<'_, F> {
    pub fn save_settings(
        &mut self,
        machine: &Machine,
        controller: ControllerKind,
    ) -> Result<(), Problem> {
        let settings = SETTINGS
            .iter()
            .map(|setting| (setting.number, setting.get(machine)));
        let codes = machine.own_codes.iter().map(|(code, meaning)| {
            (
                FIRST_CODE.saturating_add(*code),
                f64::from(program_of(*meaning)),
            )
        });
        let mut bytes = heapless::Vec::<u8, LARGEST_ITEM>::new();
        for (number, value) in settings
            .chain(codes)
            .chain([(CONTROLLER, f64::from(controller as u8))])
        {
            bytes
                .extend_from_slice(&number.to_le_bytes())
                .and(bytes.extend_from_slice(&value.to_le_bytes()))
                .map_err(|_| Problem::StoreFull)?;
        }
        if self.items.read(SETTINGS_ITEM)? != bytes.as_slice() {
            self.write(SETTINGS_ITEM, &bytes)?;
        }
        self.controller = controller;
        Ok(())
    }
}
