//! Blades, threading inserts and round tools. No standard names a whole one, so the codes are ours,
//! but for the trade's own of threading inserts.

use std::fmt;
use std::sync::LazyLock;

use anyhow::{Context, Result};
use regex::Regex;

use super::Item;

/// ISO 261's coarse pitches.
const COARSE: [(f64, f64); 13] = [
    (2.0, 0.4),
    (2.5, 0.45),
    (3.0, 0.5),
    (4.0, 0.7),
    (5.0, 0.8),
    (6.0, 1.0),
    (8.0, 1.25),
    (10.0, 1.5),
    (12.0, 1.75),
    (14.0, 2.0),
    (16.0, 2.0),
    (20.0, 2.5),
    (24.0, 3.0),
];

/// The diameters of the usual taps, each with its coarse pitch.
pub fn coarse_pitches() -> impl Iterator<Item = (f64, f64)> {
    COARSE.into_iter()
}

/// The surface that a blade goes into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Facing {
    Outside,
    Inside,
    Face,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Blade {
    pub width: f64,
    /// How deep it can go, if the code says.
    pub reach: Option<f64>,
    pub facing: Facing,
}

/// A laydown insert of 60°.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Threader {
    /// Its edge, in whole mm.
    pub size: u8,
    pub is_inside: bool,
    pub is_left: bool,
    /// None for a partial profile, which cuts any pitch up to 3 mm.
    pub pitch: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum RoundKind {
    Drill,
    Spot,
    Tap { pitch: f64 },
    Mill,
    Ball,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round {
    pub kind: RoundKind,
    pub diameter: f64,
    /// From its tip to its holder, if the code says.
    pub reach: Option<f64>,
}

const ROUND_NAMES: [(&str, RoundKind); 4] = [
    ("DRILL", RoundKind::Drill),
    ("SPOT", RoundKind::Spot),
    ("MILL", RoundKind::Mill),
    ("BALL", RoundKind::Ball),
];

/// None if the code is of another family.
pub fn parse(code: &str) -> Result<Option<Item>> {
    static NAMED: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(BLADE|DRILL|SPOT|MILL|BALL|TAP)-M?([^X-]*)(?:X([^-]*))?(?:-(IN|FACE))?$")
            .unwrap()
    });
    static THREAD: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^(\d\d) ?([EI])([RL]) ?(?:AG60|([\d.]+) ?ISO)$").unwrap());
    let size = |digits: &str| {
        let size = digits
            .parse()
            .ok()
            .filter(|size: &f64| (0.01..=1000.0).contains(size));
        size.with_context(|| format!("`{digits}` in {code} is no size from 0.01 to 1000"))
    };
    if let Some(found) = THREAD.captures(code) {
        return Ok(Some(Item::Thread(Threader {
            size: found[1].parse()?,
            is_inside: &found[2] == "I",
            is_left: &found[3] == "L",
            pitch: found.get(4).map(|pitch| size(pitch.as_str())).transpose()?,
        })));
    }
    let Some(found) = NAMED
        .captures(code)
        .filter(|found| found.get(4).is_none() || &found[1] == "BLADE")
    else {
        return Ok(None);
    };
    let (first, second) = (
        size(&found[2])?,
        found
            .get(3)
            .map(|digits| size(digits.as_str()))
            .transpose()?,
    );
    let round = |kind: RoundKind, reach: Option<f64>| {
        Item::Round(Round {
            kind,
            diameter: first,
            reach,
        })
    };
    Ok(Some(
        match ROUND_NAMES.iter().find(|row| row.0 == &found[1]) {
            Some((_, kind)) => round(*kind, second),
            None if &found[1] == "TAP" => {
                let pitch = second.or(COARSE.iter().find(|row| row.0 == first).map(|row| row.1));
                round(
                    RoundKind::Tap {
                        pitch: pitch.context("give its pitch, as in TAP-M7X1")?,
                    },
                    None,
                )
            }
            None => Item::Blade(Blade {
                width: first,
                reach: second,
                facing: match found.get(4).map(|word| word.as_str()) {
                    Some("IN") => Facing::Inside,
                    Some(_) => Facing::Face,
                    None => Facing::Outside,
                },
            }),
        },
    ))
}

pub fn usual() -> impl Iterator<Item = Item> {
    let mut all = Vec::new();
    for width in [1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0] {
        for (facing, widths) in [
            (Facing::Outside, 6.0),
            (Facing::Inside, 2.0),
            (Facing::Face, 4.0),
        ] {
            all.push(Item::Blade(Blade {
                width,
                reach: Some(width * widths),
                facing,
            }));
        }
    }
    for pitch in [0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0]
        .map(Some)
        .into_iter()
        .chain([None])
    {
        for (is_inside, is_left) in [(false, false), (false, true), (true, false), (true, true)] {
            all.push(Item::Thread(Threader {
                size: 16,
                is_inside,
                is_left,
                pitch,
            }));
        }
    }
    let mut add = |kind: RoundKind, diameter: f64| {
        all.push(Item::Round(Round {
            kind,
            diameter,
            reach: None,
        }))
    };
    (2..=40).for_each(|halves| add(RoundKind::Drill, f64::from(halves) / 2.0));
    COARSE
        .into_iter()
        .for_each(|(diameter, pitch)| add(RoundKind::Tap { pitch }, diameter));
    for kind in [RoundKind::Spot, RoundKind::Mill, RoundKind::Ball] {
        [2, 3, 4, 5, 6, 8, 10, 12, 16, 20]
            .into_iter()
            .for_each(|diameter| add(kind, diameter.into()));
    }
    all.into_iter()
}

fn times(reach: Option<f64>) -> String {
    reach.map_or(String::new(), |reach| format!("X{reach}"))
}

fn reaching(reach: Option<f64>) -> String {
    reach.map_or(String::new(), |reach| format!(", reaching {reach}"))
}

impl Blade {
    pub(super) fn summary(&self) -> String {
        let facing = format!("{:?}", self.facing).to_lowercase();
        format!(
            "{facing} blade, {} wide{}",
            self.width,
            reaching(self.reach)
        )
    }
}

impl fmt::Display for Blade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facing = match self.facing {
            Facing::Outside => "",
            Facing::Inside => "-IN",
            Facing::Face => "-FACE",
        };
        write!(f, "BLADE-{}{}{facing}", self.width, times(self.reach))
    }
}

impl Threader {
    pub(super) fn summary(&self) -> String {
        let side = if self.is_inside { "inside" } else { "outside" };
        let hand = if self.is_left { "left" } else { "right" };
        let pitch = self
            .pitch
            .map_or("up to 3".to_owned(), |pitch| pitch.to_string());
        format!("{side} threading insert of 60°, {hand} hand, pitch {pitch}")
    }
}

impl fmt::Display for Threader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (side, hand) = (
            if self.is_inside { 'I' } else { 'E' },
            if self.is_left { 'L' } else { 'R' },
        );
        let profile = self
            .pitch
            .map_or("AG60".to_owned(), |pitch| format!("{pitch}ISO"));
        write!(f, "{:02}{side}{hand}{profile}", self.size)
    }
}

impl Round {
    pub(super) fn summary(&self) -> String {
        let name = match self.kind {
            RoundKind::Drill => "drill of 118°",
            RoundKind::Spot => "spot drill of 90°",
            RoundKind::Tap { pitch } => return format!("tap, M{} × {pitch}", self.diameter),
            RoundKind::Mill => "end mill",
            RoundKind::Ball => "ball mill",
        };
        format!("{name}, Ø{}{}", self.diameter, reaching(self.reach))
    }
}

impl fmt::Display for Round {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, ROUND_NAMES.iter().find(|row| row.1 == self.kind)) {
            (RoundKind::Tap { pitch }, _) => write!(f, "TAP-M{}X{pitch}", self.diameter),
            (_, row) => write!(
                f,
                "{}-{}{}",
                row.map_or("", |row| row.0),
                self.diameter,
                times(self.reach)
            ),
        }
    }
}
