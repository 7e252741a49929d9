//! All the indexes of a table, side by side.

use super::hashed::HashedIndex;
use super::sorted::SortedIndex;
use crate::registry::{AnyRow, Serial};
use crate::schema::{Feature, HashFn, Schema, Unique, cast};

pub struct Indexes {
    schema: &'static Schema,
    hashed: Vec<AttributeIndex>,
    pub(super) sorted: Vec<SortedIndex>,
    pub unique: Vec<UniqueIndex>,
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
        Self { schema, hashed: Vec::new(), sorted: Vec::new(), unique: Vec::new() }
    }

    pub(super) fn is_none(&self) -> bool {
        self.hashed.is_empty() && self.sorted.is_empty() && self.unique.is_empty()
    }

    pub(super) fn add_unique(&mut self, rule: &Unique) {
        self.unique.push(UniqueIndex { rule: rule.clone(), rows: HashedIndex::default() });
    }

    pub(super) fn append(&mut self, mut other: Self) {
        self.hashed.append(&mut other.hashed);
        self.sorted.append(&mut other.sorted);
        self.unique.append(&mut other.unique);
    }

    /// Takes all rows out, and keeps the indexes.
    pub(super) fn clear(&mut self) {
        for index in &mut self.hashed {
            index.rows = HashedIndex::default();
        }
        for index in &mut self.sorted {
            *index = index.empty_copy(index.grouping);
        }
        for index in &mut self.unique {
            index.rows = HashedIndex::default();
        }
    }

    pub fn hashed(&self, slot: usize) -> Option<&AttributeIndex> {
        self.hashed.iter().find(|index| index.slot == slot)
    }

    /// The index that is sorted by `slot`: as a whole, or within each value of another attribute.
    pub fn sorted(&self, slot: usize, grouped_by: Option<usize>) -> Option<&SortedIndex> {
        self.sorted.iter().find(|index| {
            index.slot == slot
                && index.grouping.map(|grouping| grouping.slot) == grouped_by
                && index.orders_all_rows()
        })
    }

    pub(super) fn of_rule(&self, rule: &Unique) -> Option<&HashedIndex> {
        let index = self.unique.iter().find(|index| index.rule.hashes_like(rule))?;
        Some(&index.rows)
    }

    /// Follows a change of one row. `old` is `None` for an insertion, and `new` for a removal.
    pub(super) fn update(&mut self, serial: Serial, old: Option<&AnyRow>, new: Option<&AnyRow>) {
        let schema = self.schema;
        for AttributeIndex { slot, hash, rows } in &mut self.hashed {
            let key_of = |row: &AnyRow| row.datum(schema, *slot).hash(*hash);
            rows.update(serial, old.map(key_of), new.map(key_of));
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
