//! Numbers for threads and registries. They ascend, and none is 0 or used twice.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

thread_local! {
    static THIS_THREAD: Cell<u64> = const { Cell::new(0) };
    static NEWEST_REGISTRY: Cell<u64> = const { Cell::new(0) };
}

fn next_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// Unlike std's id of a thread, this is still there while the thread is torn down.
pub fn this_thread() -> u64 {
    if THIS_THREAD.get() == 0 {
        THIS_THREAD.set(next_number());
    }
    THIS_THREAD.get()
}

/// The number of the last registry that this thread has made, or 0.
pub fn newest_registry() -> u64 {
    NEWEST_REGISTRY.get()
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

    /// Whether this thread has made the registry since [`newest_registry`] gave this number.
    pub fn is_on_this_thread_after(&self, newest_registry: u64) -> bool {
        self.number > newest_registry && self.thread == this_thread()
    }
}
