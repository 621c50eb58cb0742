//! Turning: the swept insert, blade or drill comes out of the section.

use glam::{DVec2, dvec2, dvec3};
use turnmill::Pace;

use super::{Detail, Simulation};
use crate::sim::findings::Kind;
use crate::sim::recording::MoveKind;
use crate::sim::section::{GRAZE, Outline, Section, swept};
use crate::sim::tools::Cutter;
use crate::sim::xyz;

/// The viewer gets at most this many sections.
const MOST_SECTIONS: usize = 800;
const MOST_TEETH: f64 = 2000.0;

impl Simulation {
    /// Plays one move; returns the count of moves played.
    pub(super) fn turn(&mut self, index: usize) -> usize {
        let travel = self.recording.moves[index].clone();
        self.change_spindles(index);
        let context = self.recording.context(&travel);
        let tool = &self.tools[self.tool_of[index]];
        let (
            Cutter::Turning {
                edge,
                holder,
                centred,
            },
            Some(section),
        ) = (&tool.cutter, &self.section)
        else {
            return 1;
        };
        let shift = xyz(&context.work_zero) - self.mounting.zero;
        let path: Vec<DVec2> = self
            .recording
            .work_path(&travel)
            .map(|tip| dvec2(tip.z + shift.z, tip.x + shift.x))
            .collect();
        let from = path[0];
        let to = path[path.len() - 1];
        // Work on the far side of the axis is the mirror image of the same work on this side.
        let path: Vec<DVec2> = if from.y.max(to.y) < -2.0 {
            path.iter().map(|tip| dvec2(tip.x, -tip.y)).collect()
        } else {
            path
        };
        let covered = match travel.pace {
            Pace::Sync(sync) if !centred => teeth(edge, from, to, sync.pitch),
            _ => swept(edge, &path),
        };
        let mut held = swept(holder, &path);
        // A boring bar can hit the opposite wall.
        held.extend(
            held.clone()
                .into_iter()
                .map(|outline| outline.into_iter().rev().map(|[z, x]| [z, -x]).collect()),
        );
        let chip = section.overlap(&covered);
        let place = |overlap: &Section| {
            overlap
                .edges()
                .next()
                .map(|(corner, _)| self.describe(dvec3(corner.y, 0.0, corner.x)))
                .unwrap_or_default()
        };
        let thick = |overlap: Section| Some(overlap).filter(|overlap| overlap.thickness() > GRAZE);
        let mut found = Vec::new();
        if chip.thickness() > GRAZE {
            let depth = chip.area() / chip.extent_along((to - from).normalize_or(DVec2::X));
            if travel.kind == MoveKind::Rapid {
                found.push((
                    Kind::RapidInStock,
                    format!("a rapid goes through stock at {}", place(&chip)),
                ));
            } else if context.main.is_none() {
                found.push((
                    Kind::SpindleStopped,
                    format!("it cuts with the spindle stopped at {}", place(&chip)),
                ));
            } else if let Some(most) = tool
                .max_depth
                .filter(|most| depth > most + GRAZE && !centred)
            {
                found.push((
                    Kind::CutTooDeep,
                    format!(
                        "a cut {depth:.2} deep is more than the {most:.2} that T{} allows",
                        tool.number
                    ),
                ));
            }
        }
        let mut rest = section.clone();
        if !chip.0.is_empty() {
            rest.subtract(&covered);
        }
        if let Some(hit) = thick(rest.overlap(&held)) {
            found.push((
                Kind::HolderHit,
                format!("the holder hits the part at {}", place(&hit)),
            ));
        }
        if let Some(hit) =
            thick(self.chuck.overlap(&covered)).or_else(|| thick(self.chuck.overlap(&held)))
        {
            found.push((
                Kind::ChuckHit,
                format!("the tool hits the chuck at {}", place(&hit)),
            ));
        }
        for (kind, message) in found {
            self.findings.add(kind, index, &travel, || message);
        }
        if !chip.0.is_empty() {
            self.keep(rest, index);
        }
        1
    }

    /// What the chuck no longer holds falls: a part if it is of any size, else a chip.
    fn keep(&mut self, section: Section, index: usize) {
        let flipped = self.is_flipped(index);
        let mut pieces: Vec<Section> = section.pieces().collect();
        pieces.sort_by(|a, b| {
            if flipped {
                b.bounds().1.x.total_cmp(&a.bounds().1.x)
            } else {
                a.bounds().0.x.total_cmp(&b.bounds().0.x)
            }
        });
        let mut pieces = pieces.into_iter();
        self.section = Some(pieces.next().unwrap_or_default());
        self.parted
            .extend(pieces.filter(|piece| piece.thickness() > 0.3));
        let moves = &self.recording.moves;
        let due = |last: usize| (index + 1 - last) * MOST_SECTIONS >= self.recording.moves.len();
        let ends_line = moves
            .get(index + 1)
            .is_none_or(|next| next.kind == MoveKind::Rapid);
        if self.detail == Detail::View
            && (self.history.len() < MOST_SECTIONS && ends_line
                || self.history.len() < MOST_SECTIONS / 2
                || self.history.last().is_none_or(|last| due(last.0)))
        {
            self.history.push((index + 1, self.everything()));
        }
        if self
            .unsynced
            .replace(index)
            .is_some_and(|last| self.recording.moves[last].src != self.recording.moves[index].src)
            && self.detail == Detail::View
            && self.history.len() < MOST_SECTIONS
        {
            self.catch_up();
        }
    }

    /// The section with the pieces that have been parted off.
    pub(super) fn everything(&self) -> Section {
        Section(
            self.section
                .iter()
                .chain(&self.parted)
                .flat_map(|section| section.0.clone())
                .collect(),
        )
    }

    /// Whether WORKSET has turned the open side round, as for a counter spindle.
    fn is_flipped(&self, index: usize) -> bool {
        let open_side = self
            .recording
            .context(&self.recording.moves[index])
            .open_side;
        open_side
            .zip(self.turned())
            .is_some_and(|(safety, part)| safety <= part.bounds().0.x)
    }

    /// The counter spindle takes over the part that has been parted off.
    pub(super) fn change_spindles(&mut self, index: usize) {
        if self.is_flipped(index) {
            self.chuck = Section::default();
            if let Some(part) = self.parted.pop() {
                self.section = Some(part);
                self.unsynced = Some(index);
                self.parted.clear();
            }
        }
    }
}

/// A thread, as the tool's outline at each turn along one side of the part.
fn teeth(edge: &[DVec2], from: DVec2, to: DVec2, pitch: f64) -> Vec<Outline> {
    let turns = ((to - from).abs().max_element() / pitch).clamp(1e-9, MOST_TEETH);
    let places = (0..=turns as u32)
        .map(|turn| from.lerp(to, f64::from(turn) / turns))
        .chain([to]);
    places
        .flat_map(|place| swept(edge, &[place, place]))
        .collect()
}
