//! Each foreign key must name a record, and give no `has_one` a second.

use super::exemptions::Exemptions;
use crate::error::Result;
use crate::failures::Errors;
use crate::registry::{AnyDraft, DraftState, Guard, Member, Store};
use crate::schema::{AssociationSpec, Fields, cast};

pub fn report_keys(
    guard: &Guard<'_>,
    draft: &dyn AnyDraft,
    exemptions: Exemptions,
    errors: &mut Errors,
) -> Result<()> {
    for spec in draft.state().schema().associations {
        let Some(slot) = spec.key_slot() else { continue };
        let is_trusted = exemptions.trusted_key.is_some_and(|key| key.declared_slot == spec.slot);
        let chosen = draft.pending(spec.slot).members.last();
        // The key to a new owner is set when that has been saved.
        if is_trusted || matches!(chosen, Some(Member::New(_))) {
            continue;
        }
        ForeignKey { guard, draft, spec, slot, chosen }.report(exemptions, errors)?;
    }
    Ok(())
}

/// One `belongs_to` of a draft.
struct ForeignKey<'k> {
    guard: &'k Guard<'k>,
    draft: &'k dyn AnyDraft,
    spec: &'static AssociationSpec,
    /// That of the key's attribute.
    slot: usize,
    /// The record that the setter was given, if it was called.
    chosen: Option<&'k Member>,
}

impl ForeignKey<'_> {
    fn report(&self, exemptions: Exemptions, errors: &mut Errors) -> Result<()> {
        #[cfg(feature = "sqlite")]
        if self.keeps_stored_orphan() {
            return Ok(());
        }
        let state = self.draft.state();
        let schema = state.schema();
        let name = schema.column(self.slot).name;
        let id = self.spec.key_in(&self.draft);
        if let Some(type_slot) = self.spec.type_slot() {
            let is_acceptable = match self.type_in(&self.draft) {
                Some(given) => self.spec.targets.iter().any(|target| target().is_called(given)),
                None => id.is_none(),
            };
            if !is_acceptable {
                let attribute = schema.column(type_slot).name.to_owned();
                errors.push(attribute, "inclusion", "is not included in the list".to_owned());
                return Ok(());
            }
        }
        let Some(id) = id else {
            if !self.spec.optional && !exemptions.all_optional {
                errors.push_missing(name);
            }
            return Ok(());
        };
        match self.arm_with_owner(id)? {
            None => errors.push_missing(name),
            Some(arm) => {
                if !exemptions.may_clash && is_second_of_one(&self.guard.store(), state, arm, id) {
                    errors.push_taken(name);
                }
            }
        }
        Ok(())
    }

    /// What the type attribute of a polymorphic key holds.
    fn type_in<'r>(&self, record: &'r dyn Fields) -> Option<&'r str> {
        cast::<Option<String>>(record.field(self.spec.type_slot()?)).as_deref()
    }

    /// The arm whose model has the owner. An association that is not polymorphic is its own only arm.
    fn arm_with_owner(&self, id: u64) -> Result<Option<&'static AssociationSpec>> {
        let state = self.draft.state();
        let store = self.guard.store();
        let mut found = None;
        for &arm in state.schema().arms_of(self.spec) {
            if self.spec.polymorphic && arm.key_in(&self.draft).is_none() {
                continue;
            }
            let target = arm.target();
            let exists = match self.chosen {
                // The setter was given a record, and it must be that one, not another with its id.
                Some(Member::Saved(owner)) if owner.id == id && owner.schema == target => {
                    owner.check_registry(self.guard.registry)?;
                    store.row(target, owner.serial).is_some()
                }
                _ => {
                    let is_own_id = target == state.schema() && state.id == Some(id);
                    store.serial_of(target, id).is_some()
                        || is_own_id
                        || self.guard.loads().is_promised(target, id)
                }
            };
            if exists {
                found = Some(arm);
            }
        }
        Ok(found)
    }

    /// A file may hold a key that names no record. An edit that leaves it alone is not to blame.
    #[cfg(feature = "sqlite")]
    fn keeps_stored_orphan(&self) -> bool {
        let state = self.draft.state();
        let Some(base) = state.base.as_deref() else { return false };
        if self.chosen.is_some() || state.schema().declared.table.is_none() {
            return false;
        }
        let old_key = self.spec.key_in(&base);
        let is_unchanged = old_key == self.spec.key_in(&self.draft)
            && self.type_in(&base) == self.type_in(&self.draft);
        let store = self.guard.store();
        let has_owner = |arm: &&AssociationSpec| {
            arm.key_in(&base).is_some_and(|id| store.serial_of(arm.target(), id).is_some())
        };
        old_key.is_some()
            && is_unchanged
            && !state.schema().arms_of(self.spec).iter().any(has_owner)
    }
}

/// Whether the owner has a `has_one` on this key, and another record fills it.
fn is_second_of_one(
    store: &Store,
    state: &DraftState,
    key: &AssociationSpec,
    owner_id: u64,
) -> bool {
    if !key.has_inverse(state.schema(), |inverse| inverse.single) {
        return false;
    }
    let Some(table) = store.table(state.schema()) else { return false };
    let Some(children) = table.keys(key.slot).get(owner_id) else { return false };
    state.own_serial().is_none_or(|own| !children.contains(own))
}

/// `report_keys` refuses a record that is about to be the second of a `has_one`. This one is there already.
#[cfg(feature = "json")]
pub fn report_shared_has_ones(store: &Store, draft: &dyn AnyDraft, errors: &mut Errors) {
    let schema = draft.state().schema();
    let Some(table) = store.table(schema) else { return };
    for arm in schema.arms {
        let Some(slot) = arm.key_slot() else { continue };
        let children = arm.key_in(&draft).and_then(|owner_id| table.keys(arm.slot).get(owner_id));
        let is_shared = children.is_some_and(|children| children.len() > 1);
        if is_shared && arm.has_inverse(schema, |inverse| inverse.single) {
            errors.push_taken(schema.column(slot).name);
        }
    }
}
