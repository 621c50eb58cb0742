//! Timed pulses on their way from one interrupt to the other.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicU16, AtomicU32};

use turnmill::Axis;

use crate::levels::Levels;
use crate::limits::PulseLimits;
use crate::signals::Input;
use crate::units::PerAxis;

/// Over four slices at top speed: two wait to be played, and a switch's mark may lie two back.
const LENGTH: usize = 1024;
const NO_INPUT: u8 = u8::MAX;

/// The low half of its time, and as [`Levels`] the motors that step and the directions from its end on.
#[derive(Clone, Copy)]
pub struct Pulse(u32);

impl Pulse {
    #[inline(always)]
    pub fn new(time: u16, levels: u16) -> Self {
        Self(u32::from(time) | u32::from(levels) << 16)
    }

    #[inline(always)]
    pub fn time(self) -> u16 {
        self.0 as u16
    }

    #[inline(always)]
    pub fn levels(self) -> u16 {
        (self.0 >> 16) as u16
    }
}

/// What a [`Drive`](crate::Drive) writes and a [`Player`](crate::Player) plays. It takes no lock,
/// and the player may interrupt the drive anywhere.
#[repr(C)] // The counters come first, where short instructions reach them.
pub struct Tape {
    written: AtomicU16,
    played: AtomicU16,
    /// A pulse's width in the place of its time, with the pins that are inverted.
    style: AtomicU32,
    watched: AtomicU8,
    is_marked: AtomicBool,
    mark: AtomicU16,
    pulses: [AtomicU32; LENGTH],
}

impl Default for Tape {
    fn default() -> Self {
        Self::new()
    }
}

impl Tape {
    /// An empty tape.
    pub const fn new() -> Self {
        Self {
            written: AtomicU16::new(0),
            played: AtomicU16::new(0),
            style: AtomicU32::new(0),
            watched: AtomicU8::new(0),
            is_marked: AtomicBool::new(false),
            mark: AtomicU16::new(0),
            pulses: [const { AtomicU32::new(0) }; LENGTH],
        }
    }

    /// Notes the step at which a probe or a limit switch has changed. Call it from the pin's own
    /// interrupt; without that, the step is noted up to half a millisecond later.
    pub fn mark_edge(&self, input: Input) {
        if self.watched.load(Relaxed) == input as u8 && !self.is_marked.load(Acquire) {
            self.mark.store(self.played.load(Relaxed), Relaxed);
            self.is_marked.store(true, Release);
        }
    }

    pub(crate) fn watch(&self, input: Option<Input>) {
        self.watched
            .store(input.map_or(NO_INPUT, |input| input as u8), SeqCst);
        self.is_marked.store(false, SeqCst);
    }

    pub(crate) fn is_marked(&self) -> bool {
        self.is_marked.load(Acquire)
    }

    pub(crate) fn set_style(&self, limits: &PulseLimits) {
        let style = Pulse::new(limits.width_ticks.into(), limits.inverted.0);
        self.style.store(style.0, Relaxed);
    }

    #[inline(always)]
    pub(super) fn style(&self) -> Pulse {
        Pulse(self.style.load(Relaxed))
    }

    #[inline(always)]
    #[expect(clippy::indexing_slicing, reason = "it is a remainder of the length")]
    fn cell(&self, at: u16) -> &AtomicU32 {
        &self.pulses[usize::from(at) % LENGTH]
    }

    /// Adds pulses, which the player sees all at once.
    #[inline(always)]
    pub(super) fn write(&self, pulses: impl Iterator<Item = Pulse>) {
        let mut at = self.written.load(Relaxed);
        for pulse in pulses {
            self.cell(at).store(pulse.0, Relaxed);
            at = at.wrapping_add(1);
        }
        self.written.store(at, Release);
    }

    #[inline(always)]
    pub(super) fn next(&self) -> Option<Pulse> {
        let at = self.played.load(Relaxed);
        let waiting = self.written.load(Acquire).wrapping_sub(at) as i16;
        (waiting > 0).then(|| Pulse(self.cell(at).load(Relaxed)))
    }

    #[inline(always)]
    pub(super) fn advance(&self) {
        let played = self.played.load(Relaxed);
        self.played.store(played.wrapping_add(1), Release);
    }

    fn steps_between(&self, from: u16, to: u16) -> PerAxis<i64> {
        let mut sums = [0i16; _];
        for count in 0..to.wrapping_sub(from) {
            let pulse = Pulse(self.cell(from.wrapping_add(count)).load(Relaxed));
            let levels = Levels(pulse.levels());
            for (sum, axis) in sums.iter_mut().zip(Axis::ALL) {
                let step = i16::from(levels.step(axis));
                *sum += if levels.direction(axis) { -step } else { step };
            }
        }
        sums.map(i64::from)
    }

    /// The steps that were not yet played at the mark, or else now.
    pub(crate) fn steps_since_mark(&self) -> PerAxis<i64> {
        let from = if self.is_marked() {
            &self.mark
        } else {
            &self.played
        };
        self.steps_between(from.load(Acquire), self.written.load(Relaxed))
    }

    /// Takes back what has not been played, and returns its steps.
    pub(crate) fn cut(&self) -> PerAxis<i64> {
        let end = self.written.load(Relaxed);
        // The player may go on by a pulse before it sees this, and then stops.
        self.written.store(self.played.load(SeqCst), SeqCst);
        let played = self.played.load(SeqCst);
        self.written.store(played, SeqCst);
        self.steps_between(played, end)
    }
}
