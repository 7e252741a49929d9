//! The tree behind a sorted index.
//!
//! A B-tree is an eighth of all the code that the library would generate, and most programs have no
//! sorted index. So it stands behind a trait, and all that touches it is `#[inline]`: then only a
//! crate that declares such an index compiles it.

use super::key::Key;
use crate::registry::{Direction, Serial, SerialSet, Visit};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Bound, ControlFlow};

/// What the tree is ordered by: first the group, then the value.
#[derive(PartialEq, Eq)]
pub struct GroupedKey {
    group: u64,
    /// It settles most comparisons, in half the instructions that `key` would take.
    outline: u64,
    pub key: Key,
}

impl GroupedKey {
    #[inline]
    pub fn new(group: u64, key: Key) -> Self {
        Self { group, outline: key.outline(), key }
    }
}

impl Ord for GroupedKey {
    /// A node is searched from its smallest key up, so "greater" is by far the commonest answer.
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        let rough = |key: &Self| u128::from(key.group) << 64 | u128::from(key.outline);
        if rough(self) > rough(other) {
            Ordering::Greater
        } else if rough(self) < rough(other) {
            Ordering::Less
        } else {
            self.key.cmp(&other.key)
        }
    }
}

impl PartialOrd for GroupedKey {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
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
