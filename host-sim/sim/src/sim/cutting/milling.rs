//! Milling and drilling: the swept round tool comes out of the rays.

use glam::{DVec3, dvec2};

use super::{Detail, Simulation};
use crate::sim::dexels::Dexels;
use crate::sim::findings::Kind;
use crate::sim::recording::MoveKind;
use crate::sim::section::GRAZE;
use crate::sim::sweep::Sweep;
use crate::sim::tools::{Cutter, Tip};

/// A slope is cut as level steps of this height, in mm, and chords this near a line are cut as one.
const STAIR: f64 = 0.01;
/// The tool is this much smaller when looking for contact, so that a surface it has just made is
/// none.
const SLACK: f64 = 3.0 * GRAZE;
const MOST_JOINED: usize = 24;

/// The tip and the direction of the shank, on the part.
type Stance = (DVec3, DVec3);

impl Simulation {
    pub(super) fn start_milling(&mut self, index: usize) {
        let Some(stock) = self.stock.filter(|_| self.milled.is_none()) else {
            return;
        };
        let (min, max) = stock.bounds();
        let mut milled = Dexels::block(min, max, self.detail.nodes());
        if self.section.is_some() {
            milled.keep_within(&self.everything(), 0);
        }
        for bore in &self.scene.bores {
            let bottom = bore.centre.extend(min.z - 1.0);
            milled.cut(
                &Sweep::new(
                    bottom,
                    bottom,
                    DVec3::Z,
                    bore.radius,
                    Tip::Flat,
                    max.z - min.z + 2.0,
                ),
                0,
            );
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
        if !self.chuck.0.is_empty() {
            let (low, high) = self.chuck.bounds();
            let hits = |(point, shank): &&Stance| {
                let reach = dvec2(
                    point.z - radius * (1.0 - shank.z.abs()),
                    point.truncate().length() + radius * shank.z.abs(),
                );
                reach.x < high.x - GRAZE
                    && reach.y > low.y + GRAZE
                    && point.truncate().length() - radius * shank.z.abs() < high.y
            };
            if let Some(place) = stances
                .iter()
                .find(hits)
                .map(|stance| self.describe(stance.0))
            {
                self.findings.add(Kind::ChuckHit, index, &travel, || {
                    format!("the tool hits the chuck at {place}")
                });
            }
        }
        if height <= 0.0 {
            return count;
        }
        self.start_milling(index);
        self.catch_up();
        let Some(mut milled) = self.milled.take() else {
            return count;
        };
        let context = self.recording.context(&travel);
        let screws = context.main.or(context.live).is_none()
            && self.recording.path(&travel).windows(2).any(|pair| {
                (pair[1].c - pair[0].c).abs() > 0.0
                    && pair[0].z != pair[1].z
                    && pair[0].x == pair[1].x
            });
        let stopped = if self.recording.machine.is_lathe() {
            context.live.is_none()
        } else {
            context.main.is_none()
        } && !screws;
        let mut found = Vec::new();
        for (from, to, shank) in stances
            .windows(2)
            .flat_map(|pair| stairs(pair[0], pair[1], milled.pitch.min(1.0)))
            .collect::<Vec<_>>()
        {
            let body = |slack: f64| {
                Sweep::new(
                    from + shank * slack,
                    to + shank * slack,
                    shank,
                    (radius - slack).max(0.001),
                    tip,
                    holder.map_or(height + 1.0, |holder| holder.0),
                )
            };
            let sideways = (to - from).reject_from(shank).length() > GRAZE;
            if (travel.kind == MoveKind::Rapid || stopped || (sideways && tool.max_depth.is_some()))
                && let Some((point, depth)) = milled.contact(&body(SLACK))
            {
                let place = self.describe(point);
                found.extend(match tool.max_depth {
                    _ if travel.kind == MoveKind::Rapid
                        && self.inferred
                        && !sideways
                        && self.is_near_edge(from, radius) =>
                    {
                        Some((
                            Kind::RapidNearStock,
                            format!(
                                "a rapid goes into the edge of the inferred stock at {place}; give --stock to be sure"
                            ),
                        ))
                    }
                    _ if travel.kind == MoveKind::Rapid => {
                        Some((Kind::RapidInStock, format!("a rapid goes through stock at {place}")))
                    }
                    _ if stopped => {
                        Some((Kind::SpindleStopped, format!("it cuts with the spindle stopped at {place}")))
                    }
                    Some(most) if depth > most => Some((
                        Kind::CutTooDeep,
                        format!(
                            "a cut {:.2} deep is more than the {most:.2} that T{} allows",
                            depth + SLACK,
                            tool.number
                        ),
                    )),
                    _ => None,
                });
            }
            if !probes {
                milled.cut(&body(0.0), (index + count) as u32);
            }
            if let Some((reach, radius)) = holder
                && let Some((point, _)) = milled.contact(&Sweep::new(
                    from + shank * (reach + SLACK),
                    to + shank * (reach + SLACK),
                    shank,
                    radius,
                    Tip::Flat,
                    height,
                ))
            {
                found.push((
                    Kind::HolderHit,
                    format!("the holder hits the part at {}", self.describe(point)),
                ));
            }
        }
        self.milled = Some(milled);
        for (kind, message) in found {
            self.findings.add(kind, index, &travel, || message);
        }
        count
    }

    /// Whether a point lies in the margin that inference has put round the cuts.
    fn is_near_edge(&self, point: DVec3, radius: f64) -> bool {
        self.stock.is_some_and(|stock| {
            let (min, max) = stock.bounds();
            (point - min).min(max - point).truncate().min_element()
                < radius + super::guess::MARGIN + SLACK
        })
    }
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
    (from, _): Stance,
    (to, shank): Stance,
    pitch: f64,
) -> impl Iterator<Item = (DVec3, DVec3, DVec3)> {
    let rise = (to - from).dot(shank);
    let run = (to - from).reject_from(shank).length();
    let (high, low) = if rise > 0.0 { (to, from) } else { (from, to) };
    let steps = (rise.abs() / STAIR)
        .min(run / (pitch / 4.0))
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
