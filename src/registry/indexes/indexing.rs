//! A table's indexes, and whether they can be trusted.
//!
//! Updating an index calls the user's `Hash` and `PartialOrd`, which may query or panic. So it happens
//! after the rows have changed, while the store is only borrowed for reading, and queries scan for as
//! long as the indexes are not in step with the rows.

use super::missing::MissingIndexes;
use super::set::Indexes;
use crate::schema::Schema;
use std::cell::{Cell, Ref, RefCell};

/// Invariant: whenever `usable` gives out the indexes to a query, they describe the table's rows.
pub struct Indexing {
    indexes: RefCell<Indexes>,
    /// Set during every change, so it stays set after a panic. The next write then rebuilds them.
    is_half_changed: Cell<bool>,
    /// How many rows a rollback has put back that the indexes have yet to follow.
    postponed: Cell<usize>,
    pub(super) missing: MissingIndexes,
}

impl Indexing {
    pub(in crate::registry) fn new(schema: &'static Schema) -> Self {
        Self {
            indexes: RefCell::new(Indexes::declared(schema)),
            is_half_changed: Cell::new(false),
            postponed: Cell::new(0),
            missing: MissingIndexes::default(),
        }
    }

    pub(super) fn usable(&self) -> Option<Ref<'_, Indexes>> {
        if !self.is_in_step() {
            return None;
        }
        self.indexes.try_borrow().ok()
    }

    /// It does nothing while a query further up the stack reads the indexes. No row can change then,
    /// so all that is lost is a new index, which will be asked for again.
    pub(super) fn change(&self, change: impl FnOnce(&mut Indexes)) {
        let Ok(mut indexes) = self.indexes.try_borrow_mut() else { return };
        self.is_half_changed.set(true);
        change(&mut indexes);
        self.is_half_changed.set(false);
    }

    pub(super) fn is_half_changed(&self) -> bool {
        self.is_half_changed.get()
    }

    pub(super) fn is_in_step(&self) -> bool {
        !self.is_half_changed() && self.postponed.get() == 0
    }

    pub(super) fn add_postponed(&self) {
        self.postponed.set(self.postponed.get() + 1);
    }

    pub(super) fn remove_postponed(&self) {
        debug_assert!(self.postponed.get() > 0);
        self.postponed.set(self.postponed.get() - 1);
    }
}
