//! A block's words as lengths, angles and points: units, diameters, increments, polar coordinates
//! and wraps.

use super::codes::Family;
use super::words::{Letters, Words};
use crate::error::{Cause, Checked, Warning};
use crate::geometry::Vec2;
use crate::machine::{Axes, Axis, BareNumbers, Machine, Point};
use crate::math::{self, EPSILON};
use crate::motion::{Machinery, Plane, Wrap};
use crate::port::Event;
use crate::syntax::{Dialect, Style, Word};
use crate::units::{Degrees, Measure, ProgramLength, Sign, Unit};

/// A bare number from here up was probably written in least increments, and one below `FEW` in
/// whole units.
const MANY: f64 = 1000.0;
const FEW: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Distance {
    Absolute,
    Incremental,
}

/// When a lathe's X is a diameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Diameters {
    Always,
    WhenAbsolute,
    Never,
}

/// The modal codes that say how coordinates are written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Notation {
    pub unit: Unit,
    pub plane: Plane,
    pub distance: Distance,
    pub diameters: Diameters,
    /// G16.
    pub polar: bool,
    /// G16's pole, and the last angle about it.
    pole: (Vec2, Degrees),
    /// The first doubt about a bare number, as a run warns once.
    doubt: Option<Warning>,
}

impl Notation {
    pub const fn new(plane: Plane) -> Self {
        Self {
            unit: Unit::Millimetre,
            plane,
            distance: Distance::Absolute,
            diameters: Diameters::Always,
            polar: false,
            pole: (Vec2::ZERO, Degrees(0.0)),
            doubt: None,
        }
    }

    /// A coordinate as the program would write it.
    pub fn express(&self, machine: &Machine, axis: Axis, value: f64) -> f64 {
        if axis.is_rotary() {
            return value;
        }
        self.unit
            .of_mm(
                self.measure(machine, axis, Distance::Absolute)
                    .of_distance(value),
            )
            .0
    }

    pub fn working_plane(&self, wrap: Wrap) -> WorkingPlane {
        let (plane, facing) = match wrap {
            Wrap::None => (self.plane, Sign::Plus),
            Wrap::Face => (Plane::Xy, Sign::Plus),
            // Under G18 the program's plane is (Z, C), and ours is (C, Z).
            Wrap::Cylinder { .. } if self.plane == Plane::Zx => (Plane::Yz, Sign::Minus),
            Wrap::Cylinder { .. } => (Plane::Yz, Sign::Plus),
        };
        WorkingPlane { plane, facing }
    }

    fn measure(&self, machine: &Machine, axis: Axis, distance: Distance) -> Measure {
        match (self.diameters, distance) {
            (Diameters::Never, _) | (Diameters::WhenAbsolute, Distance::Incremental) => {
                Measure::Distance
            }
            _ => machine.measure(axis),
        }
    }
}

/// The plane of arcs, corners and compensation.
#[derive(Clone, Copy, Debug)]
pub(super) struct WorkingPlane {
    pub plane: Plane,
    /// Minus where the program sees it mirrored.
    pub facing: Sign,
}

/// An axis's word, and how it counts.
#[derive(Clone, Copy, Debug)]
pub(super) struct AxisWord {
    pub word: Word,
    pub distance: Distance,
}

/// One block, read under the notation in force.
pub(super) struct Line<'l> {
    pub words: &'l mut Words,
    notation: Notation,
    had_doubt: bool,
    dialect: Dialect,
    machine: &'l Machine,
}

impl<'l> Line<'l> {
    pub fn new(
        words: &'l mut Words,
        notation: Notation,
        dialect: Dialect,
        machine: &'l Machine,
    ) -> Self {
        Self {
            words,
            notation,
            had_doubt: notation.doubt.is_some(),
            dialect,
            machine,
        }
    }

    /// After the block's work, with its `outcome`: refuses any word that is left, and gives the
    /// notation for the next.
    pub fn finish(self, outcome: Checked, machinery: &mut Machinery<'_>) -> Checked<Notation> {
        let outcome = outcome.and_then(|()| self.words.finish());
        if let Some(doubt) = self.notation.doubt.filter(|_| !self.had_doubt) {
            let warning = Event::Warning(doubt, machinery.origin().place, None);
            // A number that was misread may well be why the block is refused.
            if outcome.is_ok() {
                machinery.observe(&warning)
            } else {
                machinery.tell(&warning)
            }
        }
        outcome.map(|()| self.notation)
    }

    pub fn notation(&self) -> &Notation {
        &self.notation
    }

    pub fn machine(&self) -> &'l Machine {
        self.machine
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    #[inline(always)]
    pub fn is_fanuc(&self) -> bool {
        self.dialect == Dialect::Fanuc
    }

    /// Fanuc's G-code system A.
    #[inline(always)]
    pub fn is_system_a(&self) -> bool {
        Family::of(self.dialect, self.machine) == Family::FanucLathe
    }

    pub fn counts_increments(&self, word: &Word) -> bool {
        word.style == Style::Bare
            && self.machine.bare_numbers == BareNumbers::Increments
            && self.is_fanuc()
    }

    /// A word's number, as the machine reads one without a point.
    pub fn dimension(&self, word: &Word) -> ProgramLength {
        if self.counts_increments(word) {
            self.in_increments(word)
        } else {
            ProgramLength(word.value)
        }
    }

    pub fn length(&mut self, word: &Word) -> f64 {
        if word.style == Style::Bare && self.notation.doubt.is_none() && self.is_fanuc() {
            self.notation.doubt = match (self.counts_increments(word), word.value.abs()) {
                (false, MANY..) => Some(Warning::LooksLikeIncrements),
                (true, 1.0..FEW) => Some(Warning::LooksLikeWholeUnits),
                _ => None,
            };
        }
        self.notation.unit.to_mm(self.dimension(word))
    }

    pub fn take_length(&mut self, letter: u8) -> Option<f64> {
        self.words.take(letter).map(|word| self.length(&word))
    }

    /// A length that must not be negative.
    pub fn take_size(&mut self, letter: u8) -> Checked<Option<f64>> {
        let size = self.take_length(letter);
        if size.is_some_and(|size| size < 0.0) {
            Err(self.words.about(letter, Cause::Negative))
        } else {
            Ok(size)
        }
    }

    /// A lathe cycle's P or Q: least increments, unless it is written with a point.
    pub fn take_increments(&mut self, letter: u8) -> Checked<Option<f64>> {
        let Some(word) = self.words.take(letter) else {
            return Ok(None);
        };
        word.require(word.value >= 0.0, Cause::Negative)?;
        let length = if word.style == Style::Pointed {
            ProgramLength(word.value)
        } else {
            self.in_increments(&word)
        };
        Ok(Some(self.notation.unit.to_mm(length)))
    }

    pub fn angle(&self, word: &Word) -> Degrees {
        Degrees(if self.counts_increments(word) {
            word.value * 1e-3
        } else {
            word.value
        })
    }

    /// Whether the block has a word for this axis, taken or not.
    pub fn names(&self, axis: Axis) -> bool {
        self.words.has(axis.letter())
            || self.twin(axis).is_some_and(|letter| self.words.has(letter))
    }

    /// Whether a word for any axis is left.
    pub fn offers_an_axis(&self) -> bool {
        const ABSOLUTE: Letters = Letters::of(b"XYZBC");
        const EITHER: Letters = Letters::of(b"XYZBCUVWH");
        self.words
            .offers(if self.is_system_a() { EITHER } else { ABSOLUTE })
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn axis_word(&mut self, axis: Axis) -> Checked<Option<AxisWord>> {
        let own = self.words.take(axis.letter());
        let twin = self.twin(axis).and_then(|letter| self.words.take(letter));
        let Some(word) = twin.or(own) else {
            return Ok(None);
        };
        word.require(own.is_none() || twin.is_none(), Cause::ConflictingCodes)?;
        word.require(self.machine.axes.has(axis), Cause::NoSuchAxis)?;
        let distance = match word.style {
            Style::Incremental => Distance::Incremental,
            Style::Absolute => Distance::Absolute,
            _ if twin.is_some() => Distance::Incremental,
            _ => self.notation.distance,
        };
        Ok(Some(AxisWord { word, distance }))
    }

    /// In mm or degrees, with X as a true distance.
    pub fn axis_value(&mut self, axis: Axis, AxisWord { word, distance }: &AxisWord) -> f64 {
        if axis.is_rotary() {
            return self.angle(word).0;
        }
        self.notation
            .measure(self.machine, axis, *distance)
            .to_distance(self.length(word))
    }

    /// Where the words of `axes` lead from `from`, and which of them were named.
    pub fn target(
        &mut self,
        from: &Point,
        axes: Axes,
        machinery: &mut Machinery<'_>,
    ) -> Checked<(Point, Axes)> {
        let span = self.notation.plane.span();
        let in_polar = self.notation.polar && axes & span == span;
        let polar = if in_polar {
            self.polar_target(from)?
        } else {
            None
        };
        let (to, named) = self.cartesian_target(polar.as_ref().unwrap_or(from), axes, machinery)?;
        Ok((to, if polar.is_some() { named | span } else { named }))
    }

    /// `base` with the axis words as plain values, whether or not G91 or G16 is in force.
    pub fn values(
        &mut self,
        base: &Point,
        axes: Axes,
        machinery: &mut Machinery<'_>,
    ) -> Checked<(Point, Axes)> {
        let distance = core::mem::replace(&mut self.notation.distance, Distance::Absolute);
        let values = self.cartesian_target(base, axes, machinery);
        self.notation.distance = distance;
        values
    }

    /// As [`target`](Self::target), whether or not G16 is in force.
    pub fn cartesian_target(
        &mut self,
        from: &Point,
        axes: Axes,
        machinery: &mut Machinery<'_>,
    ) -> Checked<(Point, Axes)> {
        let wrap = machinery.coordinates().wrap;
        let axes = if matches!(wrap, Wrap::None) {
            axes
        } else {
            axes - Axes::of(Axis::Y)
        };
        let mut to = *from;
        let mut named = Axes::NONE;
        for axis in axes.iter() {
            let Some(given) = self.axis_word(axis)? else {
                continue;
            };
            let (moved, value) = match (axis, wrap) {
                (Axis::C, Wrap::Face) => (Axis::Y, self.length(&given.word)),
                (Axis::C, Wrap::Cylinder { radius, .. }) => {
                    (Axis::Y, self.angle(&given.word).to_radians().along(radius))
                }
                _ => (axis, self.axis_value(axis, &given)),
            };
            if axis == Axis::C {
                machinery.take_index();
            }
            to[moved] = match given.distance {
                Distance::Absolute => value,
                // Staying put must not command an axis to where it only may be.
                Distance::Incremental
                    if math::is_zero(value) && machinery.motion().is_unsure(moved) =>
                {
                    continue;
                }
                Distance::Incremental => {
                    given
                        .word
                        .require(!machinery.motion().is_lost(moved), Cause::UnknownPosition)?;
                    from[moved] + value
                }
            };
            named = named.with(moved);
        }
        Ok((to, named))
    }

    /// G16: a radius and an angle. An absolute radius is from the work zero, and an incremental one
    /// from here.
    fn polar_target(&mut self, from: &Point) -> Checked<Option<Point>> {
        let plane = self.notation.plane;
        let [u, v, _] = plane.axes();
        let radius_word = self.axis_word(u)?;
        let angle_word = self.axis_word(v)?;
        if radius_word.or(angle_word).is_none() {
            return Ok(None);
        }
        let here = plane.project(from);
        let (mut pole, mut angle) = self.notation.pole;
        let mut radius = (here - pole).length();
        if radius > EPSILON {
            angle = (here - pole).angle();
        }
        if let Some(AxisWord { word, distance }) = radius_word {
            pole = if distance == Distance::Incremental {
                here
            } else {
                Vec2::ZERO
            };
            radius = self.length(&word);
        }
        if let Some(AxisWord { word, distance }) = angle_word {
            angle = Degrees(
                self.angle(&word).0
                    + if distance == Distance::Incremental {
                        angle.0
                    } else {
                        0.0
                    },
            );
        }
        self.notation.pole = (pole, angle);
        Ok(Some(plane.put(*from, pole + Vec2::towards(angle) * radius)))
    }

    fn in_increments(&self, word: &Word) -> ProgramLength {
        ProgramLength(
            word.value
                * if self.notation.unit == Unit::Inch {
                    1e-4
                } else {
                    1e-3
                },
        )
    }

    /// System A's letter for an increment on an axis.
    #[inline(always)]
    fn twin(&self, axis: Axis) -> Option<u8> {
        match axis {
            _ if !self.is_system_a() => None,
            Axis::X => Some(b'U'),
            Axis::Y => Some(b'V'),
            Axis::Z => Some(b'W'),
            Axis::B => None,
            Axis::C => Some(b'H'),
        }
    }
}
