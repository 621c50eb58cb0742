//! GROOVING: overlapping plunges with a blade, then a pass down each flank.

use super::recess::Recess;
use super::{Side, Station, ride};
use crate::cycles::Arguments;
use crate::cycles::arguments::Class;
use crate::cycles::bank::Setup;
use crate::cycles::holes::{Pecks, Relief};
use crate::cycles::pen::{Pen, Shaft};
use crate::error::{Cause, Checked};
use crate::geometry::{Contour, Nose, vec2};
use crate::math::{self, Bounded, EPSILON};
use crate::motion::expect_blocks;
use crate::port::Edge;
use crate::time_slice::Effort;
use crate::units::Sign;

/// A blade at work. Its path is that of the centre of its first corner along `u`.
pub(super) struct Blade {
    pub nose: Nose,
    pub station: Station,
    pub edge: Edge,
    /// The rise of the surface along `u`.
    slope: f64,
    /// The safety plane's level.
    ceiling: f64,
    peck: Option<f64>,
}

impl Blade {
    pub fn check(station: Station, slope: f64, peck: Option<f64>, setup: &Setup) -> Checked<Self> {
        let width = setup.tool.size.positive()?;
        let corner = setup.tool.radius_or_angle;
        let radius = corner.mm();
        corner.require(2.0 * radius <= width + EPSILON, Cause::ImpossibleShape)?;
        // The programmed corner is the one away from the open side, or on a face the outer one.
        let first_corner = if station.side == Side::Face {
            station.frame.u.v < 0.0
        } else {
            Sign::of(station.frame.u.u) == station.open
        };
        let tip = vec2(
            if first_corner {
                -radius
            } else {
                width - radius
            },
            -radius,
        );
        let beside = if first_corner {
            station.frame.u
        } else {
            -station.frame.u
        };
        let edge = Edge::Blade {
            beside: beside.array(),
            away: station.frame.v.array(),
        };
        let ceiling = station.ceiling(&setup.work) + radius;
        Ok(Self {
            nose: Nose {
                radius,
                flat: (width - 2.0 * radius).at_least(0.0),
            },
            station: station.with_tip(tip),
            edge,
            slope,
            ceiling,
            peck,
        })
    }

    /// The level at which the blade touches the surface.
    fn touching(&self, along: f64) -> f64 {
        let Nose { radius, flat } = self.nose;
        ((along - radius) * self.slope).at_least((along + flat + radius) * self.slope) + radius
    }

    /// A level at which it may travel anywhere over the path.
    pub fn travel_level(&self, path: &Contour, clearance: f64) -> f64 {
        let surface = self
            .touching(path.start().u)
            .at_least(self.touching(path.end().u));
        (surface + clearance)
            .at_most(self.ceiling)
            .at_least(path.start().v)
            .at_least(path.end().v)
    }

    /// Rapids over to `along` and down to the surface's clearance, or to `level` where that is
    /// higher.
    pub async fn come_over(
        &self,
        pen: &mut Pen<'_, '_>,
        travel: f64,
        along: f64,
        level: f64,
    ) -> Checked {
        pen.rapid_on(Shaft::V, travel).await?;
        pen.rapid_to(vec2(along, travel)).await?;
        pen.rapid_on(
            Shaft::V,
            (self.touching(along) + pen.clearance())
                .at_least(level)
                .at_most(travel),
        )
        .await
    }

    /// Plunges down to the path across its whole width.
    pub async fn rough(&self, pen: &mut Pen<'_, '_>, path: &Contour, travel: f64) -> Checked {
        let Nose { radius, flat } = self.nose;
        let pitch = (0.8 * flat).at_least(0.4 * (flat + 2.0 * radius));
        let (first, last) = path.floor();
        let on_floor = if last - first > EPSILON {
            math::steps(last - first, pitch)
        } else {
            0
        };
        let before = ((first - path.start().u) / pitch) as u32;
        let after = ((path.end().u - last) / pitch) as u32;
        let total = before.saturating_add(on_floor).saturating_add(after);
        expect_blocks(total)?;
        for index in 0..=total {
            let (along, bottom) = match index.checked_sub(before) {
                None => (first - pitch * f64::from(before.abs_diff(index)), None),
                Some(index) if index > on_floor => {
                    (last + pitch * f64::from(index.abs_diff(on_floor)), None)
                }
                Some(index) => (
                    first + (last - first) * f64::from(index) / f64::from(on_floor.max(1)),
                    Some(path.lowest()),
                ),
            };
            let top = self.touching(along);
            pen.yield_after(Effort::GEOMETRY).await;
            if let Some(bottom) = bottom
                .or_else(|| path.height_at(along))
                .filter(|bottom| *bottom < top - EPSILON)
            {
                self.come_over(pen, travel, along, bottom).await?;
                let relief = Relief::BackOff(pen.machine().chip_break);
                Pecks {
                    top,
                    bottom,
                    peck: self.peck,
                    relief,
                    ceiling: travel,
                    dwell: 0.0,
                }
                .cut(pen, Shaft::V)
                .await?;
            }
        }
        Ok(())
    }
}

pub(super) struct Groove {
    recess: Recess,
    blade: Blade,
    class: Class,
}

impl Groove {
    pub fn check(call: &Arguments, setup: &Setup) -> Checked<Self> {
        let ([class, base, peck], [a1, a2], [break4, size4]) =
            (call.from(1), call.from(13), call.from(19));
        [a1, a2].iter().try_for_each(|lean| {
            lean.require((0.0..90.0).contains(&lean.value), Cause::OutOfRange)
        })?;
        let recess = Recess::check(
            call,
            4,
            base.is(1),
            [a1.degrees(), a2.degrees()],
            break4.edge_break(&size4),
            setup,
        )?;
        let blade = Blade::check(
            recess.station,
            recess.slope,
            (peck.value > 0.0).then(|| peck.mm()),
            setup,
        )?;
        Ok(Self {
            recess,
            blade,
            class: class.class(),
        })
    }

    pub async fn cut(self, pen: &mut Pen<'_, '_>, setup: &Setup) -> Checked {
        let Self {
            recess,
            blade,
            class,
        } = &self;
        let mut path = Contour::default();
        let ridden = ride(
            pen,
            &mut path,
            Nose {
                flat: blade.nose.flat + recess.widening,
                ..blade.nose
            },
            &recess.profile,
        )
        .await;
        let floor = path.lowest();
        recess.width.require(
            ridden.is_ok() && floor <= recess.floor + blade.nose.radius + 1e-4,
            Cause::ToolDoesNotFit,
        )?;
        let travel = blade.travel_level(&path, pen.clearance());
        pen.announce(blade.edge);
        blade
            .station
            .enter(
                pen,
                setup,
                setup.tool.speed(setup.work.max_rpm),
                vec2(path.floor().0, travel),
            )
            .await?;
        if *class == Class::Roughing {
            blade.rough(pen, &path, travel).await?;
        }
        // Both passes end in the middle of the floor, so that the blade lifts off clear of the
        // flanks.
        let middle = vec2((path.floor().0 + path.floor().1) * 0.5, floor);
        for (start, backwards) in [(path.start(), false), (path.end(), true)] {
            blade.come_over(pen, travel, start.u, start.v).await?;
            pen.feed_to(start).await?;
            for (index, from_end) in (0..path.len()).zip((0..path.len()).rev()) {
                let next = if backwards {
                    path.get(from_end).map(|segment| segment.reversed())
                } else {
                    path.get(index)
                };
                let Some(segment) = next.filter(|segment| segment.from.v > floor + 10.0 * EPSILON)
                else {
                    break;
                };
                pen.follow(&segment).await?;
            }
            pen.feed_to(middle).await?;
        }
        pen.rapid_on(Shaft::V, travel).await?;
        blade.station.leave(pen, &setup.work).await
    }
}
