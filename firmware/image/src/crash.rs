//! After a panic or a hard fault: outputs off, the controller held, and a wait for the watchdog.

use cortex_m_rt::{ExceptionFrame, exception};
use stm32f4xx_hal::pac::USART2;

fn halt() -> ! {
    cortex_m::interrupt::disable();
    crate::chip::force_outputs_off();
    // SAFETY: with interrupts off and no return, nothing else uses the port again.
    let controller = unsafe { USART2::steal() };
    while controller.sr().read().txe().bit_is_clear() {}
    controller.dr().write(|data| data.dr().set(b'!'.into()));
    defmt::error!("crashed; waiting for the watchdog");
    loop {
        core::hint::spin_loop();
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo<'_>) -> ! {
    if cfg!(feature = "audit") {
        core::hint::black_box(info.location());
    }
    halt()
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    halt()
}
