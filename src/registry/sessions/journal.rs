//! Every change to a store, each written down so that it can be undone.

use crate::error::Result;
#[cfg(feature = "json")]
use crate::registry::Origin;
use crate::registry::{Header, RowRef, Serial, Table, Work};
use crate::schema::{Hop, Schema};
use std::cell::RefMut;
use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What there was before one change.
pub(super) struct Entry {
    pub schema: &'static Schema,
    pub before: Before,
}

impl Entry {
    pub fn holds_row(&self) -> bool {
        matches!(self.before, Before::Row { old: Some(_), .. })
    }
}

pub(super) enum Before {
    Row {
        serial: Serial,
        old: Option<RowRef>,
        with_hooks: bool,
    },
    HighestId(u64),
    Link {
        association: usize,
        owner: Serial,
        member: Serial,
        position: Option<u64>,
    },
    NotDoomed(Serial),
    /// Boxed, so that the entries of all other changes stay small.
    #[cfg(feature = "json")]
    Origin(Serial, Box<Origin>),
}

impl Before {
    /// A row is left to the caller: a rollback moves it back, and a fork copies it.
    pub fn restore_unless_row(&self, table: &mut Table) {
        match *self {
            Self::Row { .. } => {}
            Self::HighestId(id) => table.highest_id = id,
            Self::NotDoomed(serial) => table.set_doomed(serial, false),
            #[cfg(feature = "json")]
            Self::Origin(serial, ref origin) => table.origins.put(serial, Origin::clone(origin)),
            Self::Link { association, owner, member, position } => {
                table.links_mut(association).put(owner, member, position);
            }
        }
    }
}

impl Work<'_> {
    pub(super) fn table_mut(&self, schema: &'static Schema) -> RefMut<'_, Table> {
        RefMut::map(self.session.store.borrow_mut(), |store| store.table_mut(schema, self.registry))
    }

    fn record(&self, schema: &'static Schema, before: Before) {
        self.session.journal.borrow_mut().push(Entry { schema, before });
    }

    /// Makes automatic ids go on above `id`.
    #[cfg(any(feature = "json", feature = "sqlite"))]
    pub fn reserve_id(&self, schema: &'static Schema, id: u64) {
        self.raise_highest_id(&mut self.table_mut(schema), id);
    }

    fn raise_highest_id(&self, table: &mut Table, id: u64) {
        if id > table.highest_id {
            self.record(table.schema, Before::HighestId(table.highest_id));
            table.highest_id = id;
        }
    }

    /// The caller allocates the row next.
    pub fn new_header(&self, schema: &'static Schema, id: u64) -> Header {
        let mut table = self.table_mut(schema);
        self.raise_highest_id(&mut table, id);
        table.new_header(id)
    }

    /// Inserts, replaces or removes a row. `with_hooks` asks for after_commit or after_rollback.
    pub fn put(
        &self,
        schema: &'static Schema,
        serial: Serial,
        new: Option<RowRef>,
        with_hooks: bool,
    ) -> Result<()> {
        schema.check_depth(usize::from(self.is_followed(schema, with_hooks)))?;
        self.store_row(schema, serial, new.as_ref())?;
        self.put_in_memory(schema, serial, new, with_hooks);
        Ok(())
    }

    pub fn put_in_memory(
        &self,
        schema: &'static Schema,
        serial: Serial,
        new: Option<RowRef>,
        with_hooks: bool,
    ) {
        if new.is_none() {
            self.store().remember_owners(schema, serial);
        }
        let mut table = self.table_mut(schema);
        let old = table.put(serial, new);
        #[cfg(feature = "json")]
        self.outdate_origin(&mut table, serial);
        drop(table);
        self.record(schema, Before::Row { serial, old: old.clone(), with_hooks });
        if let Some(table) = self.store().table(schema) {
            table.reindex(serial, old.as_deref());
        }
    }

    /// Puts `end` last on the stored list of a hop from `start`, or takes it off.
    pub fn set_link(&self, hop: Hop, start: Serial, end: Serial, linked: bool) {
        self.store_link(hop, if hop.backward { (end, start) } else { (start, end) }, linked);
        self.link_in_memory(hop, start, end, linked);
    }

    pub(super) fn link_in_memory(&self, hop: Hop, start: Serial, end: Serial, linked: bool) {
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

    /// Takes out the entries since `mark`, and undoes them unless they are `kept`. They then hold
    /// whatever is no longer in the store, for the caller to drop.
    pub(super) fn close_journal(&self, mark: usize, kept: bool) -> Vec<Entry> {
        let mut journal = self.session.journal.borrow_mut();
        let mut entries = if mark == 0 { take(&mut *journal) } else { journal.split_off(mark) };
        drop(journal);
        if !kept {
            self.undo(&mut entries);
        }
        entries
    }

    /// First all rows and links, and only then the indexes, since those call the user's `Hash`.
    fn undo(&self, entries: &mut [Entry]) {
        let mut restored = Vec::new();
        for place in (0..entries.len()).rev() {
            let schema = entries[place].schema;
            if let Before::Row { serial, .. } = entries[place].before {
                self.store().remember_owners(schema, serial);
            }
            let mut table = self.table_mut(schema);
            match &mut entries[place].before {
                Before::Row { serial, old, .. } => {
                    let newer = table.put(*serial, old.clone());
                    table.postpone_reindexing();
                    restored.push((place, std::mem::replace(old, newer)));
                }
                other => other.restore_unless_row(&mut table),
            }
        }
        let store = self.store();
        for (place, row) in restored {
            let Entry { schema, before: Before::Row { serial, old: undone, .. } } = &entries[place]
            else {
                continue;
            };
            let Some(table) = store.table(schema) else { continue };
            // A rollback must reach its end even if a user's `Hash` panics on the way.
            _ = catch_unwind(AssertUnwindSafe(|| {
                table.catch_up(*serial, undone.as_deref(), row.as_deref())
            }));
        }
    }

    /// The current version of a record; or this one, if the record is gone.
    pub fn latest_or(&self, row: RowRef) -> RowRef {
        let latest = self.store().share(row.schema(), row.serial());
        latest.unwrap_or(row)
    }
}

#[cfg(feature = "json")]
impl Work<'_> {
    /// Makes room for so many changes at once, since growing by steps would double the peak.
    pub fn reserve_journal(&self, changes: usize) {
        self.session.journal.borrow_mut().reserve(changes);
    }

    pub fn set_origin(&self, schema: &'static Schema, serial: Serial, origin: Origin) {
        self.put_origin(&mut self.table_mut(schema), serial, origin);
    }

    fn put_origin(&self, table: &mut Table, serial: Serial, origin: Origin) {
        let old = table.origins.get(serial);
        if old != origin {
            table.origins.put(serial, origin);
            self.record(table.schema, Before::Origin(serial, Box::new(old)));
        }
    }

    /// For a row that has just been written or removed.
    fn outdate_origin(&self, table: &mut Table, serial: Serial) {
        if table.origins.is_empty() {
            return;
        }
        let mut origin = Origin::default();
        if table.is_live(serial) {
            origin = Origin { fingerprint: None, ..table.origins.get(serial) };
        }
        self.put_origin(table, serial, origin);
    }
}
