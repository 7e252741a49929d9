//! Finds the present member that a nested object without id or key stands for, so that loading a
//! response again adds no record.
//!
//! A member is its *twin* if a load made it from the same text and it has not changed since. That holds
//! whatever hooks and defaults have added. Failing that, it is one that equals the record which the
//! object would make.

use super::equality::{Comparison, LeftOut, MAX_DEPTH, hash_of_scalars, present_members};
use super::mentions::{MentionId, SubjectId};
use super::naming::Naming;
use super::origins::Origins;
use super::overruling::mark_void_mentions;
use super::plan::{Plan, appends};
use crate::collections::{FastMap, FastSet, hash_of_pair, hash_of_text};
use crate::error::Result;
use crate::registry::{Guard, RowRef, Serial};
use crate::schema::AssociationSpec;
use std::collections::VecDeque;

/// So many members with the same numbers and texts are compared with one object. Beyond that it makes a
/// new record, which the next load then knows by its text.
const MOST_COMPARISONS: usize = 64;

/// Hashes of all that the input says of each subject without identity, nested records included.
struct Fingerprints<'n, 't> {
    namings: &'n [Naming<'t>],
    known: FastMap<SubjectId, u64>,
}

impl Fingerprints<'_, '_> {
    fn of(&mut self, plan: &Plan<'_, '_>, subject: SubjectId, depth: usize) -> u64 {
        if let Some(&known) = self.known.get(&subject) {
            return known;
        }
        if depth > MAX_DEPTH {
            return 0;
        }
        // A child may lead back to it.
        self.known.insert(subject, 0);
        let mut hash = plan.subjects[subject].schema.number as u64;
        for mention in plan.mentions_of(subject) {
            for value in &plan.values[mention] {
                hash = hash_of_pair(
                    hash_of_pair(hash, value.slot() as u64),
                    hash_of_text(value.unpack(plan.source).raw.as_str()),
                );
            }
            for links in &plan.mentions[mention].links {
                hash = hash_of_pair(hash, links.spec.slot as u64);
                for &member in &links.members {
                    hash = hash_of_pair(hash, self.of_member(plan, member, depth + 1));
                }
            }
        }
        self.known.insert(subject, hash);
        hash
    }

    /// Of a record with an identity, only that counts.
    fn of_member(&mut self, plan: &Plan<'_, '_>, member: MentionId, depth: usize) -> u64 {
        let naming = &self.namings[self.namings[member].same_as().unwrap_or(member)];
        match (naming.key_hash(), naming.id.get()) {
            (Some((keys, hash)), _) => hash_of_pair(keys as u64, hash),
            (None, Some(id)) => hash_of_pair(plan.subject_of(member).schema.number as u64, id),
            (None, None) => self.of(plan, plan.mentions[member].subject, depth),
        }
    }
}

struct Search<'w, 'p, 's, 't> {
    guard: &'w Guard<'w>,
    plan: &'p mut Plan<'s, 't>,
    fingerprints: FastMap<SubjectId, u64>,
    /// By the model's number: the records that the input names, or that are twins already.
    taken: FastSet<(usize, Serial)>,
    /// The subjects that are saved records, and whose members are still to be looked at.
    owners: Vec<SubjectId>,
}

pub fn find<'t>(
    guard: &Guard<'_>,
    plan: &mut Plan<'_, 't>,
    namings: &[Naming<'t>],
    origins: &mut Origins,
) -> Result<()> {
    let mut fingerprints = Fingerprints { namings, known: FastMap::default() };
    for mention in MentionId::all(plan.mentions.len()) {
        if plan.mentions[mention].parent.is_some() && !plan.subject_of(mention).is_identified {
            fingerprints.of(plan, plan.mentions[mention].subject, 0);
        }
    }
    let fingerprints = fingerprints.known;
    if fingerprints.is_empty() {
        return Ok(());
    }
    overrule_appended_copies(plan, &fingerprints);
    mark_void_mentions(plan, namings);
    for (&subject, &fingerprint) in &fingerprints {
        origins.of(subject).fingerprint = Some(fingerprint);
    }

    let mut search =
        Search { guard, plan, fingerprints, taken: FastSet::default(), owners: Vec::new() };
    for subject in SubjectId::all(search.plan.subjects.len()) {
        search.add_owner(subject);
    }
    while let Some(owner) = search.owners.pop() {
        for spec in search.plan.subjects[owner].schema.associations {
            search.find_among_members(owner, spec)?;
        }
    }
    Ok(())
}

/// Under `append` every mention of a list counts, and two of them may be copies of each other.
fn overrule_appended_copies(plan: &mut Plan<'_, '_>, fingerprints: &FastMap<SubjectId, u64>) {
    for subject in SubjectId::all(plan.subjects.len()) {
        let schema = plan.subjects[subject].schema;
        for spec in schema.associations.iter().filter(|spec| appends(schema, spec)) {
            // By fingerprint: how many such objects the list has so far.
            let mut on_list: FastMap<u64, usize> = FastMap::default();
            let mut copies = Vec::new();
            for links in plan.links_of(subject, spec) {
                let mut in_mention: FastMap<u64, usize> = FastMap::default();
                for &member in &links.members {
                    let Some(&fingerprint) = fingerprints.get(&plan.mentions[member].subject)
                    else {
                        continue;
                    };
                    let count = in_mention.entry(fingerprint).or_default();
                    *count += 1;
                    let most = on_list.entry(fingerprint).or_default();
                    if *count <= *most {
                        copies.push(member);
                    }
                    *most = (*most).max(*count);
                }
            }
            for copy in copies {
                plan.mentions[copy].is_overruled = true;
            }
        }
    }
}

impl Search<'_, '_, '_, '_> {
    fn add_owner(&mut self, subject: SubjectId) {
        if let Some(serial) = self.plan.subjects[subject].serial {
            self.taken.insert((self.plan.subjects[subject].schema.number, serial));
            self.owners.push(subject);
        }
    }

    fn is_taken(&self, row: &RowRef) -> bool {
        self.taken.contains(&(row.schema().number, row.serial()))
    }

    fn pair(&mut self, subject: SubjectId, twin: &RowRef) {
        self.plan.subjects[subject].id = Some(twin.id());
        self.plan.subjects[subject].serial = Some(twin.serial());
        self.add_owner(subject);
    }

    fn lacks_record(&self, subject: SubjectId) -> bool {
        !self.plan.subjects[subject].is_identified && self.plan.subjects[subject].serial.is_none()
    }

    fn find_among_members(&mut self, owner: SubjectId, spec: &AssociationSpec) -> Result<()> {
        let members = self.plan.members_of(owner, spec);
        let mut objects: Vec<SubjectId> =
            members.iter().map(|&member| self.plan.mentions[member].subject).collect();
        objects.retain(|&subject| self.lacks_record(subject));
        let saved = &self.plan.subjects[owner];
        let row = saved.serial.and_then(|serial| self.guard.store().share(saved.schema, serial));
        let Some(row) = row else { return Ok(()) };
        if objects.is_empty() {
            return Ok(());
        }

        let mut present = present_members(self.guard, &row, spec);
        present.retain(|member| !self.is_taken(member));
        self.pair_by_fingerprint(&objects, &present);
        objects.retain(|&subject| self.lacks_record(subject));
        present.retain(|member| !self.is_taken(member));
        if objects.is_empty() || present.is_empty() {
            return Ok(());
        }
        self.pair_by_values(&objects, &present)
    }

    fn pair_by_fingerprint(&mut self, objects: &[SubjectId], present: &[RowRef]) {
        let mut by_fingerprint: FastMap<u64, VecDeque<&RowRef>> = FastMap::default();
        for member in present {
            let origin = self.guard.store().origin(member.schema(), member.serial());
            if let Some(fingerprint) = origin.fingerprint {
                by_fingerprint.entry(fingerprint).or_default().push_back(member);
            }
        }
        for &subject in objects {
            let alike = self
                .fingerprints
                .get(&subject)
                .and_then(|fingerprint| by_fingerprint.get_mut(fingerprint));
            // A local id may stand twice on one list.
            let Some(alike) = alike.filter(|_| self.lacks_record(subject)) else { continue };
            if let Some(twin) =
                alike.pop_front().filter(|twin| twin.schema() == self.plan.subjects[subject].schema)
            {
                self.pair(subject, twin);
            }
        }
    }

    fn pair_by_values(&mut self, objects: &[SubjectId], present: &[RowRef]) -> Result<()> {
        let mut by_hash: FastMap<u64, VecDeque<&RowRef>> = FastMap::default();
        for member in present {
            let hash = hash_of_scalars(member.schema(), &|slot| member.field(slot));
            by_hash.entry(hash).or_default().push_back(member);
        }
        for &subject in objects {
            if !self.lacks_record(subject) {
                continue;
            }
            let comparison = Comparison { guard: self.guard, plan: self.plan };
            let draft = comparison.as_new(subject)?;
            let hash = hash_of_scalars(draft.state().schema(), &|slot| draft.field(slot));
            let Some(alike) = by_hash.get_mut(&hash) else { continue };
            let mut twin = None;
            for place in 0..alike.len().min(MOST_COMPARISONS) {
                if comparison.is_equal(subject, &*draft, alike[place], LeftOut::Default, 0)? {
                    twin = alike.remove(place);
                    break;
                }
            }
            if let Some(twin) = twin {
                self.pair(subject, twin);
            }
        }
        Ok(())
    }
}
