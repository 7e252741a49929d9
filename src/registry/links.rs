//! The stored lists of one association.

use super::Serial;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Links {
    /// (owner, position) to member.
    members: BTreeMap<(Serial, u64), Serial>,
    /// (member, owner) to position.
    positions: BTreeMap<(Serial, Serial), u64>,
    last_position: u64,
}

impl Links {
    /// In the order of the list.
    pub fn members(&self, owner: Serial) -> impl DoubleEndedIterator<Item = Serial> {
        self.members.range((owner, 0)..=(owner, u64::MAX)).map(|(_, &member)| member)
    }

    /// In the order of creation.
    pub fn owners(&self, member: Serial) -> impl DoubleEndedIterator<Item = Serial> {
        self.positions.range((member, 0)..=(member, u64::MAX)).map(|(&(_, owner), _)| owner)
    }

    pub fn position(&self, owner: Serial, member: Serial) -> Option<u64> {
        self.positions.get(&(member, owner)).copied()
    }

    pub(super) fn next_position(&mut self) -> u64 {
        self.last_position += 1;
        self.last_position
    }

    /// Puts a member at a position, or takes it off the list, and returns where it was.
    pub(super) fn put(&mut self, owner: Serial, member: Serial, new: Option<u64>) -> Option<u64> {
        let old = self.positions.remove(&(member, owner));
        if let Some(position) = old {
            self.members.remove(&(owner, position));
        }
        if let Some(position) = new {
            self.positions.insert((member, owner), position);
            self.members.insert((owner, position), member);
        }
        old
    }
}
