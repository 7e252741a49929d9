//! Keeps a load from taking a saved record for another that only has the same id.

use super::equality::Comparison;
use super::mentions::{Kind, MentionId, SubjectId};
use super::merge::may_be_unknown;
use super::naming::Naming;
use super::plan::Plan;
use crate::collections::FastMap;
use crate::error::Result;
use crate::json::model::{GivenId, names_model_or_family};
use crate::registry::{Guard, Origin, Store};
use std::sync::Arc;

/// What this load will note of its records, for later ones.
#[derive(Default)]
pub struct Origins(FastMap<SubjectId, Origin>);

impl Origins {
    pub fn of(&mut self, subject: SubjectId) -> &mut Origin {
        self.0.entry(subject).or_default()
    }

    /// Call it when all is written.
    pub fn record(self, guard: &Guard<'_>, plan: &Plan<'_, '_>) {
        for (subject, new) in self.0 {
            let subject = &plan.subjects[subject];
            let Some(serial) = subject.serial else { continue };
            if !subject.is_described || guard.store().row(subject.schema, serial).is_none() {
                continue;
            }
            let old = guard.store().origin(subject.schema, serial);
            let origin = Origin {
                is_id_made_up: old.is_id_made_up || new.is_id_made_up,
                resource_type: old.resource_type.or(new.resource_type),
                fingerprint: new.fingerprint,
            };
            guard.set_origin(subject.schema, serial, origin);
        }
    }
}

/// In JSON:API each type counts its own ids. So an id that a record has under one type is refused under
/// another, unless both are names of its model.
pub fn of_resources(
    store: &Store,
    plan: &mut Plan<'_, '_>,
    namings: &[Naming<'_>],
) -> Result<Origins> {
    let mut origins = Origins::default();
    let mut types: FastMap<String, Arc<str>> = FastMap::default();
    // Resources come first, so that a link is judged by them and not the other way round.
    for wants_objects in [true, false] {
        for (mention, naming) in MentionId::all(namings.len()).zip(namings) {
            let is_object = plan.mentions[mention].kind == Kind::Object;
            let Some(given) = naming.resource_type().filter(|_| is_object == wants_objects) else {
                continue;
            };
            let given = given.plain();
            let subject = plan.subject_of(mention);
            let origin = origins.of(plan.mentions[mention].subject);
            let taken = origin.resource_type.get_or_insert_with(|| {
                let saved = subject
                    .serial
                    .and_then(|serial| store.origin(subject.schema, serial).resource_type);
                saved.unwrap_or_else(|| {
                    types.entry(given.to_string()).or_insert_with(|| given.as_ref().into()).clone()
                })
            });
            let names_it = |name: &str| names_model_or_family(name, subject.schema);
            let exists = subject.is_described || subject.serial.is_some();
            if **taken == *given || names_it(taken) && names_it(&given) || !exists {
                continue;
            }
            if !is_object && may_be_unknown(plan, mention) {
                plan.mentions[mention].kind = Kind::Unknown;
                continue;
            }
            let message = format!(
                "the types {taken:?} and {given:?} both have this id, and one model cannot tell them apart: \
                 give each a model, in an enum for a `polymorphic` association; or if they are one, say \
                 `json {{ name = {taken:?} | {given:?} }}`"
            );
            return Err(plan.error(mention, message));
        }
    }
    Ok(origins)
}

/// An API that sends `"id": null` for one record may later give another the id that we made up for it.
pub fn check_made_up_ids(
    guard: &Guard<'_>,
    plan: &Plan<'_, '_>,
    namings: &[Naming<'_>],
    origins: &mut Origins,
) -> Result<()> {
    for (number, subject) in SubjectId::all(plan.subjects.len()).zip(&plan.subjects) {
        let Some(serial) = subject.serial else {
            if subject.id.is_none()
                && plan.mentions_of(number).any(|mention| namings[mention].id == GivenId::Null)
            {
                origins.of(number).is_id_made_up = true;
            }
            continue;
        };
        let is_named_by_id = subject.is_identified && !subject.is_known_by_key;
        if !subject.is_described
            || !is_named_by_id
            || !guard.store().origin(subject.schema, serial).is_id_made_up
        {
            continue;
        }
        let Some(row) = guard.store().share(subject.schema, serial) else { continue };
        if !(Comparison { guard, plan }).has_given_values(number, &row)? {
            let object = plan
                .mentions_of(number)
                .find(|&mention| plan.mentions[mention].kind == Kind::Object);
            let message = format!(
                "the id {} was made up for an earlier object with `\"id\": null`, and this one has other \
                 values: keep the input's ids apart from ours, in an attribute `uid: Option<u64> [key]` \
                 with `json {{ uid: \"id\" }}`, and rename each association that leads here to its foreign \
                 key, as in `json {{ owner: \"owner_id\" }}`",
                row.id()
            );
            return Err(plan.error(object.unwrap_or(subject.first), message));
        }
    }
    Ok(())
}
