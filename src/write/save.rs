//! Creating and updating, in Active Record's order.

use super::constraints::{Passed, check_identity, enforce};
use super::destroy::destroy;
use super::exemptions::Exemptions;
use super::timestamps::stamp;
use super::validate::{Occasion, ensure_initialized, validate};
use crate::error::{Error, Result};
use crate::query::Side;
use crate::registry::{
    AnyDraft, Draft, DraftState, Guard, Header, Hooks, RowRef, Serial, run_draft_hooks,
    run_record_hooks,
};
use crate::schema::{Schema, Stage};
use std::cell::RefCell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checks {
    All,
    /// Only what keeps references whole.
    Unchecked,
    /// The same, and with no hooks or timestamps.
    Bare,
}

/// What is learned during a dry run, a save that is always rolled back. Only validation's hooks run in it.
#[derive(Default)]
pub struct DryRun {
    /// The models of records that could not be destroyed.
    pub refused_destroys: RefCell<Vec<&'static Schema>>,
}

/// How records are saved, within one transaction.
#[derive(Clone, Copy)]
pub struct Saving<'g> {
    pub guard: &'g Guard<'g>,
    checks: Checks,
    dry_run: Option<&'g DryRun>,
}

impl<'g> Saving<'g> {
    pub fn new(guard: &'g Guard<'g>, checks: Checks) -> Self {
        Self { guard, checks, dry_run: None }
    }

    pub(super) fn in_dry_run(self, dry_run: &'g DryRun) -> Self {
        Self { dry_run: Some(dry_run), ..self }
    }

    /// For the records that linking writes, which are validated even if their owner is not.
    pub(super) fn with_all_checks(self) -> Self {
        Self { checks: Checks::All, ..self }
    }

    fn hooks(self) -> Hooks {
        if self.checks == Checks::Bare || self.dry_run.is_some() { Hooks::Skip } else { Hooks::Run }
    }

    pub fn save(self, draft: Draft) -> Result<RowRef> {
        self.save_with(draft, &mut |_| Ok(()))
    }

    /// Changes and saves a version that is the current one.
    pub(super) fn update(
        self,
        row: &RowRef,
        change: &mut dyn FnMut(&mut dyn AnyDraft),
    ) -> Result<RowRef> {
        let mut draft = DraftState::edit(row, self.guard.registry.clone());
        change(&mut *draft);
        self.save(draft)
    }

    /// `after_write` runs where nested records are saved: before after_create and after_update.
    pub fn save_with(
        self,
        mut draft: Draft,
        after_write: &mut dyn FnMut(&RowRef) -> Result<()>,
    ) -> Result<RowRef> {
        let guard = self.guard;
        let schema = draft.state().schema();
        schema.check_routes()?;
        // No rule or hook should run for what is sure to be refused.
        check_identity(guard, draft.state())?;
        let identity_checked_at = guard.journal().end();
        self.validate(schema, &mut *draft)?;

        let has_hooks = self.hooks() == Hooks::Run && !schema.hooks.is_empty();
        let mut old = None;
        if has_hooks {
            old = draft.state().base.clone();
            self.run_hooks_before(&mut *draft, &mut old)?;
        }

        // Owners come before the record, since it needs their ids; members after it.
        if draft.has_new_records(schema) {
            self.save_new_owners(&mut *draft)?;
        }
        let member_changes = draft.take_member_changes(schema);
        // A hook may have changed the id, and any write may have taken it or outdated the edit.
        if !schema.hooks.is_empty() || guard.journal().end() != identity_checked_at {
            check_identity(guard, draft.state())?;
        }
        let mut row = self.write(schema, draft)?;
        let after_own_write = guard.journal().end();
        for (association, pending) in member_changes {
            self.change_members(Side::new(&*row, association), pending)?;
        }
        after_write(&row)?;
        if guard.journal().end() != after_own_write {
            // The hooks of a member may have updated it.
            row = guard.latest_or(row);
        }

        if has_hooks {
            let stage = if old.is_some() { Stage::AfterUpdate } else { Stage::AfterCreate };
            row = run_record_hooks(guard, stage, row, old.as_ref())?;
            row = run_record_hooks(guard, Stage::AfterSave, row, old.as_ref())?;
        }
        Ok(row)
    }

    fn validate(self, schema: &Schema, draft: &mut dyn AnyDraft) -> Result<()> {
        // A nested record has been validated with its parent.
        if self.checks != Checks::All || draft.state().validated.is_some() {
            return Ok(());
        }
        if schema.declared.rules.is_none()
            && schema.hooks.is_empty()
            && schema.associations.is_empty()
        {
            // All that could fail is a constraint, which the write checks.
            return Ok(());
        }
        let occasion = if self.has_placeholders(draft.state()) {
            let exemptions = Exemptions { may_clash: true, ..Exemptions::default() };
            Occasion::Nested { exemptions, future_parent: None }
        } else {
            Occasion::Saving
        };
        validate(self.guard, draft, occasion)
    }

    /// Whether a dry run skips hooks that may give this new record its real unique values. Those
    /// that it has may then be placeholders, which are free to clash.
    fn has_placeholders(self, state: &DraftState) -> bool {
        let hooks = Stage::BeforeSave.bit() | Stage::BeforeCreate.bit();
        self.dry_run.is_some() && state.base.is_none() && state.schema().has_any_hook(hooks)
    }

    /// `old` is the saved version, which the hooks take as an argument.
    fn run_hooks_before(self, draft: &mut dyn AnyDraft, old: &mut Option<RowRef>) -> Result<()> {
        let registry = self.guard.registry;
        let stage = if old.is_some() { Stage::BeforeUpdate } else { Stage::BeforeCreate };
        draft.settle_owners()?;
        ensure_initialized(registry, draft)?;
        run_draft_hooks(registry, Stage::BeforeSave, draft, old)?;
        run_draft_hooks(registry, stage, draft, old)
    }

    /// Checks the constraints, and puts the draft into its table as a row.
    fn write(self, schema: &'static Schema, mut draft: Draft) -> Result<RowRef> {
        let guard = self.guard;
        let passed = if self.has_placeholders(draft.state()) {
            Passed::Fully
        } else {
            enforce(guard, &mut *draft)?
        };
        let header = self.header_for(schema, draft.state())?;
        let serial = header.serial;
        if let Passed::UntilEndOfLoad(unique) = passed {
            guard.loads().contest(schema, serial, unique);
        }
        if schema.timestamps.is_some() && self.checks != Checks::Bare {
            stamp(guard.registry, &mut *draft);
        }
        let row = draft.finish(header);
        guard.put(schema, serial, Some(row.clone()), self.hooks())?;
        Ok(row)
    }

    fn header_for(self, schema: &'static Schema, state: &DraftState) -> Result<Header> {
        if let Some(base) = &state.base {
            return Ok(base.header.of_next_version());
        }
        self.guard.reserve_stored_ids()?;
        let Some(id) = state.id.or_else(|| self.guard.store().next_id(schema)) else {
            return Err(Error::IdsExhausted { model: schema.name });
        };
        Ok(self.guard.new_header(schema, id))
    }

    /// Destroys the records that an association lets go.
    pub(super) fn destroy(self, schema: &'static Schema, records: &[Serial]) -> Result<()> {
        let Some(dry_run) = self.dry_run else {
            return destroy(self.guard, schema, records, Hooks::Run);
        };
        let outcome = destroy(self.guard, schema, records, Hooks::Skip);
        if outcome.is_err() {
            dry_run.refused_destroys.borrow_mut().push(schema);
        }
        outcome
    }
}
