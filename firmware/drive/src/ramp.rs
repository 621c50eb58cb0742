//! Speeds along one stretch of a path.
//!
//! A bend takes its share of the motors' acceleration, and the rest is left for changing speed. So
//! no motor is ever asked for more than it has, in an arc or in a corner either.

use crate::math::sqrt;

/// The most that a bend may take, so that some is always left for braking.
pub const MOST_FOR_BENDS: f32 = 0.9;
/// Plans leave this much of the acceleration, which makes up for rounding while braking.
const PLANNED: f32 = 0.996;

/// What the motors allow on a stretch.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// Along the path, where it is straight or slow.
    pub acceleration: f32,
    /// Times the square of the speed, this is the share that the bend takes.
    pub bend: f32,
    /// The square of the top speed.
    pub top: f32,
}

/// What has become of a stretch in a given time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ramp {
    Short { distance: f32, speed: f32 },
    Arrived { seconds: f32, speed: f32 },
}

impl Bounds {
    pub fn new(acceleration: f32, bend: f32, top: f32) -> Self {
        Self {
            acceleration,
            bend,
            top: top.min(MOST_FOR_BENDS / bend),
        }
    }

    /// The square of the speed from which `exit`, a square too, can be reached over a `distance`.
    pub fn entry(&self, exit: f32, distance: f32) -> f32 {
        let gain = 2.0 * PLANNED * self.acceleration * distance;
        ((exit.min(self.top) + gain) / (1.0 + gain * self.bend)).min(self.top)
    }

    /// Goes on from `speed` for some `seconds`, as near the `target` speed as it can while it ends
    /// the `distance` at no more than `exit`, a square.
    pub fn run(&self, speed: f32, target: f32, exit: f32, distance: f32, seconds: f32) -> Ramp {
        let now = speed * speed;
        let cruise = (target * target).min(self.top);
        let reachable = speed + self.acceleration * seconds;
        let fastest = cruise
            .min(reachable * reachable)
            .min(self.entry(exit, distance));
        let most = self.acceleration * (1.0 - self.bend * fastest.max(now).min(self.top));
        let exit = exit.min(cruise);
        let needed = (now - exit) / (2.0 * distance);
        let rate = (PLANNED * most).max(needed).min(most);

        let gain = 2.0 * rate * distance;
        let exit = exit.min(now + gain).max(now - gain);
        let peak = cruise.min(0.5 * (now + exit + gain)).max(exit);
        let ramps = ((peak - now).abs() + peak - exit) / (2.0 * rate);
        let level = (distance - ramps).max(0.0);
        let (peak, exit) = (sqrt(peak), sqrt(exit));
        let phases = [
            ((peak - speed).abs() / rate, peak),
            (if level > 0.0 { level / peak } else { 0.0 }, peak),
            ((peak - exit) / rate, exit),
        ];

        let (mut gone, mut speed, mut left) = (0.0, speed, seconds);
        for (lasts, end) in phases {
            if lasts > left {
                let end = speed + (end - speed) * (left / lasts);
                return Ramp::Short {
                    distance: gone + 0.5 * (speed + end) * left,
                    speed: end,
                };
            }
            gone += 0.5 * (speed + end) * lasts;
            speed = end;
            left -= lasts;
        }
        Ramp::Arrived {
            seconds: seconds - left,
            speed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_takes_a_trapezoids_or_a_triangles_time() {
        let bounds = Bounds::new(500.0 / PLANNED, 0.0, 100.0 * 100.0);
        for (distance, time) in [(60.0, 0.8), (5.0, 0.2)] {
            let Ramp::Arrived { seconds, speed } = bounds.run(0.0, 1e3, 0.0, distance, 9.0) else {
                panic!("it has not arrived");
            };
            assert!((seconds - time).abs() < 1e-5 && speed == 0.0);
        }
    }

    #[test]
    fn a_hold_stops_short_and_stays() {
        let bounds = Bounds::new(500.0 / PLANNED, 0.0, 1e4);
        let Ramp::Short { distance, speed } = bounds.run(50.0, 0.0, 0.0, 60.0, 9.0) else {
            panic!("it has gone on");
        };
        assert!((distance - 2.5).abs() < 1e-5 && speed == 0.0);
    }
}
