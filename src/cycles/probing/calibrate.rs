//! PROBERING and PROBELENGTH. Each stores its results only after its last touch.

use super::stylus::{RADII, Stylus};
use crate::cycles::Arguments;
use crate::error::{Cause, Checked};
use crate::geometry::Vec3;
use crate::machine::{Key, ProbeValue};

pub(super) async fn ring(stylus: &mut Stylus<'_, '_>, call: &Arguments) -> Checked {
    let [u, v, w, diameter, ball, offsets] = call.from(5);
    ball.require(ball.value < diameter.value, Cause::ToolDoesNotFit)?;
    let radius = diameter.radius();
    let measure_offset = offsets.is(0);
    stylus.radii = [ball.radius(); 4];
    if crate::math::is_zero(stylus.to_ball.z) {
        stylus.to_ball.z = ball.radius();
    }
    let centre = Vec3::new(u.mm(), v.mm(), w.mm() + stylus.to_ball.z);
    if measure_offset {
        let found = stylus.centre_in(centre, radius).await?;
        stylus.to_ball = stylus.to_ball + centre - found;
    } else {
        stylus.go_over(centre).await?;
    }
    let along_u = stylus.span(0, radius).await?;
    let along_v = stylus.span(1, radius).await?;
    stylus.rise().await?;
    // Where the ring seems larger than it is, the ball acts smaller.
    let radii =
        [along_u.u, along_u.v, along_v.u, along_v.v].map(|seen| stylus.radius(0) + radius - seen);
    Cause::ErrorPastLimit.unless(radii.iter().all(|radius| *radius > 0.0))?;
    let Vec3 { x, y, z } = stylus.to_ball;
    let offsets = [
        (ProbeValue::OffsetU, x),
        (ProbeValue::OffsetV, y),
        (ProbeValue::Length, z),
    ];
    RADII
        .into_iter()
        .zip(radii)
        .chain(offsets)
        .try_for_each(|(key, value)| stylus.machinery.store(Key::Probe(key), Some(value)))
}

pub(super) async fn length(stylus: &mut Stylus<'_, '_>, call: &Arguments) -> Checked {
    let [u, v, w] = call.from(5);
    let nominal = Vec3::new(u.mm(), v.mm(), w.mm() + stylus.mean_radius());
    let found = stylus.touch_face(nominal, -Vec3::Z).await?;
    stylus.machinery.store(
        Key::Probe(ProbeValue::Length),
        Some(stylus.to_ball.z + nominal.z - found.z),
    )
}
