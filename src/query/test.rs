//! What the engine can ask of a typed condition: of a test on one attribute, or of a closure.

use crate::schema::{ColumnInfo, Datum, cast};
use std::any::Any;
use std::ops::Bound;

/// A user's closure.
pub trait Predicate: Send + Sync {
    /// Of the `rows` of one page that have their bit in `mask`, the bits of those that it accepts.
    fn select(&self, rows: &dyn Any, mask: u64) -> u64;
}

/// A condition on one attribute.
pub trait Test: Send + Sync {
    fn passes(&self, field: &dyn Any) -> bool;

    /// Where an index would find every value that passes. It may take in more than those.
    fn lookup(&self, _column: &ColumnInfo) -> Option<Lookup<'_>> {
        None
    }

    /// Gives a new record the one value that passes, if this is an `eq`.
    fn preset(&self, _field: &mut dyn Any) {}
}

/// The values of a `one_of` or an `IN`, whatever their type.
pub trait ValueList {
    /// `None` past the end.
    fn value(&self, place: usize) -> Option<Datum<'_>>;
}

/// What to look up in an index.
#[derive(Clone, Copy)]
pub enum Lookup<'t> {
    Equal(Datum<'t>),
    Among(&'t dyn ValueList),
    Between(Bound<Datum<'t>>, Bound<Datum<'t>>),
}

/// Passes any of these ids.
pub struct Ids {
    pub sorted: Vec<u64>,
}

impl Test for Ids {
    #[inline]
    fn passes(&self, field: &dyn Any) -> bool {
        self.sorted.binary_search(cast(field)).is_ok()
    }

    #[inline]
    fn lookup(&self, _: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Among(self))
    }
}

impl ValueList for Ids {
    #[inline]
    fn value(&self, place: usize) -> Option<Datum<'_>> {
        Some(Datum::Int((*self.sorted.get(place)?).into()))
    }
}
