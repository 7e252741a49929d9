//! An independent copy of a registry.
//!
//! The rows are copied, not shared. Each names its registry, which is what lets a scan lend out
//! records at no cost.

use super::journal::{Before, Entry, Mark};
use crate::registry::Registry;

impl Registry {
    /// A copy with the same records, ids, lists, sequences and clock. From now on the two have
    /// nothing to do with each other. No hook runs, and the copy has no observers and no file. It is
    /// an ordinary registry, even if this one is concurrent.
    ///
    /// Inside a transaction or a hook, it copies what was last committed.
    #[inline]
    #[must_use]
    pub fn fork(&self) -> Self {
        let guard = self.read_guard();
        let fork = Self::new();
        let original = guard.store();
        let mut copy = original.copy_for(&fork);

        // In the copy, undo what the open transactions have done.
        for Entry { schema, before } in guard.journal().since(Mark::START).iter().rev() {
            let table = copy.table_mut(schema, &fork);
            if let Before::Row { serial, old, .. } = before {
                let committed = old.as_deref().map(|row| table.copy_of(row, self));
                table.put(*serial, committed);
            } else {
                before.restore_unless_row(table);
            }
        }
        for table in copy.tables_mut() {
            table.index_afresh();
        }
        let (mut store, _) = fork.lock();
        **store = copy;
        drop(store);
        *fork.test_aids() = self.test_aids().clone();
        fork
    }
}
