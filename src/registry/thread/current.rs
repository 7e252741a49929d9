//! Which registry is current on this thread.

use crate::error::{Error, Result};
use crate::registry::{Creation, Registry};
use once_cell::sync::OnceCell;
use std::cell::{Cell, RefCell};
use std::future::{Future, poll_fn};
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::task::{Context, Poll};

thread_local! {
    // It has no destructor, so that it still works while other thread-locals run theirs.
    static CURRENT: ManuallyDrop<RefCell<Option<Registry>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
    static RELEASE_AT_EXIT: ReleaseAtExit = const { ReleaseAtExit };
    /// How many calls of `enter` are under way, one inside the other.
    static ENTERED: Cell<usize> = const { Cell::new(0) };
    /// `make_global` was called inside `enter`, so the thread takes that registry when it leaves.
    static AWAITS_GLOBAL: Cell<bool> = const { Cell::new(false) };
}

static GLOBAL: OnceCell<Registry> = OnceCell::new();

struct ReleaseAtExit;

impl Drop for ReleaseAtExit {
    fn drop(&mut self) {
        replace_current(None);
    }
}

fn replace_current(registry: Option<Registry>) -> Option<Registry> {
    CURRENT.with(|current| current.replace(registry))
}

/// For a thread that has no registry yet.
#[cold]
fn install_first() -> Registry {
    let first = GLOBAL.get().cloned().unwrap_or_else(|| Registry::make(Creation::Implicit));
    first.make_current();
    first
}

/// Gives this thread a fresh registry. Records of the old one keep working.
///
/// Inside [`isolate`] or [`Registry::enter`] it lasts until that closure ends.
pub fn reset() {
    Registry::new().make_current();
}

/// Runs the closure on a fresh registry. The records that it returns keep working.
pub fn isolate<T>(body: impl FnOnce() -> T) -> T {
    Registry::new().enter(body)
}

/// Restores the registry that was current before.
pub struct Entered(Option<Registry>);

impl Drop for Entered {
    fn drop(&mut self) {
        ENTERED.set(ENTERED.get() - 1);
        replace_current(self.0.take());
        if ENTERED.get() == 0 && AWAITS_GLOBAL.take() {
            install_first();
        }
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
        CURRENT.with(|current| current.borrow().clone()).unwrap_or_else(install_first)
    }

    /// Makes this registry current on this thread, from now on.
    ///
    /// Inside [`isolate`] or [`Registry::enter`] it lasts until that closure ends.
    pub fn make_current(&self) {
        // A thread that is ending could no longer release it.
        if RELEASE_AT_EXIT.try_with(|_| ()).is_ok() {
            replace_current(Some(self.clone()));
        }
    }

    /// Makes this the registry of this thread, and of each thread that has not used one yet.
    /// [`enter`](Self::enter), [`isolate`] and [`reset`] still win.
    ///
    /// # Errors
    /// If another registry is global already.
    #[inline]
    pub fn make_global(&self) -> Result<()> {
        if GLOBAL.get_or_init(|| self.clone()) != self {
            return Err(Error::SecondGlobal {});
        }
        if ENTERED.get() == 0 {
            self.make_current();
        } else {
            AWAITS_GLOBAL.set(true);
        }
        Ok(())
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
        ENTERED.set(ENTERED.get() + 1);
        Entered(replace_current(Some(self.clone())))
    }

    pub(crate) fn enter_unless_current(&self) -> Option<Entered> {
        let is_current = CURRENT.with(|current| current.borrow().as_ref() == Some(self));
        (!is_current).then(|| self.entered())
    }
}
