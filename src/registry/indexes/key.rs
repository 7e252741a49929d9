//! The values that a sorted index holds.

use crate::schema::{CompareFn, Datum, float_ordinal};
use std::any::Any;
use std::cmp::Ordering;

/// An owned `Datum`, in the order of `Datum::sort_order`. The tree compares many, so it is small.
pub enum Key {
    /// A `bool`, or an integer that fits.
    Small(i64),
    Float(f64),
    Large(Box<LargeKey>),
    /// It comes before all values.
    Nil,
    /// It comes after all values. Only the upper bound of a range is this, and never a row's key.
    End,
}

pub enum LargeKey {
    Int(i128),
    Huge(u128),
    Text(String),
    Other(Box<dyn Any + Send + Sync>, CompareFn),
}

/// Clones a value of a type that the library does not know.
pub type CopyFn = fn(&dyn Any) -> Box<dyn Any + Send + Sync>;

impl Key {
    /// `copy` and `compare` serve only a `Datum::Other`.
    pub(super) fn new(datum: Datum<'_>, copy: CopyFn, compare: CompareFn) -> Self {
        let large = |key: LargeKey| Self::Large(Box::new(key));
        match datum {
            Datum::Nil => Self::Nil,
            Datum::Bool(flag) => Self::Small(flag.into()),
            Datum::Float(number) => Self::Float(number),
            Datum::Int(number) => match i64::try_from(number) {
                Ok(small) => Self::Small(small),
                Err(_) => large(LargeKey::Int(number)),
            },
            Datum::Huge(number) => large(LargeKey::Huge(number)),
            Datum::Text(text) => large(LargeKey::Text(text.to_owned())),
            Datum::Other(value) => large(LargeKey::Other(copy(value), compare)),
        }
    }

    pub(super) fn datum(&self) -> Datum<'_> {
        match self {
            Self::Nil | Self::End => Datum::Nil,
            Self::Small(number) => Datum::Int((*number).into()),
            Self::Float(number) => Datum::Float(*number),
            Self::Large(large) => match &**large {
                LargeKey::Int(number) => Datum::Int(*number),
                LargeKey::Huge(number) => Datum::Huge(*number),
                LargeKey::Text(text) => Datum::Text(text),
                LargeKey::Other(value, _) => Datum::Other(&**value),
            },
        }
    }

    /// A number that never contradicts the order of the keys. Different keys may have the same.
    #[inline]
    pub(super) fn outline(&self) -> u64 {
        match self {
            Self::Nil => 0,
            Self::End => u64::MAX,
            Self::Small(number) => outline_of_number(*number as f64),
            Self::Float(number) => outline_of_number(*number),
            Self::Large(large) => match &**large {
                LargeKey::Int(number) => outline_of_number(*number as f64),
                LargeKey::Huge(number) => outline_of_number(*number as f64),
                LargeKey::Text(text) => outline_of_text(text),
                LargeKey::Other(..) => 0,
            },
        }
    }

    /// The `PartialOrd` of a type that the library does not know.
    fn custom_order(&self) -> Option<CompareFn> {
        let Self::Large(large) = self else { return None };
        let LargeKey::Other(_, compare) = **large else { return None };
        Some(compare)
    }

    fn cmp_as_data(&self, other: &Self) -> Ordering {
        let custom = self.custom_order().or(other.custom_order()).unwrap_or(|_, _| None);
        self.datum().sort_order(other.datum(), custom)
    }
}

#[inline]
fn outline_of_number(number: f64) -> u64 {
    if number.is_nan() { u64::MAX } else { float_ordinal(number) }
}

#[inline]
fn outline_of_text(text: &str) -> u64 {
    let mut first_bytes = [0; 8];
    let length = text.len().min(first_bytes.len());
    first_bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
    u64::from_be_bytes(first_bytes)
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(left), Self::Small(right)) => left.cmp(right),
            (Self::End, Self::End) => Ordering::Equal,
            (Self::End, _) => Ordering::Greater,
            (_, Self::End) => Ordering::Less,
            _ => self.cmp_as_data(other),
        }
    }
}

impl PartialOrd for Key {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key {}
