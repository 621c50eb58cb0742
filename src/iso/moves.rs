//! The motion mode and the feed, and the stroke that a block describes under them.

use super::arcs;
use super::corners::Leg;
use super::line::Line;
use super::path::Path;
use super::words::Letters;
use crate::cycles::canned::BoxKind;
use crate::error::{Cause, Checked, Subject};
use crate::geometry::Break;
use crate::machine::{Axes, Axis, Device, Point};
use crate::math::{self, Bounded};
use crate::motion::{
    Drive, Feed, Machinery, Pace, Stroke, Sync, SyncRole, Turn, Wrap, expect_blocks,
};
use crate::syntax::Address;
use crate::units::ProgramLength;

const ARC_WORDS: Letters = Letters::of(&[b'I', b'J', b'K', b'R', Address::ARC_RADIUS.0]);
const CORNER_WORDS: Letters = Letters::of(&[b'C', b'R', Address::ROUNDING.0, Address::CHAMFER.0]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Rapid,
    Line,
    Arc(Turn),
    Thread,
    VariableThread,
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
    /// The pitch of Siemens' G33.
    pitch: Option<f64>,
}

impl Moves {
    pub const fn new(feed_mode: FeedMode) -> Self {
        Self {
            mode: Mode::Rapid,
            feed_mode,
            rate: None,
            pitch: None,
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
        match line.words.take(b'F') {
            Some(word) if math::is_zero(word.value) => self.rate = None,
            Some(word) => {
                word.require(word.value > 0.0, Cause::Negative)?;
                let unit = line.notation().unit.of_feeds();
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
        let rate = self.rate.ok_or(Cause::NoFeed)?;
        Ok(match self.feed_mode {
            FeedMode::InverseTime => Feed::InverseTime(rate),
            FeedMode::PerMinute => Feed::PerMinute(rate),
            FeedMode::PerRevolution => Feed::PerRevolution(rate),
        })
    }

    /// A feed that holds for each move of a cycle.
    pub fn cycle_feed(&self, machinery: &Machinery<'_>) -> Checked<Feed> {
        Cause::WrongMode.unless(
            self.feed_mode != FeedMode::InverseTime && machinery.coordinates().wrap == Wrap::None,
        )?;
        self.feed()
    }

    pub fn is_asked_for(&self, line: &Line<'_>) -> bool {
        line.offers_an_axis() || (matches!(self.mode, Mode::Arc(_)) && line.words.offers(ARC_WORDS))
    }

    /// The line, arc or thread that the words describe.
    pub fn read_leg(
        &mut self,
        line: &mut Line<'_>,
        from: Point,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Leg> {
        let wrap = machinery.coordinates().wrap;
        let axes = if self.has_plain_chamfer(line) {
            Axes::LINEAR
        } else {
            Axes::ALL
        };
        let (to, named) = line.target(&from, axes, machinery)?;
        let pace = match self.mode {
            Mode::Rapid => Pace::Rapid,
            Mode::Thread | Mode::VariableThread => thread_pace(self.read_pitch(line, wrap)?),
            _ => Pace::Feed(match self.feed()? {
                // Degrees a minute are the same under G20.
                Feed::PerMinute(rate)
                    if (named & Axes::LINEAR).is_empty() && self.mode == Mode::Line =>
                {
                    Feed::PerMinute(line.notation().unit.of_feeds().of_mm(rate).0)
                }
                feed => feed,
            }),
        };
        let mut stroke = Stroke::straight(to, named, pace);
        if let Mode::Arc(turn) = self.mode {
            let plane = line.notation().working_plane(wrap).plane;
            stroke = stroke.along(
                plane,
                &arcs::read(line, wrap, plane.project(&from), plane.project(&to), turn)?,
            );
        }
        Ok(Leg { from, stroke })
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
    pub fn read_edge(&self, line: &mut Line<'_>) -> Checked<Option<Break>> {
        if !line.words.has_any(CORNER_WORDS) {
            return Ok(None);
        }
        // Older lathe programs put a plain R or C on a G1, signed by the direction of the next
        // move.
        let plain_radius = line.is_system_a() && self.mode == Mode::Line;
        let edge = if let Some(radius) = line.take_length(Address::ROUNDING.0) {
            Break::Radius(radius)
        } else if plain_radius && let Some(radius) = line.take_length(b'R') {
            Break::Radius(radius.abs())
        } else if self.has_plain_chamfer(line)
            && let Some(leg) = line.take_length(b'C')
        {
            Break::Chamfer(leg.abs())
        } else {
            Break::Chamfer(line.take_length(Address::CHAMFER.0).unwrap_or(0.0))
        };
        Cause::Negative.unless(edge.size() >= 0.0)?;
        Ok((edge.size() > 0.0).then_some(edge))
    }

    /// On a lathe without a C axis, a plain C on a G1 is a chamfer.
    fn has_plain_chamfer(&self, line: &Line<'_>) -> bool {
        line.is_system_a() && self.mode == Mode::Line && !line.machine().axes.has(Axis::C)
    }

    fn read_pitch(&mut self, line: &mut Line<'_>, wrap: Wrap) -> Checked<f64> {
        Cause::WrongMode.unless(wrap == Wrap::None)?;
        if line.is_fanuc() {
            return Ok(self.rate.ok_or(Cause::NoFeed)?);
        }
        self.pitch = b"KIJ"
            .iter()
            .find_map(|letter| line.take_length(*letter))
            .or(self.pitch);
        self.pitch
            .ok_or(Cause::MissingWord.about(Subject::Letter(b'K')))
    }
}

fn thread_pace(pitch: f64) -> Pace {
    Pace::Sync(Sync::new(pitch, Drive::Main, SyncRole::Pass))
}

/// G34: one block for each turn, at that turn's mean pitch, so that every whole turn ends in the
/// right place.
pub(super) async fn cut_variable_thread(
    line: &mut Line<'_>,
    leg: &Leg,
    machinery: &mut Machinery<'_>,
) -> Checked {
    let Pace::Sync(Sync { pitch: first, .. }) = leg.stroke.pace else {
        return Ok(());
    };
    let word = line.words.require(b'K')?;
    let gain = line.length(&word);
    let run = leg.stroke.to.plus(&leg.from, -1.0);
    let length = run.xyz().longest_axis();
    let last_squared = first * first + 2.0 * gain * length;
    word.require(last_squared > 0.0, Cause::OutOfRange)?;
    let turns = 2.0 * length / (first + math::sqrt(last_squared));
    let count = math::steps(turns, 1.0);
    expect_blocks(count)?;
    for turn in 1..=count {
        let start = f64::from(turn) - 1.0;
        let stop = f64::from(turn).at_most(turns);
        let share = (first + 0.5 * gain * stop) * stop / length;
        let to = if turn == count {
            leg.stroke.to
        } else {
            leg.from.plus(&run, share)
        };
        machinery
            .go(&Stroke {
                to,
                pace: thread_pace(first + 0.5 * gain * (start + stop)),
                ..leg.stroke
            })
            .await?;
    }
    Ok(())
}
