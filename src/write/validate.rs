//! Validation: hooks, rules, and nested records.

use super::constraints::{Leeway, refuse_if_any, report, run_rules};
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::{AnyDraft, Level, Member, Pending, Registry, Work, run_draft_hooks};
use crate::schema::{AssociationSpec, Stage, cast_mut};
use std::mem::replace;

/// What a validation is for.
#[derive(Clone, Copy)]
pub enum Occasion {
    /// The write follows, and will check the constraints.
    Saving,
    /// The verdict is all that is wanted.
    Asking,
    /// A record that is saved after its parent. Rules see the id that a new parent is about to get;
    /// hooks, which might look it up, see `None`.
    Nested { leeway: Leeway, future_parent: Option<u64> },
}

pub fn ensure_initialized(registry: &Registry, draft: &mut dyn AnyDraft) -> Result<()> {
    let state = draft.state();
    if !state.initialized && state.schema().has_hook(Stage::AfterInitialize) {
        run_draft_hooks(registry, state.schema(), Stage::AfterInitialize, draft, &mut ())?;
        draft.state_mut().initialized = true;
    }
    Ok(())
}

/// Moves a nested record's failures into its parent's. Any other error is passed on.
pub fn absorb(
    error: Error,
    spec: &AssociationSpec,
    index: usize,
    errors: &mut Errors,
) -> Result<()> {
    let Error::Invalid { errors: nested, .. } = error else { return Err(error) };
    let path =
        if spec.single { spec.name().to_owned() } else { format!("{}[{index}]", spec.name()) };
    errors.add_nested(&path, &nested);
    Ok(())
}

pub fn validate(work: &Work<'_>, draft: &mut dyn AnyDraft, occasion: Occasion) -> Result<()> {
    let schema = draft.state().schema();
    draft.settle_owners()?;
    if !schema.hooks.is_empty() {
        ensure_initialized(work.registry, draft)?;
        run_draft_hooks(work.registry, schema, Stage::BeforeValidation, draft, &mut ())?;
        draft.settle_owners()?;
    }
    let (leeway, future_parent) = match occasion {
        Occasion::Nested { leeway, future_parent } => (leeway, future_parent),
        _ => (Leeway::default(), None),
    };
    let future_key = future_parent.and(leeway.trusted_key);
    let present_keys = lend_future_keys(work, draft);
    if let Some(key) = future_key {
        draft.set_owner(key, future_parent);
    }
    let mut errors = Errors::default();
    let context = run_rules(work, draft)?;
    let may_pass = matches!(occasion, Occasion::Saving) && context.has_only_constraints();
    if may_pass && !has_more_before_write(draft) {
        draft.state_mut().validated = Some(context.into_validated());
        return Ok(());
    }
    let may_clash = leeway.may_clash || may_pass && work.may_clash(draft.state());
    report(work, draft, &context.findings, Leeway { may_clash, ..leeway }, &mut errors)?;
    for PresentKey { slot, id } in present_keys {
        *cast_mut(draft.field_mut(slot)) = id;
    }
    if let Some(key) = future_key {
        draft.set_owner(key, None);
    }
    for spec in schema.associations {
        validate_nested(work, draft, spec, &mut errors)?;
    }
    run_draft_hooks(work.registry, schema, Stage::Validate, draft, &mut errors)?;
    run_draft_hooks(work.registry, schema, Stage::AfterValidation, draft, &mut ())?;

    refuse_if_any(schema, errors)?;
    draft.state_mut().validated = Some(context.into_validated());
    Ok(())
}

/// What a foreign key held before `lend_future_keys`.
struct PresentKey {
    slot: usize,
    id: Option<u64>,
}

/// Rules must judge a record under its nested owner, not under the one that it is leaving. So while
/// they run, the key holds the id that the nested owner is about to get.
fn lend_future_keys(work: &Work<'_>, draft: &mut dyn AnyDraft) -> Vec<PresentKey> {
    let mut present_keys = Vec::new();
    for spec in draft.state().schema().associations {
        let Some(slot) = spec.key_slot() else { continue };
        let Some(owner) = draft.pending(spec.slot).nested_owner() else { continue };
        let future_id = owner.state().id.or_else(|| work.store().next_id(spec.target()));
        let id = replace(cast_mut(draft.field_mut(slot)), future_id);
        present_keys.push(PresentKey { slot, id });
    }
    present_keys
}

/// Whether there are hooks or nested records, which must not be reached if a constraint fails.
fn has_more_before_write(draft: &dyn AnyDraft) -> bool {
    let state = draft.state();
    for spec in state.schema().associations {
        for member in &draft.pending(spec.slot).members {
            if let Member::New(_) = member {
                return true;
            }
        }
    }
    state.has_hooks_after_rules()
}

fn validate_nested(
    work: &Work<'_>,
    parent: &mut dyn AnyDraft,
    spec: &AssociationSpec,
    errors: &mut Errors,
) -> Result<()> {
    if parent.pending(spec.slot).members.is_empty() {
        return Ok(());
    }
    let schema = parent.state().schema();
    let parent_id = parent.state().base.as_ref().map(|row| row.id());
    let future_parent =
        parent.state().id.or_else(|| work.store().next_id(schema)).filter(|_| parent_id.is_none());
    let trusted_key = schema.child_key(spec.slot);
    let Pending { replaces, members, .. } = parent.pending_mut(spec.slot);
    let leeway = Leeway { trusted_key, may_clash: *replaces, all_optional: false };
    for (index, member) in members.iter_mut().enumerate() {
        let Member::New(nested) = member else { continue };
        let _level = Level::of_nested_record(nested.state().schema())?;
        if let Some(key) = trusted_key {
            nested.set_owner(key, parent_id);
        }
        if let Err(error) =
            validate(work, &mut **nested, Occasion::Nested { leeway, future_parent })
        {
            absorb(error, spec, index, errors)?;
        }
    }
    Ok(())
}
