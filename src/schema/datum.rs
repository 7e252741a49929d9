//! A borrowed value that untyped code can compare, sort and hash.

use super::{CompareFn, EqualFn, HashFn};
use crate::hashing::hash_of;
use crate::value::Value;
use std::any::Any;
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub enum Datum<'a> {
    Nil,
    Bool(bool),
    Int(i128),
    /// A `u128` above `i128::MAX`.
    Huge(u128),
    Float(f64),
    Text(&'a str),
    /// A value of a type that the library does not know, without its `Option`.
    Other(&'a dyn Any),
}

impl<'a> Datum<'a> {
    pub fn of(value: &'a Value) -> Self {
        match value {
            Value::Nil | Value::Other(_) => Self::Nil,
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Int(number) => Self::Int(*number),
            Value::Float(number) => Self::Float(*number),
            Value::Text(text) => Self::Text(text),
        }
    }

    pub fn is_nil(self) -> bool {
        matches!(self, Self::Nil)
    }

    /// The order of the values themselves, in which `Nil` and NaN have no place.
    #[inline]
    pub fn compare(self, other: Datum<'_>, custom: CompareFn) -> Option<Ordering> {
        match (self, other) {
            (Self::Int(left), Datum::Int(right)) => Some(left.cmp(&right)),
            (Self::Text(left), Datum::Text(right)) => Some(left.cmp(right)),
            (Self::Float(left), Datum::Float(right)) => left.partial_cmp(&right),
            _ => self.compare_rare(other, custom),
        }
    }

    fn compare_rare(self, other: Datum<'_>, custom: CompareFn) -> Option<Ordering> {
        match (self, other) {
            (Self::Other(left), Datum::Other(right)) => custom(left, right),
            (Self::Bool(left), Datum::Bool(right)) => Some(left.cmp(&right)),
            (Self::Huge(left), Datum::Huge(right)) => Some(left.cmp(&right)),
            (Self::Huge(_), Datum::Int(_)) => Some(Ordering::Greater),
            (Self::Huge(left), Datum::Float(right)) => (left as f64).partial_cmp(&right),
            (Self::Int(left), Datum::Float(right)) => match (left as f64).partial_cmp(&right)? {
                Ordering::Equal => Some(left.cmp(&(right as i128))),
                unequal => Some(unequal),
            },
            (Self::Int(_) | Self::Float(_), Datum::Int(_) | Datum::Huge(_)) => {
                other.compare_rare(self, custom).map(Ordering::reverse)
            }
            _ => None,
        }
    }

    /// The order of `order`: `Nil`, then the values, then NaN.
    #[inline]
    pub fn sort_order(self, other: Datum<'_>, custom: CompareFn) -> Ordering {
        self.compare(other, custom).unwrap_or_else(|| self.rank(custom).cmp(&other.rank(custom)))
    }

    fn rank(self, custom: CompareFn) -> u8 {
        match self {
            Self::Nil => 0,
            _ if self.compare(self, custom).is_some() => 1,
            _ => 2,
        }
    }

    /// Equality for grouping: `Nil` is the same as `Nil`, and NaN as NaN.
    pub fn same(self, other: Datum<'_>, custom: EqualFn) -> bool {
        match (self, other) {
            (Self::Other(left), Datum::Other(right)) => custom(left, right),
            (Self::Other(_), _) | (_, Datum::Other(_)) => false,
            _ => self.sort_order(other, |_, _| None).is_eq(),
        }
    }

    /// A hash that agrees with `same`.
    pub fn hash(self, custom: HashFn) -> u64 {
        match self {
            Self::Nil => 0,
            Self::Bool(flag) => 1 + u64::from(flag),
            Self::Int(number) => hash_of(&(number as u64, (number >> 64) as u64)),
            Self::Huge(number) => hash_of(&number),
            Self::Float(number) if number.is_nan() => 1,
            // Adding zero turns -0.0 into 0.0.
            Self::Float(number) => hash_of(&(number + 0.0).to_bits()),
            Self::Text(text) => hash_of(&text),
            Self::Other(value) => custom(value),
        }
    }
}
