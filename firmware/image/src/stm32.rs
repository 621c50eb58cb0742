//! The real chips. `docs/board.md` has the pin-out.

use embedded_storage::nor_flash::{ErrorType, NorFlash, ReadNorFlash};
use stm32f4xx_hal::flash::{self, FlashExt, LockedFlash};
use stm32f4xx_hal::gpio::{AnyPin, Input, Output};
use stm32f4xx_hal::pac::{self, GPIOA, GPIOB, TIM3};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::rcc::Config;
use stm32f4xx_hal::timer::PwmChannel;
use stm32f4xx_hal::watchdog::IndependentWatchdog;
use turnmill_board::{Board, Chip, Pins};

use crate::{clock, uart};

/// The crystal and the core, in MHz.
const CLOCKS: (u32, u32) = if cfg!(feature = "f411") {
    (25, 100)
} else {
    (8, 168)
};
/// Long, because erasing a sector stops the chip for up to 4 s, and the store then moves its items
/// into it. A crash does not wait for it to make the machine safe.
const WATCHDOG_MS: u32 = 16_000;
/// The store's start and the size of each of its two pages. On the F411 these are sectors 1 to 3
/// and most of sector 4, as the code needs all three large ones; on the F405, sectors 8 and 9.
const STORE_START: u32 = if cfg!(feature = "f411") { 16 } else { 512 } * 1024;
const PAGE_BYTES: usize = if cfg!(feature = "f411") { 48 } else { 128 } * 1024;

pub struct Stm32 {
    watchdog: IndependentWatchdog,
    crashed: bool,
}

impl Chip for Stm32 {
    type Serial = uart::Uart;
    type Flash = StoreFlash;
    type Input = AnyPin<Input>;
    type Output = AnyPin<Output>;
    type Pwm = PwmChannel<TIM3, 0>;

    fn now(&self) -> u32 {
        clock::now()
    }

    fn feed_watchdog(&mut self) {
        self.watchdog.feed();
    }

    fn crashed(&self) -> bool {
        self.crashed
    }
}

pub fn start() -> Option<(Board<Stm32>, StoreFlash)> {
    let core = cortex_m::Peripherals::take()?;
    let device = pac::Peripherals::take()?;
    let crashed = device.RCC.csr().read().wdgrstf().bit();
    device.RCC.csr().modify(|_, flags| flags.rmvf().set_bit());
    let mut watchdog = IndependentWatchdog::new(device.IWDG);
    watchdog.start(WATCHDOG_MS.millis());
    let mut rcc = device
        .RCC
        .freeze(Config::hse(CLOCKS.0.MHz()).sysclk(CLOCKS.1.MHz()));
    clock::start(core.SYST, rcc.clocks.sysclk().raw());
    let a = device.GPIOA.split(&mut rcc);
    let b = device.GPIOB.split(&mut rcc);
    let [sender, controller] = uart::open(
        (device.USART1, device.USART2),
        (a.pa9, a.pa10),
        (a.pa2, a.pa3),
        &mut rcc,
    )?;
    let (_, (channel, ..)) = device.TIM3.pwm_hz(5.kHz(), &mut rcc);
    let mut live_speed = channel.with(a.pa6);
    live_speed.enable();
    macro_rules! pins {
        ($mode:ident: $($pin:expr),*) => { [$($pin.$mode().erase()),*] };
    }
    let [start, hold, emergency_stop, inputs @ ..] =
        pins!(into_pull_up_input: a.pa1, a.pa4, a.pa5, a.pa7, a.pa8, b.pb0, b.pb1);
    let outputs = pins!(into_push_pull_output: b.pb5, b.pb6, b.pb7, b.pb8, b.pb9, b.pb10, b.pb3, b.pb12, b.pb13, b.pb14, b.pb15);
    let pins = Pins {
        outputs,
        live_speed,
        start,
        hold,
        emergency_stop,
        inputs,
    };
    Some((
        Board {
            chip: Stm32 { watchdog, crashed },
            sender,
            controller,
            pins,
        },
        StoreFlash(LockedFlash::new(device.FLASH)),
    ))
}

pub fn force_outputs_off() {
    // SAFETY: this runs with interrupts off, after the pins' owner has stopped for good.
    let (a, b) = unsafe { (GPIOA::steal(), GPIOB::steal()) };
    // SAFETY: the upper half of this register sets pins low.
    b.bsrr().write(|pins| unsafe { pins.bits(0xffff_0000) });
    a.bsrr().write(|pins| pins.br6().set_bit());
    a.moder().modify(|_, modes| modes.moder6().output());
}

pub struct StoreFlash(LockedFlash);

impl ErrorType for StoreFlash {
    type Error = flash::Error;
}

impl ReadNorFlash for StoreFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), flash::Error> {
        ReadNorFlash::read(&mut self.0, STORE_START + offset, bytes)
    }

    fn capacity(&self) -> usize {
        2 * PAGE_BYTES
    }
}

impl NorFlash for StoreFlash {
    const WRITE_SIZE: usize = 1;
    const ERASE_SIZE: usize = PAGE_BYTES;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), flash::Error> {
        NorFlash::erase(&mut self.0.unlocked(), STORE_START + from, STORE_START + to)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), flash::Error> {
        self.0.unlocked().write(STORE_START + offset, bytes)
    }
}
