//! Saves what a builder holds for its associations: new owners, and changes to its members.

use super::constraints::refuse_if_any;
use super::save::Saving;
use super::validate::absorb;
use crate::collections::FastSet;
use crate::error::Result;
use crate::failures::Errors;
use crate::query::Side;
use crate::registry::{AnyDraft, Level, Member, Pending, Serial};
use crate::schema::Schema;
use std::mem::take;

impl dyn AnyDraft + '_ {
    /// For each `has_many` and `has_one` that was changed: its slot, and the change.
    #[inline]
    pub(super) fn take_member_changes(&mut self, schema: &Schema) -> Vec<(usize, Pending)> {
        let mut changes = Vec::new();
        for spec in schema.associations {
            if spec.key_slot().is_some() {
                continue;
            }
            let pending = self.pending_mut(spec.slot);
            if pending.replaces || !pending.members.is_empty() {
                changes.push((spec.slot, take(pending)));
            }
        }
        changes
    }
}

impl Saving<'_> {
    /// Saves each new record that a `belongs_to` holds, and sets the foreign key to it.
    pub(super) fn save_new_owners(self, draft: &mut dyn AnyDraft) -> Result<()> {
        let schema = draft.state().schema();
        draft.settle_owners()?;
        let fixed_slot = draft.state().fixed_key.map(|key| key.declared_slot);
        let mut errors = Errors::default();
        for spec in schema.associations.iter().filter(|spec| spec.key_slot().is_some()) {
            let Some(owner) = draft.pending_mut(spec.slot).take_nested_owner() else { continue };
            if fixed_slot == Some(spec.slot) {
                errors.add(
                    spec.name(),
                    "cannot be a new record, since this one is being added to another: leave it \
                     out, or save this record by itself",
                );
                continue;
            }
            let _level = Level::of_nested_record(owner.state().schema())?;
            match self.save(owner) {
                Ok(row) => draft.set_owner(spec, Some(row.id())),
                Err(error) => absorb(error, spec, 0, &mut errors)?,
            }
        }
        refuse_if_any(schema, errors)
    }

    /// Carries out what a builder held for a `has_many` or `has_one`.
    pub fn change_members(self, side: Side, mut pending: Pending) -> Result<()> {
        side.check_changeable(self.guard)?;
        if pending.replaces {
            let kept = self.saved_among(&pending.members)?;
            if kept.len() == pending.members.len() && self.is_present_list(side, &kept) {
                return Ok(());
            }
            side.keep_only(self, kept)?;
        }
        let mut errors = Errors::default();
        let mut placed = FastSet::default();
        for (index, member) in take(&mut pending.members).into_iter().enumerate() {
            let outcome = match member {
                Member::New(draft) => {
                    let _level = Level::of_nested_record(draft.state().schema())?;
                    side.create(self, draft).map(drop)
                }
                // A record that is given twice stays where it was first put.
                Member::Saved(record) if pending.replaces && placed.insert(record.serial) => {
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

    fn saved_among(self, members: &[Member]) -> Result<Vec<Serial>> {
        let mut saved = Vec::new();
        for member in members {
            if let Member::Saved(record) = member {
                saved.push(record.locate(self.guard.registry, &self.guard.store())?);
            }
        }
        Ok(saved)
    }

    /// Links that stay as they are need not be written again.
    fn is_present_list(self, side: Side, members: &[Serial]) -> bool {
        side.spec().is_stored_list()
            && members == self.guard.store().members(side.route(), side.owner)
    }
}
