//! All the indexes of a table, side by side.

use super::hashed::HashedIndex;
use super::sorted::SortedIndex;
use crate::registry::{AnyRow, Serial};
use crate::schema::{Datum, Feature, HashFn, Schema, Unique, cast};

pub struct Indexes {
    schema: &'static Schema,
    hashed: Vec<(usize, HashFn, HashedIndex)>,
    pub(super) sorted: Vec<SortedIndex>,
    pub unique: Vec<(Unique, HashedIndex)>,
}

impl Indexes {
    pub(super) fn new(schema: &'static Schema) -> Self {
        let mut indexes = Self::none(schema);
        if let Some(key) = &schema.key {
            indexes.unique.push((key.clone(), HashedIndex::default()));
        }
        for &spec in schema.declared.features {
            match spec {
                Feature::Required { .. } | Feature::Parsed { .. } | Feature::Key { .. } => {}
                Feature::Hashed { slot, hash } => {
                    indexes.hashed.push((slot, hash, HashedIndex::default()))
                }
                Feature::Sorted { slot, compare, copy, new_tree } => {
                    indexes.sorted.push(SortedIndex::new(slot, compare, copy, *cast(new_tree)))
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

    pub(super) fn clear(&mut self) {
        for (.., index) in &mut self.hashed {
            *index = HashedIndex::default();
        }
        for index in &mut self.sorted {
            *index = index.emptied(index.within);
        }
        for (_, index) in &mut self.unique {
            *index = HashedIndex::default();
        }
    }

    pub fn hashed(&self, slot: usize) -> Option<(HashFn, &HashedIndex)> {
        let (_, hash, index) = self.hashed.iter().find(|entry| entry.0 == slot)?;
        Some((*hash, index))
    }

    /// The index that is sorted by `slot`: as a whole, or within each value of another attribute.
    pub fn sorted(&self, slot: usize, within: Option<usize>) -> Option<&SortedIndex> {
        self.sorted.iter().find(|index| {
            index.slot == slot && index.within.map(|(slot, _)| slot) == within && index.is_total()
        })
    }

    pub(super) fn of_rule(&self, wanted: &Unique) -> Option<&HashedIndex> {
        for (unique, index) in &self.unique {
            if unique.same_key(wanted) {
                return Some(index);
            }
        }
        None
    }

    pub(super) fn update(&mut self, serial: Serial, old: Option<&AnyRow>, new: Option<&AnyRow>) {
        let schema = self.schema;
        for (slot, hash, index) in &mut self.hashed {
            let key = |row: Option<&AnyRow>| Some(row?.datum(schema, *slot).hash(*hash));
            index.update(serial, key(old), key(new));
        }
        for index in &mut self.sorted {
            let (old, new) = (place_in(index, schema, old), place_in(index, schema, new));
            index.update(serial, old, new);
        }
        for (unique, index) in &mut self.unique {
            let key = |row: Option<&AnyRow>| unique.hash_of_record(schema, &row?);
            index.update(serial, key(old), key(new));
        }
    }
}

fn place_in<'r>(
    index: &SortedIndex,
    schema: &'static Schema,
    row: Option<&'r AnyRow>,
) -> Option<(u64, Datum<'r>)> {
    let row = row?;
    let group = index.within.map_or(0, |(slot, hash)| row.datum(schema, slot).group(hash));
    Some((group, row.datum(schema, index.slot)))
}
