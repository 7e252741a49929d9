//! What there was before each change, so that a transaction can be undone.

#[cfg(feature = "json")]
use crate::registry::Origin;
use crate::registry::{RowRef, Serial, Store, Table};
use crate::schema::Schema;
use std::cell::{Ref, RefCell};
use std::mem::{replace, take};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A longer journal than this is not kept for reuse.
const SPARE_CAPACITY: usize = 256;

/// Whether a write runs its model's hooks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hooks {
    Run,
    Skip,
}

pub struct Entry {
    pub schema: &'static Schema,
    pub before: Before,
}

pub enum Before {
    /// `old` is `None` for an insert. `hooks` is about after_commit and after_rollback.
    Row {
        serial: Serial,
        old: Option<RowRef>,
        hooks: Hooks,
    },
    HighestId(u64),
    /// `position` is `None` if the member was not on the list.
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

impl Entry {
    pub fn holds_row(&self) -> bool {
        matches!(self.before, Before::Row { old: Some(_), .. })
    }
}

impl Before {
    /// A row is left to the caller: a rollback moves it back, and a fork copies it.
    pub fn restore_unless_row(&self, table: &mut Table) {
        match *self {
            Self::Row { .. } => {}
            Self::HighestId(id) => table.highest_id = id,
            Self::NotDoomed(serial) => table.unmark_doomed(serial),
            Self::Link { association, owner, member, position } => {
                table.links_mut(association).put(owner, member, position);
            }
            #[cfg(feature = "json")]
            Self::Origin(serial, ref origin) => table.origins.put(serial, Origin::clone(origin)),
        }
    }
}

/// A point in a journal: the number of entries before it.
#[derive(Clone, Copy, PartialEq)]
pub struct Mark(usize);

impl Mark {
    pub const START: Self = Self(0);
}

/// The entries of all open transactions, oldest first. It is empty between operations.
#[derive(Default)]
pub struct Journal(RefCell<Vec<Entry>>);

impl Journal {
    pub fn push(&self, schema: &'static Schema, before: Before) {
        self.0.borrow_mut().push(Entry { schema, before });
    }

    /// Makes room for so many entries at once, since growing by steps would double the peak.
    #[cfg(feature = "json")]
    pub fn reserve(&self, entries: usize) {
        self.0.borrow_mut().reserve(entries);
    }

    pub fn end(&self) -> Mark {
        Mark(self.0.borrow().len())
    }

    pub fn since(&self, mark: Mark) -> Ref<'_, [Entry]> {
        Ref::map(self.0.borrow(), |entries| &entries[mark.0..])
    }

    /// The entries may hold the last count on a row, whose destructor is the user's code. So they
    /// are the caller's to drop, at a time when that may run.
    pub fn take_since(&self, mark: Mark) -> Vec<Entry> {
        let mut entries = self.0.borrow_mut();
        if mark == Mark::START { take(&mut *entries) } else { entries.split_off(mark.0) }
    }

    /// Keeps the room of entries that were taken, for the next operation.
    pub fn recycle(&self, emptied: Vec<Entry>) {
        debug_assert!(emptied.is_empty());
        let mut entries = self.0.borrow_mut();
        if entries.is_empty() && emptied.capacity() <= SPARE_CAPACITY {
            *entries = emptied;
        }
    }
}

/// Plays the entries backward. Afterwards each holds the row that it has taken out of the store.
///
/// First all rows and links go back, and only then the indexes. Those call the user's `Hash`, which
/// may read the store, and must find it whole.
pub fn undo(entries: &mut [Entry], store: &RefCell<Box<Store>>) {
    let mut restored_rows = Vec::new();
    for Entry { schema, before } in entries.iter_mut().rev() {
        let mut store = store.borrow_mut();
        if let Before::Row { serial, .. } = before {
            store.remember_owners(schema, *serial);
        }
        let Some(table) = store.existing_table_mut(schema) else { continue };
        if let Before::Row { serial, old, .. } = before {
            let undone = table.put(*serial, old.clone());
            table.postpone_reindexing();
            restored_rows.push(replace(old, undone));
        } else {
            before.restore_unless_row(table);
        }
    }

    let store = store.borrow();
    let mut restored_rows = restored_rows.iter();
    for Entry { schema, before } in entries.iter().rev() {
        let Before::Row { serial, old: undone, .. } = before else { continue };
        let Some(table) = store.table(schema) else { continue };
        let Some(restored) = restored_rows.next() else { break };
        let reindex = || table.catch_up(*serial, undone.as_deref(), restored.as_deref());
        // A rollback must reach its end even if a user's `Hash` panics on the way.
        _ = catch_unwind(AssertUnwindSafe(reindex));
    }
}
