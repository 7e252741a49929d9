//! Creating and updating, in Active Record's order.

use super::Side;
use super::constraints::{Leeway, check_identity, enforce, refuse_if_any};
use super::destroy::destroy;
use super::rehearsal::Rehearsal;
use super::validate::{Occasion, absorb, ensure_initialized, validate};
use crate::collections::Map;
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::{
    AnyDraft, Draft, DraftState, Level, Member, Pending, RowRef, Serial, Work, run_draft_hooks,
    run_record_hooks,
};
use crate::schema::{Schema, Stage, cast, cast_mut};
use std::mem::take;
use std::time::{Duration, SystemTime};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checks {
    All,
    /// Only what keeps references whole.
    Unchecked,
    /// The same, and with no hooks or timestamps.
    Bare,
}

#[derive(Clone, Copy)]
pub struct Saving<'w> {
    pub work: &'w Work<'w>,
    checks: Checks,
    /// Set if all will be rolled back. Only the validation hooks run then.
    rehearsal: Option<&'w Rehearsal>,
}

impl<'w> Saving<'w> {
    pub fn new(work: &'w Work<'w>, checks: Checks) -> Self {
        Self { work, checks, rehearsal: None }
    }

    pub(super) fn rehearsing(self, rehearsal: &'w Rehearsal) -> Self {
        Self { rehearsal: Some(rehearsal), ..self }
    }

    /// For the records that linking writes, which are validated even if their owner is not.
    pub(super) fn with_all_checks(self) -> Self {
        Self { checks: Checks::All, ..self }
    }

    fn runs_hooks(self) -> bool {
        self.checks != Checks::Bare && self.rehearsal.is_none()
    }

    pub fn save(self, draft: Draft) -> Result<RowRef> {
        self.save_with(draft, &mut |_| Ok(()))
    }

    /// Whether a rehearsal skips hooks that may give this new record its real unique values. Those
    /// that it has may then be placeholders, which are free to clash.
    fn has_placeholders(self, state: &DraftState) -> bool {
        let hooks = Stage::BeforeSave.bit() | Stage::BeforeCreate.bit();
        self.rehearsal.is_some() && state.base.is_none() && state.schema().has_any_hook(hooks)
    }

    /// Destroys the records that an association lets go.
    pub(super) fn destroy(self, schema: &'static Schema, records: &[Serial]) -> Result<()> {
        let outcome = destroy(self.work, schema, records, self.rehearsal.is_none());
        if let (Err(_), Some(rehearsal)) = (&outcome, self.rehearsal) {
            rehearsal.note_refused_destroy(schema);
        }
        outcome
    }

    /// `after_write` runs where nested records are saved: before after_create and after_update.
    pub fn save_with(
        self,
        mut draft: Draft,
        after_write: &mut dyn FnMut(&RowRef) -> Result<()>,
    ) -> Result<RowRef> {
        let state = draft.state();
        let (schema, work) = (state.schema(), self.work);
        let (before, after) = match state.base {
            None => (Stage::BeforeCreate, Stage::AfterCreate),
            Some(_) => (Stage::BeforeUpdate, Stage::AfterUpdate),
        };
        schema.check_routes()?;
        // No rule or hook should run for what is sure to be refused.
        check_identity(work, state)?;
        if self.checks == Checks::All && state.validated.is_none() {
            let occasion = if self.has_placeholders(state) {
                let leeway = Leeway { may_clash: true, ..Leeway::default() };
                Occasion::Nested { leeway, future_parent: None }
            } else {
                Occasion::Saving
            };
            validate(work, &mut *draft, occasion)?;
        }
        let has_hooks = self.runs_hooks() && !schema.hooks.is_empty();
        let mut old = if has_hooks { draft.state().base.clone() } else { None };
        if has_hooks {
            draft.settle_owners()?;
            ensure_initialized(work.registry, &mut *draft)?;
            run_draft_hooks(work.registry, schema, Stage::BeforeSave, &mut *draft, &mut old)?;
            run_draft_hooks(work.registry, schema, before, &mut *draft, &mut old)?;
        }
        let changes = self.take_changes(schema, &mut *draft)?;
        let mut row = self.write(schema, draft)?;
        let writes_so_far = work.journal_len();
        for (association, pending) in changes {
            self.apply(Side::new(&*row, association), pending)?;
        }
        after_write(&row)?;
        if work.journal_len() != writes_so_far {
            row = work.latest_or(row);
        }
        if !has_hooks {
            return Ok(row);
        }
        row = run_record_hooks(work, schema, after, row, old.as_ref())?;
        run_record_hooks(work, schema, Stage::AfterSave, row, old.as_ref())
    }

    /// Saves the new records that `belongs_to` names, and takes out the changes to other associations.
    fn take_changes(
        self,
        schema: &'static Schema,
        draft: &mut dyn AnyDraft,
    ) -> Result<Vec<(usize, Pending)>> {
        draft.settle_owners()?;
        let fixed_slot = draft.state().fixed_key.map(|key| key.declared_slot);
        let mut changes = Vec::new();
        let mut errors = Errors::default();
        for spec in schema.associations {
            let pending = draft.pending_mut(spec.slot);
            if !pending.replaces && pending.members.is_empty() {
                continue;
            }
            if spec.key_slot().is_none() {
                changes.push((spec.slot, take(pending)));
                continue;
            }
            let members = &mut pending.members;
            match members.pop() {
                Some(Member::New(_)) if fixed_slot == Some(spec.slot) => errors.add(
                    spec.name(),
                    "cannot be a new record, since this one is being added to another: leave it \
                     out, or save this record by itself",
                ),
                Some(Member::New(owner)) => {
                    let _level = Level::of_nested_record(owner.state().schema())?;
                    match self.save(owner) {
                        Ok(row) => draft.set_owner(spec, Some(row.id())),
                        Err(error) => absorb(error, spec, 0, &mut errors)?,
                    }
                }
                Some(saved) => members.push(saved),
                None => {}
            }
        }
        refuse_if_any(schema, errors).map(|()| changes)
    }

    fn write(self, schema: &'static Schema, mut draft: Draft) -> Result<RowRef> {
        let contested = if self.has_placeholders(draft.state()) {
            check_identity(self.work, draft.state())?;
            None
        } else {
            enforce(self.work, &mut *draft)?
        };
        let state = draft.state();
        let header = match &state.base {
            Some(base) => base.header.of_next_version(),
            None => {
                #[cfg(feature = "sqlite")]
                self.work.reserve_stored_ids()?;
                let id = state.id.or_else(|| self.work.store().next_id(schema));
                let Some(id) = id else { return Err(Error::IdsExhausted { model: schema.name }) };
                self.work.new_header(schema, id)
            }
        };
        let serial = header.serial;
        if let Some(unique) = contested {
            self.work.contest(schema, serial, unique);
        }
        if let Some(slots) = schema.timestamps.filter(|_| self.checks != Checks::Bare) {
            self.stamp(&mut *draft, slots);
        }
        let row = draft.finish(header);
        self.work.put(schema, serial, Some(row.clone()), self.runs_hooks())?;
        Ok(row)
    }

    fn stamp(self, draft: &mut dyn AnyDraft, (created_at, updated_at): (usize, usize)) {
        let registry = self.work.registry;
        let frozen = registry.aids().frozen_time;
        let now = frozen.unwrap_or_else(|| registry.at_clock_precision(SystemTime::now()));
        let previous = draft.state().base.as_ref().map(|base| *cast(base.field(updated_at)));
        let state = draft.state();
        let stamps = [(created_at, state.gives_created_at), (updated_at, state.gives_updated_at)];
        for (slot, is_given) in stamps {
            let time: &mut SystemTime = cast_mut(draft.field_mut(slot));
            match previous {
                _ if is_given => {}
                None if *time == SystemTime::UNIX_EPOCH => *time = now,
                // It moves forward even if the clock is coarse, or has been set back.
                Some(previous) if slot == updated_at && *time == previous => {
                    let later = previous.checked_add(Duration::from_micros(1)).unwrap_or(now);
                    *time = frozen.unwrap_or(now.max(registry.at_clock_precision(later)));
                }
                _ => {}
            }
        }
    }

    /// Carries out what a builder held for one association.
    pub fn apply(self, side: Side, mut pending: Pending) -> Result<()> {
        side.check_changeable(self.work)?;
        if pending.replaces {
            let mut kept = Vec::new();
            for member in &pending.members {
                if let Member::Saved(record) = member {
                    kept.push(record.locate(self.work.registry, &self.work.store())?);
                }
            }
            // Links that stay as they are need not be written again.
            let route = side.holder.route(side.association);
            if side.spec().is_stored_list()
                && kept.len() == pending.members.len()
                && kept == self.work.store().members(route, side.owner)
            {
                return Ok(());
            }
            side.keep_only(self, kept)?;
        }
        let mut errors = Errors::default();
        let mut placed = Map::default();
        for (index, member) in take(&mut pending.members).into_iter().enumerate() {
            let outcome = match member {
                Member::New(draft) => {
                    let _level = Level::of_nested_record(draft.state().schema())?;
                    side.create(self, draft).map(drop)
                }
                // A record that is given twice stays where it was first put.
                Member::Saved(record) if pending.replaces && placed.insert(record.serial, 1) => {
                    side.attach_last(self, &record)
                }
                Member::Saved(record) => side.attach_record(self, &record),
            };
            if let Err(error) = outcome {
                absorb(error, side.spec(), index, &mut errors)?;
            }
        }
        refuse_if_any(side.holder, errors)
    }
}
