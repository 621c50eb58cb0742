//! The tokens, as nom parsers.

use nom::bytes::complete::{tag, take, take_till, take_while, take_while1};
use nom::combinator::verify;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

use crate::error::Cause;

pub(super) type Token<'a, T = &'a [u8]> = IResult<&'a [u8], T, ()>;

pub(super) const CONTROL_Z: u8 = 0x1a;

#[inline(always)]
pub(super) fn ends_line(byte: u8) -> bool {
    byte < b' ' && matches!(byte, b'\n' | b'\r' | CONTROL_Z)
}

/// Spaces, and what tape and DNC links leave about: NUL, DC1 to DC4 and DEL.
pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0 | 0x0c | 0x11..=0x14 | 0x7f)
}

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// A byte-order mark or a no-break space.
pub(super) fn wide_blank(input: &[u8]) -> Token<'_> {
    match input {
        [0xef, 0xbb, 0xbf, rest @ ..] | [0xc2, 0xa0, rest @ ..] | [0xa0, rest @ ..] => {
            Ok((rest, before(input, rest)))
        }
        _ => Err(nom::Err::Error(())),
    }
}

pub(super) fn name(input: &[u8]) -> Token<'_> {
    verify(take_while1(is_name_byte), |name: &[u8]| {
        !name.first().is_some_and(u8::is_ascii_digit)
    })
    .parse(input)
}

pub(super) fn letters(input: &[u8]) -> Token<'_> {
    take_while(|byte: u8| byte.is_ascii_alphabetic() || byte == b'_').parse(input)
}

pub(super) fn rest_of_line(input: &[u8]) -> Token<'_> {
    const ONES: u32 = 0x0101_0101;
    let mut rest = input;
    // Every byte of a program passes here, so four at a time are passed over while none is a
    // control character.
    while let Some((four, after)) = rest.split_first_chunk()
        && let four = u32::from_le_bytes(*four)
        && four.wrapping_sub(ONES * 0x20) & !four & (ONES * 0x80) == 0
    {
        rest = after;
    }
    while let [byte, after @ ..] = rest
        && !ends_line(*byte)
    {
        rest = after;
    }
    Ok((rest, before(input, rest)))
}

/// The start of `input`, up to its `rest`.
#[inline(always)]
pub(super) fn before<'a>(input: &'a [u8], rest: &[u8]) -> &'a [u8] {
    input
        .get(..input.len().saturating_sub(rest.len()))
        .unwrap_or_default()
}

pub(super) fn string(input: &[u8]) -> Token<'_> {
    delimited(
        tag("\""),
        take_till(|byte| byte == b'"' || ends_line(byte)),
        tag("\""),
    )
    .parse(input)
}

pub(super) fn angled(input: &[u8]) -> Token<'_> {
    delimited(
        tag("<"),
        take_till(|byte| byte == b'>' || ends_line(byte)),
        tag(">"),
    )
    .parse(input)
}

/// The rest of a C comment, after its `/*`.
pub(super) fn comment_end(input: &[u8]) -> Token<'_> {
    let end = input
        .windows(2)
        .position(|pair| pair == b"*/")
        .ok_or(nom::Err::Error(()))?;
    take(end.saturating_add(2)).parse(input)
}

/// The text of a comment in brackets. Inner brackets pair up where they can, and else the first `)`
/// ends it.
pub(super) fn bracket_comment(input: &[u8]) -> Token<'_> {
    let (after_open, _) = tag("(").parse(input)?;
    let mut depth = 0u32;
    let mut first = None;
    let mut balanced = None;
    for (index, &byte) in after_open.iter().enumerate() {
        match byte {
            b')' if depth == 0 => {
                balanced = Some(index);
                break;
            }
            b')' => {
                depth = depth.saturating_sub(1);
                first = first.or(Some(index));
            }
            // Without a limit, each comment of a line could be searched to the line's end.
            b'(' if depth >= 3 && first.is_some() => break,
            b'(' => depth = depth.saturating_add(1),
            _ if ends_line(byte) => break,
            _ => {}
        }
    }
    let end = balanced.or(first).ok_or(nom::Err::Error(()))?;
    terminated(take(end), tag(")")).parse(after_open)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Decimal {
    pub value: f64,
    pub pointed: bool,
}

const POWERS_OF_TEN: [f64; 18] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17,
];

/// An unsigned NC number: `5`, `5.`, `.5`. There is no exponent, since `X1E5` is two words. A Fanuc
/// control ignores spaces even between digits, which `spaced` allows. Too large a number is a
/// failure.
pub(super) fn decimal(input: &[u8], spaced: bool) -> Token<'_, Decimal> {
    const MOST_DIGITS: usize = POWERS_OF_TEN.len() - 1;
    let mut digits = 0u64;
    let mut count = 0;
    // How many digits stand before the point.
    let mut point = None;
    let mut unread = input;
    let mut rest = input;
    while let [byte, after @ ..] = unread {
        unread = after;
        match byte {
            b'0'..=b'9' if count < MOST_DIGITS => {
                digits = digits.wrapping_mul(10).wrapping_add((byte & 0xf).into());
                count = count.wrapping_add(1);
            }
            b'0'..=b'9' if point.is_some() => {}
            b'.' if point.is_none() => point = Some(count),
            b'0'..=b'9' | b'.' => return Err(nom::Err::Failure(())),
            b' ' | b'\t' if spaced => continue,
            _ => break,
        }
        rest = after;
    }
    if count == 0 {
        return Err(nom::Err::Error(()));
    }
    let digits = u32::try_from(digits).map_or_else(|_| wide(digits), f64::from);
    let value = scaled(digits, count.saturating_sub(point.unwrap_or(count)));
    Ok((
        rest,
        Decimal {
            value,
            pointed: point.is_some(),
        },
    ))
}

/// The number whose last so many `digits` stand after the point.
#[inline(always)]
pub(super) fn scaled(digits: f64, places: usize) -> f64 {
    match POWERS_OF_TEN.get(places) {
        Some(power) if places > 0 => digits / power,
        _ => digits,
    }
}

/// Out of line, or a 32-bit chip pays for it on every number.
#[cold]
#[inline(never)]
fn wide(digits: u64) -> f64 {
    digits as f64
}

/// The well-known slip of typing or pasting that `input` starts with, after the `previous` byte.
pub(super) fn slip(previous: Option<u8>, input: &[u8]) -> Option<Cause> {
    let after_digit = previous.is_some_and(|byte| byte.is_ascii_digit() || byte == b'.');
    match input {
        [0xe2, 0x88, 0x92, ..] | [0xe2, 0x80, 0x90..=0x95, ..] | [0x96 | 0x97, ..] => {
            Some(Cause::TypographicMinus)
        }
        [0xd0 | 0xd1, 0x80..=0xbf, ..] => Some(Cause::CyrillicLetter),
        // Not UTF-8, so CP1251.
        [0xc0..=0xff, rest @ ..] if !matches!(rest, [0x80..=0xbf, ..]) => {
            Some(Cause::CyrillicLetter)
        }
        [b',', b'0'..=b'9', ..] if after_digit => Some(Cause::DecimalComma),
        [b'O' | b'o', rest @ ..]
            if previous
                .is_some_and(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte)) =>
        {
            (after_digit
                || !rest
                    .first()
                    .is_some_and(|byte| byte.is_ascii_alphabetic() && !b"Oo".contains(byte)))
            .then_some(Cause::LetterForZero)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str, spaced: bool) -> Option<(f64, bool, &str)> {
        let (rest, Decimal { value, pointed }) = decimal(text.as_bytes(), spaced).ok()?;
        Some((value, pointed, core::str::from_utf8(rest).unwrap()))
    }

    #[test]
    fn a_number_has_no_exponent_and_may_have_spaces() {
        assert_eq!(number("1E5", false), Some((1.0, false, "E5")));
        assert_eq!(number(".5X", false), Some((0.5, true, "X")));
        assert_eq!(number("1 0. Y", true), Some((10.0, true, " Y")));
        assert_eq!(number("1 0.", false), Some((1.0, false, " 0.")));
        assert!(
            ["", ".", "1.2.3", "123456789012345678"]
                .iter()
                .all(|text| number(text, true).is_none())
        );
    }

    #[test]
    fn numbers_of_up_to_fifteen_digits_are_the_nearest_doubles() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let text = format!("{}.{}", random.u32(..100_000_000), random.u32(..10_000_000));
            assert_eq!(
                number(&text, false).unwrap().0,
                text.parse::<f64>().unwrap(),
                "{text}"
            );
        }
    }

    #[test]
    fn a_comment_pairs_its_brackets_where_it_can() {
        let comment = |text: &'static str| {
            bracket_comment(text.as_bytes())
                .ok()
                .map(|(_, comment)| comment)
        };
        assert_eq!(comment("(A (B) C) X1"), Some(&b"A (B) C"[..]));
        assert_eq!(comment("(A (B) X1"), Some(&b"A (B"[..]));
        assert_eq!(comment("(A\n)"), None);
    }
}
