//! Validation: hooks, rules, foreign keys and nested records.

use super::keys::{KeyCheck, check_keys};
use super::{ensure_initialized, run_draft_hooks};
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::{AnyDraft, Member, Pending, Serial, Work};
use crate::schema::{AssociationSpec, ColumnInfo, Context, Finding, Schema, Stage, Unless};

const NESTING_LIMIT: usize = 128;

/// Where a record stands among those that are saved together.
#[derive(Clone, Copy, Default)]
pub struct Nesting {
    pub depth: usize,
    pub keys: KeyCheck,
    /// The record takes the place of others that are still there, so it may seem to clash with them.
    pub replaces: bool,
    /// The id that a new parent is about to get. Rules see it in the trusted key; hooks, which might
    /// look it up, see `None`.
    pub future_parent: Option<u64>,
}

pub fn check_depth(schema: &Schema, depth: usize) -> Result<()> {
    if depth > NESTING_LIMIT {
        return Err(Error::TooDeep { model: schema.name, what: "records", limit: NESTING_LIMIT });
    }
    Ok(())
}

pub fn refuse_if_any(schema: &Schema, errors: Errors) -> Result<()> {
    if errors.is_empty() { Ok(()) } else { Err(Error::Invalid { model: schema.name, errors }) }
}

/// Moves a nested record's failures into its parent's. Any other error is passed on.
pub fn absorb<T>(
    outcome: Result<T>,
    path: impl FnOnce() -> String,
    errors: &mut Errors,
) -> Result<Option<T>> {
    match outcome {
        Err(Error::Invalid { errors: nested, .. }) => {
            errors.add_nested(&path(), nested);
            Ok(None)
        }
        other => other.map(Some),
    }
}

pub fn member_path(spec: &AssociationSpec, index: usize) -> String {
    if spec.single { spec.name().to_owned() } else { format!("{}[{index}]", spec.name()) }
}

pub fn validate(work: &Work<'_>, draft: &mut dyn AnyDraft, nesting: Nesting) -> Result<()> {
    let (schema, creating) = (draft.state().schema, draft.state().base.is_none());
    check_depth(schema, nesting.depth)?;
    ensure_initialized(work.registry, schema, draft)?;
    run_draft_hooks(work.registry, schema, Stage::BeforeValidation, draft, &mut ())?;

    let mut errors = Errors::default();
    if schema.keys_first {
        check_keys(work, draft, nesting.keys, &mut errors)?;
    }
    let future_key = nesting.future_parent.and(nesting.keys.trusted);
    future_key.into_iter().for_each(|slot| draft.set_foreign_key(slot, nesting.future_parent));
    let mut context = Context::new(schema, creating);
    run_draft_hooks(work.registry, schema, Stage::Rules, draft, &mut context)?;
    if let Some((slot, message)) = context.fault {
        return Err(Error::Declaration {
            model: schema.name,
            name: schema.column(slot).name,
            message,
        });
    }
    let is_unique = |finding: &Finding| matches!(finding.unless, Some(Unless::Unique(_)));
    let due = context.findings.iter().filter(|&finding| !(nesting.replaces && is_unique(finding)));
    settle(work, draft, due, &mut errors);
    future_key.into_iter().for_each(|slot| draft.set_foreign_key(slot, None));
    if !schema.keys_first {
        check_keys(work, draft, nesting.keys, &mut errors)?;
    }
    for spec in schema.associations {
        validate_nested(work, draft, spec, nesting.depth + 1, &mut errors)?;
    }
    run_draft_hooks(work.registry, schema, Stage::Validate, draft, &mut errors)?;
    run_draft_hooks(work.registry, schema, Stage::AfterValidation, draft, &mut ())?;

    refuse_if_any(schema, errors)?;
    context.findings.retain(is_unique);
    draft.state_mut().validated = Some(context.findings);
    Ok(())
}

/// Decides what the rules left open, and reports the failures.
pub fn settle<'f>(
    work: &Work<'_>,
    draft: &dyn AnyDraft,
    findings: impl Iterator<Item = &'f Finding>,
    errors: &mut Errors,
) {
    for Finding { slot, code, message, unless } in findings {
        let schema = draft.state().schema;
        let column = schema.column(*slot);
        let fails = match unless {
            None => true,
            Some(Unless::Unique(unique)) => {
                let own = draft.state().base.as_ref().map(|row| row.serial());
                work.store().table(schema).is_some_and(|table| table.is_taken(unique, &draft, own))
            }
            Some(Unless::SameAs(other, equal)) => (column.peel)(draft.field(*slot))
                .zip((schema.column(*other).peel)(draft.field(*other)))
                .is_some_and(|(value, again)| !equal(value.as_any(), again.as_any())),
        };
        if fails {
            errors.push(column.name.to_owned(), code, message.to_string());
        }
    }
}

fn validate_nested(
    work: &Work<'_>,
    parent: &mut dyn AnyDraft,
    spec: &AssociationSpec,
    depth: usize,
    errors: &mut Errors,
) -> Result<()> {
    if parent.pending(spec.slot).members.is_empty() {
        return Ok(());
    }
    let schema = parent.state().schema;
    let parent_id = parent.state().base.as_ref().map(|row| row.id());
    let future_parent =
        parent.state().id.or_else(|| work.store().next_id(schema)).filter(|_| parent_id.is_none());
    let parent_key = match schema.route(spec.slot) {
        [hop] if hop.backward => hop.spec.key_slot(),
        _ => None,
    };
    let Pending { replaces, members } = parent.pending_mut(spec.slot);
    let keys = KeyCheck { trusted: parent_key, ..KeyCheck::default() };
    for (index, member) in members.iter_mut().enumerate() {
        let Member::New(nested) = member else { continue };
        parent_key.into_iter().for_each(|slot| nested.set_foreign_key(slot, parent_id));
        let outcome = validate(
            work,
            &mut **nested,
            Nesting { depth, keys, replaces: *replaces, future_parent },
        );
        absorb(outcome, || member_path(spec, index), errors)?;
    }
    Ok(())
}
