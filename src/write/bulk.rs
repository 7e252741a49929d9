//! The writes that start from a query.

use super::Change;
use super::destroy::destroy;
use super::save::{Checks, Saving};
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::query::{Leaf, Lookup, Query, Side, Source, Target};
use crate::registry::{
    AnyDraft, DraftState, Guard, Handle, Hooks, Identity, Member, Pending, Serial,
};
use crate::schema::{ID_SLOT, mismatch};

impl Query<'_> {
    fn write<T>(&self, body: impl FnOnce(&Guard<'_>) -> Result<T>) -> Result<T> {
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
                Leaf::Test { slot, test, .. } if self.schema.column(*slot).role.is_assignable() => {
                    test.preset(draft.field_mut(*slot));
                }
                Leaf::Test { slot: ID_SLOT, test, .. } => {
                    if let Some(Lookup::Equal(id)) = test.lookup(self.schema.column(ID_SLOT)) {
                        draft.state_mut().id = id.as_id();
                    }
                }
                Leaf::Test { .. } => {}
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
        if let Some(side) = self.side {
            if let Some(key) = side.child_key() {
                draft.set_owner(key, Some(side.owner_id));
            }
        }
        // Whatever the closure sets comes later. Nothing is nested yet, so this cannot fail.
        _ = draft.settle_owners();
    }

    #[inline]
    pub fn create(&self, change: Change<'_>) -> Result<Handle> {
        let row = self.write(|guard| {
            let mut draft = DraftState::blank(self.schema, self.registry.clone());
            self.preset(&mut *draft);
            change(draft.builder());
            let saving = Saving::new(guard, Checks::All);
            let Some(side) = self.side else { return saving.save(draft) };
            if side.spec().single {
                side.keep_only(saving, Vec::new())?;
            }
            side.create(saving, draft)
        })?;
        Ok(Handle::new(row, self.registry.clone()))
    }

    #[inline]
    pub fn first_or_create(&self, change: Change<'_>) -> Result<Handle> {
        self.write(|guard| {
            if let Some(found) = self.nth(0) {
                return Ok(found);
            }
            let created = self.create(change)?;
            // Otherwise each call would create one more.
            if !matches!(self.source, Source::Listed(_)) && self.is_empty() {
                return Err(self.not_found_again(guard, created.row().serial()));
            }
            Ok(created)
        })
    }

    #[inline]
    fn not_found_again(&self, guard: &Guard<'_>, created: Serial) -> Error {
        let advice =
            "so `first_or_create` would never find it: set it in the closure, or call `create`";
        let mut errors = Errors::default();
        match self.first_unmet(&guard.store(), created) {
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
        self.write(|guard| {
            let serials = self.serials(&guard.store());
            let mut updated = 0;
            for serial in serials {
                // The hooks of an earlier record may have destroyed this one.
                let Some(row) = guard.store().share(self.schema, serial) else { continue };
                Saving::new(guard, checks).update(&row, &mut |draft| change(draft.builder()))?;
                updated += 1;
            }
            Ok(updated)
        })
    }

    #[inline]
    pub fn destroy_all(&self, hooks: Hooks) -> Result<usize> {
        self.write(|guard| {
            let serials = self.serials(&guard.store());
            destroy(guard, self.schema, &serials, hooks)?;
            Ok(serials.len())
        })
    }

    /// For a query that `Side::members` made.
    fn change_members(&self, body: impl FnOnce(&Guard<'_>, Side) -> Result<()>) -> Result<()> {
        let Some(side) = self.side else {
            mismatch("the query of a collection knows its association")
        };
        self.registry.write(side.holder.name, |guard| body(guard, side))
    }

    #[inline]
    pub fn push(&self, record: &Identity) -> Result<()> {
        self.change_members(|guard, side| {
            side.attach_record(Saving::new(guard, Checks::All), record)
        })
    }

    #[inline]
    pub fn remove(&self, record: &Identity) -> Result<()> {
        self.change_members(|guard, side| {
            let member = record.locate(guard.registry, &guard.store())?;
            side.detach(Saving::new(guard, Checks::All), &[member])
        })
    }

    #[inline]
    pub fn replace(&self, pending: Pending) -> Result<()> {
        self.change_members(|guard, side| {
            Saving::new(guard, Checks::All).change_members(side, pending)
        })
    }

    #[inline]
    pub fn replace_ids(&self, ids: &[u64]) -> Result<()> {
        self.change_members(|guard, _| {
            let mut members = Vec::new();
            for &id in ids {
                let Some(row) = guard.store().find(self.schema, id) else {
                    return Err(Error::NotFound { model: self.schema.name, id: Some(id) });
                };
                members.push(Member::Saved(row.identity()));
            }
            self.replace(Pending::replacing(members))
        })
    }
}
