//! Polygons by `i_overlay`, which shares nothing with the runtime's geometry.

use std::f64::consts::TAU;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::{LineJoin, OutlineStyle};

pub type Point = [f64; 2];
/// Outlines run counter-clockwise, and holes the other way.
pub type Area = Vec<Vec<Point>>;

/// What a cycle may be off by, in mm.
pub const TOLERANCE: f64 = 0.005;

pub fn circle([x, y]: Point, radius: f64) -> Vec<Point> {
    let sides = 4 * (1 + (radius.sqrt() * 25.0) as usize);
    (0..sides)
        .map(|side| (TAU * side as f64 / sides as f64).sin_cos())
        .map(|(sin, cos)| [x + radius * cos, y + radius * sin])
        .collect()
}

pub fn rectangle([left, low]: Point, [right, high]: Point) -> Vec<Point> {
    vec![[left, low], [right, low], [right, high], [left, high]]
}

pub fn hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let half = |points: &mut dyn Iterator<Item = &Point>| {
        let mut chain: Vec<Point> = Vec::new();
        for p in points {
            while matches!(chain[..], [.., a, b] if (b[0] - a[0]) * (p[1] - a[1]) <= (b[1] - a[1]) * (p[0] - a[0]))
            {
                chain.pop();
            }
            chain.push(*p);
        }
        chain.pop();
        chain
    };
    [half(&mut points.iter()), half(&mut points.iter().rev())].concat()
}

/// A convex tool moved through all of `places` at once.
pub fn spread(tool: &[Point], places: &[Point]) -> Vec<Point> {
    hull(
        places
            .iter()
            .flat_map(|at| tool.iter().map(move |p| [p[0] + at[0], p[1] + at[1]]))
            .collect(),
    )
}

pub fn swept(tool: &[Point], path: &[Point]) -> Area {
    let pieces: Area = path.windows(2).map(|pair| spread(tool, pair)).collect();
    united(&pieces)
}

/// By halves, which keeps the overlaps between many outlines few.
pub fn united(outlines: &[Vec<Point>]) -> Area {
    match outlines {
        [] | [_] => outlines.to_vec(),
        _ => plus(
            &united(&outlines[..outlines.len() / 2]),
            &united(&outlines[outlines.len() / 2..]),
        ),
    }
}

fn combine(a: &Area, b: &Area, rule: OverlayRule) -> Area {
    a.overlay_as::<i64>(b, rule, FillRule::NonZero).concat()
}

pub fn plus(a: &Area, b: &Area) -> Area {
    combine(a, b, OverlayRule::Union)
}

pub fn minus(a: &Area, b: &Area) -> Area {
    combine(a, b, OverlayRule::Difference)
}

pub fn common(a: &Area, b: &Area) -> Area {
    combine(a, b, OverlayRule::Intersect)
}

pub fn grown(area: &Area, by: f64) -> Area {
    if area.is_empty() {
        Vec::new()
    } else {
        area.outline(&OutlineStyle::new(by).line_join(LineJoin::Round(0.04)))
            .concat()
    }
}

pub fn size(area: &Area) -> f64 {
    area.iter()
        .flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)))
        .map(|(a, b)| a[0] * b[1] - a[1] * b[0])
        .sum::<f64>()
        / 2.0
}

/// A point of the area at which it is thicker than `thickness`.
pub fn thicker(area: &Area, thickness: f64) -> Option<Point> {
    Some(grown(area, -thickness / 2.0))
        .filter(|core| size(core) > 1e-7)
        .map(|core| core[0][0])
}

pub fn distance_to_segment(p: Point, a: Point, b: Point) -> f64 {
    let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
    let share = (((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy).max(1e-30))
        .clamp(0.0, 1.0);
    (a[0] + share * dx - p[0]).hypot(a[1] + share * dy - p[1])
}

pub fn distance_to_line(p: Point, line: &[Point]) -> f64 {
    line.windows(2)
        .map(|pair| distance_to_segment(p, pair[0], pair[1]))
        .fold(f64::INFINITY, f64::min)
}
