//! Rows filed under a number: a foreign key, or the hash of a value.

use crate::collections::FastMap;
use crate::registry::{Serial, SerialSet};

#[derive(Clone, Default)]
pub struct HashedIndex(FastMap<u64, SerialSet>);

impl HashedIndex {
    pub fn get(&self, key: u64) -> Option<&SerialSet> {
        self.0.get(&key)
    }

    pub fn insert(&mut self, key: u64, serial: Serial) {
        self.0.entry(key).or_default().insert(serial);
    }

    pub(in crate::registry) fn update(
        &mut self,
        serial: Serial,
        old: Option<u64>,
        new: Option<u64>,
    ) {
        if old == new {
            return;
        }
        if let Some(key) = old {
            if let std::collections::hash_map::Entry::Occupied(mut rows) = self.0.entry(key) {
                rows.get_mut().remove(serial);
                if rows.get().is_empty() {
                    rows.remove();
                }
            }
        }
        if let Some(key) = new {
            self.insert(key, serial);
        }
    }
}
