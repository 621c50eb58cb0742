//! The motion mode and the feed, and the stroke that a block describes under them.

use super::codes::Family;
use super::corners::{Edge, Leg, Sizing};
use super::line::Line;
use super::path::Path;
use super::words::Letters;
use super::{angles, arcs, spindles, threads};
use crate::cycles::canned::BoxKind;
use crate::error::{Cause, Checked, Subject};
use crate::geometry::{Break, Vec2, Vec3};
use crate::machine::{Axes, Axis, Device, Point, Reading};
use crate::math;
use crate::motion::{
    Coordinates, Drive, Feed, Machinery, Pace, Stroke, Sync, SyncRole, Turn, Wrap,
};
use crate::syntax::{Address, Dialect};
use crate::units::{ProgramLength, Sign};

const ARC_WORDS: Letters = Letters::of(&[b'I', b'J', b'K', b'R', Address::ARC_RADIUS.0]);
const CORNER_WORDS: Letters = Letters::of(&[
    b'C',
    b'R',
    b'I',
    b'K',
    Address::ROUNDING.0,
    Address::CHAMFER.0,
    Address::CHAMFER_LENGTH.0,
]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Rapid,
    Line,
    Arc(Turn),
    /// G2.1 and G3.1.
    Spiral(Turn),
    /// CIP.
    ArcThrough,
    /// CT.
    TangentArc,
    /// G331, and G332 with the spindle reversed.
    TapStroke(Sign),
    Thread,
    VariableThread,
    /// G33.1.
    Tap,
    /// G38.2 to G38.5.
    Probe {
        away: bool,
        required: bool,
    },
    Box(BoxKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FeedMode {
    InverseTime,
    PerMinute,
    PerRevolution,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Moves {
    mode: Mode,
    feed_mode: FeedMode,
    /// In mm, or as an inverse time.
    rate: Option<f64>,
    /// The pitch in G33's K.
    pitch: Option<f64>,
    /// SF, in thousandths of a degree.
    start_angle: u32,
    /// Where the last Siemens move in the plane was heading at its end.
    heading: Vec2,
}

impl Moves {
    pub const fn new(feed_mode: FeedMode) -> Self {
        Self {
            mode: Mode::Rapid,
            feed_mode,
            rate: None,
            pitch: None,
            start_angle: 0,
            heading: Vec2::ZERO,
        }
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn set_mode(&mut self, mode: Mode) {
        self.mode = mode;
    }

    pub fn feed_mode(&self) -> FeedMode {
        self.feed_mode
    }

    /// A feed in the old unit must not be read in the new one.
    pub fn set_feed_mode(&mut self, mode: FeedMode) {
        if core::mem::replace(&mut self.feed_mode, mode) != mode {
            self.rate = None;
        }
    }

    pub fn set_feed(&mut self, feed: Feed) {
        self.rate = Some(feed.rate());
        self.feed_mode = match feed {
            Feed::InverseTime(_) => FeedMode::InverseTime,
            Feed::PerMinute(_) => FeedMode::PerMinute,
            Feed::PerRevolution(_) => FeedMode::PerRevolution,
        };
    }

    pub fn read_feed(&mut self, line: &mut Line<'_>) -> Checked {
        let inverse = self.feed_mode == FeedMode::InverseTime;
        if !inverse && !line.words.has(b'F') {
            return Ok(());
        }
        match line.words.take(b'F') {
            Some(word) if math::is_zero(word.value) => self.rate = None,
            Some(word) => {
                word.require(word.value > 0.0, Cause::Negative)?;
                let unit = line.notation.unit.of_feeds();
                self.rate = Some(if inverse {
                    word.value
                } else {
                    unit.to_mm(ProgramLength(word.value))
                });
            }
            // An inverse time holds for one block.
            None if inverse => self.rate = None,
            None => {}
        }
        Ok(())
    }

    pub fn feed(&self) -> Checked<Feed> {
        Ok(self.feed_at(self.rate.ok_or(Cause::NoFeed)?))
    }

    /// FB, or else the feed in force.
    fn block_feed(&self, line: &mut Line<'_>) -> Checked<Feed> {
        match line.words.take_long(Address::BLOCK_FEED) {
            Some(word) if cfg!(feature = "siemens") => {
                word.require(word.value > 0.0, Cause::NotPositive)?;
                word.require(self.feed_mode != FeedMode::InverseTime, Cause::WrongMode)?;
                Ok(self.feed_at(
                    line.notation
                        .unit
                        .of_feeds()
                        .to_mm(ProgramLength(word.value)),
                ))
            }
            _ => self.feed(),
        }
    }

    pub fn feed_at(&self, rate: f64) -> Feed {
        match self.feed_mode {
            FeedMode::InverseTime => Feed::InverseTime(rate),
            FeedMode::PerMinute => Feed::PerMinute(rate),
            FeedMode::PerRevolution => Feed::PerRevolution(rate),
        }
    }

    /// A feed that holds for each move of a cycle.
    pub fn cycle_feed(&self, machinery: &Machinery<'_>) -> Checked<Feed> {
        Cause::WrongMode.unless(
            self.feed_mode != FeedMode::InverseTime && machinery.coordinates().wrap == Wrap::None,
        )?;
        self.feed()
    }

    pub fn is_asked_for(&self, line: &Line<'_>) -> bool {
        line.offers_an_axis()
            || (matches!(self.mode, Mode::Arc(_) | Mode::Spiral(_)) && line.words.offers(ARC_WORDS))
            || cfg!(feature = "control-options") && angles::letter(line, self.mode).is_some()
    }

    /// The line, arc or thread that the words describe.
    pub fn read_leg(
        &mut self,
        line: &mut Line<'_>,
        from: Point,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Leg> {
        let axes = if self.has_plain_chamfer(line) {
            Axes::LINEAR
        } else {
            Axes::ALL
        };
        let (to, named) = line.target(&from, axes, machinery)?;
        self.leg_to(line, &from, &to, named, machinery)
    }

    /// The same, once the axis words have been read.
    pub fn leg_to(
        &mut self,
        line: &mut Line<'_>,
        from: &Point,
        to: &Point,
        named: Axes,
        machinery: &Machinery<'_>,
    ) -> Checked<Leg> {
        let pace = match self.mode {
            Mode::Rapid => Pace::Rapid,
            Mode::Thread | Mode::VariableThread | Mode::Tap | Mode::TapStroke(_) => {
                let wrap = machinery.coordinates().wrap;
                Pace::Sync(self.read_thread(line, to.xyz() - from.xyz(), wrap)?)
            }
            _ => Pace::Feed(match self.block_feed(line)? {
                // Degrees a minute are the same under G20.
                Feed::PerMinute(rate)
                    if !named.is_empty()
                        && (named & Axes::LINEAR).is_empty()
                        && self.mode == Mode::Line =>
                {
                    Feed::PerMinute(line.notation.unit.of_feeds().of_mm(rate).0)
                }
                feed => feed,
            }),
        };
        let mut stroke = Stroke::straight(*to, named, pace);
        let coordinates = machinery.coordinates();
        if let Mode::Arc(turn) | Mode::Spiral(turn) = self.mode
            && let Some(arc) =
                arcs::read(line, coordinates, [from, to], turn, self.may_spiral(line))?
        {
            stroke = stroke.along(line.notation.working_plane(coordinates).plane, &arc);
        }
        if cfg!(feature = "siemens") && line.dialect() == Dialect::Siemens {
            stroke = self.shape(line, from, stroke, coordinates)?;
        }
        Ok(Leg {
            from: *from,
            stroke,
        })
    }

    /// Makes the arc of CIP or CT, and notes the heading that a CT may go on with.
    #[inline(never)]
    fn shape(
        &mut self,
        line: &mut Line<'_>,
        from: &Point,
        mut stroke: Stroke,
        coordinates: &Coordinates,
    ) -> Checked<Stroke> {
        let plane = line.notation.working_plane(coordinates).plane;
        let mut segment = stroke.segment(plane, from);
        if matches!(self.mode, Mode::ArcThrough | Mode::TangentArc) {
            segment = match self.mode {
                Mode::ArcThrough => arcs::read_through(line, coordinates, [from, &stroke.to])?,
                _ => arcs::tangent(segment.from, segment.to, self.heading.unit())?,
            };
            stroke = stroke.along(plane, &segment);
        }
        if segment.is_arc() {
            self.heading = segment.heading(segment.to);
        } else if segment.from != segment.to {
            self.heading = segment.to - segment.from;
        }
        Ok(stroke)
    }

    /// The sign of the last pitch, which under G331 is the thread's hand.
    pub fn hand(&self) -> Sign {
        Sign::of(self.pitch.unwrap_or(1.0))
    }

    /// Whether the block's arc may end on another radius: under G2.1, or with a mill's L.
    pub fn may_spiral(&self, line: &Line<'_>) -> bool {
        let by_count = || {
            line.words.has(b'L')
                && line.family() == Family::FanucMill
                && !line.takes(Reading::HaasCodes)
        };
        cfg!(feature = "control-options")
            && match self.mode {
                Mode::Spiral(_) => true,
                Mode::Arc(_) => by_count(),
                _ => false,
            }
    }

    /// A lathe cannot feed C while its spindle turns the part.
    pub fn check_c_word(&self, line: &Line<'_>, path: &Path, machinery: &Machinery<'_>) -> Checked {
        if !line.words.has(b'C')
            || !line.machine().is_lathe()
            || self.mode == Mode::Rapid
            || self.has_plain_chamfer(line)
        {
            return Ok(());
        }
        // With the C axis engaged, some machines start the driven tool with M3.
        let engaged =
            machinery.coordinates().wrap != Wrap::None || machinery.state().is_on(Device::CAxis);
        if engaged || path.spindle(Drive::Main, machinery).turn.is_none() {
            return Ok(());
        }
        Err(line.words.about(b'C', Cause::SpindleIsTurning))
    }

    /// The break at the end of the block's move.
    pub fn read_edge(&self, line: &mut Line<'_>) -> Checked<Option<Edge>> {
        if !line.words.has_any(CORNER_WORDS) {
            return Ok(None);
        }
        if let Some(edge) = self.read_axial_chamfer(line) {
            return Ok(Some(edge).filter(|edge| edge.kind.size() > 0.0));
        }
        // Older lathe programs put a plain R or C on a G1, signed by the direction of the next
        // move.
        let plain_radius = line.is_fanuc_lathe() && self.mode == Mode::Line;
        let kind = if let Some(radius) = line.take_length(Address::ROUNDING.0) {
            Break::Radius(radius)
        } else if plain_radius && let Some(radius) = line.take_length(b'R') {
            Break::Radius(radius.abs())
        } else if self.has_plain_chamfer(line)
            && let Some(leg) = line.take_length(b'C')
        {
            Break::Chamfer(leg.abs())
        } else {
            let size = line
                .take_length(Address::CHAMFER.0)
                .or_else(|| line.take_length(Address::CHAMFER_LENGTH.0));
            Break::Chamfer(size.unwrap_or(0.0))
        };
        let sizing = match line.dialect() {
            Dialect::Siemens if line.words.has(Address::CHAMFER_LENGTH.0) => Sizing::ByLength,
            Dialect::Siemens => Sizing::AtMost,
            _ => Sizing::Exact,
        };
        Cause::Negative.unless(kind.size() >= 0.0)?;
        Ok((kind.size() > 0.0).then_some(Edge {
            kind,
            sizing,
            towards: None,
        }))
    }

    /// On a lathe without a C axis, a plain C on a G1 is a chamfer.
    fn has_plain_chamfer(&self, line: &Line<'_>) -> bool {
        line.is_fanuc_lathe() && self.mode == Mode::Line && !line.machine().axes.has(Axis::C)
    }

    /// The chamfer of a move along X by K, or along Z by I.
    fn read_axial_chamfer(&self, line: &mut Line<'_>) -> Option<Edge> {
        let next = match (line.names(Axis::X), line.names(Axis::Z)) {
            _ if !line.is_fanuc_lathe() || self.mode != Mode::Line => return None,
            (true, false) => Axis::Z,
            (false, true) => Axis::X,
            _ => return None,
        };
        let leg = line.take_length(next.centre_letter())?;
        Some(Edge {
            kind: Break::Chamfer(leg.abs()),
            sizing: Sizing::Exact,
            towards: Some((next, Sign::of(leg))),
        })
    }

    fn read_thread(&mut self, line: &mut Line<'_>, run: Vec3, wrap: Wrap) -> Checked<Sync> {
        Cause::WrongMode.unless(wrap == Wrap::None)?;
        if line.is_fanuc() && !line.is_ngc() {
            return Ok(Sync {
                start_angle: threads::take_start_angle(line)?,
                ..Sync::new(self.rate.ok_or(Cause::NoFeed)?, Drive::Main, SyncRole::Pass)
            });
        }
        let letters = if line.is_ngc() { &b"K"[..] } else { b"KIJ" };
        self.pitch = letters
            .iter()
            .find_map(|letter| line.take_length(*letter))
            .or(self.pitch);
        let mut pitch = self
            .pitch
            .ok_or(Cause::MissingWord.about(Subject::Letter(b'K')))?;
        // LinuxCNC measures it along the move, not along its longest axis.
        if line.is_ngc() && run != Vec3::ZERO {
            pitch *= run.longest_axis() / run.length();
        }
        if let Some(word) = line.words.take_long(Address::START_ANGLE) {
            word.require((0.0..360.0).contains(&word.value), Cause::OutOfRange)?;
            self.start_angle = math::round(word.value * 1000.0) as u32;
        }
        let drive = spindles::take_numbered(line.words)?.unwrap_or(Drive::Main);
        Ok(match self.mode {
            Mode::TapStroke(_) => Sync::new(pitch.abs(), drive, SyncRole::Pass),
            _ => Sync {
                start_angle: self.start_angle,
                ..Sync::new(pitch, drive, SyncRole::Pass)
            },
        })
    }
}
