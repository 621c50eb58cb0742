//! A stock that holds the cuts and little else.

use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::sim::guess::{Comments, Side, Work};
use crate::sim::recording::{MoveKind, Recording, Travel};
use crate::sim::stock::Stock;
use crate::sim::tools::{Cutter, Kit};

const LEVEL: f64 = 1e-6;
/// A rapid is taken to pass the stock by this much at least, in mm.
const AIR: f64 = 0.05;
/// The stock that is taken to lie beyond the cuts, in mm.
pub const MARGIN: f64 = 5.0;

/// The greatest of one argument, over the library calls that work on the front from outside.
fn stated(recording: &Recording, name: &str, wanted: fn(&str) -> bool) -> Option<f64> {
    let calls = recording.calls.iter().filter(|call| {
        wanted(&call.name)
            && call.arguments.get("side").is_none_or(|side| *side != 1.0)
            && call
                .arguments
                .get("plane")
                .is_none_or(|plane| [0.0, 3.0].contains(plane))
    });
    calls
        .filter_map(|call| call.arguments.get(name).copied())
        .reduce(f64::max)
}

/// What the cuts cover.
struct Reach {
    min: DVec3,
    max: DVec3,
    /// The highest end of a cut.
    level: f64,
}

/// `part_path` gives a move's path on the part.
pub fn stock(
    recording: &Recording,
    kit: &Kit,
    comments: &Comments,
    part_path: impl Fn(&Travel) -> Vec<DVec3>,
) -> Option<Stock> {
    let mut reach = Reach {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
        level: f64::NEG_INFINITY,
    };
    let mut milled_radius = 0f64;
    for (index, travel) in recording.moves.iter().enumerate() {
        let path = part_path(travel);
        let moves = path
            .windows(2)
            .any(|pair| pair[0].distance(pair[1]) > LEVEL);
        if !matches!(travel.kind, MoveKind::Feed | MoveKind::Thread) || !moves {
            continue;
        }
        let call = recording.calls[..recording
            .calls
            .partition_point(|call| call.first_move <= index)]
            .last();
        let beyond = match kit.tool_at(index).cutter {
            Cutter::Round { radius, .. }
                if call.is_some_and(|call| call.name.ends_with("SPIGOT")) =>
            {
                -radius
            }
            Cutter::Round { radius, .. } => radius + MARGIN,
            Cutter::Turning { .. } => 0.0,
        };
        for point in &path {
            reach.min = reach.min.min(*point - dvec3(beyond, beyond, 0.0));
            reach.max = reach.max.max(*point + dvec3(beyond, beyond, 0.0));
            if beyond != 0.0 {
                milled_radius = milled_radius.max(point.truncate().length() + beyond);
            }
        }
        reach.level = reach.level.max(path[path.len() - 1].z);
    }
    let Reach { min, max, level } = reach;
    let is_lathe = recording.machine.is_lathe();
    let is_zero_on_top = min.z < 0.0 && max.z > -2.0 * MARGIN || is_lathe && max.z <= 0.0;
    let top = stated(recording, "Z0", |name| name == "STOCKREMOVAL")
        .or(stated(recording, "start", |_| true))
        .or(stated(recording, "Z0", |name| name.starts_with("CENTER")))
        .unwrap_or(if is_zero_on_top {
            0.0
        } else {
            level.min(max.z)
        });
    if !min.is_finite() {
        return None;
    }
    if is_lathe {
        let (outer, inner) = radii(recording, kit, comments, top, milled_radius);
        return Some(Stock::Round {
            outer,
            inner,
            back: min.z.min(top) - 2.0 * MARGIN,
            face: top,
        });
    }
    let (low, high) = (
        min.truncate().min(max.truncate()),
        max.truncate().max(min.truncate() + DVec2::ONE),
    );
    let told = comments.stock().block.map(DVec3::from);
    let size = told.unwrap_or((high - low).extend(top - min.z.min(top) + MARGIN));
    let corner = (low + high - size.truncate()) / 2.0;
    Some(Stock::Block {
        min: corner.extend(top - size.z),
        max: (corner + size.truncate()).extend(top),
    })
}

/// What the moves behind the face show of one wall of the stock. For the inner wall, radii count negative.
#[derive(Default)]
struct Wall {
    /// The furthest out that a diameter is turned, and that a cut towards the other wall starts.
    turned: Option<f64>,
    entered: Option<f64>,
    rapids: Vec<f64>,
}

impl Wall {
    fn see(&mut self, from: DVec2, to: DVec2, is_rapid: bool) {
        let further = |known: &mut Option<f64>, radius: f64| {
            *known = Some(known.map_or(radius, |known| known.max(radius)))
        };
        if is_rapid {
            self.rapids.push(if from.x == to.x {
                from.y.min(to.y)
            } else if from.x < to.x {
                from.y
            } else {
                to.y
            });
        } else if from.x - to.x > from.distance(to) / 2.0 {
            further(&mut self.turned, from.y.min(to.y));
        } else if to.y < from.y {
            // A facing cut starts about a millimetre outside the bar.
            further(&mut self.entered, from.y - 1.0);
        }
    }

    /// Beyond the cuts, and short of the nearest rapid beyond them.
    fn radius(&self) -> Option<f64> {
        let widest = self
            .entered
            .into_iter()
            .chain(self.turned.map(|turned| turned + 1.0))
            .reduce(f64::max)?;
        let clear = self
            .turned
            .map_or(widest - 2.0 * MARGIN, |turned| turned + 2.0 * AIR);
        Some(
            self.rapids
                .iter()
                .filter(|rapid| **rapid > clear)
                .fold(widest, |radius, rapid| radius.min(rapid - AIR)),
        )
    }
}

/// Of a bar or a tube whose face is at `top`.
fn radii(
    recording: &Recording,
    kit: &Kit,
    comments: &Comments,
    top: f64,
    milled: f64,
) -> (f64, f64) {
    let (mut outside, mut inside) = (Wall::default(), Wall::default());
    let (mut cut_inside, mut is_drilled) = (0f64, false);
    for (index, travel) in recording.moves.iter().enumerate() {
        let (Cutter::Turning { .. }, outfit) = (&kit.tool_at(index).cutter, kit.outfit_at(index))
        else {
            continue;
        };
        let path: Vec<DVec2> = recording
            .work_path(travel)
            .map(|at| dvec2(at.z, at.x.abs()))
            .collect();
        let (from, to, is_rapid) = (
            path[0],
            path[path.len() - 1],
            travel.kind == MoveKind::Rapid,
        );
        if from.x.min(to.x) > top + if is_rapid { -AIR } else { LEVEL } || from.distance(to) < LEVEL
        {
            continue;
        }
        match outfit.side {
            Some(Side::Outside) => outside.see(from, to, is_rapid),
            Some(Side::Inside) => {
                inside.see(from * dvec2(1.0, -1.0), to * dvec2(1.0, -1.0), is_rapid)
            }
            None => is_drilled |= outfit.work == Some(Work::Drilling) && !is_rapid,
        }
        if outfit.side != Some(Side::Outside) && !is_rapid && (from.y - to.y).abs() < AIR {
            cut_inside = cut_inside.max(from.y.min(to.y));
        }
    }
    let told = comments.stock();
    let unseen = if milled > 0.0 {
        milled
    } else {
        cut_inside + 2.0 * MARGIN
    };
    let by_cuts = outside
        .radius()
        .filter(|radius| *radius > 1.0)
        .unwrap_or(unseen);
    let outer = stated(recording, "X0", |name| {
        !name.starts_with("CENTER") && name != "TABLEZERO"
    })
    .or(told.outer.filter(|diameter| *diameter / 2.0 > cut_inside))
    .map_or(by_cuts, |diameter| (diameter / 2.0).max(1.0));
    let bore = inside
        .radius()
        .filter(|_| !is_drilled)
        .map_or(0.0, |radius| -radius);
    let inner = told.inner.map_or(bore, |diameter| diameter / 2.0);
    (
        outer,
        if (0.0..outer).contains(&inner) {
            inner
        } else {
            0.0
        },
    )
}
