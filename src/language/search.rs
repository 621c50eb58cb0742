//! Searches through the text for labels, programs and the ends of blocks. Each returns to the
//! caller as it goes.

use super::nesting::{Extent, Found, Nesting};
use super::remembered::{Finding, Question, Remembered};
use crate::error::{Cause, Checked};
use crate::machine::Reading;
use crate::source::{FileId, Place};
use crate::syntax::{
    Construct, Cursor, Detector, Dialect, Label, Reader, Search, Shape, ends_its_block,
};
use crate::time_slice::{Effort, TimeSlice};

/// Where a program starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Program {
    pub entry: Cursor,
    pub dialect: Dialect,
}

/// The statement that a search sets out from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub at: Cursor,
    /// The statement after it, if that is known.
    pub next: Option<Cursor>,
    /// The start of its program.
    pub top: Cursor,
    pub dialect: Dialect,
}

/// Which of several statements with one label a sweep finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pick {
    First,
    Last,
}

/// One search. It borrows the reader, and leaves it holding the statement that it held before.
pub(crate) struct Searcher<'s, 'a> {
    reader: &'s mut Reader<'a>,
    remembered: &'s mut Remembered,
    slice: &'s TimeSlice,
    site: Site,
    /// The statement that the reader held.
    held: (Cursor, Dialect),
    /// The bytes read so far.
    cost: u32,
}

impl<'s, 'a> Searcher<'s, 'a> {
    pub(super) fn new(
        reader: &'s mut Reader<'a>,
        remembered: &'s mut Remembered,
        slice: &'s TimeSlice,
        site: Site,
    ) -> Self {
        Self {
            reader,
            remembered,
            slice,
            site,
            held: (site.at, site.dialect),
            cost: 0,
        }
    }

    pub(super) fn from(self, site: Site) -> Self {
        Self { site, ..self }
    }

    /// The dialect that the source gives for a text, or that its lines from `from` on show.
    pub(super) async fn dialect_of(&mut self, from: Place) -> Checked<Option<Dialect>> {
        let mut detector = Detector::default();
        let mut cursor = from.into();
        let mut verdict = self.reader.declared_dialect(from.file);
        while verdict.is_none()
            && let passed = self.reader.pass_signless_lines(&mut cursor)?
            && let Some(line) = self.reader.line(&mut cursor)?
        {
            verdict = detector.read(line);
            self.slice
                .yield_after(Effort::of_text(passed.saturating_add(line.len() as u32)))
                .await;
        }
        Ok(verdict.or(detector.guess()))
    }

    /// A cursor at `from` that knows what the semicolons of its text mean.
    pub(super) async fn start_of(&mut self, from: Place, dialect: Dialect) -> Checked<Cursor> {
        let is_ngc = self.reader.grammar().choices.takes(Reading::NgcLanguage);
        let mut start = Cursor::from(from);
        let mut cursor = start;
        start.ends_blocks = dialect == Dialect::Fanuc && !is_ngc;
        while start.ends_blocks
            && let Some(line) = self.reader.line(&mut cursor)?
        {
            start.ends_blocks = ends_its_block(line) != Some(false);
            self.slice
                .yield_after(Effort::of_text(line.len() as u32))
                .await;
        }
        Ok(start)
    }

    /// Finds the end of the construct that the statement opens. A faulty statement on the way is
    /// `blamed`, and stays in the reader, unless the search `passes_faults`.
    pub(super) async fn measure(
        mut self,
        construct: Construct,
        passes_faults: bool,
        blamed: &mut Option<Cursor>,
    ) -> Checked<Extent> {
        if let Some(Finding::Extent(extent)) = self
            .remembered
            .recall(self.site.at.place, &Question::Extent)
        {
            return Ok(extent);
        }
        let mut nesting = Nesting::new(construct);
        let mut cursor = self.next();
        loop {
            let start = cursor;
            let read = self.scan(&mut cursor, self.site.dialect)?;
            self.slice.yield_if_over().await;
            let shape = self.reader.statement().shape;
            let refusal = match (
                nesting.take(
                    shape,
                    Found {
                        start,
                        after: cursor,
                    },
                ),
                read,
            ) {
                (Ok(Some(extent)), _) => {
                    return self
                        .conclude(
                            self.site.at.place,
                            Question::Extent,
                            Finding::Extent(extent),
                        )
                        .map(|()| extent);
                }
                (Ok(None), Err(_)) if passes_faults => continue,
                (Ok(None), Ok(())) => continue,
                (Err(refusal), _) | (_, Err(refusal)) => refusal,
            };
            match shape {
                Shape::EndOfText | Shape::Header(_) => self.restore()?,
                _ => *blamed = Some(start),
            }
            return Err(refusal);
        }
    }

    pub async fn find_label(mut self, label: &Label, search: Search) -> Checked<Found> {
        let question = Question::Label(label.clone(), search);
        let Site { at, top, .. } = self.site;
        if let Some(Finding::Label(Some(found))) = self.remembered.recall(at.place, &question) {
            return Ok(found);
        }
        let ahead = (self.next(), u32::MAX, Pick::First);
        let behind = |pick: Pick| (top, at.place.offset, pick);
        let sweeps = match search {
            Search::Forwards => [Some(ahead), None],
            Search::Backwards => [Some(behind(Pick::Last)), None],
            Search::Anywhere | Search::IfPresent => [Some(ahead), Some(behind(Pick::First))],
            Search::Nearest => [Some(behind(Pick::Last)), Some(ahead)],
        };
        for (from, limit, pick) in sweeps.into_iter().flatten() {
            if let Some(found) = self.sweep(label, from, limit, pick).await? {
                return self
                    .conclude(at.place, question, Finding::Label(Some(found)))
                    .map(|()| found);
            }
        }
        self.restore()?;
        Err(Cause::MissingLabel.into())
    }

    /// The first statement with this label from `from` on.
    pub async fn find_label_after(mut self, label: &Label, from: Cursor) -> Checked<Option<Found>> {
        let question = Question::LabelAfter(label.clone());
        if let Some(Finding::Label(found)) = self.remembered.recall(from.place, &question) {
            return Ok(found);
        }
        let found = self.sweep(label, from, u32::MAX, Pick::First).await?;
        self.conclude(from.place, question, Finding::Label(found))
            .map(|()| found)
    }

    /// The end of a section to repeat: after its `last` label, or else at ENDLABEL or the repeating
    /// statement.
    pub(super) async fn find_section_end(
        self,
        last: Option<Label>,
        first: Cursor,
    ) -> Checked<Cursor> {
        let at = self.site.at;
        let here = (last.is_none() && first.place.offset < at.place.offset).then_some(at);
        let label = last.map_or(Label::named(b"ENDLABEL"), Ok)?;
        let marked = self
            .find_label_after(&label, first)
            .await?
            .map(|found| found.after);
        Ok(marked
            .into_iter()
            .chain(here)
            .min_by_key(|end| end.place.offset)
            .ok_or(Cause::MissingLabel)?)
    }

    /// The next statement that is not empty, if it has this block number.
    pub async fn find_following(mut self, number: u32) -> Checked<Option<Found>> {
        let mut after = self.next();
        loop {
            let start = after;
            let read = self.scan(&mut after, self.site.dialect)?;
            let statement = self.reader.statement();
            if read.is_err() || statement.shape != Shape::Empty || statement.number.is_some() {
                let found = (statement.number == Some(number)).then_some(Found { start, after });
                return self.restore().map(|()| found);
            }
            self.slice.yield_if_over().await;
        }
    }

    /// Looks in the calling text, the main text and the included ones, and then asks the source for
    /// a text of that name.
    pub(super) async fn find_program(
        mut self,
        label: &Label,
        name: &str,
        main: Program,
        includes: &[FileId],
    ) -> Checked<Option<Program>> {
        let here = self.site.at.place.file;
        let question = Question::Program(label.clone());
        if let Some(Finding::Program(program)) = self.remembered.recall(Place::top(here), &question)
        {
            return Ok(program);
        }
        let included = includes
            .iter()
            .map(|file| (Cursor::from(Place::top(*file)), Dialect::Axioma));
        let others = [(main.entry, main.dialect)]
            .into_iter()
            .chain(included)
            .filter(|text| text.0.place.file != here);
        let mut program = None;
        for (text, dialect) in [(self.site.at, self.site.dialect)]
            .into_iter()
            .chain(others)
        {
            if program.is_none() {
                program = self.find_head(label, text.top(), dialect).await?;
            }
        }
        if program.is_none()
            && let Some(file) = self.reader.open(name)
        {
            let dialect = self
                .dialect_of(Place::top(file))
                .await?
                .unwrap_or(self.site.dialect);
            let entry = self.start_of(Place::top(file), dialect).await?;
            let whole_text = Program { entry, dialect };
            program = Some(
                self.find_head(label, entry, dialect)
                    .await?
                    .unwrap_or(whole_text),
            );
        }
        // A miss is kept too, as each call of a standard cycle first looks for a program. In C, a
        // later `#include` may yet bring it.
        if program.is_some() || self.site.dialect == Dialect::Siemens {
            self.conclude(Place::top(here), question, Finding::Program(program))?;
        } else {
            self.restore()?;
        }
        Ok(program)
    }

    async fn find_head(
        &mut self,
        label: &Label,
        mut cursor: Cursor,
        dialect: Dialect,
    ) -> Checked<Option<Program>> {
        loop {
            let entry = cursor;
            _ = self.scan(&mut cursor, dialect)?;
            self.slice.yield_if_over().await;
            if label.heads(self.reader.statement()) {
                return Ok(Some(Program { entry, dialect }));
            }
            if self.reader.statement().shape == Shape::EndOfText {
                return Ok(None);
            }
        }
    }

    /// A statement with this label from `from` up to `limit` or the end of the program.
    async fn sweep(
        &mut self,
        label: &Label,
        from: Cursor,
        limit: u32,
        pick: Pick,
    ) -> Checked<Option<Found>> {
        let mut cursor = from;
        let mut found = None;
        let mut in_head = from == self.site.top;
        while cursor.place.offset <= limit && (pick == Pick::Last || found.is_none()) {
            let start = cursor;
            _ = self.scan(&mut cursor, self.site.dialect)?;
            self.slice.yield_if_over().await;
            match self.reader.statement().shape {
                Shape::Header(_) if in_head => {}
                Shape::Header(_) | Shape::EndOfText => break,
                shape => in_head &= shape == Shape::Empty,
            }
            if label.marks(self.reader.statement()) {
                found = Some(Found {
                    start,
                    after: cursor,
                });
            }
        }
        Ok(found)
    }

    fn next(&mut self) -> Cursor {
        self.site.next.unwrap_or_else(|| {
            let mut cursor = self.site.at;
            self.reader.read(&mut cursor, self.site.dialect).ok();
            cursor
        })
    }

    /// Reads the statement at `cursor`, and tells whether it is sound. Only a text that cannot be
    /// read ends a search.
    fn scan(&mut self, cursor: &mut Cursor, dialect: Dialect) -> Checked<Checked> {
        let start = cursor.place.offset;
        let read = self.reader.read(cursor, dialect);
        let length = cursor.place.offset.wrapping_sub(start);
        self.cost = self.cost.saturating_add(length);
        let next_is_long = self.reader.is_long(cursor.place, dialect);
        self.slice.spend(if next_is_long {
            Effort::SLICE
        } else {
            Effort::of_text(length)
        });
        match read {
            Err(refusal) if refusal.is(Cause::Unreadable) => Err(refusal),
            _ => Ok(read),
        }
    }

    fn conclude(&mut self, from: Place, question: Question, finding: Finding) -> Checked {
        self.remembered.note(from, question, finding, self.cost);
        self.restore()
    }

    fn restore(&mut self) -> Checked {
        let (mut cursor, dialect) = self.held;
        self.reader.read(&mut cursor, dialect)
    }
}
