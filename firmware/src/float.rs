//! Sums and products of ordinary `f64`s, for a core whose floating-point unit has single precision
//! only.
//!
//! They are half of the runtime's work, and the compiler's routines spend most of theirs on numbers
//! that machining never meets. These round exactly as IEEE 754 does, and give `None` for anything
//! out of the ordinary.

#![expect(
    clippy::arithmetic_side_effects,
    reason = "only ordinary exponents get past the first test of each routine"
)]

const SIGN: u64 = 1 << 63;
/// The leading bit, which is not stored.
const ONE: u64 = 1 << 52;
/// Exponents from here up, and as far below the largest, give neither an overflow nor a subnormal
/// result.
const LEAST: u32 = 0x240;
const BIAS: u32 = 0x3ff;

#[inline(always)]
fn exponent(bits: u64) -> u32 {
    (bits >> 52) as u32 & 0x7ff
}

#[inline(always)]
fn is_ordinary(bits: u64) -> bool {
    exponent(bits).wrapping_sub(LEAST) < 2 * (BIAS - LEAST)
}

#[inline(always)]
fn significand(bits: u64) -> u64 {
    bits & (ONE - 1) | ONE
}

/// `rest` is what lies below the significand's last bit. Halves go to the even neighbour.
#[inline(always)]
fn rounded(sign: u64, exponent: u32, significand: u64, rest: u32) -> u64 {
    let up = rest | (significand as u32 & 1) > 1 << 31;
    (sign & SIGN | u64::from(exponent - 1) << 52) + significand + u64::from(up)
}

/// The sum of two numbers, as bits.
#[inline(always)]
pub fn add(a: u64, b: u64) -> Option<u64> {
    let (large, small) = if a & !SIGN < b & !SIGN {
        (b, a)
    } else {
        (a, b)
    };
    if !is_ordinary(large) {
        return (large & !SIGN == 0).then_some(a & b);
    }
    let mut power = exponent(large);
    let gap = exponent(large) - exponent(small);
    if gap >= 32 {
        return (gap > 54).then_some(large);
    }
    // In halves, as a 32-bit core has no shift of 64 bits.
    let high = (significand(small) >> 32) as u32;
    let low = small as u32;
    let spill = |word: u32| word << 1 << (31 - gap);
    let aligned = u64::from(high >> gap) << 32 | u64::from(low >> gap | spill(high));
    let mut rest = spill(low);
    let mut sum;
    if (a ^ b) & SIGN == 0 {
        sum = significand(large) + aligned;
        if sum >= 2 * ONE {
            (sum, rest, power) = (sum >> 1, rest >> 1 | (sum as u32) << 31, power + 1);
        }
    } else {
        (sum, rest) = (
            significand(large) - aligned - u64::from(rest != 0),
            rest.wrapping_neg(),
        );
        if sum < ONE {
            (sum, rest, power) = (sum << 1 | u64::from(rest >> 31), rest << 1, power - 1);
        }
        if sum < ONE {
            // Only nearly equal numbers cancel this far, and their difference is exact.
            let shift = sum.leading_zeros() - ONE.leading_zeros();
            if sum == 0 {
                return Some(0);
            }
            (sum, power) = (sum << shift, power - shift);
        }
    }
    Some(rounded(large, power, sum, rest))
}

/// The product of two numbers, as bits.
#[inline(always)]
pub fn multiply(a: u64, b: u64) -> Option<u64> {
    if !is_ordinary(a) || !is_ordinary(b) {
        let known = |bits: u64| is_ordinary(bits) || bits & !SIGN == 0;
        return (known(a) && known(b)).then_some((a ^ b) & SIGN);
    }
    let wide = |x: u64, y: u64| u64::from(x as u32) * u64::from(y as u32);
    // With one factor shifted up, the upper half of the product is the significand or half of it.
    let x = a << 11 | SIGN;
    let y = significand(b);
    let lowest = wide(x, y);
    let one = wide(x >> 32, y) + (lowest >> 32);
    let other = wide(x, y >> 32) + u64::from(one as u32);
    let mut product = wide(x >> 32, y >> 32) + (one >> 32) + (other >> 32);
    let mut rest = other as u32 | u32::from(lowest as u32 != 0);
    let mut power = exponent(a) + exponent(b) - BIAS + 1;
    if product < ONE {
        (product, rest, power) = (product << 1 | u64::from(rest >> 31), rest << 1, power - 1);
    }
    Some(rounded(a ^ b, power, product, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_hosts_hardware_bit_for_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut answered = 0;
        for _ in 0..2_000_000 {
            let near = [
                0,
                LEAST - 30,
                BIAS - 30,
                BIAS,
                2 * BIAS - LEAST - 30,
                0x7ff - 60,
            ][random.usize(..6)];
            // Long runs of zeros and ones make the ties and carries that evenly random bits never
            // do.
            let [a, b] = [(); 2].map(|()| {
                let mut run = || (1u64 << random.u32(..53)) - 1;
                let runs = run() ^ run() ^ run();
                let fraction = [runs, !runs, random.u64(..), 0][random.usize(..4)] & (ONE - 1);
                let spread = [1, 2, 60][random.usize(..3)];
                u64::from(random.bool()) << 63
                    | u64::from(near + random.u32(..=spread)) << 52
                    | fraction
            });
            let x = f64::from_bits(a);
            let y = f64::from_bits(b);
            for (ours, theirs) in [(add(a, b), x + y), (multiply(a, b), x * y)] {
                assert!(
                    ours.is_none_or(|bits| bits == theirs.to_bits()),
                    "{x:e} and {y:e}"
                );
                answered += usize::from(ours.is_some());
            }
        }
        assert!(answered > 1_500_000, "{answered}");
    }
}
