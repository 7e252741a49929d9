//! Rows filed under a number: a foreign key, or the hash of a value.

use crate::collections::Map;
use crate::registry::{Serial, SerialSet};

#[derive(Clone, Default)]
pub struct HashedIndex(Map<u64, SerialSet>);

impl HashedIndex {
    pub fn get(&self, key: u64) -> Option<&SerialSet> {
        self.0.get(key)
    }

    pub fn insert(&mut self, key: u64, serial: Serial) {
        self.0.entry(key).insert(serial);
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
        if let Some(key) = old {
            self.0.shrink(key, &mut |rows| rows.remove(serial));
        }
        if let Some(key) = new {
            self.insert(key, serial);
        }
    }
}
