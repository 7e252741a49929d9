//! Numbers, read from their digits so that none is lost unnoticed.

use super::raw::{Raw, Shape};
use std::borrow::Cow;
use std::fmt::Display;
use std::str::FromStr;

/// Above this an `f64` skips integers, so one that was written with an exponent may be rounded.
const EXACT_IN_A_FLOAT: u128 = 1 << 53;

/// Even an `f32` holds each integer below this.
const EXACT_IN_ANY_FLOAT: f64 = 1e7;

/// The parts of a number as JSON writes it.
struct Digits<'t> {
    whole: &'t str,
    fraction: &'t str,
    exponent: Option<i64>,
}

impl<'t> Digits<'t> {
    fn parse(text: &'t str) -> Option<Self> {
        let is_digits =
            |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(exponent.parse::<i32>().ok()?.into())),
            None => (unsigned, None),
        };
        let (whole, fraction) =
            mantissa.split_once('.').map_or((mantissa, None), |(a, b)| (a, Some(b)));
        // A leading zero marks a code, such as a postcode, that a number would not keep.
        let is_valid = is_digits(whole)
            && (whole == "0" || !whole.starts_with('0'))
            && fraction.is_none_or(is_digits);
        is_valid.then_some(Self { whole, fraction: fraction.unwrap_or_default(), exponent })
    }

    fn is_zero(&self) -> bool {
        self.whole.bytes().chain(self.fraction.bytes()).all(|digit| digit == b'0')
    }

    /// `None` if it is not whole, or may have been rounded, or is too large.
    fn magnitude(&self) -> Option<u128> {
        if self.is_zero() {
            return Some(0);
        }
        let point: usize =
            (self.whole.len() as i64 + self.exponent.unwrap_or(0)).try_into().ok()?;
        let mut digits = self.whole.bytes().chain(self.fraction.bytes()).map(|digit| digit - b'0');
        let mut magnitude: u128 = 0;
        let mut is_padded = false;
        for _ in 0..point {
            let digit = digits.next();
            is_padded |= digit.is_none();
            magnitude = magnitude.checked_mul(10)?.checked_add(digit.unwrap_or(0).into())?;
        }
        (digits.all(|digit| digit == 0) && !(is_padded && magnitude > EXACT_IN_A_FLOAT))
            .then_some(magnitude)
    }
}

/// The text of a number, or of a string without the space around it.
fn unquoted(raw: Raw<'_>) -> Option<Cow<'_, str>> {
    match raw.shape() {
        Shape::Number => Some(Cow::Borrowed(raw.as_str())),
        Shape::Text => Some(Cow::Owned(raw.text().ok()?.trim().to_owned())),
        _ => None,
    }
}

#[inline]
pub fn integer<T>(raw: Raw<'_>, (least, most): (T, T)) -> Result<T, String>
where
    T: FromStr + TryFrom<u128> + TryFrom<i128> + Display,
{
    let read = raw.as_str().parse().ok().or_else(|| disguised_integer(raw));
    read.ok_or_else(|| refusal(raw, &format!("a whole number from {least} to {most}")))
}

/// One that is written as text, or with a fraction or an exponent.
#[cold]
fn disguised_integer<T: TryFrom<u128> + TryFrom<i128>>(raw: Raw<'_>) -> Option<T> {
    let text = unquoted(raw)?;
    let digits = Digits::parse(&text)?;
    // In much of the world "1.000" is a thousand.
    if raw.shape() == Shape::Text && digits.fraction.len() == 3 && digits.whole.len() <= 3 {
        return None;
    }
    if text.starts_with('-') {
        0_i128.checked_sub_unsigned(digits.magnitude()?)?.try_into().ok()
    } else {
        digits.magnitude()?.try_into().ok()
    }
}

/// Text such as `"12e4"` or `"1.0"` may be an id of another kind, and must not become a number.
pub fn check_id_text(raw: Raw<'_>) -> Result<(), String> {
    if raw.shape() == Shape::Text && raw.plain().contains(['e', 'E', '.']) {
        return Err(raw.mismatch("a whole number in plain digits"));
    }
    Ok(())
}

pub fn float<T: FromStr + Into<f64> + Display + Copy>(
    raw: Raw<'_>,
    name: &str,
) -> Result<T, String> {
    exact_float(raw).ok_or_else(|| refusal(raw, &format!("a number that an {name} can hold")))
}

/// `None` if the number would become infinite or zero, or is an integer that would lose digits.
/// A fraction is rounded by its nature.
fn exact_float<T: FromStr + Into<f64> + Display + Copy>(raw: Raw<'_>) -> Option<T> {
    let text = unquoted(raw)?;
    let number: T = text.parse().ok()?;
    let wide: f64 = number.into();
    // The usual case. The scanner has checked its form.
    if raw.shape() == Shape::Number && wide.is_normal() && wide.abs() < EXACT_IN_ANY_FLOAT {
        return Some(number);
    }
    if matches!(&*text, "NaN" | "Infinity" | "-Infinity") {
        return Some(number);
    }
    let digits = Digits::parse(&text)?;
    let is_integer = digits.fraction.is_empty() && digits.exponent.is_none();
    let is_kept = !is_integer
        || wide.abs() < EXACT_IN_ANY_FLOAT
        || number.to_string() == text
        || format!("{wide:.0}") == text;
    let is_in_range = wide.is_finite() && (wide != 0.0 || digits.is_zero());
    (is_kept && is_in_range).then_some(number)
}

fn refusal(raw: Raw<'_>, expected: &str) -> String {
    let text = unquoted(raw).filter(|_| raw.shape() == Shape::Text).unwrap_or_default();
    let hint = if !text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
        ""
    } else if text.contains([',', ' ', '\'', '\u{A0}']) || text.ends_with(".000") {
        "; its separator is ambiguous: write no thousands, and a point for decimals"
    } else if text.starts_with('0') && Digits::parse(&text).is_none() {
        "; a number would lose its leading zero"
    } else {
        ""
    };
    raw.mismatch(expected) + hint
}
