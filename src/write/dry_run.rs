//! `validate` on a builder: whether `save` would take it.
//!
//! Much can be known only while associations are changed: whether a saved record stays valid under its
//! new owner, whether one that is let go may be, whether two new ones clash. So a builder that changes
//! associations gets a *dry run*: a copy is saved by the code that really saves, and rolled back. Only
//! the validation hooks run.

use super::constraints::check_identity;
use super::save::{Checks, DryRun, Saving};
use super::validate::{Occasion, validate};
use crate::error::{Error, Result};
use crate::registry::{AnyDraft, Draft, DraftState, Guard, Level, Member};
use crate::schema::{Dependent, Stage};

/// Validates a copy, so that hooks leave the builder itself as it is.
#[inline]
pub fn validate_copy(builder: &dyn AnyDraft) -> Result<()> {
    let copy = duplicate(builder)?;
    builder.state().registry.dry_run(|guard| judge(guard, copy))
}

#[inline]
fn judge(guard: &Guard<'_>, mut draft: Draft) -> Result<()> {
    draft.state().schema().check_routes()?;
    check_identity(guard, draft.state())?;
    validate(guard, &mut *draft, Occasion::Asking)?;
    // Inside a query's closure nothing can be written, not even to be rolled back.
    if !changes_associations(&*draft) || !guard.registry.is_writable() {
        return Ok(());
    }
    let dry_run = DryRun::default();
    match Saving::new(guard, Checks::All).in_dry_run(&dry_run).save(draft) {
        Ok(_) => Ok(()),
        // Whether the database takes writes says nothing about the record.
        #[cfg(feature = "sqlite")]
        Err(Error::Storage { .. }) => Ok(()),
        Err(Error::Orphaned { .. } | Error::Restricted { .. })
            if skipped_destroy_hooks(&dry_run) =>
        {
            Ok(())
        }
        Err(error) => Err(error),
    }
}

/// Whether a cascade that was refused has hooks. In a real save they may clear away what blocks it.
#[inline]
fn skipped_destroy_hooks(dry_run: &DryRun) -> bool {
    let mut reached = dry_run.refused_destroys.take();
    let mut done = 0;
    while let Some(&model) = reached.get(done) {
        if model.has_any_hook(Stage::BeforeDestroy.bit() | Stage::AfterDestroy.bit()) {
            return true;
        }
        for spec in model.arms {
            if spec.dependent == Some(Dependent::Destroy) && !reached.contains(&spec.target()) {
                reached.push(spec.target());
            }
        }
        done += 1;
    }
    false
}

/// Whether saving would write more than the record's own row.
#[inline]
fn changes_associations(draft: &dyn AnyDraft) -> bool {
    draft.state().schema().associations.iter().any(|spec| {
        let pending = draft.pending(spec.slot);
        match spec.key_slot() {
            Some(_) => pending.nested_owner().is_some(),
            None => pending.replaces || !pending.members.is_empty(),
        }
    })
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
        let original = source.pending(spec.slot);
        let pending = copy.pending_mut(spec.slot);
        pending.replaces = original.replaces;
        pending.last_seen = original.last_seen;
        for member in &original.members {
            pending.members.push(match member {
                Member::Saved(record) => Member::Saved(record.clone()),
                Member::New(nested) => {
                    let _level = Level::of_nested_record(nested.state().schema())?;
                    Member::New(duplicate(&**nested)?)
                }
            });
        }
    }
    Ok(copy)
}
