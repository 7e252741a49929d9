//! Finds the records that name their owner themselves.
//!
//! APIs cut nested lists short, so a record may name an owner whose list lacks it. It is a member all
//! the same, or its own value would be dropped.

use super::mentions::{Mention, MentionId, SubjectId};
use super::open::Open;
use super::plan::{Plan, are_opposite};
use crate::collections::FastSet;
use crate::json::text::integer;
use crate::schema::AssociationSpec;

/// Each is an owner, the declared slot of one of its associations, and a member.
#[derive(Default)]
pub struct Claims(FastSet<(SubjectId, usize, SubjectId)>);

impl Claims {
    pub fn of(plan: &Plan<'_, '_>, open: &Open) -> Self {
        let mut claims = Self::default();
        let has_list = |mention: &Mention<'_>| {
            mention.links.iter().any(|links| links.spec.key_slot().is_none())
        };
        if !plan.mentions.iter().any(has_list) {
            return claims;
        }
        for (number, mention) in MentionId::all(plan.mentions.len()).zip(&plan.mentions) {
            for spec in plan.subject_of(number).schema.associations {
                // A child that repeats its parent's key says no more than the list that it stands in.
                if mention.is_void
                    || plan.owner_around(number, spec).is_some() && spec.key_slot().is_some()
                {
                    continue;
                }
                if let Some(links) = mention.links_for(spec).filter(|links| !links.is_overruled) {
                    for &owner in &links.members {
                        claims.add(plan, mention.subject, spec, plan.mentions[owner].subject);
                    }
                }
                let Some(id) = given_key(plan, number, spec) else { continue };
                for owner in
                    spec.targets.iter().filter_map(|target| open.subject_with(target(), id))
                {
                    claims.add(plan, mention.subject, spec, owner);
                }
            }
        }
        claims
    }

    fn add(
        &mut self,
        plan: &Plan<'_, '_>,
        member: SubjectId,
        spec: &AssociationSpec,
        owner: SubjectId,
    ) {
        for list in plan.subjects[owner].schema.associations {
            if list.key_slot().is_none() && are_opposite(plan.subjects[member].schema, spec, list) {
                self.0.insert((owner, list.slot, member));
            }
        }
    }

    pub fn has(&self, owner: SubjectId, spec: &AssociationSpec, member: SubjectId) -> bool {
        self.0.contains(&(owner, spec.declared_slot, member))
    }
}

/// The id that a mention has in the foreign key of a `belongs_to`.
pub fn given_key(plan: &Plan<'_, '_>, mention: MentionId, spec: &AssociationSpec) -> Option<u64> {
    let value = plan.value_of(mention, spec.key_slot()?).filter(|value| !value.raw.is_null())?;
    integer(value.raw, (0, u64::MAX)).ok()
}
