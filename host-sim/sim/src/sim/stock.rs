//! The blank that a program starts from.

use std::fmt;
use std::str::FromStr;

use glam::{DVec3, dvec3};

/// In work coordinates. Round stock lies on the Z axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stock {
    Round {
        outer: f64,
        inner: f64,
        back: f64,
        face: f64,
    },
    Block {
        min: DVec3,
        max: DVec3,
    },
}

/// The largest size, in mm.
const LARGEST: f64 = 20_000.0;

/// Finite numbers between commas.
pub fn numbers(text: &str) -> Result<Vec<f64>, String> {
    let number = |part: &str| {
        part.trim()
            .parse()
            .ok()
            .filter(|number: &f64| number.abs() <= LARGEST)
            .ok_or(format!("`{}` is no number up to {LARGEST}", part.trim()))
    };
    text.split(',').map(number).collect()
}

impl FromStr for Stock {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORMS: &str = "give bar:DIAMETER,LENGTH,FACE_Z or tube:OUTER,INNER,LENGTH,FACE_Z or block:X,Y,Z,TOP_Z[,LEAST_X,LEAST_Y]";
        let (kind, sizes) = text.trim().split_once(':').ok_or(FORMS)?;
        let block = |size: DVec3, corner: DVec3| Self::Block {
            min: corner - DVec3::Z * size.z,
            max: corner + size.with_z(0.0),
        };
        match (kind.to_ascii_lowercase().as_str(), &numbers(sizes)?[..]) {
            ("bar", &[diameter, length, face]) => Self::round(diameter, 0.0, face, face - length),
            ("tube", &[outer, inner, length, face]) => {
                Self::round(outer, inner, face, face - length)
            }
            ("block", &[x, y, z]) => block(dvec3(x, y, z), dvec3(-x / 2.0, -y / 2.0, 0.0)),
            ("block", &[x, y, z, top]) => block(dvec3(x, y, z), dvec3(-x / 2.0, -y / 2.0, top)),
            ("block", &[x, y, z, top, left, front]) => {
                block(dvec3(x, y, z), dvec3(left, front, top))
            }
            _ => return Err(FORMS.to_owned()),
        }
        .checked()
    }
}

impl Stock {
    fn round(outer: f64, inner: f64, face: f64, back: f64) -> Self {
        Self::Round {
            outer: outer / 2.0,
            inner: inner / 2.0,
            back,
            face,
        }
    }

    fn checked(self) -> Result<Self, String> {
        let (min, max) = self.bounds();
        let hollow =
            matches!(self, Self::Round { outer, inner, .. } if inner < 0.0 || inner >= outer);
        if (max - min).min_element() > 0.0 && !hollow {
            Ok(self)
        } else {
            Err("its sizes leave no material".to_owned())
        }
    }

    /// Sinumerik's `WORKPIECE(,"",,"CYLINDER",bits,Z0,Z1,ZB,…)`, from its shape on.
    pub fn from_sinumerik(shape: &str, rest: &str) -> Result<Self, String> {
        let values = numbers(
            &rest
                .split(',')
                .map(|part| if part.trim().is_empty() { "0" } else { part })
                .collect::<Vec<_>>()
                .join(","),
        )?;
        let [bits, top, depth, _, ref sizes @ ..] = values[..] else {
            return Err("it has too few values".to_owned());
        };
        // A set bit makes a value absolute, where it would be measured from the one before.
        let absolute = |bit: u32, from: f64, value: f64| {
            if (bits as u32) >> bit & 1 == 1 {
                value
            } else {
                from + value
            }
        };
        let bottom = if (bits as u32) >> 6 & 1 == 1 {
            depth
        } else {
            top - depth.abs()
        };
        let block = |a: DVec3, b: DVec3| Self::Block {
            min: a.min(b),
            max: a.max(b),
        };
        match (shape.to_ascii_uppercase().as_str(), sizes) {
            ("CYLINDER", &[diameter, ..]) => Self::round(diameter, 0.0, top, bottom),
            ("PIPE", &[outer, inner, ..]) => Self::round(
                outer,
                if (bits as u32) >> 8 & 1 == 1 {
                    inner
                } else {
                    outer - 2.0 * inner
                },
                top,
                bottom,
            ),
            ("RECTANGLE", &[width, length, ..]) => block(
                dvec3(-length, -width, 2.0 * bottom) / 2.0,
                dvec3(length, width, 2.0 * top) / 2.0,
            ),
            ("BOX", &[x0, y0, x1, y1, ..]) => block(
                dvec3(x0, y0, top),
                dvec3(absolute(4, x0, x1), absolute(5, y0, y1), bottom),
            ),
            _ => return Err("the shapes are CYLINDER, PIPE, RECTANGLE and BOX".to_owned()),
        }
        .checked()
    }

    pub fn bounds(&self) -> (DVec3, DVec3) {
        match *self {
            Self::Round {
                outer, back, face, ..
            } => (dvec3(-outer, -outer, back), dvec3(outer, outer, face)),
            Self::Block { min, max } => (min, max),
        }
    }

    /// From a point to the material: exact outside, negative inside.
    pub fn distance(&self, point: DVec3) -> f64 {
        let (min, max) = self.bounds();
        let mut outside = (min - point).max(point - max);
        if let Self::Round { outer, inner, .. } = *self {
            let radius = point.truncate().length();
            (outside.x, outside.y) = (
                (radius - outer).max(if inner > 0.0 {
                    inner - radius
                } else {
                    f64::MIN
                }),
                f64::MIN,
            );
        }
        outside.max(DVec3::ZERO).length() + outside.max_element().min(0.0)
    }
}

impl fmt::Display for Stock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (min, max) = self.bounds();
        let list = |values: &[f64]| {
            values
                .iter()
                .map(|value| ((value * 1e3).round() / 1e3 + 0.0).to_string())
                .collect::<Vec<_>>()
                .join(",")
        };
        let size = max - min;
        match *self {
            Self::Round { inner: 0.0, .. } => write!(f, "bar:{}", list(&[size.x, size.z, max.z])),
            Self::Round { inner, .. } => {
                write!(f, "tube:{}", list(&[size.x, 2.0 * inner, size.z, max.z]))
            }
            Self::Block { .. } => write!(
                f,
                "block:{}",
                list(&[size.x, size.y, size.z, max.z, min.x, min.y])
            ),
        }
    }
}
