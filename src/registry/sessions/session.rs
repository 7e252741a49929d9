//! The lock, and how a thread that holds it gets in again.
//!
//! The outermost operation locks the registry's mutex and moves the store into a session of its
//! thread. Hooks and predicates that call back into the library find that session and lock
//! nothing. The store sits in a `RefCell` there. A query borrows it while its predicates run, which
//! is how a write from one is noticed; no user code ever runs while it is borrowed mutably.

use super::current::Entered;
use super::journal::Entry;
use crate::error::{Error, Result};
use crate::registry::{Registry, Store};
#[cfg(feature = "json")]
use crate::{
    registry::Serial,
    schema::{Finding, Schema},
};
use std::cell::{Cell, Ref, RefCell};
use std::mem::{ManuallyDrop, swap};
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{MutexGuard, PoisonError};

/// A longer journal than this is not kept for reuse.
const SPARE_JOURNAL_CAPACITY: usize = 256;

thread_local! {
    // Empty between operations, so it needs no destructor, and works during those of others.
    static INNERMOST: ManuallyDrop<RefCell<Option<Rc<Session>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    static SPARE: Cell<Option<Rc<Session>>> = const { Cell::new(None) };
    static THREAD: Cell<u64> = const { Cell::new(0) };
    static NEWEST_REGISTRY: Cell<u64> = const { Cell::new(0) };
}

fn next_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Unlike std's id of a thread, this is still there while the thread is torn down.
pub(super) fn this_thread() -> u64 {
    if THREAD.get() == 0 {
        THREAD.set(next_number());
    }
    THREAD.get()
}

/// When and where a registry was made.
pub struct Birth {
    pub number: u64,
    thread: u64,
}

impl Birth {
    pub fn now() -> Self {
        let birth = Self { thread: this_thread(), number: next_number() };
        NEWEST_REGISTRY.set(birth.number);
        birth
    }
}

/// A load that is under way. The loader must settle each of these, or fail.
#[cfg(feature = "json")]
pub trait Load {
    fn is_promised(&self, schema: &'static Schema, id: u64) -> bool;
    fn is_contested(&self, schema: &'static Schema, serial: Serial) -> bool;
    fn contest(&mut self, schema: &'static Schema, serial: Serial, unique: Vec<Finding>);
}

#[derive(Default)]
pub(super) struct Session {
    pub store: RefCell<Box<Store>>,
    pub journal: RefCell<Vec<Entry>>,
    pub open_transactions: Cell<usize>,
    #[cfg(feature = "json")]
    pub loads: RefCell<Vec<Rc<RefCell<dyn Load>>>>,
    #[cfg(feature = "sqlite")]
    pub unsaved: super::storage::Unsaved,
    registry: Cell<u64>,
    /// The last registry that this thread had made when the session began.
    newest_registry: Cell<u64>,
    outer: RefCell<Option<Rc<Session>>>,
}

impl Session {
    /// Keeps the room of an empty journal for the next operation.
    pub fn reuse(&self, journal: Vec<Entry>) {
        if journal.capacity() <= SPARE_JOURNAL_CAPACITY {
            self.journal.replace(journal);
        }
    }
}

fn find_session(wanted: &dyn Fn(&Session) -> bool) -> Option<Rc<Session>> {
    let mut session = INNERMOST.with(|innermost| innermost.borrow().clone())?;
    while !wanted(&session) {
        let outer = session.outer.borrow().clone()?;
        session = outer;
    }
    Some(session)
}

/// Access to a registry that is locked and current for as long as this lives.
pub struct Work<'r> {
    pub registry: &'r Registry,
    pub(super) session: Rc<Session>,
    lock: Option<MutexGuard<'r, Box<Store>>>,
    _entered: Option<Entered>,
}

impl Work<'_> {
    pub fn store(&self) -> Ref<'_, Box<Store>> {
        self.session.store.borrow()
    }
}

impl Drop for Work<'_> {
    fn drop(&mut self) {
        let Some(mut lock) = self.lock.take() else { return };
        swap(&mut *lock, &mut *self.session.store.borrow_mut());
        INNERMOST.with(|innermost| innermost.replace(self.session.outer.take()));
        drop(lock);
        _ = SPARE.try_with(|spare| spare.set(Some(Rc::clone(&self.session))));
    }
}

impl Registry {
    pub(super) fn lock(&self) -> MutexGuard<'_, Box<Store>> {
        // A panic has been rolled back by the time that the lock is released.
        self.0.contents.store.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn session(&self) -> Option<Rc<Session>> {
        find_session(&|session| session.registry.get() == self.0.birth.number)
    }

    pub(crate) fn open(&self) -> Work<'_> {
        let _entered = self.enter_unless_current();
        if let Some(session) = self.session() {
            return Work { registry: self, session, lock: None, _entered };
        }
        let mut lock = self.lock();
        let session = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        swap(&mut *lock, &mut *session.store.borrow_mut());
        session.registry.set(self.0.birth.number);
        session.newest_registry.set(NEWEST_REGISTRY.get());
        session.outer.replace(INNERMOST.with(|innermost| innermost.replace(Some(session.clone()))));
        Work { registry: self, session, lock: Some(lock), _entered }
    }

    /// A read during which user code may run.
    pub(crate) fn read<T>(&self, body: impl FnOnce(&Store) -> T) -> T {
        let work = self.open();
        body(&work.store())
    }

    /// A quicker read, during which none may.
    pub(crate) fn peek<T>(&self, body: impl FnOnce(&Store) -> T) -> T {
        match self.session() {
            Some(session) => body(&session.store.borrow()),
            None => body(&self.lock()),
        }
    }

    /// A write to another registry could not be rolled back with the operation around it. One that
    /// the operation itself has made is its own affair.
    pub(crate) fn check_writable(&self, model: &'static str) -> Result<()> {
        let Birth { number, thread } = self.0.birth;
        let obstacle = find_session(&|session| {
            if session.registry.get() == number {
                session.store.try_borrow_mut().is_err()
            } else {
                number <= session.newest_registry.get() || thread != this_thread()
            }
        });
        match obstacle {
            None => Ok(()),
            Some(session) if session.registry.get() == number => {
                Err(Error::WriteInPredicate { model })
            }
            Some(_) => Err(Error::OtherRegistry { model, id: None }),
        }
    }
}
