//! QEMU's `netduinoplus2`: an STM32F405 with its serial ports, but no clock tree, pins, watchdog or
//! flash programming.

use core::convert::Infallible;

use embedded_hal::{digital, pwm};
use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use static_cell::ConstStaticCell;
use stm32f4xx_hal::pac;
use stm32f4xx_hal::prelude::*;
use turnmill_board::{Board, Chip, Pins};

use crate::{clock, uart};

pub const CORE_HERTZ: u32 = 168_000_000;
const STORE_BYTES: usize = 36 * 1024;

pub struct Qemu;

impl Chip for Qemu {
    type Serial = uart::Uart;
    type Flash = RamFlash;
    type Input = Unwired;
    type Output = Unwired;
    type Pwm = Unwired;

    fn now(&self) -> u32 {
        clock::now()
    }

    fn feed_watchdog(&mut self) {}

    fn crashed(&self) -> bool {
        false
    }
}

pub fn open_ports() -> Option<[uart::Uart; 2]> {
    let device = pac::Peripherals::take()?;
    let mut rcc = device.RCC.constrain();
    let a = device.GPIOA.split(&mut rcc);
    uart::open(
        (device.USART1, device.USART2),
        (a.pa9, a.pa10),
        (a.pa2, a.pa3),
        &mut rcc,
    )
}

pub fn start() -> Option<(Board<Qemu>, RamFlash)> {
    static STORE: ConstStaticCell<[u8; STORE_BYTES]> = ConstStaticCell::new([0; STORE_BYTES]);
    clock::start(cortex_m::Peripherals::take()?.SYST, CORE_HERTZ);
    let [sender, controller] = open_ports()?;
    let open = Unwired { high: true };
    let pins = Pins {
        outputs: [open; _],
        live_speed: open,
        start: open,
        hold: open,
        emergency_stop: Unwired { high: false },
        inputs: [open; _],
    };
    let store = STORE.try_take()?;
    store.fill(0xff);
    Some((
        Board {
            chip: Qemu,
            sender,
            controller,
            pins,
        },
        RamFlash(store),
    ))
}

pub fn force_outputs_off() {}

/// A pin that stays as it is.
#[derive(Clone, Copy)]
pub struct Unwired {
    high: bool,
}

impl digital::ErrorType for Unwired {
    type Error = Infallible;
}

impl digital::InputPin for Unwired {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.high)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.high)
    }
}

impl digital::OutputPin for Unwired {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl pwm::ErrorType for Unwired {
    type Error = Infallible;
}

impl pwm::SetDutyCycle for Unwired {
    fn max_duty_cycle(&self) -> u16 {
        u16::MAX
    }

    fn set_duty_cycle(&mut self, _: u16) -> Result<(), Infallible> {
        Ok(())
    }
}

pub struct RamFlash(&'static mut [u8; STORE_BYTES]);

impl RamFlash {
    fn bytes(&mut self, offset: u32, length: usize) -> Result<&mut [u8], NorFlashErrorKind> {
        self.0
            .get_mut(offset as usize..offset as usize + length)
            .ok_or(NorFlashErrorKind::OutOfBounds)
    }
}

impl ErrorType for RamFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for RamFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        self.bytes(offset, bytes.len())
            .map(|stored| bytes.copy_from_slice(stored))
    }

    fn capacity(&self) -> usize {
        STORE_BYTES
    }
}

impl NorFlash for RamFlash {
    const WRITE_SIZE: usize = 1;
    const ERASE_SIZE: usize = 4 * 1024;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), NorFlashErrorKind> {
        self.bytes(from, (to - from) as usize)
            .map(|stored| stored.fill(0xff))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), NorFlashErrorKind> {
        self.bytes(offset, bytes.len()).map(|stored| {
            stored
                .iter_mut()
                .zip(bytes)
                .for_each(|(old, new)| *old &= new)
        })
    }
}
