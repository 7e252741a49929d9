//! The indexes of one table: those that it declares, and those that `uniqueness` asks for.

use super::{AnyRow, HashedIndex, Serial, SortedIndex, Table};
use crate::hashing::hash_of;
use crate::schema::{Datum, Fields, HashFn, IndexSpec, Schema, Unique};
use std::cell::Ref;
use std::ops::ControlFlow;

pub struct Indexes {
    schema: &'static Schema,
    hashed: Vec<(usize, HashFn, HashedIndex)>,
    sorted: Vec<(usize, SortedIndex)>,
    unique: Vec<(Unique, HashedIndex)>,
    /// Set during every change, so it stays set if a user's `Hash` or `PartialOrd` panics.
    /// Stale indexes are not used, and the next write builds them again.
    stale: bool,
}

impl Indexes {
    pub(super) fn new(schema: &'static Schema) -> Self {
        let mut indexes = Self {
            schema,
            hashed: Vec::new(),
            sorted: Vec::new(),
            unique: Vec::new(),
            stale: false,
        };
        for &spec in schema.indexes {
            match spec {
                IndexSpec::Hashed { slot, hash } => {
                    indexes.hashed.push((slot, hash, HashedIndex::default()));
                }
                IndexSpec::Sorted { slot, compare, copy } => {
                    indexes.sorted.push((slot, SortedIndex::new(compare, copy)));
                }
            }
        }
        indexes
    }

    pub fn hashed(&self, slot: usize) -> Option<(HashFn, &HashedIndex)> {
        self.hashed.iter().find(|entry| entry.0 == slot).map(|(_, hash, index)| (*hash, index))
    }

    pub fn sorted(&self, slot: usize) -> Option<&SortedIndex> {
        self.sorted.iter().find(|entry| entry.0 == slot && entry.1.is_total()).map(|entry| &entry.1)
    }

    fn unique(&self, wanted: &Unique) -> Option<&HashedIndex> {
        self.unique.iter().find(|(unique, _)| unique.same_key(wanted)).map(|(_, index)| index)
    }

    fn refile(&mut self, serial: Serial, old: Option<&dyn AnyRow>, new: Option<&dyn AnyRow>) {
        let schema = self.schema;
        self.stale = true;
        for (slot, hash, index) in &mut self.hashed {
            let key = |row: Option<&dyn AnyRow>| Some(row?.datum(schema, *slot).hash(*hash));
            index.refile(serial, key(old), key(new));
        }
        for (slot, index) in &mut self.sorted {
            index.refile(
                serial,
                old.map(|row| row.datum(schema, *slot)),
                new.map(|row| row.datum(schema, *slot)),
            );
        }
        for (unique, index) in &mut self.unique {
            let key = |row: Option<&dyn AnyRow>| unique.hash(schema, &row?);
            index.refile(serial, key(old), key(new));
        }
        self.stale = false;
    }

    fn rebuild(&mut self, table: &Table) {
        self.stale = true;
        let mut fresh = Self::new(self.schema);
        fresh.unique.extend(self.unique.iter().map(|old| (old.0.clone(), HashedIndex::default())));
        _ = table.each_block(false, &mut |block| {
            block.serials(false).for_each(|serial| fresh.refile(serial, None, table.row(serial)));
            ControlFlow::Continue(())
        });
        *self = fresh;
    }
}

impl Table {
    /// The indexes, unless they are stale or being changed.
    pub fn usable_indexes(&self) -> Option<Ref<'_, Indexes>> {
        self.indexes.try_borrow().ok().filter(|indexes| !indexes.stale)
    }

    /// Brings the indexes in step with a row that `put` has changed.
    pub(super) fn reindex(&self, serial: Serial, old: Option<&dyn AnyRow>, repair: bool) {
        let Ok(mut indexes) = self.indexes.try_borrow_mut() else { return };
        if indexes.stale {
            if repair {
                indexes.rebuild(self);
            }
        } else if !(self.schema.indexes.is_empty() && indexes.unique.is_empty()) {
            indexes.refile(serial, old, self.row(serial));
        }
    }

    /// Whether a row other than `own` has the same unique value as `record`.
    pub fn is_taken(&self, unique: &Unique, record: &dyn Fields, own: Option<Serial>) -> bool {
        let Some(hash) = unique.hash(self.schema, record) else { return false };
        if let Ok(mut indexes) = self.indexes.try_borrow_mut() {
            // Rules are values, made at each validation, so this is the first that we hear of one.
            if indexes.unique(unique).is_none() {
                indexes.unique.push((unique.clone(), HashedIndex::default()));
                indexes.rebuild(self);
            }
        }
        let mut stop_at_clash = |serial: Serial| match self.row(serial) {
            Some(row) if Some(serial) != own && unique.clash(self.schema, record, &row) => {
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        };
        let indexes = self.usable_indexes();
        match indexes.as_ref().and_then(|indexes| indexes.unique(unique)) {
            Some(index) => {
                index.get(hash).is_some_and(|rows| rows.each_serial(&mut stop_at_clash).is_break())
            }
            None => self
                .each_block(false, &mut |block| {
                    block.serials(false).try_for_each(&mut stop_at_clash)
                })
                .is_break(),
        }
    }
}

/// Lower case first, then upper, so that letters with two lower or upper forms (σ ς, ß ẞ) meet.
fn fold_case(text: &str) -> String {
    text.to_lowercase().to_uppercase()
}

impl Unique {
    fn same_key(&self, other: &Self) -> bool {
        self.ignore_case == other.ignore_case
            && self.columns.iter().map(|column| column.0).eq(other.columns.iter().map(|c| c.0))
    }

    /// `None` for a record whose value is `None`, which clashes with nothing.
    fn hash(&self, schema: &'static Schema, record: &dyn Fields) -> Option<u64> {
        let mut combined: u64 = 0;
        for (place, &(slot, _, hash)) in self.columns.iter().enumerate() {
            let part = match schema.column(slot).read(record.field(slot)) {
                Datum::Nil if place == 0 => return None,
                Datum::Text(text) if place == 0 && self.ignore_case => hash_of(&fold_case(text)),
                datum => datum.hash(hash),
            };
            combined = hash_of(&(combined, part));
        }
        Some(combined)
    }

    fn clash(&self, schema: &'static Schema, left: &dyn Fields, right: &dyn Fields) -> bool {
        self.columns.iter().enumerate().all(|(place, &(slot, equal, _))| {
            match [left, right].map(|record| schema.column(slot).read(record.field(slot))) {
                [Datum::Text(left), Datum::Text(right)] if place == 0 && self.ignore_case => {
                    fold_case(left) == fold_case(right)
                }
                [left, right] => left.same(right, equal),
            }
        })
    }
}
