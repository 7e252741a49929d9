//! The callbacks of one finished transaction: after_commit and the observers, or after_rollback.

use super::observers::{Event, Listener};
use crate::collections::FastMap;
use crate::registry::access::{Before, Entry, Mark};
use crate::registry::thread::hook_depth;
use crate::registry::{Guard, Handle, Hooks, Level, Registry, RowRef, Serial};
use crate::schema::{Schema, Stage};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};

pub type Panic = Box<dyn Any + Send>;

/// All that a transaction did to one record.
pub(super) struct RecordChange {
    pub schema: &'static Schema,
    /// The last version that there was.
    row: Option<RowRef>,
    pub existed_before: bool,
    exists_after: bool,
    /// `Run` if any of its writes was to run hooks.
    hooks: Hooks,
}

impl RecordChange {
    /// `None` for a record that the transaction both created and destroyed.
    fn event(&self) -> Option<Event> {
        match (self.existed_before, self.exists_after) {
            (false, true) => Some(Event::Created),
            (true, true) => Some(Event::Updated),
            (true, false) => Some(Event::Destroyed),
            (false, false) => None,
        }
    }
}

pub struct Batch {
    /// In the order of the records' first writes. It is never empty.
    pub(super) changes: Vec<RecordChange>,
    /// `AfterCommit` or `AfterRollback`.
    stage: Stage,
    /// Those who listened at the commit.
    listeners: Vec<Weak<Listener>>,
    /// How deep in hooks the transaction ran.
    pub(super) depth: usize,
}

impl Batch {
    /// For the records written since the mark; `None` if there is nobody to call. For a rollback, call
    /// it before that is carried out.
    #[inline]
    pub fn collect(guard: &Guard<'_>, mark: Mark, stage: Stage) -> Option<Box<Self>> {
        let is_observed =
            stage == Stage::AfterCommit && guard.registry.contents().observers.has_listeners();
        let is_of_interest = |schema: &'static Schema| is_observed || schema.has_hook(stage);
        let entries = guard.journal().since(mark);
        if !entries.iter().any(|entry| is_of_interest(entry.schema)) {
            return None;
        }
        let changes = Self::changes_in(guard, &entries, &is_of_interest);
        if changes.is_empty() {
            return None;
        }
        let listeners = if is_observed {
            guard.registry.contents().observers.lock().clone()
        } else {
            Vec::new()
        };
        Some(Box::new(Self { changes, stage, listeners, depth: hook_depth() }))
    }

    fn changes_in(
        guard: &Guard<'_>,
        entries: &[Entry],
        is_of_interest: &dyn Fn(&'static Schema) -> bool,
    ) -> Vec<RecordChange> {
        let mut changes: Vec<RecordChange> = Vec::new();
        // By the model's number and the serial: where in `changes` a record is.
        let mut places: FastMap<(usize, Serial), usize> = FastMap::default();
        for &Entry { schema, ref before } in
            entries.iter().filter(|entry| is_of_interest(entry.schema))
        {
            let Before::Row { serial, old, hooks } = before else { continue };
            let place = *places.entry((schema.number, *serial)).or_insert(changes.len());
            if place == changes.len() {
                let row = guard.store().share(schema, *serial);
                let exists_after = row.is_some();
                changes.push(RecordChange {
                    schema,
                    row,
                    existed_before: old.is_some(),
                    exists_after,
                    hooks: *hooks,
                });
            }
            let change = &mut changes[place];
            if *hooks == Hooks::Run {
                change.hooks = Hooks::Run;
            }
            if !change.exists_after {
                change.row.clone_from(old);
            }
        }
        changes
    }

    /// The model of the one hook that this batch calls, if that is all that it calls.
    pub(super) fn only_hook(&self) -> Option<&'static Schema> {
        let [RecordChange { schema, .. }] = self.changes[..] else { return None };
        let hooks = schema.hooks.iter().filter(|hook| hook.stage == self.stage).count();
        (hooks == 1 && self.listeners.is_empty()).then_some(schema)
    }

    /// A panic in one hook or observer does not keep the others from being called. The first is returned.
    pub fn deliver(mut self, registry: &Registry) -> Option<Panic> {
        let mut caller = Caller { registry, depth: self.depth, first_panic: None };
        for change in &self.changes {
            let Some(row) = &change.row else { continue };
            if change.hooks == Hooks::Run {
                caller.call_hooks(self.stage, row, change.event().unwrap_or(Event::Destroyed));
            }
            if let Some(event) = change.event() {
                caller.call_listeners(&self.listeners, row, event);
            }
        }
        // A row's destructor is the user's code too.
        caller.call(&mut || self.changes.clear());
        caller.first_panic
    }
}

struct Caller<'r> {
    registry: &'r Registry,
    depth: usize,
    first_panic: Option<Panic>,
}

impl Caller<'_> {
    fn call(&mut self, users_code: &mut dyn FnMut()) {
        let _level = Level::below(self.depth, self.registry);
        if let Err(panic) = catch_unwind(AssertUnwindSafe(users_code)) {
            self.first_panic.get_or_insert(panic);
        }
    }

    /// If a hook changes the record, the next one gets the new version.
    fn call_hooks(&mut self, stage: Stage, row: &RowRef, mut event: Event) {
        let registry = self.registry;
        let latest = || registry.peek(|store| store.share(row.schema(), row.serial()));
        let mut record = Handle::new(row.clone(), registry.clone());
        for hook in row.schema().hooks.iter().filter(|hook| hook.stage == stage) {
            let before = latest();
            // The macro gives these hooks no way to fail.
            self.call(&mut || _ = (hook.run)(&mut record, &mut event));
            if let (Some(before), Some(after)) = (before, latest()) {
                if !Arc::ptr_eq(&before, &after) {
                    record.move_to(after);
                }
            }
        }
    }

    fn call_listeners(&mut self, listeners: &[Weak<Listener>], row: &RowRef, event: Event) {
        let registry = self.registry;
        for listener in listeners {
            let Some(listener) = listener.upgrade() else { continue };
            if listener.schema == row.schema() {
                self.call(&mut || {
                    (listener.callback)(event, Handle::new(row.clone(), registry.clone()))
                });
            }
        }
    }
}
