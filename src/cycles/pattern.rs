//! The position patterns. A position is worked out from its index, so none is stored.

use core::num::NonZeroU32;

use super::Arguments;
use super::arguments::Arg;
use super::bank::{Bank, FIRST_PATTERN, Group, slot_key};
use crate::error::{Cause, Checked};
use crate::geometry::Vec2;
use crate::machine::Memory;
use crate::motion::Machinery;
use crate::units::{Degrees, Diameter, Unit};

#[derive(Clone, Copy, Debug)]
pub(super) enum Pattern {
    /// Also a point and a line.
    Grid {
        origin: Vec2,
        steps: [Vec2; 2],
        counts: [u32; 2],
        border_only: bool,
    },
    Circle {
        centre: Vec2,
        radius: f64,
        first: f64,
        step: f64,
        count: u32,
    },
    Polygon {
        centre: Vec2,
        polygon: Polygon,
        angle: f64,
        per_side: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub place: Vec2,
    /// About the centre of a circle or an arc, else 0.
    pub angle: Degrees,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Polygon {
    pub sides: u32,
    /// From the centre to a side.
    pub apothem: f64,
    pub side: f64,
}

impl Polygon {
    pub fn check([sides, size_kind, size]: [Arg; 3]) -> Checked<Self> {
        let slope = Degrees(180.0 / f64::from(sides.count())).tan();
        sides.require(
            size_kind.is(0) || sides.count().is_multiple_of(2),
            Cause::FlatsNeedEvenSides,
        )?;
        let apothem = if size_kind.is(0) {
            size.half() / slope
        } else {
            size.half()
        };
        Ok(Self {
            sides: sides.count(),
            apothem,
            side: 2.0 * apothem * slope,
        })
    }
}

impl Pattern {
    /// 0 for ONEPOINT, and so on in the order of the P numbers.
    pub fn kind_of(call: &Arguments) -> u32 {
        call.cycle.number.unwrap_or(0).saturating_sub(FIRST_PATTERN)
    }

    pub fn check(call: &Arguments) -> Checked<Self> {
        let [u, v, a, b, c, d, e, f] = call.from(0);
        let origin = u.and(&v);
        let spaced = |count: Arg, spacing: Arg| {
            spacing.require(count.is(1) || spacing.value != 0.0, Cause::ImpossibleShape)
        };
        let step = |spacing: Arg, angle: f64| Vec2::towards(Degrees(angle)) * spacing.mm();
        Ok(match Self::kind_of(call) {
            0 => Self::point(origin),
            1 => {
                spaced(a, b)?;
                Self::Grid {
                    origin,
                    steps: [step(b, c.value), Vec2::ZERO],
                    counts: [a.count(), 1],
                    border_only: false,
                }
            }
            kind @ (2 | 3) => {
                spaced(a, c).and(spaced(b, d))?;
                let counts = [a.count(), b.count()];
                let border_only = kind == 2 && counts.iter().all(|count| *count > 2);
                Self::Grid {
                    origin,
                    steps: [step(c, e.value), step(d, f.value + 90.0)],
                    counts,
                    border_only,
                }
            }
            4 => Self::Circle {
                centre: origin,
                radius: c.mm(),
                first: b.value,
                step: 360.0 / a.value,
                count: a.count(),
            },
            5 => {
                spaced(a, c)?;
                Self::Circle {
                    centre: origin,
                    radius: d.mm(),
                    first: b.value,
                    step: c.value,
                    count: a.count(),
                }
            }
            _ => Self::Polygon {
                centre: origin,
                polygon: Polygon::check([a, b, c])?,
                angle: e.value,
                per_side: d.count().saturating_sub(1),
            },
        })
    }

    pub fn active(bank: &Bank, memory: &Memory) -> Checked<Self> {
        bank.recall(Group::Pattern, memory)?
            .map_or(Ok(Self::point(Vec2::ZERO)), |stored| Self::check(&stored))
    }

    fn point(origin: Vec2) -> Self {
        Self::Grid {
            origin,
            steps: [Vec2::ZERO; 2],
            counts: [1, 1],
            border_only: false,
        }
    }

    pub fn count(&self) -> u32 {
        match *self {
            Self::Grid {
                counts: [across, up],
                border_only: true,
                ..
            } => across
                .saturating_add(up)
                .saturating_sub(2)
                .saturating_mul(2),
            Self::Grid {
                counts: [across, up],
                ..
            } => across.saturating_mul(up),
            Self::Circle { count, .. } => count,
            Self::Polygon {
                polygon, per_side, ..
            } => polygon.sides.saturating_mul(per_side),
        }
    }

    pub fn position(&self, index: u32) -> Position {
        let place = match *self {
            Self::Grid {
                origin,
                steps: [along, upwards],
                counts,
                border_only,
            } => {
                let (column, row) = if border_only {
                    round_border(index, counts)
                } else {
                    to_and_fro(index, counts[0])
                };
                origin + along * f64::from(column) + upwards * f64::from(row)
            }
            Self::Circle {
                centre,
                radius,
                first,
                step,
                ..
            } => {
                let angle = Degrees(first + step * f64::from(index));
                return Position {
                    place: centre + Vec2::towards(angle) * radius,
                    angle,
                };
            }
            Self::Polygon {
                centre,
                polygon,
                angle,
                per_side,
            } => {
                let (side, along) = row_and_column(index, per_side);
                let outwards = Vec2::towards(Degrees(
                    angle - 90.0 + 360.0 * f64::from(side) / f64::from(polygon.sides),
                ));
                let from_middle = polygon.side * (f64::from(along) / f64::from(per_side) - 0.5);
                centre + outwards * polygon.apothem + outwards.left() * from_middle
            }
        };
        Position {
            place,
            angle: Degrees(0.0),
        }
    }
}

/// Every other row runs backwards, which spares the way back.
fn to_and_fro(index: u32, across: u32) -> (u32, u32) {
    let (row, column) = row_and_column(index, across);
    let from_far_end = across.saturating_sub(column).saturating_sub(1);
    (
        if row.is_multiple_of(2) {
            column
        } else {
            from_far_end
        },
        row,
    )
}

fn row_and_column(index: u32, across: u32) -> (u32, u32) {
    let across = NonZeroU32::new(across).unwrap_or(NonZeroU32::MIN);
    (index / across, index % across)
}

fn round_border(index: u32, [across, up]: [u32; 2]) -> (u32, u32) {
    let right = across.saturating_sub(1);
    let top = up.saturating_sub(1);
    match index.checked_sub(right.saturating_add(top)) {
        None => (index.min(right), index.saturating_sub(right)),
        Some(back) => (
            right.saturating_sub(back),
            top.saturating_sub(back.saturating_sub(right)),
        ),
    }
}

impl Position {
    /// Tells the program where the cycle is working.
    pub fn publish(&self, machinery: &mut Machinery<'_>, unit: Unit) -> Checked {
        let length = |mm: f64| unit.of_mm(mm).0;
        let place = self.place;
        let values = [
            length(place.u),
            length(place.v),
            length(Diameter::of(place.length()).0),
            place.angle().0,
            self.angle.0,
        ];
        [81, 82, 83, 84, 88]
            .into_iter()
            .zip(values)
            .try_for_each(|(slot, value)| machinery.store(slot_key(slot), Some(value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_border_visits_each_of_its_places_once() {
        let places: Vec<_> = (0..10).map(|index| round_border(index, [4, 3])).collect();
        let expected = [
            (0, 0),
            (1, 0),
            (2, 0),
            (3, 0),
            (3, 1),
            (3, 2),
            (2, 2),
            (1, 2),
            (0, 2),
            (0, 1),
        ];
        assert_eq!(places, expected);
    }

    #[test]
    fn every_other_row_runs_backwards() {
        let places: Vec<_> = (0..6).map(|index| to_and_fro(index, 2)).collect();
        assert_eq!(places, [(0, 0), (1, 0), (1, 1), (0, 1), (0, 2), (1, 2)]);
    }
}
