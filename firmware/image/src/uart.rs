//! The two serial ports, buffered by their interrupts.

use core::cell::RefCell;

use cortex_m::peripheral::NVIC;
use critical_section::Mutex;
use embedded_io::{ErrorKind, ErrorType, Read, ReadReady, Write};
use heapless::Deque;
use stm32f4xx_hal::gpio::gpioa::{PA2, PA3, PA9, PA10};
use stm32f4xx_hal::pac::{Interrupt, USART1, USART2, interrupt};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::rcc::Rcc;
use stm32f4xx_hal::serial::{Config, Serial};

const BAUD: u32 = 115_200;

struct Buffers {
    /// None where bytes were lost or damaged.
    received: Deque<Option<u8>, 256>,
    to_send: Deque<u8, 1024>,
}

static BUFFERS: [Mutex<RefCell<Buffers>>; 2] = [const {
    Mutex::new(RefCell::new(Buffers {
        received: Deque::new(),
        to_send: Deque::new(),
    }))
}; 2];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Uart {
    Sender,
    Controller,
}

/// 8N1: the sender on USART1 (TX PA9, RX PA10) and the controller on USART2 (TX PA2, RX PA3).
pub fn open(
    ports: (USART1, USART2),
    sender: (PA9, PA10),
    controller: (PA2, PA3),
    rcc: &mut Rcc,
) -> Option<[Uart; 2]> {
    let config = Config::default().baudrate(BAUD.bps());
    // The pull-ups keep an unconnected port quiet.
    let _: Serial<USART1> = Serial::new(
        ports.0,
        (
            sender.0,
            sender.1.into_alternate::<7>().internal_pull_up(true),
        ),
        config,
        rcc,
    )
    .ok()?;
    let _: Serial<USART2> = Serial::new(
        ports.1,
        (
            controller.0,
            controller.1.into_alternate::<7>().internal_pull_up(true),
        ),
        config,
        rcc,
    )
    .ok()?;
    // SAFETY: the handlers touch only what a critical section guards.
    unsafe {
        NVIC::unmask(Interrupt::USART1);
        NVIC::unmask(Interrupt::USART2);
    }
    Some([Uart::Sender, Uart::Controller].map(|uart| uart.with(|_| uart)))
}

impl Uart {
    /// Acts on the buffers, then moves what it can between them and the port.
    fn with<T>(self, act: impl FnOnce(&mut Buffers) -> T) -> T {
        critical_section::with(|guard| {
            let mut buffers = BUFFERS[self as usize].borrow_ref_mut(guard);
            let result = act(&mut buffers);
            self.exchange(&mut buffers);
            result
        })
    }

    fn exchange(self, buffers: &mut Buffers) {
        // SAFETY: `open` has consumed both ports, and this runs only in a critical section.
        let port = unsafe {
            &*if self == Self::Sender {
                USART1::ptr()
            } else {
                USART2::ptr()
            }
        };
        let has_room =
            |buffers: &Buffers| buffers.received.len() + 2 <= buffers.received.capacity();
        let status = port.sr().read();
        if (status.rxne().bit() || status.ore().bit()) && has_room(buffers) {
            let byte = port.dr().read().bits() as u8;
            buffers
                .received
                .push_back((!status.fe().bit() && !status.nf().bit()).then_some(byte))
                .ok();
            if status.ore().bit() {
                buffers.received.push_back(None).ok();
            }
        }
        while port.sr().read().txe().bit()
            && let Some(byte) = buffers.to_send.pop_front()
        {
            port.dr().write(|data| data.dr().set(byte.into()));
        }
        // With no room the byte waits in the port, whose overrun flag then tells of any loss.
        let listen = has_room(buffers);
        let talk = !buffers.to_send.is_empty();
        let control = port.cr1().read();
        if (control.rxneie().bit(), control.txeie().bit()) != (listen, talk) {
            port.cr1()
                .modify(|_, control| control.rxneie().bit(listen).txeie().bit(talk));
        }
    }
}

impl ErrorType for Uart {
    type Error = ErrorKind;
}

impl ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, ErrorKind> {
        Ok(critical_section::with(|guard| {
            !BUFFERS[*self as usize]
                .borrow_ref(guard)
                .received
                .is_empty()
        }))
    }
}

impl Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        let Some(first) = buffer.first_mut() else {
            return Ok(0);
        };
        loop {
            if let Some(byte) = self.with(|buffers| buffers.received.pop_front()) {
                *first = byte.ok_or(ErrorKind::InvalidData)?;
                return Ok(1);
            }
        }
    }
}

impl Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        loop {
            // A few at a time, so that interrupts are never off for as long as a byte takes to
            // arrive.
            let taken = self.with(|buffers| {
                bytes
                    .iter()
                    .take(32)
                    .take_while(|byte| buffers.to_send.push_back(**byte).is_ok())
                    .count()
            });
            if taken > 0 || bytes.is_empty() {
                return Ok(taken);
            }
        }
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        while !self.with(|buffers| buffers.to_send.is_empty()) {}
        Ok(())
    }
}

#[interrupt]
fn USART1() {
    Uart::Sender.with(|_| ());
}

#[interrupt]
fn USART2() {
    Uart::Controller.with(|_| ());
}
