//! The records that a refetched owner no longer lists.
//!
//! One that is mentioned elsewhere in the input may be moving to another owner, before or after
//! this point. It meets its `dependent` only at the end, and only if it has not moved.

use super::object::{Entry, Object, each_member};
use super::place::Place;
use crate::error::Result;
use crate::hashing::FastSet;
use crate::query::Side;
use crate::registry::{Serial, Store, Work};
use crate::schema::{AssociationSpec, Hop, Via};
use std::collections::BTreeMap;

pub struct Departures {
    /// The records from before the load whose ids are in the input, with their model's number.
    mentioned: FastSet<(usize, Serial)>,
    /// By model, association, owner and member; with the place of the owner's list.
    waiting: BTreeMap<(usize, usize, Serial, Serial), (Side, String)>,
}

fn key(side: Side, member: Serial) -> (usize, usize, Serial, Serial) {
    (side.holder.number(), side.association, side.owner, member)
}

/// A child of a `has_many` keeps its key meanwhile, and so stays valid. Any other is in the way.
fn waits_unlinked(side: Side) -> bool {
    side.spec().single || side.child_key().is_none()
}

impl Departures {
    pub fn new(mentioned: FastSet<(usize, Serial)>) -> Self {
        Self { mentioned, waiting: BTreeMap::new() }
    }

    /// Lets go of the members that are not among the nested objects.
    pub fn make_room(
        &mut self,
        work: &Work<'_>,
        side: Side,
        nested: (&AssociationSpec, &Entry<'_>),
        place: Place<'_>,
    ) -> Result<()> {
        let present = work.store().members(side.holder.route(side.association), side.owner);
        if present.is_empty() {
            return Ok(());
        }
        let (target, here) = ((nested.0.target)(), Place::Key(&place, &nested.1.key));
        let mut kept: FastSet<Serial> = FastSet::default();
        each_member(side.holder, nested, place, &mut |node, place| {
            let id = Object::read(target, node, place)?.id;
            kept.extend(id.and_then(|id| work.store().serial_of(target, id)));
            Ok(())
        })?;
        let can_move = !matches!(nested.0.via, Via::Through(_));
        let release = || -> Result<()> {
            for member in present {
                if can_move
                    && self.mentioned.contains(&(target.number(), member))
                    && kept.insert(member)
                {
                    self.waiting.insert(key(side, member), (side, here.to_string()));
                    if waits_unlinked(side) {
                        side.force(work, member, false)?;
                    }
                }
            }
            side.keep_only(work, kept)
        };
        release().map_err(|error| here.locate(side.holder, error))
    }

    /// The owner lists the record after all.
    pub fn cancel(&mut self, side: Side, member: Serial) {
        self.waiting.remove(&key(side, member));
    }

    pub fn finish(self, work: &Work<'_>) -> Result<()> {
        for ((.., member), (side, place)) in self.waiting {
            let depart = || -> Result<()> {
                if waits_unlinked(side) {
                    if !is_ownerless(&work.store(), side, member) {
                        return Ok(());
                    }
                    side.force(work, member, true)?;
                }
                side.detach(work, &[member])
            };
            depart().map_err(|error| Place::Root(&place).locate(side.holder, error))?;
        }
        Ok(())
    }
}

fn is_ownerless(store: &Store, side: Side, member: Serial) -> bool {
    let unowned = |hop: &Hop| {
        store.row(hop.end(), member).is_some() && !store.has_neighbour(hop.reversed(), member)
    };
    side.holder.route(side.association).first().is_some_and(unowned)
}
