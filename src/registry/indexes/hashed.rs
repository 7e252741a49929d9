//! Rows by a number: a foreign key, or the hash of a value.

use crate::collections::FastMap;
use crate::registry::{Serial, SerialSet};
use std::collections::hash_map::Entry;

/// Invariant: no set is empty. A key goes with its last row.
#[derive(Clone, Default)]
pub struct HashedIndex(FastMap<u64, SerialSet>);

impl HashedIndex {
    pub fn get(&self, key: u64) -> Option<&SerialSet> {
        let rows = self.0.get(&key)?;
        debug_assert!(!rows.is_empty());
        Some(rows)
    }

    pub fn insert(&mut self, key: u64, serial: Serial) {
        self.0.entry(key).or_default().insert(serial);
    }

    pub(in crate::registry) fn remove(&mut self, key: u64, serial: Serial) {
        let Entry::Occupied(mut rows) = self.0.entry(key) else { return };
        rows.get_mut().remove(serial);
        if rows.get().is_empty() {
            rows.remove();
        }
    }

    /// Moves a row from one key to another. With `None` it was not, or will not be, in the index.
    pub(super) fn update(&mut self, serial: Serial, old: Option<u64>, new: Option<u64>) {
        if old == new {
            return;
        }
        if let Some(key) = old {
            self.remove(key, serial);
        }
        if let Some(key) = new {
            self.insert(key, serial);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::HashedIndex;

    #[test]
    fn agrees_with_a_search_of_all_rows() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut index = HashedIndex::default();
        let mut keys = [None; 40];
        for _ in 0..1000 {
            let serial = random.usize(..keys.len());
            let new = random.u64(..16).checked_sub(4);
            index.update(serial as u64, keys[serial], new);
            keys[serial] = new;
            for key in 0..12 {
                let expected: Vec<u64> =
                    (0..40).filter(|&serial| keys[serial as usize] == Some(key)).collect();
                let mut found = Vec::new();
                if let Some(rows) = index.get(key) {
                    rows.append_to(&mut found);
                }
                assert_eq!(found, expected);
                assert_eq!(index.get(key).is_none(), expected.is_empty());
            }
        }
    }
}
