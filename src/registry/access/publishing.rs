//! The writer's part in a concurrent registry. In an ordinary one, each of these does nothing.

use super::guard::Guard;
use super::journal::{Entry, replay, state_after};
use super::snapshots::Reclaimed;
use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

impl Guard<'_> {
    /// Shows a commit to all threads. Until it has reclaimed the other store, this guard can only read.
    pub(in crate::registry) fn publish(&self, commit: &[Entry]) {
        let Some(snapshots) = self.registry.snapshots() else { return };
        if commit.is_empty() {
            return;
        }
        let mut held = self.checkout.store.borrow_mut();
        let changes = state_after(commit, &held.own);
        let committed = Arc::new(take(&mut *held.own));
        held.snapshot = Some(Arc::clone(&committed));
        snapshots.publish(committed, changes);
    }

    /// Gets a store to write to, and waits for its last readers if it has any.
    ///
    /// The entries hold the rows that have now left both stores, for the caller to drop.
    pub(in crate::registry) fn reclaim_store(&self) -> Vec<Entry> {
        let Some(snapshots) = self.registry.snapshots() else { return Vec::new() };
        let Some(reclaimed) = snapshots.reclaim() else {
            self.checkout.store.borrow_mut().snapshot = None;
            return Vec::new();
        };
        self.bring_up_to_date(reclaimed)
    }

    /// The same if that needs no wait, so that old rows go as early as in an ordinary registry.
    #[inline]
    pub(in crate::registry) fn reclaim_store_if_unread(&self, to_drop: &mut Vec<Entry>) {
        if let Some(reclaimed) =
            self.registry.snapshots().and_then(|snapshots| snapshots.try_reclaim())
        {
            to_drop.append(&mut self.bring_up_to_date(reclaimed));
        }
    }

    fn bring_up_to_date(&self, Reclaimed { store, mut missed }: Reclaimed) -> Vec<Entry> {
        let mut held = self.checkout.store.borrow_mut();
        *held.own = store;
        let Some(published) = held.snapshot.take() else { return missed };
        held.own.take_over_from(&published, self.registry);
        drop(held);
        replay(&mut missed, &self.checkout.store);
        // This calls the user's `Hash`. If that panics, a table only lacks an index.
        _ = catch_unwind(AssertUnwindSafe(|| {
            let store = self.store();
            for entries in missed.chunk_by(|one, other| one.schema == other.schema) {
                let schema = entries[0].schema;
                if let (Some(own), Some(twin)) = (store.table(schema), published.table(schema)) {
                    own.add_indexes_of(twin);
                }
            }
        }));
        missed
    }
}
