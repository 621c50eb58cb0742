//! The path of a tool that rides on a profile without cutting into it.
//!
//! The profile runs along `u` with the material below. Each piece is offset by the tool; where
//! pieces overlap, as in a corner tighter than the tool, only the upper one is kept.

use super::{Contour, Segment, Vec2, vec2};
use crate::error::{Cause, Checked};
use crate::math::EPSILON;

/// Pieces that end this near each other count as joined: programs round their arcs.
const SNAP: f64 = 2e-4;

/// A cutting edge: two corners of `radius` whose centres lie `flat` apart. The path is that of the
/// first centre.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nose {
    pub radius: f64,
    pub flat: f64,
}

pub(crate) struct Envelope<'a> {
    path: &'a mut Contour,
    nose: Nose,
    last: Option<Segment>,
    /// The last piece rose, so the second corner was touching it.
    rising: bool,
    /// The last piece lay wholly under the path.
    hidden: bool,
}

impl<'a> Envelope<'a> {
    pub fn new(path: &'a mut Contour, nose: Nose) -> Self {
        Self {
            path,
            nose,
            last: None,
            rising: false,
            hidden: false,
        }
    }

    /// A profile run in and out along its tangents, so that the nose leaves both ends.
    pub fn run_in_and_out(profile: &[Segment], nose: Nose) -> impl Iterator<Item = Segment> {
        let run_in = profile.first().map(|first| {
            Segment::line(
                first.from - first.heading(first.from) * nose.radius,
                first.from,
            )
        });
        let run_out = profile
            .last()
            .map(|last| Segment::line(last.to, last.to + last.heading(last.to) * nose.radius));
        run_in
            .into_iter()
            .chain(profile.iter().copied())
            .chain(run_out)
    }

    pub fn push(&mut self, segment: &Segment) -> Checked {
        if segment.from.is_at(segment.to) {
            return Ok(());
        }
        let corner = segment.from;
        let radius = self.nose.radius;
        if let Some(last) = self.last.replace(*segment) {
            let arriving = last.heading(last.to);
            let leaving = segment.heading(corner);
            if arriving.cross(leaving) < 0.0 {
                let [from, to] =
                    [arriving, leaving].map(|heading| corner + heading.left() * radius);
                self.split(&Segment::short_arc(from, to, corner))?;
            }
        }
        segment
            .offset(radius)
            .map_or(Ok(()), |piece| self.split(&piece))
    }

    pub fn finish(self) -> Checked {
        Cause::ToolDoesNotFit.unless(!self.hidden && self.path.len() > 0)
    }

    fn split(&mut self, piece: &Segment) -> Checked {
        if piece.from.is_at(piece.to) {
            return Ok(());
        }
        match piece.extreme(piece.sweep.sign().times(-Vec2::V)) {
            Some(at) => [piece.part(0.0, at), piece.part(at, 1.0)]
                .iter()
                .try_for_each(|half| self.place(half)),
            None => self.place(piece),
        }
    }

    fn place(&mut self, piece: &Segment) -> Checked {
        let second_corner = vec2(-self.nose.flat, 0.0);
        let was_rising = core::mem::replace(&mut self.rising, piece.to.v > piece.from.v + EPSILON);
        if self.rising {
            return self.join(&piece.shifted(second_corner));
        }
        if was_rising && self.nose.flat > EPSILON {
            self.join(&Segment::line(piece.from + second_corner, piece.from))?;
        }
        self.join(piece)
    }

    fn join(&mut self, piece: &Segment) -> Checked {
        self.hidden = false;
        if self.path.len() == 0 || self.path.end().is_within(SNAP, piece.from) {
            return self.path.push(piece);
        }
        for index in (0..self.path.len()).rev() {
            let Some(old) = self
                .path
                .get(index)
                .filter(|old| old.to.u > piece.from.u - SNAP)
            else {
                break;
            };
            if let Some(point) = meeting(&old, piece) {
                self.path.truncate(index);
                self.path.push(&old.between(old.from, point))?;
                return self.path.push(&piece.between(point, piece.to));
            }
        }
        self.hidden = true;
        Ok(())
    }
}

fn meeting(old: &Segment, new: &Segment) -> Option<Vec2> {
    // A piece that starts on the path leaves it on a tangent, where a crossing is ill-conditioned.
    if old
        .fraction_within(new.from)
        .is_some_and(|at| old.at(at).is_within(10.0 * EPSILON, new.from))
    {
        return Some(new.from);
    }
    old.crossings(new)?.into_iter().find(|&point| {
        old.fraction_within(point)
            .and(new.fraction_within(point))
            .is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nose_sinks_into_a_narrow_groove_until_it_rests_on_both_edges() {
        let corners = [
            (0.0, 0.0),
            (10.0, 0.0),
            (10.0, -9.0),
            (16.0, -9.0),
            (16.0, 0.0),
            (26.0, 0.0),
        ];
        let mut path = Contour::default();
        let mut envelope = Envelope::new(
            &mut path,
            Nose {
                radius: 5.0,
                flat: 0.0,
            },
        );
        for edge in corners.map(|(u, v)| vec2(u, v)).windows(2) {
            envelope.push(&Segment::line(edge[0], edge[1])).unwrap();
        }
        envelope.finish().unwrap();
        for (u, height) in [(5.0, 5.0), (13.0, 4.0), (20.0, 5.0)] {
            assert!((path.height_at(u).unwrap() - height).abs() < 1e-6);
        }
    }
}
