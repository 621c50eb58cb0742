//! The manual's drawings: a cycle's example as the runtime runs it, with its arguments as
//! dimensions.

use clap::Parser;
use glam::{DVec2, dvec2};
use turnmill::{Cycle, Family, Kind};
use turnmill_cli::cli::Setup;
use turnmill_cli::commands::view::plot::{Panel, Plot, circle};
use turnmill_cli::files::Files;
use turnmill_cli::inference::demonstration;
use turnmill_cli::session::Session;
use turnmill_cli::sim::cutting::{Detail, Simulation};

#[derive(Parser)]
struct Options {
    #[command(flatten)]
    setup: Setup,
}

fn line(name: &str) -> String {
    format!(
        "{name}({})\n",
        Cycle::named(name.as_bytes(), false).unwrap().example
    )
}

/// The program and the options that show a cycle.
fn staging(cycle: &Cycle) -> Option<(String, &'static str)> {
    let drill = Cycle::named(b"DEEPHOLEDRILLING", false)?;
    let setup = |cycle: &Cycle| {
        demonstration(
            cycle,
            if cycle.needs_lathe() {
                Kind::Lathe
            } else {
                Kind::Mill
            },
        )
        .join("\n")
            + "\n"
    };
    let call = format!("{}({})\n", cycle.name, cycle.example);
    Some(match (cycle.name, cycle.family()) {
        ("ROTATE", _) => (
            setup(drill) + &call + "RECTANGLEPOCKET(0,1,1,4,0,0,0,0,-1,48,30,6,0)",
            "mill --stock block:70,60,5,0",
        ),
        (_, Family::Setup) | ("CORRECTBLANK", _) => return None,
        (_, Family::Pattern) => (
            setup(drill) + &call + "DEEPHOLEDRILLING(0,0,1,9,0,0,0,-2)",
            "mill --stock block:80,64,5,0",
        ),
        ("PROBERING", _) => (call, "mill --gauge -60,0,0,30"),
        ("PROBELENGTH", _) => (line("PROBERING") + &call, "mill --gauge -60,0,0,30"),
        (_, Family::Probing) => (
            line("PROBERING") + &call,
            "mill --gauge -60,0,0,30 --stock block:100,70,30,0,0,0 --bore 25,35,24 --bore 75,35,24",
        ),
        ("Tapping", _) => (
            format!("G0 X0 Y0 Z10\n{call}"),
            "mill --stock block:30,30,22,0",
        ),
        ("THREADING", _) => (setup(cycle) + &call, "lathe --stock bar:30,28,0"),
        ("PARTOFF" | "CENTERDRILLING" | "CENTERTAPPING", _) => {
            (setup(cycle) + &call, "lathe --stock bar:40,32,0")
        }
        (_, Family::Turning) => (setup(cycle) + &call, "lathe --stock bar:60,38,0"),
        (_, Family::Hole) => (setup(cycle) + &call, "mill --stock block:36,36,24,0"),
        _ => (setup(cycle) + &call, "mill"),
    })
}

struct Sheet<'a> {
    cycle: &'a Cycle,
    panel: Panel,
}

impl Sheet<'_> {
    fn value(&self, name: &str) -> f64 {
        let index = self
            .cycle
            .arguments
            .iter()
            .position(|argument| argument.name == name)
            .unwrap_or_else(|| panic!("{} has no {name}", self.cycle.name));
        self.cycle
            .example
            .split(", ")
            .nth(index)
            .unwrap()
            .parse()
            .unwrap()
    }

    fn mark(&mut self, names: &str, from: impl Into<DVec2>, to: impl Into<DVec2>) {
        let text = names
            .split(' ')
            .map(|name| format!("{name} {}", self.value(name)))
            .collect::<Vec<_>>()
            .join(", ");
        self.panel.dimensions.push((from.into(), to.into(), text));
    }

    fn point(&mut self, names: &str, at: impl Into<DVec2> + Copy) {
        self.mark(names, at, at);
    }

    fn shape(&mut self, outline: Vec<DVec2>, fill: &'static str) {
        self.panel.areas.push((vec![outline], fill));
    }

    fn pattern(&mut self) {
        let (origin, polar) = (
            dvec2(self.value("u"), self.value("v")),
            |length: f64, angle: f64| DVec2::from_angle(angle.to_radians()) * length,
        );
        let holes: Vec<DVec2> = self
            .panel
            .paths
            .iter()
            .filter(|path| path.0 == turnmill_cli::sim::recording::MoveKind::Feed)
            .map(|path| path.1[0])
            .collect();
        holes
            .into_iter()
            .for_each(|hole| self.shape(circle(hole, 2.0), "#7fb0e6"));
        self.point("u v", origin);
        match self.cycle.name {
            "LINE" => self.mark(
                "spacing angle",
                origin + polar(30.0, 20.0),
                origin + polar(45.0, 20.0),
            ),
            "GRID" | "FRAME" => {
                let (along, up) = (
                    polar(self.value("l1"), self.value("a1")),
                    polar(self.value("l2"), 90.0 + self.value("a2")),
                );
                self.mark("l1 a1", origin + along * 2.0, origin + along * 3.0);
                self.mark("l2 a2", origin + up, origin + up * 2.0);
            }
            "CIRCLE" | "ARC" => self.mark(
                "radius angle",
                origin,
                origin + polar(self.value("radius"), self.value("angle")),
            ),
            "POLYGON" => self.mark("size", [-8.0, -22.0], [-8.0, 22.0]),
            _ => {}
        }
    }

    fn milling(&mut self) {
        let name = self.cycle.name;
        let rounded = |corners: Vec<DVec2>, radius: f64| {
            turnmill_cli::sim::section::hull(
                corners
                    .into_iter()
                    .flat_map(|corner| circle(corner, radius)),
            )
        };
        let oblong = |half: DVec2| {
            vec![
                half,
                half * dvec2(-1.0, 1.0),
                -half,
                half * dvec2(1.0, -1.0),
            ]
        };
        let fill = if name.ends_with("SPIGOT") {
            "#c9d3dc"
        } else {
            "white"
        };
        if name.ends_with("SPIGOT") {
            self.panel.areas.clear();
            let half = if name == "RECTANGLESPIGOT" {
                dvec2(self.value("blank_length"), self.value("blank_width"))
            } else {
                DVec2::splat(self.value("blank_diameter"))
            } / 2.0;
            self.shape(
                if name == "RECTANGLESPIGOT" {
                    oblong(half)
                } else {
                    circle(DVec2::ZERO, half.x)
                },
                "#e9edf1",
            );
            self.mark(
                if name == "RECTANGLESPIGOT" {
                    "blank_length"
                } else {
                    "blank_diameter"
                },
                [-half.x, half.y + 4.0],
                [half.x, half.y + 4.0],
            );
        }
        match name {
            "LONGITUDINALSLOT" => {
                let along = DVec2::from_angle(self.value("angle").to_radians());
                let (end, side) = (
                    along * self.value("length") / 2.0,
                    along.perp() * self.value("width") / 2.0,
                );
                self.shape(rounded(vec![end, -end], side.length()), fill);
                self.mark("length angle", -end, end);
                self.mark("width", end - side, end + side);
            }
            "CIRCUMFERENTIALSLOT" => {
                let at = |angle: f64, radius: f64| DVec2::from_angle(angle.to_radians()) * radius;
                let cap = |angle: f64, from: f64| {
                    (0..=30).map(move |step| {
                        at(angle, 25.0) + at(angle + from + 6.0 * f64::from(step), 6.0)
                    })
                };
                self.shape(
                    (30..130)
                        .map(|angle| at(angle.into(), 31.0))
                        .chain(cap(130.0, 0.0))
                        .chain((30..130).rev().map(|angle| at(angle.into(), 19.0)))
                        .chain(cap(30.0, 180.0))
                        .collect(),
                    fill,
                );
                self.mark("width", at(80.0, 19.0), at(80.0, 31.0));
                self.point("sweep", at(130.0, 25.0));
                self.panel.dimensions.push((
                    at(30.0, 25.0),
                    at(30.0, 25.0),
                    "the position".to_owned(),
                ));
            }
            "RECTANGLEPOCKET" | "RECTANGLESPIGOT" => {
                let (half, radius) = (
                    dvec2(self.value("length"), self.value("width")) / 2.0,
                    self.value("radius"),
                );
                self.shape(rounded(oblong(half - radius), radius), fill);
                self.mark("length", [-half.x, -4.5], [half.x, -4.5]);
                self.mark("width", [-half.x / 2.0, -half.y], [-half.x / 2.0, half.y]);
                self.point("radius", half - radius * (1.0 - 0.5f64.sqrt()));
            }
            "CIRCULARPOCKET" | "CIRCULARSPIGOT" => {
                let radius = self.value("diameter") / 2.0;
                self.shape(circle(DVec2::ZERO, radius), fill);
                self.mark("diameter", [0.0, -radius], [0.0, radius]);
            }
            _ => {
                let (apothem, radius) = (self.value("size") / 2.0, self.value("radius"));
                self.shape(
                    rounded(
                        (0..6)
                            .map(|side| {
                                DVec2::from_angle(f64::from(side * 60).to_radians())
                                    * (apothem - radius)
                                    / 0.75f64.sqrt()
                            })
                            .collect(),
                        radius,
                    ),
                    fill,
                );
                self.mark("size", [0.0, -apothem], [0.0, apothem]);
            }
        }
    }

    fn turning(&mut self) {
        let [x0, z0] = [self.value("X0") / 2.0, self.value("Z0")];
        self.point("X0 Z0", [z0, x0]);
        if self.cycle.name == "THREADING" {
            self.panel.min = dvec2(-24.0, 6.0);
            self.panel.max = dvec2(10.0, 20.0);
        }
        match self.cycle.name {
            "STOCKREMOVAL" => {
                let [x1, z1, p, q] = ["X1", "Z1", "p", "q"].map(|name| self.value(name));
                self.mark("X1", [z0 + 3.0, x0], [z0 + 3.0, x0 - x1]);
                self.mark("Z1", [z0, x0 + 3.0], [z0 + z1, x0 + 3.0]);
                self.mark("p", [z0 + z1 - 6.0, x0], [z0 + z1 - 6.0, x0 - p]);
                self.mark("q", [z0, x0 - x1 - 3.0], [z0 + q, x0 - x1 - 3.0]);
                for (name, at) in [
                    ("P1", dvec2(z0, x0 - x1)),
                    ("P2", dvec2(z0 + q, x0 - p)),
                    ("P3", dvec2(z0 + z1, x0)),
                ] {
                    self.panel.dimensions.push((at, at, name.to_owned()));
                }
            }
            "THREADING" => {
                let end = z0 + self.value("length");
                self.mark("length", [z0, x0 + 3.0], [end, x0 + 3.0]);
                self.mark(
                    "height",
                    [end - 1.0, x0],
                    [end - 1.0, x0 - self.value("height")],
                );
                self.mark(
                    "pitch",
                    [-8.0, x0 - 3.5],
                    [-8.0 - self.value("pitch"), x0 - 3.5],
                );
            }
            "PARTOFF" => ["slow", "end"]
                .into_iter()
                .for_each(|name| self.point(name, [z0, self.value(name) / 2.0])),
            _ => {
                let (far, depth) = (z0 + self.value("width"), self.value("bottom"));
                self.mark("width", [z0, x0 + 3.0], [far, x0 + 3.0]);
                self.mark("bottom", [z0 + 3.0, x0], [z0 + 3.0, x0 - depth]);
                self.point("A1 R2", [z0 - depth * 0.3 - 1.0, x0 - depth - 3.0]);
                self.point("A2 R3", [far, x0 - depth - 3.0]);
                self.panel.min = dvec2(far - 4.0, x0 - depth - 5.0);
                self.panel.max = dvec2(z0 + 10.0, x0 + 4.0);
            }
        }
    }

    fn hole(&mut self) {
        let (cycle, on_lathe) = (self.cycle.name, self.cycle.needs_lathe());
        if !on_lathe {
            let (radius, point) = if cycle == "THREADMILLING" {
                (12.0, 0.0)
            } else {
                (3.0, 1.8)
            };
            let depth = self
                .value(if cycle == "Tapping" {
                    "length"
                } else {
                    "depth"
                })
                .abs();
            let side = [
                dvec2(radius, 0.0),
                dvec2(radius, point - depth),
                dvec2(0.0, -depth),
            ];
            self.shape(
                side.into_iter()
                    .chain(side.map(|at| at * dvec2(-1.0, 1.0)).into_iter().rev())
                    .collect(),
                "white",
            );
        }
        let mut deep = |name: &str, beside: f64| {
            let depth = -self.value(name).abs();
            if on_lathe {
                self.mark(name, [0.0, beside], [depth, beside])
            } else {
                self.mark(name, [beside, 0.0], [beside, depth])
            }
        };
        match cycle {
            "Tapping" => [("length", 9.0), ("first_peck", -14.0)]
                .into_iter()
                .for_each(|(name, beside)| deep(name, beside)),
            "CENTERTAPPING" => deep("depth", 9.0),
            "THREADMILLING" => {
                deep("depth", 13.0);
                self.mark("diameter", [-12.0, 3.0], [12.0, 3.0]);
                self.mark("pitch", [-13.0, -4.0], [-13.0, -6.0]);
            }
            _ => [
                ("depth", 7.0),
                ("peck", if on_lathe { 12.0 } else { -12.0 }),
            ]
            .into_iter()
            .for_each(|(name, beside)| deep(name, beside)),
        }
    }

    fn probing(&mut self) {
        match self.cycle.name {
            "PROBERING" | "PROBELENGTH" => {
                self.panel.areas = vec![(
                    vec![
                        circle(dvec2(-60.0, 0.0), 30.0),
                        circle(dvec2(-60.0, 0.0), 15.0),
                    ],
                    "#e9edf1",
                )];
                self.point("u v", [self.value("u"), self.value("v")]);
                self.panel.min = dvec2(-92.0, -32.0);
                self.panel.max = dvec2(-28.0, 32.0);
                return;
            }
            "LOCATEGUIDE" => ["along1", "along2"]
                .into_iter()
                .for_each(|name| self.point(name, [self.value(name), self.value("face")])),
            "LOCATESTOP" => self.point("face along", [self.value("face"), self.value("along")]),
            name => (1..=if name == "LOCATESEAT" { 3 } else { 2 }).for_each(|n| {
                self.point(
                    &format!("u{n} v{n}"),
                    ["u", "v"].map(|axis| self.value(&format!("{axis}{n}"))),
                )
            }),
        }
        [25.0, 75.0]
            .into_iter()
            .for_each(|u| self.shape(circle(dvec2(u, 35.0), 12.0), "white"));
        self.panel.min = dvec2(-10.0, -12.0);
        self.panel.max = dvec2(105.0, 72.0);
    }
}

/// None for a cycle that has no path.
pub fn of(cycle: &Cycle) -> Option<String> {
    let (program, options) = staging(cycle)?;
    let options = Options::parse_from(["", "--machine"].into_iter().chain(options.split(' ')));
    let mut session = Session::new(Files::of_text("", program), &options.setup, u64::MAX).unwrap();
    let simulation = Simulation::run(&mut session, Detail::Check).unwrap();
    assert_eq!(simulation.fault, None, "{}", cycle.name);
    let mut panels = Plot::of(&simulation).panels;
    let mut sheet = Sheet {
        cycle,
        panel: panels.swap_remove(if cycle.family() == Family::Hole {
            panels.len() - 1
        } else {
            0
        }),
    };
    match cycle.family() {
        Family::Pattern => sheet.pattern(),
        Family::Milling => sheet.milling(),
        Family::Turning => sheet.turning(),
        Family::Hole => sheet.hole(),
        Family::Probing => sheet.probing(),
        _ => sheet.mark(
            "C",
            [0.0, 0.0],
            DVec2::from_angle(-30f64.to_radians()) * 34.0,
        ),
    }
    Some(
        Plot {
            panels: vec![sheet.panel],
        }
        .render(),
    )
}
