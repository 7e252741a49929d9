//! `validate` on a builder: whether `save` would take it.
//!
//! Much can be known only while associations are changed: whether a saved record stays valid under its
//! new owner, whether one that is let go may be, whether two new ones clash. So a builder that changes
//! associations is *rehearsed*: a copy is saved by the code that really saves, and rolled back. Only
//! the validation hooks run.

use super::constraints::check_identity;
use super::validate::{Occasion, validate};
use super::{Checks, Saving};
use crate::error::{Error, Result};
use crate::registry::{AnyDraft, Draft, DraftState, Level, Member, Work};
use crate::schema::{Dependent, Schema, Stage};
use std::cell::Cell;

/// The state of one rehearsal.
#[derive(Default)]
pub struct Rehearsal {
    /// Whether it met a blocked destroy, which a hook that it skips might have let through.
    has_doubt: Cell<bool>,
}

impl Rehearsal {
    /// A hook anywhere in the cascade may clear away the records that block it.
    pub(super) fn note_refused_destroy(&self, schema: &'static Schema) {
        let mut reached = vec![schema];
        let mut next = 0;
        while let Some(&model) = reached.get(next) {
            if model.has_any_hook(Stage::BeforeDestroy.bit() | Stage::AfterDestroy.bit()) {
                self.has_doubt.set(true);
            }
            for spec in model.arms {
                if spec.dependent == Some(Dependent::Destroy) && !reached.contains(&spec.target()) {
                    reached.push(spec.target());
                }
            }
            next += 1;
        }
    }
}

/// Validates a copy, so that hooks leave the builder itself as it is.
#[inline]
pub fn validate_copy(builder: &dyn AnyDraft) -> Result<()> {
    let mut copy = Some(duplicate(builder)?);
    let registry = builder.state().registry.clone();
    registry.rehearse(&mut |work| copy.take().map_or(Ok(()), |copy| judge(work, copy)))
}

#[inline]
fn judge(work: &Work<'_>, mut draft: Draft) -> Result<()> {
    let schema = draft.state().schema();
    schema.check_routes()?;
    check_identity(work, draft.state())?;
    validate(work, &mut *draft, Occasion::Asking)?;
    // Inside a query's closure nothing can be written, not even to be rolled back.
    if !changes_associations(&*draft) || work.registry.check_writable(schema.name).is_err() {
        return Ok(());
    }
    let rehearsal = Rehearsal::default();
    match Saving::new(work, Checks::All).rehearsing(&rehearsal).save(draft) {
        Ok(_) => Ok(()),
        // Whether the database takes writes says nothing about the record.
        #[cfg(feature = "sqlite")]
        Err(Error::Storage { .. }) => Ok(()),
        Err(Error::Orphaned { .. } | Error::Restricted { .. }) if rehearsal.has_doubt.get() => {
            Ok(())
        }
        Err(error) => Err(error),
    }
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
