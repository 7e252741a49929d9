//! An independent copy of a registry.
//!
//! The rows are copied, not shared. Each names its registry, which is what lets a scan lend out
//! records at no cost.

use super::journal::{Before, Entry};
use crate::registry::Registry;

impl Registry {
    /// A copy with the same records, ids, lists, sequences and clock. From now on the two have
    /// nothing to do with each other. No hook runs, and the copy has no observers and no file.
    ///
    /// Inside a transaction or a hook, it copies what was last committed.
    #[inline]
    #[must_use]
    pub fn fork(&self) -> Self {
        let (work, fork) = (self.open(), Self::new());
        let original = work.store();
        let mut copy = original.copy_for(&fork);
        for Entry { schema, before } in work.session.journal.borrow().iter().rev() {
            let table = copy.table_mut(schema, &fork);
            match *before {
                Before::Row { serial, ref old, .. } => {
                    table.put(serial, old.as_deref().map(|row| table.copy_of(row, self)));
                }
                _ => before.restore_unless_row(table),
            }
        }
        copy.tables().for_each(|table| table.index_afresh());
        **fork.lock() = copy;
        *fork.aids() = self.aids().clone();
        fork
    }
}
