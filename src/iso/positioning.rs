//! The codes that move by rules of their own, for one block: G28, G53 and probing. And G4, which
//! stands still.

use super::line::{Distance, Line};
use super::path::Path;
use crate::error::{Cause, Checked};
use crate::machine::{Axes, Axis};
use crate::motion::{Drive, Feed, Machinery, Op, Pace, Stroke};
use crate::syntax::Style;

/// G28: the named axes go home, by way of the point that their words give.
pub(super) async fn go_to_reference(line: &mut Line<'_>, machinery: &mut Machinery<'_>) -> Checked {
    let homing = Axis::ALL
        .into_iter()
        .filter(|axis| line.names(*axis))
        .fold(Axes::NONE, Axes::with);
    let (via, _) = line.target(&machinery.here(), Axes::ALL, machinery)?;
    machinery
        .go(&Stroke::straight(via, Axes::NONE, Pace::Rapid))
        .await?;
    machinery
        .rapid_in_machine(&line.machine().reference, homing)
        .await
}

/// G53.
pub(super) async fn go_in_machine(line: &mut Line<'_>, machinery: &mut Machinery<'_>) -> Checked {
    Cause::WrongMode.unless(line.notation().distance == Distance::Absolute)?;
    let from = *machinery.motion().at();
    let (to, axes) = line.values(&from, Axes::ALL, machinery)?;
    machinery.rapid_in_machine(&to, axes).await
}

/// G31 and MEAS.
pub(super) async fn probe(
    line: &mut Line<'_>,
    feed: Feed,
    machinery: &mut Machinery<'_>,
) -> Checked {
    let Feed::PerMinute(feed) = feed else {
        return Err(Cause::WrongMode.into());
    };
    let (to, named) = line.target(&machinery.here(), Axes::ALL, machinery)?;
    machinery
        .probe(&Stroke::straight(to, named, Pace::Probe(feed)), Some(to))
        .await
        .map(drop)
}

/// G4; none without a time.
pub(super) fn read_dwell(
    line: &mut Line<'_>,
    path: &Path,
    machinery: &Machinery<'_>,
) -> Checked<Option<Op>> {
    let timed = if line.is_fanuc() { &b"PXU"[..] } else { b"FS" };
    let Some(word) = timed.iter().find_map(|letter| line.words.take(*letter)) else {
        return Ok(None);
    };
    word.require((0.0..1e8).contains(&word.value), Cause::OutOfRange)?;
    let seconds = match word.address.0 {
        // Milliseconds, but with a point it can only mean seconds.
        b'P' if word.style != Style::Pointed => word.value / 1000.0,
        b'X' | b'U' if line.counts_increments(&word) => word.value / 1000.0,
        b'S' => {
            let spindle = path.spindle(Drive::Main, machinery);
            let rpm = spindle
                .turn
                .map_or(0.0, |_| spindle.speed.rpm_at(path.position(machinery).x));
            word.require(rpm > 0.0, Cause::NoSpeed)?;
            word.value * 60.0 / rpm
        }
        _ => word.value,
    };
    Ok(Some(Op::Dwell(seconds)))
}
