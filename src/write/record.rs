//! The writes that start from one builder or one record.

use super::Change;
use super::destroy::destroy;
use super::save::{Checks, Saving};
use super::validate::ensure_initialized;
use crate::error::Result;
use crate::registry::{AnyDraft, Draft, Handle, Hooks};

/// Runs after_initialize now, for a builder that the user gets to see.
pub fn initialize(draft: &mut dyn AnyDraft) {
    // Saving tries both again, and can report what fails here.
    _ = draft.settle_owners();
    _ = ensure_initialized(&draft.state().registry.clone(), draft);
}

pub fn save_draft(draft: Draft, checks: Checks) -> Result<Handle> {
    let model = draft.state().schema().name;
    let registry = draft.state().registry.clone();
    let row = registry.write(model, |guard| Saving::new(guard, checks).save(draft))?;
    Ok(Handle::new(row, registry))
}

impl Handle {
    pub(crate) fn update(&mut self, change: Change<'_>) -> Result<()> {
        let row = self.row();
        let version = self.with_registry(|registry| {
            registry.write(row.schema().name, |guard| {
                let latest = row.latest(&guard.store())?;
                Saving::new(guard, Checks::All)
                    .update(&latest, &mut |draft| change(draft.builder()))
            })
        })?;
        self.move_to(version);
        Ok(())
    }

    pub(crate) fn destroy(&self) -> Result<()> {
        let row = self.row();
        self.with_registry(|registry| {
            registry.write(row.schema().name, |guard| {
                let latest = row.latest(&guard.store())?;
                destroy(guard, row.schema(), &[row.serial()], Hooks::Run)?;
                row.inherit_former_owners(&latest);
                Ok(())
            })
        })
    }
}
