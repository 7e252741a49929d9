//! Which registry is current on this thread.

use crate::registry::Registry;
use std::cell::RefCell;
use std::future::{Future, poll_fn};
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::task::{Context, Poll};

thread_local! {
    // It has no destructor, so that it still works while other thread-locals run theirs.
    static CURRENT: ManuallyDrop<RefCell<Option<Registry>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    static RELEASE_AT_EXIT: ReleaseAtExit = const { ReleaseAtExit };
}

struct ReleaseAtExit;

impl Drop for ReleaseAtExit {
    fn drop(&mut self) {
        replace_current(None);
    }
}

fn replace_current(registry: Option<Registry>) -> Option<Registry> {
    CURRENT.with(|current| current.replace(registry))
}

/// Makes a fresh registry current, unless the thread is past the point of releasing one.
fn install_fresh() -> Registry {
    let fresh = Registry::new();
    if RELEASE_AT_EXIT.try_with(|_| ()).is_ok() {
        replace_current(Some(fresh.clone()));
    }
    fresh
}

/// Gives this thread a fresh registry. Records of the old one keep working.
///
/// Inside [`isolate`] or [`Registry::enter`] it lasts until that closure ends.
pub fn reset() {
    install_fresh();
}

/// Runs the closure on a fresh registry. The records that it returns keep working.
pub fn isolate<T>(body: impl FnOnce() -> T) -> T {
    Registry::new().enter(body)
}

/// Restores the registry that was current before.
pub struct Entered(Option<Registry>);

impl Drop for Entered {
    fn drop(&mut self) {
        replace_current(self.0.take());
    }
}

struct Task<F> {
    registry: Registry,
    /// `None` once it has been dropped.
    future: Option<Pin<Box<F>>>,
}

impl<F: Future> Task<F> {
    fn poll(&mut self, context: &mut Context<'_>) -> Poll<F::Output> {
        let _entered = self.registry.entered();
        let poll =
            self.future.as_mut().map_or(Poll::Pending, |future| future.as_mut().poll(context));
        // A `reset` inside the future must outlast this poll.
        self.registry = Registry::current();
        poll
    }
}

impl<F> Drop for Task<F> {
    fn drop(&mut self) {
        self.registry.enter(|| self.future = None);
    }
}

impl Registry {
    /// This thread's current registry.
    pub fn current() -> Self {
        CURRENT.with(|current| current.borrow().clone()).unwrap_or_else(install_fresh)
    }

    /// Makes this registry current for the closure, on any thread.
    pub fn enter<T>(&self, body: impl FnOnce() -> T) -> T {
        let _entered = self.entered();
        body()
    }

    /// Makes this registry current each time the future is polled, and when it is dropped, on any
    /// executor.
    pub fn enter_async<F: Future>(&self, future: F) -> impl Future<Output = F::Output> + use<F> {
        let mut task = Task { registry: self.clone(), future: Some(Box::pin(future)) };
        poll_fn(move |context| task.poll(context))
    }

    fn entered(&self) -> Entered {
        Entered(replace_current(Some(self.clone())))
    }

    pub(crate) fn enter_unless_current(&self) -> Option<Entered> {
        let is_current = CURRENT.with(|current| current.borrow().as_ref() == Some(self));
        (!is_current).then(|| self.entered())
    }
}
