//! A store that one thread has taken out of its registry, for the length of one operation.
//!
//! The outermost operation locks the registry and moves the store into a checkout, which the thread
//! keeps on a stack. Hooks and predicates that call back into the library find it there, and so need
//! not lock again. A read of a concurrent registry takes no lock, and its checkout holds a snapshot.
//!
//! The store sits in a `RefCell`. A query borrows it while its predicates run, which is how a write
//! from one is noticed. No user code ever runs while it is borrowed mutably.

use super::held::Held;
use super::journal::Journal;
use super::loads::OpenLoads;
use crate::registry::thread::newest_registry;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::Rc;

thread_local! {
    // Empty between operations, so it needs no destructor, and works during those of others.
    static INNERMOST: ManuallyDrop<RefCell<Option<Rc<Checkout>>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    /// The last one that ended. Reusing it spares each operation three allocations.
    static SPARE: Cell<Option<Rc<Checkout>>> = const { Cell::new(None) };
}

#[derive(Default)]
pub struct Checkout {
    pub store: RefCell<Held>,
    /// False for a read of a concurrent registry.
    pub has_lock: Cell<bool>,
    pub journal: Journal,
    pub open_transactions: Cell<usize>,
    pub loads: OpenLoads,
    #[cfg(feature = "sqlite")]
    pub outbox: super::outbox::Outbox,
    /// The number of the registry that the store is from.
    pub registry: Cell<u64>,
    /// The last registry that this thread had made when the checkout began.
    pub newest_registry: Cell<u64>,
    /// That of another registry, inside whose operation this one runs.
    outer: RefCell<Option<Rc<Checkout>>>,
}

impl Checkout {
    /// For the registry with this number. It has no store yet.
    #[inline]
    pub fn begin(registry: u64) -> Rc<Self> {
        let checkout = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        checkout.registry.set(registry);
        checkout.newest_registry.set(newest_registry());
        let outer = INNERMOST.with(|innermost| innermost.replace(Some(Rc::clone(&checkout))));
        checkout.outer.replace(outer);
        checkout
    }

    /// It must be this thread's innermost checkout, and have given its store back.
    #[inline]
    pub fn end(&self) {
        let ended = INNERMOST.with(|innermost| innermost.replace(self.outer.take()));
        debug_assert!(ended.as_deref().is_some_and(|ended| std::ptr::eq(ended, self)));
        _ = SPARE.try_with(|spare| spare.set(ended));
    }

    /// The innermost of this thread's checkouts that is wanted.
    #[inline]
    pub fn find(is_wanted: impl Fn(&Self) -> bool) -> Option<Rc<Self>> {
        let mut checkout = INNERMOST.with(|innermost| innermost.borrow().clone())?;
        while !is_wanted(&checkout) {
            let outer = checkout.outer.borrow().clone()?;
            checkout = outer;
        }
        Some(checkout)
    }

    /// Whether a query is under way, further up the stack.
    pub fn is_being_read(&self) -> bool {
        !self.has_lock.get() || self.store.try_borrow_mut().is_err()
    }
}
