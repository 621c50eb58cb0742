//! Runs one block's words, in the order in which a control does.

mod actions;
mod recovery;

use super::calls::{CallHead, MacroCall, Sequel};
use super::codes::Action;
use super::contour::Tracer;
use super::line::Line;
use super::modal::{Modal, Modes};
use super::modal_move;
use super::moves::Mode;
use super::path::Path;
use super::plain;
use super::programmed_frame::ProgrammedFrame;
use super::spindles::Spindles;
use super::system::SystemView;
use super::tools::Side;
use super::words::{Letters, Words};
use crate::apart::apart;
use crate::cycles::Bank;
use crate::error::{Cause, Checked};
use crate::geometry::{Vec2, vec2};
use crate::limits::MODAL_CALLS;
use crate::machine::{Machine, Point, Reading};
use crate::motion::{Drive, Feed, MachineState, Machinery, Op};
use crate::syntax::{Dialect, Label};
use crate::time_slice::Effort;
use crate::units::Unit;

/// What a harmless code may own. An axis word is never among them.
const OWN_WORDS: Letters = Letters::of(b"ADEHIJKLPQR");

/// What the blocks of a contour may change, and the cycle puts back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BeforeContour(Mode, Option<Side>);

#[derive(Debug)]
pub(crate) struct Interpreter {
    modal: Modal,
    path: Path,
    /// G66: the macros to call after each move, the latest first to run.
    modal_calls: heapless::Vec<MacroCall, MODAL_CALLS>,
}

impl Interpreter {
    pub const fn new(machine: &Machine) -> Self {
        Self {
            modal: Modal::new(machine),
            path: Path::new(),
            modal_calls: heapless::Vec::new(),
        }
    }

    /// Unlike `clone`, it copies only the held moves that there are.
    pub fn copy_from(&mut self, other: &Self) {
        self.modal = other.modal;
        self.path.copy_from(&other.path);
        self.modal_calls.clear();
        for call in &other.modal_calls {
            self.modal_calls.push(call.clone()).ok();
        }
    }

    /// Runs a block, and refuses any word that nothing has used.
    pub async fn run(
        &mut self,
        words: &mut Words,
        dialect: Dialect,
        bank: &Bank,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Sequel> {
        machinery.slice().spend(Effort::FUNCTION);
        let mut line = Line::new(words, self.modal.notation, dialect, machinery);
        let sequel = self.act_on(&mut line, bank, machinery).await;
        let finished = line.finish(sequel.map(drop), machinery);
        self.modal.notation = line.notation;
        finished.and(sequel)
    }

    pub fn is_news(&mut self, reading: Reading) -> bool {
        self.modal.notation.is_news(reading)
    }

    /// Stops the program, in its turn.
    pub fn pause<'s>(
        &'s mut self,
        machinery: &'s mut Machinery<'_>,
    ) -> impl Future<Output = Checked> {
        self.path.command(Op::PAUSE, machinery)
    }

    /// Takes up offsets that have been stored. Moves that wait must not be shifted by them.
    pub fn refresh(&self, machinery: &mut Machinery<'_>) -> Checked {
        Cause::WhileCompensating.unless(machinery.refresh_unchanged() || self.path.is_settled())
    }

    /// Lets out whatever is held back.
    pub fn settle<'s>(
        &'s mut self,
        machinery: &'s mut Machinery<'_>,
    ) -> impl Future<Output = Checked> {
        self.path.settle(machinery)
    }

    pub fn require_settled(&self) -> Checked {
        self.path.require_settled()
    }

    /// The machine has moved by other means.
    pub fn forget_path(&mut self) {
        self.path = Path::new();
    }

    pub fn unit(&self) -> Unit {
        self.modal.notation.unit
    }

    pub fn position(&self, machinery: &Machinery<'_>) -> Point {
        self.path.position(machinery)
    }

    pub fn system_view<'s>(
        &'s self,
        machine: &'s Machine,
        state: &'s MachineState,
    ) -> SystemView<'s> {
        SystemView {
            modal: &self.modal,
            calls_after_moves: !self.modal_calls.is_empty(),
            machine,
            state,
        }
    }

    pub fn modes(&self, machinery: &Machinery<'_>) -> Modes {
        self.modal.modes(machinery)
    }

    pub async fn restore_modes(&mut self, modes: &Modes, machinery: &mut Machinery<'_>) -> Checked {
        self.modal.restore(modes);
        if modes.frame != ProgrammedFrame::in_force(machinery) {
            self.path.require_settled()?;
            modes.frame.put_in_force(machinery);
        }
        if modes.work_offset != machinery.coordinates().work_offset {
            self.path.require_settled()?;
            machinery.select_work_offset(modes.work_offset).await?;
        }
        Ok(())
    }

    #[cfg(feature = "standard-cycles")]
    pub fn caller(&self, machinery: &Machinery<'_>) -> crate::cycles::standard::Caller {
        let Modal {
            moves,
            spindles,
            notation,
            ..
        } = &self.modal;
        let (drive, speed) = spindles.master();
        crate::cycles::standard::Caller {
            plane: notation.plane,
            feed_mode: moves.feed_at(1.0),
            rate: moves.feed().ok().map(Feed::rate),
            drive,
            speed,
            in_diameters: notation.diameters != super::notation::Diameters::Never,
            tip: super::tools::tip_of(super::tools::direction_of(
                machinery.memory(),
                machinery.coordinates().tool_offset,
            )),
        }
    }

    pub fn read_macro_call(
        &self,
        head: &CallHead,
        program: Label,
        words: &mut Words,
        dialect: Dialect,
        machinery: &Machinery<'_>,
    ) -> Checked<MacroCall> {
        let mut line = Line::new(words, self.modal.notation, dialect, machinery);
        MacroCall::read(head, program, &mut line)
    }

    pub fn modal_calls(&mut self) -> &mut heapless::VecView<MacroCall> {
        &mut self.modal_calls
    }

    /// Before a library cycle, which offsets for its tool by itself.
    pub fn hand_over(&mut self, dialect: Dialect, machinery: &Machinery<'_>) -> Checked {
        self.modal.notation.length_change = 0.0;
        let entry = self
            .modal
            .tools
            .cutter(&self.modal.notation, dialect, machinery);
        self.path.set_cutter(entry);
        self.path.require_uncompensated()
    }

    /// Plain blocks after a library cycle go on with its spindles, and after TOOLSET with its
    /// `feed` and offset.
    pub fn take_over(&mut self, feed: Option<Feed>, machinery: &Machinery<'_>) {
        for drive in [Drive::Main, Drive::Live] {
            self.modal.spindles.adopt(machinery.spindle(drive));
        }
        if let Some(feed) = feed {
            self.modal.moves.set_feed(feed);
            self.modal
                .tools
                .set_offsets(machinery.coordinates().tool_offset);
        }
    }

    /// Something that reads blocks from here on as geometry.
    pub fn tracer(&self, machinery: &Machinery<'_>) -> Tracer {
        Tracer::new(self.modal, self.position(machinery))
    }

    pub fn before_contour(&self) -> BeforeContour {
        BeforeContour(self.modal.moves.mode(), self.modal.tools.side())
    }

    pub fn after_contour(&mut self, BeforeContour(mode, side): BeforeContour) {
        self.modal.moves.set_mode(mode);
        self.modal.tools.set_side(side);
        self.path.forget_displacement();
    }

    async fn act_on(
        &mut self,
        line: &mut Line<'_>,
        bank: &Bank,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Sequel> {
        if plain::fits(&self.modal, line, &self.path, machinery) {
            let mut leg = plain::read(&mut self.modal, line, &self.path, machinery)?;
            self.take_up_cutter(line, machinery);
            let plane = line.notation.plane;
            self.path.travel(&mut leg, plane, None, machinery).await?;
            return Ok(Sequel::Moved);
        }
        let flow = Sequel::read(line)?;
        let codes = self.modal.read_codes(line, self.path.is_settled())?;
        if codes.cancels_modal_call {
            self.modal_calls.pop();
        }
        if self.modal.tools.side().is_none() {
            if let Some(wall) = codes.radius.and_then(|_| self.read_wall(line)) {
                self.path.end_at_wall(wall)?;
            }
            if self.path.can_settle() {
                self.path.settle(machinery).await?;
            }
        }
        #[cfg(feature = "drive")]
        if machinery.abilities().cornering
            && let Some(op) = self.modal.cornering(&codes)
        {
            self.path.command(op, machinery).await?;
        }
        // Siemens gives a dwell's time by F or S.
        let dwells = codes.action == Some(Action::Dwell) && !line.is_fanuc();
        if !dwells {
            self.modal.moves.read_feed(line)?;
            if let Some(change) = self.modal.tools.read(line, &codes, &self.path, machinery)? {
                apart!(change.make(line, &mut self.path, machinery)).await?;
            }
            if codes.selects_coordinates() {
                self.select_coordinates(line, &codes, bank, machinery)
                    .await?;
            }
        }
        let m_codes = Spindles::are_addressed(line.words, &codes)
            .then(|| bank.m_codes(machinery))
            .transpose()?;
        if let Some(m_codes) = m_codes.as_ref().filter(|_| !dwells) {
            self.modal
                .spindles
                .start(line, &codes, m_codes, &mut self.path, machinery)
                .await?;
        }
        self.take_up_cutter(line, machinery);
        let own = match codes.action {
            Some(Action::Holes(_)) | None => {
                let (modal, path) = (&mut self.modal, &mut self.path);
                modal_move::run(modal, codes.pattern(), line, bank, path, machinery).await?
            }
            Some(action) => apart!(self.take_action(action, line, bank, machinery)).await?,
        };
        let sequel = match (flow, own) {
            (Sequel::Nothing, own) => own,
            (_, Sequel::Contour(_)) => return Err(Cause::ConflictingCodes.into()),
            (flow, _) => flow,
        };
        if let Some(m_codes) = &m_codes {
            self.modal
                .spindles
                .stop(line, m_codes, &mut self.path, machinery)
                .await?;
        }
        if codes.has_harmless {
            line.words.take_all(OWN_WORDS);
        }
        Ok(sequel)
    }

    fn take_up_cutter(&mut self, line: &Line<'_>, machinery: &Machinery<'_>) {
        let tools = &self.modal.tools;
        self.path
            .set_cutter(tools.cutter(&line.notation, line.dialect(), machinery));
    }

    /// G40's I, J and K: the direction of the wall that follows the last compensated move.
    fn read_wall(&self, line: &mut Line<'_>) -> Option<Vec2> {
        if !line.is_fanuc()
            || line.is_ngc()
            || !matches!(self.modal.moves.mode(), Mode::Rapid | Mode::Line)
        {
            return None;
        }
        let [u, v, _] = line.notation.plane.axes();
        let [u, v] = [u, v].map(|axis| line.take_length(axis.centre_letter()).unwrap_or(0.0));
        Some(vec2(u, v)).filter(|wall| *wall != Vec2::ZERO)
    }
}
