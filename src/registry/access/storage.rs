//! What a registry knows of a database, and how a write in memory becomes a change for it.

use super::guard::Guard;
use super::outbox::{Change, Link, LinkChange, Refusal};
use crate::error::{Error, Result};
use crate::registry::{Creation, Registry, RowRef, Serial};
use crate::schema::{Hop, Schema};
use std::collections::VecDeque;
use std::sync::Arc;

/// What an outermost transaction needs of a database.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    /// It writes without catching up first, to mend what keeps memory from that.
    Repair,
}

/// A database. `depth` counts the open transactions, from 1. Each call is made under the registry's lock.
pub trait Storage: Send + Sync {
    /// Whether this model may be written.
    fn accepts(&self, schema: &'static Schema) -> Result<()>;
    /// Starts an outermost transaction, and brings memory up to date.
    fn begin(&self, guard: &Guard<'_>, access: Access) -> Result<()>;
    /// Takes the changes that it has written out of the queue.
    fn write(&self, guard: &Guard<'_>, changes: &mut VecDeque<Change>, depth: usize) -> Result<()>;
    /// Makes automatic ids go on above those that the database itself will give because of the
    /// changes. It may write them for that.
    fn reserve_ids(
        &self,
        guard: &Guard<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Result<()>;
    /// Writes the transaction's last changes, and ends it. If this fails, `roll_back` follows.
    fn commit(&self, guard: &Guard<'_>, changes: &mut VecDeque<Change>, depth: usize)
    -> Result<()>;
    fn roll_back(&self, depth: usize);
}

impl Registry {
    pub(crate) fn attach(&self, storage: Arc<dyn Storage>) {
        self.contents().storage.get_or_init(|| storage);
    }

    pub(in crate::registry) fn storage(&self) -> Option<&dyn Storage> {
        Some(&**self.contents().storage.get()?)
    }

    fn check_memory_was_chosen(&self, schema: &'static Schema) -> Result<()> {
        if self.0.creation == Creation::Requested {
            return Ok(());
        }
        Err(Error::storage(format!(
            "{} has a table, but this thread has no database: call `make_current` or `make_global` \
             on `db.registry()`, or choose memory with `reset` or `isolate`",
            schema.name
        )))
    }
}

impl Guard<'_> {
    /// Call it before a new record is given an automatic id.
    pub fn reserve_stored_ids(&self) -> Result<()> {
        let Some(storage) = self.registry.storage() else { return Ok(()) };
        let mut changes = self.checkout.outbox.changes()?;
        if changes.is_empty() {
            return Ok(());
        }
        storage.reserve_ids(self, &mut changes, self.depth())
    }

    /// Lets SQL see all that the open transaction has done so far.
    pub fn flush_storage(&self) -> Result<()> {
        let outbox = &self.checkout.outbox;
        // Nothing can have been written there, and reading is allowed.
        if outbox.refusal() == Some(Refusal::CannotReport) {
            return Ok(());
        }
        outbox.check_not_refused()?;
        match self.registry.storage() {
            Some(storage) if self.depth() > 0 => {
                storage.write(self, &mut *outbox.changes()?, self.depth())
            }
            _ => Ok(()),
        }
    }

    /// Call it before the row changes in memory. It refuses a write that would be lost without a word.
    pub(super) fn queue_row_change(
        &self,
        schema: &'static Schema,
        serial: Serial,
        new: Option<&RowRef>,
    ) -> Result<()> {
        if schema.declared.table.is_none() {
            return Ok(());
        }
        let Some(storage) = self.registry.storage() else {
            return self.registry.check_memory_was_chosen(schema);
        };
        storage.accepts(schema)?;
        let old = self.store().share(schema, serial);
        let change = match (old, new.cloned()) {
            (None, Some(new)) => Change::Insert(new),
            (Some(old), Some(new)) => Change::Update { old, new },
            (Some(old), None) => Change::Delete(old),
            (None, None) => return Ok(()),
        };
        self.checkout.outbox.push(change);
        Ok(())
    }

    /// Call it before the member is put last on the owner's list.
    pub(super) fn queue_link(&self, list: Hop, owner: Serial, member: Serial) {
        let Some(link) = self.stored_link(list, owner, member) else { return };
        let is_on_list = self.store().connects(list, owner, member);
        let change = if is_on_list { LinkChange::MovedToEnd } else { LinkChange::Added };
        self.checkout.outbox.push(Change::Link(link, change));
    }

    /// Call it before the member is taken off the owner's list.
    pub(super) fn queue_unlink(&self, list: Hop, owner: Serial, member: Serial) {
        let Some(link) = self.stored_link(list, owner, member) else { return };
        if self.store().connects(list, owner, member) {
            self.checkout.outbox.push(Change::Link(link, LinkChange::Removed));
        }
    }

    /// `None` if the list is kept in memory only.
    fn stored_link(&self, list: Hop, owner: Serial, member: Serial) -> Option<Link> {
        if list.holder.declared.table.is_none() || self.registry.storage().is_none() {
            return None;
        }
        let store = self.store();
        Some(Link {
            holder: list.holder,
            association: list.spec.slot,
            owner: store.row(list.holder, owner)?.id(),
            member: store.row(list.spec.target(), member)?.id(),
        })
    }
}
