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
/// Where the side changes, the two paths are joined at their crossing if that lies within so many
/// radii of the corner.
const NEAR: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cutter {
    pub plane: Plane,
    /// Positive to the left.
    pub offset: f64,
    /// From the centre to the programmed point.
    pub tip: Vec2,
    /// The move that starts compensation ends beside its own end, and not square to the next.
    pub enters_beside_itself: bool,
}

/// The last move in the plane, whose end is not known yet.
#[derive(Clone, Copy, Debug)]
struct Open {
    cutter: Cutter,
    programmed: Segment,
    /// The direction at its end.
    arriving: Vec2,
    pace: Pace,
    /// None for the move that starts compensation.
    offset: Option<Segment>,
    /// That of the offset.
    length: f64,
    /// How much of its start an inside corner has taken.
    trimmed: f64,
    /// How much longer a line gets at its start if the outside corner there is mitred.
    spare: f64,
}

/// Where two offset moves cross, and how much of each lies beyond that.
struct Meeting {
    point: Vec2,
    before: f64,
    after: f64,
}

impl Meeting {
    fn at(point: Vec2, last: &Segment, next: &Segment) -> Self {
        Self {
            point,
            before: distance(last, point, last.to),
            after: distance(next, next.from, point),
        }
    }
}

impl Open {
    /// By how much its corners have taken more than its length, with so much `lost` at its end.
    fn shortfall(&self, lost: f64) -> f64 {
        match self.offset {
            Some(_) => self.trimmed + lost - self.length - TANGENT,
            None => 0.0,
        }
    }

    /// Ends it at `end`, having lost so much more there.
    fn finish(&self, end: Vec2, lost: f64, held: &mut Held) -> Checked {
        let Cutter { plane, tip, .. } = self.cutter;
        let shortfall = self.shortfall(lost);
        Cause::Gouge.unless(shortfall <= self.spare)?;
        // A step lower than the radius has room only once the corner before it is mitred.
        if let (true, Some(offset), Some(link)) = (shortfall > 0.0, self.offset, held.link()) {
            let mitre = offset.from - offset.heading(offset.from) * self.spare;
            *link = Stroke::straight(plane.put(link.to, mitre + tip), link.named, link.pace);
        }
        if let Some(stroke) = held.finish_open() {
            stroke.to = plane.put(stroke.to, end + tip);
            stroke.named = stroke.named | plane.span();
            if stroke.is_arc() {
                stroke.centre = stroke.centre + tip;
                let taken = self.trimmed + lost;
                if self.offset.is_some() && taken != 0.0 {
                    stroke.sweep = stroke.sweep * (1.0 - taken / self.length).at_least(0.0);
                }
            }
        }
        Ok(())
    }

    /// Where it meets `next`, the offset of a move that leaves its end in the direction `leaving`;
    /// none at an outside corner.
    fn inside_corner(
        &self,
        last: &Segment,
        next: &Segment,
        leaving: Vec2,
    ) -> Checked<Option<Meeting>> {
        let (corner, offset, arriving) = (self.programmed.to, self.cutter.offset, self.arriving);
        let bend = arriving.cross(leaving);
        if bend * offset <= 1e-9 * offset.abs() {
            return Ok(None);
        }
        let cosine = arriving.dot(leaving);
        // Arcs with rounded centres that all but touch may cross far away, or nowhere.
        let point = if bend * bend * offset.abs() < TANGENT && cosine > 0.0 {
            (last.to + next.from) * 0.5
        } else if last.is_arc() || next.is_arc() {
            last.crossing_near(next, corner).ok_or(Cause::Gouge)?
        } else {
            // Each line loses the radius times the tangent of half the bend.
            let lost = offset * (1.0 - cosine) / bend;
            let point = next.from + leaving * lost;
            return Ok(Some(Meeting {
                point,
                before: lost,
                after: lost,
            }));
        };
        Ok(Some(Meeting::at(point, last, next)))
    }

    /// Ends it and goes round the corner to `path`, the offset of `leg`, which becomes `next`.
    fn join(
        &self,
        path: &Segment,
        leaving: Vec2,
        next: &mut Self,
        leg: &Leg,
        held: &mut Held,
        origin: Origin,
    ) -> Checked {
        let Some(last) = self
            .offset
            .filter(|last| !last.to.is_within(TANGENT, path.from))
        else {
            return self.finish(path.from, 0.0, held);
        };
        let Cutter {
            plane, offset, tip, ..
        } = self.cutter;
        let (corner, arriving) = (self.programmed.to, self.arriving);
        let changes_side = offset.is_sign_negative() != next.cutter.offset.is_sign_negative();
        let meeting = if changes_side {
            let crossing = last.crossing_near(path, corner);
            let near = crossing.filter(|point| point.is_within(NEAR * offset.abs(), corner));
            near.map(|point| Meeting::at(point, &last, path))
        } else {
            self.inside_corner(&last, path, leaving)?
        };
        if let Some(Meeting {
            point,
            before,
            after,
        }) = meeting
        {
            next.trimmed = after;
            // A line may yet get up to a radius more, from a mitre at its end.
            let hope = if path.is_arc() { 0.0 } else { offset.abs() };
            let runs_on = before.at_most(next.trimmed) > -TANGENT || changes_side;
            Cause::Gouge.unless(runs_on && next.trimmed <= next.length + hope + TANGENT)?;
            return self.finish(point, before, held);
        }
        let feed = [leg.stroke.pace, self.pace]
            .into_iter()
            .find(|pace| matches!(pace, Pace::Feed(_)));
        // From each end to where the two tangents meet; past a right angle that would be too far.
        let cosine = arriving.dot(leaving);
        let mitre = (cosine > -1e-9 && !changes_side)
            .then(|| offset.abs() * (arriving.cross(leaving).abs() / (1.0 + cosine)).at_most(1.0));
        let mut lost = 0.0;
        let link = match mitre {
            Some(reach) if self.shortfall(0.0) > 0.0 && !last.is_arc() => {
                lost = -reach;
                Segment::line(last.to + arriving * reach, path.from)
            }
            _ if changes_side => Segment::line(last.to, path.from),
            _ if feed.is_some() => Segment::arc(last.to, path.from, corner, -Sign::of(offset)),
            // Rapids cannot follow an arc, so they run on past the corner.
            _ => {
                let overrun = mitre.unwrap_or(offset.abs());
                Segment::line(last.to + arriving * overrun, path.from - leaving * overrun)
            }
        };
        self.finish(link.from, lost, held)?;
        next.spare = mitre.filter(|_| !path.is_arc()).unwrap_or(0.0);
        let stroke = Stroke::straight(leg.from, plane.span(), feed.unwrap_or(leg.stroke.pace));
        held.push(
            Command::Move(stroke.along(plane, &link.shifted(tip))),
            origin,
        )
    }
}

/// An arc that starts compensation: from where the tool's centre is, to the end of `path` and
/// tangent to it there.
fn entry_arc(from: Vec2, path: &Segment) -> Checked<Segment> {
    let inwards = (path.centre - path.to).unit();
    let back = from - path.to;
    Cause::Gouge.unless(back.dot(inwards) > TANGENT)?;
    let centre = path.to + inwards * (back.dot(back) / (2.0 * back.dot(inwards)));
    Ok(Segment::arc(from, path.to, centre, path.sweep.sign()))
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

    pub fn is_displaced(&self) -> bool {
        self.displaced.is_some()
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
        let (headings, length) = programmed.course();
        let mut next = Open {
            cutter,
            programmed,
            arriving: headings[1],
            length,
            pace: stroke.pace,
            offset: None,
            trimmed: 0.0,
            spare: 0.0,
        };
        let offset_by = |distance: f64| {
            programmed
                .offset_along(headings, distance)
                .ok_or(Cause::Gouge)
        };
        let mut stroke = *stroke;
        match &self.open {
            None if cfg!(feature = "ngc") && cutter.enters_beside_itself => {
                let mut path = offset_by(cutter.offset)?;
                if path.is_arc() {
                    let gap = self.displaced.map_or(Vec2::ZERO, |(_, gap)| gap);
                    path = entry_arc(programmed.from - gap - cutter.tip, &path)?;
                    (stroke.centre, stroke.sweep) = (path.centre, path.sweep);
                    next.length = path.length();
                }
                next.offset = Some(path);
            }
            None => Cause::WhileCompensating.unless(!stroke.is_arc())?,
            Some(open) => {
                let old = &open.cutter;
                let same_size = old.offset.abs() == cutter.offset.abs();
                // An arc whose offset changes on the way would be a spiral.
                let can_change = old.plane == cutter.plane
                    && old.tip == cutter.tip
                    && (same_size || !stroke.is_arc());
                Cause::WhileCompensating.unless(can_change)?;
                // A new radius holds from the end of its block.
                let path = offset_by(old.offset.abs().copysign(cutter.offset))?;
                if path.is_arc() {
                    next.length = path.length();
                }
                open.join(&path, headings[0], &mut next, leg, held, origin)?;
                next.offset = Some(if same_size {
                    path
                } else {
                    offset_by(cutter.offset)?
                });
                if !same_size {
                    next.spare = 0.0;
                }
            }
        }
        *self = Self {
            open: Some(next),
            displaced: None,
        };
        held.push_open(&stroke, origin)
    }

    /// Ends the open move square to itself, or clear of a `wall` that leaves its end in this
    /// direction.
    #[inline]
    pub fn close_at(&mut self, wall: Option<Vec2>, held: &mut Held) -> Checked {
        let Some(open) = &self.open else {
            return Ok(());
        };
        let corner = open.programmed.to;
        let (mut end, mut lost) = (
            open.offset
                .map_or(corner - open.cutter.tip, |offset| offset.to),
            0.0,
        );
        if let (Some(last), Some(wall)) = (&open.offset, wall)
            && let Some(path) = Segment::line(corner, corner + wall).offset(open.cutter.offset)
            && let Some(meeting) = open.inside_corner(last, &path, wall.unit())?
        {
            (end, lost) = (meeting.point, meeting.before);
        }
        open.finish(end, lost, held)?;
        held.close();
        let gap = corner - end - open.cutter.tip;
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
        self.close_at(None, held)?;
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
