//! The catalogue, as the forms offer it and as TOOLSET takes it.

use turnmill_sim::catalogue::{Facing, Item, RoundKind, Shape};

use crate::protocol::Named;
use crate::rules::ToolClass;
use crate::words::Words;

/// One of each kind leads the list, which is all that shows until something is typed.
const FIRST: [&str; 8] = [
    "PCLNR2020K12 CNMG120408",
    "SVJCR2020K16 VCMT160404",
    "S16Q-SCLCR09 CCMT09T304",
    "BLADE-3X18",
    "16ERAG60",
    "DRILL-8.5",
    "TAP-M10X1.5",
    "MILL-6",
];

pub fn catalogue(words: &Words) -> Vec<Named> {
    let first: Vec<Item> = FIRST.iter().filter_map(|code| code.parse().ok()).collect();
    let rest = Item::usual().filter(|item| !first.contains(item));
    first
        .iter()
        .cloned()
        .chain(rest)
        .map(|item| Named::new(&item, describe(&item, words)))
        .collect()
}

fn describe(item: &Item, words: &Words) -> String {
    let key = |name: &str| format!("catalogue.{name}");
    match item {
        Item::Turning(holder, insert) => words.filled(
            &key(if holder.is_bar() { "boring" } else { "turning" }),
            &[
                ("shape", &format!("{:?}", insert.shape)),
                ("nose", &insert.nose),
            ],
        ),
        Item::Blade(blade) => {
            let name = match blade.facing {
                Facing::Inside => "inside_blade",
                Facing::Face => "face_blade",
                _ => "blade",
            };
            words.filled(&key(name), &[("width", &blade.width)])
        }
        Item::Thread(threader) => words.text(&key(if threader.is_inside {
            "inside_thread"
        } else {
            "thread"
        })),
        Item::Round(round) => {
            let name = match round.kind {
                RoundKind::Drill => "drill",
                RoundKind::Spot => "spot",
                RoundKind::Tap { .. } => "tap",
                RoundKind::Ball => "ball",
                _ => "mill",
            };
            words.filled(&key(name), &[("diameter", &round.diameter)])
        }
        _ => item.summary(),
    }
}

/// TOOLSET's `size` and `radius_or_angle`, in mm and degrees.
pub fn sizes(item: &Item) -> [f64; 2] {
    match item {
        Item::Turning(_, insert) => [0.0, insert.nose],
        Item::Blade(blade) => [blade.width, 0.2],
        Item::Round(round) => match round.kind {
            RoundKind::Drill => [round.diameter, 118.0],
            RoundKind::Spot | RoundKind::Tap { .. } => [round.diameter, 90.0],
            _ => [round.diameter, 0.0],
        },
        _ => [0.0, 0.1],
    }
}

pub fn suits(item: &Item, class: ToolClass) -> bool {
    use ToolClass::*;
    match item {
        Item::Turning(holder, _) if holder.is_bar() => class == Boring,
        Item::Turning(_, insert) => {
            class
                == if insert.shape == Shape::V {
                    Pointed
                } else {
                    Turning
                }
        }
        Item::Blade(blade) => class == Blade && blade.facing == Facing::Outside,
        Item::Thread(threader) => class == Threading && !threader.is_inside,
        Item::Round(round) => matches!(
            (round.kind, class),
            (RoundKind::Drill, Drill | CentreDrill)
                | (RoundKind::Tap { .. }, Tap | CentreTap)
                | (RoundKind::Mill, Mill)
        ),
        _ => false,
    }
}
