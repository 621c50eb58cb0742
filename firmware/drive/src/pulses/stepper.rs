//! Times the steps of a slice.
//!
//! A motor steps when its position passes the middle between two steps. The fastest motor gets
//! exactly that time. Another one is put off by up to two gaps, where its pulse would otherwise come
//! closer than a gap to one of the others'.

use super::tape::{Pulse, Tape};
use crate::levels::Levels;
use crate::limits::PulseLimits;
use crate::units::{AXES, FINE_BITS, Fine, ONE_STEP, PerAxis, SLICE_TICKS, nearest_step};

/// Ticks from the start of the slice, with so many bits of fraction.
type Time = i32;
const TIME_BITS: u32 = 12;
const SLICE: Time = (SLICE_TICKS as Time) << TIME_BITS;
const NEVER: Time = 1 << 29;

/// A motor that has steps to make in this slice.
#[derive(Clone, Copy)]
struct Track {
    next: Time,
    interval: Time,
    /// Its step pin, as [`Levels`].
    bit: u16,
    /// When its first step was due.
    first: Time,
}

#[derive(Clone, Copy)]
struct Shaft {
    /// Where the last slice has ended, and the step that the pulses so far lead to.
    from: Fine,
    step: i64,
}

pub struct Stepper {
    shafts: PerAxis<Shaft>,
    /// As [`Levels`]: the directions, and those of them that the pins are known to have.
    downwards: u16,
    aimed: u16,
    /// When the next pulse may come, and when a motor that has been turned round may step.
    free: Time,
    turned: Time,
}

impl Stepper {
    pub const fn new() -> Self {
        Self {
            shafts: [Shaft { from: 0, step: 0 }; AXES],
            downwards: 0,
            aimed: 0,
            free: 0,
            turned: 0,
        }
    }

    /// The motors stand at these positions, and their direction pins may be anything.
    pub fn rename(&mut self, motors: &PerAxis<Fine>) {
        self.shafts = motors.map(|from| Shaft {
            from,
            step: nearest_step(from),
        });
        self.aimed = 0;
    }

    /// Where the motors are once the tape has been played.
    pub fn steps(&self) -> PerAxis<i64> {
        self.shafts.map(|shaft| shaft.step)
    }

    /// Writes the pulses that take the motors `to` their positions, in the slice from the tick `start`.
    pub fn slice(&mut self, to: &PerAxis<Fine>, start: u32, limits: &PulseLimits, tape: &Tape) {
        let mut tracks = heapless::Vec::<Track, AXES>::new();
        let mut wanted = self.downwards;
        for (axis, (shaft, &to)) in self.shafts.iter_mut().zip(to).enumerate() {
            let from = core::mem::replace(&mut shaft.from, to);
            let sign = (nearest_step(to) - shaft.step).signum() as i32;
            if sign != 0 {
                let bit = Levels::step_bit(axis);
                wanted = wanted & !(bit << 1) | if sign < 0 { bit << 1 } else { 0 };
                let past = (from - (shaft.step << FINE_BITS)) as i32;
                let track = Track::new(bit, sign * past, sign * (to - from) as i32, self.turned);
                tracks.push(track).ok();
            }
        }
        if let [fastest, others @ ..] = &mut *tracks {
            for other in others.iter_mut() {
                if other.interval < fastest.interval {
                    core::mem::swap(other, fastest);
                }
            }
            let gap = Time::from(limits.gap_ticks) << TIME_BITS;
            let earliest = self.turn_round(&mut tracks, wanted, gap);
            self.write(&mut tracks, earliest, start as u16, gap, tape);
        }
        // A step that has been put off past the slice's end is overdue in the next.
        for track in &tracks {
            if let Some(shaft) = self.shafts.get_mut(track.bit.trailing_zeros() as usize / 2) {
                let made = (track.next - track.first)
                    .checked_div(track.interval)
                    .unwrap_or(0);
                shaft.step += i64::from(if wanted & track.bit << 1 == 0 {
                    made
                } else {
                    -made
                });
            }
        }
        self.free = (self.free - SLICE).max(0);
        self.turned = (self.turned - SLICE).max(0);
    }

    /// The directions change at the end of the slice's first pulse, whose time this tells. A motor
    /// that turns round steps two gaps later at the soonest.
    fn turn_round(&mut self, tracks: &mut [Track], wanted: u16, gap: Time) -> Time {
        let earliest = tracks
            .iter()
            .fold(NEVER, |earliest, track| earliest.min(track.next));
        let due = when(earliest, tracks, self.free, gap);
        if due < SLICE {
            let turning = wanted ^ self.downwards | !self.aimed;
            for track in tracks
                .iter_mut()
                .filter(|track| turning & track.bit << 1 != 0)
            {
                self.turned = due + 2 * gap;
                self.aimed |= track.bit << 1;
                track.first = track.first.max(self.turned);
                track.next = track.first;
            }
            self.downwards = wanted;
        }
        earliest
    }

    #[inline(never)]
    fn write(
        &mut self,
        tracks: &mut [Track],
        mut earliest: Time,
        start: u16,
        gap: Time,
        tape: &Tape,
    ) {
        let (mut free, downwards) = (self.free, self.downwards);
        tape.write(core::iter::from_fn(|| {
            let due = when(earliest, tracks, free, gap);
            if due >= SLICE {
                return None;
            }
            let mut levels = downwards;
            earliest = NEVER;
            for track in tracks.iter_mut() {
                if track.next <= due {
                    levels |= track.bit;
                    track.next += track.interval;
                }
                earliest = earliest.min(track.next);
            }
            free = due + gap;
            Some(Pulse::new(
                start.wrapping_add((due >> TIME_BITS) as u16),
                levels,
            ))
        }));
        self.free = free;
    }
}

/// The time of the pulse for a step that is due at `earliest`. The first track's beat goes on past
/// the slice's end, so that no pulse here is in the way of one there.
#[inline(always)]
fn when(earliest: Time, tracks: &[Track], free: Time, gap: Time) -> Time {
    let due = earliest.max(free);
    match tracks {
        [fastest, ..] if fastest.next < due + gap => fastest.next.max(free),
        _ => due,
    }
}

impl Track {
    /// For a motor that starts `past` its step and moves by `run`, both in fine steps and in the
    /// direction of its next step.
    fn new(bit: u16, past: i32, run: i32, soonest: Time) -> Self {
        /// Covers the rounding of an `f32`: a step that came early could be one too many.
        const LATE: Time = 8;
        let per_fine_step = SLICE as f32 / run.max(1) as f32;
        let time = |fine_steps: i32| ((fine_steps as f32 * per_fine_step) as Time).min(NEVER);
        let first = (time(ONE_STEP as i32 / 2 - past).max(0) + LATE).max(soonest);
        Self {
            next: first,
            interval: time(ONE_STEP as i32) + 1,
            bit,
            first,
        }
    }
}
