//! A line buffer, with number formatting far smaller and quicker than `core::fmt`'s.

/// A few lines of ASCII. The longest block fits with room to spare.
#[derive(Clone, Debug, Default)]
pub struct Text(heapless::Vec<u8, BYTES>);

const BYTES: usize = 384;

pub(crate) fn power_of_ten(exponent: u32) -> u32 {
    let usual = [1, 10, 100, 1000, 10_000].get(exponent as usize).copied();
    usual.unwrap_or_else(|| 10u32.wrapping_pow(exponent))
}

/// `value` in units of its last decimal, rounded half away from zero.
pub(crate) fn ticks(value: f64, decimals: u32) -> i64 {
    (value * f64::from(power_of_ten(decimals)) + 0.5f64.copysign(value)) as i64
}

impl Text {
    /// The bytes so far.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Empties it.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Appends text, if it fits.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn put(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    /// Appends bytes, if they fit.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes).ok();
        self
    }

    /// Appends a number to at most `decimals` places, up to 9, without trailing zeros.
    pub fn number(&mut self, value: f64, decimals: u32) -> &mut Self {
        // Digits past the fifteenth mean nothing, and would not fit a count of ticks.
        let mut value = value;
        let mut decimals = decimals.min(9);
        let mut zeros = 0u32;
        while value.is_finite() && value.abs() >= 1e25 {
            value /= 1e10;
            zeros = zeros.saturating_add(10);
        }
        let mut count = ticks(value, decimals);
        while value.is_finite() && count.unsigned_abs() >= 1_000_000_000_000_000 {
            if decimals == 0 {
                value /= 10.0;
                zeros = zeros.saturating_add(1);
            }
            decimals = decimals.saturating_sub(1);
            count = ticks(value, decimals);
        }
        self.fixed(count, decimals);
        (0..zeros).fold(self, |text, _| text.byte(b'0'))
    }

    /// Appends a whole number.
    pub fn whole(&mut self, value: u32) -> &mut Self {
        self.digits(value, 1)
    }

    pub(crate) fn byte(&mut self, byte: u8) -> &mut Self {
        self.0.push(byte).ok();
        self
    }

    pub(crate) fn fixed(&mut self, ticks: i64, mut decimals: u32) -> &mut Self {
        let mut size = ticks.unsigned_abs();
        if ticks < 0 {
            self.byte(b'-');
        }
        if cfg!(target_pointer_width = "64")
            && size < 100_000_000
            && (1..8).contains(&decimals)
            && self.0.len() < BYTES - 17
        {
            return self.eight_digits(size, decimals);
        }
        while decimals > 0
            && let (rest, 0) = last_digit(size)
        {
            size = rest;
            decimals = decimals.wrapping_sub(1);
        }
        self.numeral(size, decimals as usize, 0)
    }

    /// All at once, one in each byte of a word, which is how most of a host's output is written.
    #[expect(
        clippy::arithmetic_side_effects,
        reason = "each lane has room for its product"
    )]
    #[inline(always)]
    fn eight_digits(&mut self, size: u64, decimals: u32) -> &mut Self {
        let fours = (size / 10_000) | (size % 10_000) << 32;
        let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
        let twos = hundreds | (fours - hundreds * 100) << 16;
        let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
        let digits = tens | (twos - tens * 10) << 8;
        let before_point = 8 - decimals;
        let unwritten = (digits.trailing_zeros() / 8).min(before_point - 1);
        let places = decimals.saturating_sub(digits.leading_zeros() / 8);
        let mut append = |digits: u64, count: u32| {
            let end = self.0.len() + count as usize;
            self.0.extend_from_slice(&digits.to_le_bytes()).ok();
            self.0.truncate(end);
        };
        let text = digits | u64::from_le_bytes([b'0'; 8]);
        append(text >> (8 * unwritten), before_point - unwritten);
        if places > 0 {
            append(
                text >> (8 * before_point) << 8 | u64::from(b'.'),
                places + 1,
            );
        }
        self
    }

    /// Appends a whole number, padded with zeros to `width`.
    pub(crate) fn digits(&mut self, value: u32, width: usize) -> &mut Self {
        self.numeral(value.into(), 0, width)
    }

    fn numeral(&mut self, mut size: u64, decimals: usize, width: usize) -> &mut Self {
        let mut bytes = [b'.'; 24];
        let mut count = 0;
        let least = width.max(if decimals > 0 {
            decimals.saturating_add(2)
        } else {
            1
        });
        for byte in bytes.iter_mut().rev() {
            if count != decimals || decimals == 0 {
                let (rest, digit) = last_digit(size);
                size = rest;
                *byte = b'0' | digit;
            }
            count = count.wrapping_add(1);
            if size == 0 && count >= least {
                break;
            }
        }
        self.bytes(
            bytes
                .get(bytes.len().wrapping_sub(count)..)
                .unwrap_or_default(),
        )
    }
}

/// The other digits, and the last one.
fn last_digit(size: u64) -> (u64, u8) {
    // A 32-bit chip divides 32 bits in one instruction, and 64 in hundreds.
    let rest = match u32::try_from(size) {
        Ok(size) if cfg!(target_pointer_width = "32") => (size / 10).into(),
        _ => size / 10,
    };
    (rest, size.wrapping_sub(rest.wrapping_mul(10)) as u8)
}

impl core::fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        self.put(text);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_those_of_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let decimals = random.u32(..10);
            let most = 10i64.pow(random.u32(..10));
            let ticks = random.i64(-most..=most) * 10i64.pow(random.u32(..3));
            let full = format!(
                "{:.*}",
                decimals as usize,
                ticks as f64 / 10f64.powi(decimals as i32)
            );
            let trimmed = if decimals == 0 {
                &full
            } else {
                full.trim_end_matches('0').trim_end_matches('.')
            };
            assert_eq!(
                Text::default().fixed(ticks, decimals).as_bytes(),
                trimmed.as_bytes()
            );
        }
    }

    #[test]
    fn numbers_are_rounded_and_trimmed() {
        let cases = [
            (0.0, "0"),
            (-0.00004, "0"),
            (-0.05, "-0.05"),
            (10.00006, "10.0001"),
            (987654321.5, "987654321.5"),
        ];
        let large = [
            (-5_000_000_001.25, "-5000000001.25"),
            (1.5e20, "150000000000000000000"),
        ];
        for (value, expected) in cases.into_iter().chain(large) {
            assert_eq!(
                Text::default().number(value, 4).as_bytes(),
                expected.as_bytes()
            );
        }
    }
}
