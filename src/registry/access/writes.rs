//! Every change to a store. Each is noted in the journal, so that it can be undone.

use super::guard::Guard;
use super::journal::{Before, Entry, Hooks, Mark, undo};
use crate::error::Result;
#[cfg(feature = "json")]
use crate::registry::Origin;
use crate::registry::{Header, RowRef, Serial, Table};
use crate::schema::{Hop, Schema};
use std::cell::RefMut;

/// One entry of a stored list, as the model that holds the list sees it.
struct ListEntry {
    list: Hop,
    owner: Serial,
    member: Serial,
}

impl ListEntry {
    fn between(hop: Hop, start: Serial, end: Serial) -> Self {
        if hop.backward {
            Self { list: hop.reversed(), owner: end, member: start }
        } else {
            Self { list: hop, owner: start, member: end }
        }
    }
}

impl Guard<'_> {
    #[inline]
    pub(super) fn table_mut(&self, schema: &'static Schema) -> RefMut<'_, Table> {
        let held = self.checkout.store.borrow_mut();
        debug_assert!(held.snapshot.is_none(), "a write outside a transaction");
        RefMut::map(held, |held| held.own.table_mut(schema, self.registry))
    }

    /// Makes automatic ids go on above `id`.
    #[cfg(any(feature = "json", feature = "sqlite"))]
    pub fn reserve_id(&self, schema: &'static Schema, id: u64) {
        self.raise_highest_id(&mut self.table_mut(schema), id);
    }

    #[inline]
    fn raise_highest_id(&self, table: &mut Table, id: u64) {
        if id > table.highest_id {
            self.journal().push(table.schema, Before::HighestId(table.highest_id));
            table.highest_id = id;
        }
    }

    /// Gives a new record its serial.
    pub fn new_header(&self, schema: &'static Schema, id: u64) -> Header {
        let mut table = self.table_mut(schema);
        self.raise_highest_id(&mut table, id);
        table.new_header(id)
    }

    /// Inserts or replaces a row, or with `None` removes it.
    pub fn put(
        &self,
        schema: &'static Schema,
        serial: Serial,
        new: Option<RowRef>,
        hooks: Hooks,
    ) -> Result<()> {
        // A callback cannot fail, so this is the last chance to refuse one that would be too deep.
        let levels_needed = usize::from(self.registry.may_call_back(schema, hooks));
        schema.check_depth(levels_needed)?;
        self.queue_row_change(schema, serial, new.as_ref())?;
        self.put_in_memory(schema, serial, new, hooks);
        Ok(())
    }

    /// A `put` of which a database does not hear.
    pub fn put_in_memory(
        &self,
        schema: &'static Schema,
        serial: Serial,
        new: Option<RowRef>,
        hooks: Hooks,
    ) {
        if new.is_none() {
            self.store().remember_owners(schema, serial);
        }
        let mut table = self.table_mut(schema);
        let old = table.put(serial, new);
        #[cfg(feature = "json")]
        self.outdate_origin(&mut table, serial);
        let detached = table.detach_indexes();
        drop(table);
        let Some(mut indexes) = detached else {
            return self.journal().push(schema, Before::Row { serial, old, hooks });
        };

        // What follows calls the user's `Hash`, which may read the store or panic. So it comes last.
        self.journal().push(schema, Before::Row { serial, old: old.clone(), hooks });
        let store = self.store();
        let Some(table) = store.table(schema) else { return };
        indexes.update(serial, old.as_deref(), table.row(serial));
        let indexes = indexes.into_indexes(table);
        drop(store);
        self.table_mut(schema).attach_indexes(indexes);
    }

    /// Connects two rows by a hop along a stored list. The member comes last, even if it was on the list.
    pub fn link(&self, hop: Hop, start: Serial, end: Serial) {
        let ListEntry { list, owner, member } = ListEntry::between(hop, start, end);
        self.queue_link(list, owner, member);
        self.link_in_memory(hop, start, end);
    }

    pub fn unlink(&self, hop: Hop, start: Serial, end: Serial) {
        let ListEntry { list, owner, member } = ListEntry::between(hop, start, end);
        self.queue_unlink(list, owner, member);
        self.unlink_in_memory(hop, start, end);
    }

    pub(super) fn link_in_memory(&self, hop: Hop, start: Serial, end: Serial) {
        let position = self.table_mut(hop.holder).links_mut(hop.spec.slot).next_position();
        self.put_on_list(ListEntry::between(hop, start, end), Some(position));
    }

    pub(super) fn unlink_in_memory(&self, hop: Hop, start: Serial, end: Serial) {
        self.put_on_list(ListEntry::between(hop, start, end), None);
    }

    fn put_on_list(&self, ListEntry { list, owner, member }: ListEntry, new_position: Option<u64>) {
        let association = list.spec.slot;
        let position =
            self.table_mut(list.holder).links_mut(association).put(owner, member, new_position);
        self.journal().push(list.holder, Before::Link { association, owner, member, position });
    }

    /// Notes that a row's destruction has begun, so that no other cascade starts it again. The mark
    /// goes with the row.
    pub fn mark_doomed(&self, schema: &'static Schema, serial: Serial) {
        self.table_mut(schema).mark_doomed(serial);
        self.journal().push(schema, Before::NotDoomed(serial));
    }

    /// Undoes all changes since the mark. The entries hold the rows that have gone, for the caller to drop.
    pub(in crate::registry) fn roll_back_to(&self, mark: Mark) -> Vec<Entry> {
        let mut entries = self.journal().take_since(mark);
        undo(&mut entries, &self.checkout.store);
        entries
    }

    /// The current version of a record; or this one, if the record is gone.
    pub fn latest_or(&self, row: RowRef) -> RowRef {
        let latest = self.store().share(row.schema(), row.serial());
        latest.unwrap_or(row)
    }
}

#[cfg(feature = "json")]
impl Guard<'_> {
    pub fn set_origin(&self, schema: &'static Schema, serial: Serial, origin: Origin) {
        self.put_origin(&mut self.table_mut(schema), serial, origin);
    }

    fn put_origin(&self, table: &mut Table, serial: Serial, origin: Origin) {
        let old = table.origins.get(serial);
        if old != origin {
            table.origins.put(serial, origin);
            self.journal().push(table.schema, Before::Origin(serial, Box::new(old)));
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
