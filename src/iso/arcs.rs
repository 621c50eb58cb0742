//! The centre and sweep of G2 and G3.

use super::line::{AxisWord, Distance, Line};
use crate::error::{Cause, Checked, Subject};
use crate::geometry::{Segment, Vec2, vec2};
use crate::machine::Axis;
use crate::math::{self, Bounded};
use crate::motion::{Plane, Turn, Wrap};
use crate::syntax::{Address, Dialect, Style};
use crate::units::{Radians, Sign};

/// Two radii this close need no mending: every control takes them.
const CLOSE_ENOUGH: f64 = 0.001;

/// The arc between two points of the working plane that the block's words describe.
pub(super) fn read(
    line: &mut Line<'_>,
    wrap: Wrap,
    from: Vec2,
    to: Vec2,
    turn: Turn,
) -> Checked<Segment> {
    let working = line.notation().working_plane(wrap);
    let chord = Chord {
        from,
        to,
        sense: working.facing.times(turn.sense()),
        tolerance: line.machine().arc_tolerance,
    };
    let plain_radius = if line.dialect() == Dialect::Siemens {
        None
    } else {
        line.words.take(b'R')
    };
    let mut arc = match plain_radius.or_else(|| line.words.take_long(Address::ARC_RADIUS)) {
        Some(word) => chord
            .with_radius(line.length(&word))
            .ok_or(word.refuse(Cause::ArcDoesNotClose))?,
        None => {
            Cause::WrongMode.unless(!matches!(wrap, Wrap::Cylinder { .. }))?;
            chord
                .about(read_centre(line, working.plane, from)?)
                .ok_or(Cause::ArcDoesNotClose)?
        }
    };
    if let Some(word) = line.words.take_long(Address::TURN) {
        arc.sweep = arc.sweep + chord.sense.times(Radians::TURN) * f64::from(word.count(0..=999)?);
    }
    Ok(arc)
}

fn read_centre(line: &mut Line<'_>, plane: Plane, from: Vec2) -> Checked<Vec2> {
    let [u, v, w] = plane.axes();
    if !line.words.has(u.centre_letter()) && !line.words.has(v.centre_letter()) {
        return Err(Cause::MissingWord.about(Subject::Letter(u.centre_letter())));
    }
    line.words
        .take_where(w.centre_letter(), &|word| math::is_zero(word.value));
    let mut coordinate = |axis: Axis, start: f64| match line.words.take(axis.centre_letter()) {
        Some(word) if word.style == Style::Absolute => line.axis_value(
            axis,
            &AxisWord {
                word,
                distance: Distance::Absolute,
            },
        ),
        Some(word) => start + line.length(&word),
        None => start,
    };
    Ok(vec2(coordinate(u, from.u), coordinate(v, from.v)))
}

/// The two ends of an arc, and the way it turns.
struct Chord {
    from: Vec2,
    to: Vec2,
    sense: Sign,
    /// How far its two radii may differ.
    tolerance: f64,
}

impl Chord {
    /// A negative radius gives the longer arc.
    fn with_radius(&self, radius: f64) -> Option<Segment> {
        let half = (self.to - self.from).length() * 0.5;
        if self.from.is_at(self.to) || half > radius.abs() + self.tolerance / 2.0 {
            return None;
        }
        let rise = math::sqrt((radius * radius - half * half).at_least(0.0));
        let rise = Sign::of(radius).times(self.sense.times(rise));
        Some(self.centred(self.middle() + self.across() * rise))
    }

    fn about(&self, centre: Vec2) -> Option<Segment> {
        let first = (self.from - centre).length();
        let mismatch = (first - (self.to - centre).length()).abs();
        // Past three quarters of a turn, the end lies less than a quarter behind the start.
        let start = self.from - centre;
        let end = self.to - centre;
        let nearly_full = self.from.is_at(self.to)
            || (start.dot(end) > 0.0 && self.sense.times(start.cross(end)) <= 0.0);
        if first <= 0.0
            || mismatch
                > if nearly_full {
                    CLOSE_ENOUGH
                } else {
                    self.tolerance
                }
        {
            return None;
        }
        if nearly_full {
            return Some(self.centred(centre));
        }
        // A rounded centre is moved to where both radii are equal; near a full turn that would move
        // it far.
        let middle = self.middle();
        let across = self.across();
        Some(self.centred(middle + across * (centre - middle).dot(across)))
    }

    fn middle(&self) -> Vec2 {
        (self.from + self.to) * 0.5
    }

    fn across(&self) -> Vec2 {
        (self.to - self.from).unit().left()
    }

    fn centred(&self, centre: Vec2) -> Segment {
        Segment::arc(self.from, self.to, centre, self.sense)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const QUARTER: Chord = Chord {
        from: vec2(10.0, 0.0),
        to: vec2(0.0, 10.0),
        sense: Sign::Plus,
        tolerance: 0.02,
    };

    #[test]
    fn the_sign_of_the_radius_chooses_the_short_or_the_long_way() {
        for (radius, centre, degrees) in
            [(10.0, Vec2::ZERO, 90.0), (-10.0, vec2(10.0, 10.0), 270.0)]
        {
            let arc = QUARTER.with_radius(radius).unwrap();
            assert!(
                arc.centre.is_at(centre) && (arc.sweep.to_degrees().0 - degrees).abs() < 1e-9,
                "{arc:?}"
            );
        }
        assert_eq!(QUARTER.with_radius(7.0), None);
    }

    #[test]
    fn a_rounded_centre_moves_to_where_the_radii_are_equal() {
        let arc = QUARTER.about(vec2(0.01, 0.0)).unwrap();
        assert!(arc.centre.is_at(vec2(0.005, 0.005)), "{arc:?}");
        assert_eq!(QUARTER.about(vec2(0.03, 0.0)), None);
    }
}
