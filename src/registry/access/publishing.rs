//! How a concurrent registry hands its two stores to readers and to the writer.

use super::guard::{Concurrency, Guard};
use super::journal::{Entry, replay, state_after};
use super::snapshots::{Reclaimed, Snapshots};
use crate::registry::Store;
use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

impl Concurrency for Snapshots {
    #[inline]
    fn begin_read(&self) -> Arc<Store> {
        self.published()
    }

    #[inline]
    fn end_read(&self, snapshot: Option<Arc<Store>>) {
        self.leave(snapshot);
    }

    #[inline]
    fn publish_commit(&self, guard: &Guard<'_>, commit: &[Entry]) {
        if commit.is_empty() {
            return;
        }
        let mut held = guard.checkout.store.borrow_mut();
        let changes = state_after(commit, &held.own);
        let committed = Arc::new(take(&mut *held.own));
        held.snapshot = Some(Arc::clone(&committed));
        self.publish(committed, changes);
    }

    #[inline]
    fn reclaim_store(&self, guard: &Guard<'_>) -> Vec<Entry> {
        let Some(reclaimed) = self.reclaim() else {
            guard.checkout.store.borrow_mut().snapshot = None;
            return Vec::new();
        };
        bring_up_to_date(guard, reclaimed)
    }

    #[inline]
    fn reclaim_store_if_unread(&self, guard: &Guard<'_>) -> Vec<Entry> {
        match self.try_reclaim() {
            Some(reclaimed) => bring_up_to_date(guard, reclaimed),
            None => Vec::new(),
        }
    }
}

#[inline]
fn bring_up_to_date(guard: &Guard<'_>, Reclaimed { store, mut missed }: Reclaimed) -> Vec<Entry> {
    let mut held = guard.checkout.store.borrow_mut();
    *held.own = store;
    let Some(published) = held.snapshot.take() else { return missed };
    held.own.take_over_from(&published, guard.registry);
    drop(held);
    replay(&mut missed, &guard.checkout.store);
    // This calls the user's `Hash`. If that panics, a table only lacks an index.
    _ = catch_unwind(AssertUnwindSafe(|| {
        let store = guard.store();
        for entries in missed.chunk_by(|one, other| one.schema == other.schema) {
            let schema = entries[0].schema;
            if let (Some(own), Some(twin)) = (store.table(schema), published.table(schema)) {
                own.add_indexes_of(twin);
            }
        }
    }));
    missed
}
