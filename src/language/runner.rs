//! Goes from statement to statement: fetches each, has it evaluated, and makes its jump, call or return.

use super::access::Access;
use super::constructs::{Constructs, Jump, Kind, Open};
use super::evaluator::{Evaluator, Halt};
use super::frames::{Callee, Frames, ProgramName, Role, Suspension};
use super::nesting::Extent;
use super::remembered::Remembered;
use super::search::{Label, Program, Searcher, Site};
use super::stack::{Operand, Stack};
use super::variables::{Locals, Variables};
use super::{Environment, NamedCall, Task, Whereabouts, arithmetic};
use crate::error::{Cause, Checked, Refusal, Subject, Warning};
use crate::limits::INCLUDES;
use crate::math;
use crate::port::{Event, FrameKind, Name, Value};
use crate::source::{FileId, Place, Source, Supply};
use crate::syntax::{Construct, Cursor, Dialect, Quote, Reader, Search, Shape, Span, Statement, Step, Word};
use crate::time_slice::{Effort, TimeSlice};

/// Past the last step of any statement.
const DONE: u8 = u8::MAX;

/// A statement, and how far it has got.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bookmark {
    at: Cursor,
    /// The statement to run next.
    next: Cursor,
    step: u8,
}

/// What follows the statement once it is committed. None of these can fail.
#[derive(Debug)]
enum Plan {
    GoOn,
    Jump(Jump),
    Call(Callee),
    /// The caller goes on after its call, or at another statement.
    Return { result: Option<Operand>, to: Option<Cursor> },
    End,
}

pub(crate) struct Runner<'a> {
    reader: Reader<'a>,
    variables: &'a mut Variables,
    slice: &'a TimeSlice,
    supply: Supply,
    block_skip: u16,
    mark: Bookmark,
    /// The step at which the next statement is taken up again.
    resume: Option<u8>,
    plan: Plan,
    stack: Stack,
    frames: Frames,
    constructs: Constructs,
    remembered: Remembered,
    includes: heapless::Vec<FileId, INCLUDES>,
}

impl<'a> Runner<'a> {
    pub fn new(
        source: &'a mut dyn Source,
        from: Place,
        supply: Supply,
        block_skip: u16,
        nesting: u8,
        variables: &'a mut Variables,
        slice: &'a TimeSlice,
    ) -> Self {
        let entry = from.into();
        Self {
            reader: Reader::new(source),
            variables,
            slice,
            supply,
            block_skip,
            mark: Bookmark { at: entry, next: entry, step: DONE },
            resume: None,
            plan: Plan::GoOn,
            stack: Stack::default(),
            frames: Frames::new(Program { entry, dialect: Dialect::Fanuc }, nesting),
            constructs: Constructs::default(),
            remembered: Remembered::default(),
            includes: heapless::Vec::new(),
        }
    }

    /// Before the first statement.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        self.frames.begin_main(Program { entry: self.mark.at, dialect });
    }

    // The life of a statement.

    /// Runs on until a statement is over, or needs something of the machine.
    pub async fn advance<E: Environment>(&mut self, environment: &mut E) -> Checked<Task> {
        while self.mark.step == DONE {
            while self.resume.is_none()
                && let Some(jump) = self.constructs.arrive(&self.mark.next)
            {
                self.jump(jump);
            }
            if self.reader.is_long(self.mark.next.place, self.dialect()) {
                self.slice.yield_after(Effort::SLICE).await;
            }
            let shape = self.fetch(environment)?;
            self.slice.yield_if_over().await;
            match shape {
                Shape::Empty => self.mark.step = DONE,
                Shape::Header(_) | Shape::Function(_) if self.frames.present_mut().claims_head(shape, &self.mark.at) => {}
                Shape::Function(name) => {
                    // Calls would reach the library, not this function.
                    Cause::Redeclared.unless(!E::is_reserved(self.statement().text(name)))?;
                    self.mark.next = self.measure(Construct::Function).await?.end;
                    self.mark.step = DONE;
                }
                Shape::Header(_) | Shape::EndOfText => return self.leave_text(environment),
                _ if self.frames.present().body.is_none() => self.begin_body()?,
                _ => {}
            }
        }
        loop {
            match self.evaluate(environment)? {
                Halt::Finished => break,
                Halt::Yield => {}
                Halt::Input(number) => return Ok(Task::Input(number)),
                Halt::At(Step::Block) => return Ok(Task::Words),
                Halt::At(Step::Call { name, arguments, wants_result }) => {
                    return self.named_call(name, arguments, wants_result).map(Task::Call);
                }
                Halt::At(Step::Enter { again }) => self.enter_construct(again).await?,
                Halt::At(Step::Goto(search)) => self.goto(search).await?,
                Halt::At(Step::Section { one_line }) => self.repeat_section(one_line).await?,
                Halt::At(step) => self.take(step, environment)?,
            }
            if !matches!(self.plan, Plan::GoOn) {
                break;
            }
            self.slice.yield_if_over().await;
        }
        Ok(Task::Nothing)
    }

    /// Answers [`Task::Input`].
    pub fn supply(&mut self, value: f64) -> Checked {
        self.stack.push(Operand::Real(value))
    }

    /// The words of [`Task::Words`]. One with a vacant value is left out.
    pub fn words(&self, take: impl FnMut(Word) -> Checked) -> Checked {
        self.stack.words(self.statement(), self.frames.present().caller.stack, take)
    }

    /// An argument of [`Task::Call`], by value.
    pub fn argument(&mut self, call: &NamedCall, index: u8, environment: &mut impl Environment) -> Checked<Value<'_>> {
        let first = self.stack.height().values.saturating_sub(call.arguments);
        let operand = self.stack.get(first.saturating_add(index));
        let value = self.access(environment).resolve(operand)?;
        Ok(self.stack.value(value))
    }

    /// The call is not a program's, and its arguments have been read.
    pub fn drop_arguments(&mut self, call: &NamedCall) {
        self.stack.drop_values(self.stack.height().values.saturating_sub(call.arguments));
    }

    /// Makes the statement's writes final.
    pub fn commit(&mut self, environment: &mut impl Environment) {
        self.variables.commit(|event| environment.tell(event));
    }

    /// After the commit: goes where the statement leads.
    pub fn proceed(&mut self, environment: &mut impl Environment) {
        match core::mem::replace(&mut self.plan, Plan::GoOn) {
            Plan::GoOn if usize::from(self.mark.step) < self.statement().steps.len() => return,
            Plan::GoOn | Plan::End => {}
            Plan::Jump(jump) => self.jump(jump),
            Plan::Call(callee) => self.enter(callee, environment),
            Plan::Return { result, to } => self.leave(result, to, environment),
        }
        self.mark.step = DONE;
    }

    // Plans.

    /// The level of a call that takes so many.
    pub fn deeper(&self, levels: u8) -> Checked<u8> {
        self.frames.deeper(levels)
    }

    pub fn is_inside(&self, role: Role) -> bool {
        self.frames.all().any(|frame| frame.role == role)
    }

    pub fn is_ending(&self) -> bool {
        matches!(self.plan, Plan::End)
    }

    pub async fn plan_named_call(&mut self, call: &NamedCall) -> Checked {
        let NamedCall { ref name, runs, arguments, wants_result } = *call;
        let program = self.find_program(&Label::named(name.as_bytes())?, name).await?;
        let program = program.ok_or(self.at_step(Cause::MissingProgram))?;
        self.plan_entry(Callee { program, name: name.clone(), role: Role::Program, runs, arguments, wants_result })
    }

    /// A call without an argument list. With no runs it is only checked.
    pub fn plan_call(&mut self, program: Program, name: ProgramName, role: Role, runs: u32) -> Checked {
        self.plan_entry(Callee { program, name, role, runs, arguments: 0, wants_result: false })
    }

    /// The locals that the macro about to be called starts with.
    pub fn pass_locals(&mut self, locals: &Locals) -> Checked {
        self.variables.set_locals(self.frames.deeper(1)?, locals);
        Ok(())
    }

    /// In the main program, a return is the end.
    pub fn plan_return(&mut self) -> Checked {
        self.plan_result(None)
    }

    /// A return to the caller's block of this number. In the main program it is a jump.
    pub async fn plan_return_to(&mut self, number: u32) -> Checked {
        let mut site = self.site();
        if let Some(caller) = self.frames.caller() {
            let at = self.frames.present().caller.statement;
            site = Site { at, next: None, top: caller.top, dialect: caller.dialect };
            Cause::NeedsWholeProgram.unless(self.supply != Supply::Streamed || caller.level > 0)?;
        }
        let target = self.searcher()?.from(site).find_label(&Label::Number(number), Search::Anywhere).await?.start;
        self.plan_return()?;
        match &mut self.plan {
            Plan::Return { to, .. } => *to = Some(target),
            _ => self.plan_jump(target),
        }
        Ok(())
    }

    pub fn plan_jump(&mut self, target: Cursor) {
        self.plan = Plan::Jump(self.constructs.go_to(target));
    }

    pub fn plan_end(&mut self) {
        self.plan = Plan::End;
    }

    // Other parts of the text.

    /// Refuses where the lines round this one are gone.
    pub fn searcher(&mut self) -> Checked<Searcher<'_, 'a>> {
        self.require_whole_text()?;
        let site = self.site();
        Ok(Searcher::new(&mut self.reader, &mut self.remembered, self.slice, site))
    }

    /// The dialect that the source gives for the main text, or that its lines show.
    pub async fn detect_dialect(&mut self) -> Checked<Option<Dialect>> {
        let site = self.site();
        Searcher::new(&mut self.reader, &mut self.remembered, self.slice, site).dialect_of(site.at.place).await
    }

    pub async fn find_program(&mut self, label: &Label, name: &str) -> Checked<Option<Program>> {
        let site = self.site();
        let main = Program { entry: self.frames.main().top, dialect: self.frames.main().dialect };
        let searcher = Searcher::new(&mut self.reader, &mut self.remembered, self.slice, site);
        searcher.find_program(label, name, main, &self.includes).await
    }

    pub fn bookmark(&self) -> Bookmark {
        self.mark
    }

    pub fn return_to(&mut self, bookmark: Bookmark) -> Checked {
        self.mark = bookmark;
        self.reader.read(&mut { bookmark.at }, self.dialect())
    }

    /// Evaluates the statement at `cursor` out of turn, and moves the cursor on. It must be a block of words and
    /// nothing else; false if it is empty or skipped.
    pub async fn visit_words(&mut self, cursor: &mut Cursor, environment: &mut impl Environment) -> Checked<bool> {
        self.stack.truncate(self.frames.present().caller.stack);
        self.mark = Bookmark { at: *cursor, next: *cursor, step: 0 };
        let shape = self.read_next()?;
        *cursor = self.mark.next;
        self.slice.yield_after(Effort::SLICE).await;
        if shape == Shape::Empty {
            return Ok(false);
        }
        Cause::NotInContour.unless(shape == Shape::Plain && matches!(self.statement().steps.last(), Some(Step::Block)))?;
        loop {
            match self.evaluate(environment)? {
                Halt::Yield => self.slice.yield_if_over().await,
                Halt::At(Step::Block) => return Ok(true),
                _ => return Err(Cause::NotInContour.into()),
            }
        }
    }

    // For faults.

    #[inline(always)]
    pub fn statement(&self) -> &Statement {
        self.reader.statement()
    }

    pub fn place(&self) -> Place {
        self.mark.at.place
    }

    pub fn dialect(&self) -> Dialect {
        self.frames.present().dialect
    }

    /// The byte of the statement that the last step came from.
    pub fn column(&self) -> u16 {
        let statement = self.statement();
        statement.columns.get(usize::from(self.mark.step).wrapping_sub(1)).copied().unwrap_or(statement.indent)
    }

    pub fn quote(&mut self, column: u16) -> Quote<'_> {
        self.reader.quote(self.place(), self.dialect(), column)
    }

    /// After [`Cause::UserAlarm`].
    pub fn alarm_text(&self) -> &[u8] {
        match self.stack.top() {
            Operand::Text(text) => self.stack.text(text),
            _ => &[],
        }
    }

    /// Each called program and the place that called it, outermost first.
    pub fn chain(&self) -> impl Iterator<Item = (&ProgramName, Place)> {
        self.frames.all().skip(1).map(|frame| (&frame.name, frame.caller.statement.place))
    }

    // The rest is private.

    fn site(&self) -> Site {
        let frame = self.frames.present();
        Site { at: self.mark.at, next: Some(self.mark.next), top: frame.top, dialect: frame.dialect }
    }

    fn at_step(&self, cause: Cause) -> Refusal {
        cause.about(Subject::Text(self.column()))
    }

    fn require_whole_text(&self) -> Checked {
        Cause::NeedsWholeProgram.unless(self.supply != Supply::Streamed || !self.frames.in_main())
    }

    fn access<'r, E>(&'r mut self, environment: &'r mut E) -> Access<'r, E> {
        Access {
            statement: self.reader.statement(),
            stack: &mut self.stack,
            variables: self.variables,
            scope: self.frames.present().scope,
            environment,
        }
    }

    fn evaluate(&mut self, environment: &mut impl Environment) -> Checked<Halt> {
        let (place, slice, mut step) = (self.place(), self.slice, self.mark.step);
        let halt = Evaluator { access: self.access(environment), step: &mut step, place, slice }.run();
        self.mark.step = step;
        halt
    }

    /// A skipped statement is empty, whatever is wrong with it.
    fn read_next(&mut self) -> Checked<Shape> {
        let read = self.reader.read(&mut self.mark.next, self.frames.present().dialect);
        let statement = self.statement();
        if statement.skips & self.block_skip != 0 { Ok(Shape::Empty) } else { read.map(|()| statement.shape) }
    }

    fn fetch(&mut self, environment: &mut impl Environment) -> Checked<Shape> {
        self.mark.at = self.mark.next;
        let shape = self.read_next()?;
        self.slice.spend(Effort::of_text(self.mark.next.place.offset.wrapping_sub(self.place().offset)));
        if shape != Shape::Empty {
            let in_main = self.frames.in_main();
            environment.begin_statement(Whereabouts { place: self.place(), dialect: self.dialect(), in_main })?;
        }
        self.mark.step = self.resume.take().unwrap_or_else(|| {
            self.stack.truncate(self.frames.present().caller.stack);
            0
        });
        Ok(shape)
    }

    /// At the end of a text, or the head of the next program.
    fn leave_text(&mut self, environment: &mut impl Environment) -> Checked<Task> {
        self.mark.step = DONE;
        if let Some(open) = self.constructs.own().last() {
            self.return_to(Bookmark { at: open.head, ..self.mark })?;
            return Err(Cause::Unbalanced.into());
        }
        if !self.frames.in_main() {
            Cause::MissingReturn.unless(self.frames.present().role == Role::Include)?;
        } else if self.supply == Supply::Program {
            environment.tell(&Event::Warning(Warning::NoEnd, self.place(), None));
        } else {
            return Ok(Task::MoreLines);
        }
        self.plan_return().map(|()| Task::Nothing)
    }

    /// At a frame's first statement after its head.
    fn begin_body(&mut self) -> Checked {
        let frame = self.frames.present_mut();
        frame.body = Some((self.mark.at, self.variables.named().count()));
        if frame.unbound.is_empty() { Ok(()) } else { Err(self.blame_caller(Cause::ArgumentCount)) }
    }

    /// Moves a refusal to the statement that called this frame.
    fn blame_caller(&mut self, cause: Cause) -> Refusal {
        if let Some(frame) = self.frames.leave() {
            self.variables.roll_back();
            self.variables.release(frame.scope.first_named);
            self.return_to(Bookmark { at: frame.caller.statement, step: frame.caller.step, ..self.mark }).ok();
        }
        cause.into()
    }

    /// The steps that neither work on values nor search.
    fn take(&mut self, step: Step, environment: &mut impl Environment) -> Checked {
        match step {
            Step::Test => self.plan = Plan::Jump(self.constructs.fail_test()?),
            Step::Else => self.plan = Plan::Jump(self.constructs.skip_else(self.mark.next)?),
            Step::Break => self.plan = Plan::Jump(self.constructs.leave_loop(false)?),
            Step::Continue => self.plan = Plan::Jump(self.constructs.leave_loop(true)?),
            Step::Close | Step::Until => self.close_construct(step)?,
            Step::Return { with_value } => {
                let result = with_value.then(|| self.stack.pop());
                self.plan_result(result)?;
            }
            Step::Declare { name, kind, indices } => {
                self.check_new(name, environment)?;
                self.access(environment).declare(name, kind, indices)?;
            }
            Step::Parameter { name, kind, by_reference } => {
                self.check_new(name, environment)?;
                let argument = self.frames.present_mut().unbound.next().map_or(Operand::Vacant, |at| self.stack.get(at));
                let bound = self.access(environment).bind(name, kind, by_reference, argument);
                bound.map_err(|refusal| self.blame_caller(refusal.cause()))?;
            }
            Step::Returns(kind) => self.frames.present_mut().result = Some(kind),
            Step::Save => {
                self.frames.present_mut().saves_modes = true;
                environment.save_modes(self.frames.present().level);
            }
            Step::Define { name, text } => self.reader.define(name, text)?,
            Step::Include(path) => self.include(path)?,
            _ => {}
        }
        Ok(())
    }

    fn check_new(&mut self, name: Span, environment: &mut impl Environment) -> Checked {
        let scope = self.frames.present().scope;
        let braces = self.constructs.own().last().filter(|_| scope.is_c);
        let first = braces.map_or(scope.first_named, |open| open.variables);
        self.slice.spend(Effort::FUNCTION);
        self.access(environment).check_new(name, first)
    }

    /// Where the construct that this statement opens ends. A faulty line on the way is refused.
    async fn measure(&mut self, construct: Construct) -> Checked<Extent> {
        let mut blamed = None;
        let extent = self.searcher()?.measure(construct, &mut blamed).await;
        if let Some(at) = blamed {
            self.mark = Bookmark { at, next: at, step: 0 };
        }
        extent
    }

    fn open(&mut self, kind: Kind, head: Cursor, extent: Extent) -> Checked {
        self.constructs.push(Open { kind, head, extent, variables: self.variables.named().count() })
    }

    async fn enter_construct(&mut self, again: u8) -> Checked {
        let Shape::Open(construct) = self.statement().shape else { return Ok(()) };
        self.require_whole_text()?;
        let extent = match construct {
            // Its closing brace ends it, so it needs no measuring.
            Construct::Braces => Extent { end: self.mark.at, other: None },
            _ => self.measure(construct).await?,
        };
        self.open(Kind::Construct { construct, again }, self.mark.at, extent)
    }

    fn close_construct(&mut self, step: Step) -> Checked {
        let Shape::Close(construct) = self.statement().shape else { return Err(Cause::Unbalanced.into()) };
        let ends = match step {
            Step::Until => self.stack.pop_condition()?,
            _ => construct == Construct::Braces,
        };
        self.require_whole_text()?;
        self.constructs.check_closes(construct, self.mark.next)?;
        let is_body = self.frames.present().role == Role::Function && self.constructs.own().len() == 1;
        if construct == Construct::Braces && is_body {
            return self.plan_return();
        }
        if ends {
            self.plan = Plan::Jump(Jump::leaving(1, self.mark.next));
        }
        Ok(())
    }

    async fn goto(&mut self, search: Search) -> Checked {
        let label = self.stack.pop_label()?.ok_or(Cause::MissingLabel)?;
        let target = self.searcher()?.find_label(&label, search).await?;
        self.plan_jump(target.start);
        Ok(())
    }

    async fn repeat_section(&mut self, one_line: bool) -> Checked {
        let runs = math::whole(self.stack.pop().number()?).and_then(|runs| u16::try_from(runs).ok());
        let runs = runs.ok_or(Cause::NotACount)?;
        let last = self.stack.pop_label()?;
        let first = self.stack.pop_label()?.ok_or(Cause::MissingLabel)?;
        let first = self.searcher()?.find_label(&first, Search::Nearest).await?;
        let end = if one_line { first.after } else { self.searcher()?.find_section_end(last, first.start).await? };
        if let Some(runs_left) = runs.checked_sub(1) {
            self.open(Kind::Section { runs_left }, first.start, Extent { end, other: Some(self.mark.next) })?;
            self.plan = Plan::Jump(Jump::leaving(0, first.start));
        }
        Ok(())
    }

    fn jump(&mut self, Jump { to, resume, leaves }: Jump) {
        let scope = self.frames.present().scope;
        if let Some(outermost) = self.constructs.close(leaves).filter(|_| scope.is_c) {
            self.variables.release(outermost.variables);
        }
        self.stack.truncate(self.frames.present().caller.stack);
        self.mark.next = to;
        self.resume = resume;
    }

    fn named_call(&mut self, name: Span, arguments: u8, wants_result: bool) -> Checked<NamedCall> {
        let runs = math::whole(self.stack.pop().number()?).filter(|runs| (1..=9999).contains(runs));
        let name = core::str::from_utf8(self.statement().text(name)).ok().and_then(|name| name.try_into().ok());
        Ok(NamedCall {
            runs: runs.ok_or(Cause::NotACount)?,
            name: name.ok_or(Cause::NameTooLong)?,
            arguments,
            wants_result,
        })
    }

    fn include(&mut self, path: Span) -> Checked {
        let file = self.reader.open_named(path).ok_or(self.at_step(Cause::MissingProgram))?;
        if self.includes.contains(&file) || file == self.place().file {
            return Ok(());
        }
        self.includes.push(file).map_err(|_| Cause::TooComplex)?;
        let program = Program { entry: Place::top(file).into(), dialect: Dialect::Axioma };
        self.plan_call(program, "#include".try_into().unwrap_or_default(), Role::Include, 1)
    }

    fn plan_entry(&mut self, callee: Callee) -> Checked {
        self.frames.deeper((callee.role != Role::Include).into())?;
        if callee.runs > 0 {
            self.plan = Plan::Call(callee);
        }
        Ok(())
    }

    fn plan_result(&mut self, result: Option<Operand>) -> Checked {
        let frame = self.frames.present();
        let result = match (result, frame.result) {
            _ if self.frames.in_main() => {
                self.plan_end();
                return Ok(());
            }
            (Some(result), Some(kind)) => Some(arithmetic::convert(kind, result)?),
            (Some(_), None) => return Err(Cause::NoResult.into()),
            (None, _) if frame.wants_result => return Err(self.blame_caller(Cause::NoResult)),
            (None, _) => None,
        };
        self.plan = Plan::Return { result: result.filter(|_| frame.wants_result), to: None };
        Ok(())
    }

    fn enter(&mut self, callee: Callee, environment: &mut impl Environment) {
        let named = self.variables.named().count();
        let outermost = self.constructs.outermost().map_or(named, |open| open.variables);
        let caller = Suspension {
            statement: self.mark.at,
            step: self.mark.step,
            stack: self.stack.height(),
            constructs: self.constructs.enter_frame(),
        };
        self.mark.next = callee.program.entry;
        self.frames.enter(callee, caller, named, outermost);
        let frame = self.frames.present();
        if frame.role != Role::Include {
            let name = Name::Word(&frame.name);
            environment.tell(&Event::Enter { kind: FrameKind::Program, name, level: frame.level, from: self.place() });
        }
        if matches!(frame.role, Role::Macro | Role::ModalMacro) {
            self.variables.visit_locals(frame.level, &mut |name, value| environment.tell(&Event::Argument(name, value)));
        }
    }

    fn leave(&mut self, result: Option<Operand>, to: Option<Cursor>, environment: &mut impl Environment) {
        let frame = self.frames.present_mut();
        if let (Some(runs_left), Some((body, variables))) = (frame.runs_left.checked_sub(1), frame.body) {
            frame.runs_left = runs_left;
            self.jump(Jump::leaving(self.constructs.own().len(), body));
            return self.variables.release(variables);
        }
        let Some(frame) = self.frames.leave() else { return };
        self.constructs.leave_frame(frame.caller.constructs);
        if frame.role != Role::Include {
            self.variables.release(frame.scope.first_named);
            environment.tell(&Event::Leave);
        }
        if frame.saves_modes {
            environment.restore_modes(frame.level);
        }
        self.stack.drop_values(frame.first_argument);
        // The count of runs had this place on the stack, so there is room.
        result.map(|result| self.stack.push(result));
        self.mark.next = frame.caller.statement;
        self.resume = Some(frame.caller.step);
        if let Some(target) = to {
            self.jump(self.constructs.go_to(target));
        }
    }
}

/// A run ends with a fault, or is dropped, in the middle of a statement and of any number of calls.
impl Drop for Runner<'_> {
    fn drop(&mut self) {
        self.variables.roll_back();
        if let Some(outermost) = self.frames.all().find(|frame| frame.level > 0) {
            self.variables.release(outermost.scope.first_named);
        }
    }
}
