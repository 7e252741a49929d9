//! How a registry keeps a database in step with its memory.
//!
//! Changes wait in a queue until their transaction ends or another begins inside it. The storage
//! thus knows when a write is a single statement, which needs no savepoint.

use super::session::Work;
use super::transaction::{Intent, Scope};
use crate::error::{Error, Result};
use crate::registry::{AnyRow, Registry, RowRef, Serial};
use crate::schema::{Hop, Schema};
use std::cell::{Cell, RefCell, RefMut};
use std::collections::VecDeque;
use std::sync::Arc;

pub enum Change {
    Insert(RowRef),
    Update { old: RowRef, new: RowRef },
    Delete(RowRef),
    Link(Link, LinkChange),
}

/// One member of one stored list, by the ids of the two.
pub struct Link {
    pub holder: &'static Schema,
    pub association: usize,
    pub owner: u64,
    pub member: u64,
}

#[derive(Clone, Copy)]
pub enum LinkChange {
    /// At the end of the list.
    Added,
    Removed,
    MovedToEnd,
}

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
    fn begin(&self, work: &Work<'_>, access: Access) -> Result<()>;
    /// Takes the changes that it has written off the queue.
    fn write(&self, work: &Work<'_>, changes: &mut VecDeque<Change>, depth: usize) -> Result<()>;
    /// Makes automatic ids go on above those that the database itself will give because of the
    /// changes. It may write them for that.
    fn reserve_ids(
        &self,
        work: &Work<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Result<()>;
    /// Writes the transaction's last changes, and ends it. If this fails, `roll_back` follows.
    fn commit(&self, work: &Work<'_>, changes: &mut VecDeque<Change>, depth: usize) -> Result<()>;
    fn roll_back(&self, depth: usize);
}

/// A session's part in this.
#[derive(Default)]
pub(super) struct Unsaved {
    changes: RefCell<VecDeque<Change>>,
    /// Why nothing more can be written until the outermost transaction has ended.
    refusal: Cell<Option<&'static str>>,
}

const UNREPORTED: &str = "`transaction_with` could not report a failed commit, so a stored registry \
                          neither writes nor catches up inside it: use `try_transaction`";
const FAILED_UNSEEN: &str = "a write has failed where `transaction_with` could not report it, so \
                             the whole transaction is rolled back";

impl Registry {
    pub(crate) fn attach(&self, storage: Arc<dyn Storage>) {
        self.0.contents.storage.get_or_init(|| storage);
    }

    /// Runs the closure on the present state of the database, without taking its write lock.
    pub(crate) fn caught_up<T>(&self, body: impl FnOnce(&Work<'_>) -> Result<T>) -> Result<T> {
        self.check_writable("the registry")?;
        self.atomically(Intent::Read, Some(|error| error), body)
    }

    /// Runs the closure with the database's write lock, whatever memory may have missed.
    pub(crate) fn without_catching_up<T>(
        &self,
        body: impl FnOnce(&Work<'_>) -> Result<T>,
    ) -> Result<T> {
        self.check_writable("the registry")?;
        self.atomically(Intent::Repair, Some(|error| error), body)
    }
}

impl Work<'_> {
    fn storage(&self) -> Option<&dyn Storage> {
        self.registry.0.contents.storage.get().map(|storage| &**storage)
    }

    pub fn depth(&self) -> usize {
        self.session.open_transactions.get()
    }

    /// False while a predicate is running.
    pub fn can_write(&self) -> bool {
        self.session.store.try_borrow_mut().is_ok()
    }

    fn check_refusal(&self) -> Result<()> {
        self.session.unsaved.refusal.get().map_or(Ok(()), |why| Err(Error::storage(why)))
    }

    fn queue(&self) -> Result<RefMut<'_, VecDeque<Change>>> {
        self.session.unsaved.changes.try_borrow_mut().map_err(|_| Error::storage_in_use())
    }

    fn flush(&self, depth: usize) -> Result<()> {
        let Some(storage) = self.storage().filter(|_| depth > 0) else { return Ok(()) };
        storage.write(self, &mut *self.queue()?, depth)
    }

    /// Call it before a new record is given an automatic id.
    pub fn reserve_stored_ids(&self) -> Result<()> {
        let Some(storage) = self.storage() else { return Ok(()) };
        let mut changes = self.queue()?;
        if changes.is_empty() {
            return Ok(());
        }
        storage.reserve_ids(self, &mut changes, self.depth())
    }

    /// Lets SQL see all that the open transaction has done so far.
    pub fn flush_storage(&self) -> Result<()> {
        match self.session.unsaved.refusal.get() {
            Some(UNREPORTED) => Ok(()),
            _ => self.check_refusal().and_then(|()| self.flush(self.depth())),
        }
    }

    /// An error that cannot be returned must still keep the outermost transaction from committing.
    fn reported(&self, intent: Intent, outcome: Result<()>) -> Result<()> {
        let refusal = &self.session.unsaved.refusal;
        if outcome.is_err() && intent == Intent::Unreported {
            refusal.set(refusal.get().or(Some(FAILED_UNSEEN)));
        }
        outcome
    }

    pub(super) fn begin_stored(&self, scope: &mut Scope) -> Result<()> {
        let Some(storage) = self.storage() else { return Ok(()) };
        self.check_refusal()?;
        match (self.depth(), scope.intent) {
            (1, Intent::Unreported) => self.session.unsaved.refusal.set(Some(UNREPORTED)),
            (1, intent) => {
                let access = match intent {
                    Intent::Read => Access::Read,
                    Intent::Repair => Access::Repair,
                    Intent::Write | Intent::Unreported => Access::Write,
                };
                storage.begin(self, access)?;
                // What other processes have done stands, whatever becomes of this transaction.
                scope.caught_up = (self.journal_len() > 0).then(|| self.settle(0, true));
            }
            (depth, intent) => self.reported(intent, self.flush(depth - 1))?,
        }
        (scope.mark, scope.owns_queue) = (self.journal_len(), true);
        Ok(())
    }

    pub(super) fn commit_stored(&self, scope: &Scope) -> Result<()> {
        let Some(storage) = self.storage() else { return Ok(()) };
        self.check_refusal()?;
        let outcome =
            self.queue().and_then(|mut changes| storage.commit(self, &mut changes, self.depth()));
        self.reported(scope.intent, outcome)
    }

    pub(super) fn end_stored(&self, scope: &Scope, succeeded: bool) {
        let Some(storage) = self.storage() else { return };
        let (unsaved, is_outermost) = (&self.session.unsaved, self.depth() == 1);
        if !succeeded && (scope.owns_queue || is_outermost) {
            unsaved.changes.borrow_mut().clear();
            storage.roll_back(self.depth());
        }
        if is_outermost {
            unsaved.refusal.set(None);
            unsaved.changes.borrow_mut().shrink_to(64);
        }
    }

    /// Refuses a write that would be lost without a word, and else queues it.
    pub(super) fn store_row(
        &self,
        schema: &'static Schema,
        serial: Serial,
        new: Option<&RowRef>,
    ) -> Result<()> {
        if schema.declared.table.is_none() {
            return Ok(());
        }
        let Some(storage) = self.storage() else { return self.check_memory_was_chosen(schema) };
        storage.accepts(schema)?;
        let change = match (self.store().share(schema, serial), new.cloned()) {
            (None, Some(new)) => Some(Change::Insert(new)),
            (Some(old), Some(new)) => Some(Change::Update { old, new }),
            (old, None) => old.map(Change::Delete),
        };
        self.session.unsaved.changes.borrow_mut().extend(change);
        Ok(())
    }

    fn check_memory_was_chosen(&self, schema: &'static Schema) -> Result<()> {
        if !self.registry.0.is_threads_first {
            return Ok(());
        }
        Err(Error::storage(format!(
            "{} has a table, but this thread has no database: call `make_current` or `make_global` \
             on `db.registry()`, or choose memory with `reset` or `isolate`",
            schema.name
        )))
    }

    pub(super) fn store_link(&self, hop: Hop, (owner, member): (Serial, Serial), linked: bool) {
        if hop.holder.declared.table.is_none() || self.storage().is_none() {
            return;
        }
        let store = self.store();
        let id = |schema, serial| store.row(schema, serial).map(AnyRow::id);
        let Some(ids) = id(hop.holder, owner).zip(id(hop.spec.target(), member)) else { return };
        let was_linked = store.connects(Hop { backward: false, ..hop }, owner, member);
        let change = match (was_linked, linked) {
            (false, true) => LinkChange::Added,
            (true, true) => LinkChange::MovedToEnd,
            (true, false) => LinkChange::Removed,
            (false, false) => return,
        };
        let link =
            Link { holder: hop.holder, association: hop.spec.slot, owner: ids.0, member: ids.1 };
        self.session.unsaved.changes.borrow_mut().push_back(Change::Link(link, change));
    }
}
