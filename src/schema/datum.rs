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

/// Where a value is sorted among those with which it cannot be compared.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Nil,
    Ordered,
    /// Not comparable even with itself, as NaN is not.
    Unordered,
}

impl Datum<'_> {
    pub fn as_id(self) -> Option<u64> {
        if let Self::Int(id) = self.exact() { id.try_into().ok() } else { None }
    }

    /// Turns a float that is a whole number into the integer that it equals. All else stays.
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

    /// Apart from `compare`, so that the common cases are small enough to inline.
    fn compare_rare(self, other: Datum<'_>, custom: CompareFn) -> Option<Ordering> {
        match (self, other) {
            (Self::Other(left), Datum::Other(right)) => custom(left, right),
            (Self::Bool(left), Datum::Bool(right)) => Some(left.cmp(&right)),
            (Self::Huge(left), Datum::Huge(right)) => Some(left.cmp(&right)),
            (Self::Huge(_), Datum::Int(_)) => Some(Ordering::Greater),
            (Self::Int(_) | Self::Huge(_), Datum::Float(right)) => {
                self.compare_integer_with(right, custom)
            }
            (Self::Int(_) | Self::Float(_), Datum::Int(_) | Datum::Huge(_)) => {
                other.compare_rare(self, custom).map(Ordering::reverse)
            }
            _ => None,
        }
    }

    /// Exact, although neither type can hold every value of the other.
    fn compare_integer_with(self, float: f64, custom: CompareFn) -> Option<Ordering> {
        if let whole @ (Datum::Int(_) | Datum::Huge(_)) = Datum::Float(float).exact() {
            return self.compare(whole, custom);
        }
        let has_fraction = float.is_finite() && float.fract() != 0.0;
        match self {
            // A float with a fraction is below 2^52, so rounding the integer cannot change the order.
            Self::Int(integer) if has_fraction => (integer as f64).partial_cmp(&float),
            Self::Huge(_) if has_fraction => Some(Ordering::Greater),
            // The float is NaN, or lies beyond every integer, where its sign decides.
            _ => 0.0.partial_cmp(&float),
        }
    }

    /// The order in which records are sorted: `Nil`, then the values, then NaN.
    #[inline]
    pub fn sort_order(self, other: Datum<'_>, custom: CompareFn) -> Ordering {
        self.compare(other, custom).unwrap_or_else(|| self.rank(custom).cmp(&other.rank(custom)))
    }

    fn rank(self, custom: CompareFn) -> Rank {
        match self {
            Self::Nil => Rank::Nil,
            _ if self.compare(self, custom).is_some() => Rank::Ordered,
            _ => Rank::Unordered,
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

    /// As `hash`, but a number that can be an id stands for itself, so no two ids collide.
    pub fn group(self, custom: HashFn) -> u64 {
        if self.is_nil() {
            return u64::MAX;
        }
        self.as_id().unwrap_or_else(|| self.hash(custom))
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
