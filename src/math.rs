//! The maths behind every coordinate. Host and board run this same code, so their blocks agree bit
//! for bit.

use core::f64::consts::{FRAC_PI_2, PI};

pub(crate) use libm::{floor, sqrt, trunc};

/// Lengths closer than this, in mm, are the same length.
pub(crate) const EPSILON: f64 = 1e-7;

/// `f64::min` and `max` in one place each. Without a double-precision unit they take 40 bytes
/// wherever they are used.
pub(crate) trait Bounded {
    fn at_most(self, limit: f64) -> f64;
    fn at_least(self, limit: f64) -> f64;
}

impl Bounded for f64 {
    #[cfg_attr(target_os = "none", inline(never))]
    fn at_most(self, limit: f64) -> f64 {
        if self < limit { self } else { limit }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn at_least(self, limit: f64) -> f64 {
        if self > limit { self } else { limit }
    }
}

/// For a product in one arm of a choice, which the compiler would work out for both.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn product(one: f64, other: f64) -> f64 {
    let product = one * other;
    if cfg!(target_os = "none") {
        core::hint::black_box(product)
    } else {
        product
    }
}

/// Whether `value` lies between the two, bounds included.
#[inline(always)]
pub(crate) fn is_between(value: f64, least: &f64, most: &f64) -> bool {
    if cfg!(target_os = "none") {
        is_between_by_bits(value, least, most)
    } else {
        (*least..=*most).contains(&value)
    }
}

/// A chip compares bits without a call.
fn is_between_by_bits(value: f64, least: &f64, most: &f64) -> bool {
    #[inline(always)]
    fn rank(value: f64) -> i64 {
        let size = value.abs().to_bits().cast_signed();
        if value.is_sign_negative() {
            size.wrapping_neg()
        } else {
            size
        }
    }
    (rank(*least)..=rank(*most)).contains(&rank(value))
}

/// Whether two numbers differ by less than a thousand millionth.
#[inline(always)]
pub(crate) fn is_noise(one: f64, other: f64) -> bool {
    if cfg!(target_os = "none") {
        is_noise_by_bits(one, other)
    } else {
        one.to_bits() == other.to_bits() || (one - other).abs() < 1e-9
    }
}

/// Most that differ by more do so in their upper halves, which takes no arithmetic to see.
#[inline(always)]
fn is_noise_by_bits(one: f64, other: f64) -> bool {
    let upper = |value: f64| (value.to_bits() >> 32) as u32;
    let is_apart = upper(one).abs_diff(upper(other)) > 2 && upper(one.abs()) >= upper(1.0 / 256.0);
    one.to_bits() == other.to_bits() || !is_apart && (one - other).abs() < 1e-9
}

pub(crate) fn sin_cos(radians: f64) -> (f64, f64) {
    if radians.abs() < FRAC_PI_2 / 2.0 {
        return sin_cos_past(0, radians);
    }
    let quarters = round(radians * (1.0 / FRAC_PI_2));
    sin_cos_past(quarters as i64, radians - quarters * FRAC_PI_2)
}

// Taylor coefficients, highest power first.
const SINE: [f64; 9] = taylor(1);
const COSINE: [f64; 9] = taylor(0);
/// The angles whose tangents are 0, 1/16, … 1.
const ARC_TANGENTS: [f64; 17] = arc_tangents();

#[expect(
    clippy::indexing_slicing,
    clippy::arithmetic_side_effects,
    reason = "evaluated while compiling"
)]
const fn taylor(first_power: usize) -> [f64; 9] {
    let mut terms = [1.0; 9];
    let mut n = 1;
    while n < 9 {
        let power = (2 * n + first_power) as f64;
        terms[8 - n] = -terms[9 - n] / (power * (power - 1.0));
        n += 1;
    }
    terms
}

/// By Euler's series, which converges for any slope.
#[expect(
    clippy::indexing_slicing,
    clippy::arithmetic_side_effects,
    reason = "evaluated while compiling"
)]
const fn arc_tangents() -> [f64; 17] {
    let (mut angles, mut index) = ([FRAC_PI_2 / 2.0; 17], 0);
    while index < 16 {
        let slope = index as f64 / 16.0;
        let mut sum = 0.0;
        let mut n = 60.0;
        while n > 0.0 {
            sum = 1.0 + sum * 2.0 * n / (2.0 * n + 1.0) * slope * slope / (1.0 + slope * slope);
            n -= 1.0;
        }
        angles[index] = sum * slope / (1.0 + slope * slope);
        index += 1;
    }
    angles
}

fn series(square: f64, terms: &[f64]) -> f64 {
    terms
        .iter()
        .copied()
        .reduce(|sum, term| sum * square + term)
        .unwrap_or(0.0)
}

/// Of so many quarter turns and the `rest`, up to an eighth of a turn in radians, with no more
/// terms than count.
pub(crate) fn sin_past(quarters: i64, rest: f64) -> f64 {
    let unneeded = match (rest as f32).abs() {
        0.0 => 8,
        ..0.04 => 5,
        ..0.12 => 4,
        ..0.25 => 3,
        _ => 0,
    };
    let is_sine = quarters & 1 == 0;
    let terms = if is_sine { &SINE } else { &COSINE };
    let sum = series(rest * rest, terms.get(unneeded..).unwrap_or(terms));
    let size = if is_sine { product(rest, sum) } else { sum };
    if quarters & 2 == 0 { size } else { -size }
}

pub(crate) fn sin_cos_past(quarters: i64, rest: f64) -> (f64, f64) {
    (
        sin_past(quarters, rest),
        sin_past(quarters.wrapping_add(1), rest),
    )
}

/// The nearest angle of a table and a short series for the rest, at under half the cost of
/// `libm`'s.
pub(crate) fn atan2(y: f64, x: f64) -> f64 {
    let steep = y.abs() > x.abs();
    let slope = if y == 0.0 {
        0.0
    } else if steep {
        x / y
    } else {
        y / x
    }
    .abs();
    let index = (slope as f32 * 16.0 + 0.5) as u8;
    let nearest = f64::from(f32::from(index) / 16.0);
    let rest = if index == 0 {
        slope
    } else {
        (slope - nearest) / (1.0 + slope * nearest)
    };
    let square = rest * rest;
    // These terms are too small for single precision to spoil the sum.
    let small = square as f32;
    let tail = f64::from(small * (1.0 / 5.0 - small * (1.0 / 7.0 - small / 9.0)));
    let angle = ARC_TANGENTS.get(usize::from(index)).unwrap_or(&0.0)
        + (rest + rest * square * (tail - 1.0 / 3.0));
    match (steep, x < 0.0) {
        (true, behind) => FRAC_PI_2 + if behind { angle } else { -angle },
        (false, true) => PI - angle,
        (false, false) => angle,
    }
    .copysign(y)
}

pub(crate) fn ceil(value: f64) -> f64 {
    -floor(-value)
}

/// Halves go away from zero.
pub(crate) fn round(value: f64) -> f64 {
    libm::round(value)
}

/// `value` as a whole number, if it is one but for rounding noise.
pub(crate) fn whole(value: f64) -> Option<u32> {
    small_whole(value).or_else(|| {
        let nearest = (value + 0.5) as u32;
        ((value - f64::from(nearest)).abs() < 1e-6).then_some(nearest)
    })
}

/// `value`, if it is exactly a whole number below 2²¹. Codes and counts are, and this takes no
/// arithmetic.
pub(crate) fn small_whole(value: f64) -> Option<u32> {
    const FRACTION_BITS: u32 = 20;
    if is_zero(value) {
        return Some(0);
    }
    let high = (value.to_bits() >> 32) as u32;
    let shift = (1023 + FRACTION_BITS)
        .checked_sub(high >> FRACTION_BITS)
        .filter(|shift| *shift <= FRACTION_BITS)?;
    let significand = high & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    (value.to_bits() as u32 == 0 && significand.trailing_zeros() >= shift)
        .then_some(significand.wrapping_shr(shift))
}

/// How many steps of at most `step` cover `length`; at least one.
pub(crate) fn steps(length: f64, step: f64) -> u32 {
    (ceil(length / step - 1e-9) as u32).max(1)
}

/// Without a double-precision unit, `f64::is_nan` is a call.
#[inline(always)]
pub(crate) fn is_nan(value: f64) -> bool {
    value.to_bits() << 1 > f64::INFINITY.to_bits() << 1
}

/// Without a double-precision unit, `== 0.0` is a call.
#[inline(always)]
pub(crate) fn is_zero(value: f64) -> bool {
    value.to_bits() << 1 == 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Degrees;

    #[test]
    fn agrees_with_libm() {
        let mut random = fastrand::Rng::with_seed(1);
        for scale in [0.05, 1.0, 50.0] {
            for _ in 0..2000 {
                let angle = (random.f64() * 2.0 - 1.0) * scale;
                for (sin, cos) in [sin_cos(angle), Degrees(angle.to_degrees()).sin_cos()] {
                    assert!(
                        (sin - libm::sin(angle)).abs() < 1e-13
                            && (cos - libm::cos(angle)).abs() < 1e-13
                    );
                }
                for x in [1.0, -0.3, 0.0] {
                    assert!((atan2(angle, x) - libm::atan2(angle, x)).abs() < 2e-15);
                }
            }
        }
    }

    #[test]
    fn small_whole_numbers_are_read_from_their_bits() {
        for number in (0..1 << 21).step_by(997).chain([1, 2, 3, (1 << 21) - 1]) {
            assert_eq!(small_whole(number.into()), Some(number));
            assert_eq!(small_whole(f64::from(number) + 0.25), None);
        }
        assert!(
            [-1.0, 1e-300, 4e6, f64::NAN, 1.0 + f64::EPSILON]
                .into_iter()
                .all(|other| small_whole(other).is_none())
        );
    }

    #[test]
    fn bits_compare_as_numbers_do() {
        let mut values = vec![f64::NAN];
        for size in [0.0, 1e-12, 1.0 / 256.0, 1.0, 300.0, f64::INFINITY] {
            for offset in [0.0, 5e-10, -5e-10, 4e-9, -4e-9, 1e-3] {
                values.extend([size + offset, -(size + offset)]);
            }
        }
        for &one in &values {
            for &other in &values[1..] {
                assert_eq!(
                    is_noise_by_bits(one, other),
                    one == other || (one - other).abs() < 1e-9
                );
                assert_eq!(
                    is_between_by_bits(one, &other, &300.0),
                    other <= one && one <= 300.0
                );
                assert_eq!(
                    is_between_by_bits(one, &-1.0, &other),
                    -1.0 <= one && one <= other
                );
            }
        }
    }

    #[test]
    fn an_exact_multiple_takes_no_extra_step() {
        assert_eq!(steps(0.1 + 0.2, 0.1), 3);
        assert_eq!(steps(0.31, 0.1), 4);
    }
}
