//! Makes a record's `has_many` or `has_one` what the input says.
//!
//! A member that is no longer listed but is mentioned elsewhere may be moving to another owner. It
//! meets its `dependent` only at the end, and only if it has not moved.

use super::read::Links;
use super::writer::Writer;
use crate::collections::FastSet;
use crate::error::Result;
use crate::json::text::Node;
use crate::query::Side;
use crate::registry::{Serial, Store};
use crate::schema::Via;
use crate::write::{Checks, Saving};

/// A child of a `has_many` keeps its key meanwhile, and so stays valid. Any other is in the way.
fn waits_unlinked(side: Side) -> bool {
    side.spec().single || side.child_key().is_none()
}

fn is_ownerless(store: &Store, side: Side, member: Serial) -> bool {
    let route = side.holder.route(side.association);
    route.first().is_some_and(|hop| {
        store.row(hop.end(), member).is_some() && !store.has_neighbour(hop.reversed(), member)
    })
}

impl<'t> Writer<'_, '_, 't> {
    fn at<T>(&self, side: Side, node: Node<'_>, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| {
            self.reading.mentions[0].object.source.locate(side.holder, node, error)
        })
    }

    /// A polymorphic list is written arm by arm, each with the members of its own model.
    fn is_member(&self, side: Side, mention: usize) -> bool {
        self.model_of(mention) == side.spec().target()
    }

    fn listed(&self, side: Side, links: &Links<'_>) -> FastSet<Serial> {
        links
            .members
            .iter()
            .filter(|&&member| self.is_member(side, member))
            .filter_map(|&member| self.serial_of(member))
            .collect()
    }

    pub fn write_list(&mut self, owner: usize, side: Side) -> Result<()> {
        let Some(links) = self.links_of(owner, side.spec()) else { return Ok(()) };
        let outcome = self.make_room(side, links);
        self.at(side, links.node, outcome)?;
        let mut is_unfinished = self.mentions_of(owner).nth(1).is_some();
        let mut seen = FastSet::default();
        for &member in &links.members {
            self.write_nested(member)?;
            let is_first = self.is_member(side, member)
                && self.serial_of(member).is_some_and(|serial| seen.insert(serial));
            is_unfinished |= !self.link(side, member, is_first)?;
        }
        if is_unfinished {
            self.lists.unfinished.push((side, owner));
        }
        Ok(())
    }

    fn make_room(&mut self, side: Side, links: &Links<'t>) -> Result<()> {
        let target = side.spec().target();
        let present = self.work.store().members(side.holder.route(side.association), side.owner);
        if present.is_empty() {
            return Ok(());
        }
        let mut kept = self.listed(side, links);
        for member in present.into_iter().filter(|_| !matches!(side.spec().via, Via::Through(_))) {
            let id = self.work.store().row(target, member).map(|row| row.id());
            if id.is_some_and(|id| self.open.borrow().is_mentioned(target, id))
                && kept.insert(member)
            {
                self.lists.leaving.push((side, member, links.node));
                if waits_unlinked(side) {
                    side.force(self.work, member, false)?;
                }
            }
        }
        side.keep_only(Saving::new(self.work, Checks::All), kept.into_iter().collect())
    }

    /// Returns whether the member exists yet. A child needs no linking: it was saved with its key.
    fn link(&mut self, side: Side, mention: usize, moves_to_end: bool) -> Result<bool> {
        if !self.is_member(side, mention) {
            return Ok(true);
        }
        let Some(member) = self.serial_of(mention) else { return Ok(false) };
        let (work, node) = (self.work, self.reading.mentions[mention].object.node);
        let Some(record) = work.store().row(side.spec().target(), member).map(|row| row.identity())
        else {
            return Ok(true);
        };
        match *side.holder.route(side.association) {
            _ if side.child_key().is_some() => {}
            [hop] => {
                if moves_to_end && !hop.backward || !work.store().connects(hop, side.owner, member)
                {
                    work.set_link(hop, side.owner, member, true);
                }
                if side.is_crowded(&work.store(), member) {
                    self.lists.crowded.push((side, member, node));
                }
            }
            _ => {
                self.at(side, node, side.attach_record(Saving::new(work, Checks::All), &record))?
            }
        }
        Ok(true)
    }

    pub fn finish_lists(&mut self) -> Result<()> {
        let work = self.work;
        for (side, owner) in std::mem::take(&mut self.lists.unfinished) {
            let is_alive = work.store().row(side.holder, side.owner).is_some();
            let Some(last) = self.links_of(owner, side.spec()).filter(|_| is_alive) else {
                continue;
            };
            let mut seen = FastSet::default();
            for &member in &last.members {
                if self.is_member(side, member)
                    && self.serial_of(member).is_some_and(|serial| seen.insert(serial))
                {
                    self.link(side, member, true)?;
                }
            }
            // A child has its key from any list that it stood in, but only the last one counts.
            let lists = self.mentions_of(owner).flat_map(|mention| &mention.links);
            for links in lists.filter(|links| {
                links.spec.slot == side.spec().declared_slot && side.child_key().is_some()
            }) {
                let overruled: Vec<Serial> =
                    self.listed(side, links).difference(&seen).copied().collect();
                self.at(side, last.node, side.detach(Saving::new(work, Checks::All), &overruled))?;
            }
        }
        for (side, member, node) in std::mem::take(&mut self.lists.leaving) {
            let has_moved = waits_unlinked(side) && !is_ownerless(&work.store(), side, member);
            if has_moved || work.store().row(side.holder, side.owner).is_none() {
                continue;
            }
            let relinked =
                if waits_unlinked(side) { side.force(work, member, true) } else { Ok(()) };
            self.at(
                side,
                node,
                relinked.and_then(|()| side.detach(Saving::new(work, Checks::All), &[member])),
            )?;
        }
        Ok(())
    }

    pub fn check_lists(&self) -> Result<()> {
        match self
            .lists
            .crowded
            .iter()
            .find(|(side, member, _)| side.is_crowded(&self.work.store(), *member))
        {
            Some(&(side, _, node)) => self.at(side, node, Err(side.second_of_one())),
            None => Ok(()),
        }
    }
}
