//! Adds records to an association, and takes them out of it.

use super::Saving;
use super::destroy::{orphaned, set_key};
use crate::collections::{retain, sort_distinct};
use crate::error::{Error, Result};
use crate::query::Side;
use crate::registry::{AnyDraft, AnyRow, Draft, DraftState, Identity, RowRef, Serial, Store, Work};
use crate::schema::{AssociationSpec, Dependent, Hop, Via};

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
    pub fn new(owner: &AnyRow, association: usize) -> Self {
        Self { holder: owner.schema(), association, owner: owner.serial(), owner_id: owner.id() }
    }

    pub fn spec(self) -> &'static AssociationSpec {
        self.holder.association(self.association)
    }

    fn refusal(self, reason: &'static str) -> Error {
        let (model, association) = (self.holder.name, self.spec().name());
        Error::Link { model, id: self.owner_id, association, reason }
    }

    pub(super) fn restricted(self) -> Error {
        Error::Restricted {
            model: self.holder.name,
            id: self.owner_id,
            association: self.spec().name(),
        }
    }

    fn shape(self, work: &Work<'_>) -> Result<Shape> {
        if work.store().row(self.holder, self.owner).is_none() {
            return Err(Error::Destroyed { model: self.holder.name, id: self.owner_id });
        }
        let shape = match (self.spec().via, self.holder.route(self.association)) {
            (Via::Through(&[first, _]), &[to_joins, to_member]) if !to_member.backward => {
                let joins = self.holder.association_named(first).filter(|spec| !spec.single);
                joins.filter(|_| to_member.spec.key_slot().is_some()).map(|spec| Shape::Joined {
                    joins: Self { association: spec.slot, ..self },
                    to_joins,
                    to_member,
                })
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

    pub fn check_changeable(self, work: &Work<'_>) -> Result<()> {
        self.shape(work).map(drop)
    }

    /// The members' `belongs_to` to the owner, if they have one.
    pub fn child_key(self) -> Option<&'static AssociationSpec> {
        self.holder.child_key(self.association)
    }

    /// Gives a member its foreign key to the owner.
    fn adopt(self, member: &mut dyn AnyDraft, hop: Hop) {
        member.set_owner(hop.spec, Some(self.owner_id));
        member.state_mut().fixed_key = Some(hop.spec);
    }

    /// Saves a new record as a member.
    pub fn create(self, saving: Saving<'_>, mut draft: Draft) -> Result<RowRef> {
        if let Shape::Children(hop) = self.shape(saving.work)? {
            self.adopt(&mut *draft, hop);
            return saving.save(draft);
        }
        let row = saving.save(draft)?;
        self.attach_record(saving, &row.identity()).map(|()| row)
    }

    /// Does nothing if the record is a member already.
    pub fn attach_record(self, saving: Saving<'_>, record: &Identity) -> Result<()> {
        let work = saving.work;
        let shape = self.shape(work)?;
        let member = record.locate(work.registry, &work.store())?;
        match shape {
            Shape::Children(hop) | Shape::List(hop)
                if work.store().connects(hop, self.owner, member) => {}
            Shape::Children(hop) => {
                let row = work.store().share(record.schema, member);
                if let Some(row) = row {
                    saving.with_all_checks().update(&row, &mut |draft| self.adopt(draft, hop))?;
                }
            }
            Shape::List(hop) => {
                work.set_link(hop, self.owner, member, true);
                if self.is_crowded(&work.store(), member) {
                    return Err(self.second_of_one());
                }
            }
            Shape::Joined { joins, to_joins, to_member } => {
                if self.joins_to(&work.store(), to_joins, to_member, member).is_empty() {
                    let mut join = DraftState::blank(to_joins.end(), work.registry.clone());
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
        let hop = self.holder.route(self.association).first();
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
        retain(&mut joins, &mut |join| {
            store.connects(to_joins, self.owner, join) && store.connects(to_member, join, member)
        });
        joins
    }

    /// Does nothing for a record that is not a member.
    pub fn detach(self, saving: Saving<'_>, members: &[Serial]) -> Result<()> {
        let work = saving.work;
        let shape = self.shape(work)?;
        let (hop, key) = match shape {
            Shape::Children(hop) => (hop, hop.spec.key_slot()),
            Shape::List(hop) => (hop, None),
            Shape::Joined { to_joins, to_member, .. } => {
                let mut joins = Vec::new();
                for &member in members {
                    joins.append(&mut self.joins_to(&work.store(), to_joins, to_member, member));
                }
                return saving.destroy(to_joins.end(), &joins);
            }
        };
        let mut members = members.to_vec();
        retain(&mut members, &mut |member| work.store().connects(hop, self.owner, member));
        let dependent: Option<Dependent> = self.spec().dependent;
        if dependent == Some(Dependent::Destroy) {
            return saving.destroy(hop.end(), &members);
        }
        for &member in &members {
            match (key, dependent) {
                (None, _) => work.set_link(hop, self.owner, member, false),
                (_, Some(Dependent::Restrict)) => return Err(self.restricted()),
                (_, None) if !hop.spec.optional => {
                    return Err(orphaned(&work.store(), hop, self.owner_id, member));
                }
                (Some(_), _) => set_key(work, hop, member, None)?,
            }
        }
        Ok(())
    }

    /// Links or unlinks a member with no check, hook or `dependent`.
    #[cfg(feature = "json")]
    pub fn force(self, work: &Work<'_>, member: Serial, linked: bool) -> Result<()> {
        match self.shape(work)? {
            Shape::Children(hop) => set_key(work, hop, member, linked.then_some(self.owner_id))?,
            Shape::List(hop) => work.set_link(hop, self.owner, member, linked),
            Shape::Joined { .. } => {}
        }
        Ok(())
    }

    /// Lets go of every other member.
    pub fn keep_only(self, saving: Saving<'_>, mut kept: Vec<Serial>) -> Result<()> {
        let work = saving.work;
        sort_distinct(&mut kept);
        let mut leaving = work.store().members(self.holder.route(self.association), self.owner);
        retain(&mut leaving, &mut |member| kept.binary_search(&member).is_err());
        self.detach(saving, &leaving)
    }

    /// Like `attach_record`, but a member of the owner's own stored list moves to its end. It keeps
    /// its link, which in a database may have more to it than we know.
    pub fn attach_last(self, saving: Saving<'_>, record: &Identity) -> Result<()> {
        let work = saving.work;
        if let Shape::List(hop @ Hop { backward: false, .. }) = self.shape(work)? {
            let member = record.locate(work.registry, &work.store())?;
            if work.store().connects(hop, self.owner, member) {
                work.set_link(hop, self.owner, member, true);
                return Ok(());
            }
        }
        self.attach_record(saving, record)
    }
}
