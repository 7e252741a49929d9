//! What must hold between records: ids, foreign keys and unique values.
//!
//! They are enforced on the very value that is written, when every hook that could
//! change it has run. Validation only looks ahead, to report them with its other failures.

use super::exemptions::Exemptions;
use super::foreign_keys::report_keys;
use crate::error::{Error, Result};
use crate::failures::{Errors, Failure};
use crate::registry::{AnyDraft, DraftState, Guard, Reach, Validated};
use crate::schema::{
    Context, Occasion, RuleFault, Schema, Stage, Unique, Unless, Unset, Violation,
};

/// How a record has passed `enforce`.
pub enum Passed {
    Fully,
    /// In a load a clash is no error yet. These rules must be checked again at its end.
    UntilEndOfLoad(Vec<Violation>),
}

pub fn refuse_if_any(schema: &Schema, errors: Errors) -> Result<()> {
    if errors.is_empty() { Ok(()) } else { Err(Error::Invalid { model: schema.name, errors }) }
}

/// All but the record's own id, which is [`check_identity`]'s.
pub fn enforce(guard: &Guard<'_>, draft: &mut dyn AnyDraft) -> Result<Passed> {
    let state = draft.state_mut();
    let schema = state.schema();
    let validated = state.validated.take();
    let exemptions = Exemptions { all_optional: validated.is_none(), ..Exemptions::default() };
    let unique = match validated {
        Some(Validated { is_conditional: true, .. }) if may_change_after_rules(state) => {
            run_rules(guard, draft)?.into_validated().unique
        }
        Some(validated) => validated.unique,
        None => Vec::new(),
    };

    if unique.is_empty() && !has_own_constraints(schema) {
        return Ok(Passed::Fully);
    }
    let mut errors = Errors::default();
    report(guard, draft, &unique, exemptions, &mut errors)?;
    if errors.is_empty() {
        return Ok(Passed::Fully);
    }
    if guard.loads().may_clash(draft.state()) {
        let mut other_errors = Errors::default();
        report(guard, draft, &[], Exemptions { may_clash: true, ..exemptions }, &mut other_errors)?;
        if other_errors.is_empty() {
            return Ok(Passed::UntilEndOfLoad(unique));
        }
    }
    Err(Error::Invalid { model: schema.name, errors })
}

/// Whether `report` has anything to check that no rule has asked for.
fn has_own_constraints(schema: &Schema) -> bool {
    !schema.required.is_empty() || schema.key.is_some() || !schema.associations.is_empty()
}

/// Checks a saved record, for which `enforce` has left something open.
#[cfg(feature = "json")]
pub fn enforce_late(
    guard: &Guard<'_>,
    row: &crate::registry::RowRef,
    unique: &[Violation],
) -> Result<()> {
    let draft = DraftState::edit(row, guard.registry.clone());
    let exemptions = Exemptions { all_optional: true, ..Exemptions::default() };
    let mut errors = Errors::default();
    report(guard, &*draft, unique, exemptions, &mut errors)?;
    super::foreign_keys::report_shared_has_ones(&guard.store(), &*draft, &mut errors);
    refuse_if_any(row.schema(), errors)
}

/// Hooks may change a record after its rules have run, and saving its parent or owner sets a key.
fn may_change_after_rules(state: &DraftState) -> bool {
    state.has_hooks_after_rules() || !state.schema().associations.is_empty()
}

impl DraftState {
    pub(super) fn has_hooks_after_rules(&self) -> bool {
        let before_write =
            if self.base.is_some() { Stage::BeforeUpdate } else { Stage::BeforeCreate };
        let stages = Stage::Validate.bit() | Stage::AfterValidation.bit() | Stage::BeforeSave.bit();
        self.schema().has_any_hook(stages | before_write.bit())
    }
}

/// Runs the model's `validates` section.
pub fn run_rules(guard: &Guard<'_>, draft: &mut dyn AnyDraft) -> Result<Context> {
    let schema = draft.state().schema();
    let occasion = if draft.state().base.is_none() { Occasion::Create } else { Occasion::Update };
    let mut context = Context::new(schema, occasion);
    if let Some(rules) = schema.declared.rules {
        let _level = schema.hook_level(guard.registry)?;
        rules(draft.builder(), &mut context);
    }
    match context.fault {
        None => Ok(context),
        Some(RuleFault { slot, message }) => {
            Err(Error::Declaration { model: schema.name, name: schema.column(slot).name, message })
        }
    }
}

impl Context {
    /// Whether no rule has failed, and all that they have left open is whether values are unique.
    pub(super) fn has_only_constraints(&self) -> bool {
        self.violations.iter().all(Violation::is_unique)
    }

    pub(super) fn into_validated(mut self) -> Validated {
        if !self.has_only_constraints() {
            self.violations.retain(Violation::is_unique);
        }
        Validated { unique: self.violations, is_conditional: self.is_conditional }
    }
}

/// A new record's id must be free, and an edit must be of the current version.
pub fn check_identity(guard: &Guard<'_>, state: &DraftState) -> Result<()> {
    let schema = state.schema();
    let model = schema.name;
    let Some(base) = &state.base else {
        return match state.id {
            Some(id) if guard.store().find_in_family(schema, id).is_some() => {
                Err(Error::DuplicateId { model, id })
            }
            _ => Ok(()),
        };
    };
    let id = base.id();
    if state.id != Some(id) {
        return Err(Error::IdChanged { model, id });
    }
    match guard.store().row(schema, base.serial()) {
        Some(latest) if std::ptr::addr_eq(latest, &**base) => Ok(()),
        Some(_) => Err(Error::Stale { model, id }),
        None => Err(Error::Destroyed { model, id }),
    }
}

/// Decides what the rules left open, checks the foreign keys, and reports in declared order.
pub fn report(
    guard: &Guard<'_>,
    draft: &dyn AnyDraft,
    violations: &[Violation],
    exemptions: Exemptions,
    errors: &mut Errors,
) -> Result<()> {
    let schema = draft.state().schema();
    report_unset(draft, violations, errors);
    if schema.declared.keys_first {
        report_keys(guard, draft, exemptions, errors)?;
    }
    for violation in violations {
        if stands(guard, draft, violation, exemptions) {
            let attribute = schema.column(violation.slot).name;
            errors.push(attribute.to_owned(), violation.code, violation.message.to_string());
        }
    }
    if !exemptions.may_clash {
        report_taken_key(guard, draft, errors);
    }
    if !schema.declared.keys_first {
        report_keys(guard, draft, exemptions, errors)?;
    }
    Ok(())
}

/// Reports each `required` attribute that has no value, unless a rule has.
fn report_unset(draft: &dyn AnyDraft, violations: &[Violation], errors: &mut Errors) {
    let schema = draft.state().schema();
    for &slot in &schema.required {
        let is_reported =
            |violation: &Violation| violation.slot == slot && violation.code == "blank";
        if draft.field(slot).is::<Unset>() && !violations.iter().any(is_reported) {
            errors.push(schema.column(slot).name.to_owned(), "blank", "must be given".to_owned());
        }
    }
}

/// Whether a violation's `unless` fails to excuse it.
fn stands(
    guard: &Guard<'_>,
    draft: &dyn AnyDraft,
    violation: &Violation,
    exemptions: Exemptions,
) -> bool {
    match &violation.unless {
        None => true,
        Some(Unless::Unique(_)) if exemptions.may_clash => false,
        Some(Unless::Unique(unique)) => {
            let reach = if violation.is_inherited { Reach::Family } else { Reach::Model };
            is_taken(guard, draft, unique, reach)
        }
        &Some(Unless::SameAs { slot: other, equal }) => {
            let value_in =
                |slot: usize| draft.state().schema().column(slot).peel(draft.field(slot));
            match (value_in(violation.slot), value_in(other)) {
                (Some(value), Some(again)) => !equal(value.as_any(), again.as_any()),
                _ => false,
            }
        }
    }
}

/// Reports a `[key]` that another record has, unless a rule has.
fn report_taken_key(guard: &Guard<'_>, draft: &dyn AnyDraft, errors: &mut Errors) {
    let schema = draft.state().schema();
    let Some(key) = &schema.key else { return };
    let name = schema.column(key.slot()).name;
    let is_reported = |failure: &Failure| failure.attribute() == name && failure.code() == "taken";
    if is_taken(guard, draft, key, Reach::Family) && !errors.iter().any(is_reported) {
        errors.push_taken(name);
    }
}

fn is_taken(guard: &Guard<'_>, draft: &dyn AnyDraft, rule: &Unique, reach: Reach) -> bool {
    let state = draft.state();
    guard.store().holder_of(state.schema(), rule, reach, &draft, state.own_serial()).is_some()
}
