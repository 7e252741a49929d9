//! What happens when a transaction is over: after_commit, after_rollback and observers.

use super::hooks::{Level, run_hooks};
use super::journal::{Before, Entry};
use super::{Handle, Registry, RowRef, Serial, Shared, Work};
use crate::hashing::FastMap;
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
    home: Weak<Shared>,
    /// The guard owns the closure, so a record captured in it makes no cycle with its registry.
    listener: Arc<Listener>,
}

type Callback = Box<dyn Fn(Event, Handle) + Send + Sync>;

struct Listener {
    schema: &'static Schema,
    callback: Callback,
}

#[derive(Default)]
pub(super) struct Observers {
    listeners: Mutex<Vec<Weak<Listener>>>,
    /// Spares the lock to registries that nobody observes.
    any: AtomicBool,
}

impl Observers {
    fn lock(&self) -> MutexGuard<'_, Vec<Weak<Listener>>> {
        self.listeners.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn any(&self) -> bool {
        self.any.load(Ordering::Acquire)
    }
}

impl Drop for Observer {
    fn drop(&mut self) {
        let Some(home) = self.home.upgrade() else { return };
        let mut listeners = home.contents.observers.lock();
        listeners.retain(|listener| listener.as_ptr() != Arc::as_ptr(&self.listener));
        home.contents.observers.any.store(!listeners.is_empty(), Ordering::Release);
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Observer").field(&self.listener.schema.name).finish()
    }
}

/// All that a transaction did to one record.
pub(super) struct Notice {
    /// The last version that there was.
    row: RowRef,
    hook: Option<Stage>,
    event: Option<Event>,
}

impl Registry {
    pub(crate) fn observe(&self, schema: &'static Schema, callback: Callback) -> Observer {
        let listener = Arc::new(Listener { schema, callback });
        let mut listeners = self.0.contents.observers.lock();
        listeners.push(Arc::downgrade(&listener));
        self.0.contents.observers.any.store(true, Ordering::Release);
        Observer { home: Arc::downgrade(&self.0), listener }
    }

    pub(super) fn deliver(&self, Notice { row, hook, event }: Notice) {
        let (schema, id) = (row.schema(), row.id());
        let handle = Handle { row, registry: self.clone() };
        if let Some(stage) = hook {
            // The macro gives these hooks no way to fail.
            _ = run_hooks(self, (schema, Some(id)), stage, &mut handle.clone(), &mut ());
        }
        let Some(event) = event else { return };
        let listeners = self.0.contents.observers.lock().clone();
        for listener in listeners.iter().filter_map(Weak::upgrade) {
            if listener.schema == schema {
                let _level = Level::enter(self);
                (listener.callback)(event, handle.clone());
            }
        }
    }
}

impl Work<'_> {
    /// Whether a write to this model can lead to user code when its transaction ends.
    pub(super) fn is_followed(&self, schema: &'static Schema, with_hooks: bool) -> bool {
        self.registry.0.contents.observers.any()
            || with_hooks
                && (schema.has_hook(Stage::AfterCommit) || schema.has_hook(Stage::AfterRollback))
    }

    /// One notice for each record written since `mark`, in the order of their first writes.
    pub(super) fn notices_since(&self, mark: usize, committed: bool) -> Vec<Notice> {
        let stage = if committed { Stage::AfterCommit } else { Stage::AfterRollback };
        let observed = committed && self.registry.0.contents.observers.any();
        let mut notices: Vec<Notice> = Vec::new();
        let mut places: FastMap<(usize, Serial), usize> = FastMap::default();
        let journal = self.session.journal.borrow();
        for Entry { schema, before } in &journal[mark..] {
            let Before::Row { serial, old, with_hooks } = before else { continue };
            if !observed && !schema.has_hook(stage) {
                continue;
            }
            let current = self.store().share(schema, *serial);
            let hook = with_hooks.then_some(stage);
            let event = match (old, &current) {
                (None, Some(_)) => Some(Event::Created),
                (Some(_), Some(_)) => Some(Event::Updated),
                (Some(_), None) => Some(Event::Destroyed),
                (None, None) => None,
            };
            let key = (schema.number(), *serial);
            match (places.get(&key), current.or_else(|| old.clone())) {
                // Created and destroyed: the entry that destroys it brings the row.
                (None, None) => _ = places.insert(key, usize::MAX),
                (_, None) => {}
                (Some(&place), Some(row)) if place < notices.len() => {
                    notices[place].row = row;
                    notices[place].hook = notices[place].hook.or(hook);
                }
                (seen, Some(row)) => {
                    let event = event.filter(|_| observed && seen.is_none());
                    places.insert(key, notices.len());
                    notices.push(Notice { row, hook, event });
                }
            }
        }
        notices
    }
}
