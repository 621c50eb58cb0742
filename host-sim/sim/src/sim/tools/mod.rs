//! The shape of each tool: from the tool table, from the cycle that holds it, or else from how it
//! moves and what the comments say.

mod form;
mod holding;
mod outlines;

use std::ops::Range;

pub(super) use form::idle;
use glam::{DVec2, DVec3};
pub(super) use outlines::FAR;
use turnmill::{Edge, Pace};

use super::guess::{Comments, Hint, Side, Sort, Work};
use super::recording::{MoveKind, Recording};
use crate::catalogue::Shape;
use crate::machine_file::{Description, ToolEntry};
pub use crate::tool_shape::ToolShape;
use form::Facts;
use holding::Holding;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tip {
    Flat,
    /// Its height.
    Cone(f64),
    Ball,
}

#[derive(Clone, Debug)]
pub enum Cutter {
    /// Outlines in (Z, X) from the programmed point. A `centred` one is a drill or a tap.
    Turning {
        edge: Vec<DVec2>,
        holder: Vec<DVec2>,
        centred: bool,
    },
    /// `holder` is its distance from the tip and its radius.
    Round {
        radius: f64,
        tip: Tip,
        shank: DVec3,
        holder: Option<(f64, f64)>,
        probes: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Tool {
    pub number: u16,
    pub cutter: Cutter,
    pub max_depth: Option<f64>,
    pub description: String,
    /// Neither the table nor TOOLSET says what it is.
    pub assumed: bool,
}

/// What more is known of a [`Tool`], and how surely.
#[derive(Clone, Debug)]
pub(super) struct Outfit {
    pub moves: Range<usize>,
    pub work: Option<Work>,
    pub side: Option<Side>,
    /// The side is told, or the moves show it plainly.
    pub is_plain: bool,
    /// It works below the axis.
    pub is_mirrored: bool,
    pub is_drill: bool,
    pub knows_holder: bool,
    /// The code of a tool like it, for a user to put right.
    pub code: String,
    /// The comments have had a say in it.
    pub is_hinted: bool,
}

/// The tools of a run.
#[derive(Clone, Debug, Default)]
pub(super) struct Kit {
    pub tools: Vec<Tool>,
    pub outfits: Vec<Outfit>,
    /// For each move, the index of its tool.
    pub of_move: Vec<usize>,
    /// The radius at which the first inside tool goes in, so that a hole of that size must be there.
    pub bore: Option<f64>,
}

/// The tools, and for each move the index of its tool.
pub fn resolve(recording: &Recording, description: &Description) -> (Vec<Tool>, Vec<usize>) {
    let kit = Kit::of(recording, description, &Comments::default());
    (kit.tools, kit.of_move)
}

/// The runs of `moves` over which `key` stays the same.
fn runs<T: PartialEq>(moves: Range<usize>, key: impl Fn(usize) -> T) -> Vec<Range<usize>> {
    let mut runs = Vec::<Range<usize>>::new();
    for index in moves {
        match runs.last_mut() {
            Some(run) if key(run.start) == key(index) => run.end = index + 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}

/// One tool between two changes.
struct Loaded {
    entry: ToolEntry,
    hint: Hint,
    is_driven: bool,
    holdings: Vec<Holding>,
}

impl Loaded {
    fn new(
        recording: &Recording,
        moves: Range<usize>,
        description: &Description,
        comments: &Comments,
    ) -> Self {
        let context = |index: usize| recording.context(&recording.moves[index]);
        let last = context(moves.end - 1);
        let entry = description
            .tools
            .get(&last.tool)
            .cloned()
            .unwrap_or_default();
        let hint = comments.tool(last.tool, recording.line_of_change(last.change));
        let probes = moves
            .clone()
            .any(|index| recording.moves[index].kind == MoveKind::Probe)
            && moves
                .clone()
                .all(|index| recording.moves[index].kind != MoveKind::Feed);
        let is_driven = !recording.machine.is_lathe()
            || moves.clone().any(|index| {
                recording.moves[index].kind != MoveKind::Rapid && context(index).live.is_some()
            });
        // A control's own turning cycles know no more of the tool than the moves show.
        let told = |index: usize| {
            context(index).edge.filter(|edge| {
                last.sizes.is_some()
                    || is_driven
                    || matches!(
                        edge,
                        Edge::Round {
                            shank: [_, _, ..0.0],
                            ..
                        }
                    )
            })
        };
        let holdings = match moves.clone().find_map(told) {
            // Moves before a tool's first cycle belong with that cycle.
            Some(first) => {
                let edge = |index: usize| told(index).unwrap_or(first);
                let stretches = runs(moves, edge).into_iter();
                stretches
                    .map(|stretch| Holding::of_edge(stretch.clone(), edge(stretch.start)))
                    .collect()
            }
            None if is_driven || probes => vec![holding::of_round(recording, moves, &entry, &hint)],
            None => holding::of_turning(recording, moves, &entry, &hint),
        };
        Self {
            entry,
            hint,
            is_driven,
            holdings,
        }
    }
}

impl Kit {
    pub fn of(recording: &Recording, description: &Description, comments: &Comments) -> Self {
        let changes = runs(0..recording.moves.len(), |index| {
            recording.context(&recording.moves[index]).change
        });
        let loads: Vec<_> = changes
            .into_iter()
            .map(|moves| Loaded::new(recording, moves, description, comments))
            .collect();
        let mut holdings = loads.iter().flat_map(|load| &load.holdings);
        let first_inside = holdings.find(|holding| holding.side == Some(Side::Inside));
        let mut kit = Self {
            bore: first_inside.and_then(|holding| entry_radius(recording, holding)),
            ..Self::default()
        };
        for load in &loads {
            load.holdings
                .iter()
                .for_each(|holding| kit.add(recording, load, holding));
        }
        kit
    }

    pub fn tool_at(&self, index: usize) -> &Tool {
        &self.tools[self.of_move[index]]
    }

    pub fn outfit_at(&self, index: usize) -> &Outfit {
        &self.outfits[self.of_move[index]]
    }

    fn add(&mut self, recording: &Recording, load: &Loaded, holding: &Holding) {
        let moves = &recording.moves[holding.moves.clone()];
        let (context, hint) = (recording.context(&moves[moves.len() - 1]), &load.hint);
        let is_round = matches!(holding.edge, Edge::Round { .. });
        let mut entry = load.entry.clone();
        let is_told = entry.shape.is_some() && (!is_round || entry.radius.is_some());
        let is_known = context.sizes.is_some()
            || entry.item().is_some()
            || is_told
            || entry.radius.is_some() && load.is_driven;
        let pitch = |travel: &super::recording::Travel| {
            if let Pace::Sync(sync) = travel.pace {
                sync.pitch
            } else {
                1.0
            }
        };
        let pitch = moves.iter().map(pitch).fold(1.0, f64::max);
        if !is_known {
            entry.width = entry.width.or(hint
                .width
                .filter(|_| matches!(holding.edge, Edge::Blade { .. })));
            let taps = moves.iter().any(|travel| travel.kind == MoveKind::Thread);
            let opened = self
                .bore
                .filter(|_| !load.is_driven && !taps && hint.sort != Some(Sort::Tap));
            entry.radius = entry.radius.or(hint
                .diameter
                .map(|size| size / 2.0)
                .or(opened)
                .filter(|_| is_round));
            entry.shape = entry
                .shape
                .or((is_round && hint.sort == Some(Sort::Ball)).then_some(ToolShape::BallMill));
        }
        let facts = Facts {
            entry: &entry,
            sizes: context.sizes,
            shape: hint.shape.filter(|shape| !is_known && *shape != Shape::R),
            is_driven: load.is_driven,
            is_guess: !is_known,
            pitch,
        };
        let form = entry.item().map_or_else(
            || facts.form(holding.edge),
            |item| facts.coded(item, holding.edge),
        );
        let probes = matches!(form.cutter, Cutter::Round { probes: true, .. });
        self.outfits.push(Outfit {
            moves: holding.moves.clone(),
            work: holding.work,
            side: holding.side,
            is_plain: holding.is_plain,
            is_mirrored: holding.is_mirrored,
            // A control's boring cycles hold their bar as a drill, and shift it off the wall.
            is_drill: form.is_drill
                && (context.sizes.is_some()
                    || entry.item().is_some()
                    || entry.shape.is_some()
                    || hint
                        .sort
                        .is_some_and(|sort| matches!(sort, Sort::Drill | Sort::Tap))),
            knows_holder: entry.item().is_some() || entry.holder.or(entry.reach).is_some(),
            code: example_code(holding, &entry, form.is_drill),
            is_hinted: *hint != Hint::default(),
        });
        self.of_move.extend(moves.iter().map(|_| self.tools.len()));
        let side = if holding.side == Some(Side::Inside) && !is_known {
            "inside "
        } else {
            ""
        };
        let face = if holding.work == Some(Work::FaceGrooving) && !is_known {
            "face "
        } else {
            ""
        };
        self.tools.push(Tool {
            number: context.tool,
            cutter: form.cutter,
            max_depth: form.max_depth,
            description: format!("{side}{face}{}", form.description),
            assumed: !is_known && !probes,
        });
    }
}

/// The least radius that an inside tool has at the depth of its first cut.
fn entry_radius(recording: &Recording, holding: &Holding) -> Option<f64> {
    let moves = &recording.moves[holding.moves.clone()];
    let first = moves
        .iter()
        .position(|travel| travel.kind != MoveKind::Rapid)?;
    let start = recording.work_path(&moves[first]).next()?;
    let points = moves[first..]
        .iter()
        .flat_map(|travel| recording.work_path(travel));
    let radii = points.filter(|at| at.z <= start.z).map(|at| at.x.abs());
    radii.reduce(f64::min).filter(|radius| *radius > 0.5)
}

fn example_code(holding: &Holding, entry: &ToolEntry, is_drill: bool) -> String {
    let is_inside = holding.side == Some(Side::Inside);
    let width = entry.width.unwrap_or(3.0);
    let diameter = (2e3 * entry.radius.unwrap_or(3.0)).round() / 1e3;
    match holding.edge {
        Edge::Insert { .. } if is_inside => "S16Q-SCLCR09 CCMT09T304".to_owned(),
        Edge::Insert { pointed: true, .. } => "SVJCR2020K16 VCMT160404".to_owned(),
        Edge::Insert { .. } => "PCLNR2525M12 CNMG120408".to_owned(),
        Edge::Blade { .. } if holding.side.is_none() => format!("BLADE-{width}-FACE"),
        Edge::Blade { .. } => format!("BLADE-{width}{}", if is_inside { "-IN" } else { "" }),
        Edge::Thread { .. } => if is_inside { "16IRAG60" } else { "16ERAG60" }.to_owned(),
        _ => format!("{}-{diameter}", if is_drill { "DRILL" } else { "MILL" }),
    }
}
