//! A line or an arc in a plane.

use super::{Frame, Vec2, vec2};
use crate::math::{self, Bounded, EPSILON};
use crate::units::{Radians, Sign};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Segment {
    pub from: Vec2,
    pub to: Vec2,
    pub centre: Vec2,
    /// 0 for a line.
    pub sweep: Radians,
}

impl Segment {
    #[cfg_attr(target_os = "none", inline(never))]
    pub const fn line(from: Vec2, to: Vec2) -> Self {
        Self {
            from,
            to,
            centre: Vec2::ZERO,
            sweep: Radians::ZERO,
        }
    }

    pub fn turning(from: Vec2, centre: Vec2, sweep: Radians) -> Self {
        Self {
            from,
            to: centre + (from - centre).rotated(sweep),
            centre,
            sweep,
        }
    }

    /// The arc of at most half a turn.
    pub fn short_arc(from: Vec2, to: Vec2, centre: Vec2) -> Self {
        Self {
            from,
            to,
            centre,
            sweep: (from - centre).angle_to(to - centre),
        }
    }

    /// The arc that turns the way of `sense`; a whole turn when its ends meet.
    pub fn arc(from: Vec2, to: Vec2, centre: Vec2, sense: Sign) -> Self {
        let mut arc = Self::short_arc(from, to, centre);
        if from.is_at(to) {
            arc.sweep = sense.times(Radians::TURN);
        } else if sense.times(arc.sweep) <= Radians::ZERO {
            arc.sweep = arc.sweep + sense.times(Radians::TURN);
        }
        arc
    }

    pub fn half_circle(from: Vec2, to: Vec2, sense: Sign) -> Self {
        Self {
            from,
            to,
            centre: (from + to) * 0.5,
            sweep: sense.times(Radians::HALF_TURN),
        }
    }

    pub fn is_arc(&self) -> bool {
        !self.sweep.is_zero()
    }

    pub fn radius(&self) -> f64 {
        (self.from - self.centre).length()
    }

    pub fn length(&self) -> f64 {
        if self.is_arc() {
            self.sweep.abs().along(self.radius())
        } else {
            (self.to - self.from).length()
        }
    }

    /// The unit direction of travel at a point of the segment.
    pub fn heading(&self, at: Vec2) -> Vec2 {
        if self.is_arc() {
            (at - self.centre).left() * self.sweep.0
        } else {
            self.to - self.from
        }
        .unit()
    }

    /// The headings at its start and its end, and its length, at less cost than each by itself.
    pub fn course(&self) -> ([Vec2; 2], f64) {
        if self.is_arc() {
            return (
                [self.heading(self.from), self.heading(self.to)],
                self.length(),
            );
        }
        let run = self.to - self.from;
        let length = run.length();
        ([run.over(length); 2], length)
    }

    /// Whether it never goes against `direction`.
    pub fn only_advances(&self, direction: Vec2) -> bool {
        // An arc whose centre was rounded may overshoot its tangent by this much, in mm.
        const ROUNDING: f64 = 0.002;
        self.reach(direction) <= self.to.dot(direction) + ROUNDING
            && -self.reach(-direction) >= self.from.dot(direction) - ROUNDING
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn reversed(&self) -> Self {
        Self {
            from: self.to,
            to: self.from,
            centre: self.centre,
            sweep: -self.sweep,
        }
    }

    pub fn shifted(&self, by: Vec2) -> Self {
        Self {
            from: self.from + by,
            to: self.to + by,
            centre: self.centre + by,
            sweep: self.sweep,
        }
    }

    pub fn seen_from(&self, frame: &Frame) -> Self {
        let [from, to, centre] = [self.from, self.to, self.centre].map(|point| frame.local(point));
        Self {
            from,
            to,
            centre,
            sweep: frame.handedness().times(self.sweep),
        }
    }

    /// The parallel at `distance` to the left; none where an arc would pass its centre.
    pub fn offset(&self, distance: f64) -> Option<Self> {
        self.offset_along(self.course().0, distance)
    }

    /// The same, with the `headings` at its ends at hand.
    pub fn offset_along(&self, [first, last]: [Vec2; 2], distance: f64) -> Option<Self> {
        if self.is_arc() && self.sweep.sign().times(distance) > self.radius() + EPSILON {
            return None;
        }
        let from = self.from + first.left() * distance;
        let to = self.to + last.left() * distance;
        Some(Self { from, to, ..*self })
    }

    pub fn at(&self, fraction: f64) -> Vec2 {
        if self.is_arc() {
            self.centre + (self.from - self.centre).rotated(self.sweep * fraction)
        } else {
            self.from + (self.to - self.from) * fraction
        }
    }

    /// The part between two fractions of the length.
    pub fn part(&self, start: f64, end: f64) -> Self {
        let from = if start == 0.0 {
            self.from
        } else {
            self.at(start)
        };
        let to = if end == 1.0 { self.to } else { self.at(end) };
        Self {
            from,
            to,
            centre: self.centre,
            sweep: self.sweep * (end - start),
        }
    }

    /// The fraction of the length at which `point` lies abeam; outside 0 to 1 past the ends.
    pub fn fraction(&self, point: Vec2) -> f64 {
        if self.is_arc() {
            0.5 + (self.at(0.5) - self.centre).angle_to(point - self.centre) / self.sweep
        } else {
            let run = self.to - self.from;
            (point - self.from).dot(run) / run.dot(run)
        }
    }

    /// The fraction at `point`, if it lies abeam of the segment itself.
    pub fn fraction_within(&self, point: Vec2) -> Option<f64> {
        let fraction = self.fraction(point);
        let slack = 10.0 * EPSILON / self.length();
        (fraction >= -slack && fraction <= 1.0 + slack)
            .then_some(fraction.at_least(0.0).at_most(1.0))
    }

    /// Where the whole lines or circles that carry the two segments meet.
    pub fn crossings(&self, other: &Self) -> Option<[Vec2; 2]> {
        match (self.is_arc(), other.is_arc()) {
            (false, false) => {
                let ours = self.heading(self.from);
                let theirs = other.heading(other.from);
                let sine = ours.cross(theirs);
                (sine.abs() > 1e-12).then(|| {
                    [self.from + ours * ((other.from - self.from).cross(theirs) / sine); 2]
                })
            }
            (false, true) => other.cut_by(self.from, self.heading(self.from)),
            (true, false) => self.cut_by(other.from, other.heading(other.from)),
            (true, true) => {
                let apart = other.centre - self.centre;
                let square = apart.dot(apart);
                let ours = self.from - self.centre;
                let theirs = other.from - other.centre;
                let share = (ours.dot(ours) - theirs.dot(theirs) + square) / (2.0 * square);
                self.cut_by(self.centre + apart * share, apart.left().unit())
                    .filter(|_| square > EPSILON * EPSILON)
            }
        }
    }

    /// The crossing of the two carriers that lies nearest to `point`.
    pub fn crossing_near(&self, other: &Self, point: Vec2) -> Option<Vec2> {
        let [first, second] = self.crossings(other)?;
        Some(if (first - point).length() <= (second - point).length() {
            first
        } else {
            second
        })
    }

    fn cut_by(&self, point: Vec2, direction: Vec2) -> Option<[Vec2; 2]> {
        let foot = point + direction * (self.centre - point).dot(direction);
        let spoke = self.from - self.centre;
        let miss = foot - self.centre;
        let square = spoke.dot(spoke) - miss.dot(miss);
        let half = direction * math::sqrt(square.at_least(0.0));
        (square > -EPSILON).then_some([foot - half, foot + half])
    }

    /// The fraction, strictly inside an arc, at which it lies furthest in `direction`.
    pub fn extreme(&self, direction: Vec2) -> Option<f64> {
        self.is_arc()
            .then(|| self.fraction(self.centre + direction))
            .filter(|at| *at > 1e-6 && *at < 1.0 - 1e-6)
    }

    /// The furthest that the segment reaches in a unit `direction`.
    pub fn reach(&self, direction: Vec2) -> f64 {
        match self.extreme(direction) {
            Some(_) => self.centre.dot(direction) + self.radius(),
            None => self.from.dot(direction).at_least(self.to.dot(direction)),
        }
    }

    /// The point at which `direction`'s coordinate is `level`, on a segment that passes there once.
    pub fn point_where(&self, direction: Vec2, level: f64) -> Vec2 {
        let gauge = Self::line(
            direction * level,
            direction * level + vec2(direction.v, -direction.u),
        );
        self.crossing_near(&gauge, (self.from + self.to) * 0.5)
            .unwrap_or(self.to)
    }

    /// The same line or arc between two of its points, less than half a turn apart.
    pub fn between(&self, from: Vec2, to: Vec2) -> Self {
        if self.is_arc() {
            Self::short_arc(from, to, self.centre)
        } else {
            Self::line(from, to)
        }
    }
}

#[cfg(test)]
mod tests {
    use core::f64::consts::PI;

    use super::*;

    fn quarter() -> Segment {
        Segment::arc(vec2(5.0, 0.0), vec2(0.0, 5.0), Vec2::ZERO, Sign::Plus)
    }

    #[test]
    fn an_arc_goes_the_way_it_is_told() {
        let Segment {
            from, to, centre, ..
        } = quarter();
        for (arc, turns) in [
            (quarter(), 0.25),
            (Segment::arc(from, to, centre, Sign::Minus), 0.75),
            (Segment::arc(from, from, centre, Sign::Minus), 1.0),
        ] {
            assert!((arc.length() - turns * 10.0 * PI).abs() < 1e-9);
        }
    }

    #[test]
    fn a_parallel_cannot_pass_the_centre() {
        assert!(quarter().offset(2.0).unwrap().from.is_at(vec2(3.0, 0.0)));
        assert!(quarter().offset(-2.0).unwrap().to.is_at(vec2(0.0, 7.0)));
        assert_eq!(quarter().offset(5.1), None);
    }

    #[test]
    fn carriers_cross_at_the_corner_of_a_3_4_5_triangle() {
        let level = |v| Segment::line(vec2(0.0, v), vec2(1.0, v));
        let circle = quarter().shifted(vec2(6.0, 0.0));
        let upright = Segment::line(vec2(3.0, 0.0), vec2(3.0, 1.0));
        for (one, other) in [
            (quarter(), level(4.0)),
            (quarter(), circle),
            (upright, level(4.0)),
        ] {
            assert!(
                one.crossing_near(&other, vec2(9.0, 9.0))
                    .unwrap()
                    .is_at(vec2(3.0, 4.0))
            );
        }
        assert_eq!(quarter().crossings(&level(6.0)), None);
        assert_eq!(level(1.0).crossings(&level(2.0)), None);
    }

    #[test]
    fn an_arc_reaches_past_its_ends() {
        assert!((quarter().reach(vec2(0.6, 0.8)) - 5.0).abs() < 1e-9);
        assert!(quarter().reach(-Vec2::U).abs() < 1e-9);
    }
}
