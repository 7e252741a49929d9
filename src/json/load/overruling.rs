//! Finds what a later mention of the same record overrules.

use super::mentions::{MentionId, SubjectId};
use super::naming::Naming;
use super::plan::{Plan, appends};
use crate::schema::AssociationSpec;

/// Of the mentions that speak of an association, the last one counts; with `append`, all do.
pub fn overrule_earlier_links(plan: &mut Plan<'_, '_>) {
    for subject in SubjectId::all(plan.subjects.len()) {
        if plan.mentions_of(subject).nth(1).is_none() {
            continue;
        }
        let schema = plan.subjects[subject].schema;
        let mentions: Vec<MentionId> = plan.mentions_of(subject).collect();
        for spec in schema.associations.iter().filter(|spec| !appends(schema, spec)) {
            let Some(last) = mentions.iter().rposition(|&mention| speaks_of(plan, mention, spec))
            else {
                continue;
            };
            for &mention in &mentions[..last] {
                overrule(plan, mention, spec);
            }
        }
    }
}

fn speaks_of(plan: &Plan<'_, '_>, mention: MentionId, spec: &AssociationSpec) -> bool {
    plan.mentions[mention].links_for(spec).is_some()
        || spec.key_slot().is_some_and(|slot| plan.value_of(mention, slot).is_some())
}

fn overrule(plan: &mut Plan<'_, '_>, mention: MentionId, spec: &AssociationSpec) {
    let all = &mut plan.mentions[mention].links;
    let Some(links) = all.iter_mut().find(|links| links.spec.slot == spec.slot) else { return };
    links.is_overruled = true;
    for member in links.members.clone() {
        plan.mentions[member].is_overruled = true;
    }
}

/// Call it when all that is overruled is marked.
pub fn mark_void_mentions(plan: &mut Plan<'_, '_>, namings: &[Naming<'_>]) {
    for mention in MentionId::all(plan.mentions.len()) {
        let Some(parent) = plan.mentions[mention].parent else { continue };
        let is_copy = plan.mentions[mention].is_overruled || plan.mentions[parent.mention].is_void;
        let is_nameless =
            !plan.subject_of(mention).is_identified && namings[mention].same_as().is_none();
        plan.mentions[mention].is_void = is_copy && is_nameless;
    }
}
