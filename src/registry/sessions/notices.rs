//! What a finished transaction has to tell after_commit, after_rollback and the observers.

use super::depth::{Level, hook_depth};
use super::journal::{Before, Entry};
use super::observers::{Event, Listener};
use super::session::Work;
use crate::collections::Pairs;
use crate::registry::{Handle, Registry, RowRef};
use crate::schema::{Schema, Stage};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};

pub(super) type Panic = Box<dyn Any + Send>;

/// All that a transaction did to one record.
pub(super) struct Notice {
    pub schema: &'static Schema,
    /// The last version that there was.
    row: Option<RowRef>,
    pub existed: bool,
    exists: bool,
    with_hooks: bool,
}

pub(super) struct Notices {
    /// In the order of the records' first writes.
    pub list: Vec<Notice>,
    stage: Stage,
    /// Those who listened at the commit.
    listeners: Vec<Weak<Listener>>,
    /// How deep in hooks the transaction ran.
    pub depth: usize,
}

impl Notice {
    fn event(&self) -> Option<Event> {
        match (self.existed, self.exists) {
            (false, true) => Some(Event::Created),
            (true, true) => Some(Event::Updated),
            (true, false) => Some(Event::Destroyed),
            (false, false) => None,
        }
    }
}

impl Notices {
    /// The model of the one hook that these notices call, if that is all that they call.
    pub fn only_hook(&self) -> Option<&'static Schema> {
        let [Notice { schema, .. }] = self.list[..] else { return None };
        let mut hooks = 0;
        for hook in schema.hooks {
            hooks += usize::from(hook.stage == self.stage);
        }
        (hooks == 1 && self.listeners.is_empty()).then_some(schema)
    }

    /// A panic in one hook or observer does not keep the others from hearing. The first is returned.
    pub fn deliver(self, registry: &Registry) -> Option<Panic> {
        let mut first_panic = None;
        let mut call = |code: &mut dyn FnMut()| {
            let _level = Level::below(self.depth, registry);
            if let Err(panic) = catch_unwind(AssertUnwindSafe(code)) {
                first_panic.get_or_insert(panic);
            }
        };
        for notice in &self.list {
            let Some(row) = &notice.row else { continue };
            let handle = || Handle::new(row.clone(), registry.clone());
            let latest = || registry.peek(|store| store.share(notice.schema, row.serial()));
            let mut subject = handle();
            for hook in notice.schema.hooks {
                if hook.stage == self.stage && notice.with_hooks {
                    let before = latest();
                    // The macro gives these hooks no way to fail.
                    call(&mut || {
                        _ = (hook.run)(
                            &mut subject,
                            &mut notice.event().unwrap_or(Event::Destroyed),
                        )
                    });
                    match (before, latest()) {
                        (Some(before), Some(after)) if !Arc::ptr_eq(&before, &after) => {
                            subject.move_to(after)
                        }
                        _ => {}
                    }
                }
            }
            let Some(event) = notice.event() else { continue };
            for listener in &self.listeners {
                if let Some(listener) = listener.upgrade().filter(|l| l.schema == notice.schema) {
                    call(&mut || (listener.callback)(event, handle()));
                }
            }
        }
        let mut list = self.list;
        call(&mut || list.clear());
        first_panic
    }
}

impl Work<'_> {
    /// Whether a write to this model can lead to user code when its transaction ends.
    pub(super) fn is_followed(&self, schema: &'static Schema, with_hooks: bool) -> bool {
        self.registry.0.contents.observers.any()
            || with_hooks
                && (schema.has_hook(Stage::AfterCommit) || schema.has_hook(Stage::AfterRollback))
    }

    /// For the records written since `mark`; `None` if nobody is there to hear.
    pub(super) fn notices_since(&self, mark: usize, committed: bool) -> Option<Notices> {
        let stage = if committed { Stage::AfterCommit } else { Stage::AfterRollback };
        let observers = &self.registry.0.contents.observers;
        let observed = committed && observers.any();
        let mut list: Vec<Notice> = Vec::new();
        let mut numbers = Pairs::default();
        for &Entry { schema, ref before } in &self.session.journal.borrow()[mark..] {
            let Before::Row { serial, old, with_hooks } = before else { continue };
            if !observed && !schema.has_hook(stage) {
                continue;
            }
            let number = numbers.entry((schema.number as u64, *serial));
            if *number == 0 {
                *number = list.len() as u64 + 1;
                let row = self.store().share(schema, *serial);
                let (existed, exists) = (old.is_some(), row.is_some());
                list.push(Notice { schema, row, existed, exists, with_hooks: false });
            }
            let notice = &mut list[*number as usize - 1];
            notice.with_hooks |= with_hooks;
            if !notice.exists {
                notice.row.clone_from(old);
            }
        }
        if list.is_empty() {
            return None;
        }
        let listeners = if observed { observers.lock().clone() } else { Vec::new() };
        Some(Notices { list, stage, listeners, depth: hook_depth() })
    }
}
