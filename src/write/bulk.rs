//! The writes that start from a query.

use super::destroy::destroy;
use super::{Change, Checks, Saving, Side};
use crate::collections::sort_distinct;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::query::{Leaf, Lookup, Query, Source, Target};
use crate::registry::{
    AnyDraft, AnyRow, DraftState, Handle, Identity, Listed, Member, Pending, Registry, Serial, Work,
};
use crate::schema::{ID_SLOT, mismatch};

impl Side {
    pub fn members(owner: &AnyRow, association: usize) -> Query<'static> {
        let side = Self::new(owner, association);
        let registry = owner.header.registry();
        let former_members = side.members_if_gone(owner, &registry);
        let mut query = Query::new(registry, side.spec().target(), Source::Members(side));
        if let Some(serials) = former_members {
            query.source = Source::Listed(Listed::new(serials));
        }
        query
    }

    /// A record that is gone has lost its children and its lists, but keeps its foreign keys. For such
    /// a record, and an association that starts with one of them, this gives where it leads.
    fn members_if_gone(self, row: &AnyRow, registry: &Registry) -> Option<Vec<Serial>> {
        let (first, rest) = self.holder.route(self.association).split_first()?;
        if first.backward || first.spec.key_slot().is_none() {
            return None;
        }
        registry.peek(|store| {
            if store.row(self.holder, self.owner).is_some() {
                return None;
            }
            let owner = store.former_owner(row, first.spec)?;
            if rest.is_empty() {
                return Some(vec![owner]);
            }
            let mut members = store.members(rest, owner);
            // A `through` is in the order of creation, even if it ends in a list.
            sort_distinct(&mut members);
            Some(members)
        })
    }
}

impl Query<'_> {
    fn write<T>(&self, body: impl FnOnce(&Work<'_>) -> Result<T>) -> Result<T> {
        if self.source.spans_registries() {
            return Err(Error::OtherRegistry { model: self.schema.name, id: None });
        }
        self.registry.write(self.schema.name, body)
    }

    /// Gives a new record the values of the `eq` conditions, and the owner of the association.
    #[inline]
    fn preset(&self, draft: &mut dyn AnyDraft) {
        for leaf in self.filter.leaves() {
            match leaf {
                Leaf::Test(slot, test, _) if self.schema.column(*slot).role.is_assignable() => {
                    test.preset(draft.field_mut(*slot));
                }
                Leaf::Test(ID_SLOT, test, _) => {
                    if let Some(Lookup::Equal(id)) = test.lookup(self.schema.column(ID_SLOT)) {
                        draft.state_mut().id = id.as_id();
                    }
                }
                Leaf::Test(..) => {}
                Leaf::Related(related) => {
                    let spec = self.schema.association(related.association);
                    if let (Some(_), Target::Is(owner)) = (spec.key_slot(), &related.target) {
                        draft.set_owner(spec, Some(owner.id));
                        draft.pending_mut(spec.declared_slot).members =
                            vec![Member::Saved(owner.clone())];
                    }
                }
                Leaf::Closure(_) | Leaf::InRegistry(_) | Leaf::Among(_) => {}
            }
        }
        if let Some((key, side)) = self.side.and_then(|side| Some((side.child_key()?, side))) {
            draft.set_owner(key, Some(side.owner_id));
        }
        // Whatever the closure sets comes later. Nothing is nested yet, so this cannot fail.
        _ = draft.settle_owners();
    }

    #[inline]
    pub fn create(&self, change: Change<'_>) -> Result<Handle> {
        let row = self.write(|work| {
            let mut draft = DraftState::blank(self.schema, self.registry.clone());
            self.preset(&mut *draft);
            change(draft.builder());
            let saving = Saving::new(work, Checks::All);
            let Some(side) = self.side else { return saving.save(draft) };
            if side.spec().single {
                side.keep_only(saving, Default::default())?;
            }
            side.create(saving, draft)
        })?;
        Ok(Handle::new(row, self.registry.clone()))
    }

    #[inline]
    pub fn first_or_create(&self, change: Change<'_>) -> Result<Handle> {
        self.write(|work| {
            if let Some(found) = self.nth(0) {
                return Ok(found);
            }
            let created = self.create(change)?;
            // Otherwise each call would create one more.
            if !matches!(self.source, Source::Listed(_)) && self.is_empty() {
                return Err(self.not_found_again(work, created.row().serial()));
            }
            Ok(created)
        })
    }

    #[inline]
    fn not_found_again(&self, work: &Work<'_>, created: Serial) -> Error {
        let advice =
            "so `first_or_create` would never find it: set it in the closure, or call `create`";
        let mut errors = Errors::default();
        match self.first_unmet(&work.store(), created) {
            Some(slot) => errors.add(
                self.schema.slot_name(slot),
                format!("does not meet the relation's condition, {advice}"),
            ),
            None => errors.add_to_base(format!("the new record is not in the relation, {advice}")),
        }
        Error::Invalid { model: self.schema.name, errors }
    }

    #[inline]
    pub fn update_all(&self, checks: Checks, change: Change<'_>) -> Result<usize> {
        self.write(|work| {
            let serials = self.serials(&work.store());
            let mut updated = 0;
            for serial in serials {
                // The hooks of an earlier record may have destroyed this one.
                let Some(row) = work.store().share(self.schema, serial) else { continue };
                Saving::new(work, checks).update(&row, &mut |draft| change(draft.builder()))?;
                updated += 1;
            }
            Ok(updated)
        })
    }

    #[inline]
    pub fn destroy_all(&self, with_hooks: bool) -> Result<usize> {
        self.write(|work| {
            let serials = self.serials(&work.store());
            destroy(work, self.schema, &serials, with_hooks).map(|()| serials.len())
        })
    }

    /// For a query that `Side::members` made.
    fn change_members(&self, body: impl FnOnce(&Work<'_>, Side) -> Result<()>) -> Result<()> {
        let Some(side) = self.side else { mismatch() };
        self.registry.write(side.holder.name, |work| body(work, side))
    }

    #[inline]
    pub fn push(&self, record: &Identity) -> Result<()> {
        self.change_members(|work, side| side.attach_record(Saving::new(work, Checks::All), record))
    }

    #[inline]
    pub fn remove(&self, record: &Identity) -> Result<()> {
        self.change_members(|work, side| {
            let member = record.locate(work.registry, &work.store())?;
            side.detach(Saving::new(work, Checks::All), &[member])
        })
    }

    #[inline]
    pub fn replace(&self, pending: Pending) -> Result<()> {
        self.change_members(|work, side| Saving::new(work, Checks::All).apply(side, pending))
    }

    #[inline]
    pub fn replace_ids(&self, ids: &[u64]) -> Result<()> {
        self.change_members(|work, _| {
            let member = |&id: &u64| match work.store().find(self.schema, id) {
                Some(row) => Ok(Member::Saved(row.identity())),
                None => Err(Error::NotFound { model: self.schema.name, id: Some(id) }),
            };
            let members = ids.iter().map(member).collect::<Result<_>>()?;
            self.replace(Pending::replacing(members))
        })
    }
}
