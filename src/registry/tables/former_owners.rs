//! The owners of a record that is gone.
//!
//! Its handles keep their foreign keys, but an id may pass to another record, as after a rollback.
//! So a row that leaves the store for good notes the serials of its owners, which are never reused.

use super::serials::Serial;

/// So many owners take no allocation of their own. Each `destroy` would pay for it.
const MOST_INLINE: usize = 3;

/// Invariant: `overflow` is empty unless `inline` is full.
#[derive(Clone, Default)]
pub struct FormerOwners {
    inline_len: usize,
    inline: [FormerOwner; MOST_INLINE],
    overflow: Vec<FormerOwner>,
}

#[derive(Clone, Copy, Default)]
struct FormerOwner {
    /// The slot of the `belongs_to`, or of its arm.
    association: usize,
    serial: Serial,
}

impl FormerOwners {
    pub fn is_empty(&self) -> bool {
        self.inline_len == 0
    }

    pub fn push(&mut self, association: usize, serial: Serial) {
        debug_assert!(self.get(association).is_none());
        let owner = FormerOwner { association, serial };
        if self.inline_len < MOST_INLINE {
            self.inline[self.inline_len] = owner;
            self.inline_len += 1;
        } else {
            self.overflow.push(owner);
        }
    }

    pub fn get(&self, association: usize) -> Option<Serial> {
        let mut owners = self.inline[..self.inline_len].iter().chain(&self.overflow);
        Some(owners.find(|owner| owner.association == association)?.serial)
    }
}
