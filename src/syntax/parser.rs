//! What the three grammars share: a place in the text, and the statement being built.

use super::lexical::{self, Decimal, Token};
use super::{Address, Construct, Dialect, Doubt, Shape, Span, Statement, Step};
use crate::error::{Cause, Checked, Refusal, Subject};
use crate::limits::NAME_BYTES;
use crate::machine::{Choices, Reading, Readings};
use crate::source::line_break;

/// What decides how the Fanuc dialect is parsed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grammar {
    pub choices: Choices,
    /// Bit `n` is block skip `/n`.
    pub block_skip: u16,
}

impl Grammar {
    pub const PLAIN: Self = Self {
        choices: Readings::UNKNOWN.choices(Dialect::Fanuc),
        block_skip: 0,
    };
}

pub(super) struct Parser<'a> {
    text: &'a [u8],
    pub rest: &'a [u8],
    pub out: &'a mut Statement,
    pub dialect: Dialect,
    pub grammar: Grammar,
    /// In the Fanuc dialect: a semicolon ends a block, and starts no comment.
    pub ends_blocks: bool,
    /// The address whose value is being read.
    pub address: Option<Address>,
    /// In C, outside an NC block: a line break is a blank.
    pub spans_lines: bool,
    /// Brackets and signs that are open.
    pub depth: u8,
    /// The last comment in brackets.
    pub comment: &'a [u8],
    /// The text ends inside a C comment.
    pub in_comment: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a [u8], dialect: Dialect, out: &'a mut Statement) -> Self {
        Self {
            text,
            rest: text,
            out,
            dialect,
            grammar: Grammar::PLAIN,
            ends_blocks: false,
            address: None,
            spans_lines: false,
            depth: 0,
            comment: &[],
            in_comment: false,
        }
    }

    pub fn is(&self, dialect: Dialect) -> bool {
        let built_in = match dialect {
            Dialect::Fanuc => cfg!(feature = "fanuc"),
            Dialect::Siemens => cfg!(feature = "siemens"),
            Dialect::Axioma => cfg!(feature = "axioma"),
        };
        built_in && self.dialect == dialect
    }

    pub fn takes(&self, reading: Reading) -> bool {
        self.is(Dialect::Fanuc) && self.grammar.choices.takes(reading)
    }

    #[inline(always)]
    pub fn is_ngc(&self) -> bool {
        self.takes(Reading::NgcLanguage)
    }

    pub fn statement(&mut self) -> Checked {
        self.out.indent = self.column();
        Cause::LeftOut.unless(self.grammar.choices.are_built_in())?;
        match self.dialect {
            _ if self.is_ngc() => self.ngc_statement(),
            _ if self.is(Dialect::Fanuc) => self.fanuc_statement(),
            _ if self.is(Dialect::Siemens) => self.siemens_statement(),
            _ if self.is(Dialect::Axioma) => self.axioma_statement(),
            _ => Err(Cause::LeftOut.into()),
        }
    }

    pub fn consumed(&self) -> usize {
        self.text.len().wrapping_sub(self.rest.len())
    }

    /// The byte at which the next token starts.
    pub fn column(&mut self) -> u16 {
        self.peek();
        self.consumed() as u16
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn advance(&mut self, bytes: usize) {
        self.rest = self.rest.get(bytes..).unwrap_or_default();
    }

    pub fn take<T>(&mut self, token: impl FnOnce(&'a [u8]) -> Token<'a, T>) -> Option<T> {
        token(self.rest).ok().map(|(rest, value)| {
            self.rest = rest;
            value
        })
    }

    /// The next byte after blanks and comments, in upper case; a line feed at the end of the line
    /// or the text.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        match *self.rest {
            [byte @ (b'<'..=b'_' | b'0'..=b'9' | b')'..=b'.'), ..] => byte,
            _ => self.peek_past_space(),
        }
    }

    /// Nearly every blank is one space before a word, or the end of the line.
    #[inline(never)]
    fn peek_past_space(&mut self) -> u8 {
        match self.rest {
            [b' ', rest @ ..] if matches!(rest, [b'<'..=b'Z' | b'0'..=b'9' | b'[' | b'#', ..]) => {
                self.rest = rest;
                rest.first().copied().unwrap_or(b'\n')
            }
            [byte @ (b'#' | b'"'), ..] => *byte,
            [byte @ b'a'..=b'z', ..] => byte.to_ascii_uppercase(),
            [b'\n' | b'\r', ..] if !self.spans_lines => b'\n',
            [b'(', ..] if self.dialect != Dialect::Fanuc => b'(',
            _ => self.peek_past_blanks(),
        }
    }

    #[inline(never)]
    fn peek_past_blanks(&mut self) -> u8 {
        loop {
            match *self.rest {
                [] => return b'\n',
                [byte, ..] if lexical::is_blank(byte) => self.advance(1),
                [b'\n' | b'\r', ..] if self.spans_lines => self.advance(1),
                [byte, ..] if lexical::ends_line(byte) => return b'\n',
                [b'(', ..] if self.is(Dialect::Fanuc) => {
                    match self.take(lexical::bracket_comment) {
                        Some(comment) => self.comment = comment,
                        None if self.takes(Reading::OpenComment) => {
                            self.take(lexical::rest_of_line);
                            self.out.doubt = Some(Doubt::OpenComment);
                        }
                        None => return b'(',
                    }
                }
                [b';', ..] if self.is(Dialect::Siemens) => _ = self.take(lexical::rest_of_line),
                [b';', ..] if self.is(Dialect::Fanuc) && !self.ends_blocks => {
                    let follows_code = !self.out.steps.is_empty();
                    self.advance(1);
                    let comment = self.take(lexical::rest_of_line).unwrap_or_default();
                    if follows_code
                        && !self.is_ngc()
                        && super::semicolons::looks_like_block(comment)
                    {
                        self.out.doubt = Some(Doubt::BlockInComment);
                    }
                }
                [b'/', b'/', ..] if self.is(Dialect::Axioma) => {
                    _ = self.take(lexical::rest_of_line)
                }
                [b'/', b'*', ..] if self.is(Dialect::Axioma) => {
                    self.advance(2);
                    if self.take(lexical::comment_end).is_none() {
                        self.take(lexical::rest_of_line);
                        self.in_comment = true;
                        return b'\n';
                    }
                }
                [byte @ 0x80..=0xff, ..] => {
                    if self.take(lexical::wide_blank).is_none() {
                        return byte;
                    }
                }
                [byte, ..] => return byte.to_ascii_uppercase(),
            }
        }
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == byte;
        self.advance(found.into());
        found
    }

    /// The first byte rules out nearly every symbol that is tried.
    fn starts_like(&mut self, symbol: &str) -> bool {
        Some(self.peek()) == symbol.bytes().next().map(|byte| byte.to_ascii_uppercase())
    }

    /// Takes `symbol` in either case, whatever follows it.
    pub fn eat_symbol(&mut self, symbol: &str) -> bool {
        let found = self.starts_like(symbol)
            && self
                .rest
                .get(..symbol.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(symbol.as_bytes()));
        self.advance(if found { symbol.len() } else { 0 });
        found
    }

    /// Takes `keyword`, unless it is only the start of a name.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.starts_like(keyword)
            && !self
                .rest
                .get(keyword.len())
                .is_some_and(|next| lexical::is_name_byte(*next))
            && self.eat_symbol(keyword)
    }

    pub fn expect(&mut self, byte: u8) -> Checked {
        let cause = match byte {
            b'(' | b')' | b'[' | b']' | b'}' => Cause::ExpectedBracket,
            b';' => Cause::MissingSemicolon,
            _ => Cause::Incomplete,
        };
        if self.eat(byte) {
            return Ok(());
        }
        // A semicolon belongs right after what came before, not on the next line.
        let end = self
            .text
            .get(..self.consumed())
            .unwrap_or_default()
            .trim_ascii_end()
            .len() as u16;
        self.fail(cause).map_err(|refusal| {
            if refusal.is(Cause::MissingSemicolon) {
                at(cause, end)
            } else {
                refusal
            }
        })
    }

    pub fn expect_keyword(&mut self, keyword: &str) -> Checked {
        if self.eat_keyword(keyword) {
            Ok(())
        } else {
            self.fail(Cause::Incomplete)
        }
    }

    /// Refuses the next token, by a more telling cause where there is one.
    #[cold]
    pub fn fail<T>(&mut self, cause: Cause) -> Checked<T> {
        let column = self.column();
        let before = self
            .consumed()
            .checked_sub(1)
            .and_then(|index| self.text.get(index))
            .copied();
        let unclosed = match self.rest {
            [b'(', ..] => self.dialect == Dialect::Fanuc,
            [b'"', ..] => lexical::string(self.rest).is_err(),
            _ => self.in_comment,
        };
        if unclosed && self.rest.starts_with(b"(") {
            return Err(
                at(Cause::UnclosedText, column).hinting(Reading::OpenComment.setting_number())
            );
        }
        Err(at(
            lexical::slip(before, self.rest).unwrap_or(if unclosed {
                Cause::UnclosedText
            } else {
                cause
            }),
            column,
        ))
    }

    pub fn emit(&mut self, step: Step, column: u16) -> Checked {
        self.out
            .steps
            .push(step)
            .ok()
            .and(self.out.columns.push(column).ok())
            .ok_or(at(Cause::TooComplex, column))
    }

    /// Emits steps that stand for the whole statement.
    pub fn emit_all(&mut self, steps: &[Step]) -> Checked {
        steps
            .iter()
            .try_for_each(|step| self.emit(*step, self.out.indent))
    }

    pub fn next_step(&self) -> u8 {
        self.out.steps.len() as u8
    }

    /// Emits a jump whose target [`land`](Self::land) fills in.
    pub fn jump(&mut self, step: fn(u8) -> Step) -> Checked<u8> {
        let index = self.next_step();
        self.emit_all(&[step(0)]).map(|()| index)
    }

    pub fn land(&mut self, jump: u8) {
        let here = self.next_step();
        if let Some(Step::Jump(target) | Step::JumpUnless(target) | Step::Enter { again: target }) =
            self.out.steps.get_mut(usize::from(jump))
        {
            *target = here;
        }
    }

    /// Turns the variable just parsed back into a reference; false if it was anything else.
    pub fn unload(&mut self) -> bool {
        let here = self.next_step();
        let jumped_to = self
            .out
            .steps
            .iter()
            .any(|step| matches!(step, Step::Jump(target) if *target == here));
        let loaded = matches!(self.out.steps.last(), Some(Step::Load)) && !jumped_to;
        if loaded {
            self.out.steps.pop();
            self.out.columns.pop();
        }
        loaded
    }

    pub fn open(&mut self, construct: Construct) -> Checked {
        self.out.shape = Shape::Open(construct);
        self.emit_all(&[Step::Enter { again: 1 }])
    }

    pub fn close(&mut self, construct: Construct) -> Checked {
        self.out.shape = Shape::Close(construct);
        self.emit_all(&[Step::Close])
    }

    pub fn keep(&mut self, bytes: &[u8]) -> Checked<Span> {
        Span::push(&mut self.out.text, bytes).ok_or(at(Cause::TooComplex, self.out.indent))
    }

    /// The name that comes next, without taking it.
    pub fn peek_name(&mut self) -> &'a [u8] {
        self.peek();
        lexical::name(self.rest).map_or(&[], |(_, name)| name)
    }

    pub fn name(&mut self) -> Checked<Span> {
        let name = self.peek_name();
        if name.is_empty() || name.len() > NAME_BYTES {
            return self.fail(if name.is_empty() {
                Cause::Incomplete
            } else {
                Cause::NameTooLong
            });
        }
        self.advance(name.len());
        self.keep(name)
    }

    /// The text up to one of `stops`, or the end of the line.
    pub fn text_up_to(&mut self, stops: &[u8]) -> &'a [u8] {
        let stops = |byte: &u8| stops.contains(byte) || lexical::ends_line(*byte);
        let text = self.rest.split(stops).next().unwrap_or_default();
        self.advance(text.len());
        text
    }

    /// The text in `<…>`.
    pub fn angled(&mut self) -> Checked<&'a [u8]> {
        self.peek();
        match self.take(lexical::angled) {
            Some(text) if !text.is_empty() => Ok(text),
            _ => self.fail(Cause::Incomplete),
        }
    }

    #[inline]
    pub fn decimal(&mut self) -> Checked<Decimal> {
        self.peek();
        match lexical::decimal(self.rest, self.dialect == Dialect::Fanuc) {
            Ok((rest, number)) => {
                self.rest = rest;
                Ok(number)
            }
            Err(nom::Err::Failure(())) => self.fail(Cause::BadNumber),
            Err(_) => self.fail(Cause::ExpectedValue),
        }
    }

    pub fn whole_number(&mut self) -> Checked<u32> {
        let column = self.column();
        let number = self.decimal()?;
        let whole = number.value as u32;
        if f64::from(whole) == number.value {
            Ok(whole)
        } else {
            Err(at(Cause::NotACount, column))
        }
    }

    /// Block skip and the block number, in either order.
    pub fn line_head(&mut self) -> Checked {
        loop {
            match (self.peek(), self.rest) {
                (b'/', [_, switch @ b'0'..=b'9', ..]) => {
                    self.out.skips |= 1 << (switch & 0xf).max(1);
                    self.advance(2);
                }
                (b'/', _) => {
                    self.out.skips |= 1 << 1;
                    self.advance(1);
                }
                (b'N', [_, rest @ ..])
                    if self.out.number.is_none() && self.starts_block_number(rest) =>
                {
                    self.advance(1);
                    self.out.number = Some(self.whole_number()?);
                }
                _ => return Ok(()),
            }
        }
    }

    fn starts_block_number(&self, after_n: &[u8]) -> bool {
        let digits = after_n
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        match self.dialect {
            Dialect::Fanuc => true,
            // In C, `n1 = 5` assigns.
            _ => {
                digits > 0
                    && !matches!(
                        after_n.get(digits..).map(<[u8]>::trim_ascii_start),
                        Some([b'=' | b'+' | b'-' | b'*' | b'[', ..])
                    )
            }
        }
    }

    /// Takes the line break, or refuses whatever stands before it.
    pub fn end_of_line(&mut self) -> Checked {
        if self.peek() != b'\n' {
            return self.fail(Cause::UnknownWord);
        }
        self.advance(line_break(self.rest));
        if self.out.shape == Shape::Empty && !self.out.steps.is_empty() {
            self.out.shape = Shape::Plain;
        }
        Ok(())
    }
}

pub(super) fn at(cause: Cause, column: u16) -> Refusal {
    cause.about(Subject::Text(column))
}

#[cfg(all(test, feature = "all-dialects"))]
mod tests {
    use super::*;

    fn parsed(text: &str, dialect: Dialect) -> Result<Shape, Cause> {
        let mut statement = Statement::default();
        Parser::new(text.as_bytes(), dialect, &mut statement)
            .statement()
            .map_err(|refusal| refusal.cause())?;
        Ok(statement.shape)
    }

    #[test]
    fn a_fanuc_loop_is_closed_by_its_own_number() {
        assert_eq!(
            parsed("while[#1lt3]do2", Dialect::Fanuc),
            Ok(Shape::Open(Construct::Do(2)))
        );
        assert_eq!(
            parsed("N10 END 2 (BACK)", Dialect::Fanuc),
            Ok(Shape::Close(Construct::Do(2)))
        );
        assert!(parsed("END4", Dialect::Fanuc).is_err());
    }

    #[test]
    fn a_statement_with_a_piece_missing_or_left_over_is_refused() {
        for (dialect, whole, broken) in [
            (
                Dialect::Fanuc,
                "#1=[2+3]*4",
                ["#1=[2+3*4", "#1=[2+]*4", "#1=2+3]"],
            ),
            (
                Dialect::Fanuc,
                "G1X1.Y-#2",
                ["G1X1.Y", "G1X1.Y-#", "G1X1.Y-#2?"],
            ),
            (
                Dialect::Siemens,
                "R1=SIN(R2)",
                ["R1=SIN(R2", "R1=", "R1=SIN(R2))"],
            ),
            (
                Dialect::Axioma,
                "a = f(1, 2);",
                ["a = f(1 2);", "a = f(1, 2;", "a = ;"],
            ),
        ] {
            assert!(parsed(whole, dialect).is_ok(), "{whole}");
            for text in broken {
                assert!(parsed(text, dialect).is_err(), "{text}");
            }
        }
    }
}
