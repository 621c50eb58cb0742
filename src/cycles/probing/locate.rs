//! Locating a blank. Its error is the rigid motion from where it should be to where it is.
//!
//! Each cycle aims with the error found so far, sees its touches from the blank's own frame, and
//! takes out exactly what it measures. It works with ball centres, which lie a radius off the face
//! however that is tilted.

use core::ops::RangeInclusive;

use super::stylus::{SIDEWAYS, Stylus};
use crate::cycles::bank::ERROR_SLOTS;
use crate::cycles::{Arguments, Bank, slot_key};
use crate::error::{Cause, Checked};
use crate::geometry::{Rigid, Vec2, Vec3, vec2};
use crate::machine::{Key, Memory};
use crate::math::Bounded;
use crate::motion::Machinery;
use crate::port::Event;
use crate::time_slice::Effort;
use crate::units::{ProgramLength, Radians, Sign, Unit};

// X, Y and Z of the points measured on each face.
const SEAT_SLOTS: RangeInclusive<u8> = 45..=53;
const GUIDE_SLOTS: RangeInclusive<u8> = 54..=59;
const STOP_SLOTS: RangeInclusive<u8> = 60..=62;
/// Points nearer than this, in mm, to each other or to one line give no usable angle.
const LEAST_BASE: f64 = 1.0;

fn stored_pose(memory: &Memory, unit: Unit) -> [f64; 6] {
    let mut pose = [0.0; 6];
    for ((index, value), slot) in pose.iter_mut().enumerate().zip(ERROR_SLOTS) {
        let stored = memory.number(slot_key(slot));
        *value = if index < 3 {
            unit.to_mm(ProgramLength(stored))
        } else {
            stored
        };
    }
    pose
}

/// The error so far, in (u, v, w).
fn estimate(stylus: &Stylus<'_, '_>) -> Rigid {
    let error = if stylus.bank.is_locating() {
        Rigid::from_pose(stored_pose(stylus.machinery.memory(), stylus.unit))
    } else {
        Rigid::IDENTITY
    };
    stylus.axes.inverse().after(&error).after(&stylus.axes)
}

/// Stores the error, and the measured points in their `slots`.
async fn publish(
    stylus: &mut Stylus<'_, '_>,
    error: &Rigid,
    slots: RangeInclusive<u8>,
    points: &[Vec3],
) -> Checked {
    let Stylus { unit, axes, .. } = *stylus;
    stylus.machinery.slice().yield_after(Effort::SLICE).await;
    let pose = axes.after(error).after(&axes.inverse()).pose();
    stylus.machinery.slice().yield_after(Effort::SLICE).await;
    let coordinates = points
        .iter()
        .map(|point| axes.apply(*point))
        .flat_map(|point| [point.x, point.y, point.z]);
    for (slot, value) in slots.zip(coordinates) {
        stylus
            .machinery
            .store(slot_key(slot), Some(unit.of_mm(value).0))?;
    }
    for ((index, value), slot) in pose.into_iter().enumerate().zip(ERROR_SLOTS) {
        stylus.machinery.store(
            slot_key(slot),
            Some(if index < 3 {
                unit.of_mm(value).0
            } else {
                value
            }),
        )?;
    }
    stylus.bank.set_locating(true);
    stylus.machinery.observe(&Event::BlankError(pose));
    Ok(())
}

/// The point whose `u` is the argument `first`, and whose `v` the next.
fn point_at(call: &Arguments, first: u8, w: f64) -> Vec3 {
    let [u, v] = call.from(first);
    Vec3::new(u.mm(), v.mm(), w)
}

fn flat(point: Vec3) -> Vec2 {
    vec2(point.x, point.y)
}

/// The turn about `w` that takes one direction in the plane to another.
fn turn_between(nominal: Vec3, found: Vec3) -> Rigid {
    Rigid::about(Vec3::Z, flat(nominal).angle_to(flat(found)).to_degrees())
}

pub(super) async fn seat(stylus: &mut Stylus<'_, '_>, call: &Arguments) -> Checked {
    let height = call.at(5).mm();
    let radius = stylus.mean_radius();
    let mut balls = [6, 8, 10].map(|first| point_at(call, first, height + radius));
    let [a, b, c] = balls;
    let longest = (b - a)
        .length()
        .at_least((c - a).length())
        .at_least((c - b).length());
    call.at(10).require(
        (b - a).cross(c - a).length() > LEAST_BASE * longest,
        Cause::PointsInLine,
    )?;
    for ball in &mut balls {
        *ball = stylus.touch_face(*ball, -Vec3::Z).await?;
    }
    let [a, b, c] = balls;
    let normal = (b - a).cross(c - a).unit();
    let normal = Sign::of(normal.z).times(normal);
    let hinge = Vec3::Z.cross(normal);
    let angle = Radians::of_slope(hinge.length(), normal.z).to_degrees();
    let tilt = if angle.0 > 1e-12 {
        Rigid::about(hinge.unit(), angle)
    } else {
        Rigid::IDENTITY
    };
    let error = Rigid {
        shift: normal * (normal.dot(a) - radius - height),
        ..tilt
    };
    publish(
        stylus,
        &error,
        SEAT_SLOTS,
        &balls.map(|ball| ball - normal * radius),
    )
    .await
}

/// LOCATEGUIDE with two points, or LOCATESTOP with one.
pub(super) async fn side(stylus: &mut Stylus<'_, '_>, call: &Arguments, guiding: bool) -> Checked {
    let towards = call.at(5).count() as usize;
    let face = call.at(6).mm();
    let (count, last_point, w) = if guiding { (2, 8, 9) } else { (1, 7, 8) };
    let radius = stylus.radius(towards);
    let direction = SIDEWAYS.get(towards).copied().unwrap_or(Vec3::X);
    let height = call.at(w).mm() + stylus.to_ball.z;
    let nominal = [7, last_point].map(|index| {
        let along = call.at(index).mm();
        (if towards < 2 {
            Vec3::new(face, along, height)
        } else {
            Vec3::new(along, face, height)
        }) - direction * radius
    });
    call.at(8).require(
        !guiding || (nominal[1] - nominal[0]).length() > LEAST_BASE,
        Cause::PointsInLine,
    )?;
    stylus.machinery.slice().yield_after(Effort::SLICE).await;
    let estimate = estimate(stylus);
    stylus.machinery.slice().yield_after(Effort::SLICE).await;
    let mut balls = nominal;
    for ball in balls.iter_mut().take(count) {
        *ball = stylus.touch_face(estimate.apply(*ball), direction).await?;
    }
    let [first, second] = balls.map(|ball| estimate.undo(ball));
    let turn = if guiding {
        turn_between(nominal[1] - nominal[0], second - first)
    } else {
        Rigid::IDENTITY
    };
    let shift =
        turn.turn(direction) * (turn.turn(direction).dot(first) - direction.dot(nominal[0]));
    let error = estimate.after(&Rigid { shift, ..turn });
    let points = balls.map(|ball| ball + error.turn(direction) * radius);
    publish(
        stylus,
        &error,
        if guiding { GUIDE_SLOTS } else { STOP_SLOTS },
        &points,
    )
    .await
}

pub(super) async fn bores(stylus: &mut Stylus<'_, '_>, call: &Arguments) -> Checked {
    let diameter = call.at(9);
    let height = call.at(10).mm() + stylus.to_ball.z;
    let nominal = [5, 7].map(|first| point_at(call, first, height));
    call.at(7).require(
        (nominal[1] - nominal[0]).length() > LEAST_BASE,
        Cause::PointsInLine,
    )?;
    diameter.require(
        diameter.radius() > stylus.mean_radius(),
        Cause::ToolDoesNotFit,
    )?;
    stylus.machinery.slice().yield_after(Effort::SLICE).await;
    let estimate = estimate(stylus);
    stylus.machinery.slice().yield_after(Effort::SLICE).await;
    let mut centres = nominal;
    for centre in &mut centres {
        *centre = stylus
            .centre_in(estimate.apply(*centre), diameter.radius())
            .await?;
        stylus.rise().await?;
    }
    let [first, second] = centres.map(|centre| estimate.undo(centre));
    let turn = turn_between(nominal[1] - nominal[0], second - first);
    let shift = Vec3 {
        z: 0.0,
        ..first - turn.turn(nominal[0])
    };
    publish(
        stylus,
        &estimate.after(&Rigid { shift, ..turn }),
        GUIDE_SLOTS,
        &centres,
    )
    .await
}

pub(super) fn correct(machinery: &mut Machinery<'_>, bank: &mut Bank, call: &Arguments) -> Checked {
    let [page, tolerance, angle_tolerance, limit, angle_limit] = call.from(0);
    angle_tolerance.require(angle_tolerance.value >= 0.0, Cause::Negative)?;
    Cause::NotMeasured.unless(bank.is_locating())?;
    let pose = stored_pose(machinery.memory(), call.unit);
    let [x, y, z, roll, pitch, yaw] = pose.map(f64::abs);
    let shift = x.at_least(y).at_least(z);
    let angle = roll.at_least(pitch).at_least(yaw);
    limit.require(shift <= limit.mm().at_most(1e4), Cause::ErrorPastLimit)?;
    angle_limit.require(
        angle <= angle_limit.value.at_most(360.0),
        Cause::ErrorPastLimit,
    )?;
    // A blank within tolerance clears the page, or the correction of the blank before would apply
    // to it.
    let needed = shift > tolerance.mm() || angle > angle_tolerance.value;
    for (index, value) in (0..6).zip(pose) {
        machinery.store(
            Key::Frame(page.count() as u8, index),
            needed.then_some(value),
        )?;
    }
    bank.set_locating(false);
    machinery.refresh();
    Ok(())
}
