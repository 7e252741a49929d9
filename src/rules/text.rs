//! Rules on the form of text.

use super::{Context, Rule};

#[diagnostic::on_unimplemented(
    message = "this rule checks text, not `{Self}`",
    note = "an attribute that has a number's type is a number already; see `within` and `less_than`"
)]
pub trait Text: AsRef<str> {}

#[diagnostic::do_not_recommend]
impl<V: AsRef<str>> Text for V {}

#[derive(Clone, Copy, Debug)]
pub enum Numericality {
    Decimal,
    Integer,
}

/// Text that is a decimal number, such as `-1.5e3`. Fails with `is not a number` (`not_a_number`).
pub fn numericality() -> Numericality {
    Numericality::Decimal
}

/// Text that is digits, with or without a sign. Fails with `must be an integer` (`not_an_integer`).
pub fn only_integer() -> Numericality {
    Numericality::Integer
}

impl Numericality {
    #[inline]
    fn check_text(self, text: &str, context: &mut Context) {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        match self {
            Self::Integer => {
                if unsigned.is_empty() || !unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
                    context.fail("not_an_integer", "must be an integer");
                }
            }
            Self::Decimal => {
                // `parse` alone would take `inf` and `nan`.
                if unsigned.starts_with(char::is_alphabetic) || text.parse::<f64>().is_err() {
                    context.fail("not_a_number", "is not a number");
                }
            }
        }
    }
}

impl<V: Text> Rule<V> for Numericality {
    fn check(&self, value: &V, context: &mut Context) {
        self.check_text(value.as_ref(), context);
    }
}

#[cfg_attr(
    not(feature = "regex"),
    diagnostic::on_unimplemented(
        message = "`format` and `format_without` need the feature `regex`",
        note = "add `features = [\"regex\"]` to the `lazy_record` dependency in Cargo.toml"
    )
)]
pub trait Pattern: AsRef<str> {}

#[cfg(feature = "regex")]
impl<P: AsRef<str>> Pattern for P {}

#[derive(Clone, Copy, Debug)]
pub struct Format<P> {
    pattern: P,
    must_match: bool,
}

/// The regular expression matches somewhere in the text; anchor it with `^` and `$`.
///
/// Needs the feature `regex`. Fails with `is invalid` (code `invalid`). A bad pattern makes the
/// write fail with [`Error::Declaration`](crate::Error::Declaration).
pub fn format<P: Pattern>(pattern: P) -> Format<P> {
    Format { pattern, must_match: true }
}

/// The opposite of [`format()`]: the regular expression matches nowhere in the text.
pub fn format_without<P: Pattern>(pattern: P) -> Format<P> {
    Format { pattern, must_match: false }
}

impl<V: Text, P: AsRef<str>> Rule<V> for Format<P> {
    fn check(&self, value: &V, context: &mut Context) {
        if is_match(self.pattern.as_ref(), value.as_ref(), context) != self.must_match {
            context.fail("invalid", "is invalid");
        }
    }

    /// A bad pattern shows on the first write, not on the first that has a value.
    fn check_none(&self, context: &mut Context) {
        is_match(self.pattern.as_ref(), "", context);
    }
}

#[cfg(feature = "regex")]
fn is_match(pattern: &str, text: &str, context: &mut Context) -> bool {
    match super::patterns::compiled(pattern) {
        Ok(regex) => regex.is_match(text),
        Err(error) => {
            context.misdeclared(format!("the pattern `{pattern}` does not compile: {error}"));
            false
        }
    }
}

/// Without the feature nothing is a `Pattern`, so no `Format` can be made to call this.
#[cfg(not(feature = "regex"))]
fn is_match(_: &str, _: &str, context: &mut Context) -> bool {
    context.misdeclared("`format` needs the feature `regex`".to_owned());
    false
}
