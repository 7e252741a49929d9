//! Every change to a store, each written down so that it can be undone.

use super::{RowRef, Serial, Store, Table, Work};
use crate::error::Result;
use crate::schema::{Hop, Schema};
use std::cell::RefMut;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What there was before one change.
pub(super) struct Entry {
    pub schema: &'static Schema,
    pub before: Before,
}

pub(super) enum Before {
    Row { serial: Serial, old: Option<RowRef>, with_hooks: bool },
    HighestId(u64),
    Link { association: usize, owner: Serial, member: Serial, position: Option<u64> },
    NotDoomed(Serial),
}

impl Work<'_> {
    fn table_mut(&self, schema: &'static Schema) -> RefMut<'_, Table> {
        RefMut::map(self.session.store.borrow_mut(), |store| store.table_mut(schema))
    }

    fn record(&self, schema: &'static Schema, before: Before) {
        self.session.journal.borrow_mut().push(Entry { schema, before });
    }

    /// Makes automatic ids go on above `id`.
    pub fn reserve_id(&self, schema: &'static Schema, id: u64) {
        let mut table = self.table_mut(schema);
        if id > table.highest_id {
            self.record(schema, Before::HighestId(table.highest_id));
            table.highest_id = id;
        }
    }

    pub fn take_serial(&self, schema: &'static Schema) -> Serial {
        self.table_mut(schema).take_serial()
    }

    /// Inserts, replaces or removes a row. `with_hooks` asks for after_commit or after_rollback.
    pub fn put(
        &self,
        schema: &'static Schema,
        serial: Serial,
        new: Option<RowRef>,
        with_hooks: bool,
    ) -> Result<()> {
        if self.is_followed(schema, with_hooks) {
            schema.check_depth()?;
        }
        let old = self.table_mut(schema).put(serial, new);
        self.record(schema, Before::Row { serial, old: old.clone(), with_hooks });
        if let Some(table) = self.store().table(schema) {
            table.reindex(serial, old.as_deref(), true);
        }
        Ok(())
    }

    /// Puts `end` last on the stored list of a hop from `start`, or takes it off.
    pub fn set_link(&self, hop: Hop, start: Serial, end: Serial, linked: bool) {
        let (owner, member) = if hop.backward { (end, start) } else { (start, end) };
        let association = hop.spec.slot;
        let mut table = self.table_mut(hop.holder);
        let new = linked.then(|| table.links_mut(association).next_position());
        let position = table.links_mut(association).put(owner, member, new);
        self.record(hop.holder, Before::Link { association, owner, member, position });
    }

    /// Marks or unmarks a row as being destroyed. Only the marking needs undoing.
    pub fn set_doomed(&self, schema: &'static Schema, serial: Serial, doomed: bool) {
        self.table_mut(schema).set_doomed(serial, doomed);
        if doomed {
            self.record(schema, Before::NotDoomed(serial));
        }
    }

    pub fn journal_len(&self) -> usize {
        self.session.journal.borrow().len()
    }

    fn pop_after(&self, mark: usize) -> Option<Entry> {
        let mut journal = self.session.journal.borrow_mut();
        if journal.len() > mark { journal.pop() } else { None }
    }

    /// Drops the entries one at a time, since an old row's `Drop` may call the library.
    pub(super) fn forget_since(&self, mark: usize) {
        while self.pop_after(mark).is_some() {}
    }

    /// Returns the rows that it took out, to be dropped when the store is whole again.
    pub(super) fn undo_since(&self, mark: usize) -> Vec<RowRef> {
        let mut undone = Vec::new();
        while let Some(Entry { schema, before }) = self.pop_after(mark) {
            let mut table = self.table_mut(schema);
            match before {
                Before::HighestId(id) => table.highest_id = id,
                Before::NotDoomed(serial) => table.set_doomed(serial, false),
                Before::Link { association, owner, member, position } => {
                    table.links_mut(association).put(owner, member, position);
                }
                Before::Row { serial, old, .. } => {
                    let newer = table.put(serial, old);
                    drop(table);
                    reindex_or_leave_stale(&self.store(), schema, serial, newer.as_ref());
                    undone.extend(newer);
                }
            }
        }
        undone
    }
}

/// A rollback must reach its end even if a user's `Hash` panics on the way.
fn reindex_or_leave_stale(
    store: &Store,
    schema: &'static Schema,
    serial: Serial,
    was: Option<&RowRef>,
) {
    if let Some(table) = store.table(schema) {
        _ = catch_unwind(AssertUnwindSafe(|| table.reindex(serial, was.map(|row| &**row), false)));
    }
}
