//! What stands behind the options of an attribute.

use super::{Column, MaybeOption, comparisons};
use crate::query::{AmongFn, BetweenFn, Filter, Parsed};
use crate::schema::{ColumnInfo, CompareFn, Unset, compare, mismatch};
use std::any::Any;
use std::marker::PhantomData;
use std::ops::Bound;
use std::str::FromStr;

/// How the engine reads a `required` attribute of a builder.
pub fn if_set<T: Any>(field: &Option<T>) -> &dyn Any {
    match field {
        Some(value) => value,
        None => &Unset,
    }
}

/// No builder gets as far as its write without each `required` attribute.
pub fn as_set<T>(field: Option<T>) -> T {
    field.unwrap_or_else(|| mismatch("a builder that is written has each `required` attribute"))
}

pub fn set_required<T>(field: &mut Option<T>, value: impl super::IntoAttr<T>) {
    *field = Some(value.into_attr());
}

#[diagnostic::on_unimplemented(
    message = "the option `parse` needs `FromStr`, which `{Self}` does not have",
    note = "implement it, so that text conditions can read this attribute's values"
)]
pub trait Parse: FromStr {}

#[diagnostic::do_not_recommend]
impl<V: FromStr> Parse for V {}

pub const fn parser<M, T, const OPTIONAL: bool>(
    _: Column<M, T, OPTIONAL>,
) -> fn(&str) -> Option<Parsed>
where
    T: MaybeOption<OPTIONAL, Value: Parse>,
{
    |text| Some(Box::new(T::wrap(text.parse().ok()?)))
}

/// Asks how a parsed attribute can be compared. As with `Probe`, a type that has the trait finds
/// the inherent constant, and any other falls back on that of `NotComparable`.
pub struct Comparable<T, const OPTIONAL: bool>(PhantomData<T>);

impl<T: MaybeOption<OPTIONAL> + PartialEq, const OPTIONAL: bool> Comparable<T, OPTIONAL> {
    pub const AMONG: Option<AmongFn> = Some(among::<T>);
}

impl<T: MaybeOption<OPTIONAL, Value: PartialOrd> + PartialOrd, const OPTIONAL: bool>
    Comparable<T, OPTIONAL>
{
    pub const ORDER: Option<(BetweenFn, CompareFn)> =
        Some((between::<T, OPTIONAL>, compare::<T::Value>));
}

pub trait NotComparable {
    const AMONG: Option<AmongFn> = None;
    const ORDER: Option<(BetweenFn, CompareFn)> = None;
}

impl<T, const OPTIONAL: bool> NotComparable for Comparable<T, OPTIONAL> {}

fn typed<T: Any>(value: Parsed) -> T {
    *value.downcast().unwrap_or_else(|_| mismatch("a parsed operand has the type of its attribute"))
}

fn among<T: Any + Clone + PartialEq + Send + Sync>(
    column: &'static ColumnInfo,
    slot: usize,
    mut values: Vec<Parsed>,
) -> Filter {
    match values.len() {
        1 => comparisons::equal::<T>(column, slot, typed(values.remove(0))),
        _ => comparisons::among::<T>(column, slot, values.into_iter().map(typed).collect()),
    }
}

fn between<T: MaybeOption<OPTIONAL> + PartialOrd, const OPTIONAL: bool>(
    column: &'static ColumnInfo,
    slot: usize,
    low: Bound<Parsed>,
    high: Bound<Parsed>,
) -> Filter {
    comparisons::between::<T, OPTIONAL>(column, slot, low.map(typed), high.map(typed))
}
