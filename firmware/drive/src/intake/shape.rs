//! The geometry of a move, and what the motors allow on it.

use core::f32::consts::TAU;

use micromath::F32;
use turnmill::{Arc, Point};

use crate::leg::Circle;
use crate::limits::AxisLimits;
use crate::math::{norm, sine_and_versine, sqrt};
use crate::ramp::Bounds;
use crate::units::{Fine, PerAxis, joined, of, of_mut};

/// In mm and degrees.
pub struct Shape {
    /// The derivative over the whole move, at its start and at its end, and the most along it.
    pub start: PerAxis<f32>,
    pub end: PerAxis<f32>,
    pub reach: PerAxis<f32>,
    /// The length over all axes, and over X, Y and Z.
    pub length: f32,
    pub linear: f32,
    pub radius: f32,
    /// The second derivative over the whole move, as a share of the motors' acceleration.
    bend: f32,
}

/// The angle of a vector, from micromath's guess and one correction.
fn angle_of(u: f32, v: f32) -> f32 {
    let guess = F32(v).atan2(F32(u)).0;
    let (sine, versine) = sine_and_versine(guess);
    let cosine = 1.0 - versine;
    guess + (v * cosine - u * sine) / (u * cosine + v * sine)
}

pub fn circle_of(arc: &Arc, from: &Point, to: &Point) -> Option<Circle> {
    let [u, v, _] = arc.plane.axes();
    let [centre_u, centre_v] = arc.centre;
    let spoke = [(to[u] - centre_u) as f32, (to[v] - centre_v) as f32];
    // By the chord, as the two spokes of a flat arc differ in their last bits only.
    let chord = [(to[u] - from[u]) as f32, (to[v] - from[v]) as f32];
    let ([su, sv], [cu, cv]) = (spoke, chord);
    let sign = arc.turn.sign() as f32;
    let angle = sign * angle_of(su * (su - cu) + sv * (sv - cv), su * cv - sv * cu);
    let sweep = match angle {
        _ if chord == [0.0; 2] => TAU,
        ..0.0 => angle + TAU,
        _ => angle,
    };
    sweep.is_finite().then_some(Circle {
        axes: [u, v],
        spoke,
        sweep: sign * sweep,
    })
}

/// For a straight move that takes each axis at most so far for a unit of its length.
pub fn bounds_for(reach: &PerAxis<f32>, axes: &PerAxis<AxisLimits>) -> Bounds {
    let moving = reach.iter().zip(axes).filter(|(reach, _)| **reach != 0.0);
    let (speed, acceleration) = moving.fold((1e9_f32, 1e9_f32), |least, (reach, axis)| {
        (
            least.0.min(axis.speed / reach.abs()),
            least.1.min(axis.acceleration / reach.abs()),
        )
    });
    Bounds::new(acceleration, 0.0, speed * speed)
}

impl Shape {
    pub fn new(
        straight: &PerAxis<Fine>,
        circle: Option<&Circle>,
        axes: &PerAxis<AxisLimits>,
    ) -> Self {
        let run = joined(straight, axes, |run, axis| match run {
            0 => 0.0,
            _ => run as f32 / axis.scale,
        });
        let [x, y, z, ..] = run;
        let mut shape = Self {
            start: run,
            end: run,
            reach: run.map(f32::abs),
            length: norm(&run),
            linear: norm(&[x, y, z, 0.0, 0.0]),
            radius: f32::INFINITY,
            bend: 0.0,
        };
        if let Some(circle) = circle {
            shape.add(circle, axes);
        }
        shape
    }

    fn add(&mut self, circle: &Circle, axes: &PerAxis<AxisLimits>) {
        let ([u, v], [back_u, back_v]) = (circle.spoke, circle.back(1.0));
        self.radius = sqrt(u * u + v * v);
        let round = self.radius * circle.sweep.abs();
        let tangents = [(-v - back_v, -v), (u + back_u, u)];
        for (axis, (start, end)) in circle.axes.into_iter().zip(tangents) {
            *of_mut(&mut self.start, axis) += start * circle.sweep;
            *of_mut(&mut self.end, axis) += end * circle.sweep;
            *of_mut(&mut self.reach, axis) += round;
            self.bend = self
                .bend
                .max(round * circle.sweep.abs() / of(axes, axis).acceleration);
        }
        self.length = sqrt(self.length * self.length + round * round);
        self.linear = sqrt(self.linear * self.linear + round * round);
    }

    /// For a leg whose `length` is its own, or so many turns.
    pub fn bounds(&self, length: f32, axes: &PerAxis<AxisLimits>) -> Bounds {
        let straight = bounds_for(&self.reach.map(|reach| reach / length), axes);
        Bounds::new(
            straight.acceleration,
            self.bend / (length * length),
            straight.top,
        )
    }
}
