//! Keeps a table's indexes in step with its rows, and adds those that turn out to be needed.
//!
//! Filing a row calls the user's `Hash` and `PartialOrd`, which may query or panic. So it happens
//! after the rows have changed, and queries scan for as long as the indexes are not in step.

use super::hashed::HashedIndex;
use super::set::Indexes;
use crate::registry::{AnyRow, Direction, Serial, Table, stop_if};
use crate::schema::{Fields, HashFn, Schema, Unique};
use std::cell::{Cell, Ref, RefCell};

pub struct Indexing {
    indexes: RefCell<Indexes>,
    /// Set during every change, so it stays set after a panic. The next write then starts afresh.
    broken: Cell<bool>,
    /// How many of a rollback's rows are still to be filed.
    behind: Cell<usize>,
    wishes: RefCell<Vec<Wish>>,
}

/// Queries have picked rows by one attribute, and then had to sort them by another.
struct Wish {
    within: (usize, HashFn),
    sorted_by: usize,
    rows_sorted: usize,
}

impl Indexing {
    pub(in crate::registry) fn new(schema: &'static Schema) -> Self {
        Self {
            indexes: RefCell::new(Indexes::new(schema)),
            broken: Cell::new(false),
            behind: Cell::new(0),
            wishes: RefCell::default(),
        }
    }

    fn change(&self, change: &mut dyn FnMut(&mut Indexes)) {
        let Ok(mut indexes) = self.indexes.try_borrow_mut() else { return };
        self.broken.set(true);
        change(&mut indexes);
        self.broken.set(false);
    }

    fn is_in_step(&self) -> bool {
        !self.broken.get() && self.behind.get() == 0
    }
}

impl Table {
    pub fn usable_indexes(&self) -> Option<Ref<'_, Indexes>> {
        self.indexing.indexes.try_borrow().ok().filter(|_| self.indexing.is_in_step())
    }

    fn fill(&self, indexes: &mut Indexes) {
        _ = self.each_row(Direction::Forward, &mut |row| {
            indexes.update(row.serial(), None, Some(row));
            stop_if(false)
        });
    }

    /// For a table whose rows have come without being filed.
    #[inline]
    pub(in crate::registry) fn index_afresh(&self) {
        self.indexing.change(&mut |indexes| {
            if !indexes.is_none() {
                self.fill(indexes);
            }
        });
    }

    /// Files a row that `put` has changed.
    pub(in crate::registry) fn reindex(&self, serial: Serial, old: Option<&AnyRow>) {
        let is_broken = self.indexing.broken.get();
        self.indexing.change(&mut |indexes| {
            if is_broken {
                indexes.clear();
                self.fill(indexes);
            } else if !indexes.is_none() {
                indexes.update(serial, old, self.row(serial));
            }
        });
    }

    pub(in crate::registry) fn postpone_reindexing(&self) {
        self.indexing.behind.set(self.indexing.behind.get() + 1);
    }

    /// Files one postponed change.
    pub(in crate::registry) fn catch_up(
        &self,
        serial: Serial,
        old: Option<&AnyRow>,
        new: Option<&AnyRow>,
    ) {
        self.indexing.behind.set(self.indexing.behind.get() - 1);
        if !self.indexing.broken.get() {
            self.indexing.change(&mut |indexes| indexes.update(serial, old, new));
        }
    }

    /// Fills the indexes that `declare` makes, and adds them to the others.
    fn add_indexes(&self, declare: &dyn Fn(&Indexes, &mut Indexes)) {
        if self.indexing.is_in_step() {
            self.indexing.change(&mut |indexes| {
                let mut added = Indexes::none(self.schema);
                declare(indexes, &mut added);
                self.fill(&mut added);
                indexes.sorted.append(&mut added.sorted);
                indexes.unique.append(&mut added.unique);
            });
        }
    }

    /// Notes that a query sorts this many rows for want of an index on two attributes.
    pub fn note_missing_index(&self, within: (usize, HashFn), sorted_by: usize, rows: usize) {
        let mut wishes = self.indexing.wishes.borrow_mut();
        match wishes
            .iter_mut()
            .find(|wish| (wish.within.0, wish.sorted_by) == (within.0, sorted_by))
        {
            Some(wish) => wish.rows_sorted += rows,
            None => wishes.push(Wish { within, sorted_by, rows_sorted: rows }),
        }
    }

    /// Makes an index once doing without has cost about as much as making it.
    pub fn add_due_index(&self) {
        const COST_OF_FILING: usize = 16;
        let mut wishes = self.indexing.wishes.borrow_mut();
        let is_due = |wish: &Wish| wish.rows_sorted > COST_OF_FILING * self.len();
        let Some(place) = wishes.iter().position(is_due) else { return };
        let Wish { within, sorted_by, .. } = wishes.remove(place);
        drop(wishes);
        self.add_indexes(&|present, added| {
            if let (Some(whole), None) =
                (present.sorted(sorted_by, None), present.sorted(sorted_by, Some(within.0)))
            {
                added.sorted.push(whole.emptied(Some(within)));
            }
        });
    }

    /// A row other than `own` that has the same unique value as `record`.
    pub fn holder_of(
        &self,
        unique: &Unique,
        record: &dyn Fields,
        own: Option<Serial>,
    ) -> Option<&AnyRow> {
        let hash = unique.hash_of_record(self.schema, record)?;
        let mut indexes = self.usable_indexes();
        // Rules are values, made at each validation, so this may be the first that we hear of one.
        if matches!(&indexes, Some(indexes) if indexes.of_rule(unique).is_none()) {
            drop(indexes);
            self.add_indexes(&|_, added| {
                added.unique.push((unique.clone(), HashedIndex::default()))
            });
            indexes = self.usable_indexes();
        }
        let mut holder = None;
        let mut stop_at_clash = |serial: Serial| {
            holder = self
                .row(serial)
                .filter(|row| Some(serial) != own && unique.clash(self.schema, record, row));
            stop_if(holder.is_some())
        };
        _ = match indexes.as_ref().and_then(|indexes| indexes.of_rule(unique)) {
            Some(index) => index.get(hash)?.each_serial(Direction::Forward, &mut stop_at_clash),
            None => self.each_row(Direction::Forward, &mut |row| stop_at_clash(row.serial())),
        };
        holder
    }
}
