//! The centre and sweep of G2 and G3.

use super::line::Line;
use super::notation::Distance;
use super::poles::POLAR_WORDS;
use super::targets::AxisWord;
use super::words::Letters;
use crate::error::{Cause, Checked, Subject};
use crate::geometry::{Segment, Vec2};
use crate::machine::{Axis, Point, Reading};
use crate::math::{self, Bounded};
use crate::motion::{Coordinates, Plane, Stretch, Turn, Wrap};
use crate::syntax::{Address, Dialect, Style};
use crate::units::{Radians, Sign};

/// Two radii this close need no mending: every control takes them.
const CLOSE_ENOUGH: f64 = 0.001;

/// The arc in the working plane that the block's words describe; none where the control makes a
/// line of it.
pub(super) fn read(
    line: &mut Line<'_>,
    coordinates: &Coordinates,
    [from, to]: [&Point; 2],
    turn: Turn,
    may_spiral: bool,
) -> Checked<Option<Segment>> {
    let working = line.notation.working_plane(coordinates);
    let plane = working.plane;
    let stretch = coordinates.scaling.stretch();
    let scale = stretch
        .map(|stretch| stretch.of_radius(plane))
        .transpose()?;
    let chord = Chord {
        from: plane.project(from),
        to: plane.project(to),
        sense: working.facing.times(turn.sense()),
        tolerance: line.machine().arc_tolerance,
    };
    let plain_radius = if line.dialect() == Dialect::Siemens {
        None
    } else {
        line.words.take(b'R')
    };
    let [u, v, _] = plane.axes().map(Axis::centre_letter);
    let mut arc = match plain_radius.or_else(|| line.words.take_long(Address::ARC_RADIUS)) {
        Some(word) => {
            let refusal = word.refuse(Cause::ArcDoesNotClose);
            if chord.from.is_at(chord.to) {
                return line.allow(Reading::ArcAsLine, refusal).map(|()| None);
            }
            let radius = line.length(&word);
            chord
                .with_radius(scale.map_or(radius, |scale| radius * scale))
                .ok_or(refusal)?
        }
        None if cfg!(feature = "siemens")
            && line.words.has_any(POLAR_WORDS)
            && !line.words.has(u)
            && !line.words.has(v) =>
        {
            let pole = line.notation.plane.put(*from, line.notation.pole.0);
            let pole = stretch.map_or(pole, |stretch| stretch.apply(&pole));
            chord
                .about(plane.project(&pole))
                .ok_or(Cause::ArcDoesNotClose)?
        }
        None if !line.words.has(u) && !line.words.has(v) => {
            let refusal = Cause::MissingWord.about(Subject::Letter(u));
            return line.allow(Reading::ArcAsLine, refusal).map(|()| None);
        }
        None => {
            Cause::WrongMode.unless(!matches!(coordinates.wrap, Wrap::Cylinder { .. }))?;
            let centre = read_centre(line, plane, from, stretch.as_ref());
            let spiral = || may_spiral.then(|| chord.winding(centre)).flatten();
            chord
                .about(centre)
                .or_else(spiral)
                .ok_or(Cause::ArcDoesNotClose)?
        }
    };
    if line
        .words
        .has_any(const { Letters::of(&[b'P', b'L', Address::TURN.0]) })
    {
        let more = read_further_turns(line, arc.sweep.abs() == Radians::TURN)?;
        arc.sweep = arc.sweep + chord.sense.times(Radians::TURN) * f64::from(more);
    }
    Ok(Some(arc))
}

/// CIP, by way of I1, J1 and K1, in the working plane.
pub(super) fn read_through(
    line: &mut Line<'_>,
    coordinates: &Coordinates,
    [from, to]: [&Point; 2],
) -> Checked<Segment> {
    let plane = line.notation.working_plane(coordinates).plane;
    let stretch = coordinates.scaling.stretch().unwrap_or(Stretch::NONE);
    stretch.of_radius(plane)?;
    let mut via = stretch.undo(from);
    for (axis, address) in Axis::LINEAR.into_iter().zip(Address::VIA) {
        if let Some(word) = line.words.take_long(address) {
            let distance = line.distance_of(&word);
            let base = if distance == Distance::Absolute {
                0.0
            } else {
                via[axis]
            };
            via[axis] = base + line.axis_value(axis, &AxisWord { word, distance });
        }
    }
    let via = stretch.apply(&via);
    let normal = plane.normal();
    Cause::WrongMode.unless(
        [via, *to]
            .iter()
            .all(|point| (point[normal] - from[normal]).abs() < math::EPSILON),
    )?;
    let [from, via, to] = [from, &via, to].map(|point| plane.project(point));
    let (near, far) = (via - from, to - from);
    let area = near.cross(far);
    Cause::ArcDoesNotClose.unless(area.abs() > math::EPSILON)?;
    let centre = from + (near * far.dot(far) - far * near.dot(near)).left() * (0.5 / area);
    Ok(Segment::arc(from, to, centre, Sign::of(area)))
}

/// CT: the arc that starts with this `heading`, or the line where that leads straight to its end.
pub(super) fn tangent(from: Vec2, to: Vec2, heading: Vec2) -> Checked<Segment> {
    let chord = to - from;
    let aside = heading.cross(chord);
    if aside.abs() <= math::EPSILON {
        return Cause::ArcDoesNotClose
            .unless(heading.dot(chord) > 0.0)
            .map(|()| Segment::line(from, to));
    }
    let centre = from + heading.left() * (chord.dot(chord) / (2.0 * aside));
    Ok(Segment::arc(from, to, centre, Sign::of(aside)))
}

/// Siemens' TURN counts the turns beyond the arc itself, and P or L count that as one.
fn read_further_turns(line: &mut Line<'_>, is_closed: bool) -> Checked<u32> {
    if !line.is_fanuc() {
        let word = line.words.take_long(Address::TURN);
        return word.map_or(Ok(0), |word| word.count(0..=999));
    }
    // A lathe's P is likelier a spindle's number than a count of turns.
    let word = (!line.is_fanuc_lathe())
        .then(|| line.words.take(b'P'))
        .flatten();
    let Some(word) = word.or_else(|| line.words.take(b'L')) else {
        return Ok(0);
    };
    if word.address.0 == b'P' && !is_closed && line.reads(Reading::TurnsBesideArc) {
        return word.count(0..=9999);
    }
    Ok(word.count(1..=9999)?.saturating_sub(1))
}

fn read_centre(line: &mut Line<'_>, plane: Plane, from: &Point, stretch: Option<&Stretch>) -> Vec2 {
    let [u, v, w] = plane.axes();
    line.words
        .take_where(w.centre_letter(), &|word| math::is_zero(word.value));
    let mut centre = stretch.map_or(*from, |stretch| stretch.undo(from));
    for axis in [u, v] {
        let distance = Distance::Absolute;
        match line.words.take(axis.centre_letter()) {
            Some(word) if word.style == Style::Absolute => {
                centre[axis] = line.axis_value(axis, &AxisWord { word, distance })
            }
            Some(word) if line.notation.centres == distance => centre[axis] = line.length(&word),
            Some(word) => centre[axis] += line.length(&word),
            None => {}
        }
    }
    plane.project(&stretch.map_or(centre, |stretch| stretch.apply(&centre)))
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
        let chord = self.to - self.from;
        let length = chord.length();
        let half = length * 0.5;
        if self.from.is_at(self.to) || half > radius.abs() + self.tolerance / 2.0 {
            return None;
        }
        let rise = math::sqrt((radius * radius - half * half).at_least(0.0));
        let rise = Sign::of(radius).times(self.sense.times(rise));
        Some(self.centred((self.from + self.to) * 0.5 + chord.over(length).left() * rise))
    }

    fn about(&self, centre: Vec2) -> Option<Segment> {
        let (start, end) = (self.from - centre, self.to - centre);
        let first = start.length();
        let mismatch = (first - end.length()).abs();
        let is_closed = self.from.is_at(self.to);
        // Past three quarters of a turn, the end lies less than a quarter behind the start.
        let nearly_full = self.sense.times(start.cross(end)) <= 0.0 && start.dot(end) > 0.0;
        if first <= 0.0 || mismatch > self.tolerance {
            return None;
        }
        if is_closed || nearly_full && mismatch <= CLOSE_ENOUGH {
            return Some(self.centred(centre));
        }
        // A rounded centre is moved to where both radii are equal.
        let mended = centre.equally_far(self.from, self.to);
        if !nearly_full {
            return Some(self.centred(mended));
        }
        // Near a full turn that is far, so it goes no further than it must. Past the tolerance it
        // stays, and the arc goes out in two halves.
        let mend = (mended - centre) * (1.0 - CLOSE_ENOUGH / mismatch);
        let is_slight = mend.length() <= self.tolerance;
        Some(self.centred(if is_slight { centre + mend } else { centre }))
    }

    /// An arc whose ends have different radii; a whole turn where they lie on one spoke.
    fn winding(&self, centre: Vec2) -> Option<Segment> {
        let (start, end) = (self.from - centre, self.to - centre);
        let mut spiral = self.centred(centre);
        if start.dot(end) > 0.0 && start.unit().cross(end).abs() <= CLOSE_ENOUGH {
            spiral.sweep = self.sense.times(Radians::TURN);
        }
        (start.length().at_most(end.length()) > self.tolerance).then_some(spiral)
    }

    fn centred(&self, centre: Vec2) -> Segment {
        Segment::arc(self.from, self.to, centre, self.sense)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::vec2;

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
