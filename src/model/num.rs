//! Exact rational numbers.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};
use std::str::FromStr;

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, ToPrimitive};

/// An exact rational number. It prints as a decimal where it has a finite one, else as `1/3`.
///
/// The operators panic on overflow, which the limits on a model's numbers rule out.
///
/// ```
/// use fplan::Num;
/// let tenth: Num = "0.1".parse().unwrap();
/// assert_eq!((tenth + tenth + tenth).to_string(), "0.3");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Num(Ratio<i128>);

/// Text that is no decimal number or fraction, or has too many digits to hold exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a number that can be held exactly")]
#[non_exhaustive]
pub struct ParseNumError;

impl Num {
    /// The number 0.
    pub const ZERO: Num = Num::whole(0);
    /// The number 1.
    pub const ONE: Num = Num::whole(1);
    pub(crate) const HALF: Num = Num(Ratio::new_raw(1, 2));

    pub(crate) const fn whole(value: i128) -> Num {
        Num(Ratio::new_raw(value, 1))
    }

    pub(crate) fn ratio(numerator: i128, denominator: i128) -> Num {
        Num(Ratio::new(numerator, denominator))
    }

    /// The numerator in lowest terms.
    pub fn numerator(self) -> i128 {
        *self.0.numer()
    }

    /// The denominator in lowest terms, which is positive.
    pub fn denominator(self) -> i128 {
        *self.0.denom()
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }

    pub(crate) fn is_whole(self) -> bool {
        self.denominator() == 1
    }

    pub(crate) fn is_zero(self) -> bool {
        self.numerator() == 0
    }

    pub(crate) fn is_positive(self) -> bool {
        self.numerator() > 0
    }

    pub(crate) fn is_negative(self) -> bool {
        self.numerator() < 0
    }

    pub(crate) fn abs(self) -> Num {
        if self.is_negative() { -self } else { self }
    }

    pub(crate) fn floor(self) -> i128 {
        Integer::div_floor(self.0.numer(), self.0.denom())
    }

    pub(crate) fn ceil(self) -> i128 {
        Integer::div_ceil(self.0.numer(), self.0.denom())
    }

    /// How many whole `step`s fit in this, rounded down and clamped to `i64`.
    pub(crate) fn steps_down(self, step: Num) -> i64 {
        clamp((self / step).floor())
    }

    /// How many whole `step`s cover this, rounded up and clamped to `i64`.
    pub(crate) fn steps_up(self, step: Num) -> i64 {
        clamp((self / step).ceil())
    }

    pub(crate) fn floor_to(self, step: Num) -> Num {
        Num::whole((self / step).floor()) * step
    }

    pub(crate) fn ceil_to(self, step: Num) -> Num {
        Num::whole((self / step).ceil()) * step
    }

    pub(crate) fn is_multiple_of(self, step: Num) -> bool {
        self.checked_div(step).is_some_and(Num::is_whole)
    }

    /// The largest number of which both are whole multiples; zero is neutral.
    pub(crate) fn gcd(self, other: Num) -> Num {
        self.checked_gcd(other).expect(OVERFLOW)
    }

    pub(crate) fn checked_gcd(self, other: Num) -> Option<Num> {
        let (left, right) = (self.denominator(), other.denominator());
        let denominator = (left / left.gcd(&right)).checked_mul(right)?;
        Some(Num::ratio(self.numerator().gcd(&other.numerator()), denominator))
    }

    /// Digits after the point, or `None` if the decimal form never ends.
    pub(crate) fn decimal_places(self) -> Option<u32> {
        let twos = self.denominator().trailing_zeros();
        let (mut rest, mut fives) = (self.denominator() >> twos, 0);
        while rest % 5 == 0 {
            rest /= 5;
            fives += 1;
        }
        (rest == 1).then_some(twos.max(fives))
    }

    pub(crate) fn checked_add(self, other: Num) -> Option<Num> {
        if self.is_whole() && other.is_whole() {
            return self.numerator().checked_add(other.numerator()).map(Num::whole);
        }
        self.0.checked_add(&other.0).map(Num)
    }

    pub(crate) fn checked_mul(self, other: Num) -> Option<Num> {
        if self.is_whole() && other.is_whole() {
            return self.numerator().checked_mul(other.numerator()).map(Num::whole);
        }
        self.0.checked_mul(&other.0).map(Num)
    }

    /// `None` on overflow and for a zero divisor.
    pub(crate) fn checked_div(self, other: Num) -> Option<Num> {
        if other == Num::ONE {
            return Some(self);
        }
        self.0.checked_div(&other.0).map(Num)
    }

    fn parse_decimal(text: &str) -> Option<Num> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i16>().ok()?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let fraction = fraction.trim_end_matches('0');
        let digits = whole
            .chars()
            .chain(fraction.chars())
            .try_fold(0i128, |sum, digit| sum.checked_mul(10)?.checked_add(digit.to_digit(10)?.into()))?;
        let shift = i64::from(exponent) - i64::try_from(fraction.len()).ok()?;
        let power = 10i128.checked_pow(u32::try_from(shift.abs()).ok()?)?;
        let value = if shift < 0 { Num::ratio(digits, power) } else { Num::whole(digits.checked_mul(power)?) };
        Some(if mantissa.starts_with('-') { -value } else { value })
    }
}

const OVERFLOW: &str = "exact arithmetic overflowed";

fn clamp(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

impl FromStr for Num {
    type Err = ParseNumError;

    fn from_str(text: &str) -> Result<Num, ParseNumError> {
        match text.split_once('/') {
            Some((above, below)) => Num::parse_decimal(above)
                .zip(Num::parse_decimal(below))
                .and_then(|(above, below)| above.checked_div(below)),
            None => Num::parse_decimal(text),
        }
        .ok_or(ParseNumError)
    }
}

impl fmt::Display for Num {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimal = self.decimal_places().and_then(|places| {
            let power = 10i128.checked_pow(places)?;
            let digits = self.numerator().checked_mul(power / self.denominator())?.unsigned_abs();
            let (whole, fraction) = (digits / power as u128, digits % power as u128);
            let sign = if self.is_negative() { "-" } else { "" };
            Some(match places as usize {
                0 => format!("{sign}{whole}"),
                places => format!("{sign}{whole}.{fraction:0places$}"),
            })
        });
        out.pad(&decimal.unwrap_or_else(|| self.0.to_string()))
    }
}

impl fmt::Debug for Num {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl Ord for Num {
    fn cmp(&self, other: &Num) -> Ordering {
        if self.denominator() == other.denominator() {
            return self.numerator().cmp(&other.numerator());
        }
        let left = self.numerator().checked_mul(other.denominator());
        match left.zip(other.numerator().checked_mul(self.denominator())) {
            Some((left, right)) => left.cmp(&right),
            None => self.0.cmp(&other.0),
        }
    }
}

impl PartialOrd for Num {
    fn partial_cmp(&self, other: &Num) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<i64> for Num {
    fn from(value: i64) -> Num {
        Num::whole(value.into())
    }
}

impl Neg for Num {
    type Output = Num;
    fn neg(self) -> Num {
        Num(-self.0)
    }
}

impl Add for Num {
    type Output = Num;
    fn add(self, other: Num) -> Num {
        self.checked_add(other).expect(OVERFLOW)
    }
}

impl Sub for Num {
    type Output = Num;
    fn sub(self, other: Num) -> Num {
        self.checked_add(-other).expect(OVERFLOW)
    }
}

impl Mul for Num {
    type Output = Num;
    fn mul(self, other: Num) -> Num {
        self.checked_mul(other).expect(OVERFLOW)
    }
}

impl Div for Num {
    type Output = Num;
    fn div(self, other: Num) -> Num {
        self.checked_div(other).expect("division by zero, or exact arithmetic overflowed")
    }
}

impl AddAssign for Num {
    fn add_assign(&mut self, other: Num) {
        *self = *self + other;
    }
}

impl SubAssign for Num {
    fn sub_assign(&mut self, other: Num) {
        *self = *self - other;
    }
}

impl Sum for Num {
    fn sum<I: Iterator<Item = Num>>(values: I) -> Num {
        values.fold(Num::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn num(text: &str) -> Num {
        text.parse().unwrap()
    }

    #[test]
    fn decimals_print_as_written() {
        for text in ["0", "7.75", "-0.001", "1000000", "-12.5", "1/3"] {
            assert_eq!(num(text).to_string(), text);
        }
        assert_eq!(num("1.50e2").to_string(), "150");
        assert_eq!(num("25e-3").to_string(), "0.025");
    }

    #[test]
    fn malformed_and_oversized_text_is_refused() {
        for text in ["", ".", "-", "1,5", "1e99", "1e-99", "1/0", "--1", "NaN", &"9".repeat(40)] {
            assert_eq!(text.parse::<Num>(), Err(ParseNumError), "{text}");
        }
    }

    #[test]
    fn rounding_goes_toward_the_named_side_for_negatives() {
        assert_eq!(num("-1.2").floor_to(num("0.5")), num("-1.5"));
        assert_eq!(num("-1.2").ceil_to(num("0.5")), num("-1"));
        assert_eq!(num("0.75").gcd(num("-0.5")), num("0.25"));
        assert_eq!(Num::ZERO.gcd(num("1.5")), num("1.5"));
    }
}
