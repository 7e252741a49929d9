//! Counts what it costs queries that an index is missing.

use super::sorted::Grouping;
use std::cell::RefCell;

/// Putting a row into an index costs about as much as sorting this many.
const COST_OF_INDEXING: usize = 16;

/// Queries have picked rows by one attribute, and then had to sort them by another.
pub struct MissingIndex {
    pub grouping: Grouping,
    pub sorted_by: usize,
    rows_sorted: usize,
}

/// Queries add to it, so it changes behind a shared reference.
///
/// Invariant: there is at most one entry for a pair of attributes.
#[derive(Default)]
pub struct MissingIndexes(RefCell<Vec<MissingIndex>>);

impl MissingIndexes {
    pub fn note(&self, grouping: Grouping, sorted_by: usize, rows_sorted: usize) {
        let mut missing = self.0.borrow_mut();
        let known = missing
            .iter_mut()
            .find(|index| index.grouping.slot == grouping.slot && index.sorted_by == sorted_by);
        match known {
            Some(index) => index.rows_sorted += rows_sorted,
            None => missing.push(MissingIndex { grouping, sorted_by, rows_sorted }),
        }
    }

    /// Takes out an index whose lack has by now cost more than making it would.
    pub fn take_due(&self, table_len: usize) -> Option<MissingIndex> {
        let mut missing = self.0.borrow_mut();
        let place =
            missing.iter().position(|index| index.rows_sorted > COST_OF_INDEXING * table_len)?;
        Some(missing.remove(place))
    }
}
