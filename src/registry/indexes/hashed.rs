//! Rows filed under a number: a foreign key, or the hash of a value.

use crate::hashing::FastMap;
use crate::registry::{Serial, SerialSet};
use std::collections::hash_map::Entry;

#[derive(Default)]
pub struct HashedIndex(FastMap<u64, SerialSet>);

impl HashedIndex {
    pub fn get(&self, key: u64) -> Option<&SerialSet> {
        self.0.get(&key)
    }

    pub fn insert(&mut self, key: u64, serial: Serial) {
        self.0.entry(key).or_default().insert(serial);
    }

    pub(in crate::registry) fn refile(
        &mut self,
        serial: Serial,
        old: Option<u64>,
        new: Option<u64>,
    ) {
        if old == new {
            return;
        }
        if let Some(Entry::Occupied(mut filed)) = old.map(|key| self.0.entry(key)) {
            filed.get_mut().remove(serial);
            if filed.get().is_empty() {
                filed.remove();
            }
        }
        if let Some(key) = new {
            self.insert(key, serial);
        }
    }
}
