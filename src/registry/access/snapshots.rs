//! The two stores of a concurrent registry, which share their rows.
//!
//! Readers share the *published* store, which never changes while they can reach it. The writer changes
//! the other. A commit publishes that one, and the store that it replaces is then *outdated*. When its
//! last reader has left, the commit is replayed on it, and it is the writer's next.

use super::journal::Entry;
use crate::registry::Store;
use crate::registry::thread::dispose_of;
use crate::trace::{self, Timer};
use std::mem::{replace, take};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, RwLock};
use std::time::Duration;

/// A reader may leave just as the writer starts to wait, and then wakes nobody.
const RECHECK_AFTER: Duration = Duration::from_millis(1);

#[derive(Default)]
pub struct Snapshots {
    /// It is locked only to copy or swap the pointer.
    published: RwLock<Arc<Store>>,
    /// `None` while the writer's store is up to date. Only the thread with the registry's lock changes it.
    outdated: Mutex<Option<Outdated>>,
    is_writer_waiting: AtomicBool,
    reader_left: Condvar,
}

struct Outdated {
    store: Arc<Store>,
    missed: Vec<Entry>,
}

/// An outdated store that has no readers any more.
pub struct Reclaimed {
    pub store: Store,
    /// The one commit that it lacks: the new state of all that has changed, in the order of the changes.
    pub missed: Vec<Entry>,
}

impl Snapshots {
    /// Begins a read.
    #[inline]
    pub fn published(&self) -> Arc<Store> {
        Arc::clone(&self.published.read().unwrap_or_else(PoisonError::into_inner))
    }

    #[inline]
    fn outdated(&self) -> MutexGuard<'_, Option<Outdated>> {
        self.outdated.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends a read.
    #[inline]
    pub fn leave(&self, snapshot: Option<Arc<Store>>) {
        drop(snapshot);
        if self.is_writer_waiting.load(Ordering::Relaxed) {
            self.reader_left.notify_one();
        }
    }

    /// Each read that starts from now on sees this store. `changes` is how it differs from the last.
    #[inline]
    pub fn publish(&self, committed: Arc<Store>, changes: Vec<Entry>) {
        let mut published = self.published.write().unwrap_or_else(PoisonError::into_inner);
        let store = replace(&mut *published, committed);
        drop(published);
        let earlier = self.outdated().replace(Outdated { store, missed: changes });
        debug_assert!(earlier.is_none(), "a commit was made without the store before it");
    }

    /// `None` if no store is outdated, or if it still has readers.
    #[inline]
    pub fn try_reclaim(&self) -> Option<Reclaimed> {
        reclaim_if_unread(&mut self.outdated())
    }

    /// Waits for the readers of the outdated store. `None` if there is no such store.
    #[inline]
    pub fn reclaim(&self) -> Option<Reclaimed> {
        let mut outdated = self.outdated();
        let mut reclaimed = reclaim_if_unread(&mut outdated);
        let mut wait = Timer::IDLE;
        while outdated.is_some() {
            wait.start_if_idle();
            self.is_writer_waiting.store(true, Ordering::Relaxed);
            let woken = self.reader_left.wait_timeout(outdated, RECHECK_AFTER);
            (outdated, _) = woken.unwrap_or_else(PoisonError::into_inner);
            self.is_writer_waiting.store(false, Ordering::Relaxed);
            reclaimed = reclaim_if_unread(&mut outdated);
        }
        drop(outdated);
        trace::wait(wait, "readers");
        reclaimed
    }
}

impl Drop for Snapshots {
    /// The registry has ended, and so has no readers.
    #[inline]
    fn drop(&mut self) {
        let outdated = self.try_reclaim().map(|reclaimed| reclaimed.store);
        let published = take(self.published.get_mut().unwrap_or_else(PoisonError::into_inner));
        for store in [outdated, Arc::into_inner(published)].into_iter().flatten() {
            if store.has_tables() {
                dispose_of(Box::new(store));
            }
        }
    }
}

#[inline]
fn reclaim_if_unread(outdated: &mut Option<Outdated>) -> Option<Reclaimed> {
    let Outdated { store, missed } = outdated.take()?;
    match Arc::try_unwrap(store) {
        Ok(store) => Some(Reclaimed { store, missed }),
        Err(store) => {
            *outdated = Some(Outdated { store, missed });
            None
        }
    }
}
