//! The writes that start from one builder or one record.

use super::destroy::destroy;
use super::validate::ensure_initialized;
use super::{Change, Checks, Saving, Side};
use crate::error::Result;
use crate::registry::{AnyDraft, Draft, DraftState, Handle, Member, RowRef};

/// Runs after_initialize now, for a builder that the user gets to see.
pub fn initialize(draft: &mut dyn AnyDraft) {
    // Saving tries both again, and can report what fails here.
    _ = draft.settle_owners();
    _ = ensure_initialized(&draft.state().registry.clone(), draft);
}

pub fn save_draft(draft: Draft, checks: Checks) -> Result<Handle> {
    let (schema, registry) = (draft.state().schema(), draft.state().registry.clone());
    let row = registry.write(schema.name, |work| Saving::new(work, checks).save(draft))?;
    Ok(Handle::new(row, registry))
}

/// The first saved record of an association, as it would be if the builder were saved now.
#[inline]
pub fn member_of_draft(draft: &dyn AnyDraft, association: usize) -> Option<Handle> {
    let (DraftState { base, registry, .. }, schema) = (draft.state(), draft.state().schema());
    let (spec, route) = (schema.association(association), schema.route(association));
    let (first, rest) = route.split_first()?;
    let row = registry.read(|store| {
        let serial = if !first.backward && first.spec.key_slot().is_some() {
            let is_replaced = draft.has_nested_owner(first.spec);
            let owner = store
                .serial_of(first.end(), first.spec.key_in(&draft).filter(|_| !is_replaced)?)?;
            if rest.is_empty() { owner } else { *store.members(rest, owner).first()? }
        } else {
            let mut added =
                draft.pending(spec.declared_slot).members.iter().filter_map(
                    |member| match member {
                        Member::Saved(record) => record.locate(registry, store).ok(),
                        Member::New(_) => None,
                    },
                );
            let kept = base.as_ref().filter(|_| !draft.pending(spec.declared_slot).replaces);
            kept.and_then(|row| Side::members(row, association).with_limit(1).serials(store).pop())
                .or_else(|| added.next())?
        };
        store.share(spec.target(), serial)
    });
    Some(Handle::new(row?, registry.clone()))
}

impl Saving<'_> {
    /// Changes and saves a version that is the current one.
    pub(super) fn update(
        self,
        row: &RowRef,
        change: &mut dyn FnMut(&mut dyn AnyDraft),
    ) -> Result<RowRef> {
        let mut draft = DraftState::edit(row, self.work.registry.clone());
        change(&mut *draft);
        self.save(draft)
    }
}

impl Handle {
    pub(crate) fn update(&mut self, change: Change<'_>) -> Result<()> {
        let row = self.row();
        let version = self.with_registry(|registry| {
            registry.write(row.schema().name, |work| {
                let latest = row.latest(&work.store())?;
                Saving::new(work, Checks::All).update(&latest, &mut |draft| change(draft.builder()))
            })
        })?;
        self.move_to(version);
        Ok(())
    }

    pub(crate) fn destroy(&self) -> Result<()> {
        let row = self.row();
        self.registry().write(row.schema().name, |work| {
            let latest = row.latest(&work.store())?;
            destroy(work, row.schema(), &[row.serial()], true)?;
            row.inherit_former_owners(&latest);
            Ok(())
        })
    }
}
