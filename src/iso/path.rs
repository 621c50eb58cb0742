//! The way from a block to the machinery: through its corner break and compensation, and always in
//! its turn.

use super::compensation::{Compensation, Cutter};
use super::corners::{Corner, Edge, Leg};
use super::held::{Command, Held};
use super::line::Line;
use crate::error::{Cause, Checked};
use crate::geometry::Vec2;
use crate::machine::{Offsets, Point, Reading};
use crate::motion::{Drive, Machinery, Op, Plane, Spindle, Stroke};
use crate::time_slice::Effort;

#[derive(Debug)]
pub(super) struct Path {
    cutter: Option<Cutter>,
    corner: Corner,
    compensation: Compensation,
    held: Held,
    /// Where the program is, while a move waits.
    programmed: Point,
}

impl Path {
    pub const fn new() -> Self {
        Self {
            cutter: None,
            corner: Corner::NONE,
            compensation: Compensation::OFF,
            held: Held::new(),
            programmed: Point::linear(0.0, 0.0, 0.0),
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        if self.is_idle() && other.is_idle() {
            return;
        }
        self.cutter = other.cutter;
        self.corner = other.corner;
        self.compensation = other.compensation;
        self.held.copy_from(&other.held);
        self.programmed = other.programmed;
    }

    /// Where the program is, which held moves and compensation set apart from where the tool is.
    pub fn position(&self, machinery: &Machinery<'_>) -> Point {
        if self.is_settled() {
            self.compensation.programmed(machinery.here())
        } else {
            self.programmed
        }
    }

    /// A spindle as the program has last set it.
    pub fn spindle(&self, drive: Drive, machinery: &Machinery<'_>) -> Spindle {
        self.held
            .spindle(drive)
            .unwrap_or_else(|| *machinery.motion().own_spindle(drive))
    }

    /// The same for the tool offset.
    pub fn tool_offset(&self, machinery: &Machinery<'_>) -> u16 {
        self.held
            .tool_offset()
            .unwrap_or(machinery.coordinates().tool_offset)
    }

    pub fn cutter(&self) -> Option<&Cutter> {
        self.cutter.as_ref()
    }

    pub fn corner(&mut self) -> &mut Corner {
        &mut self.corner
    }

    /// The compensation for the moves that follow.
    #[inline(always)]
    pub fn set_cutter(&mut self, cutter: Option<Cutter>) {
        if cutter.is_some() || self.cutter.is_some() {
            self.cutter = cutter;
        }
    }

    /// Whether nothing waits.
    pub fn is_settled(&self) -> bool {
        self.held.is_empty() && !self.corner.is_waiting()
    }

    /// Whether no corner waits, and no move either unless the program `compensates`.
    #[inline(always)]
    pub fn is_steady(&self, compensates: bool) -> bool {
        !self.corner.is_waiting() && (compensates || self.held.is_empty())
    }

    /// Whether a move would pass through unchanged.
    fn is_idle(&self) -> bool {
        self.cutter.is_none() && self.is_settled() && !self.compensation.is_displaced()
    }

    pub fn require_settled(&self) -> Checked {
        Cause::WhileCompensating.unless(self.is_settled())
    }

    /// For what moves by rules of its own, from where the tool really is.
    pub fn require_uncompensated(&mut self) -> Checked {
        Cause::WhileCompensating.unless(self.is_settled() && self.cutter.is_none())?;
        self.forget_displacement();
        Ok(())
    }

    /// Before a cycle: ends compensation until the next plain move, and gives the point where the
    /// program is.
    pub async fn suspend(
        &mut self,
        line: &mut Line<'_>,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Point> {
        if self.cutter.is_some() {
            line.allow(
                Reading::CyclesUncompensated,
                Cause::WhileCompensating.into(),
            )?;
        }
        self.settle(machinery).await?;
        let programmed = self.position(machinery);
        self.forget_displacement();
        Ok(programmed)
    }

    /// The next move, whose end a later block will give, starts here.
    pub fn wait_at(&mut self, programmed: &Point) {
        self.programmed = *programmed;
    }

    /// G40 with I, J or K: the last move ends as if a wall in this direction followed it.
    pub fn end_at_wall(&mut self, wall: Vec2) -> Checked {
        Cause::CornerNeedsMove.unless(!self.corner.is_waiting())?;
        self.compensation.close_at(Some(wall), &mut self.held)
    }

    /// Changes a mill's tool offset in its turn.
    pub async fn select_length(&mut self, offset: u16, machinery: &mut Machinery<'_>) -> Checked {
        Cause::WhileCompensating.unless(!self.corner.is_waiting())?;
        let lengths = |offset: u16| machinery.memory().lengths_of(offset);
        if !self.is_settled() && machinery.machine().offsets == Offsets::Applied {
            let change = lengths(offset).plus(&lengths(self.tool_offset(machinery)), -1.0);
            Cause::WhileCompensating.unless(Plane::Xy.project(&change) == Vec2::ZERO)?;
            self.programmed.z -= change.z;
        }
        self.held
            .push(Command::Length(offset), machinery.origin())?;
        self.release(machinery).await
    }

    pub fn forget_displacement(&mut self) {
        self.compensation.forget_displacement();
    }

    /// A programmed move in the working `plane`, with the break at its end.
    pub async fn travel(
        &mut self,
        leg: &mut Leg,
        plane: Plane,
        edge: Option<Edge>,
        machinery: &mut Machinery<'_>,
    ) -> Checked {
        if self.is_idle() && edge.is_none() {
            return machinery.go_as_programmed(&leg.stroke).await;
        }
        self.programmed = leg.stroke.to;
        if self.corner.is_waiting() {
            if edge.is_none() && self.corner.outlasts(plane, leg) {
                return self
                    .held
                    .push_behind_corner(Command::Hover(leg.stroke, plane), machinery.origin());
            }
            for piece in &self.corner.turn(plane, leg)? {
                machinery.slice().yield_after(Effort::GEOMETRY).await;
                self.compensation
                    .push(piece, self.cutter, &mut self.held, machinery.origin())?;
                self.release(machinery).await?;
            }
            self.held.pass_corner();
        }
        if self.cutter.is_some() {
            machinery.slice().yield_after(Effort::GEOMETRY).await;
        }
        match edge {
            Some(kind) => self.corner.wait(plane, leg, kind)?,
            None => self
                .compensation
                .push(leg, self.cutter, &mut self.held, machinery.origin())?,
        }
        self.release(machinery).await
    }

    /// Anything but a move.
    pub async fn command(&mut self, op: Op, machinery: &mut Machinery<'_>) -> Checked {
        if self.corner.is_waiting() {
            return self
                .held
                .push_behind_corner(Command::Other(op), machinery.origin());
        }
        self.held.push(Command::Other(op), machinery.origin())?;
        self.release(machinery).await
    }

    /// Ends compensation where it is; the next move starts it again if it is still on.
    pub async fn settle(&mut self, machinery: &mut Machinery<'_>) -> Checked {
        Cause::CornerNeedsMove.unless(!self.corner.is_waiting())?;
        self.compensation.close_at(None, &mut self.held)?;
        self.release(machinery).await
    }

    /// Whether compensation holds a move that no corner is waiting to follow.
    pub fn can_settle(&self) -> bool {
        !self.held.is_empty() && !self.corner.is_waiting()
    }

    async fn release(&mut self, machinery: &mut Machinery<'_>) -> Checked {
        let line = machinery.origin();
        while let Some((command, origin)) = self.held.pop_ready() {
            machinery.credit(origin);
            let sent = match command {
                Command::Move(stroke) => machinery.go_as_programmed(&stroke),
                Command::Hover(stroke, plane) => {
                    let to = plane.put(stroke.to, plane.project(&machinery.here()));
                    machinery.go_as_programmed(&Stroke { to, ..stroke })
                }
                Command::Length(offset) => machinery.select_tool_offset(offset),
                Command::Other(op) => machinery.send(op),
            };
            sent.await?;
        }
        machinery.credit(line);
        Ok(())
    }
}
