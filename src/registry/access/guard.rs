//! The lock, and how a thread that holds it gets in again.

use super::checkout::Checkout;
use super::held::Held;
use super::journal::{Entry, Journal};
use super::loads::OpenLoads;
use crate::error::{Error, Result};
use crate::registry::thread::Entered;
use crate::registry::{Registry, Store};
use crate::trace::{self, Timer};
use std::cell::Ref;
use std::mem::swap;
use std::panic::RefUnwindSafe;
use std::rc::Rc;
use std::sync::{Arc, MutexGuard};

/// Access to a registry, which is current for as long as this lives.
pub struct Guard<'r> {
    pub registry: &'r Registry,
    pub(in crate::registry) checkout: Rc<Checkout>,
    hold: Hold<'r>,
    _entered: Option<Entered>,
}

/// What a concurrent registry adds to reads and commits. `Snapshots` is the one implementation. It
/// stands behind this trait, and is `#[inline]`, so that only a program that asks for it compiles it.
pub trait Concurrency: Send + Sync + RefUnwindSafe {
    /// The last commit.
    fn begin_read(&self) -> Arc<Store>;
    fn end_read(&self, snapshot: Option<Arc<Store>>);
    /// Shows a commit to all threads. Until it has reclaimed the other store, the guard can only read.
    fn publish_commit(&self, guard: &Guard<'_>, commit: &[Entry]);
    /// Gives the guard a store to write to, and waits for its last readers if it has any.
    ///
    /// The entries hold the rows that have now left both stores, for the caller to drop.
    fn reclaim_store(&self, guard: &Guard<'_>) -> Vec<Entry>;
    /// The same if that needs no wait, so that old rows go as early as in an ordinary registry.
    fn reclaim_store_if_unread(&self, guard: &Guard<'_>) -> Vec<Entry>;
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Lock,
    Snapshot,
}

/// What a guard gives up when it ends.
enum Hold<'r> {
    /// It is nested in another of the same registry.
    Nothing,
    Lock(MutexGuard<'r, Box<Store>>),
    /// It reads a concurrent registry.
    Snapshot,
}

impl Guard<'_> {
    /// A write panics while this is held, so let go of it first.
    pub fn store(&self) -> Ref<'_, Held> {
        self.checkout.store.borrow()
    }

    pub fn journal(&self) -> &Journal {
        &self.checkout.journal
    }

    pub fn loads(&self) -> &OpenLoads {
        &self.checkout.loads
    }

    /// How many transactions are open, one inside the other.
    pub fn depth(&self) -> usize {
        self.checkout.open_transactions.get()
    }

    /// False while a predicate is running.
    #[cfg(feature = "sqlite")]
    pub fn can_write(&self) -> bool {
        !self.checkout.is_being_read()
    }
}

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        match &mut self.hold {
            Hold::Nothing => return,
            Hold::Lock(lock) => swap(&mut **lock, &mut self.checkout.store.borrow_mut().own),
            Hold::Snapshot => {}
        }
        if let Some(concurrency) = self.registry.concurrency() {
            concurrency.end_read(self.checkout.store.borrow_mut().snapshot.take());
        }
        self.checkout.end();
    }
}

impl Registry {
    /// The timer runs if it had to wait.
    pub(super) fn lock(&self) -> (MutexGuard<'_, Box<Store>>, Timer) {
        // A panic has been rolled back by the time that the lock is released.
        trace::lock(&self.contents().store)
    }

    /// There is one if this thread is inside an operation on this registry.
    #[inline]
    fn checkout(&self) -> Option<Rc<Checkout>> {
        Checkout::find(|checkout| checkout.registry.get() == self.0.birth.number)
    }

    /// `None` in an ordinary registry.
    #[inline]
    pub(in crate::registry) fn concurrency(&self) -> Option<&dyn Concurrency> {
        self.contents().concurrency.as_deref()
    }

    /// Joins the operation that this thread is in. Else it takes a snapshot if the registry is
    /// concurrent, and waits for the lock if not.
    pub(crate) fn read_guard(&self) -> Guard<'_> {
        self.guard(if self.concurrency().is_some() { Need::Snapshot } else { Need::Lock })
    }

    /// Waits for the writer's turn, unless this thread has it. Call `check_writable` first, or
    /// it may join a read that has none.
    pub(in crate::registry) fn write_guard(&self) -> Guard<'_> {
        self.guard(Need::Lock)
    }

    /// The writer's turn, for what uses a database's connection outside a transaction.
    #[cfg(feature = "sqlite")]
    pub(crate) fn connection_guard(&self) -> Result<Guard<'_>> {
        if trace::is_in_subscriber() {
            return Err(Error::storage("a subscriber to the log cannot use the database"));
        }
        let guard = self.write_guard();
        if !guard.checkout.has_lock.get() {
            return Err(Error::storage(
                "this needs the writer's turn, which a query of a concurrent registry cannot wait for: \
                 run the query first",
            ));
        }
        Ok(guard)
    }

    fn guard(&self, need: Need) -> Guard<'_> {
        let _entered = self.enter_unless_current();
        if let Some(checkout) = self.checkout() {
            return Guard { registry: self, checkout, hold: Hold::Nothing, _entered };
        }
        let (mut hold, wait) = match need {
            Need::Lock => {
                let (lock, wait) = self.lock();
                (Hold::Lock(lock), wait)
            }
            Need::Snapshot => (Hold::Snapshot, Timer::IDLE),
        };
        let checkout = Checkout::begin(self.0.birth.number);
        checkout.has_lock.set(need == Need::Lock);
        let mut held = checkout.store.borrow_mut();
        if let Hold::Lock(lock) = &mut hold {
            swap(&mut **lock, &mut held.own);
        }
        if let Some(concurrency) = self.concurrency() {
            held.snapshot = Some(concurrency.begin_read());
        }
        drop(held);
        trace::wait(wait, "registry");
        Guard { registry: self, checkout, hold, _entered }
    }

    /// A read during which user code may run.
    pub(crate) fn read<T>(&self, body: impl FnOnce(&Store) -> T) -> T {
        let guard = self.read_guard();
        body(&guard.store())
    }

    /// A quicker read, during which none may.
    pub(crate) fn peek<T>(&self, body: impl FnOnce(&Store) -> T) -> T {
        if let Some(checkout) = self.checkout() {
            return body(&checkout.store.borrow());
        }
        if let Some(concurrency) = self.concurrency() {
            let snapshot = concurrency.begin_read();
            let value = body(&snapshot);
            concurrency.end_read(Some(snapshot));
            return value;
        }
        let (store, wait) = self.lock();
        let value = body(&store);
        drop(store);
        trace::wait(wait, "registry");
        value
    }

    /// Refuses a write from inside a query of this registry, or from inside any operation on another,
    /// with which it could not be rolled back. A registry that was made inside that operation is exempt.
    pub(crate) fn check_writable(&self, model: &'static str) -> Result<()> {
        if trace::is_in_subscriber() {
            return Err(Error::WriteInPredicate { model });
        }
        let birth = &self.0.birth;
        let is_own = |checkout: &Checkout| checkout.registry.get() == birth.number;
        let obstacle = Checkout::find(|checkout| {
            if is_own(checkout) {
                checkout.is_being_read()
            } else {
                !birth.is_on_this_thread_after(checkout.newest_registry.get())
            }
        });
        match obstacle {
            None => Ok(()),
            Some(checkout) if is_own(&checkout) => Err(Error::WriteInPredicate { model }),
            Some(_) => Err(Error::OtherRegistry { model, id: None }),
        }
    }

    #[cfg(feature = "sqlite")]
    pub(crate) fn is_concurrent(&self) -> bool {
        self.concurrency().is_some()
    }

    /// Whether this thread is in a transaction of this registry.
    #[cfg(feature = "sqlite")]
    pub(crate) fn is_in_transaction(&self) -> bool {
        self.checkout().is_some_and(|checkout| checkout.open_transactions.get() > 0)
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.check_writable("").is_ok()
    }
}
