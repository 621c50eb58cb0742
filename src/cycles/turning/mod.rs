//! Turning. Each cycle draws in a frame of its own: `u` runs along the surface and `v` away from
//! the material.
//!
//! So outside, inside and face work are the same code. A path is that of the nose's centre, which
//! rides on the profile.

mod blade;
mod groove;
mod part_off;
mod recess;
mod roughing;
mod stock_removal;
mod thread;

pub(super) use blade::Blade;
pub(super) use roughing::{Entrance, Roughing};
pub(super) use thread::{Infeed, ThreadPass};

use super::Arguments;
use super::approach::{Approach, Stance};
use super::arguments::Arg;
use super::bank::{Bank, Setup, Workset};
use super::pen::Pen;
use crate::apart::apart;
use crate::error::{Cause, Checked};
use crate::geometry::{Contour, Envelope, Frame, Nose, Segment, Vec2, vec2};
use crate::machine::{Axes, Axis, Point};
use crate::math::{Bounded, EPSILON};
use crate::motion::{Machinery, Plane, Speed, Wrap};
use crate::time_slice::Effort;
use crate::units::Sign;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TurningWork {
    StockRemoval,
    Groove,
    Undercut,
    Thread,
    PartOff,
}

pub(super) async fn run(
    machinery: &mut Machinery<'_>,
    bank: &Bank,
    approach: &mut Approach,
    call: &Arguments,
    work: TurningWork,
) -> Checked {
    Cause::NeedsLathe.unless(machinery.machine().is_lathe())?;
    Cause::WrongMode.unless(machinery.coordinates().wrap == Wrap::None)?;
    let setup = bank.setup(machinery)?;
    let clearance = machinery.machine().clearance;
    setup.warn_unless_turning(machinery, true);
    let mut pen = Pen::new(machinery, Plane::Zx, setup.tool.feed);
    pen.yield_after(Effort::GEOMETRY).await;
    let (pen, setup) = (&mut pen, &setup);
    // Each is kept apart, so that only one checked cycle is on the stack.
    match work {
        TurningWork::StockRemoval | TurningWork::Undercut => {
            let check = match work {
                TurningWork::Undercut => recess::check_undercut,
                _ => stock_removal::check,
            };
            apart!(async {
                check(call, setup, clearance)?
                    .cut(pen, approach, setup)
                    .await
            })
            .await
        }
        TurningWork::Groove => {
            apart!(async {
                groove::Groove::check(call, setup)?
                    .cut(pen, approach, setup)
                    .await
            })
            .await
        }
        TurningWork::Thread => {
            let thread = thread::Thread::check(call, setup, &pen.machine().thread)?;
            thread.cut(pen, approach, setup).await
        }
        TurningWork::PartOff => {
            apart!(async {
                part_off::PartOff::check(call, setup)?
                    .cut(pen, approach, setup)
                    .await
            })
            .await
        }
    }
}

type Profile = heapless::Vec<Segment, 8>;

/// The path of the nose over a profile, with a pause after each segment.
async fn ride(
    pen: &mut Pen<'_, '_>,
    path: &mut Contour,
    nose: Nose,
    profile: &[Segment],
) -> Checked {
    let mut envelope = Envelope::new(path, nose);
    for segment in Envelope::run_in_and_out(profile, nose) {
        envelope.push(&segment)?;
        pen.yield_after(Effort::SLICE).await;
    }
    envelope.finish()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    Outside,
    Inside,
    Face,
}

/// Where a cycle works, and how the tool gets there from the safety planes.
#[derive(Clone, Copy, Debug)]
struct Station {
    side: Side,
    /// The open side along Z.
    open: Sign,
    /// From the cycle's drawing to the programmed point's (Z, X).
    frame: Frame,
    /// The radius of the start point.
    surface: f64,
}

impl Station {
    /// A frame at the start point `x0`, `z0`, for a cut of the signed `length` along the surface.
    fn check(side: Arg, x0: Arg, z0: Arg, length: f64, work: &Workset) -> Checked<Self> {
        let side = [Side::Outside, Side::Inside]
            .get(side.count() as usize)
            .copied()
            .unwrap_or(Side::Face);
        Self::on(side, x0, z0, length, work)
    }

    fn on(side: Side, x0: Arg, z0: Arg, length: f64, work: &Workset) -> Checked<Self> {
        let origin = vec2(z0.mm(), x0.radius());
        let way = Sign::of(length);
        let open = work.open_side(if side == Side::Face {
            origin.u
        } else {
            origin.u + length / 2.0
        });
        let frame = match side {
            Side::Outside => Frame {
                origin,
                u: way.times(Vec2::U),
                v: Vec2::V,
            },
            Side::Inside => Frame {
                origin,
                u: way.times(Vec2::U),
                v: -Vec2::V,
            },
            Side::Face => Frame {
                origin,
                u: way.times(Vec2::V),
                v: open.times(Vec2::U),
            },
        };
        let station = Self {
            side,
            open,
            frame,
            surface: origin.v,
        };
        x0.require(station.ceiling(work) > -EPSILON, Cause::SafetyPlaneInCut)?;
        Ok(station)
    }

    /// The height of the safety plane in the drawing.
    fn ceiling(&self, work: &Workset) -> f64 {
        let x = if self.side == Side::Inside {
            work.inner_safety
        } else {
            work.safety.x
        };
        self.frame.local(vec2(work.safety.z, x)).v
    }

    /// Whether the stretch from 0 to `length` along the surface lies wholly behind Ze.
    fn is_behind_safety(&self, length: f64, work: &Workset) -> bool {
        let behind = |along: f64| {
            self.open
                .times(work.safety.z - self.frame.outer(vec2(along, 0.0)).u)
                > -EPSILON
        };
        behind(0.0) && behind(length)
    }

    /// The same station, drawn for a point of the tool from which its programmed point lies at
    /// `tip`.
    fn with_tip(self, tip: Vec2) -> Self {
        Self {
            frame: Frame {
                origin: self.frame.outer(tip),
                ..self.frame
            },
            ..self
        }
    }

    /// Starts the spindle and brings the tool to `place`, which must be clear of the stock.
    async fn enter(
        &self,
        pen: &mut Pen<'_, '_>,
        approach: &mut Approach,
        setup: &Setup,
        speed: Speed,
        place: Vec2,
    ) -> Checked {
        let work = &setup.work;
        let target = Plane::Zx.put(Point::default(), self.frame.outer(place));
        let [x, y, z] = Axis::LINEAR.map(Axes::of);
        let is_outside = self.side == Side::Outside;
        let (axis, up) = if is_outside {
            (Axis::X, Sign::Plus)
        } else {
            (Axis::Z, self.open)
        };
        let stance = Stance::new(axis, work.safety[axis], up, None, pen.machinery);
        // An outside tool that stands over its own surface is in no bore.
        let is_drawn_out = is_outside && pen.machinery.here().x >= self.surface;
        apart!(approach.reach(work, self.open, &stance, is_drawn_out, pen.machinery)).await?;
        pen.machinery.rapid(&target, y).await?;
        setup.turn_part(pen.machinery, speed, self.open).await?;
        if self.side == Side::Inside {
            pen.machinery
                .rapid(&target.with(Axis::X, work.inner_safety), x)
                .await?;
            pen.least_x = work.inner_safety;
        }
        pen.machinery
            .rapid(&target, if self.side == Side::Face { x } else { z })
            .await?;
        pen.frame = self.frame;
        pen.rapid_to(place).await
    }

    /// From a place with a free way to the safety plane.
    async fn leave(&self, pen: &mut Pen<'_, '_>, work: &Workset) -> Checked {
        let here = pen.machinery.here();
        let x = if self.side == Side::Inside {
            work.inner_safety
        } else {
            work.safety.x.at_least(here.x)
        };
        if self.side != Side::Face {
            pen.machinery
                .rapid(&here.with(Axis::X, x), Axes::of(Axis::X))
                .await?;
        }
        if self.side != Side::Outside {
            pen.machinery.rapid(&work.safety, Axes::of(Axis::Z)).await?;
        }
        Ok(())
    }
}

/// A profile to turn lengthwise with a round-nosed insert: STOCKREMOVAL and UNDERCUT.
struct Turned {
    station: Station,
    profile: Profile,
    nose: Nose,
    /// The level that the nose's centre must reach; a recess may be too narrow for that.
    floor: f64,
    /// The argument to blame then.
    width: Arg,
    roughing: Roughing,
}

impl Turned {
    async fn cut(
        &mut self,
        pen: &mut Pen<'_, '_>,
        approach: &mut Approach,
        setup: &Setup,
    ) -> Checked {
        let mut path = Contour::default();
        let ridden = ride(pen, &mut path, self.nose, &self.profile).await;
        self.width.require(
            ridden.is_ok() && path.lowest() <= self.floor + 1e-4,
            Cause::ToolDoesNotFit,
        )?;
        if let Entrance::Open { at, .. } = &mut self.roughing.entrance {
            *at = at.at_most(path.start().u);
        }
        let speed = setup.tool.speed(setup.work.max_rpm);
        pen.announce_insert(&self.station.frame, !self.roughing.rising);
        self.station
            .enter(
                pen,
                approach,
                setup,
                speed,
                self.roughing.first_place(&path),
            )
            .await?;
        self.roughing.cut(pen, &path).await?;
        self.station.leave(pen, &setup.work).await
    }
}
