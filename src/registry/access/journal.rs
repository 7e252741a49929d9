//! What there was before each change, so that a transaction can be undone.

use super::held::Held;
#[cfg(feature = "json")]
use crate::registry::Origin;
use crate::registry::{Detached, RowRef, Serial, Store, Table};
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
    #[inline]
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
    #[inline]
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
pub fn undo(entries: &mut [Entry], store: &RefCell<Held>) {
    entries.reverse();
    restore(entries, store, Store::remember_owners);
    entries.reverse();
}

/// Entries that hold what the store has now in each place where these have changed it.
#[inline]
pub fn state_after(entries: &[Entry], store: &Store) -> Vec<Entry> {
    let mut states = Vec::with_capacity(entries.len());
    for &Entry { schema, ref before } in entries {
        let Some(table) = store.table(schema) else { continue };
        let state = match *before {
            Before::Row { serial, hooks, .. } => {
                Before::Row { serial, old: table.share(serial), hooks }
            }
            Before::Link { association, owner, member, .. } => {
                let position = table.links(association).position(owner, member);
                Before::Link { association, owner, member, position }
            }
            #[cfg(feature = "json")]
            Before::Origin(serial, _) => {
                Before::Origin(serial, Box::new(table.origins.get(serial)))
            }
            // `Store::take_over_from` copies all counters, and no row is doomed after a commit.
            Before::HighestId(_) | Before::NotDoomed(_) => continue,
        };
        states.push(Entry { schema, before: state });
    }
    states
}

/// Repeats on another store what [`state_after`] has noted. The entries then hold the rows that have gone.
#[inline]
pub fn replay(states: &mut [Entry], store: &RefCell<Held>) {
    restore(states, store, |_, _, _| {});
}

/// Puts what each entry holds into the store, in their order.
///
/// First come all rows and links, and only then the indexes. Those call the user's `Hash`, which may
/// read the store, and must find it whole.
fn restore(
    entries: &mut [Entry],
    held: &RefCell<Held>,
    before_row: fn(&Store, &'static Schema, Serial),
) {
    let mut detached: Vec<(&'static Schema, Detached)> = Vec::new();
    let mut restored_rows = Vec::new();
    for Entry { schema, before } in entries.iter_mut() {
        let store = &mut held.borrow_mut().own;
        if let Before::Row { serial, .. } = before {
            before_row(store, schema, *serial);
        }
        let Some(table) = store.existing_table_mut(schema) else { continue };
        let Before::Row { serial, old, .. } = before else {
            before.restore_unless_row(table);
            continue;
        };
        if detached.iter().all(|(known, _)| known != schema) {
            detached.extend(table.detach_indexes().map(|indexes| (*schema, indexes)));
        }
        let displaced = table.put(*serial, old.clone());
        restored_rows.push(replace(old, displaced));
    }

    for (schema, mut indexes) in detached {
        let reindex = || {
            let store = held.borrow();
            let row_entries =
                entries.iter().filter(|entry| matches!(entry.before, Before::Row { .. }));
            for (entry, restored) in row_entries.zip(&restored_rows) {
                if let (true, Before::Row { serial, old: displaced, .. }) =
                    (entry.schema == schema, &entry.before)
                {
                    indexes.update(*serial, displaced.as_deref(), restored.as_deref());
                }
            }
            Some(indexes.into_indexes(store.table(schema)?))
        };
        // This must reach its end even if a user's `Hash` panics on the way.
        let Ok(Some(indexes)) = catch_unwind(AssertUnwindSafe(reindex)) else { continue };
        if let Some(table) = held.borrow_mut().own.existing_table_mut(schema) {
            table.attach_indexes(indexes);
        }
    }
}
