//! Cuts one stroke into the moves that the machine can make, one at a time.

use micromath::F32Ext;

use super::sketch::Sketch;
use super::{Arc, Feed, Move, Pace, Plane, Stroke, Transform, Turn, Wrap};
use crate::geometry::{Vec2, vec2};
use crate::machine::{Axes, Axis, Machine, Point};
use crate::math::{self, Bounded, EPSILON};
use crate::units::{Degrees, Radians};

/// An arc with a shorter chord or radius might round to a full turn or to none, so it goes as a
/// line.
const SMALLEST_ARC: f64 = 0.003;
/// A little over what the interpreter leaves between an arc's two radii, where it can mend them.
const EVEN_RADII: f64 = 0.0011;

#[derive(Clone, Copy, Debug)]
enum Style {
    /// Equal pieces: lines, or arcs in a machine plane.
    Even {
        pieces: u32,
        arcs: Option<(Plane, Turn)>,
    },
    /// A line along a spoke of the face, which may have to turn at the centre.
    Spoke,
    /// Any other path on the face. Each chord is as long as its distance from the centre allows.
    Spiral {
        curvature: f32,
        sketch: Option<Sketch>,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Chords {
    from: Point,
    stroke: Stroke,
    style: Style,
    /// Through space; only a wrap needs it.
    length: f64,
    /// The share of the stroke that has been made.
    done: f64,
    /// From the centre of an arc to the last point reached.
    spoke: Vec2,
    /// The arc's two radii differ by more than every control takes.
    is_uneven: bool,
}

/// A square root that is never too large. micromath's is up to 6 % high, which only a margin may
/// absorb.
fn root_at_most(square: f32) -> f32 {
    F32Ext::sqrt(square) * 0.94
}

impl Chords {
    /// The straight way to the stroke's end, in equal pieces.
    pub fn even(from: Point, stroke: Stroke, pieces: u32) -> Self {
        Self {
            from,
            stroke,
            style: Style::Even { pieces, arcs: None },
            length: 0.0,
            done: 0.0,
            spoke: Vec2::ZERO,
            is_uneven: false,
        }
    }

    /// Makes the moves keep to the stroke's path, in no fewer pieces.
    pub fn follow_path(&mut self, transform: &Transform, machine: &Machine) {
        let Style::Even {
            pieces: least_pieces,
            ..
        } = self.style
        else {
            return;
        };
        let stroke = &mut self.stroke;
        if !stroke.is_arc() && transform.wrap == Wrap::None {
            return;
        }
        let path = stroke.segment(stroke.plane, &self.from);
        let (radius, length) = if path.is_arc() {
            let radius = path.radius();
            (radius, path.sweep.abs().along(radius))
        } else {
            (f64::INFINITY, path.length())
        };
        if path.is_arc() && (radius < SMALLEST_ARC / 4.0 || length < SMALLEST_ARC) {
            stroke.sweep = Radians::ZERO;
        }
        self.spoke = path.from - path.centre;
        if transform.wrap != Wrap::None {
            let normal = stroke.plane.normal();
            self.length = vec2(length, stroke.to[normal] - self.from[normal]).length();
        }
        let on_face = transform.frame.is_none() && stroke.plane == Plane::Xy;
        self.style = match (transform.wrap, transform.machine_plane(stroke.plane)) {
            (Wrap::Face, _)
                if on_face
                    && !stroke.is_arc()
                    && path.from.cross(path.to).abs() <= 1e-9 * length =>
            {
                Style::Spoke
            }
            (Wrap::Face, _) if on_face && stroke.is_arc() && path.centre.is_at(Vec2::ZERO) => {
                Style::Even {
                    pieces: math::steps(stroke.sweep.abs().0, Radians::QUARTER_TURN.0),
                    arcs: None,
                }
            }
            (Wrap::Face, _) => Style::Spiral {
                curvature: if stroke.is_arc() {
                    1.0 / radius as f32
                } else {
                    0.0
                },
                sketch: Sketch::of(&path, length as f32, machine.path_tolerance as f32)
                    .filter(|_| on_face),
            },
            _ if !stroke.is_arc() => self.style,
            (_, Some((plane, facing))) if radius >= SMALLEST_ARC => {
                let turn = Turn::of_sense(facing.times(stroke.sweep.sign()));
                let mut pieces = least_pieces;
                // Half a turn can be given a centre that suits both its ends; a full one cannot.
                if stroke.sweep.abs() > Radians::HALF_TURN {
                    pieces = pieces.max(math::steps(stroke.sweep.abs().0, Radians::TURN.0));
                    let short_of_closing =
                        (Radians::TURN + -stroke.sweep.abs() / f64::from(pieces)).along(radius);
                    let nearly_closed =
                        short_of_closing > EPSILON && short_of_closing < 2.0 * SMALLEST_ARC;
                    self.is_uneven = ((path.to - path.centre).length() - radius).abs() > EVEN_RADII;
                    if nearly_closed || self.is_uneven {
                        pieces = pieces.saturating_mul(2);
                    }
                }
                Style::Even {
                    pieces,
                    arcs: Some((plane, turn)),
                }
            }
            _ => {
                let chord = root_at_most((7.0 * machine.path_tolerance * radius) as f32);
                Style::Even {
                    pieces: math::steps(length, chord.into()).max(least_pieces),
                    arcs: None,
                }
            }
        };
    }

    fn is_single(&self) -> bool {
        matches!(self.style, Style::Even { pieces: 1, .. })
    }

    pub fn is_done(&self) -> bool {
        self.done.to_bits() == 1f64.to_bits()
    }

    /// For a rehearsal: skips to the last move of a path on the face, if none before it can be
    /// refused. Returns an estimate of the moves skipped.
    pub fn skip_safe_moves(&mut self, transform: &Transform, machine: &Machine) -> u32 {
        let Style::Spiral { curvature, .. } = self.style else {
            return 0;
        };
        let end = transform.framed(&self.stroke.to);
        let radius = end.x.abs() + end.y.abs();
        // No point of the path lies further from its end than its length.
        let offset = &transform.offset;
        let reach = self.length;
        let bounds = [
            (Axis::X, offset.x + (radius * 0.7 - reach).at_least(0.0)),
            (Axis::X, offset.x + radius + reach),
            (Axis::Z, offset.z + end.z - reach),
            (Axis::Z, offset.z + end.z + reach),
        ];
        let may_leave_travel = !bounds
            .iter()
            .all(|&(axis, bound)| machine.reaches(axis, bound));
        if may_leave_travel {
            return 0;
        }
        self.style = Style::Even {
            pieces: 1,
            arcs: None,
        };
        let extent = (reach as f32).min(2.0 / curvature);
        let chord = spiral_chord((radius as f32).max(extent) * 0.5, curvature, machine);
        (reach as f32 / chord) as u32
    }

    /// The next move from the machine point `at`; its axes are left to the caller.
    pub fn next(&mut self, at: &Point, transform: &Transform, machine: &Machine) -> Move {
        let radius = || at.x - transform.offset.x;
        let reached = match self.style {
            Style::Even { pieces: 1, .. } => 1.0,
            Style::Even { pieces, .. } => {
                math::round(self.done * f64::from(pieces) + 1.0) / f64::from(pieces)
            }
            Style::Spoke => {
                let from = Plane::Xy.project(&self.from);
                let to = Plane::Xy.project(&self.stroke.to);
                let crosses =
                    math::is_zero(self.done) && from.dot(to) < 0.0 && !from.is_at(Vec2::ZERO);
                if crosses {
                    from.length() / (to - from).length()
                } else {
                    1.0
                }
            }
            Style::Spiral { curvature, sketch } => {
                let most = spiral_chord(radius() as f32, curvature, machine) / self.length as f32;
                let rest = (1.0 - self.done) as f32;
                // Two equal chords at the end, and never a sliver.
                let share = most.min(rest * 0.5);
                match sketch {
                    _ if rest <= most => 1.0,
                    Some(sketch) => {
                        return self.next_sketched(&sketch, share, at, transform, machine);
                    }
                    None => self.done + f64::from(share),
                }
            }
        };
        let share = reached - self.done;
        let (work, spoke) = self.point(reached, share);
        let to = transform.machine_point(&work, at.c);
        if matches!(self.style, Style::Spoke)
            && radius() < machine.path_tolerance / 4.0
            && (to.c - at.c).abs() > 1e-4
        {
            let to = at.with(Axis::C, to.c);
            let pace = self.pace(0.0, at, &to, transform, machine);
            return Move::line(to, self.stroke.named, pace);
        }
        self.done = reached.at_most(1.0);
        self.spoke = spoke;
        let arc = match self.style {
            Style::Even {
                arcs: Some((plane, turn)),
                ..
            } => {
                let mut centre = plane.project(
                    &transform
                        .machine_point(&self.stroke.plane.put(work, self.stroke.centre), at.c),
                );
                if self.is_uneven && self.is_done() {
                    centre = centre.equally_far(plane.project(at), plane.project(&to));
                }
                Some(Arc {
                    plane,
                    centre: [centre.u, centre.v],
                    turn,
                })
            }
            _ => None,
        };
        // A full turn must end exactly where it starts.
        let closed = arc
            .map(|arc| arc.plane)
            .filter(|plane| plane.project(&to).is_within(1e-5, plane.project(at)));
        let to = closed.map_or(to, |plane| plane.put(to, plane.project(at)));
        let pace = self.pace(share, at, &to, transform, machine);
        Move {
            arc,
            ..Move::line(to, self.stroke.named, pace)
        }
    }

    /// The next move of a spiral, which is not its last.
    fn next_sketched(
        &mut self,
        sketch: &Sketch,
        share: f32,
        at: &Point,
        transform: &Transform,
        machine: &Machine,
    ) -> Move {
        self.done += f64::from(share);
        let (radius, angle) = sketch.polar(self.done as f32);
        let mut to = self.on_line(const { Axes::of(Axis::Z).with(Axis::B) }, self.done);
        let c = Degrees(at.c - transform.offset.c);
        // At the centre any angle will do.
        let is_at_centre = radius < machine.path_tolerance as f32 / 100.0;
        let c = if is_at_centre {
            c
        } else {
            Degrees(angle.into()).nearest(c)
        };
        (to.x, to.y, to.c) = (radius.into(), 0.0, c.0);
        let to = transform.shifted(to);
        let pace = self.pace(share.into(), at, &to, transform, machine);
        Move::line(to, self.stroke.named, pace)
    }

    /// The stroke's end, with `axes` only so far along their way.
    fn on_line(&self, axes: Axes, reached: f64) -> Point {
        let mut point = self.stroke.to;
        for axis in axes.iter() {
            if point[axis].to_bits() != self.from[axis].to_bits() {
                point[axis] = self.from[axis] + (point[axis] - self.from[axis]) * reached;
            }
        }
        point
    }

    fn point(&self, reached: f64, share: f64) -> (Point, Vec2) {
        if reached >= 1.0 {
            return (self.stroke.to, self.spoke);
        }
        if !self.stroke.is_arc() {
            return (self.on_line(Axes::ALL, reached), self.spoke);
        }
        let point = self.on_line(Axes::ALL - self.stroke.plane.span(), reached);
        let spoke = self.spoke.rotated(self.stroke.sweep * share);
        (
            self.stroke.plane.put(point, self.stroke.centre + spoke),
            spoke,
        )
    }

    /// Under a wrap the feed over the part becomes a time, which C's top speed may lengthen.
    fn pace(
        &self,
        share: f64,
        at: &Point,
        to: &Point,
        transform: &Transform,
        machine: &Machine,
    ) -> Pace {
        let rate = match self.stroke.pace {
            Pace::Feed(Feed::InverseTime(rate)) if !self.is_single() => rate / share,
            Pace::Feed(Feed::PerMinute(rate)) if transform.wrap != Wrap::None => {
                rate / (self.length * share)
            }
            pace => return pace,
        };
        let rate = rate.at_most(1e7);
        let turned = (to.c - at.c).abs();
        Pace::Feed(Feed::InverseTime(if turned * rate > machine.rotary_rate {
            machine.rotary_rate / turned
        } else {
            rate
        }))
    }
}

/// The longest chord from `radius` whose spiral, X and C moving evenly, stays within the path
/// tolerance. Such a spiral bends by at most 1.09/r, and the chord comes at most a quarter nearer
/// the centre.
fn spiral_chord(radius: f32, curvature: f32, machine: &Machine) -> f32 {
    let tolerance = machine.path_tolerance as f32;
    let chord = root_at_most(7.0 * tolerance / (1.5 / radius.abs() + curvature));
    chord.min(radius.abs() / 4.0).max(tolerance / 4.0)
}
