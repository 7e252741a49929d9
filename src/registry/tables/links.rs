//! The stored lists of one association.

use super::serial_set::SerialSet;
use super::serials::{Direction, Serial, Visit};
use crate::collections::FastMap;
use crate::registry::HashedIndex;
use crate::schema::mismatch;
use std::ops::ControlFlow;

/// A link puts a member on an owner's list, at a position. A list is in the order of its positions.
///
/// Invariants:
/// - The four maps describe the same links, and there is at most one for an owner and a member.
/// - No two links have the same position, and none is above `last_position`.
#[derive(Clone, Default)]
pub struct Links {
    positions_by_owner: HashedIndex,
    owners_by_member: HashedIndex,
    member_by_position: FastMap<u64, Serial>,
    position_by_ends: FastMap<Ends, u64>,
    last_position: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Ends {
    owner: Serial,
    member: Serial,
}

impl Links {
    /// In the order of the list.
    pub fn each_member(
        &self,
        owner: Serial,
        direction: Direction,
        visit: Visit<'_, Serial>,
    ) -> ControlFlow<()> {
        let Some(positions) = self.positions_by_owner.get(owner) else {
            return ControlFlow::Continue(());
        };
        positions.each_serial(direction, &mut |position| {
            let Some(&member) = self.member_by_position.get(&position) else {
                mismatch("each position of a list has a member")
            };
            visit(member)
        })
    }

    pub fn length(&self, owner: Serial) -> usize {
        self.positions_by_owner.get(owner).map_or(0, SerialSet::len)
    }

    pub fn owners(&self, member: Serial) -> Option<&SerialSet> {
        self.owners_by_member.get(member)
    }

    pub fn position(&self, owner: Serial, member: Serial) -> Option<u64> {
        self.position_by_ends.get(&Ends { owner, member }).copied()
    }

    /// A position after all that there have ever been.
    pub(in crate::registry) fn next_position(&mut self) -> u64 {
        self.last_position += 1;
        self.last_position
    }

    /// Puts a member at a free position, or takes it off the list, and returns where it was.
    pub(in crate::registry) fn put(
        &mut self,
        owner: Serial,
        member: Serial,
        new: Option<u64>,
    ) -> Option<u64> {
        let ends = Ends { owner, member };
        let old = self.remove(ends);
        if let Some(position) = new {
            self.insert(ends, position);
        }
        debug_assert_eq!(self.member_by_position.len(), self.position_by_ends.len());
        old
    }

    fn insert(&mut self, ends: Ends, position: u64) {
        // The other store of a concurrent registry may have given it out.
        self.last_position = self.last_position.max(position);
        debug_assert!(!self.member_by_position.contains_key(&position));
        self.position_by_ends.insert(ends, position);
        self.member_by_position.insert(position, ends.member);
        self.positions_by_owner.insert(ends.owner, position);
        self.owners_by_member.insert(ends.member, ends.owner);
    }

    fn remove(&mut self, ends: Ends) -> Option<u64> {
        let position = self.position_by_ends.remove(&ends)?;
        self.member_by_position.remove(&position);
        self.positions_by_owner.remove(ends.owner, position);
        self.owners_by_member.remove(ends.member, ends.owner);
        Some(position)
    }
}

#[cfg(test)]
mod tests {
    use super::{ControlFlow, Direction, Links};

    #[test]
    fn agrees_with_a_vector_for_each_owner() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut links = Links::default();
        let mut lists: [Vec<u64>; 4] = Default::default();
        for _ in 0..2000 {
            let owner = random.u64(..4);
            let member = random.u64(..30);
            let list = &mut lists[owner as usize];
            let new = if random.u8(..3) > 0 { Some(links.next_position()) } else { None };
            let old = links.put(owner, member, new);
            assert_eq!(old.is_some(), list.contains(&member));
            assert_eq!(links.position(owner, member), new);
            if random.u8(..5) == 0 {
                // This is what a rollback does.
                assert_eq!(links.put(owner, member, old), new);
            } else {
                list.retain(|&other| other != member);
                if new.is_some() {
                    list.push(member);
                }
            }

            let mut members = Vec::new();
            _ = links.each_member(owner, Direction::Forward, &mut |member| {
                members.push(member);
                ControlFlow::Continue(())
            });
            assert_eq!(members, *list);
            assert_eq!(links.length(owner), list.len());
            for (owner, list) in (0..).zip(&lists) {
                let is_owner = links.owners(member).is_some_and(|owners| owners.contains(owner));
                assert_eq!(is_owner, list.contains(&member));
            }
        }
    }
}
