//! The writes that start from one builder or one record.

use super::destroy::destroy;
use super::validate::{Occasion, ensure_initialized, validate};
use super::{Change, Checks, Saving};
use crate::error::Result;
use crate::registry::{AnyDraft, Draft, DraftState, Handle, Level, Member, Pending, RowRef, Work};
use std::convert::Infallible;

/// Runs after_initialize now, for a builder that the user gets to see.
pub fn initialize(draft: &mut dyn AnyDraft) {
    // If hooks are nested too deep for it, saving tries again and can report that.
    _ = ensure_initialized(&draft.state().registry.clone(), draft);
}

pub fn save_draft(draft: Draft, checks: Checks) -> Result<Handle> {
    let (schema, registry) = (draft.state().schema, draft.state().registry.clone());
    let row = registry.write(schema.name, |work| Saving::new(work, checks).save(draft))?;
    Ok(Handle::new(row, registry))
}

/// Validates a copy, so that hooks leave the builder itself as it is.
pub fn validate_copy(builder: &dyn AnyDraft) -> Result<()> {
    let mut copy = duplicate(builder)?;
    let registry = copy.state().registry.clone();
    // As an `Err` either way, so that what the hooks wrote is undone.
    let Err(verdict) = registry.transaction_with(|| -> Result<Infallible, Result<()>> {
        Err(validate(&registry.open(), &mut *copy, Occasion::Asking))
    });
    verdict
}

fn duplicate(source: &dyn AnyDraft) -> Result<Draft> {
    let state = source.state();
    let schema = state.schema;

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
                let _level = Level::of_nested_record(nested.state().schema)?;
                duplicate(&**nested).map(Member::New)
            }
        });
        *copy.pending_mut(spec.slot) =
            Pending { replaces: *replaces, members: members.collect::<Result<_>>()? };
    }
    Ok(copy)
}

impl Work<'_> {
    /// Changes and saves a version that is the current one.
    pub(super) fn update(
        &self,
        row: &RowRef,
        change: &mut dyn FnMut(&mut dyn AnyDraft),
    ) -> Result<RowRef> {
        let mut draft = DraftState::edit(row, self.registry.clone());
        change(&mut *draft);
        Saving::new(self, Checks::All).save(draft)
    }
}

impl Handle {
    pub(crate) fn update(&mut self, change: Change<'_>) -> Result<()> {
        let row = self.row();
        let version = self.with_registry(|registry| {
            registry.write(row.schema().name, |work| {
                let latest = row.latest(&work.store())?;
                work.update(&latest, &mut |draft| change(draft.builder()))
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
