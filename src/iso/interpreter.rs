//! Runs one block's words, in the order in which a control does.

use super::calls::{CallHead, MacroCall, Sequel};
use super::codes::{Action, Codes};
use super::contour::Tracer;
use super::line::Line;
use super::modal::{Modal, Modes};
use super::moves::{self, Mode};
use super::path::Path;
use super::spindles::{self, Spindles};
use super::system::Readings;
use super::tools::Side;
use super::words::Words;
use super::{frames, offsets, positioning};
use crate::apart::apart;
use crate::cycles::Bank;
use crate::error::{Cause, Checked};
use crate::machine::{Machine, Point};
use crate::motion::{Drive, Feed, MachineState, Machinery, Wrap};
use crate::syntax::Dialect;
use crate::time_slice::Effort;
use crate::units::Unit;

/// What the blocks of a contour may change, and the cycle puts back.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BeforeContour(Mode, Option<Side>);

#[derive(Debug)]
pub(crate) struct Interpreter {
    modal: Modal,
    path: Path,
    /// G66: the macro to call after each move.
    modal_call: Option<MacroCall>,
}

impl Interpreter {
    pub const fn new(machine: &Machine) -> Self {
        Self {
            modal: Modal::new(machine),
            path: Path::new(),
            modal_call: None,
        }
    }

    /// Unlike `clone`, it copies only the held moves that there are.
    pub fn copy_from(&mut self, other: &Self) {
        self.modal = other.modal;
        self.path.copy_from(&other.path);
        if self.modal_call.is_some() || other.modal_call.is_some() {
            self.modal_call = other.modal_call;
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
        let machine = machinery.machine();
        machinery.slice().spend(Effort::FUNCTION);
        let codes = self
            .modal
            .read_codes(words, dialect, machine, self.path.is_settled())?;
        let flow = Sequel::read(words, dialect)?;
        let mut line = Line::new(words, self.modal.notation, dialect, machine);
        let sequel = self.act_on(&mut line, &codes, flow, bank, machinery).await;
        self.modal.notation = line.finish(sequel.map(drop), machinery)?;
        sequel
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

    pub fn readings<'s>(&'s self, machine: &'s Machine, state: &'s MachineState) -> Readings<'s> {
        Readings::new(&self.modal, self.modal_call.is_some(), machine, state)
    }

    pub fn modes(&self) -> Modes {
        self.modal.modes()
    }

    pub fn restore_modes(&mut self, modes: Modes) {
        self.modal.restore(modes);
    }

    pub fn read_macro_call(
        &self,
        head: &CallHead,
        words: &mut Words,
        dialect: Dialect,
        machine: &Machine,
    ) -> Checked<MacroCall> {
        MacroCall::read(
            head,
            &mut Line::new(words, self.modal.notation, dialect, machine),
        )
    }

    pub fn modal_call(&self) -> Option<&MacroCall> {
        self.modal_call.as_ref()
    }

    pub fn set_modal_call(&mut self, call: &MacroCall) -> Checked {
        Cause::ConflictingCodes.unless(self.modal_call.replace(*call).is_none())
    }

    /// Before a library cycle, which offsets for its tool by itself.
    pub fn hand_over(&mut self, dialect: Dialect, machinery: &Machinery<'_>) -> Checked {
        self.choose_cutter(dialect, machinery);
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

    fn choose_cutter(&mut self, dialect: Dialect, machinery: &Machinery<'_>) {
        self.path.set_cutter(
            self.modal
                .tools
                .cutter(&self.modal.notation, dialect, machinery),
        );
    }

    async fn act_on(
        &mut self,
        line: &mut Line<'_>,
        codes: &Codes,
        flow: Sequel,
        bank: &Bank,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Sequel> {
        if codes.cancels_modal_call {
            self.modal_call = None;
        }
        if self.modal.tools.side().is_none() && self.path.can_settle() {
            self.path.settle(machinery).await?;
        }
        // A dwell's F and S are its time.
        let dwells = codes.action == Some(Action::Dwell);
        if !dwells {
            self.modal.moves.read_feed(line)?;
            if let Some(change) = self.modal.tools.read(line, codes.length, machinery)? {
                self.path.require_settled()?;
                change.make(machinery).await?;
            }
            if codes.selects_coordinates() {
                self.select_coordinates(line, codes, bank, machinery)
                    .await?;
            }
        }
        let m_codes = Spindles::are_addressed(line.words, codes)
            .then(|| bank.m_codes(machinery))
            .transpose()?;
        if let Some(m_codes) = m_codes.as_ref().filter(|_| !dwells) {
            self.modal
                .spindles
                .start(line, codes, m_codes, &mut self.path, machinery)
                .await?;
        }
        self.choose_cutter(line.dialect(), machinery);
        let own = match codes.action {
            Some(action) => apart!(self.take_action(action, line, bank, machinery)).await?,
            None => self.modal_move(line, bank, machinery).await?,
        };
        let sequel = match (flow, own) {
            (Sequel::Nothing, own) => own,
            (_, Sequel::Contour(_)) => return Err(Cause::ConflictingCodes.into()),
            (flow, _) => flow,
        };
        if let Some(m_codes) = &m_codes {
            spindles::stop(line.words, m_codes, &mut self.path, machinery).await?;
        }
        Ok(sequel)
    }

    async fn select_coordinates(
        &mut self,
        line: &mut Line<'_>,
        codes: &Codes,
        bank: &Bank,
        machinery: &mut Machinery<'_>,
    ) -> Checked {
        if codes.face.or(codes.correction).is_some() || codes.cancels_rotation {
            self.path.require_settled()?;
            self.modal.frames.switch(line, codes, machinery)?;
        }
        if let Some(wrap) = codes.face.and_then(|on| frames::face_wrap(on, machinery)) {
            frames::change_wrap(wrap, self.modal.drilling.is_on(), bank, machinery).await?;
        }
        if let Some(selected) = codes.work
            && let Some(offset) = frames::read_work_offset(line, selected, &self.path, machinery)?
        {
            machinery.select_work_offset(offset).await?;
        }
        Ok(())
    }

    /// A code that takes the block's axis words in place of the modal move.
    async fn take_action(
        &mut self,
        action: Action,
        line: &mut Line<'_>,
        bank: &Bank,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Sequel> {
        match action {
            Action::Dwell => {
                if let Some(dwell) = positioning::read_dwell(line, &self.path, machinery)? {
                    self.path.command(dwell, machinery).await?;
                }
                return Ok(Sequel::Nothing);
            }
            #[cfg(feature = "canned")]
            Action::Lathe(cycle) => {
                return self
                    .modal
                    .lathe
                    .run(cycle, line, &self.modal.moves, &mut self.path, machinery)
                    .await;
            }
            // A lathe's G50 may only cap the speed.
            Action::SetPosition if !self.modal.moves.is_asked_for(line) => {
                return Ok(Sequel::Nothing);
            }
            Action::Reference | Action::MachineMove => {
                self.path.settle(machinery).await?;
                self.path.forget_displacement();
            }
            _ => self.path.require_settled()?,
        }
        Cause::WrongMode
            .unless(machinery.coordinates().wrap == Wrap::None || action == Action::WrapCylinder)?;
        match action {
            Action::Reference => positioning::go_to_reference(line, machinery).await?,
            Action::MachineMove => positioning::go_in_machine(line, machinery).await?,
            Action::Probe => {
                self.path.require_uncompensated()?;
                positioning::probe(line, self.modal.moves.feed()?, machinery).await?;
            }
            Action::WrapCylinder => {
                if let Some(wrap) = frames::read_cylinder_wrap(line, machinery)? {
                    frames::change_wrap(wrap, self.modal.drilling.is_on(), bank, machinery).await?;
                }
            }
            Action::SetOffsets => offsets::set(line, machinery)?,
            Action::SetPosition => frames::set_position(line, machinery)?,
            Action::Frame(framing) => self.modal.frames.set(framing, line, machinery)?,
            Action::Dwell | Action::Lathe(_) => return Err(Cause::LeftOut.into()),
        }
        Ok(Sequel::Nothing)
    }

    async fn modal_move(
        &mut self,
        line: &mut Line<'_>,
        bank: &Bank,
        machinery: &mut Machinery<'_>,
    ) -> Checked<Sequel> {
        let Modal {
            moves,
            drilling,
            lathe,
            spindles,
            ..
        } = &mut self.modal;
        match moves.mode() {
            #[cfg(feature = "canned")]
            _ if drilling.is_on() => {
                if let Some(holes) = drilling.read(
                    line,
                    moves,
                    spindles.speed(),
                    bank,
                    &mut self.path,
                    machinery,
                )? {
                    apart!(holes.cut(line, machinery)).await?;
                }
                Ok(Sequel::Nothing)
            }
            #[cfg(feature = "canned")]
            Mode::Box(kind) => {
                if let Some(cycle) = lathe.read_box(kind, line, moves, &mut self.path, machinery)? {
                    cycle.cut(machinery).await?;
                }
                Ok(Sequel::Nothing)
            }
            #[cfg(not(feature = "canned"))]
            Mode::Box(_) => Err(Cause::LeftOut.into()),
            _ if !moves.is_asked_for(line) => Ok(Sequel::Nothing),
            mode => {
                moves.check_c_word(line, &self.path, machinery)?;
                let mut leg = moves.read_leg(line, self.path.position(machinery), machinery)?;
                if mode == Mode::VariableThread {
                    self.path.require_uncompensated()?;
                    moves::cut_variable_thread(line, &leg, machinery).await?;
                } else {
                    let plane = line
                        .notation()
                        .working_plane(machinery.coordinates().wrap)
                        .plane;
                    self.path
                        .travel(&mut leg, plane, moves.read_edge(line)?, machinery)
                        .await?;
                }
                Ok(Sequel::Moved)
            }
        }
    }
}
