//! `confirmation`.

use super::{Context, Rule};
use crate::model::{Column, MaybeOption, Model};
use crate::schema::{Schema, Unless, equal};
use std::any::Any;
use std::marker::PhantomData;

pub struct Confirmation<V> {
    schema: &'static Schema,
    slot: usize,
    value: PhantomData<fn(V)>,
}

/// Equal to another attribute, unless that one is `None`.
///
/// Fails with `doesn't match email_again` (code `confirmation`).
pub fn confirmation<M: Model, T: MaybeOption<OPTIONAL>, const OPTIONAL: bool>(
    other: Column<M, T, OPTIONAL>,
) -> Confirmation<T::Value> {
    Confirmation { schema: M::__schema(), slot: other.slot, value: PhantomData }
}

impl<V: Any + PartialEq> Rule<V> for Confirmation<V> {
    fn check(&self, _: &V, context: &mut Context) {
        if context.accepts_column_of(self.schema) {
            let message = format!("doesn't match {}", self.schema.column(self.slot).name);
            context.report(
                "confirmation",
                message.into(),
                Some(Unless::SameAs { slot: self.slot, equal: equal::<V> }),
            );
        }
    }
}
