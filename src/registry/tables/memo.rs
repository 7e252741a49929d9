//! What is noted on a row after it was made: the results of `lazy` methods, and its former owners.

use super::former_owners::FormerOwners;
use crate::schema::mismatch;
use once_cell::race::OnceBox;
use std::any::Any;

/// A linked list. Reading it takes no lock, and an empty one is a single null pointer.
///
/// Invariants:
/// - An entry never changes or leaves, so the list can lend it out.
/// - No two entries have the same subject. Of two threads that offer one, the first wins.
#[derive(Default)]
pub struct Memo(OnceBox<Node>);

struct Node {
    entry: Entry,
    next: Memo,
}

enum Entry {
    Result { method: &'static str, value: Box<dyn Any + Send + Sync> },
    FormerOwners(FormerOwners),
}

impl Entry {
    fn has_same_subject(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Result { method, .. }, Self::Result { method: other, .. }) => method == other,
            (Self::FormerOwners(_), Self::FormerOwners(_)) => true,
            _ => false,
        }
    }
}

impl Memo {
    /// The result of a `lazy` method.
    #[inline]
    pub fn get(&self, wanted: &str) -> Option<&dyn Any> {
        let mut node = self.0.get()?;
        loop {
            match &node.entry {
                Entry::Result { method, value } if *method == wanted => return Some(&**value),
                _ => node = node.next.0.get()?,
            }
        }
    }

    /// Stores a result unless the method has one already, and returns the one that counts.
    #[inline]
    pub fn insert(&self, method: &'static str, value: Box<dyn Any + Send + Sync>) -> &dyn Any {
        self.offer(Entry::Result { method, value });
        let Some(value) = self.get(method) else { mismatch("a memo loses no entry") };
        value
    }

    pub(super) fn former_owners(&self) -> Option<&FormerOwners> {
        let mut node = self.0.get()?;
        loop {
            match &node.entry {
                Entry::FormerOwners(owners) => return Some(owners),
                Entry::Result { .. } => node = node.next.0.get()?,
            }
        }
    }

    /// It does nothing if some are noted already.
    pub(super) fn note_former_owners(&self, owners: FormerOwners) {
        debug_assert!(!owners.is_empty(), "a row without owners is spared the allocation");
        self.offer(Entry::FormerOwners(owners));
    }

    /// Adds the entry at the end, unless one on the way has its subject.
    fn offer(&self, entry: Entry) {
        let mut offered = Box::new(Node { entry, next: Self::default() });
        let mut rest = self;
        while let Err(refused) = rest.0.set(offered) {
            let Some(node) = rest.0.get() else { mismatch("a memo loses no entry") };
            if node.entry.has_same_subject(&refused.entry) {
                return;
            }
            offered = refused;
            rest = &node.next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{FormerOwners, Memo};
    use std::collections::HashMap;

    const METHODS: [&str; 5] = ["a", "b", "c", "d", "e"];

    #[test]
    fn the_first_entry_of_each_subject_stays() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let memo = Memo::default();
            let mut results = HashMap::new();
            let mut first_owner = None;
            for step in 0..12_u64 {
                let method = METHODS[random.usize(..METHODS.len())];
                let known = memo.get(method).and_then(|value| value.downcast_ref::<u64>());
                assert_eq!(known, results.get(method));
                let expected = *results.entry(method).or_insert(step);
                assert_eq!(memo.insert(method, Box::new(step)).downcast_ref(), Some(&expected));

                if random.u8(..4) == 0 {
                    let mut owners = FormerOwners::default();
                    for association in 0..5 {
                        owners.push(association, step + association as u64);
                    }
                    memo.note_former_owners(owners);
                    first_owner.get_or_insert(step);
                }
                for association in 0..5 {
                    let noted = memo.former_owners().and_then(|owners| owners.get(association));
                    assert_eq!(noted, first_owner.map(|first| first + association as u64));
                }
            }
        }
    }

    #[test]
    fn threads_agree_on_each_result() {
        let memo = &Memo::default();
        let offer = |number: u64| {
            METHODS
                .map(|method| *memo.insert(method, Box::new(number)).downcast_ref::<u64>().unwrap())
        };
        std::thread::scope(|scope| {
            let threads = [1, 2, 3].map(|number| scope.spawn(move || offer(number)));
            let own = offer(0);
            for thread in threads {
                assert_eq!(thread.join().unwrap(), own);
            }
        });
    }
}
