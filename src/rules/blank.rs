//! `presence`, `absence` and `acceptance`.

use super::{Context, Rule};
use crate::schema::Attribute;
use std::any::Any;
use std::fmt::{self, Debug, Write};

#[derive(Clone, Copy, Debug)]
pub struct Presence;

#[derive(Clone, Copy, Debug)]
pub struct Absence;

#[derive(Clone, Copy, Debug)]
pub struct Acceptance;

/// Not `None`, not blank text, not an empty collection; `false` and 0 are present.
///
/// Fails with `must be given` (code `blank`).
pub fn presence() -> Presence {
    Presence
}

/// Whatever [`presence`] refuses. Fails with `must be blank` (code `present`).
pub fn absence() -> Absence {
    Absence
}

/// `true`. Fails with `must be accepted` (code `accepted`), on `None` too.
pub fn acceptance() -> Acceptance {
    Acceptance
}

impl<V: Any + Debug> Rule<V> for Presence {
    fn check(&self, value: &V, context: &mut Context) {
        if is_blank(value) {
            Rule::<V>::check_none(self, context);
        }
    }

    fn check_none(&self, context: &mut Context) {
        context.fail("blank", "must be given");
    }
}

impl<V: Any + Debug> Rule<V> for Absence {
    fn check(&self, value: &V, context: &mut Context) {
        if !is_blank(value) {
            context.fail("present", "must be blank");
        }
    }
}

impl Rule<bool> for Acceptance {
    fn check(&self, accepted: &bool, context: &mut Context) {
        if !accepted {
            self.check_none(context);
        }
    }

    fn check_none(&self, context: &mut Context) {
        context.fail("accepted", "must be accepted");
    }
}

/// An attribute's type owes us no impl, and `Debug` is the one thing that all of them have. Every
/// collection prints as `[]` or `{}` when it is empty, and every kind of text prints in quotes.
fn is_blank(value: &dyn Attribute) -> bool {
    if let Some(text) = value.as_any().downcast_ref::<String>() {
        return text.trim_start().is_empty();
    }
    let mut output = MaybeBlank { text: String::new() };
    if write!(output, "{value:?}").is_err() {
        return false;
    }
    match output.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(escaped) => is_escaped_space(escaped),
        None => output.text == "[]" || output.text == "{}",
    }
}

/// Takes `Debug` output only for as long as it may turn out blank, so that a long collection
/// is not printed whole.
struct MaybeBlank {
    text: String,
}

impl Write for MaybeBlank {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.text.push_str(piece);
        let may_be_blank = self.text.starts_with('"')
            || "[]".starts_with(&self.text)
            || "{}".starts_with(&self.text);
        if may_be_blank { Ok(()) } else { Err(fmt::Error) }
    }
}

/// Whether text, as `Debug` prints it between its quotes, is all white space.
fn is_escaped_space(escaped: &str) -> bool {
    let mut rest = escaped.trim_start();
    while let Some(after_space) = strip_escaped_space(rest) {
        rest = after_space.trim_start();
    }
    rest.is_empty()
}

/// What follows, if the text starts with the escape of a white space, such as `\t` or `\u{a0}`.
fn strip_escaped_space(escaped: &str) -> Option<&str> {
    let Some(code) = escaped.strip_prefix("\\u{") else {
        return ["\\t", "\\n", "\\r"].iter().find_map(|space| escaped.strip_prefix(space));
    };
    let (hex, rest) = code.split_once('}')?;
    let letter = char::from_u32(u32::from_str_radix(hex, 16).ok()?)?;
    letter.is_whitespace().then_some(rest)
}
