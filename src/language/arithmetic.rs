//! Operators and functions. No result is ever infinite or not a number.

use super::stack::{Operand, Stack};
use crate::error::{Cause, Checked};
use crate::math::{self, Bounded};
use crate::syntax::{Function, Operator, Type};
use crate::units::{Degrees, Radians};

/// Whole numbers up to this size are exact.
const EXACT: f64 = 9_007_199_254_740_992.0;

fn finite(number: f64) -> Checked<f64> {
    Cause::Overflow.unless(number.is_finite()).map(|()| number)
}

fn bits(number: f64) -> Checked<i64> {
    Cause::Overflow
        .unless(number.abs() <= EXACT)
        .map(|()| math::round(number) as i64)
}

/// Equal but for the noise of arithmetic, as on a Sinumerik.
fn same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs().at_least(b.abs()).at_most(1e9)
}

pub(super) fn operate(
    stack: &mut Stack,
    operator: Operator,
    left: Operand,
    right: Operand,
) -> Checked<Operand> {
    use Operator as O;
    match (operator, left, right) {
        (O::Join, ..) | (O::Add, Operand::Text(_), _) | (O::Add, _, Operand::Text(_)) => {
            return stack.join([left, right]);
        }
        (O::Equal | O::NotEqual, Operand::Text(a), Operand::Text(b)) => {
            return Ok(Operand::truth(
                (stack.text(a) == stack.text(b)) == (operator == O::Equal),
            ));
        }
        // Only here does a vacant value differ from 0.
        (O::Equal | O::NotEqual, Operand::Vacant, _)
        | (O::Equal | O::NotEqual, _, Operand::Vacant) => {
            return Ok(Operand::truth((left == right) == (operator == O::Equal)));
        }
        _ => {}
    }
    let a = left.number()?;
    let b = right.number()?;
    let integers = matches!((left, right), (Operand::Integer(_), Operand::Integer(_)));
    let truth = |holds: bool| Ok(Operand::truth(holds));
    let integer = |bits: i64| Ok(Operand::Integer(bits as f64));
    if matches!(operator, O::Divide | O::Quotient | O::Remainder | O::Modulo) {
        Cause::DivisionByZero.unless(b != 0.0)?;
    }
    let result = match operator {
        O::Add | O::Join => a + b,
        O::Subtract => a - b,
        O::Multiply => a * b,
        O::Divide if !integers => a / b,
        O::Divide | O::Quotient => Division::of(a, b)?.quotient,
        O::Remainder => Division::of(a, b)?.remainder,
        O::Modulo => match Division::of(a, b)?.remainder {
            rest if rest < 0.0 => rest + b.abs(),
            rest => rest,
        },
        O::Least => a.at_most(b),
        O::Greatest => a.at_least(b),
        O::Power => return power(a, b).map(Operand::Real),
        O::FullTurnAtan | O::HalfTurnAtan | O::RadianAtan => {
            let angle = Radians::of_slope(a, b);
            let turn = if operator == O::FullTurnAtan && angle < Radians::ZERO {
                360.0
            } else {
                0.0
            };
            return Ok(Operand::Real(if operator == O::RadianAtan {
                angle.0
            } else {
                angle.to_degrees().0 + turn
            }));
        }
        O::Equal => return truth(same(a, b)),
        O::NotEqual => return truth(!same(a, b)),
        O::Near | O::Apart => return truth(((a - b).abs() < 1e-4) == (operator == O::Near)),
        O::Less => return truth(a < b && !same(a, b)),
        O::LessOrEqual => return truth(a < b || same(a, b)),
        O::Greater => return truth(a > b && !same(a, b)),
        O::GreaterOrEqual => return truth(a > b || same(a, b)),
        O::And => return truth(a != 0.0 && b != 0.0),
        O::Or => return truth(a != 0.0 || b != 0.0),
        O::Xor => return truth((a != 0.0) != (b != 0.0)),
        O::BitAnd => return integer(bits(a)? & bits(b)?),
        O::BitOr => return integer(bits(a)? | bits(b)?),
        O::BitXor => return integer(bits(a)? ^ bits(b)?),
        O::ShiftLeft | O::ShiftRight => {
            let scale = math::whole(b)
                .filter(|by| *by < 53)
                .map(|by| (1u64 << by) as f64)
                .ok_or(Cause::Domain)?;
            return integer(bits(if operator == O::ShiftLeft {
                a * scale
            } else {
                math::floor(a / scale)
            })?);
        }
    };
    if integers {
        Cause::Overflow
            .unless(result.abs() <= EXACT)
            .map(|()| Operand::Integer(result))
    } else {
        finite(result).map(Operand::Real)
    }
}

/// DIV and MOD. The quotient is cut towards zero, and the remainder has the dividend's sign.
#[derive(Debug, PartialEq)]
struct Division {
    quotient: f64,
    remainder: f64,
}

impl Division {
    /// Past this quotient, the rounding of a fraction is no longer small beside the divisor.
    const LARGEST_OF_FRACTIONS: f64 = 1e12;

    fn of(dividend: f64, divisor: f64) -> Checked<Self> {
        let exact = |number: f64| {
            (number.abs() <= EXACT && math::trunc(number) == number).then_some(number as i64)
        };
        let Some((dividend, divisor)) = exact(dividend).zip(exact(divisor)) else {
            return Self::of_fractions(dividend, divisor);
        };
        let quotient = dividend.checked_div(divisor).ok_or(Cause::DivisionByZero)?;
        let remainder = dividend.wrapping_sub(quotient.wrapping_mul(divisor));
        Ok(Self {
            quotient: quotient as f64,
            remainder: remainder as f64,
        })
    }

    /// 0.3 holds 0.1 three times, though its nearest binary number falls just short of that.
    fn of_fractions(dividend: f64, divisor: f64) -> Checked<Self> {
        let ratio = dividend / divisor;
        Cause::Overflow.unless(ratio.abs() <= Self::LARGEST_OF_FRACTIONS)?;
        let of_operands = 4.0 * f64::EPSILON * ratio.abs();
        let of_sums = (1e-12 * ratio.abs()).at_most(1e-7);
        let nearest = math::round(ratio);
        if (ratio - nearest).abs() <= of_operands.at_least(of_sums) {
            return Ok(Self {
                quotient: nearest,
                remainder: 0.0,
            });
        }
        let quotient = math::trunc(ratio);
        Ok(Self {
            quotient,
            remainder: dividend - divisor * quotient,
        })
    }
}

/// Whole powers are exact; others go through the logarithm, which spares the flash of a second
/// routine.
fn power(base: f64, exponent: f64) -> Checked<f64> {
    Cause::DivisionByZero.unless(base != 0.0 || exponent >= 0.0)?;
    if exponent != math::trunc(exponent) || exponent.abs() > 1e9 {
        Cause::Domain.unless(base >= 0.0)?;
        return finite(libm::exp(exponent * libm::log(base)));
    }
    let mut result = 1.0;
    let mut square = base;
    let mut rest = exponent.abs() as u32;
    while rest > 0 {
        if rest & 1 == 1 {
            result *= square;
        }
        square *= square;
        rest >>= 1;
    }
    finite(if exponent < 0.0 { 1.0 / result } else { result })
}

pub(super) fn apply(stack: &Stack, function: Function, operand: Operand) -> Checked<Operand> {
    use Function as F;
    if let (F::Length, Operand::Text(span)) = (function, operand) {
        return Ok(Operand::Integer(stack.text(span).len() as f64));
    }
    let x = operand.number()?;
    let within = |holds: bool| Cause::Domain.unless(holds);
    let result = match function {
        F::Negate | F::Abs => {
            let result = if function == F::Abs { x.abs() } else { 0.0 - x };
            return Ok(if let Operand::Integer(_) = operand {
                Operand::Integer(result)
            } else {
                Operand::Real(result)
            });
        }
        F::Not => return Ok(Operand::truth(x == 0.0)),
        F::BitNot => return Ok(Operand::Integer(!bits(x)? as f64)),
        F::Length => return Err(Cause::WrongType.into()),
        F::Sin | F::Cos | F::Tan => {
            within(x.abs() < 1e12)?;
            match function {
                F::Sin => Degrees(x).sin(),
                F::Cos => Degrees(x).cos(),
                _ => {
                    let (sin, cos) = Degrees(x).sin_cos();
                    within(cos != 0.0).map(|()| sin / cos)?
                }
            }
        }
        F::Asin | F::Acos => {
            within(x.abs() <= 1.0 + 1e-12)?;
            let other = math::sqrt(((1.0 - x) * (1.0 + x)).at_least(0.0));
            let angle = if function == F::Asin {
                Radians::of_slope(x, other)
            } else {
                Radians::of_slope(other, x)
            };
            angle.to_degrees().0
        }
        F::Atan => Radians::of_slope(x, 1.0).to_degrees().0,
        F::ToDegrees => x.to_degrees(),
        F::ToRadians => x.to_radians(),
        F::Sqrt => within(x >= 0.0).map(|()| math::sqrt(x))?,
        F::Square => x * x,
        F::Round => math::round(x),
        F::TowardsZero => math::trunc(settled(x)),
        F::AwayFromZero => math::ceil(settled(x).abs()).copysign(x),
        F::Floor => math::floor(x),
        F::Ceiling => math::ceil(x),
        F::Ln => within(x > 0.0).map(|()| libm::log(x))?,
        F::Exp => libm::exp(x),
        F::FromBcd => rebase(x, 16, 10)?,
        F::ToBcd => rebase(x, 10, 16)?,
    };
    finite(result).map(Operand::Real)
}

/// A whole number that arithmetic has just missed, as in 0.3/0.1, is that number: a pass count must
/// not be one off.
fn settled(number: f64) -> f64 {
    let nearest = math::round(number);
    if same(number, nearest) {
        nearest
    } else {
        number
    }
}

fn rebase(number: f64, from: u32, to: u32) -> Checked<f64> {
    let mut rest = math::whole(number).ok_or(Cause::Domain)?;
    let mut result = 0.0;
    let mut weight = 1.0;
    while rest > 0 {
        let digit = rest
            .checked_rem(from)
            .filter(|digit| *digit < 10)
            .ok_or(Cause::Domain)?;
        result += f64::from(digit) * weight;
        weight *= f64::from(to);
        rest = rest.checked_div(from).unwrap_or(0);
    }
    Ok(result)
}

/// The operand as a variable of this type holds it.
pub(super) fn convert(kind: Type, operand: Operand) -> Checked<Operand> {
    let limited = |number: f64, largest: f64| {
        Cause::Overflow
            .unless(number.abs() <= largest)
            .map(|()| number)
    };
    Ok(match kind {
        Type::Text => Cause::WrongType
            .unless(matches!(operand, Operand::Text(_)))
            .map(|()| operand)?,
        Type::Real => Operand::Real(operand.number()?),
        Type::Rounded => Operand::Real(limited(math::round(operand.number()?), i32::MAX.into())?),
        Type::Int => Operand::Integer(limited(math::trunc(operand.number()?), i32::MAX.into())?),
        Type::Long => Operand::Integer(limited(math::trunc(operand.number()?), EXACT)?),
        Type::Bool => Operand::truth(operand.number()? != 0.0),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_divide_exactly_up_to_the_last_exact_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let dividend = random.i64(-(1 << 53)..=1 << 53);
            let bits = random.u32(1..50);
            let divisor = random.i64(1..1 << bits);
            let expected = Division {
                quotient: (dividend / divisor) as f64,
                remainder: (dividend % divisor) as f64,
            };
            assert_eq!(Division::of(dividend as f64, divisor as f64), Ok(expected));
        }
    }

    #[test]
    fn decimals_divide_as_their_thousandths_do() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..5000 {
            let divisor = random.i64(1..5000);
            let rest = [0, 1, divisor - 1][random.usize(..3)];
            let dividend = divisor * random.i64(-1_000_000..1_000_000) + rest;
            let got = Division::of(dividend as f64 / 1e3, divisor as f64 / 1e3).unwrap();
            assert_eq!(
                got.quotient,
                (dividend / divisor) as f64,
                "{dividend} by {divisor}"
            );
            assert!((got.remainder - (dividend % divisor) as f64 / 1e3).abs() < 1e-8);
        }
    }

    #[test]
    fn a_counter_of_tenths_reaches_its_multiple() {
        let hundred = (0..1000).fold(0.0, |sum, _| sum + 0.1);
        assert_eq!(
            Division::of(hundred, 0.5),
            Ok(Division {
                quotient: 200.0,
                remainder: 0.0
            })
        );
    }

    #[test]
    fn a_remainder_that_rounding_has_lost_is_refused() {
        for (dividend, divisor) in [(1e17, 7.0), (1e15, 0.3), (1e300, 1e-300)] {
            assert_eq!(Division::of(dividend, divisor), Err(Cause::Overflow.into()));
        }
    }
}
