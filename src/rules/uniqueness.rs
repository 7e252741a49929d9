//! `uniqueness`.

use super::{Configured, Context, Rule};
use crate::model::{Column, MaybeOption, Model};
use crate::schema::{Compared, EqualFn, HashFn, Kind, Schema, Unique, Unless, equal, hash};
use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::hash::Hash;

/// The rule that [`uniqueness`] makes.
#[derive(Clone)]
#[must_use]
pub struct Uniqueness {
    scope: Vec<ScopeColumn>,
    ignore_case: bool,
}

#[derive(Clone, Copy)]
struct ScopeColumn {
    /// The column's model, which a mistaken rule may have wrong.
    model: &'static Schema,
    compared: Compared,
}

/// No other record has the value. It keeps an index, so a write costs O(1).
///
/// Fails with `has already been taken` (code `taken`).
pub fn uniqueness() -> Uniqueness {
    Uniqueness { scope: Vec::new(), ignore_case: false }
}

impl Uniqueness {
    /// Compares only records that agree in this column. Call it again for a further one.
    pub fn scope<M: Model, T, const OPTIONAL: bool>(
        mut self,
        column: Column<M, T, OPTIONAL>,
    ) -> Self
    where
        T: MaybeOption<OPTIONAL, Value: Eq + Hash>,
    {
        let compared =
            Compared { slot: column.slot, equal: equal::<T::Value>, hash: hash::<T::Value> };
        self.scope.push(ScopeColumn { model: M::__schema(), compared });
        self
    }

    /// Takes text that differs only in case, in any script, to be the same.
    pub fn ignore_case(self) -> Self {
        Self { ignore_case: true, ..self }
    }

    fn check_column(&self, equal: EqualFn, hash: HashFn, context: &mut Context) {
        if self.ignore_case && context.schema.column(context.slot).kind() != Kind::Text {
            context.misdeclared("`ignore_case` is for strings only".to_owned());
            return;
        }
        let mut scope = Vec::new();
        for column in &self.scope {
            if !context.accepts_column_of(column.model) {
                return;
            }
            scope.push(column.compared);
        }
        let attribute = Compared { slot: context.slot, equal, hash };
        let unique = Unique { attribute, scope, ignore_case: self.ignore_case };
        context.report(
            "taken",
            Cow::Borrowed("has already been taken"),
            Some(Unless::Unique(unique)),
        );
    }
}

impl<V> Configured<Uniqueness, V> {
    /// See [`Uniqueness::scope`].
    pub fn scope<M: Model, T, const OPTIONAL: bool>(
        mut self,
        column: Column<M, T, OPTIONAL>,
    ) -> Self
    where
        T: MaybeOption<OPTIONAL, Value: Eq + Hash>,
    {
        self.rule = self.rule.scope(column);
        self
    }

    /// See [`Uniqueness::ignore_case`].
    pub fn ignore_case(mut self) -> Self {
        self.rule = self.rule.ignore_case();
        self
    }
}

impl<V: Any + Eq + Hash> Rule<V> for Uniqueness {
    fn check(&self, _: &V, context: &mut Context) {
        Rule::<V>::check_none(self, context);
    }

    /// `None` clashes with nothing, but a hook may still put a value in its place.
    fn check_none(&self, context: &mut Context) {
        self.check_column(equal::<V>, hash::<V>, context);
    }
}

impl fmt::Debug for Uniqueness {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scope: Vec<&str> = self
            .scope
            .iter()
            .map(|column| column.model.column(column.compared.slot).name)
            .collect();
        f.debug_struct("Uniqueness")
            .field("scope", &scope)
            .field("ignore_case", &self.ignore_case)
            .finish()
    }
}
