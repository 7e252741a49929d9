//! All the indexes of a table, side by side.

use super::hashed::HashedIndex;
use super::sorted::SortedIndex;
use crate::registry::{AnyRow, Serial};
use crate::schema::{Datum, Feature, HashFn, Schema, Unique, cast};
use std::iter::successors;
use std::sync::OnceLock;

pub struct Indexes {
    schema: &'static Schema,
    hashed: Vec<AttributeIndex>,
    pub(super) sorted: Vec<SortedIndex>,
    unique: Vec<UniqueIndex>,
    /// Sorted and unique indexes that were added while others may have been reading these. The next
    /// write merges them in.
    added: OnceLock<Box<Indexes>>,
}

/// The rows by the hash of one attribute. Different values may share a hash.
pub struct AttributeIndex {
    slot: usize,
    pub hash: HashFn,
    pub rows: HashedIndex,
}

/// The rows by the hash that `rule` gives them. Those to which it gives none are left out.
pub struct UniqueIndex {
    pub rule: Unique,
    pub rows: HashedIndex,
}

impl Indexes {
    /// Those that the model declares, as yet without rows.
    pub(super) fn declared(schema: &'static Schema) -> Self {
        let mut indexes = Self::none(schema);
        if let Some(key) = &schema.key {
            indexes.add_unique(key);
        }
        for &feature in schema.declared.features {
            match feature {
                Feature::Required { .. } | Feature::Parsed { .. } | Feature::Key { .. } => {}
                Feature::Hashed { slot, hash } => {
                    indexes.hashed.push(AttributeIndex {
                        slot,
                        hash,
                        rows: HashedIndex::default(),
                    });
                }
                Feature::Sorted { slot, compare, copy, new_tree } => {
                    indexes.sorted.push(SortedIndex::new(slot, compare, copy, *cast(new_tree)));
                }
            }
        }
        indexes
    }

    pub(super) fn none(schema: &'static Schema) -> Self {
        Self {
            schema,
            hashed: Vec::new(),
            sorted: Vec::new(),
            unique: Vec::new(),
            added: OnceLock::new(),
        }
    }

    pub(super) fn is_none(&self) -> bool {
        self.hashed.is_empty()
            && self.sorted.is_empty()
            && self.unique.is_empty()
            && self.added.get().is_none()
    }

    pub(super) fn add_unique(&mut self, rule: &Unique) {
        self.unique.push(UniqueIndex { rule: rule.clone(), rows: HashedIndex::default() });
    }

    /// These, and each group that was added since the last write.
    fn groups(&self) -> impl Iterator<Item = &Self> {
        successors(Some(self), |group| group.added.get().map(|added| &**added))
    }

    /// The caller has the sole right to add.
    pub(super) fn add(&self, filled: Self) {
        debug_assert!(filled.hashed.is_empty());
        if let Some(last) = self.groups().last() {
            last.added.get_or_init(|| Box::new(filled));
        }
    }

    pub(super) fn merge_added(&mut self) {
        while let Some(mut added) = self.added.take() {
            self.sorted.append(&mut added.sorted);
            self.unique.append(&mut added.unique);
            self.added = added.added;
        }
    }

    /// An empty copy of each index that the others have and these do not.
    #[inline]
    pub(super) fn lacking_of(&self, others: &Self) -> Self {
        let mut lacking = Self::none(self.schema);
        for index in others.unique() {
            if self.of_rule(&index.rule).is_none() {
                lacking.add_unique(&index.rule);
            }
        }
        for index in others.all_sorted() {
            if !self
                .all_sorted()
                .any(|own| own.slot == index.slot && own.grouped_by() == index.grouped_by())
            {
                lacking.sorted.push(index.empty_copy(index.grouping));
            }
        }
        lacking
    }

    pub fn unique(&self) -> impl Iterator<Item = &UniqueIndex> {
        self.groups().flat_map(|group| &group.unique)
    }

    fn all_sorted(&self) -> impl Iterator<Item = &SortedIndex> {
        self.groups().flat_map(|group| &group.sorted)
    }

    pub fn hashed(&self, slot: usize) -> Option<&AttributeIndex> {
        self.hashed.iter().find(|index| index.slot == slot)
    }

    /// The index that is sorted by `slot`: as a whole, or within each value of another attribute.
    pub fn sorted(&self, slot: usize, grouped_by: Option<usize>) -> Option<&SortedIndex> {
        let is_it = |index: &&SortedIndex| index.slot == slot && index.grouped_by() == grouped_by;
        self.all_sorted().find(is_it).filter(|index| index.orders_all_rows())
    }

    pub(super) fn of_rule(&self, rule: &Unique) -> Option<&HashedIndex> {
        let index = self.unique().find(|index| index.rule.hashes_like(rule))?;
        Some(&index.rows)
    }

    /// Follows a change of one row. `old` is `None` for an insertion, and `new` for a removal.
    pub(super) fn update(&mut self, serial: Serial, old: Option<&AnyRow>, new: Option<&AnyRow>) {
        debug_assert!(self.added.get().is_none());
        let schema = self.schema;
        for AttributeIndex { slot, hash, rows } in &mut self.hashed {
            let old_value = old.map(|row| row.datum(schema, *slot));
            let new_value = new.map(|row| row.datum(schema, *slot));
            // Comparing text is far cheaper than hashing it twice.
            if matches!((old_value, new_value), (Some(Datum::Text(old)), Some(Datum::Text(new))) if old == new)
            {
                continue;
            }
            let key_of = |value: Datum<'_>| value.hash(*hash);
            rows.update(serial, old_value.map(key_of), new_value.map(key_of));
        }
        for index in &mut self.sorted {
            let old_value = old.map(|row| index.value_in(schema, row));
            let new_value = new.map(|row| index.value_in(schema, row));
            index.update(serial, old_value, new_value);
        }
        for UniqueIndex { rule, rows } in &mut self.unique {
            let key_of = |row: &AnyRow| rule.hash_of_record(schema, &row);
            rows.update(serial, old.and_then(key_of), new.and_then(key_of));
        }
    }
}
