//! Reads the blocks of a G70 to G73 contour as geometry, without moving.

use super::calls::is_flow;
use super::codes::Action;
use super::compensation::Cutter;
use super::corners::Corner;
use super::line::Line;
use super::modal::Modal;
use super::moves::Mode;
use super::words::Words;
use crate::cycles::canned::Survey;
use crate::error::{Cause, Checked};
use crate::geometry::{Segment, Vec2};
use crate::machine::{Axis, Point};
use crate::motion::{Feed, Machinery, Plane};
use crate::syntax::Dialect;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ContourCycle {
    /// The block numbers in P and Q.
    pub first: u32,
    pub last: u32,
    pub work: ContourWork,
}

/// Vectors are in (Z, X).
#[derive(Clone, Copy, Debug)]
pub(crate) enum ContourWork {
    Finish,
    Rough {
        along: Axis,
        step: f64,
        lift: f64,
        allowance: Vec2,
        feed: Feed,
    },
    Repeat {
        passes: u32,
        relief: Vec2,
        allowance: Vec2,
    },
}

/// Follows the blocks with a modal state of its own.
pub(crate) struct Tracer {
    modal: Modal,
    at: Point,
    corner: Corner,
    first_move: Option<FirstMove>,
    cutter: Option<Cutter>,
}

#[derive(Clone, Copy, Debug)]
struct FirstMove {
    names_both_axes: bool,
    feeds: bool,
}

impl Tracer {
    const PLANE: Plane = Plane::Zx;

    pub(super) fn new(modal: Modal, at: Point) -> Self {
        Self {
            modal,
            at,
            corner: Corner::NONE,
            first_move: None,
            cutter: None,
        }
    }

    /// The lines and arcs that this block completes.
    pub fn trace(
        &mut self,
        words: &mut Words,
        dialect: Dialect,
        machinery: &mut Machinery<'_>,
    ) -> Checked<heapless::Vec<Segment, 3>> {
        let codes = self
            .modal
            .read_codes(words, dialect, machinery.machine(), true)?;
        let Modal {
            notation,
            moves,
            tools,
            drilling,
            ..
        } = &mut self.modal;
        let plain =
            matches!(moves.mode(), Mode::Rapid | Mode::Line | Mode::Arc(_)) && !drilling.is_on();
        let stays = codes.work.is_none()
            && codes.face.or(codes.correction).is_none()
            && notation.plane == Self::PLANE;
        Cause::NotInContour
            .unless(plain && stays && codes.action.is_none_or(|action| action == Action::Dwell))?;
        // Feeds, speeds, dwells and devices are for G70 to act on.
        for letter in if codes.action.is_some() {
            &b"PXU"[..]
        } else {
            b"FS"
        } {
            words.take(*letter);
        }
        while words.take_m(|code| !is_flow(code, dialect)).is_some() {}
        // Any feed will do, as nothing moves.
        moves.set_feed(Feed::PerMinute(1.0));

        let mut line = Line::new(words, *notation, dialect, machinery.machine());
        self.cutter = tools.cutter(notation, dialect, machinery).or(self.cutter);
        let mut segments = heapless::Vec::new();
        if moves.is_asked_for(&line) {
            let names_both_axes = line.names(Axis::X) && line.names(Axis::Z);
            self.first_move.get_or_insert(FirstMove {
                names_both_axes,
                feeds: moves.mode() != Mode::Rapid,
            });
            let mut leg = moves.read_leg(&mut line, self.at, machinery)?;
            Cause::NotInContour.unless((leg.stroke.named - Self::PLANE.span()).is_empty())?;
            self.at = leg.stroke.to;
            let edge = moves.read_edge(&mut line)?;
            for piece in &self.corner.turn(Self::PLANE, &mut leg)? {
                segments.push(piece.segment(Self::PLANE)).ok();
            }
            match edge {
                Some(kind) => self.corner.wait(Self::PLANE, &leg, kind)?,
                None => _ = segments.push(leg.segment(Self::PLANE)),
            }
        }
        *notation = line.finish(Ok(()), machinery)?;
        Ok(segments)
    }

    pub fn begin_survey(&self, first_block: &Segment) -> Checked<Survey> {
        let first = self
            .first_move
            .filter(|_| !first_block.is_arc())
            .ok_or(Cause::NotInContour)?;
        Ok(Survey::new(first_block, first.names_both_axes, first.feeds))
    }

    pub fn finish_survey(&self, survey: &mut Survey) -> Checked {
        if let Some(cutter) = self.cutter {
            survey.offset = cutter.offset;
            survey.tip = cutter.tip;
        }
        Cause::CornerNeedsMove.unless(!self.corner.is_waiting())
    }
}
