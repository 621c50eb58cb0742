//! What stands on the machine, from the options or from declarations in the program.

use std::ops::Range;
use std::str::FromStr;
use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use glam::{DVec2, DVec3, dvec2, dvec3};
use regex::bytes::Regex;

use super::probe::ProbeSetup;
use super::stock::{Stock, numbers};
use crate::files::{Files, decode};
use crate::inference::pattern;
use crate::part_file::Regrip;

/// A hole right through the blank, along Z.
#[derive(Clone, Copy, Debug)]
pub struct Bore {
    pub centre: DVec2,
    pub radius: f64,
}

/// A ring gauge, which the blank's error does not move.
#[derive(Clone, Copy, Debug)]
pub struct Gauge {
    /// The centre of its top face.
    top: DVec3,
    radius: f64,
    axis: DVec3,
}

impl FromStr for Bore {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match numbers(text)?[..] {
            [x, y, diameter] if diameter > 0.0 => Ok(Self {
                centre: dvec2(x, y),
                radius: diameter / 2.0,
            }),
            _ => Err("give X,Y,DIAMETER".to_owned()),
        }
    }
}

impl FromStr for Gauge {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let gauge = |top: DVec3, diameter: f64, axis: DVec3| Self {
            top,
            radius: diameter / 2.0,
            axis,
        };
        match numbers(text)?[..] {
            [x, y, z, diameter] | [x, y, z, diameter, 0.0] if diameter > 0.0 => {
                Ok(gauge(dvec3(x, y, z), diameter, DVec3::Z))
            }
            [x, y, z, diameter, 1.0] if diameter > 0.0 => {
                Ok(gauge(dvec3(x, y, z), diameter, DVec3::Y))
            }
            [x, y, z, diameter, 2.0] if diameter > 0.0 => {
                Ok(gauge(dvec3(x, y, z), diameter, DVec3::X))
            }
            _ => Err("give X,Y,Z,DIAMETER[,PLANE]".to_owned()),
        }
    }
}

impl Gauge {
    /// Its wall and its height, in mm.
    const SIZE: f64 = 15.0;

    pub fn distance(&self, point: DVec3) -> f64 {
        let height = (point - self.top).dot(self.axis);
        let section = dvec3(
            0.0,
            (point - self.top - self.axis * height).length(),
            height,
        );
        Stock::Round {
            outer: self.radius + Self::SIZE,
            inner: self.radius,
            back: -Self::SIZE,
            face: 0.0,
        }
        .distance(section)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub stock: Option<Stock>,
    pub bores: Vec<Bore>,
    pub gauges: Vec<Gauge>,
}

static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?m)^[ \t\x00]*(?:\xEF\xBB\xBF)?(?:N\d+\s*)?(?:[(;#]|//)?[ \t]*(WORKPIECE|BORE|GAUGE)[ \t]*(?:[(\[](.*)[)\]]|[ \t]([a-z]+:[^)\r\n;]*|[-\d.]+,[-\d., ]+))"#,
    )
});
static SINUMERIK: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#""(CYLINDER|PIPE|RECTANGLE|BOX|N_CORNER)"\s*,([^)\]]*)"#));

/// In a Fanuc comment, the square bracket that closes it is taken with it.
fn unquoted(body: &str) -> &str {
    body.trim().trim_matches(['"', ']'])
}

/// Where a line says what the workpiece is, in our own form.
pub fn declared_stock(line: &str) -> Option<Range<usize>> {
    let found = DECLARATION.captures(line.as_bytes())?;
    let body = line.get(found.get(2).or(found.get(3))?.range())?;
    let text = unquoted(body);
    let start = text.as_ptr().addr() - line.as_ptr().addr();
    let is_ours =
        found[1].eq_ignore_ascii_case(b"WORKPIECE") && text.contains(':') && !text.contains('"');
    is_ours.then_some(start..start + text.len())
}

/// What follows `part:`.
fn earlier_part(text: &str) -> Option<&str> {
    let (form, rest) = unquoted(text).split_once(':')?;
    form.eq_ignore_ascii_case("part").then_some(rest)
}

impl Scene {
    /// The part of an earlier set-up that a program declares as its workpiece.
    pub fn declared_part(files: &mut Files) -> Result<Option<Regrip>> {
        let declared = files.find_map(|piece| {
            let found = DECLARATION
                .captures_iter(piece)
                .find(|found| found[1].eq_ignore_ascii_case(b"WORKPIECE"))?;
            Some(decode(found.get(2).or(found.get(3))?.as_bytes()).into_owned())
        })?;
        let regrip = declared.as_deref().and_then(earlier_part).map(|text| {
            text.parse()
                .map_err(|reason| anyhow!("cannot read `part:{text}`: {reason}"))
        });
        regrip.transpose()
    }

    /// An option overrides the program's declaration of the same thing.
    pub fn gather(
        files: &mut Files,
        stock: Option<Stock>,
        probe: impl Into<ProbeSetup>,
    ) -> Result<Self> {
        let probe = probe.into();
        let mut declared = Self::default();
        let failure = files.find_map(|piece| {
            DECLARATION.captures_iter(piece).find_map(|found| {
                let body = found.get(2).or(found.get(3))?.as_bytes();
                let keyword = decode(&found[1]).to_uppercase();
                let text = decode(body);
                let text = unquoted(&text);
                let result = match (keyword.as_str(), SINUMERIK.captures(body)) {
                    ("BORE" | "GAUGE", _) if found.get(3).is_none() || text.contains(':') => Ok(()),
                    ("BORE", _) => text.parse().map(|bore| declared.bores.push(bore)),
                    ("GAUGE", _) => text.parse().map(|gauge| declared.gauges.push(gauge)),
                    _ if stock.is_some() || declared.stock.is_some() => Ok(()),
                    _ if earlier_part(text).is_some() => Ok(()),
                    (_, Some(call)) => Stock::from_sinumerik(&decode(&call[1]), &decode(&call[2]))
                        .map(|stock| declared.stock = Some(stock)),
                    _ => text.parse().map(|stock| declared.stock = Some(stock)),
                };
                result
                    .err()
                    .map(|reason| anyhow!("cannot read `{}`: {reason}", decode(&found[0]).trim()))
            })
        })?;
        failure.map_or(Ok(()), Err)?;
        Ok(Self {
            stock: stock.or(declared.stock),
            bores: if probe.bores.is_empty() {
                declared.bores
            } else {
                probe.bores
            },
            gauges: if probe.gauges.is_empty() {
                declared.gauges
            } else {
                probe.gauges
            },
        })
    }

    /// From a point of the blank's own frame to its material.
    pub fn distance_to_blank(&self, point: DVec3) -> f64 {
        let to_stock = self
            .stock
            .map_or(f64::INFINITY, |stock| stock.distance(point));
        self.bores.iter().fold(to_stock, |distance, bore| {
            distance.max(bore.radius - point.truncate().distance(bore.centre))
        })
    }
}
