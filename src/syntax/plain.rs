//! A shortcut for the lines that CAM systems write: letters and plain numbers, such as
//! `N10 G1 X1.5 Y-2`. It gives what the parser would, and leaves every other line to it.

use super::lexical::scaled;
use super::{Address, Dialect, Shape, Statement, Step, Style};
use crate::source::line_break;

/// So many digits fit 32 bits.
const MOST_DIGITS: usize = 9;

/// Fills an empty `statement` and gives the bytes that it takes, if `text` starts with such a line.
/// Otherwise the statement is left to be cleared.
#[inline(never)]
pub(super) fn read(text: &[u8], dialect: Dialect, statement: &mut Statement) -> Option<usize> {
    let mut rest = text;
    loop {
        let column = text.len().wrapping_sub(rest.len()) as u16;
        let (&letter, after) = rest.split_first()?;
        match letter {
            b'G' | b'X'..=b'Z' | b'I'..=b'K' | b'F' | b'A'..=b'C' => {}
            b'R' if dialect == Dialect::Fanuc => {}
            b'N' if column == 0 => {}
            b'\n' | b'\r' if !statement.steps.is_empty() => {
                statement.steps.push(Step::Block).ok()?;
                statement.columns.push(0).ok()?;
                statement.shape = Shape::Plain;
                return Some(usize::from(column).wrapping_add(line_break(rest)));
            }
            _ => return None,
        }
        let unsigned = match after {
            [b'-', unsigned @ ..] if letter != b'N' => unsigned,
            _ => after,
        };
        let (mut digits, mut places, mut style) = (0, 0, Style::Bare);
        rest = take_digits(unsigned, &mut digits);
        let whole = unsigned.len().wrapping_sub(rest.len());
        if let [b'.', fraction @ ..] = rest {
            rest = take_digits(fraction, &mut digits);
            (places, style) = (fraction.len().wrapping_sub(rest.len()), Style::Pointed);
        }
        if !(1..=MOST_DIGITS).contains(&whole.wrapping_add(places)) {
            return None;
        }
        if letter == b'N' {
            statement.number = Some((style == Style::Bare).then_some(digits)?);
        } else {
            let size = scaled(digits.into(), places);
            let is_negative = unsigned.len() < after.len();
            let value = if is_negative { -size } else { size };
            let word = Step::Literal(Address(letter), style, value);
            statement.steps.push(word).ok()?;
            statement.columns.push(column).ok()?;
        }
        if let [b' ', after @ ..] = rest {
            rest = after;
        }
    }
}

#[inline(always)]
fn take_digits<'t>(mut text: &'t [u8], number: &mut u32) -> &'t [u8] {
    while let [byte, rest @ ..] = text
        && let digit @ 0..=9 = u32::from(*byte).wrapping_sub(b'0'.into())
    {
        *number = number.wrapping_mul(10).wrapping_add(digit);
        text = rest;
    }
    text
}

#[cfg(all(test, feature = "all-dialects"))]
mod tests {
    use super::*;
    use crate::machine::{Control, Readings};
    use crate::syntax::parser::Parser;

    #[test]
    fn it_gives_what_the_parser_gives() {
        let mut random = fastrand::Rng::with_seed(1);
        let numbers = "0|1|01|90|-0|-7|5.|.5|-.25|12.345|123456789|-1234.56789|1234567890|.|-||1.2.3|1 2|+1|1=2|1:";
        let numbers: Vec<_> = numbers.split('|').collect();
        let mut taken = 0;
        for _ in 0..20_000 {
            let mut text = String::new();
            for _ in 0..random.usize(1..5) {
                text.push(random.choice(*b"NNGGXYZIJKFABCRTLx").unwrap().into());
                let among = if random.u8(..8) == 0 {
                    numbers.len()
                } else {
                    12
                };
                text += numbers[random.usize(..among)];
                text += ["", " ", " ", "  "][random.usize(..4)];
            }
            text += ["\n", "\r\n", "\r", "\n\r\rX1", "", ";\n"][random.usize(..6)];
            for control in [
                Control::Fanuc,
                Control::Mitsubishi,
                Control::LinuxCnc,
                Control::Sinumerik,
            ] {
                let (mut quick, mut parsed) = (Statement::default(), Statement::default());
                let Some(bytes) = read(text.as_bytes(), control.dialect(), &mut quick) else {
                    continue;
                };
                let mut readings = Readings::UNKNOWN;
                readings.set_control(Some(control));
                let mut parser = Parser::new(text.as_bytes(), control.dialect(), &mut parsed);
                parser.grammar.choices = readings.choices(Dialect::Fanuc);
                assert_eq!(
                    (parser.statement(), parser.consumed()),
                    (Ok(()), bytes),
                    "{text:?}"
                );
                assert_eq!(format!("{quick:?}"), format!("{parsed:?}"), "{text:?}");
                taken += 1;
            }
        }
        assert!(taken > 5000, "{taken}");
    }
}
