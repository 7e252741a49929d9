//! Counts what it costs queries that an index is missing.

use super::sorted::Grouping;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// Putting a row into an index costs about as much as sorting this many.
const COST_OF_INDEXING: usize = 16;

/// Queries have picked rows by one attribute, and then had to sort them by another.
pub struct MissingIndex {
    pub grouping: Grouping,
    pub sorted_by: usize,
    rows_sorted: usize,
    /// Its lack has by now cost more than making it would.
    is_due: bool,
}

/// Queries add to it, on any thread. None waits for another: it would rather go uncounted.
///
/// Invariant: there is at most one entry for a pair of attributes.
#[derive(Default)]
pub struct MissingIndexes {
    list: Mutex<Vec<MissingIndex>>,
    /// Whether any is due. It spares nearly all queries the lock.
    has_due: AtomicBool,
}

impl MissingIndexes {
    pub fn note(&self, grouping: Grouping, sorted_by: usize, rows_sorted: usize, table_len: usize) {
        let Ok(mut list) = self.list.try_lock() else { return };
        let is_it = |index: &MissingIndex| {
            index.grouping.slot == grouping.slot && index.sorted_by == sorted_by
        };
        let place = list.iter().position(is_it).unwrap_or(list.len());
        if place == list.len() {
            list.push(MissingIndex { grouping, sorted_by, rows_sorted: 0, is_due: false });
        }
        let index = &mut list[place];
        index.rows_sorted += rows_sorted;
        if index.rows_sorted > COST_OF_INDEXING * table_len {
            index.is_due = true;
            self.has_due.store(true, Ordering::Relaxed);
        }
    }

    pub fn take_due(&self) -> Option<MissingIndex> {
        if !self.has_due.load(Ordering::Relaxed) {
            return None;
        }
        let mut list = self.list.try_lock().ok()?;
        let place = list.iter().position(|index| index.is_due)?;
        let due = list.remove(place);
        self.has_due.store(list.iter().any(|index| index.is_due), Ordering::Relaxed);
        Some(due)
    }
}
