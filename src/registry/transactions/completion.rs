//! The user's code that follows a transaction: its callbacks, and the destructors of the rows that it
//! has replaced. That runs when the store is whole again, and after an outermost one also unlocked.

use crate::registry::access::{Entry, Mark};
use crate::registry::callbacks::{Batch, Delivery, Panic};
use crate::registry::{Guard, Level, Registry};
use crate::schema::Stage;
use std::mem::replace;
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Completion {
    delivery: Delivery,
    /// The transaction's part of the journal. It holds the rows that are no longer in the store.
    pub entries: Vec<Entry>,
}

impl Completion {
    /// Makes all changes since the mark final.
    #[inline]
    pub fn commit(guard: &Guard<'_>, mark: Mark) -> Self {
        let batch = Batch::collect(guard, mark, Stage::AfterCommit);
        let mut entries = guard.journal().take_since(mark);
        // All threads must see the commit before any of them can deliver its batch.
        let concurrency = guard.registry.concurrency();
        if let Some(concurrency) = concurrency {
            concurrency.publish_commit(guard, &entries);
        }
        let delivery = match batch {
            Some(batch) => guard.registry.contents().commit_queue.join(batch),
            None => Delivery::None,
        };
        if let Some(concurrency) = concurrency {
            entries.append(&mut concurrency.reclaim_store_if_unread(guard));
        }
        Self { delivery, entries }
    }

    /// It only drops the rows that the entries hold.
    pub fn dropping(entries: Vec<Entry>) -> Self {
        Self { delivery: Delivery::None, entries }
    }

    /// Undoes all changes since the mark.
    pub fn roll_back(guard: &Guard<'_>, mark: Mark) -> Self {
        let delivery = match Batch::collect(guard, mark, Stage::AfterRollback) {
            Some(batch) => Delivery::AtOnce(batch),
            None => Delivery::None,
        };
        Self { delivery, entries: guard.roll_back_to(mark) }
    }

    /// Returns the first panic of a callback or destructor. Afterwards `entries` is empty.
    #[inline]
    pub fn run(&mut self, registry: &Registry) -> Option<Panic> {
        let delivery = replace(&mut self.delivery, Delivery::None);
        let panic = match delivery {
            Delivery::None => None,
            Delivery::AtOnce(batch) => batch.deliver(registry),
            Delivery::Queued => registry.contents().commit_queue.serve(registry),
        };
        let _level = self.entries.iter().any(Entry::holds_row).then(|| Level::of_hook(registry));
        // A later completion may have a batch in the queue, behind which all others would wait.
        let dropped = catch_unwind(AssertUnwindSafe(|| self.entries.clear()));
        panic.or(dropped.err())
    }
}
