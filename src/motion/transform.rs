//! From work coordinates to the machine's: a frame, a wrap round the C axis, and the offsets.

use super::Plane;
use crate::geometry::{Rigid, Vec2, Vec3, vec2};
use crate::machine::{Axes, Axis, Point};
use crate::units::{Degrees, Radians, Sign};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wrap {
    None,
    /// X and Y are the part's own, on its face; the machine's X and C make them.
    Face,
    /// Y is the arc length on a cylinder of this radius; C makes it, from the angle `zero`.
    Cylinder {
        radius: f64,
        zero: Degrees,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transform {
    pub frame: Option<Rigid>,
    pub wrap: Wrap,
    pub offset: Point,
}

impl Transform {
    pub const IDENTITY: Self = Self {
        frame: None,
        wrap: Wrap::None,
        offset: Point::linear(0.0, 0.0, 0.0),
    };

    /// This transform with `inner` applied first.
    pub fn within(mut self, inner: &Rigid) -> Self {
        if *inner != Rigid::IDENTITY {
            self.frame = Some(self.frame.map_or(*inner, |outer| outer.after(inner)));
        }
        self
    }

    pub fn framed(&self, work: &Point) -> Vec3 {
        self.frame
            .as_ref()
            .map_or(work.xyz(), |frame| frame.apply(work.xyz()))
    }

    /// On a face, C is the one nearest to the machine's present `c`, and stays there at the centre.
    pub fn machine_point(&self, work: &Point, c: f64) -> Point {
        let point = match &self.frame {
            Some(frame) => work.with_xyz(frame.apply(work.xyz())),
            None => *work,
        };
        let point = match self.wrap {
            Wrap::None => point,
            Wrap::Face => {
                let place = vec2(point.x, point.y);
                let c = c - self.offset.c;
                let c = if place.is_at(Vec2::ZERO) {
                    c
                } else {
                    place.angle().nearest(Degrees(c)).0
                };
                Point {
                    x: place.length(),
                    y: 0.0,
                    c,
                    ..point
                }
            }
            Wrap::Cylinder { radius, zero } => Point {
                y: 0.0,
                c: zero.0 + Radians(point.y / radius).to_degrees().0,
                ..point
            },
        };
        self.shifted(point)
    }

    /// Adds the offsets.
    pub fn shifted(&self, mut point: Point) -> Point {
        for &axis in &Axis::ALL {
            // Most offsets are 0, and the test is far cheaper than a sum on a chip without a
            // double-precision unit.
            if self.offset[axis].to_bits() != 0 {
                point[axis] += self.offset[axis];
            }
        }
        point
    }

    pub fn work_point(&self, machine: &Point) -> Point {
        let point = machine.plus(&self.offset, -1.0);
        let point = match self.wrap {
            Wrap::None => point,
            Wrap::Face => Plane::Xy.put(point, Vec2::towards(Degrees(point.c)) * point.x),
            Wrap::Cylinder { radius, zero } => point.with(
                Axis::Y,
                Degrees(point.c - zero.0).to_radians().along(radius),
            ),
        };
        self.frame
            .as_ref()
            .map_or(point, |frame| point.with_xyz(frame.undo(point.xyz())))
    }

    /// The machine plane that `plane` lands in, and whether it faces the same way or the other.
    pub fn machine_plane(&self, plane: Plane) -> Option<(Plane, Sign)> {
        if self.wrap != Wrap::None {
            return None;
        }
        let Some(frame) = &self.frame else {
            return Some((plane, Sign::Plus));
        };
        let normal =
            Point::default().with_xyz(frame.turn(Point::default().with(plane.normal(), 1.0).xyz()));
        let is_flat = |plane: &Plane| plane.project(&normal).is_within(1e-9, Vec2::ZERO);
        Plane::ALL
            .into_iter()
            .find(is_flat)
            .map(|plane| (plane, Sign::of(normal[plane.normal()])))
    }

    /// The machine axes that the work axes `named` stand for.
    pub fn machine_axes(&self, named: Axes) -> Axes {
        let mut axes = named;
        if let Some(frame) = &self.frame {
            let turned = Axis::LINEAR
                .into_iter()
                .zip(frame.axes)
                .filter(|(axis, _)| named.has(*axis));
            axes = turned.fold(named - Axes::LINEAR, |axes, (_, direction)| {
                let direction = Point::default().with_xyz(direction);
                Axis::LINEAR
                    .into_iter()
                    .filter(|axis| direction[*axis].abs() > 1e-9)
                    .fold(axes, Axes::with)
            });
        }
        let without_y = axes - Axes::of(Axis::Y);
        match self.wrap {
            Wrap::Face if axes.has(Axis::X) || axes.has(Axis::Y) => {
                without_y.with(Axis::X).with(Axis::C)
            }
            Wrap::Cylinder { .. } if axes.has(Axis::Y) => without_y.with(Axis::C),
            _ => axes,
        }
    }
}
