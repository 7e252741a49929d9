//! Creating and updating, in Active Record's order.

use super::keys::{KeyCheck, check_keys};
use super::validate::{Nesting, absorb, check_depth, member_path, refuse_if_any, settle, validate};
use super::{Side, ensure_initialized, latest_or, run_draft_hooks, run_record_hooks};
use crate::error::{Error, Result};
use crate::failures::Errors;
use crate::registry::{AnyDraft, Draft, DraftState, Header, Member, Pending, RowRef, Serial, Work};
use crate::schema::{AssociationSpec, Finding, Schema, Stage, cast, cast_mut};
use std::mem::take;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checks {
    All,
    /// Only what keeps references whole.
    Unchecked,
}

#[derive(Clone, Copy)]
pub struct Saving<'w> {
    pub work: &'w Work<'w>,
    checks: Checks,
    depth: usize,
}

impl<'w> Saving<'w> {
    pub fn new(work: &'w Work<'w>, checks: Checks) -> Self {
        Self { work, checks, depth: 0 }
    }

    pub fn save(self, draft: Draft) -> Result<RowRef> {
        self.save_with(draft, &mut |_| Ok(()))
    }

    /// `after_write` runs where nested records are saved: before after_create and after_update.
    pub fn save_with(
        self,
        mut draft: Draft,
        after_write: &mut dyn FnMut(&RowRef) -> Result<()>,
    ) -> Result<RowRef> {
        let state = draft.state();
        let (schema, was_validated) = (state.schema, state.validated.is_some());
        let (before, after) = match state.base {
            None => (Stage::BeforeCreate, Stage::AfterCreate),
            Some(_) => (Stage::BeforeUpdate, Stage::AfterUpdate),
        };
        self.check_ready(state)?;
        let writes_before = self.work.journal_len();
        ensure_initialized(self.work.registry, schema, &mut *draft)?;
        if self.checks != Checks::Unchecked && !was_validated {
            let nesting =
                Nesting { depth: self.depth, keys: self.key_check(), ..Nesting::default() };
            validate(self.work, &mut *draft, nesting)?;
        }
        run_draft_hooks(self.work.registry, schema, Stage::BeforeSave, &mut *draft, &mut ())?;
        run_draft_hooks(self.work.registry, schema, before, &mut *draft, &mut ())?;

        self.save_owners(schema, &mut *draft)?;
        let may_have_changed = [Stage::Validate, Stage::AfterValidation, Stage::BeforeSave, before]
            .iter()
            .any(|&stage| schema.has_hook(stage));
        let has_written = self.work.journal_len() != writes_before;
        if may_have_changed || has_written || was_validated || self.checks == Checks::Unchecked {
            self.check_again(schema, &mut *draft)?;
        }
        let pending: Vec<(&AssociationSpec, Pending)> = (schema.associations.iter())
            .filter(|spec| spec.key_slot().is_none())
            .map(|spec| (spec, take(draft.pending_mut(spec.slot))))
            .filter(|(_, pending)| pending.replaces || !pending.members.is_empty())
            .collect();

        let mut row = self.write(schema, draft)?;
        let writes_so_far = self.work.journal_len();
        for (spec, pending) in pending {
            self.apply(Side::new(&*row, spec.slot), pending)?;
        }
        after_write(&row)?;
        if self.work.journal_len() != writes_so_far {
            row = latest_or(self.work, row);
        }
        row = run_record_hooks(self.work, schema, after, row)?;
        run_record_hooks(self.work, schema, Stage::AfterSave, row)
    }

    fn nested(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    fn key_check(self) -> KeyCheck {
        KeyCheck { trusted: None, all_optional: self.checks == Checks::Unchecked }
    }

    fn check_ready(self, state: &DraftState) -> Result<()> {
        check_depth(state.schema, self.depth)?;
        state.schema.check_routes()?;
        self.check_identity(state)
    }

    /// A new record's id must be free, and an edit must be of the current version.
    fn check_identity(self, state: &DraftState) -> Result<()> {
        let model = state.schema.name;
        match (&state.base, state.id) {
            (None, Some(id)) if self.work.store().serial_of(state.schema, id).is_some() => {
                Err(Error::DuplicateId { model, id })
            }
            (None, _) => Ok(()),
            (Some(base), id) if id != Some(base.id()) => {
                Err(Error::IdChanged { model, id: base.id() })
            }
            (Some(base), _) if Arc::ptr_eq(base, &base.latest(&self.work.store())?) => Ok(()),
            (Some(base), _) => Err(Error::Stale { model, id: base.id() }),
        }
    }

    /// Saves the new records that `belongs_to` names.
    fn save_owners(self, schema: &'static Schema, draft: &mut dyn AnyDraft) -> Result<()> {
        let mut errors = Errors::default();
        for spec in schema.associations {
            let Some(slot) = spec.key_slot() else { continue };
            let members = &mut draft.pending_mut(spec.slot).members;
            match members.pop() {
                Some(Member::New(owner)) => {
                    let saved =
                        absorb(self.nested().save(owner), || member_path(spec, 0), &mut errors)?;
                    draft.set_foreign_key(slot, saved.map(|row| row.id()));
                }
                chosen => members.extend(chosen),
            }
        }
        refuse_if_any(schema, errors)
    }

    /// Hooks, or records saved since, may have undone what validation found.
    fn check_again(self, schema: &'static Schema, draft: &mut dyn AnyDraft) -> Result<()> {
        let mut errors = Errors::default();
        let unique = draft.state_mut().validated.take().unwrap_or_default();
        settle(self.work, draft, unique.iter(), &mut errors);
        check_keys(self.work, draft, self.key_check(), &mut errors)?;
        refuse_if_any(schema, errors)
    }

    fn write(self, schema: &'static Schema, mut draft: Draft) -> Result<RowRef> {
        let state = draft.state();
        // Hooks and nested records may have taken the id, or changed the record.
        if !schema.hooks.is_empty() || !schema.associations.is_empty() {
            self.check_identity(state)?;
        }
        let (id, serial) = match &state.base {
            Some(base) => (base.id(), base.serial()),
            None => {
                let id = state.id.or_else(|| self.work.store().next_id(schema));
                let Some(id) = id else { return Err(Error::IdsExhausted { model: schema.name }) };
                self.work.reserve_id(schema, id);
                (id, self.work.take_serial(schema))
            }
        };
        if let Some(slots) = schema.timestamps() {
            self.stamp(&mut *draft, slots);
        }
        let row = draft.finish(Header::new(id, serial, self.work.registry));
        self.work.put(schema, serial, Some(row.clone()), true)?;
        Ok(row)
    }

    fn stamp(self, draft: &mut dyn AnyDraft, (created_at, updated_at): (usize, usize)) {
        let now = SystemTime::now();
        let previous = draft.state().base.as_ref().map(|base| *cast(base.field(updated_at)));
        let is_given = draft.state().gives_updated_at;
        for slot in [created_at, updated_at] {
            let time: &mut SystemTime = cast_mut(draft.field_mut(slot));
            match previous {
                None if *time == SystemTime::UNIX_EPOCH => *time = now,
                // It moves forward even if the clock is coarse, or has been set back.
                Some(previous) if slot == updated_at && *time == previous && !is_given => {
                    *time = now.max(previous.checked_add(Duration::from_micros(1)).unwrap_or(now));
                }
                _ => {}
            }
        }
    }

    /// Carries out what a builder held for one association.
    pub fn apply(self, side: Side, Pending { replaces, members }: Pending) -> Result<()> {
        side.check_changeable(self.work)?;
        if replaces {
            let saved = members.iter().filter_map(|member| match member {
                Member::Saved(record) => {
                    Some(record.locate(self.work.registry, &self.work.store()))
                }
                Member::New(_) => None,
            });
            side.keep_only(self.work, saved.collect::<Result<_>>()?)?;
        }
        let mut errors = Errors::default();
        for (index, member) in members.into_iter().enumerate() {
            let outcome = match member {
                Member::New(draft) => side.create(self.nested(), draft).map(drop),
                Member::Saved(record) => side.attach_record(self.work, &record),
            };
            absorb(outcome, || member_path(side.spec(), index), &mut errors)?;
        }
        refuse_if_any(side.holder, errors)
    }
}
