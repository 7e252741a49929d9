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
    let mut seen = Opening(String::new());
    write!(seen, "{value:?}").is_ok()
        && match seen.0.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(escaped) => is_escaped_space(escaped),
            None => matches!(&*seen.0, "[]" | "{}"),
        }
}

/// Takes `Debug` output only for as long as it may turn out blank.
struct Opening(String);

impl Write for Opening {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.0.push_str(piece);
        let may_be_blank =
            self.0.starts_with('"') || "[]".starts_with(&self.0) || "{}".starts_with(&self.0);
        if may_be_blank { Ok(()) } else { Err(fmt::Error) }
    }
}

fn is_escaped_space(mut escaped: &str) -> bool {
    loop {
        escaped = escaped.trim_start();
        let after_space = match escaped.strip_prefix("\\u{") {
            Some(code) => code.split_once('}').and_then(|(hex, rest)| {
                char::from_u32(u32::from_str_radix(hex, 16).ok()?)?.is_whitespace().then_some(rest)
            }),
            None => ["\\t", "\\n", "\\r"].iter().find_map(|space| escaped.strip_prefix(space)),
        };
        match after_space {
            Some(rest) => escaped = rest,
            None => return escaped.is_empty(),
        }
    }
}
