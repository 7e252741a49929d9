//! The tree behind a sorted index.
//!
//! A B-tree is an eighth of all the code that the library would generate, and most programs have no
//! sorted index. So it stands behind a trait, and all that touches it is `#[inline]`: then only a
//! crate that declares such an index compiles it.

use super::key::Key;
use crate::registry::{Direction, Serial, SerialSet, Visit};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Bound, ControlFlow};

/// What the tree is ordered by: first the group, then the value.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct GroupedKey {
    pub group: u64,
    pub key: Key,
}

pub type NewTree = fn() -> Box<dyn Tree>;

/// The rows of each key.
///
/// Invariants: no set is empty, and no key is `Key::End`.
pub trait Tree: Send + Sync {
    fn get(&self, key: &GroupedKey) -> Option<&SerialSet>;

    /// The bounds must not cross.
    fn each<'s>(
        &'s self,
        low: Bound<GroupedKey>,
        high: Bound<GroupedKey>,
        direction: Direction,
        visit: Visit<'_, &'s SerialSet>,
    ) -> ControlFlow<()>;

    /// Returns whether the row went in. It does only if `accepts` holds for the key under which it
    /// would be: one that is there and that the tree takes for equal, or else its own.
    fn insert(&mut self, key: GroupedKey, serial: Serial, accepts: &dyn Fn(&Key) -> bool) -> bool;

    fn remove(&mut self, key: GroupedKey, serial: Serial);
}

#[inline]
pub fn new_tree() -> Box<dyn Tree> {
    Box::new(BTreeMap::new())
}

impl Tree for BTreeMap<GroupedKey, SerialSet> {
    #[inline]
    fn get(&self, key: &GroupedKey) -> Option<&SerialSet> {
        BTreeMap::get(self, key)
    }

    #[inline]
    fn each<'s>(
        &'s self,
        low: Bound<GroupedKey>,
        high: Bound<GroupedKey>,
        direction: Direction,
        visit: Visit<'_, &'s SerialSet>,
    ) -> ControlFlow<()> {
        let mut entries = self.range((low, high));
        while let Some((_, rows)) = direction.next(&mut entries) {
            debug_assert!(!rows.is_empty());
            visit(rows)?;
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn insert(&mut self, key: GroupedKey, serial: Serial, accepts: &dyn Fn(&Key) -> bool) -> bool {
        debug_assert!(!matches!(key.key, Key::End));
        let entry = self.entry(key);
        if !accepts(&entry.key().key) {
            return false;
        }
        entry.or_default().insert(serial);
        true
    }

    #[inline]
    fn remove(&mut self, key: GroupedKey, serial: Serial) {
        let Entry::Occupied(mut rows) = self.entry(key) else { return };
        rows.get_mut().remove(serial);
        if rows.get().is_empty() {
            rows.remove();
        }
    }
}
