//! The words of the modal drilling cycles, G73 to G89.

use super::line::{Distance, Line};
use super::moves::Moves;
use super::path::Path;
use super::words::Letters;
use crate::cycles::Bank;
use crate::cycles::canned::Drilling;
use crate::cycles::canned::DrillingKind::{self, BackBore, ChipBreak, FineBore, Peck};
use crate::error::{Cause, Checked};
use crate::geometry::{Vec2, vec2};
use crate::machine::Axes;
use crate::motion::{Machinery, Plane, Speed};
use crate::syntax::Style;

/// Where the tool goes after a hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Retract {
    /// G98.
    ToInitialLevel,
    /// G99.
    ToR,
}

/// The words that carry over from hole to hole.
#[derive(Clone, Copy, Debug)]
struct Active {
    kind: DrillingKind,
    plane: Plane,
    /// Where the tool was when the first of these cycles began.
    initial: Option<f64>,
    r_level: Option<f64>,
    /// As a coordinate, or from the R level.
    bottom: Option<(f64, Distance)>,
    q: Option<f64>,
    dwell: f64,
}

impl Active {
    /// Returns the initial level.
    fn read(&mut self, line: &mut Line<'_>, level: f64) -> Checked<f64> {
        let initial = *self.initial.get_or_insert(level);
        if let Some(level) = line.take_length(b'R') {
            // System A measures R from the initial level, as a radius.
            let from_initial =
                line.is_system_a() || line.notation().distance == Distance::Incremental;
            self.r_level = Some(if from_initial { initial + level } else { level });
        }
        if let Some(given) = line.axis_word(self.plane.normal())? {
            self.bottom = Some((line.axis_value(self.plane.normal(), &given), given.distance));
        }
        let q = if line.is_system_a() {
            line.take_increments(b'Q')?
        } else {
            line.take_length(b'Q').map(f64::abs)
        };
        self.q = q.or(self.q);
        if let Some(word) = line.words.take(b'P') {
            word.require((0.0..1e8).contains(&word.value), Cause::OutOfRange)?;
            self.dwell = if word.style == Style::Pointed {
                word.value
            } else {
                word.value / 1000.0
            };
        }
        Ok(initial)
    }

    /// The direction in which a boring bar shifts, where the block gives one.
    fn read_shift(&self, line: &mut Line<'_>) -> Option<Vec2> {
        let shifts = matches!(self.kind, FineBore | BackBore)
            && line.words.has_any(const { Letters::of(b"IJ") });
        shifts.then(|| {
            vec2(
                line.take_length(b'I').unwrap_or(0.0),
                line.take_length(b'J').unwrap_or(0.0),
            )
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct DrillingCycles {
    active: Option<Active>,
    retract: Retract,
}

impl DrillingCycles {
    pub const OFF: Self = Self {
        active: None,
        retract: Retract::ToInitialLevel,
    };

    pub fn is_on(&self) -> bool {
        self.active.is_some()
    }

    pub fn active(&self) -> Option<(DrillingKind, Plane)> {
        self.active.map(|active| (active.kind, active.plane))
    }

    pub fn retract(&self) -> Retract {
        self.retract
    }

    pub fn set_retract(&mut self, retract: Retract) {
        self.retract = retract;
    }

    pub fn cancel(&mut self) {
        self.active = None;
    }

    /// A lathe's code has a plane of its `own`. Words carry over from one cycle to the next, as
    /// long as the axis stays.
    pub fn start(&mut self, kind: DrillingKind, own: Option<Plane>, selected: Plane) {
        let plane = own.unwrap_or(selected);
        self.active = Some(match self.active {
            Some(old) if own.is_none() || old.plane == plane => Active { kind, ..old },
            _ => Active {
                kind,
                plane,
                initial: None,
                r_level: None,
                bottom: None,
                q: None,
                dwell: 0.0,
            },
        });
    }

    /// The holes that the block asks for, if any.
    pub fn read(
        &mut self,
        line: &mut Line<'_>,
        moves: &Moves,
        speed: Speed,
        bank: &Bank,
        path: &mut Path,
        machinery: &Machinery<'_>,
    ) -> Checked<Option<Holes>> {
        let Some(active) = &mut self.active else {
            return Ok(None);
        };
        let drills = moves.is_asked_for(line) || line.words.offers(const { Letters::of(b"R") });
        if !line.is_system_a() {
            // G17 to G19 may stand after the cycle's code in its first block.
            Cause::WrongMode
                .unless(active.plane == line.notation().plane || active.initial.is_none())?;
            active.plane = line.notation().plane;
        }
        let initial = active.read(line, path.position(machinery)[active.plane.normal()])?;
        let shift = active.read_shift(line);
        let repeats = line.words.take(b'K').or_else(|| line.words.take(b'L'));
        let repeats = repeats.map_or(Ok(1), |word| word.count(0..=9999))?;
        if !drills {
            return Ok(None);
        }
        path.require_uncompensated()?;
        let missing = |letter: u8| line.words.about(letter, Cause::MissingWord);
        let r_level = active
            .r_level
            .or(line.is_system_a().then_some(initial))
            .ok_or_else(|| missing(b'R'))?;
        let (bottom, distance) = active
            .bottom
            .ok_or_else(|| missing(active.plane.normal().letter()))?;
        let q = active.q.filter(|q| *q > 0.0);
        if matches!(active.kind, ChipBreak | Peck | FineBore | BackBore)
            && q.is_none()
            && shift.is_none()
        {
            return Err(missing(b'Q'));
        }
        let cycle = Drilling {
            kind: active.kind,
            plane: active.plane,
            r_level,
            bottom: if distance == Distance::Incremental {
                r_level + bottom
            } else {
                bottom
            },
            return_level: if self.retract == Retract::ToR && active.kind != BackBore {
                r_level
            } else {
                initial
            },
            peck: q,
            shift: shift.unwrap_or(vec2(q.unwrap_or(0.0), 0.0)),
            dwell: active.dwell,
            feed: moves.cycle_feed(machinery)?,
            speed,
            codes: bank.m_codes(machinery)?,
        };
        Ok(Some(Holes { cycle, repeats }))
    }
}

pub(super) struct Holes {
    cycle: Drilling,
    repeats: u32,
}

impl Holes {
    /// Reads the block's axis words again for each hole, which moves on where they are increments.
    pub async fn cut(&self, line: &mut Line<'_>, machinery: &mut Machinery<'_>) -> Checked {
        let axes = Axes::ALL - Axes::of(self.cycle.plane.normal());
        let untaken = line.words.untaken();
        if self.repeats == 0 {
            line.target(&machinery.here(), axes, machinery)?;
        }
        for left in (1..=self.repeats).rev() {
            line.words.set_untaken(untaken);
            let before = machinery.counted();
            let (place, named) = line.target(&machinery.here(), axes, machinery)?;
            self.cycle.cut(machinery, &place, named).await?;
            machinery.extrapolate(before, left)?;
        }
        Ok(())
    }
}
