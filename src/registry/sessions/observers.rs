//! The closures that listen to a registry.

use crate::registry::{Handle, Registry, Shared};
use crate::schema::Schema;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// A committed change, as told to [`observe`](crate::observe).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// The record is new.
    Created,
    /// The record has a new version.
    Updated,
    /// The record is gone.
    Destroyed,
}

/// Keeps the closure given to [`observe`](crate::observe) listening, until it is dropped.
#[must_use = "the observer stops as soon as this guard is dropped"]
pub struct Observer {
    home: Weak<Shared>,
    /// The guard owns the closure, so a record captured in it makes no cycle with its registry.
    listener: Arc<Listener>,
}

type Callback = Box<dyn Fn(Event, Handle) + Send + Sync>;

pub(super) struct Listener {
    pub schema: &'static Schema,
    pub callback: Callback,
}

#[derive(Default)]
pub struct Observers {
    listeners: Mutex<Vec<Weak<Listener>>>,
    /// Spares the lock to registries that nobody observes.
    any: AtomicBool,
}

impl Observers {
    pub(super) fn lock(&self) -> MutexGuard<'_, Vec<Weak<Listener>>> {
        self.listeners.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn any(&self) -> bool {
        self.any.load(Ordering::Acquire)
    }
}

impl Drop for Observer {
    #[inline]
    fn drop(&mut self) {
        let Some(home) = self.home.upgrade() else { return };
        let mut listeners = home.contents.observers.lock();
        if let Some(place) =
            listeners.iter().position(|l| l.as_ptr() == Arc::as_ptr(&self.listener))
        {
            listeners.remove(place);
        }
        home.contents.observers.any.store(!listeners.is_empty(), Ordering::Release);
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Observer").field(&self.listener.schema.name).finish()
    }
}

impl Registry {
    #[inline]
    pub(crate) fn observe(&self, schema: &'static Schema, callback: Callback) -> Observer {
        let listener = Arc::new(Listener { schema, callback });
        let mut listeners = self.0.contents.observers.lock();
        listeners.push(Arc::downgrade(&listener));
        self.0.contents.observers.any.store(true, Ordering::Release);
        Observer { home: Arc::downgrade(&self.0), listener }
    }
}
