//! `satisfies`.

use super::{Context, Rule};

#[derive(Clone, Copy, Debug)]
pub struct Satisfies<F>(F);

/// The closure is true of the value. Fails with `is invalid` (code `invalid`).
pub fn satisfies<V, F: Fn(&V) -> bool>(accepts: F) -> Satisfies<F> {
    Satisfies(accepts)
}

impl<V, F: Fn(&V) -> bool> Rule<V> for Satisfies<F> {
    fn check(&self, value: &V, context: &mut Context) {
        if !self.0(value) {
            context.fail("invalid", "is invalid");
        }
    }
}
