//! Milling and drilling: the swept round tool comes out of the rays.

use glam::{DVec2, DVec3, dvec2};
use turnmill::Point;

use super::{Detail, Simulation};
use crate::sim::dexels::Dexels;
use crate::sim::findings::{Doubt, Hazard};
use crate::sim::recording::MoveKind;
use crate::sim::section::{GRAZE, hull, swept};
use crate::sim::sweep::Sweep;
use crate::sim::tools::{Cutter, Tip};

/// A slope is cut as level steps of this height, in mm, and chords this near a line are cut as one.
const STAIR: f64 = 0.01;
/// The tool is this much smaller when looking for contact, so that a surface it has just made is
/// none.
const SLACK: f64 = 3.0 * GRAZE;
const MOST_JOINED: usize = 24;
const HOLDER_LENGTH: f64 = 40.0;

/// The tip and the direction of the shank, on the part.
type Stance = (DVec3, DVec3);

impl Simulation {
    pub(super) fn start_milling(&mut self, index: usize) {
        let Some(stock) = self.stock.filter(|_| self.milled.is_none()) else {
            return;
        };
        let (min, max) = stock.bounds();
        let mut milled = Dexels::block(min, max, self.nodes());
        if self.section.is_some() {
            milled.keep_within(&self.everything(), 0);
        }
        self.cuts.extend(self.scene.bores.iter().map(|bore| {
            let bottom = bore.centre.extend(min.z - 1.0);
            Sweep::new(
                bottom,
                bottom,
                DVec3::Z,
                bore.radius,
                Tip::Flat,
                max.z - min.z + 2.0,
            )
        }));
        for cut in &self.cuts {
            milled.cut(cut, 0);
        }
        self.first_milling = Some((
            index,
            if self.detail == Detail::View {
                milled.surface()
            } else {
                Vec::new()
            },
        ));
        self.milled = Some(milled);
        self.unsynced = None;
    }

    /// Brings the milled stock up to date with the turning since.
    pub(super) fn catch_up(&mut self) {
        if let Some(index) = self.unsynced.take().filter(|_| self.milled.is_some()) {
            let section = self.everything();
            self.milled
                .iter_mut()
                .for_each(|milled| milled.keep_within(&section, index as u32 + 1));
        }
    }

    fn stances(&self, index: usize, shank: DVec3) -> impl Iterator<Item = Stance> {
        let travel = &self.recording.moves[index];
        let context = self.recording.context(travel);
        self.recording.path(travel).iter().map(move |point| {
            (
                self.mounting.on_part(context, point),
                self.mounting.turn(context, point) * shank,
            )
        })
    }

    /// Plays a move, with the short feeds of the same line that follow it; returns the count of
    /// moves played.
    pub(super) fn mill(&mut self, index: usize) -> usize {
        self.change_spindles(index);
        let moves = &self.recording.moves;
        let tool = self.tools[self.tool_of[index]].clone();
        let travel = moves[index].clone();
        let (
            Cutter::Round {
                radius,
                tip,
                shank,
                holder,
                probes,
            },
            Some(stock),
        ) = (tool.cutter, self.stock)
        else {
            return 1;
        };
        // A probe cuts nothing, and goes back the way it came.
        if travel.kind == MoveKind::Probe
            || index
                .checked_sub(1)
                .is_some_and(|before| moves[before].kind == MoveKind::Probe)
        {
            return 1;
        }
        let joins = |next: &&crate::sim::recording::Travel| {
            (next.kind, next.place, next.context) == (MoveKind::Feed, travel.place, travel.context)
                && next.points.len() <= 3
                && next.rates.seconds < 0.5
        };
        let count = moves[index..]
            .iter()
            .take(MOST_JOINED)
            .take_while(joins)
            .count()
            .max(1);
        let stances = straightened(
            (index..index + count)
                .flat_map(|index| self.stances(index, shank))
                .collect(),
        );
        let (min, max) = stock.bounds();
        let near = |(point, shank): &Stance| {
            DVec3::from([0, 1, 2].map(|axis| {
                if shank[axis] > 0.0 {
                    max[axis]
                } else {
                    min[axis]
                }
            }))
            .dot(*shank)
                - point.dot(*shank)
        };
        let height = stances.iter().map(near).fold(0.0, f64::max);
        for later in index + 1..index + count {
            self.check_conduct(later);
        }
        self.check_round_fixtures(index, &stances, radius, holder);
        if height <= 0.0 {
            return count;
        }
        self.start_milling(index);
        self.catch_up();
        let Some(mut milled) = self.milled.take() else {
            return count;
        };
        let length = holder.map_or(height + 1.0, |holder| holder.0);
        let steps: Vec<_> = stances
            .windows(2)
            .flat_map(|pair| stairs(pair[0], pair[1], milled.pitch))
            .collect();
        for (from, to, shank) in steps {
            let body = |slack: f64| {
                let radius = (radius - slack).max(0.001);
                Sweep::new(
                    from + shank * slack,
                    to + shank * slack,
                    shank,
                    radius,
                    tip,
                    length,
                )
            };
            self.check_contact(index, &milled, &body(SLACK), [from, to], radius);
            if !probes && milled.cut(&body(0.0), (index + count) as u32) {
                self.cuts.push(body(0.0));
            }
            if travel.kind != MoveKind::Rapid {
                [from, to]
                    .into_iter()
                    .for_each(|at| self.note_milled(index, at, shank));
            }
            if let Some((reach, radius)) = holder
                && let [from, to] = [from, to].map(|tip| tip + shank * (reach + SLACK))
                && let Some((point, _)) =
                    milled.contact(&Sweep::new(from, to, shank, radius, Tip::Flat, height))
            {
                let doubt = (!self.is_sure_at(point)).then(|| self.doubt(index, false));
                let message = format!("the holder hits the part at {}", self.describe(point));
                self.report(Hazard::HolderHit, index, doubt, message);
            }
        }
        self.milled = Some(milled);
        count
    }

    /// On a lathe a round tool is checked by its outline in the section.
    fn check_round_fixtures(
        &mut self,
        index: usize,
        stances: &[Stance],
        radius: f64,
        holder: Option<(f64, f64)>,
    ) {
        if self.lathe.grip.is_none() && self.lathe.tailstock.is_empty() {
            return;
        }
        let shank = stances[0].1;
        let along = if shank.z.abs() > 0.7 {
            DVec2::X * shank.z.signum()
        } else {
            DVec2::Y
        };
        let path: Vec<DVec2> = stances
            .iter()
            .map(|(tip, _)| dvec2(tip.z, tip.truncate().length()))
            .collect();
        let cylinder = |from: f64, to: f64, radius: f64| {
            let corners = [from, to]
                .into_iter()
                .flat_map(|at| [-radius, radius].map(|aside| along * at + along.perp() * aside));
            swept(&hull(corners), &path)
        };
        let reach = holder.map_or(2.0 * radius, |holder| holder.0);
        let held = holder.map_or(Vec::new(), |(reach, radius)| {
            cylinder(reach, reach + HOLDER_LENGTH, radius)
        });
        self.check_fixtures(index, &cylinder(0.0, reach, radius), &held);
    }

    fn is_stopped(&self, index: usize) -> bool {
        let travel = &self.recording.moves[index];
        let context = self.recording.context(travel);
        let screws = || {
            let is_screw = |pair: &[Point]| {
                pair[0].c != pair[1].c && pair[0].z != pair[1].z && pair[0].x == pair[1].x
            };
            context.main.or(context.live).is_none()
                && self.recording.path(travel).windows(2).any(is_screw)
        };
        let spindle = if self.recording.machine.is_lathe() {
            context.live
        } else {
            context.main
        };
        spindle.is_none() && !screws()
    }

    /// Before a `body` of this `radius` cuts, with its tip between two points.
    fn check_contact(
        &mut self,
        index: usize,
        milled: &Dexels,
        body: &Sweep,
        [from, to]: [DVec3; 2],
        radius: f64,
    ) {
        let (tool, shank) = (&self.tools[self.tool_of[index]], body.shank());
        let (is_rapid, is_stopped) = (
            self.recording.moves[index].kind == MoveKind::Rapid,
            self.is_stopped(index),
        );
        let sideways = (to - from).reject_from(shank).length() > GRAZE;
        let is_dragged =
            sideways && self.outfit_at(index).is_drill && self.moves_across(index, shank);
        if !(is_rapid || is_stopped || is_dragged || sideways && tool.max_depth.is_some()) {
            return;
        }
        let Some((point, depth)) = milled.contact(body) else {
            return;
        };
        let place = self.describe(point);
        let (hazard, message) = match (tool.max_depth, tool.cutter.clone()) {
            // A drill's point may chamfer an edge.
            (
                _,
                Cutter::Round {
                    tip: Tip::Cone(point),
                    ..
                },
            ) if is_dragged && depth > point => (
                Hazard::Dragged,
                format!("the drill is dragged sideways at {place}"),
            ),
            _ if is_rapid && self.inferred && !sideways && self.is_near_edge(from, radius) => (
                Hazard::RapidNearStock,
                format!("a rapid goes into the edge of the stock at {place}"),
            ),
            _ if is_rapid => (
                Hazard::RapidInStock,
                format!("a rapid goes through stock at {place}"),
            ),
            _ if is_stopped => (
                Hazard::SpindleStopped,
                format!("it cuts with the spindle stopped at {place}"),
            ),
            (Some(most), _) if depth > most => {
                let message = format!(
                    "a cut {:.2} deep is more than the {most:.2} that T{} allows",
                    depth + SLACK,
                    tool.number
                );
                (Hazard::CutTooDeep, message)
            }
            _ => return,
        };
        let tips = [from, to].map(|tip| tip + shank * SLACK);
        // Where both the tool and the stock are guessed, a touch at either's edge says nothing.
        if self.inferred
            && tool.assumed
            && (hazard == Hazard::RapidNearStock || buried(milled, tips).next().is_none())
        {
            return;
        }
        let doubt = self.doubt_of_contact(index, hazard, milled, point, tips);
        self.report(hazard, index, doubt, message);
    }

    /// Whether a move goes more across the tool than the tilt of a blank explains.
    fn moves_across(&self, index: usize, shank: DVec3) -> bool {
        let mut path = self.part_path(&self.recording.moves[index]);
        let run = path
            .next()
            .zip(path.last())
            .map_or(DVec3::ZERO, |(from, to)| to - from);
        run.reject_from(shank).length() > SLACK + 0.2 * run.dot(shank).abs()
    }

    /// Of a tool that is only guessed, only the tip is sure to be there.
    fn doubt_of_contact(
        &self,
        index: usize,
        hazard: Hazard,
        milled: &Dexels,
        point: DVec3,
        tips: [DVec3; 2],
    ) -> Option<Doubt> {
        if !self.tools[self.tool_of[index]].assumed {
            return (!self.is_sure_at(point)).then(|| self.doubt(index, false));
        }
        let mut buried = buried(milled, tips).peekable();
        let is_of_tool = hazard == Hazard::Dragged
            && self.recording.moves[index].kind != MoveKind::Rapid
            || buried.peek().is_none();
        (is_of_tool || !buried.any(|tip| self.is_sure_at(tip)))
            .then(|| self.doubt(index, is_of_tool && !self.inferred))
    }

    /// Whether a point lies in the margin that inference has put round the cuts.
    fn is_near_edge(&self, point: DVec3, radius: f64) -> bool {
        self.stock.is_some_and(|stock| {
            let (min, max) = stock.bounds();
            (point - min).min(max - point).truncate().min_element()
                < radius + super::guessed_stock::MARGIN + SLACK
        })
    }
}

/// The points between two that lie in material.
fn buried(milled: &Dexels, [from, to]: [DVec3; 2]) -> impl Iterator<Item = DVec3> {
    let count = (from.distance(to) / milled.pitch).ceil().max(1.0);
    let tips = (0..=count as u32).map(move |step| from.lerp(to, f64::from(step) / count));
    tips.filter(|tip| milled.holds(*tip))
}

/// Leaves out the stances that lie on the way between their neighbours.
fn straightened(stances: Vec<Stance>) -> Vec<Stance> {
    let mut kept = vec![stances[0]];
    let mut anchor = 0;
    for next in 2..stances.len() {
        let ((from, shank), (to, turned)) = (stances[anchor], stances[next]);
        let off_line = |(point, _): &Stance| {
            point.distance(
                from.lerp(
                    to,
                    ((*point - from).dot(to - from) / from.distance_squared(to).max(1e-18))
                        .clamp(0.0, 1.0),
                ),
            ) > STAIR
        };
        if shank.distance(turned) > 0.01
            || next - anchor > 64
            || stances[anchor + 1..next].iter().any(off_line)
        {
            anchor = next - 1;
            kept.push(stances[anchor]);
        }
    }
    kept.push(stances[stances.len() - 1]);
    kept
}

/// Level moves that cover no more than the sloping one does, and nearly all of it.
fn stairs(
    (from, shank_before): Stance,
    (to, shank): Stance,
    pitch: f64,
) -> impl Iterator<Item = (DVec3, DVec3, DVec3)> {
    let rise = (to - from).dot(shank);
    let run = (to - from).reject_from(shank).length();
    let (high, low) = if rise > 0.0 { (to, from) } else { (from, to) };
    let steps = (rise.abs() / STAIR.max(pitch / 10.0))
        .min(run / (pitch / 4.0))
        // While the tool tilts, its stances are no nearer to the truth than that.
        .min(if shank.distance(shank_before) > 1e-6 {
            1.0
        } else {
            f64::INFINITY
        })
        .ceil()
        .max(1.0);
    let treads = (0..steps as u32).map(move |step| {
        (
            high.lerp(low, f64::from(step) / steps),
            high.lerp(low, f64::from(step + 1) / steps),
            shank,
        )
    });
    treads
        .filter(move |_| run > 1e-9)
        .chain((rise.abs() > 1e-6 || run <= 1e-9).then_some((low, low, shank)))
}
