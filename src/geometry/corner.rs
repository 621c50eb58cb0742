//! Chamfers and radii on corners.

use super::{Segment, Vec2};
use crate::math::{Bounded, EPSILON};
use crate::units::Sign;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Break {
    /// The leg along each edge.
    Chamfer(f64),
    Radius(f64),
}

impl Break {
    pub const NONE: Self = Self::Chamfer(0.0);

    pub fn size(self) -> f64 {
        let (Self::Chamfer(size) | Self::Radius(size)) = self;
        size
    }
}

/// What is left of `before`, the break, and what is left of `after`; none if it does not fit.
pub(crate) fn break_corner(before: &Segment, after: &Segment, kind: Break) -> Option<[Segment; 3]> {
    let corner = before.to;
    let arriving = before.heading(corner);
    let leaving = after.heading(corner);
    let bend = arriving.cross(leaving);
    if kind.size() == 0.0 || (bend.abs() < EPSILON && arriving.dot(leaving) > 0.0) {
        return Some([*before, Segment::line(corner, corner), *after]);
    }
    let (centre, leave, join) = match kind {
        Break::Chamfer(leg) => {
            let leave = 1.0 - leg / before.length();
            let join = leg / after.length();
            (leave > -EPSILON && join < 1.0 + EPSILON).then_some((
                None,
                leave.at_least(0.0),
                join.at_most(1.0),
            ))?
        }
        Break::Radius(radius) => {
            let inwards = Sign::of(bend).times(radius);
            let centre = before
                .offset(inwards)?
                .crossing_near(&after.offset(inwards)?, corner)?;
            (
                Some(centre),
                before.fraction_within(centre)?,
                after.fraction_within(centre)?,
            )
        }
    };
    let before = before.part(0.0, leave);
    let after = after.part(join, 1.0);
    let between = match centre {
        Some(centre) => Segment::short_arc(before.to, after.from, centre),
        None => Segment::line(before.to, after.from),
    };
    Some([before, between, after])
}

/// The path through `corners` with their breaks. It comes from and goes on to edges without end, in
/// the directions `arriving` and `leaving`. The error is the index of the break that does not fit.
pub(crate) fn broken_polyline<const N: usize>(
    arriving: Vec2,
    corners: [(Vec2, Break); N],
    leaving: Vec2,
) -> Result<heapless::Vec<Segment, 8>, usize> {
    const FAR: f64 = 1e4;
    const { assert!(N <= 4) };
    let mut path = heapless::Vec::new();
    let mut edge: Option<Segment> = None;
    for (index, &(corner, kind)) in corners.iter().enumerate() {
        let next = corners
            .get(index.saturating_add(1))
            .map_or(corner + leaving * FAR, |next| next.0);
        if next.is_at(corner) {
            // Two corners in one place: the later one carries the break.
            if kind.size() > 0.0 {
                return Err(index);
            }
            continue;
        }
        let before = edge.unwrap_or(Segment::line(corner - arriving * FAR, corner));
        let [rest, between, after] =
            break_corner(&before, &Segment::line(corner, next), kind).ok_or(index)?;
        if kind.size() > 0.0 && before.from.is_at(before.to) {
            return Err(index);
        }
        for piece in [&rest, &between]
            .into_iter()
            .skip(edge.is_none().into())
            .filter(|piece| !piece.from.is_at(piece.to))
        {
            path.push(*piece).map_err(|_| index)?;
        }
        edge = Some(after);
    }
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vec2;

    fn broken(towards: Vec2, kind: Break) -> Option<Segment> {
        let before = Segment::line(vec2(-10.0, 0.0), Vec2::ZERO);
        break_corner(&before, &Segment::line(Vec2::ZERO, towards), kind)
            .map(|[_, between, _]| between)
    }

    #[test]
    fn a_radius_touches_both_edges() {
        // The path bends by an angle whose half has the tangent 1/2.
        let arc = broken(vec2(6.0, 8.0), Break::Radius(4.0)).unwrap();
        assert!(
            arc.from.is_at(vec2(-2.0, 0.0))
                && arc.to.is_at(vec2(1.2, 1.6))
                && arc.centre.is_at(vec2(-2.0, 4.0))
        );
    }

    #[test]
    fn a_chamfer_has_equal_legs() {
        let chamfer = broken(vec2(6.0, -8.0), Break::Chamfer(5.0)).unwrap();
        assert!(
            !chamfer.is_arc()
                && chamfer.from.is_at(vec2(-5.0, 0.0))
                && chamfer.to.is_at(vec2(3.0, -4.0))
        );
    }

    #[test]
    fn a_break_may_use_a_whole_edge_and_no_more() {
        for kind in [Break::Radius, Break::Chamfer] {
            assert!(broken(vec2(0.0, 3.0), kind(3.0)).is_some());
            assert_eq!(broken(vec2(0.0, 3.0), kind(3.01)), None);
        }
    }
}
