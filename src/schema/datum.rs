//! A borrowed value that untyped code can compare, sort and hash.

use super::{CompareFn, EqualFn, HashFn};
use crate::collections::{hash_of_pair, hash_of_text};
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
    pub fn as_id(self) -> Option<u64> {
        if let Self::Int(id) = self.exact() { id.try_into().ok() } else { None }
    }

    /// A float that is a whole number, as the integer that it equals.
    pub fn exact(self) -> Self {
        const TWO_TO_127: f64 = -(i128::MIN as f64);
        match self {
            Self::Float(number) if number.fract() != 0.0 => self,
            Self::Float(number) if (-TWO_TO_127..TWO_TO_127).contains(&number) => {
                Self::Int(number as i128)
            }
            Self::Float(number) if (0.0..2.0 * TWO_TO_127).contains(&number) => {
                Self::Huge(number as u128)
            }
            _ => self,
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
            (Self::Int(_) | Self::Huge(_), Datum::Float(right)) => match (self, other.exact()) {
                (_, whole @ (Datum::Int(_) | Datum::Huge(_))) => self.compare(whole, custom),
                // What is left has a fraction and is small, or is beyond every integer.
                (Self::Int(left), _) if right.fract() != 0.0 => (left as f64).partial_cmp(&right),
                _ if right > 0.0 && right.fract() != 0.0 && right.is_finite() => {
                    Some(Ordering::Greater)
                }
                _ => 0.0.partial_cmp(&right),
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

    /// As `hash`, but no two ids share one.
    pub fn group(self, custom: HashFn) -> u64 {
        if self.is_nil() { u64::MAX } else { self.as_id().unwrap_or_else(|| self.hash(custom)) }
    }

    /// A hash that agrees with `same`.
    pub fn hash(self, custom: HashFn) -> u64 {
        match self {
            Self::Nil => 0,
            Self::Bool(flag) => 1 + u64::from(flag),
            Self::Int(number) => hash_of_pair(number as u64, (number >> 64) as u64),
            Self::Huge(number) => hash_of_pair(number as u64, (number >> 64) as u64),
            Self::Float(number) if number.is_nan() => 1,
            Self::Float(number) => match self.exact() {
                Self::Float(_) => hash_of_pair(number.to_bits(), 1),
                whole => whole.hash(custom),
            },
            Self::Text(text) => hash_of_text(text),
            Self::Other(value) => custom(value),
        }
    }
}

/// A `Datum` that owns its value.
#[derive(Clone, PartialEq)]
pub enum Constant {
    Nil,
    Bool(bool),
    Int(i128),
    Huge(u128),
    Float(f64),
    Text(String),
}

impl Constant {
    pub fn datum(&self) -> Datum<'_> {
        match self {
            Self::Nil => Datum::Nil,
            Self::Bool(flag) => Datum::Bool(*flag),
            Self::Int(number) => Datum::Int(*number),
            Self::Huge(number) => Datum::Huge(*number),
            Self::Float(number) => Datum::Float(*number),
            Self::Text(text) => Datum::Text(text),
        }
    }
}
