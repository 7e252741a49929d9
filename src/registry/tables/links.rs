//! The stored lists of one association.

use super::serial_set::SerialSet;
use super::serials::{Serial, Visit};
use crate::collections::FastMap;
use crate::registry::{Direction, HashedIndex};
use std::ops::ControlFlow;

/// Each link has a position, which no other link of the association has. A list is in their order.
#[derive(Clone, Default)]
pub struct Links {
    /// By owner.
    lists: HashedIndex,
    /// By member.
    owners: HashedIndex,
    /// By position.
    members: FastMap<u64, Serial>,
    /// By owner and member.
    positions: FastMap<(Serial, Serial), u64>,
    last_position: u64,
}

impl Links {
    /// In the order of the list.
    pub fn each_member(
        &self,
        owner: Serial,
        direction: Direction,
        visit: Visit<'_, Serial>,
    ) -> ControlFlow<()> {
        let Some(list) = self.lists.get(owner) else { return ControlFlow::Continue(()) };
        list.each_serial(direction, &mut |position| match self.members.get(&position) {
            Some(&member) => visit(member),
            None => ControlFlow::Continue(()),
        })
    }

    pub fn length(&self, owner: Serial) -> usize {
        self.lists.get(owner).map_or(0, SerialSet::len)
    }

    pub fn owners(&self, member: Serial) -> Option<&SerialSet> {
        self.owners.get(member)
    }

    pub fn position(&self, owner: Serial, member: Serial) -> Option<u64> {
        self.positions.get(&(owner, member)).copied()
    }

    pub(in crate::registry) fn next_position(&mut self) -> u64 {
        self.last_position += 1;
        self.last_position
    }

    /// Puts a member at a position, or takes it off the list, and returns where it was.
    pub(in crate::registry) fn put(
        &mut self,
        owner: Serial,
        member: Serial,
        new: Option<u64>,
    ) -> Option<u64> {
        let old = self.positions.remove(&(owner, member));
        if let Some(position) = old {
            self.members.remove(&position);
            self.lists.update(position, Some(owner), None);
        }
        if let Some(position) = new {
            self.positions.insert((owner, member), position);
            self.members.insert(position, member);
            self.lists.update(position, None, Some(owner));
        }
        self.owners.update(owner, old.and(Some(member)), new.and(Some(member)));
        old
    }
}
