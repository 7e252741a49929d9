//! What must hold between records: ids, foreign keys and unique values.
//!
//! `enforce` checks all of them on the very value that is written, when every hook that could
//! change it has run. Validation only looks ahead, to report them with its other failures.

use crate::error::{Error, Result};
use crate::failures::{Errors, Failure};
use crate::registry::{AnyDraft, DraftState, Member, Serial, Store, Validated, Work};
use crate::schema::{
    AssociationSpec, Context, Finding, Schema, Stage, Unique, Unless, Unset, cast,
};
use std::sync::Arc;

#[derive(Clone, Copy, Default)]
pub struct Leeway {
    /// The key to a parent that is not saved yet.
    pub trusted_key: Option<&'static AssociationSpec>,
    /// Required keys may be `None`.
    pub all_optional: bool,
    /// Other records are about to go or to change, so a unique value may seem to be taken.
    pub may_clash: bool,
}

pub fn refuse_if_any(schema: &Schema, errors: Errors) -> Result<()> {
    if errors.is_empty() { Ok(()) } else { Err(Error::Invalid { model: schema.name, errors }) }
}

/// In a load a clash is no error yet. It returns what must then be checked again at the end.
pub fn enforce(work: &Work<'_>, draft: &mut dyn AnyDraft) -> Result<Option<Vec<Finding>>> {
    let state = draft.state_mut();
    check_identity(work, state)?;
    let (schema, validated) = (state.schema(), state.validated.take());
    let leeway = Leeway { all_optional: validated.is_none(), ..Leeway::default() };
    let unique = match validated {
        Some(Validated { is_conditional: true, .. }) if may_change_after_rules(draft.state()) => {
            run_rules(work, draft)?.into_validated().unique
        }
        Some(validated) => validated.unique,
        None => Vec::new(),
    };
    let mut errors = Errors::default();
    report(work, draft, &unique, leeway, &mut errors)?;
    if !errors.is_empty() && work.may_clash(draft.state()) {
        let mut others = Errors::default();
        report(work, draft, &[], Leeway { may_clash: true, ..leeway }, &mut others)?;
        if others.is_empty() {
            return Ok(Some(unique));
        }
    }
    refuse_if_any(schema, errors).map(|()| None)
}

/// Checks a saved record, for which `enforce` has left something open.
#[cfg(feature = "json")]
pub fn enforce_late(
    work: &Work<'_>,
    row: &crate::registry::RowRef,
    unique: &[Finding],
) -> Result<()> {
    let (draft, mut errors) = (DraftState::edit(row, work.registry.clone()), Errors::default());
    report(work, &*draft, unique, Leeway { all_optional: true, ..Leeway::default() }, &mut errors)?;
    report_shared_has_ones(&work.store(), &*draft, &mut errors);
    refuse_if_any(row.schema(), errors)
}

/// `report` refuses a record that is about to be the second of a `has_one`. This one is there already.
#[cfg(feature = "json")]
fn report_shared_has_ones(store: &Store, draft: &dyn AnyDraft, errors: &mut Errors) {
    let schema = draft.state().schema();
    let Some(table) = store.table(schema) else { return };
    for arm in schema.arms {
        let Some(slot) = arm.key_slot() else { continue };
        let holders = arm.key_in(&draft).and_then(|owner_id| table.keys(arm.slot).get(owner_id));
        let is_shared = holders.is_some_and(|holders| holders.len() > 1);
        if is_shared && arm.has_inverse(schema, |inverse| inverse.single) {
            errors.push_taken(schema.column(slot).name);
        }
    }
}

/// Hooks may change a record after its rules have run, and saving its parent or owner sets a key.
fn may_change_after_rules(state: &DraftState) -> bool {
    state.has_hooks_after_rules() || !state.schema().associations.is_empty()
}

impl DraftState {
    fn own_serial(&self) -> Option<Serial> {
        Some(self.base.as_ref()?.serial())
    }

    pub(super) fn has_hooks_after_rules(&self) -> bool {
        let before = if self.base.is_some() { Stage::BeforeUpdate } else { Stage::BeforeCreate };
        !self.schema().hooks.is_empty()
            && self.schema().has_any_hook(
                Stage::Validate.bit()
                    | Stage::AfterValidation.bit()
                    | Stage::BeforeSave.bit()
                    | before.bit(),
            )
    }
}

pub fn run_rules(work: &Work<'_>, draft: &mut dyn AnyDraft) -> Result<Context> {
    let (schema, base) = (draft.state().schema(), &draft.state().base);
    let mut context = Context::new(schema, base.is_none());
    if let Some(rules) = schema.declared.rules {
        let _level = schema.hook_level(work.registry)?;
        rules(draft.builder(), &mut context);
    }
    match context.fault {
        None => Ok(context),
        Some((slot, message)) => {
            Err(Error::Declaration { model: schema.name, name: schema.column(slot).name, message })
        }
    }
}

impl Context {
    pub(super) fn has_only_constraints(&self) -> bool {
        self.findings.iter().all(Finding::is_unique)
    }

    pub(super) fn into_validated(mut self) -> Validated {
        if !self.has_only_constraints() {
            self.findings.retain(Finding::is_unique);
        }
        Validated { unique: self.findings, is_conditional: self.is_conditional }
    }
}

/// A new record's id must be free, and an edit must be of the current version.
pub fn check_identity(work: &Work<'_>, state: &DraftState) -> Result<()> {
    let model = state.schema().name;
    match (&state.base, state.id) {
        (None, Some(id)) if work.store().find_in_family(state.schema(), id).is_some() => {
            Err(Error::DuplicateId { model, id })
        }
        (None, _) => Ok(()),
        (Some(base), id) if id != Some(base.id()) => Err(Error::IdChanged { model, id: base.id() }),
        (Some(base), _) if Arc::ptr_eq(base, &base.latest(&work.store())?) => Ok(()),
        (Some(base), _) => Err(Error::Stale { model, id: base.id() }),
    }
}

/// Decides what the rules left open, checks the foreign keys, and reports in declared order.
pub fn report(
    work: &Work<'_>,
    draft: &dyn AnyDraft,
    findings: &[Finding],
    leeway: Leeway,
    errors: &mut Errors,
) -> Result<()> {
    let (state, schema) = (draft.state(), draft.state().schema());
    for &slot in &schema.required {
        let is_reported = |finding: &Finding| finding.slot == slot && finding.code == "blank";
        if draft.field(slot).is::<Unset>() && !findings.iter().any(is_reported) {
            errors.push(schema.column(slot).name.to_owned(), "blank", "must be given".to_owned());
        }
    }
    if schema.declared.keys_first {
        check_keys(work, draft, state, leeway, errors)?;
    }
    for finding in findings {
        let fails = match &finding.unless {
            None => true,
            Some(Unless::Unique(unique)) => {
                !leeway.may_clash
                    && is_taken(&work.store(), draft, state, (unique, finding.is_inherited))
            }
            &Some(Unless::SameAs(other, equal)) => {
                let peel = |slot: usize| schema.column(slot).peel(draft.field(slot));
                matches!((peel(finding.slot), peel(other)), (Some(value), Some(again)) if !equal(value.as_any(), again.as_any()))
            }
        };
        if fails {
            errors.push(
                schema.column(finding.slot).name.to_owned(),
                finding.code,
                finding.message.to_string(),
            );
        }
    }
    if let (Some(key), false) = (&schema.key, leeway.may_clash) {
        let name = schema.column(key.slot()).name;
        let is_reported =
            |failure: &Failure| failure.attribute() == name && failure.code() == "taken";
        if is_taken(&work.store(), draft, state, (key, true)) && !errors.iter().any(is_reported) {
            errors.push_taken(name);
        }
    }
    if !schema.declared.keys_first {
        check_keys(work, draft, state, leeway, errors)?;
    }
    Ok(())
}

fn is_taken(
    store: &Store,
    draft: &dyn AnyDraft,
    state: &DraftState,
    rule: (&Unique, bool),
) -> bool {
    store.holder_of(state.schema(), rule, &draft, state.own_serial()).is_some()
}

fn check_keys(
    work: &Work<'_>,
    draft: &dyn AnyDraft,
    state: &DraftState,
    leeway: Leeway,
    errors: &mut Errors,
) -> Result<()> {
    let (schema, store) = (state.schema(), &work.store());
    for spec in schema.associations {
        let Some(slot) = spec.key_slot() else { continue };
        let chosen = draft.pending(spec.slot).members.last();
        if matches!(chosen, Some(Member::New(_)))
            || matches!(leeway.trusted_key, Some(key) if key.declared_slot == spec.slot)
        {
            continue;
        }
        let (name, id) = (schema.column(slot).name, spec.key_in(&draft));
        #[cfg(feature = "sqlite")]
        if chosen.is_none() && keeps_stored_orphan(store, state, spec, draft) {
            continue;
        }
        if spec.polymorphic {
            let given: &Option<String> = cast(draft.field(slot + 1));
            let is_known =
                |name: &String| spec.targets.iter().any(|target| target().is_called(name));
            if given.as_ref().map_or(id.is_some(), |name| !is_known(name)) {
                errors.push(
                    schema.column(slot + 1).name.to_owned(),
                    "inclusion",
                    "is not included in the list".to_owned(),
                );
                continue;
            }
        }
        let Some(id) = id else {
            if !spec.optional && !leeway.all_optional {
                errors.push_missing(name);
            }
            continue;
        };
        let mut found = None;
        for &arm in schema.arms_of(spec) {
            let target = arm.target();
            let exists = match chosen {
                _ if spec.polymorphic && arm.key_in(&draft).is_none() => false,
                // The setter was given a record, and it must be that one, not another with its id.
                Some(Member::Saved(owner)) if owner.id == id && owner.schema == target => {
                    owner.check_registry(work.registry)?;
                    store.row(target, owner.serial).is_some()
                }
                _ => {
                    store.serial_of(target, id).is_some()
                        || target == schema && state.id == Some(id)
                        || work.is_promised(target, id)
                }
            };
            found = if exists { Some(arm) } else { found };
        }
        match found {
            None => errors.push_missing(name),
            Some(arm) if !leeway.may_clash && is_second_of_one(store, state, arm, id) => {
                errors.push_taken(name)
            }
            Some(_) => {}
        }
    }
    Ok(())
}

/// A file may hold a key that names no record. An edit that leaves it alone is not to blame.
#[cfg(feature = "sqlite")]
fn keeps_stored_orphan(
    store: &Store,
    state: &DraftState,
    spec: &AssociationSpec,
    draft: &dyn AnyDraft,
) -> bool {
    let (Some(base), Some(slot), Some(_)) =
        (state.base.as_deref(), spec.key_slot(), state.schema().declared.table)
    else {
        return false;
    };
    let kind = |record: &dyn crate::schema::Fields| {
        spec.polymorphic.then(|| cast::<Option<String>>(record.field(slot + 1)).clone())
    };
    let has_owner = |arm: &&AssociationSpec| {
        arm.key_in(&base).is_some_and(|id| store.serial_of(arm.target(), id).is_some())
    };
    spec.key_in(&base).is_some_and(|id| spec.key_in(&draft) == Some(id))
        && !state.schema().arms_of(spec).iter().any(has_owner)
        && kind(&base) == kind(&draft)
}

/// Whether the owner has a `has_one` on this key, and another record fills it.
fn is_second_of_one(
    store: &Store,
    state: &DraftState,
    spec: &AssociationSpec,
    owner_id: u64,
) -> bool {
    let own = state.own_serial();
    spec.has_inverse(state.schema(), |inverse| inverse.single)
        && (store.table(state.schema()).and_then(|table| table.keys(spec.slot).get(owner_id)))
            .is_some_and(|holders| !own.is_some_and(|own| holders.contains(own)))
}
