//! G41 and G42. A move's end depends on the next move, and is only safe once that one fits too, so
//! two are held back.

use super::corners::Leg;
use super::held::{Command, Held};
use crate::error::{Cause, Checked};
use crate::geometry::{Segment, Vec2};
use crate::machine::Point;
use crate::math::Bounded;
use crate::motion::{Origin, Pace, Plane, Stroke};
use crate::units::Sign;

/// Offset moves that end and start this near each other count as tangent.
const TANGENT: f64 = 5e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cutter {
    pub plane: Plane,
    /// Positive to the left.
    pub offset: f64,
    /// From the centre to the programmed point.
    pub tip: Vec2,
}

/// The last move in the plane, whose end is not known yet.
#[derive(Clone, Copy, Debug)]
struct Open {
    cutter: Cutter,
    programmed: Segment,
    pace: Pace,
    /// None for the move that starts compensation.
    offset: Option<Segment>,
    /// How much of its start an inside corner has taken.
    trimmed: f64,
}

impl Open {
    /// Ends it at `end`, having lost so much more there.
    fn finish(&self, end: Vec2, lost: f64, held: &mut Held) -> Checked {
        let trimmed = self.trimmed + lost;
        let length = self.offset.map_or(f64::INFINITY, |offset| offset.length());
        Cause::Gouge.unless(trimmed <= length + TANGENT)?;
        if let Some(stroke) = held.finish_open() {
            let Cutter { plane, tip, .. } = self.cutter;
            stroke.to = plane.put(stroke.to, end + tip);
            stroke.centre = stroke.centre + tip;
            stroke.named = stroke.named | plane.span();
            if trimmed > 0.0 {
                stroke.sweep = stroke.sweep * (1.0 - trimmed / length).at_least(0.0);
            }
        }
        Ok(())
    }

    /// Ends it and goes round the corner to `next`, the offset of `leg`; returns how much of the
    /// start of that is lost.
    fn join(&self, next: &Segment, leg: &Leg, held: &mut Held, origin: Origin) -> Checked<f64> {
        let Some(last) = self
            .offset
            .filter(|last| !last.to.is_within(TANGENT, next.from))
        else {
            return self.finish(next.from, 0.0, held).map(|()| 0.0);
        };
        let Cutter { plane, offset, tip } = self.cutter;
        let corner = self.programmed.to;
        let arriving = self.programmed.heading(corner);
        let leaving = leg.segment(plane).heading(corner);
        if arriving.cross(leaving) * offset > 1e-9 * offset.abs() {
            let meeting = last.crossing_near(next, corner).ok_or(Cause::Gouge)?;
            let before = distance(&last, meeting, last.to);
            let after = distance(next, next.from, meeting);
            Cause::Gouge.unless(
                before > -TANGENT && after > -TANGENT && after <= next.length() + TANGENT,
            )?;
            return self.finish(meeting, before, held).map(|()| after);
        }
        let feed = [leg.stroke.pace, self.pace]
            .into_iter()
            .find(|pace| matches!(pace, Pace::Feed(_)));
        let link = if feed.is_some() {
            Segment::arc(last.to, next.from, corner, -Sign::of(offset))
        } else {
            // Rapids cannot follow an arc, so they run on past the corner.
            let cosine = arriving.dot(leaving);
            let share = if cosine < 0.0 {
                1.0
            } else {
                (arriving.cross(leaving).abs() / (1.0 + cosine)).at_most(1.0)
            };
            let overrun = offset.abs() * share;
            Segment::line(last.to + arriving * overrun, next.from - leaving * overrun)
        };
        self.finish(link.from, 0.0, held)?;
        let stroke = Stroke::straight(leg.from, plane.span(), feed.unwrap_or(leg.stroke.pace));
        held.push(
            Command::Move(stroke.along(plane, &link.shifted(tip))),
            origin,
        )
        .map(|()| 0.0)
    }
}

/// The distance along a segment from one of its points to another nearby.
fn distance(segment: &Segment, from: Vec2, to: Vec2) -> f64 {
    if !segment.is_arc() {
        return (to - from).dot(segment.heading(from));
    }
    let angle = (from - segment.centre).angle_to(to - segment.centre);
    segment.sweep.sign().times(angle).along(segment.radius())
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Compensation {
    open: Option<Open>,
    /// After G40, until the next move in this plane: from the tool to where the program is.
    displaced: Option<(Plane, Vec2)>,
}

impl Compensation {
    pub const OFF: Self = Self {
        open: None,
        displaced: None,
    };

    /// Where the program is, with nothing held and the tool at `here`.
    pub fn programmed(&self, here: Point) -> Point {
        self.displaced.map_or(here, |(plane, gap)| {
            plane.put(here, plane.project(&here) + gap)
        })
    }

    /// What follows starts from where the tool really is.
    pub fn forget_displacement(&mut self) {
        self.displaced = None;
    }

    pub fn push(
        &mut self,
        leg: &Leg,
        cutter: Option<Cutter>,
        held: &mut Held,
        origin: Origin,
    ) -> Checked {
        let Some(cutter) = cutter else {
            return self.push_plain(leg, held, origin);
        };
        let stroke = &leg.stroke;
        let programmed = leg.segment(cutter.plane);
        if !stroke.is_arc() && programmed.from.is_at(programmed.to) {
            return held.push(Command::Hover(*stroke, cutter.plane), origin);
        }
        let mut next = Open {
            cutter,
            programmed,
            pace: stroke.pace,
            offset: None,
            trimmed: 0.0,
        };
        match &self.open {
            None => Cause::WhileCompensating.unless(!stroke.is_arc())?,
            Some(open) => {
                Cause::WhileCompensating.unless(open.cutter == cutter)?;
                let offset = programmed.offset(cutter.offset).ok_or(Cause::Gouge)?;
                next.trimmed = open.join(&offset, leg, held, origin)?;
                next.offset = Some(offset);
            }
        }
        *self = Self {
            open: Some(next),
            displaced: None,
        };
        held.push_open(stroke, origin)
    }

    /// Ends the open move square to itself.
    #[inline]
    pub fn close(&mut self, held: &mut Held) -> Checked {
        let Some(open) = &self.open else {
            return Ok(());
        };
        let end = open
            .offset
            .map_or(open.programmed.to - open.cutter.tip, |offset| offset.to);
        open.finish(end, 0.0, held)?;
        held.close();
        let gap = open.programmed.to - end - open.cutter.tip;
        *self = Self {
            open: None,
            displaced: (!gap.is_at(Vec2::ZERO)).then_some((open.cutter.plane, gap)),
        };
        Ok(())
    }

    fn push_plain(
        &mut self,
        Leg { from, stroke }: &Leg,
        held: &mut Held,
        origin: Origin,
    ) -> Checked {
        self.close(held)?;
        if let Some((plane, _)) = self.displaced {
            Cause::WhileCompensating.unless(!stroke.is_arc())?;
            if (stroke.named & plane.span()).is_empty()
                && plane.project(from) == plane.project(&stroke.to)
            {
                return held.push(Command::Hover(*stroke, plane), origin);
            }
            self.displaced = None;
        }
        held.push(Command::Move(*stroke), origin)
    }
}
