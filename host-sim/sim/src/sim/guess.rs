//! What the simulator makes of the moves when nobody has told it the tool or the stock.

use glam::{DVec2, DVec3, dvec2, dvec3};
use turnmill::{Edge, RoundWork};

use super::recording::{MoveKind, Recording, Travel};
use super::stock::Stock;
use super::tools::{Cutter, Tool, ToolShape};
use crate::machine_file::ToolEntry;

const LEVEL: f64 = 1e-6;
/// The stock that is taken to lie beyond the cuts, in mm.
pub const MARGIN: f64 = 5.0;

fn ends(recording: &Recording, travel: &Travel) -> (DVec3, DVec3) {
    let mut path = recording.work_path(travel);
    let first = path.next().unwrap_or_default();
    (first, path.last().unwrap_or(first))
}

fn cuts(travel: &Travel) -> bool {
    matches!(travel.kind, MoveKind::Feed | MoveKind::Thread)
}

/// How a tool is held, when no cycle says so.
pub fn edge(recording: &Recording, moves: &[Travel], entry: &ToolEntry, driven: bool) -> Edge {
    let feeds: Vec<(DVec3, DVec3)> = moves
        .iter()
        .filter(|travel| cuts(travel))
        .map(|travel| ends(recording, travel))
        .collect();
    let all = |holds: fn(DVec3, DVec3) -> bool| {
        !feeds.is_empty() && feeds.iter().all(|(from, to)| holds(*from, *to))
    };
    let along_z = all(|from, to| (to - from).truncate().length() < LEVEL);
    let along_x = all(|from, to| (to.z - from.z).abs() < LEVEL);
    let round = |shank: DVec3, work: RoundWork| Edge::Round {
        shank: shank.into(),
        work,
    };
    if moves.iter().any(|travel| travel.kind == MoveKind::Probe) && feeds.is_empty() {
        return round(DVec3::Z, RoundWork::Probing);
    }
    if driven {
        let plunges_in_x = feeds
            .first()
            .is_some_and(|(from, to)| to.x < from.x - LEVEL && (to.z - from.z).abs() < LEVEL);
        let radial = recording.machine.is_lathe()
            && (entry.radial || (entry.shape.is_none() && plunges_in_x));
        return round(
            if radial { DVec3::X } else { DVec3::Z },
            if along_z && !radial {
                RoundWork::Drilling
            } else {
                RoundWork::Milling
            },
        );
    }
    if matches!(
        entry.shape,
        Some(ToolShape::Drill | ToolShape::EndMill | ToolShape::BallMill)
    ) || all(|from, to| from.x.abs().max(to.x.abs()) < LEVEL)
    {
        return round(DVec3::Z, RoundWork::Drilling);
    }
    // Inside, the tool goes back along Z nearer the axis than it cuts; outside, further from it.
    let mean = |kind: &dyn Fn(&Travel) -> bool| {
        let deepest = feeds
            .iter()
            .map(|(from, to)| from.z.min(to.z))
            .fold(f64::INFINITY, f64::min);
        let level = (deepest
            + feeds
                .iter()
                .map(|(from, to)| from.z.max(to.z))
                .fold(deepest, f64::max))
            / 2.0;
        let crossing = moves
            .iter()
            .filter(|travel| kind(travel))
            .map(|travel| ends(recording, travel))
            .filter(|(from, to)| (from.z - level) * (to.z - level) <= 0.0);
        let radii: Vec<f64> = crossing
            .map(|(from, to)| from.x.abs().min(to.x.abs()))
            .collect();
        radii.iter().sum::<f64>() / radii.len() as f64
    };
    let inside = match entry.tip {
        Some(tip @ 1..=8) => matches!(tip, 1 | 2 | 6),
        _ if along_x => feeds.first().is_some_and(|(from, to)| to.x > from.x),
        _ => mean(&|travel| travel.kind == MoveKind::Rapid) < mean(&cuts),
    };
    let away = [0.0, if inside { -1.0 } else { 1.0 }];
    let threads = moves.iter().any(|travel| travel.kind == MoveKind::Thread);
    // Parting and grooving go in more than once or right to the centre; facing comes back along Z.
    let retraces = moves.windows(2).any(|pair| {
        cuts(&pair[0])
            && (ends(recording, &pair[1]).1.z - ends(recording, &pair[0]).1.z).abs() < LEVEL
    });
    match entry.shape {
        Some(ToolShape::Thread) | None if threads || entry.shape.is_some() => Edge::Thread { away },
        Some(ToolShape::Blade) | None if (along_x && retraces) || entry.shape.is_some() => {
            Edge::Blade {
                beside: [1.0, 0.0],
                away,
            }
        }
        _ => {
            let behind = if matches!(entry.tip, Some(1 | 4)) {
                -1.0
            } else {
                1.0
            };
            let dips = |(from, to): &(DVec3, DVec3)| {
                (from.z - to.z) * behind > LEVEL
                    && (from.x - to.x) * away[1] > 0.1 * (from.z - to.z).abs()
                    && to.z < 0.0
            };
            Edge::Insert {
                behind: [behind, 0.0],
                away,
                pointed: feeds.iter().any(dips),
            }
        }
    }
}

/// A stock that holds the cuts and little else. `parts` are the moves' paths on the part.
pub fn stock(
    recording: &Recording,
    tools: &[Tool],
    tool_of: &[usize],
    part_path: impl Fn(&Travel) -> Vec<DVec3>,
) -> Option<Stock> {
    let stated = |name: &'static str, wanted: fn(&str) -> bool| {
        let calls = recording.calls.iter().filter(move |call| {
            wanted(&call.name) && call.arguments.get("side").is_none_or(|side| *side != 1.0)
        });
        calls
            .filter(|call| {
                call.arguments
                    .get("plane")
                    .is_none_or(|plane| [0.0, 3.0].contains(plane))
            })
            .filter_map(move |call| call.arguments.get(name).copied())
            .reduce(f64::max)
    };
    let mut min = DVec3::INFINITY;
    let mut max = DVec3::NEG_INFINITY;
    let mut radius = 0f64;
    let mut level = f64::NEG_INFINITY;
    for (index, travel) in recording
        .moves
        .iter()
        .enumerate()
        .filter(|(_, travel)| cuts(travel))
    {
        let spigot = recording
            .calls
            .iter()
            .rfind(|call| call.first_move <= index)
            .is_some_and(|call| call.name.ends_with("SPIGOT"));
        let (path, (from, to)) = (part_path(travel), ends(recording, travel));
        let reach = match tools[tool_of[index]].cutter {
            Cutter::Round { radius, .. } if spigot => -radius,
            Cutter::Round { radius, .. } => radius + MARGIN,
            Cutter::Turning { .. } => 0.0,
        };
        for point in &path {
            min = min.min(*point - dvec3(reach, reach, 0.0));
            max = max.max(*point + dvec3(reach, reach, 0.0));
        }
        level = level.max(to.z);
        // A facing cut starts about a millimetre outside the bar.
        let touched = if reach != 0.0 {
            path.iter()
                .map(|point| point.truncate().length() + reach)
                .fold(0.0, f64::max)
        } else if to.x < from.x - LEVEL {
            from.x - 1.0
        } else {
            from.x.abs()
        };
        radius = radius.max(touched);
    }
    let top = stated("Z0", |name| name == "STOCKREMOVAL")
        .or(stated("start", |_| true))
        .or(stated("Z0", |name| name.starts_with("CENTER")));
    let top = top.unwrap_or(
        if min.z < 0.0 && max.z > -2.0 * MARGIN || recording.machine.is_lathe() && max.z <= 0.0 {
            0.0
        } else {
            level.min(max.z)
        },
    );
    let bottom = min.z.min(top)
        - if recording.machine.is_lathe() {
            2.0 * MARGIN
        } else {
            MARGIN
        };
    min.is_finite().then(|| {
        if recording.machine.is_lathe() {
            let outer = stated("X0", |name| {
                !name.starts_with("CENTER") && name != "TABLEZERO"
            })
            .map_or(radius, |diameter| diameter / 2.0);
            return Stock::Round {
                outer: if outer < 1.0 { 2.0 * MARGIN } else { outer },
                inner: 0.0,
                back: bottom,
                face: top,
            };
        }
        let (low, high): (DVec2, DVec2) = (
            min.truncate().min(max.truncate()),
            max.truncate().max(min.truncate() + dvec2(1.0, 1.0)),
        );
        Stock::Block {
            min: low.extend(bottom),
            max: high.extend(top),
        }
    })
}
