//! Numbers as people type them and as programs hold them.

pub const MM_PER_INCH: f64 = 25.4;

/// Digits with one point at most, and a sign: no exponent, which a control would read as a word.
pub fn parse(text: &str) -> Option<f64> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let is_plain = digits
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    let number: f64 = text.parse().ok().filter(|_| is_plain)?;
    number.is_finite().then_some(number + 0.0)
}

/// With a minus for any dash, and without the spaces round it.
pub fn tidied(entry: &str) -> String {
    entry.trim().replace(['−', '–', '—'], "-")
}

/// As [`parse`], and with a decimal comma too.
pub fn typed(entry: &str) -> Option<f64> {
    parse(&tidied(entry).replace(',', "."))
}

pub fn rounded(number: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (number * scale).round() / scale + 0.0
}

/// A result of arithmetic, without its noise.
pub fn written(number: f64) -> String {
    rounded(number, 6).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_and_a_dash_are_read_and_nothing_is_guessed() {
        assert_eq!(
            ["1,5", " −2. ", "+,25"].map(typed),
            [Some(1.5), Some(-2.0), Some(0.25)]
        );
        for entry in ["", "-", "1e3", "inf", "1,000.5", "1 000", "--1", "12mm"] {
            assert_eq!(typed(entry), None, "{entry}");
        }
    }
}
