//! The points within a path on the face, in single precision, which a Cortex-M4F has in hardware.
//! Each is worked out from the stroke itself, so no error adds up, and the stroke's end is exact.

use core::f32::consts::{FRAC_PI_2, PI};

use micromath::F32Ext;

use crate::geometry::{Segment, Vec2};

/// A point is off by less than 0.6 millionths of the path's extent. Up to so many tolerances, that
/// is within the eighth of a tolerance which the chords leave spare.
const MOST_TOLERANCES: f32 = 1e5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sketch {
    /// A line's start, or an arc's centre.
    anchor: [f32; 2],
    /// From there to the line's end, or the arc's start.
    arm: [f32; 2],
    sweep: f32,
}

impl Sketch {
    /// None for a path too large for its tolerance.
    pub fn of(path: &Segment, length: f32, tolerance: f32) -> Option<Self> {
        let (anchor, end) = if path.is_arc() {
            (path.centre, path.from)
        } else {
            (path.from, path.to)
        };
        let single = |vector: Vec2| [vector.u as f32, vector.v as f32];
        let (anchor, arm) = (single(anchor), single(end - anchor));
        let extent = (hypot(anchor) + hypot(arm)).max(length);
        (extent < MOST_TOLERANCES * tolerance).then_some(Self {
            anchor,
            arm,
            sweep: path.sweep.0 as f32,
        })
    }

    /// The distance from the face's centre and the angle in degrees, at this share of the way.
    pub fn polar(&self, share: f32) -> (f32, f32) {
        let [u, v] = self.arm;
        let (sin, cos) = if self.sweep == 0.0 {
            (0.0, share)
        } else {
            sin_cos(self.sweep * share)
        };
        let point = [
            self.anchor[0] + (u * cos - v * sin),
            self.anchor[1] + (v * cos + u * sin),
        ];
        (hypot(point), angle(point).to_degrees())
    }
}

/// Newton's steps make micromath's estimate exact.
fn hypot([u, v]: [f32; 2]) -> f32 {
    let square = u * u + v * v;
    (0..3).fold(F32Ext::sqrt(square), |root, _| (root + square / root) * 0.5)
}

/// By Taylor's series about the nearest quarter turn.
fn sin_cos(radians: f32) -> (f32, f32) {
    let quarters = (radians / FRAC_PI_2 + 0.5f32.copysign(radians)) as i32;
    let rest = radians - quarters as f32 * FRAC_PI_2;
    let series = |divisors: [f32; 4]| {
        divisors
            .iter()
            .fold(1.0, |sum, divisor| 1.0 - rest * rest / divisor * sum)
    };
    let (sin, cos) = (
        rest * series([72.0, 42.0, 20.0, 6.0]),
        series([56.0, 30.0, 12.0, 2.0]),
    );
    let (sin, cos) = if quarters & 1 == 0 {
        (sin, cos)
    } else {
        (cos, -sin)
    };
    if quarters & 2 == 0 {
        (sin, cos)
    } else {
        (-sin, -cos)
    }
}

/// By the series of the arc tangent about the nearest eighth of a turn.
fn angle([u, v]: [f32; 2]) -> f32 {
    const TAN_OF_A_SIXTEENTH: f32 = 0.414_213_57;
    let (across, up) = (u.abs(), v.abs());
    let (near, slope) = if up <= across * TAN_OF_A_SIXTEENTH {
        (0.0, up / across)
    } else if across <= up * TAN_OF_A_SIXTEENTH {
        (FRAC_PI_2, -across / up)
    } else {
        (FRAC_PI_2 / 2.0, (up - across) / (up + across))
    };
    let terms = [15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0];
    let angle = near
        + slope
            * terms
                .iter()
                .fold(0.0, |sum, power| 1.0 / power - slope * slope * sum);
    if u < 0.0 { PI - angle } else { angle }.copysign(v)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vec2;
    use crate::units::{Degrees, Radians};

    #[test]
    fn its_points_lie_within_a_sixteenth_of_the_tolerance() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut checked = 0;
        for round in 0..40_000 {
            let mut any = |size: f64| (random.f64() * 2.0 - 1.0) * size;
            let size = any(90.0);
            let (from, other) = (vec2(any(size), any(size)), vec2(any(size), any(size)));
            let path = match round % 2 {
                0 => Segment::line(from, other),
                _ => Segment::turning(from, other, Radians(any(20.0))),
            };
            let Some(sketch) = Sketch::of(&path, path.length() as f32, 0.001) else {
                continue;
            };
            let share = random.f32();
            let (radius, angle) = sketch.polar(share);
            let point = Vec2::towards(Degrees(angle.into())) * radius.into();
            assert!(
                (point - path.at(share.into())).length() < 0.001 / 16.0,
                "{path:?} {share}"
            );
            checked += 1;
        }
        assert!(checked > 15_000, "{checked}");
    }
}
