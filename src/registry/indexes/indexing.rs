//! A table's indexes, and whether they can be trusted.
//!
//! Changing an index calls the user's `Hash` and `PartialOrd`, which may query or panic. So a write
//! takes the indexes out of their table, changes them while the store is whole and can be read, and
//! puts them back. Meanwhile queries find none, and scan. After a panic the next write builds new ones.

use super::missing::MissingIndexes;
use super::set::Indexes;
use crate::schema::Schema;
use std::sync::atomic::{AtomicBool, Ordering};

/// Invariant: indexes that are here are in step with the table's rows.
pub struct Indexing {
    pub(super) indexes: Option<Box<Indexes>>,
    pub(super) missing: MissingIndexes,
    /// Whether a query or a rule is filling a new index. Others do without meanwhile.
    is_adding: AtomicBool,
}

/// The sole right to add an index to one table.
pub(super) struct Adding<'i>(&'i AtomicBool);

impl Drop for Adding<'_> {
    fn drop(&mut self) {
        self.0.store(false, Ordering::Release);
    }
}

impl Indexing {
    pub(in crate::registry) fn new(schema: &'static Schema) -> Self {
        Self {
            indexes: Some(Box::new(Indexes::declared(schema))),
            missing: MissingIndexes::default(),
            is_adding: AtomicBool::new(false),
        }
    }

    pub(super) fn start_adding(&self) -> Option<Adding<'_>> {
        let was_adding = self.is_adding.swap(true, Ordering::Acquire);
        if was_adding { None } else { Some(Adding(&self.is_adding)) }
    }
}
