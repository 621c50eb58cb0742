//! The shape of each tool: from the tool table, from the cycle that holds it, or else from how it
//! moves.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, dvec2};
use serde::Deserialize;
use turnmill::{Edge, Pace, RoundWork};

use super::guess;
use super::recording::{Recording, Travel};
use super::section::hull;
use crate::machine_file::{Description, ToolEntry};

/// The insert shapes of ISO 1832, and the other kinds of tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ToolShape {
    #[serde(alias = "C")]
    C,
    #[serde(alias = "D")]
    D,
    #[serde(alias = "S")]
    S,
    #[serde(alias = "T")]
    T,
    #[serde(alias = "V")]
    V,
    #[serde(alias = "W")]
    W,
    #[serde(alias = "R")]
    R,
    Blade,
    Thread,
    Drill,
    EndMill,
    BallMill,
}

const INSERT_EDGE: f64 = 12.0;
const BLADE_WIDTH: f64 = 3.0;
const ROUND_DIAMETER: f64 = 6.0;
const POINT_ANGLE: f64 = 118.0;
/// How far holders and blades are drawn.
const FAR: f64 = 150.0;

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

/// The tools, and for each move the index of its tool.
pub fn resolve(recording: &Recording, description: &Description) -> (Vec<Tool>, Vec<usize>) {
    let mut tools = Vec::new();
    let mut of_move = Vec::new();
    for run in recording
        .moves
        .chunk_by(|a, b| recording.context(a).change == recording.context(b).change)
    {
        // Moves before a tool's first cycle belong with that cycle.
        let first_edge = run.iter().find_map(|travel| recording.context(travel).edge);
        let edge = |travel: &Travel| recording.context(travel).edge.or(first_edge);
        for stretch in run.chunk_by(|a, b| edge(a) == edge(b)) {
            of_move.extend(stretch.iter().map(|_| tools.len()));
            tools.push(build(recording, stretch, edge(&stretch[0]), description));
        }
    }
    (tools, of_move)
}

fn build(
    recording: &Recording,
    moves: &[Travel],
    edge: Option<Edge>,
    description: &Description,
) -> Tool {
    let context = recording.context(&moves[moves.len() - 1]);
    let entry = description
        .tools
        .get(&context.tool)
        .cloned()
        .unwrap_or_default();
    let driven = !recording.machine.is_lathe()
        || moves
            .iter()
            .any(|travel| recording.context(travel).live.is_some());
    let known =
        context.sizes.is_some() || entry.shape.is_some() || (entry.radius.is_some() && driven);
    let edge = edge.unwrap_or_else(|| guess::edge(recording, moves, &entry, driven));
    let size = context
        .sizes
        .map(|sizes| sizes.0)
        .filter(|size| *size > 0.0);
    let nose = context
        .sizes
        .map(|sizes| sizes.1)
        .filter(|radius| *radius < 10.0)
        .or(entry.radius)
        .unwrap_or(0.0)
        .max(0.0);
    let mut max_depth = entry.max_depth;
    let (cutter, description) = match edge {
        Edge::Insert {
            behind,
            away,
            pointed,
        } => {
            let shape = entry
                .shape
                .filter(|shape| (*shape as u8) <= ToolShape::R as u8)
                .unwrap_or(if pointed { ToolShape::V } else { ToolShape::C });
            max_depth = max_depth.or(Some(entry.width.unwrap_or(INSERT_EDGE) * 2.0 / 3.0));
            (
                insert(shape, nose, &entry, behind.into(), away.into()),
                format!("{shape:?} insert, nose radius {nose}"),
            )
        }
        Edge::Blade { beside, away } => {
            let width = size.or(entry.width).unwrap_or(BLADE_WIDTH);
            (
                blade(
                    width,
                    nose.min(width / 2.0),
                    entry.reach,
                    beside.into(),
                    away.into(),
                ),
                format!("blade, {width} wide"),
            )
        }
        Edge::Thread { away } => {
            // An insert for the coarsest pitch that it cuts.
            let pitches = moves.iter().map(|travel| {
                if let Pace::Sync(sync) = travel.pace {
                    sync.pitch
                } else {
                    1.0
                }
            });
            let away = DVec2::from(away);
            let depth = pitches.fold(1.0, f64::max);
            let edge = hull(
                [-1.0, 1.0]
                    .map(|side| (away + DVec2::X * side * 30f64.to_radians().tan()) * depth)
                    .into_iter()
                    .chain([DVec2::ZERO]),
            );
            (
                Cutter::Turning {
                    centred: false,
                    edge,
                    holder: Vec::new(),
                },
                "threading insert".to_owned(),
            )
        }
        Edge::Round { shank, work } => {
            let radius = size
                .map(|size| size / 2.0)
                .or(entry.radius)
                .unwrap_or(ROUND_DIAMETER / 2.0)
                .max(0.01);
            let angle = context
                .sizes
                .map(|sizes| sizes.1)
                .filter(|angle| *angle >= 10.0)
                .or(entry.point_angle)
                .unwrap_or(POINT_ANGLE);
            let (tip, name) = match (entry.shape, work) {
                (_, RoundWork::Probing) => (Tip::Ball, "probe"),
                (Some(ToolShape::BallMill), _) => (Tip::Ball, "ball mill"),
                (Some(ToolShape::Drill), _) | (None, RoundWork::Drilling) => (
                    Tip::Cone(radius / (angle.min(180.0) / 2.0).to_radians().tan()),
                    "drill or tap",
                ),
                _ => (Tip::Flat, "end mill"),
            };
            let shank = DVec3::from(shank);
            let holder = entry
                .reach
                .map(|reach| (reach, entry.holder.map_or(radius + 10.0, |size| size / 2.0)));
            let round = Cutter::Round {
                radius,
                tip,
                shank,
                holder,
                probes: work == RoundWork::Probing,
            };
            let centred = !driven && shank.z.abs() > 0.99 && work != RoundWork::Probing;
            (
                if centred {
                    centre_drill(radius, tip, holder, shank.z)
                } else {
                    round
                },
                format!("{name}, Ø{}", 2.0 * radius),
            )
        }
        _ => (
            Cutter::Turning {
                centred: false,
                edge: Vec::new(),
                holder: Vec::new(),
            },
            "unknown".to_owned(),
        ),
    };
    let probes = matches!(cutter, Cutter::Round { probes: true, .. });
    Tool {
        number: context.tool,
        cutter,
        max_depth,
        description,
        assumed: !known && !probes,
    }
}

fn circle(centre: DVec2, radius: f64) -> impl Iterator<Item = DVec2> {
    let sides = if radius > 0.0 {
        (radius.sqrt() * 24.0).ceil() as u32 * 4
    } else {
        1
    };
    (0..sides).map(move |side| {
        centre + DVec2::from_angle(TAU * f64::from(side) / f64::from(sides)) * radius
    })
}

fn insert(shape: ToolShape, nose: f64, entry: &ToolEntry, behind: DVec2, away: DVec2) -> Cutter {
    // The angles of the front and the back edge from the surface behind the tip, in the usual
    // holder.
    let (front, back): (f64, f64) = match shape {
        ToolShape::D => (87.0, 32.0),
        ToolShape::S => (90.0, 0.0),
        ToolShape::T => (87.0, 27.0),
        ToolShape::V => (90.0, 55.0),
        _ => (85.0, 5.0),
    };
    let length = entry.width.unwrap_or(INSERT_EDGE);
    let nose = if shape == ToolShape::R && nose == 0.0 {
        length / 2.0
    } else {
        nose
    };
    let (centre, [front, back]) = (
        DVec2::splat(nose),
        [front, back].map(|angle| DVec2::from_angle(angle.to_radians())),
    );
    let mut corners = vec![
        centre + front * length + front.perp() * nose,
        centre + back * length - back.perp() * nose,
    ];
    match shape {
        ToolShape::R => corners.clear(),
        ToolShape::T => {}
        ToolShape::W => corners.push(centre + (front + back) * length * 0.8),
        _ => corners.push(centre + (front + back) * length),
    }
    let place = |point: DVec2| behind * point.x + away * point.y;
    let holder = match (away.y + behind.y > 0.0, entry.holder) {
        (true, width) => {
            let corner = centre + front * entry.reach.unwrap_or(length) + DVec2::X * 0.5;
            hull(rectangle(corner, dvec2(width.unwrap_or(20.0), FAR)).map(place))
        }
        // A boring bar lies along Z, a little clear of the wall.
        (false, Some(bar)) => {
            let along = DVec2::X * (behind.x + away.x);
            hull(
                rectangle(dvec2(length / 2.0, 1.0), dvec2(FAR, bar))
                    .map(|point| along * point.x - DVec2::Y * point.y),
            )
        }
        (false, None) => Vec::new(),
    };
    Cutter::Turning {
        centred: false,
        edge: hull(circle(centre, nose).chain(corners).map(place)),
        holder,
    }
}

fn rectangle(corner: DVec2, size: DVec2) -> [DVec2; 4] {
    [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|share| corner + size * share)
}

fn blade(width: f64, corner: f64, reach: Option<f64>, beside: DVec2, away: DVec2) -> Cutter {
    let place = |point: DVec2| beside * point.x + away * point.y;
    let corners = [corner, width - corner]
        .into_iter()
        .flat_map(|along| circle(dvec2(along, corner), corner));
    let edge = hull(
        corners
            .chain([0.0, width].map(|along| dvec2(along, reach.unwrap_or(FAR))))
            .map(place),
    );
    Cutter::Turning {
        centred: false,
        edge,
        holder: reach.map_or(Vec::new(), |reach| {
            hull(rectangle(dvec2(0.0, reach), dvec2(width + 15.0, FAR)).map(place))
        }),
    }
}

fn centre_drill(radius: f64, tip: Tip, holder: Option<(f64, f64)>, towards: f64) -> Cutter {
    let point = if let Tip::Cone(height) = tip {
        height
    } else {
        0.0
    };
    let length = holder.map_or(4.0 * FAR, |holder| holder.0);
    let place = |point: DVec2| dvec2(point.x * towards, point.y);
    let edge = hull(
        rectangle(dvec2(point, -radius), dvec2(length - point, 2.0 * radius))
            .into_iter()
            .chain([DVec2::ZERO])
            .map(place),
    );
    Cutter::Turning {
        centred: true,
        edge,
        holder: holder.map_or(Vec::new(), |(reach, radius)| {
            hull(rectangle(dvec2(reach, -radius), dvec2(FAR, 2.0 * radius)).map(place))
        }),
    }
}
