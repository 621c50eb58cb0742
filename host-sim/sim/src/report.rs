//! What a check has found, as JSON and as text.

use std::fmt::Write;

use glam::DVec3;
use serde::Serialize;
use serde_json::{Value, json};

use crate::bench::Bench;
use crate::diagnostics::Diagnostic;
use crate::sim::call_tree::Frame;
use crate::sim::cutting::Simulation;
use crate::sim::recording::MoveKind;

/// Of the calls and of the touches, this many are shown as text; JSON has them all.
const MOST_ROWS: usize = 200;

/// In work coordinates, with X as a true length.
#[derive(Serialize)]
struct Extents {
    min: [f64; 3],
    max: [f64; 3],
}

#[derive(Serialize)]
struct ToolTime {
    number: u16,
    description: String,
    assumed: bool,
    seconds: f64,
}

#[derive(Serialize)]
struct CallTime {
    line: u32,
    name: String,
    seconds: f64,
}

#[derive(Serialize)]
pub struct Report {
    version: u32,
    machine: &'static str,
    blocks: usize,
    seconds: f64,
    stock: Option<String>,
    stock_inferred: bool,
    /// Of the finished part, in mm³.
    volume: Option<f64>,
    parted_off: usize,
    extents: Option<Extents>,
    cut_extents: Option<Extents>,
    tools: Vec<ToolTime>,
    calls: Vec<CallTime>,
    touches: Vec<[f64; 3]>,
    blank_error: Option<[f64; 6]>,
    collisions: usize,
    findings: Vec<Value>,
    warnings: Vec<Value>,
    fault: Option<Value>,
}

fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4 + 0.0
}

impl Report {
    pub fn new(simulation: &Simulation, bench: &mut Bench, calls: &Frame) -> Self {
        let recording = &simulation.recording;
        let extents = |wanted: fn(MoveKind) -> bool| {
            let points = recording
                .moves
                .iter()
                .filter(|travel| wanted(travel.kind))
                .flat_map(|travel| recording.work_path(travel));
            let (min, max) = points.fold(
                (DVec3::INFINITY, DVec3::NEG_INFINITY),
                |(min, max), point| (min.min(point), max.max(point)),
            );
            min.is_finite().then(|| Extents {
                min: min.to_array().map(rounded),
                max: max.to_array().map(rounded),
            })
        };
        let mut tools: Vec<ToolTime> = Vec::new();
        let cutting = recording
            .moves
            .iter()
            .zip(&simulation.tool_of)
            .filter(|(travel, _)| travel.kind != MoveKind::Rapid);
        for tool in cutting.map(|(_, tool)| &simulation.tools[*tool]) {
            if tools.iter().all(|known| known.number != tool.number) {
                let seconds = rounded(
                    recording
                        .times
                        .iter()
                        .filter(|time| time.1 == tool.number)
                        .map(|time| time.2)
                        .sum(),
                );
                tools.push(ToolTime {
                    number: tool.number,
                    description: tool.description.clone(),
                    assumed: tool.assumed,
                    seconds,
                });
            }
        }
        let time_of = |call: &Frame| {
            recording.times[call.first_block..][..call.blocks]
                .iter()
                .map(|time| time.2)
                .sum()
        };
        let calls = calls.calls.iter().map(|call| CallTime {
            line: call.line,
            name: call.name.clone(),
            seconds: rounded(time_of(call)),
        });
        let Bench { files, remarks, .. } = bench;
        let findings = simulation.findings.remarks.iter().map(|finding| {
            let mut entry = finding.diagnostic().to_json(files);
            (entry["kind"], entry["src"], entry["move"]) = (
                json!(finding.hazard),
                json!(finding.src),
                json!(finding.at_move),
            );
            if let Some(doubt) = &finding.doubt {
                entry["guess"] = json!(doubt.guess);
                entry["settle"] = json!(doubt.settle);
            }
            entry
        });
        Self {
            version: 1,
            machine: if recording.machine.is_lathe() {
                "lathe"
            } else {
                "mill"
            },
            blocks: recording.times.len(),
            seconds: rounded(recording.seconds()),
            stock: simulation.stock.map(|stock| stock.to_string()),
            stock_inferred: simulation.inferred,
            volume: simulation.volume().map(rounded),
            parted_off: simulation.parted.len(),
            extents: extents(|_| true),
            cut_extents: extents(|kind| matches!(kind, MoveKind::Feed | MoveKind::Thread)),
            tools,
            calls: calls.filter(|call| call.seconds > 0.0).collect(),
            touches: recording
                .touches
                .iter()
                .filter_map(|index| recording.work_path(&recording.moves[*index]).last())
                .map(|at| at.to_array().map(rounded))
                .collect(),
            blank_error: recording.blank_error,
            collisions: simulation
                .findings
                .remarks
                .iter()
                .filter(|finding| finding.is_error())
                .count(),
            findings: findings.collect(),
            warnings: remarks.iter().map(|remark| remark.to_json(files)).collect(),
            fault: simulation
                .fault
                .as_ref()
                .map(|fault| Diagnostic::of_fault(fault).to_json(files)),
        }
    }

    pub fn collisions(&self) -> usize {
        self.collisions
    }

    pub fn text(&self, name: &str) -> Result<String, std::fmt::Error> {
        let mut text = format!(
            "{name} on the {}: {} blocks, {}\n",
            self.machine,
            self.blocks,
            clock(self.seconds)
        );
        if let (Some(stock), Some(volume)) = (&self.stock, self.volume) {
            writeln!(
                text,
                "stock    {stock}{}",
                if self.stock_inferred {
                    " (inferred from the cuts; --stock gives the real one)"
                } else {
                    ""
                }
            )?;
            writeln!(
                text,
                "part     {volume:.0} mm³{}",
                if self.parted_off > 0 {
                    ", parted off"
                } else {
                    ""
                }
            )?;
        }
        for (title, Extents { min, max }) in
            [("extents", &self.extents), ("cuts", &self.cut_extents)]
                .into_iter()
                .filter_map(|(title, extents)| Some((title, extents.as_ref()?)))
        {
            let (x, scale) = if self.machine == "lathe" {
                ("X Ø", 2.0)
            } else {
                ("X ", 1.0)
            };
            writeln!(
                text,
                "{title:<8} {x}{:.3} to {:.3}, Y {:.3} to {:.3}, Z {:.3} to {:.3}",
                min[0] * scale,
                max[0] * scale,
                min[1],
                max[1],
                min[2],
                max[2]
            )?;
        }
        writeln!(text)?;
        for tool in &self.tools {
            writeln!(
                text,
                "  T{:<8} {:>9}  {}{}",
                tool.number,
                clock(tool.seconds),
                tool.description,
                if tool.assumed { " (assumed)" } else { "" }
            )?;
        }
        for call in self.calls.iter().take(MOST_ROWS) {
            writeln!(
                text,
                "  line {:<4} {:>9}  {}",
                call.line,
                clock(call.seconds),
                call.name
            )?;
        }
        for [x, y, z] in self.touches.iter().take(MOST_ROWS) {
            writeln!(text, "  touch at X{x:.4} Y{y:.4} Z{z:.4}")?;
        }
        if let Some([x, y, z, a, b, c]) = self.blank_error.map(|error| error.map(rounded)) {
            writeln!(
                text,
                "  blank error X{x:.4} Y{y:.4} Z{z:.4} A{a:.4} B{b:.4} C{c:.4}"
            )?;
        }
        let counted = |count: usize, what: &str| {
            format!("{count} {what}{}", if count == 1 { "" } else { "s" })
        };
        let warnings = self.findings.len() - self.collisions
            + self
                .warnings
                .iter()
                .filter(|remark| remark["severity"] == "warning")
                .count();
        writeln!(
            text,
            "\n{}, {}{}",
            counted(self.collisions, "collision"),
            counted(warnings, "warning"),
            if self.fault.is_some() {
                "; stopped by a fault"
            } else {
                ""
            }
        )?;
        Ok(text)
    }
}

fn clock(seconds: f64) -> String {
    let tenths = (seconds * 10.0).round() as u64;
    format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10)
}
