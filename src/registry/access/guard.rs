//! The lock, and how a thread that holds it gets in again.

use super::checkout::Checkout;
use super::journal::Journal;
use super::loads::OpenLoads;
use crate::error::{Error, Result};
use crate::registry::thread::Entered;
use crate::registry::{Registry, Store};
use std::cell::Ref;
use std::rc::Rc;
use std::sync::{MutexGuard, PoisonError};

/// Access to a registry, which is locked and current for as long as this lives.
pub struct Guard<'r> {
    pub registry: &'r Registry,
    pub(in crate::registry) checkout: Rc<Checkout>,
    /// `None` in a guard that is nested in another of the same registry.
    lock: Option<MutexGuard<'r, Box<Store>>>,
    _entered: Option<Entered>,
}

impl Guard<'_> {
    /// A write panics while this is held, so let go of it first.
    pub fn store(&self) -> Ref<'_, Box<Store>> {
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
        if let Some(mut lock) = self.lock.take() {
            self.checkout.end(&mut lock);
        }
    }
}

impl Registry {
    pub(super) fn lock(&self) -> MutexGuard<'_, Box<Store>> {
        // A panic has been rolled back by the time that the lock is released.
        self.contents().store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// There is one if this thread is inside an operation on this registry.
    fn checkout(&self) -> Option<Rc<Checkout>> {
        Checkout::find(|checkout| checkout.registry.get() == self.0.birth.number)
    }

    /// Waits for the lock, unless this thread has it already.
    pub(crate) fn guard(&self) -> Guard<'_> {
        let _entered = self.enter_unless_current();
        if let Some(checkout) = self.checkout() {
            return Guard { registry: self, checkout, lock: None, _entered };
        }
        let mut lock = self.lock();
        let checkout = Checkout::begin(self.0.birth.number, &mut lock);
        Guard { registry: self, checkout, lock: Some(lock), _entered }
    }

    /// A read during which user code may run.
    pub(crate) fn read<T>(&self, body: impl FnOnce(&Store) -> T) -> T {
        let guard = self.guard();
        body(&guard.store())
    }

    /// A quicker read, during which none may.
    pub(crate) fn peek<T>(&self, body: impl FnOnce(&Store) -> T) -> T {
        match self.checkout() {
            Some(checkout) => body(&checkout.store.borrow()),
            None => body(&self.lock()),
        }
    }

    /// Refuses a write from inside a query of this registry, or from inside any operation on another,
    /// with which it could not be rolled back. A registry that was made inside that operation is exempt.
    pub(crate) fn check_writable(&self, model: &'static str) -> Result<()> {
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

    pub(crate) fn is_writable(&self) -> bool {
        self.check_writable("").is_ok()
    }
}
