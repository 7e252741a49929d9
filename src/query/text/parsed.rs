//! What the option `parse` lets text ask of an attribute.

use crate::query::Filter;
use crate::schema::{ColumnInfo, CompareFn};
use std::any::Any;
use std::ops::Bound;

/// A value of the attribute's whole type, with its `Option`.
pub type Parsed = Box<dyn Any>;
/// Makes the condition for `=` or `IN`, from the column, its slot and the values.
pub type AmongFn = fn(&'static ColumnInfo, usize, Vec<Parsed>) -> Filter;
/// Makes the condition for a range, from the column, its slot, and the low and the high end.
pub type BetweenFn = fn(&'static ColumnInfo, usize, Bound<Parsed>, Bound<Parsed>) -> Filter;

pub struct TextAccess {
    pub parse: fn(&str) -> Option<Parsed>,
    /// If the type has `PartialEq`.
    pub among: Option<AmongFn>,
    /// If it has `PartialOrd`.
    pub order: Option<(BetweenFn, CompareFn)>,
}
