//! Adds records to an association, and takes them out of it.

use super::destroy::{orphaned, set_key};
use super::save::Saving;
use crate::collections::sort_distinct;
use crate::error::{Error, Result};
use crate::query::Side;
use crate::registry::{AnyDraft, Draft, DraftState, Guard, Identity, RowRef, Serial, Store};
use crate::schema::{Dependent, Hop, Via};

/// The three kinds of association that can be changed.
enum Shape {
    /// The members hold a foreign key.
    Children(Hop),
    List(Hop),
    /// The owner has join records, each with a foreign key to a member.
    Joined {
        joins: Side,
        to_joins: Hop,
        to_member: Hop,
    },
}

impl Side {
    fn shape(self, guard: &Guard<'_>) -> Result<Shape> {
        if guard.store().row(self.holder, self.owner).is_none() {
            return Err(Error::Destroyed { model: self.holder.name, id: self.owner_id });
        }
        let shape = match (self.spec().via, self.route()) {
            (Via::Through(&[first, _]), &[to_joins, to_member]) => {
                self.joined(first, to_joins, to_member)
            }
            (Via::List | Via::Inverse(_), &[hop]) if hop.spec.is_stored_list() => {
                Some(Shape::List(hop))
            }
            (Via::Inverse(_), &[hop]) => Some(Shape::Children(hop)),
            _ => None,
        };
        shape.ok_or_else(|| {
            self.refusal(
                "a `through` can be changed only if its path is a has_many and then a belongs_to, \
                 since only then is there a join record to make",
            )
        })
    }

    /// For a `through` of two hops, whose path starts with the association called `first`.
    fn joined(self, first: &str, to_joins: Hop, to_member: Hop) -> Option<Shape> {
        let joins = self.holder.association_named(first)?;
        if joins.single || to_member.backward || to_member.spec.key_slot().is_none() {
            return None;
        }
        Some(Shape::Joined { joins: Self { association: joins.slot, ..self }, to_joins, to_member })
    }

    pub fn check_changeable(self, guard: &Guard<'_>) -> Result<()> {
        self.shape(guard).map(drop)
    }

    /// Gives a member its foreign key to the owner.
    fn adopt(self, member: &mut dyn AnyDraft, hop: Hop) {
        member.set_owner(hop.spec, Some(self.owner_id));
        member.state_mut().fixed_key = Some(hop.spec);
    }

    /// Saves a new record as a member.
    pub fn create(self, saving: Saving<'_>, mut draft: Draft) -> Result<RowRef> {
        if let Shape::Children(hop) = self.shape(saving.guard)? {
            self.adopt(&mut *draft, hop);
            return saving.save(draft);
        }
        let row = saving.save(draft)?;
        self.attach_record(saving, &row.identity())?;
        Ok(row)
    }

    /// Does nothing if the record is a member already.
    pub fn attach_record(self, saving: Saving<'_>, record: &Identity) -> Result<()> {
        let guard = saving.guard;
        let shape = self.shape(guard)?;
        let member = record.locate(guard.registry, &guard.store())?;
        match shape {
            Shape::Children(hop) | Shape::List(hop)
                if guard.store().connects(hop, self.owner, member) => {}
            Shape::Children(hop) => {
                let row = guard.store().share(record.schema, member);
                if let Some(row) = row {
                    saving.with_all_checks().update(&row, &mut |draft| self.adopt(draft, hop))?;
                }
            }
            Shape::List(hop) => {
                guard.link(hop, self.owner, member);
                if self.is_crowded(&guard.store(), member) {
                    return Err(self.second_of_one());
                }
            }
            Shape::Joined { joins, to_joins, to_member } => {
                if self.joins_to(&guard.store(), to_joins, to_member, member).is_empty() {
                    let mut join = DraftState::blank(to_joins.end(), guard.registry.clone());
                    join.set_owner(to_member.spec, Some(record.id));
                    joins.create(saving.with_all_checks(), join)?;
                }
            }
        }
        Ok(())
    }

    /// For a stored list: whether it is a `has_one` at either end, and has a second record there.
    pub fn is_crowded(self, store: &Store, member: Serial) -> bool {
        let is_crowded = |hop: Hop, start: Serial| {
            let is_single = if hop.backward {
                hop.spec.has_inverse(hop.holder, |spec| spec.single)
            } else {
                hop.spec.single
            };
            is_single && store.degree(hop, start) > 1
        };
        let hop = self.route().first();
        hop.is_some_and(|&hop| is_crowded(hop, self.owner) || is_crowded(hop.reversed(), member))
    }

    pub fn second_of_one(self) -> Error {
        self.refusal("that would give a has_one a second record")
    }

    /// The join records between the owner and one member, sought from the side that has fewer.
    fn joins_to(self, store: &Store, to_joins: Hop, to_member: Hop, member: Serial) -> Vec<Serial> {
        let from_owner =
            store.degree(to_joins, self.owner) < store.degree(to_member.reversed(), member);
        let mut joins = if from_owner {
            store.neighbours(to_joins, self.owner)
        } else {
            store.neighbours(to_member.reversed(), member)
        };
        joins.retain(|&join| {
            store.connects(to_joins, self.owner, join) && store.connects(to_member, join, member)
        });
        joins
    }

    /// Does nothing for a record that is not a member.
    pub fn detach(self, saving: Saving<'_>, members: &[Serial]) -> Result<()> {
        let guard = saving.guard;
        let hop = match self.shape(guard)? {
            Shape::Children(hop) | Shape::List(hop) => hop,
            Shape::Joined { to_joins, to_member, .. } => {
                let mut joins = Vec::new();
                for &member in members {
                    joins.append(&mut self.joins_to(&guard.store(), to_joins, to_member, member));
                }
                return saving.destroy(to_joins.end(), &joins);
            }
        };
        let mut members = members.to_vec();
        members.retain(|&member| guard.store().connects(hop, self.owner, member));
        let dependent = self.spec().dependent;
        if dependent == Some(Dependent::Destroy) {
            return saving.destroy(hop.end(), &members);
        }
        for member in members {
            if hop.spec.is_stored_list() {
                guard.unlink(hop, self.owner, member);
            } else if dependent == Some(Dependent::Restrict) {
                return Err(self.restricted());
            } else if dependent.is_none() && !hop.spec.optional {
                return Err(orphaned(&guard.store(), hop, self.owner_id, member));
            } else {
                set_key(guard, hop, member, None)?;
            }
        }
        Ok(())
    }

    /// Makes a record a member, with no check or hook.
    #[cfg(feature = "json")]
    pub fn force_in(self, guard: &Guard<'_>, member: Serial) -> Result<()> {
        match self.shape(guard)? {
            Shape::Children(hop) => set_key(guard, hop, member, Some(self.owner_id))?,
            Shape::List(hop) => guard.link(hop, self.owner, member),
            Shape::Joined { .. } => {}
        }
        Ok(())
    }

    /// Takes a member out, with no check, hook or `dependent`.
    #[cfg(feature = "json")]
    pub fn force_out(self, guard: &Guard<'_>, member: Serial) -> Result<()> {
        match self.shape(guard)? {
            Shape::Children(hop) => set_key(guard, hop, member, None)?,
            Shape::List(hop) => guard.unlink(hop, self.owner, member),
            Shape::Joined { .. } => {}
        }
        Ok(())
    }

    /// Lets go of every other member.
    pub fn keep_only(self, saving: Saving<'_>, mut kept: Vec<Serial>) -> Result<()> {
        let guard = saving.guard;
        sort_distinct(&mut kept);
        let mut leaving = guard.store().members(self.route(), self.owner);
        leaving.retain(|&member| kept.binary_search(&member).is_err());
        self.detach(saving, &leaving)
    }

    /// Like `attach_record`, but a member of the owner's own stored list moves to its end. It keeps
    /// its link, which in a database may have more to it than we know.
    pub fn attach_last(self, saving: Saving<'_>, record: &Identity) -> Result<()> {
        let guard = saving.guard;
        if let Shape::List(hop @ Hop { backward: false, .. }) = self.shape(guard)? {
            let member = record.locate(guard.registry, &guard.store())?;
            if guard.store().connects(hop, self.owner, member) {
                guard.link(hop, self.owner, member);
                return Ok(());
            }
        }
        self.attach_record(saving, record)
    }
}
