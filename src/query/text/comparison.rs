//! The tests that text conditions come down to.

use crate::collections::sorted_places;
use crate::query::like::Like;
use crate::query::test::{Lookup, Test, ValueList};
use crate::schema::{ColumnInfo, Constant, Datum, Kind, write_scalar};
use std::any::Any;
use std::cmp::Ordering;
use std::ops::Bound;

pub struct Comparison {
    pub column: &'static ColumnInfo,
    pub rule: Rule,
}

pub enum Rule {
    Equal(Constant),
    /// The values are sorted, for a binary search. `Rule::among` sees to that.
    Among(Vec<Constant>),
    Between(Bound<Constant>, Bound<Constant>),
    Like(Like),
}

/// A constant is always a scalar, so no function is needed that compares other types.
#[inline]
fn order(field: Datum<'_>, value: &Constant) -> Option<Ordering> {
    field.compare(value.datum(), |_, _| None)
}

#[inline]
fn sort_order(left: Datum<'_>, right: Datum<'_>) -> Ordering {
    left.sort_order(right, |_, _| Some(Ordering::Equal))
}

#[inline]
fn is_equal(field: Datum<'_>, value: &Constant) -> bool {
    if field.is_nil() {
        *value == Constant::Nil
    } else {
        order(field, value) == Some(Ordering::Equal)
    }
}

/// Whether the field lies within one end of a range. `inward` is how a field compares with that end
/// if it does: `Greater` for the low end.
#[inline]
fn is_within(field: Datum<'_>, end: &Bound<Constant>, inward: Ordering) -> bool {
    match end {
        Bound::Unbounded => true,
        Bound::Included(value) => {
            order(field, value).is_some_and(|found| found != inward.reverse())
        }
        Bound::Excluded(value) => order(field, value) == Some(inward),
    }
}

impl Rule {
    #[inline]
    pub fn among(mut values: Vec<Constant>) -> Self {
        let places = sorted_places(values.len(), &|left, right| {
            sort_order(values[left].datum(), values[right].datum()).is_lt()
        });
        let mut sorted = Vec::new();
        for place in places {
            sorted.push(std::mem::replace(&mut values[place], Constant::Nil));
        }
        Self::Among(sorted)
    }
}

/// The value as the column would hold it, or what the column needs instead.
#[inline]
pub fn fit(value: Constant, column: &ColumnInfo) -> Result<Constant, &'static str> {
    let number = match value {
        Constant::Nil => return Ok(value),
        Constant::Int(number) => Some(number as f64),
        Constant::Huge(number) => Some(number as f64),
        Constant::Float(number) => Some(number),
        _ => None,
    };
    match (column.kind(), number, value) {
        (Kind::Single, Some(number), _) => Ok(Constant::Float(f64::from(number as f32))),
        (Kind::Double, Some(number), _) => Ok(Constant::Float(number)),
        (Kind::Signed | Kind::Unsigned | Kind::Wide, Some(_), value) => {
            Ok(match value.datum().exact() {
                Datum::Int(number) => Constant::Int(number),
                Datum::Huge(number) => Constant::Huge(number),
                _ => value,
            })
        }
        (Kind::Bool, _, flag @ Constant::Bool(_)) => Ok(flag),
        (Kind::Text, _, text @ Constant::Text(_)) => Ok(text),
        (Kind::Signed | Kind::Unsigned | Kind::Wide | Kind::Single | Kind::Double, ..) => {
            Err("a number")
        }
        (Kind::Bool, ..) => Err("true or false"),
        (Kind::Text, ..) => Err("text"),
        (Kind::Other, ..) => Err(
            "IS NULL or IS NOT NULL, which is all that text can ask of its type: use a typed condition, or for a type with `FromStr` the option `[parse]`",
        ),
    }
}

impl ValueList for Vec<Constant> {
    #[inline]
    fn value(&self, place: usize) -> Option<Datum<'_>> {
        Some(self.get(place)?.datum())
    }
}

impl Test for Comparison {
    #[inline]
    fn passes(&self, field: &dyn Any) -> bool {
        let field = self.column.read(field);
        match &self.rule {
            Rule::Equal(value) => is_equal(field, value),
            Rule::Among(values) => {
                let found = values.binary_search_by(|value| sort_order(value.datum(), field));
                found.is_ok_and(|place| is_equal(field, &values[place]))
            }
            Rule::Between(low, high) => {
                is_within(field, low, Ordering::Greater) && is_within(field, high, Ordering::Less)
            }
            Rule::Like(pattern) => matches!(field, Datum::Text(text) if pattern.matches(text)),
        }
    }

    #[inline]
    fn lookup(&self, _: &ColumnInfo) -> Option<Lookup<'_>> {
        match &self.rule {
            Rule::Equal(value) => Some(Lookup::Equal(value.datum())),
            Rule::Among(values) => Some(Lookup::Among(values)),
            Rule::Between(low, high) => Some(Lookup::Between(
                low.as_ref().map(Constant::datum),
                high.as_ref().map(Constant::datum),
            )),
            Rule::Like(_) => None,
        }
    }

    #[inline]
    fn preset(&self, field: &mut dyn Any) {
        match (&self.rule, self.column.set_none) {
            (Rule::Equal(Constant::Nil), Some(set_none)) => set_none(field),
            (Rule::Equal(value), _) => write_scalar(field, value.datum()),
            _ => {}
        }
    }
}
