//! The writes that start from one builder or one record.

use super::destroy::destroy;
use super::validate::{Occasion, ensure_initialized, validate};
use super::{Change, Checks, Saving, Side};
use crate::error::Result;
use crate::registry::{AnyDraft, Draft, DraftState, Handle, Level, Member, Pending, RowRef, Work};

/// Runs after_initialize now, for a builder that the user gets to see.
pub fn initialize(draft: &mut dyn AnyDraft) {
    // If hooks are nested too deep for it, saving tries again and can report that.
    _ = ensure_initialized(&draft.state().registry.clone(), draft);
}

pub fn save_draft(draft: Draft, checks: Checks) -> Result<Handle> {
    let (schema, registry) = (draft.state().schema(), draft.state().registry.clone());
    let row = registry.write(schema.name, |work| Saving::new(work, checks).save(draft))?;
    Ok(Handle::new(row, registry))
}

/// Validates a copy, so that hooks leave the builder itself as it is.
#[inline]
pub fn validate_copy(builder: &dyn AnyDraft) -> Result<()> {
    let mut copy = duplicate(builder)?;
    let registry = copy.state().registry.clone();
    registry.rehearse(&mut |work| validate(work, &mut *copy, Occasion::Asking))
}

#[inline]
fn duplicate(source: &dyn AnyDraft) -> Result<Draft> {
    let state = source.state();
    let schema = state.schema();

    let copied_state = DraftState {
        id: state.id,
        base: state.base.clone(),
        initialized: state.initialized,
        ..DraftState::new(schema, state.registry.clone())
    };
    let mut copy = copied_state.into_draft(Some(&source));
    for spec in schema.associations {
        let Pending { replaces, members } = source.pending(spec.slot);
        let members = members.iter().map(|member| match member {
            Member::Saved(record) => Ok(Member::Saved(record.clone())),
            Member::New(nested) => {
                let _level = Level::of_nested_record(nested.state().schema())?;
                duplicate(&**nested).map(Member::New)
            }
        });
        *copy.pending_mut(spec.slot) =
            Pending { replaces: *replaces, members: members.collect::<Result<_>>()? };
    }
    Ok(copy)
}

/// The first saved record of an association, as it would be if the builder were saved now.
#[inline]
pub fn member_of_draft(draft: &dyn AnyDraft, association: usize) -> Option<Handle> {
    let (DraftState { base, registry, .. }, schema) = (draft.state(), draft.state().schema());
    let (spec, route) = (schema.association(association), schema.route(association));
    let (first, rest) = route.split_first()?;
    let row = registry.read(|store| {
        let serial = if !first.backward && first.spec.key_slot().is_some() {
            let is_replaced = matches!(
                draft.pending(first.spec.declared_slot).members.last(),
                Some(Member::New(_))
            );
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

impl Work<'_> {
    /// Changes and saves a version that is the current one.
    pub(super) fn update(
        &self,
        row: &RowRef,
        checks: Checks,
        change: &mut dyn FnMut(&mut dyn AnyDraft),
    ) -> Result<RowRef> {
        let mut draft = DraftState::edit(row, self.registry.clone());
        change(&mut *draft);
        Saving::new(self, checks).save(draft)
    }
}

impl Handle {
    pub(crate) fn update(&mut self, change: Change<'_>) -> Result<()> {
        let row = self.row();
        let version = self.with_registry(|registry| {
            registry.write(row.schema().name, |work| {
                let latest = row.latest(&work.store())?;
                work.update(&latest, Checks::All, &mut |draft| change(draft.builder()))
            })
        })?;
        self.move_to(version);
        Ok(())
    }

    pub(crate) fn destroy(&self) -> Result<()> {
        let row = self.row();
        self.registry().write(row.schema().name, |work| {
            row.latest(&work.store())?;
            destroy(work, row.schema(), &[row.serial()], true)
        })
    }
}
