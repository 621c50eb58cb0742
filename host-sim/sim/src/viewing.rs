//! A run as the viewer draws it, in the shape that its `data.ts` reads.

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};
use turnmill::{Cycle, FileId, LIBRARY};

use crate::bench::Bench;
use crate::report::Report;
use crate::sim::cutting::Simulation;
use crate::sim::mesh::Cell;
use crate::sim::recording::Travel;
use crate::sim::section::Section;
use crate::sim::tools::{Cutter, Tip};

fn floats(values: impl IntoIterator<Item = f64>) -> String {
    STANDARD.encode(
        values
            .into_iter()
            .flat_map(|value| (value as f32).to_le_bytes())
            .collect::<Vec<u8>>(),
    )
}

fn integers(values: impl IntoIterator<Item = usize>) -> String {
    STANDARD.encode(
        values
            .into_iter()
            .flat_map(|value| (value as u32).to_le_bytes())
            .collect::<Vec<u8>>(),
    )
}

/// Each cell as its index, then its corners and its vertex in one number.
fn cells(cells: &[Cell]) -> String {
    integers(cells.iter().flat_map(|cell| {
        let [x, y, z] = cell
            .vertex
            .to_array()
            .map(|share| (share * 255.0).round() as u8);
        [
            cell.index,
            u32::from_le_bytes([cell.corners, x, y, z]) as usize,
        ]
    }))
}

fn moves(simulation: &Simulation) -> Value {
    let recording = &simulation.recording;
    let moves = &simulation.recording.moves;
    let clock: Vec<f64> = recording
        .times
        .iter()
        .scan(0.0, |now, time| {
            Some(*now + time.2).inspect(|later| *now = *later)
        })
        .collect();
    let last = |travel: &Travel| recording.points[travel.points.end - 1];
    let shanks = moves
        .iter()
        .zip(&simulation.tool_of)
        .flat_map(|(travel, tool)| {
            let shank = if let Cutter::Round { shank, .. } = simulation.tools[*tool].cutter {
                shank
            } else {
                glam::DVec3::Z
            };
            (simulation
                .mounting
                .turn(recording.context(travel), &last(travel))
                * shank)
                .to_array()
        });
    let points = moves
        .iter()
        .zip(&simulation.tool_of)
        .flat_map(|(travel, tool)| match simulation.tools[*tool].cutter {
            // The part spins, so a turning path is drawn where the tool is.
            Cutter::Turning { .. } => recording.work_path(travel).collect::<Vec<_>>(),
            Cutter::Round { .. } => simulation.part_path(travel).collect(),
        });
    json!({
        "points": floats(points.flat_map(|point| point.to_array())),
        "pointCount": integers(moves.iter().map(|travel| travel.points.len())),
        "kind": integers(moves.iter().map(|travel| travel.kind as usize)),
        "src": integers(moves.iter().map(|travel| travel.src as usize)),
        "line": integers(moves.iter().map(|travel| if travel.place.file == FileId::MAIN { travel.place.line } else { travel.src } as usize)),
        "block": integers(moves.iter().map(|travel| travel.block)),
        "tool": integers(simulation.tool_of.iter().copied()),
        "clock": floats(moves.iter().map(|travel| clock[travel.block])),
        "rates": floats(moves.iter().flat_map(|travel| [travel.rates.feed, travel.rates.rpm])),
        "position": floats(moves.iter().map(|travel| recording.context(travel).work(&last(travel))).flat_map(|at| [at.x, at.y, at.z, at.b, at.c])),
        "rotary": recording.contexts.last().map(|context| char::from(context.rotary.letter_of(turnmill::Axis::B))),
        "shank": floats(shanks),
    })
}

fn corners(outline: &[glam::DVec2]) -> Vec<[f64; 2]> {
    outline.iter().map(|point| point.to_array()).collect()
}

fn tools(simulation: &Simulation) -> Vec<Value> {
    let shaped = simulation.tools.iter().enumerate().map(|(index, tool)| {
        let mut entry = match &tool.cutter {
            Cutter::Turning { edge, holder, centred } => json!({ "outline": corners(edge), "holder": corners(holder), "centred": centred }),
            Cutter::Round { radius, tip, holder, .. } => {
                let point = if let Tip::Cone(height) = tip { *height } else { 0.0 };
                json!({ "radius": radius, "point": point, "ball": *tip == Tip::Ball, "chuck": holder })
            }
        };
        entry["name"] = json!(format!("T{} {}", tool.number, tool.description));
        entry["turret"] = json!(simulation.lathe.indexed.get(index));
        entry
    });
    shaped.collect()
}

fn outlines(section: &Section) -> Vec<String> {
    section
        .outlines()
        .map(|outline| floats(outline.iter().flatten().copied()))
        .collect()
}

fn lathe(simulation: &Simulation) -> Value {
    let lathe = &simulation.lathe;
    let tailstock = lathe
        .tailstock
        .iter()
        .map(|(after, section)| json!({ "after": after, "outlines": outlines(section) }));
    json!({
        "chuck": lathe.grip.as_ref().map(|grip| json!({ "body": outlines(&grip.body), "jaws": outlines(&grip.jaws), "count": grip.jaw_count })),
        "tailstock": tailstock.collect::<Vec<_>>(),
    })
}

/// What each argument of the cycles that have been called means.
fn meanings(simulation: &Simulation) -> Value {
    let is_called = |cycle: &&Cycle| {
        simulation
            .recording
            .calls
            .iter()
            .any(|call| call.name == cycle.name)
    };
    let cycles = LIBRARY.iter().filter(is_called).map(|cycle| {
        let arguments = cycle.arguments.iter().map(|argument| {
            (
                argument.name.to_owned(),
                json!(argument.meaning.to_string()),
            )
        });
        (cycle.name.to_owned(), Value::Object(arguments.collect()))
    });
    Value::Object(cycles.collect())
}

pub fn data(simulation: &mut Simulation, bench: &mut Bench) -> Result<Value> {
    let calls = std::mem::take(&mut simulation.recording.tree).finish(&bench.files);
    let sections = simulation
        .history
        .iter()
        .map(|(after, section)| json!({ "after": after, "outlines": outlines(section) }));
    let grid = simulation.milled().zip(simulation.first_milling.as_ref()).map(|(milled, (from, before))| {
        let runs = milled.cut_at.chunk_by(|a, b| a == b).flat_map(|run| [run[0] as usize, run.len()]);
        json!({
            "origin": milled.origin.to_array(), "pitch": milled.pitch, "nodes": milled.nodes.to_array(), "from": from,
            "runs": integers(runs), "before": cells(before), "after": cells(&milled.surface()),
        })
    });
    let speeds = &simulation.recording.speeds;
    let data = json!({
        "name": bench.files.name(FileId::MAIN).to_owned(),
        "lines": bench.files.lines(FileId::MAIN)?,
        "bounds": simulation.stock.map(|stock| <[_; 2]>::from(stock.bounds()).map(|corner| corner.to_array())),
        "moves": moves(simulation),
        "speeds": {
            "seconds": floats(speeds.iter().map(|point| point.seconds)),
            "feed": floats(speeds.iter().map(|point| point.feed)),
            "rpm": floats(speeds.iter().map(|point| point.rpm)),
        },
        "tools": tools(simulation),
        "lathe": lathe(simulation),
        "modes": simulation.recording.modes,
        "meanings": meanings(simulation),
        "sections": sections.collect::<Vec<_>>(),
        "grid": grid,
        "touches": simulation.recording.touches,
        "report": Report::new(simulation, bench, &calls),
        "calls": calls,
    });
    Ok(data)
}
