//! The closures that listen to a registry.

use crate::registry::{Handle, Hooks, Registry, Shared};
use crate::schema::{Schema, Stage};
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
    registry: Weak<Shared>,
    /// The closure is owned here, so a record captured in it makes no cycle with its registry.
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
    /// Whether `listeners` has any. It spares the lock to registries that nobody observes.
    has_listeners: AtomicBool,
}

impl Observers {
    pub(super) fn lock(&self) -> MutexGuard<'_, Vec<Weak<Listener>>> {
        self.listeners.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn has_listeners(&self) -> bool {
        self.has_listeners.load(Ordering::Acquire)
    }
}

impl Drop for Observer {
    #[inline]
    fn drop(&mut self) {
        let Some(registry) = self.registry.upgrade() else { return };
        let observers = &registry.contents.observers;
        let mut listeners = observers.lock();
        listeners.retain(|listener| listener.as_ptr() != Arc::as_ptr(&self.listener));
        observers.has_listeners.store(!listeners.is_empty(), Ordering::Release);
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
        let observers = &self.contents().observers;
        let mut listeners = observers.lock();
        listeners.push(Arc::downgrade(&listener));
        observers.has_listeners.store(true, Ordering::Release);
        Observer { registry: Arc::downgrade(&self.0), listener }
    }

    /// Whether a write to this model can lead to user code when its transaction ends.
    pub(in crate::registry) fn may_call_back(&self, schema: &'static Schema, hooks: Hooks) -> bool {
        let has_hooks =
            schema.has_hook(Stage::AfterCommit) || schema.has_hook(Stage::AfterRollback);
        (hooks == Hooks::Run && has_hooks) || self.contents().observers.has_listeners()
    }
}
