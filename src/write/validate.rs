//! Validation, in Active Record's order: hooks, rules, nested records, and hooks again.

use super::constraints::{refuse_if_any, report, run_rules};
use super::exemptions::Exemptions;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::{AnyDraft, Guard, Level, Member, Registry, run_draft_hooks};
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
    Nested { exemptions: Exemptions, future_parent: Option<u64> },
}

/// If the draft passes, it keeps what its write has yet to check in `DraftState::validated`.
pub fn validate(guard: &Guard<'_>, draft: &mut dyn AnyDraft, occasion: Occasion) -> Result<()> {
    let schema = draft.state().schema();
    if !schema.hooks.is_empty() {
        draft.settle_owners()?;
        ensure_initialized(guard.registry, draft)?;
        run_draft_hooks(guard.registry, Stage::BeforeValidation, draft, &mut ())?;
    }
    let has_new_records = draft.has_new_records(schema);
    if has_new_records || !schema.hooks.is_empty() {
        draft.settle_owners()?;
    }

    let mut lent_keys = LentKeys::default();
    if has_new_records {
        lent_keys.lend_to_nested_owners(guard, draft);
    }
    lent_keys.lend_to_parent(draft, occasion);
    let context = run_rules(guard, draft)?;
    let write_can_decide = matches!(occasion, Occasion::Saving) && context.has_only_constraints();
    // Hooks and nested records must not be reached if a constraint fails.
    if write_can_decide && !has_new_records && !draft.state().has_hooks_after_rules() {
        // The write is next, and checks the constraints anyway. With no nested owner, no key was lent.
        draft.state_mut().validated = Some(context.into_validated());
        return Ok(());
    }

    let exemptions = match occasion {
        Occasion::Nested { exemptions, .. } => exemptions,
        Occasion::Saving | Occasion::Asking => {
            let may_clash = write_can_decide && guard.loads().may_clash(draft.state());
            Exemptions { may_clash, ..Exemptions::default() }
        }
    };
    let mut errors = Errors::default();
    report(guard, draft, &context.violations, exemptions, &mut errors)?;
    lent_keys.take_back(draft);

    for spec in schema.associations {
        validate_nested(guard, draft, spec, &mut errors)?;
    }
    run_draft_hooks(guard.registry, Stage::Validate, draft, &mut errors)?;
    run_draft_hooks(guard.registry, Stage::AfterValidation, draft, &mut ())?;
    refuse_if_any(schema, errors)?;
    draft.state_mut().validated = Some(context.into_validated());
    Ok(())
}

pub fn ensure_initialized(registry: &Registry, draft: &mut dyn AnyDraft) -> Result<()> {
    let state = draft.state();
    if !state.initialized && state.schema().has_hook(Stage::AfterInitialize) {
        run_draft_hooks(registry, Stage::AfterInitialize, draft, &mut ())?;
        draft.state_mut().initialized = true;
    }
    Ok(())
}

/// Rules must judge a record under the owners that it is about to have, though those are not saved
/// yet. So while the rules run, each such foreign key holds the id that its owner will get.
#[derive(Default)]
struct LentKeys {
    to_nested_owners: Vec<OwnValue>,
    /// The key to the new record that this one is nested in.
    to_parent: Option<&'static AssociationSpec>,
}

/// What a foreign key held before it was lent another value.
struct OwnValue {
    slot: usize,
    id: Option<u64>,
}

impl LentKeys {
    fn lend_to_nested_owners(&mut self, guard: &Guard<'_>, draft: &mut dyn AnyDraft) {
        for spec in draft.state().schema().associations {
            let Some(slot) = spec.key_slot() else { continue };
            let Some(owner) = draft.pending(spec.slot).nested_owner() else { continue };
            let future_id = owner.state().id.or_else(|| guard.store().next_id(spec.target()));
            let id = replace(cast_mut(draft.field_mut(slot)), future_id);
            self.to_nested_owners.push(OwnValue { slot, id });
        }
    }

    fn lend_to_parent(&mut self, draft: &mut dyn AnyDraft, occasion: Occasion) {
        if let Occasion::Nested { exemptions, future_parent: Some(parent_id) } = occasion {
            self.to_parent = exemptions.trusted_key;
            if let Some(key) = self.to_parent {
                draft.set_owner(key, Some(parent_id));
            }
        }
    }

    fn take_back(self, draft: &mut dyn AnyDraft) {
        for OwnValue { slot, id } in self.to_nested_owners {
            *cast_mut(draft.field_mut(slot)) = id;
        }
        if let Some(key) = self.to_parent {
            draft.set_owner(key, None);
        }
    }
}

fn validate_nested(
    guard: &Guard<'_>,
    parent: &mut dyn AnyDraft,
    spec: &AssociationSpec,
    errors: &mut Errors,
) -> Result<()> {
    if parent.pending(spec.slot).members.is_empty() {
        return Ok(());
    }
    let state = parent.state();
    let saved_parent = state.base.as_ref().map(|row| row.id());
    let future_parent = match saved_parent {
        Some(_) => None,
        None => state.id.or_else(|| guard.store().next_id(state.schema())),
    };
    let trusted_key = state.schema().child_key(spec.slot);
    let pending = parent.pending_mut(spec.slot);
    let exemptions = Exemptions { trusted_key, may_clash: pending.replaces, all_optional: false };
    let occasion = Occasion::Nested { exemptions, future_parent };

    for (index, member) in pending.members.iter_mut().enumerate() {
        let Member::New(nested) = member else { continue };
        let _level = Level::of_nested_record(nested.state().schema())?;
        if let Some(key) = trusted_key {
            nested.set_owner(key, saved_parent);
        }
        if let Err(error) = validate(guard, &mut **nested, occasion) {
            absorb(error, spec, index, errors)?;
        }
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
