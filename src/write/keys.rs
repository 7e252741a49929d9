//! What a foreign key must meet before it is written.

use crate::error::Result;
use crate::failures::Errors;
use crate::registry::{AnyDraft, DraftState, Member, Serial, Store, Work};
use crate::schema::{AssociationSpec, Schema};

#[derive(Clone, Copy, Default)]
pub struct KeyCheck {
    /// The slot of the key to a parent that is not saved yet.
    pub trusted: Option<usize>,
    /// Required keys may be `None`.
    pub all_optional: bool,
}

pub fn check_keys(
    work: &Work<'_>,
    draft: &dyn AnyDraft,
    check: KeyCheck,
    errors: &mut Errors,
) -> Result<()> {
    let state = draft.state();
    for spec in state.schema.associations {
        let Some(slot) = spec.key_slot().filter(|&slot| check.trusted != Some(slot)) else {
            continue;
        };
        let (target, store) = ((spec.target)(), &work.store());
        let id = draft.foreign_key(slot);
        let exists = match (draft.pending(spec.slot).members.last(), id) {
            (Some(Member::New(_)), _) => continue,
            // The setter was given a record, and it must be that one, not another with its id.
            (Some(Member::Saved(owner)), Some(id)) if owner.id == id => {
                owner.check_registry(work.registry)?;
                store.row(target, owner.serial).is_some()
            }
            (_, Some(id)) => {
                let is_own_id = target == state.schema && state.id == Some(id);
                is_own_id || store.serial_of(target, id).is_some() || work.is_promised(target, id)
            }
            (_, None) => spec.optional || check.all_optional,
        };
        if !exists {
            errors.push(
                state.schema.column(slot).name.to_owned(),
                "required",
                "must exist".to_owned(),
            );
        } else if id.is_some_and(|id| is_second_of_one(store, state, spec, id)) {
            let name = state.schema.column(slot).name.to_owned();
            errors.push(name, "taken", "has already been taken".to_owned());
        }
    }
    Ok(())
}

/// Whether the owner has a `has_one` on this key, and another record fills it.
fn is_second_of_one(
    store: &Store,
    state: &DraftState,
    spec: &AssociationSpec,
    owner_id: u64,
) -> bool {
    let own = state.base.as_ref().map(|row| row.serial());
    spec.inverses(state.schema).any(|inverse| inverse.single)
        && (store.table(state.schema).and_then(|table| table.keys(spec.slot).get(owner_id)))
            .is_some_and(|holders| !own.is_some_and(|own| holders.contains(own)))
}
