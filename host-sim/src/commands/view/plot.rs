//! The paths as an SVG plot: a lathe's section, and views of the milling from above and from the
//! side.

use glam::{DVec2, DVec3, dvec2};
use svg::node::element::{Circle, Group, Path, Rectangle, Text};
use svg::{Document, Node};
use turnmill_sim::sim::cutting::Simulation;
use turnmill_sim::sim::recording::MoveKind;
use turnmill_sim::sim::section::Section;
use turnmill_sim::sim::stock::Stock;
use turnmill_sim::sim::tools::Cutter;

const PANEL: DVec2 = dvec2(560.0, 400.0);
const BORDER: f64 = 46.0;
const INK: &str = "#1d2630";
const STYLES: [(MoveKind, &str, &str); 4] = [
    (MoveKind::Rapid, "rapid", "#d9822b"),
    (MoveKind::Feed, "feed", "#1668c4"),
    (MoveKind::Thread, "thread", "#b0309c"),
    (MoveKind::Probe, "probe", "#178a4c"),
];

/// One view, in mm with `y` upwards.
#[derive(Default)]
pub struct Panel {
    pub title: String,
    pub min: DVec2,
    pub max: DVec2,
    /// Closed outlines, each with its fill.
    pub areas: Vec<(Vec<Vec<DVec2>>, &'static str)>,
    pub paths: Vec<(MoveKind, Vec<DVec2>)>,
    /// A dimension line and its text; a point where both ends are the same.
    pub dimensions: Vec<(DVec2, DVec2, String)>,
    /// The vertical scale is labelled in diameters.
    diameters: bool,
}

pub struct Plot {
    pub panels: Vec<Panel>,
}

fn outlines(section: &Section) -> Vec<Vec<DVec2>> {
    section
        .outlines()
        .map(|outline| outline.iter().map(|point| DVec2::from(*point)).collect())
        .collect()
}

fn rectangle(min: DVec2, max: DVec2) -> Vec<Vec<DVec2>> {
    vec![vec![min, dvec2(max.x, min.y), max, dvec2(min.x, max.y)]]
}

pub fn circle(centre: DVec2, radius: f64) -> Vec<DVec2> {
    (0..120)
        .map(|step| centre + DVec2::from_angle(f64::from(step * 3).to_radians()) * radius)
        .collect()
}

impl Plot {
    pub fn of(simulation: &Simulation) -> Self {
        let recording = &simulation.recording;
        let is_turning = |index: usize| {
            matches!(
                simulation.tools[simulation.tool_of[index]].cutter,
                Cutter::Turning { .. }
            )
        };
        let panel = |title: &str, turning: bool, project: fn(DVec3) -> DVec2| {
            let mut paths: Vec<(MoveKind, Vec<DVec2>)> = Vec::new();
            for (_, travel) in recording
                .moves
                .iter()
                .enumerate()
                .filter(|(index, _)| is_turning(*index) == turning)
            {
                let points: Vec<DVec2> = if turning {
                    recording.work_path(travel).map(project).collect()
                } else {
                    simulation.part_path(travel).map(project).collect()
                };
                match paths.last_mut() {
                    Some((kind, path)) if *kind == travel.kind && path.last() == points.first() => {
                        path.extend(&points[1..])
                    }
                    _ => paths.push((travel.kind, points)),
                }
            }
            Panel {
                title: title.to_owned(),
                paths,
                diameters: turning,
                ..Panel::default()
            }
        };
        let works = |panel: &Panel| panel.paths.iter().any(|(kind, _)| *kind != MoveKind::Rapid);
        let mut section = panel("Section: Z across, diameter up", true, |point| {
            dvec2(point.z, point.x)
        });
        let mut above = panel("From +Z: X across, Y up", false, |point| point.truncate());
        let mut side = panel("From -Y: X across, Z up", false, |point| {
            dvec2(point.x, point.z)
        });
        if let Some(stock) = simulation.stock {
            let (min, max) = stock.bounds();
            above.areas.push((
                if let Stock::Round { outer, .. } = stock {
                    vec![circle(DVec2::ZERO, outer)]
                } else {
                    rectangle(min.truncate(), max.truncate())
                },
                "#e9edf1",
            ));
            side.areas.push((
                rectangle(dvec2(min.x, min.z), dvec2(max.x, max.z)),
                "#e9edf1",
            ));
            section.areas.extend(
                simulation
                    .history
                    .first()
                    .map(|(_, blank)| (outlines(blank), "#f3f5f7")),
            );
            section.areas.extend(
                simulation
                    .section
                    .iter()
                    .chain(&simulation.parted)
                    .map(|piece| (outlines(piece), "#c9d3dc")),
            );
        }
        let turns = works(&section);
        let mills = works(&above);
        let shown = [
            (section, turns),
            (above, mills || !turns),
            (side, mills && !turns),
        ];
        Self {
            panels: shown
                .into_iter()
                .filter(|(_, shown)| *shown)
                .map(|(panel, _)| panel)
                .collect(),
        }
    }

    pub fn render(mut self) -> String {
        let size = dvec2(PANEL.x * self.panels.len() as f64, PANEL.y + 22.0);
        let mut document = Document::new()
            .set("viewBox", (0, 0, size.x, size.y))
            .set("width", size.x)
            .set("font-family", "sans-serif")
            .set("font-size", 12);
        document.append(
            Rectangle::new()
                .set("width", size.x)
                .set("height", size.y)
                .set("fill", "white"),
        );
        for (index, panel) in self.panels.iter_mut().enumerate() {
            panel.fit();
            document.append(panel.render(index).set(
                "transform",
                format!("translate({} 0)", PANEL.x * index as f64),
            ));
        }
        let used = STYLES.iter().filter(|style| {
            self.panels
                .iter()
                .any(|panel| panel.paths.iter().any(|path| path.0 == style.0))
        });
        for (index, (_, name, colour)) in used.enumerate() {
            document.append(
                label(
                    dvec2(BORDER + 80.0 * index as f64, size.y - 8.0),
                    &format!("— {name}"),
                    "start",
                )
                .set("fill", *colour),
            );
        }
        format!("{document}\n")
    }
}

fn label(at: DVec2, text: &str, anchor: &str) -> Text {
    Text::new(text)
        .set("x", at.x.round())
        .set("y", at.y.round())
        .set("text-anchor", anchor)
        .set("fill", INK)
}

fn polyline(points: impl IntoIterator<Item = DVec2>) -> String {
    let mut points: Vec<DVec2> = points
        .into_iter()
        .map(|point| (point * 10.0).round() / 10.0 + 0.0)
        .collect();
    points.dedup();
    format!(
        "M{}",
        points
            .iter()
            .map(|point| format!("{} {}", point.x, point.y))
            .collect::<Vec<_>>()
            .join(" ")
    )
}

impl Panel {
    /// Frames the work and the stock, not the way to the tool change.
    fn fit(&mut self) {
        let working = self
            .paths
            .iter()
            .filter(|(kind, _)| *kind != MoveKind::Rapid)
            .flat_map(|(_, path)| path);
        let marks = self.dimensions.iter().flat_map(|(from, to, _)| [from, to]);
        let mut points: Vec<DVec2> = working
            .chain(
                self.areas
                    .iter()
                    .flat_map(|(outlines, _)| outlines.iter().flatten()),
            )
            .chain(marks)
            .copied()
            .collect();
        if points.is_empty() {
            points.extend(
                self.paths
                    .iter()
                    .flat_map(|(_, path)| path)
                    .chain([&DVec2::ZERO]),
            );
        }
        if self.min == self.max {
            (self.min, self.max) = points.iter().fold(
                (DVec2::INFINITY, DVec2::NEG_INFINITY),
                |(min, max), point| (min.min(*point), max.max(*point)),
            );
        }
        let room = PANEL - 2.0 * BORDER + 20.0;
        let middle = (self.min + self.max) / 2.0;
        let half = room * ((self.max - self.min).max(DVec2::ONE) / room).max_element() * 0.57;
        self.min = middle - half;
        self.max = middle + half;
    }

    fn render(&self, index: usize) -> Group {
        let corner = dvec2(BORDER, 26.0);
        let room = PANEL - 2.0 * BORDER + 20.0;
        let place = |point: DVec2| {
            corner
                + dvec2(point.x - self.min.x, self.max.y - point.y)
                    * (room.x / (self.max.x - self.min.x))
        };
        let frame = || {
            Rectangle::new()
                .set("x", corner.x)
                .set("y", corner.y)
                .set("width", room.x)
                .set("height", room.y)
        };
        let mut group = Group::new()
            .add(
                svg::node::element::ClipPath::new()
                    .set("id", format!("panel{index}"))
                    .add(frame()),
            )
            .add(label(dvec2(BORDER, 18.0), &self.title, "start"));
        let mut inside = Group::new()
            .set("clip-path", format!("url(#panel{index})"))
            .set("fill", "none")
            .set("stroke-linejoin", "round");
        for (outlines, fill) in &self.areas {
            let data: String = outlines
                .iter()
                .map(|outline| polyline(outline.iter().map(|point| place(*point))) + "Z")
                .collect();
            inside.append(
                Path::new()
                    .set("d", data)
                    .set("fill", *fill)
                    .set("fill-rule", "evenodd")
                    .set("stroke", "#8794a1"),
            );
        }
        let rough = (self.max.x - self.min.x) / 9.0;
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * 10f64.powf(rough.log10().floor()))
            .into_iter()
            .find(|step| *step >= rough)
            .unwrap_or(rough);
        let ticks = |low: f64, high: f64| {
            ((low / step).ceil() as i64..=(high / step).floor() as i64)
                .map(|tick| (tick as f64 * step * 1e3).round() / 1e3 + 0.0)
        };
        for x in ticks(self.min.x, self.max.x) {
            group.append(
                label(
                    place(dvec2(x, self.min.y)) + DVec2::Y * 15.0,
                    &x.to_string(),
                    "middle",
                )
                .set("fill", "#66727f"),
            );
        }
        for y in ticks(self.min.y, self.max.y) {
            group.append(
                label(
                    place(dvec2(self.min.x, y)) + dvec2(-5.0, 4.0),
                    &if self.diameters {
                        format!("Ø{}", 2.0 * y)
                    } else {
                        y.to_string()
                    },
                    "end",
                )
                .set("fill", "#66727f"),
            );
        }
        for (kind, _, colour) in STYLES {
            let data: String = self
                .paths
                .iter()
                .filter(|path| path.0 == kind)
                .map(|(_, path)| polyline(path.iter().map(|point| place(*point))))
                .collect();
            let dashes = if kind == MoveKind::Rapid {
                "4 3"
            } else {
                "none"
            };
            if !data.is_empty() {
                inside.append(
                    Path::new()
                        .set("d", data)
                        .set("stroke", colour)
                        .set("stroke-width", 0.9)
                        .set("stroke-dasharray", dashes),
                );
            }
        }
        group.append(inside);
        for (from, to, text) in &self.dimensions {
            dimension(&mut group, place(*from), place(*to), text);
        }
        group.add(frame().set("fill", "none").set("stroke", "#c4ccd4"))
    }
}

fn dimension(group: &mut Group, from: DVec2, to: DVec2, text: &str) {
    let along = (to - from).normalize_or_zero();
    let middle = (from + to) / 2.0;
    if along == DVec2::ZERO {
        group.append(
            Circle::new()
                .set("cx", from.x.round())
                .set("cy", from.y.round())
                .set("r", 2.5)
                .set("fill", INK),
        );
    } else {
        let arrow = |tip: DVec2, back: DVec2| {
            polyline([
                tip + back * 6.0 + back.perp() * 2.5,
                tip,
                tip + back * 6.0 - back.perp() * 2.5,
            ])
        };
        group.append(
            Path::new()
                .set(
                    "d",
                    polyline([from, to]) + &arrow(from, along) + &arrow(to, -along),
                )
                .set("stroke", INK)
                .set("fill", "none"),
        );
    }
    let (shift, anchor) = if along.x.abs() > 0.7 {
        (dvec2(0.0, -5.0), "middle")
    } else {
        (
            dvec2(6.0, if along == DVec2::ZERO { -6.0 } else { 4.0 }),
            "start",
        )
    };
    group.append(
        label(middle + shift, text, anchor)
            .set("stroke", "white")
            .set("stroke-width", 3)
            .set("paint-order", "stroke"),
    );
}
