//! The tests that text conditions come down to.

use crate::query::{Like, Lookup, Test};
use crate::schema::{ColumnInfo, Datum, Kind};
use crate::value::Value;
use std::any::Any;
use std::cmp::Ordering;
use std::ops::Bound;

pub struct Comparison {
    pub column: &'static ColumnInfo,
    pub rule: Rule,
}

pub enum Rule {
    Equal(Value),
    /// Sorted, by `Rule::among`.
    Among(Vec<Value>),
    Between(Bound<Value>, Bound<Value>),
    Like(Like),
}

fn order(field: Datum<'_>, value: &Value) -> Option<Ordering> {
    field.compare(Datum::of(value), |_, _| None)
}

fn sort_order(left: Datum<'_>, right: Datum<'_>) -> Ordering {
    left.sort_order(right, |_, _| Some(Ordering::Equal))
}

fn is_equal(field: Datum<'_>, value: &Value) -> bool {
    if field.is_nil() { *value == Value::Nil } else { order(field, value) == Some(Ordering::Equal) }
}

impl Rule {
    pub fn among(mut values: Vec<Value>) -> Self {
        values.sort_by(|left, right| sort_order(Datum::of(left), Datum::of(right)));
        Self::Among(values)
    }
}

/// The value as the column would hold it, or what the column needs instead.
pub fn fit(value: Value, column: &ColumnInfo) -> Result<Value, &'static str> {
    match (column.kind(), value) {
        (_, Value::Nil) => Ok(Value::Nil),
        (Kind::Integer, Value::Float(number)) if number.fract() == 0.0 && number.abs() < 1e38 => {
            Ok(Value::Int(number as i128))
        }
        (Kind::Single, Value::Int(number)) => Ok(Value::Float(f64::from(number as f32))),
        (Kind::Single, Value::Float(number)) => Ok(Value::Float(f64::from(number as f32))),
        (Kind::Double, Value::Int(number)) => Ok(Value::Float(number as f64)),
        (Kind::Integer | Kind::Double, number @ (Value::Int(_) | Value::Float(_))) => Ok(number),
        (Kind::Bool, flag @ Value::Bool(_)) => Ok(flag),
        (Kind::Text, text @ Value::Text(_)) => Ok(text),
        (Kind::Integer | Kind::Single | Kind::Double, _) => Err("a number"),
        (Kind::Bool, _) => Err("true or false"),
        (Kind::Text, _) => Err("text"),
        (Kind::Other, _) => {
            Err("IS NULL or IS NOT NULL, which is all that text can ask of its type")
        }
    }
}

impl Test for Comparison {
    fn passes(&self, field: &dyn Any) -> bool {
        let field = self.column.read(field);
        let clears = |bound: &Bound<Value>, side: Ordering| match bound {
            Bound::Unbounded => true,
            Bound::Included(value) => {
                order(field, value).is_some_and(|found| found != side.reverse())
            }
            Bound::Excluded(value) => order(field, value) == Some(side),
        };
        match &self.rule {
            Rule::Equal(value) => is_equal(field, value),
            Rule::Among(values) => (values
                .binary_search_by(|value| sort_order(Datum::of(value), field)))
            .is_ok_and(|place| is_equal(field, &values[place])),
            Rule::Between(low, high) => {
                clears(low, Ordering::Greater) && clears(high, Ordering::Less)
            }
            Rule::Like(pattern) => matches!(field, Datum::Text(text) if pattern.matches(text)),
        }
    }

    fn lookup(&self, _: &ColumnInfo) -> Option<Lookup<'_>> {
        match &self.rule {
            Rule::Equal(value) => Some(Lookup::Equal(Datum::of(value))),
            Rule::Among(values) => Some(Lookup::Among(values.iter().map(Datum::of).collect())),
            Rule::Between(low, high) => {
                Some(Lookup::Between(low.as_ref().map(Datum::of), high.as_ref().map(Datum::of)))
            }
            Rule::Like(_) => None,
        }
    }

    fn preset(&self, field: &mut dyn Any) {
        if let Rule::Equal(value) = &self.rule {
            self.column.write(field, Datum::of(value));
        }
    }
}
