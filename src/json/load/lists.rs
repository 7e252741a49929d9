//! Makes a record's `has_many` or `has_one` what the input says.
//!
//! A member that is no longer listed but is mentioned elsewhere may be moving to another owner. It
//! meets its `dependent` only at the end, and only if it has not moved.

use super::mentions::{Kind, MentionId, SubjectId};
use super::plan::appends;
use super::writer::{List, Writer};
use crate::collections::FastSet;
use crate::error::{Error, Result};
use crate::query::Side;
use crate::registry::{Serial, Store};
use crate::schema::{Hop, Via};
use crate::write::{Checks, Saving};
use std::mem::take;

impl List<'_> {
    fn route(self) -> &'static [Hop] {
        self.side.holder.route(self.side.association)
    }

    fn appends(self) -> bool {
        appends(self.side.holder, self.side.spec())
    }

    fn is_through(self) -> bool {
        matches!(self.side.spec().via, Via::Through(_))
    }

    /// A child of a `has_many` keeps its key while it may be moving, and so stays valid. Any other
    /// member would be in the way.
    fn unlinks_leaving_members(self) -> bool {
        self.side.spec().single || self.side.child_key().is_none()
    }

    fn is_alive(self, store: &Store) -> bool {
        store.row(self.side.holder, self.side.owner).is_some()
    }

    fn present(self, store: &Store) -> Vec<Serial> {
        store.members(self.route(), self.side.owner)
    }

    /// Whether the record is on such a list of any owner, or is gone.
    fn has_moved(self, store: &Store, member: Serial) -> bool {
        self.route().first().is_none_or(|hop| {
            store.row(hop.end(), member).is_none() || store.has_neighbour(hop.reversed(), member)
        })
    }
}

impl<'w, 't> Writer<'w, '_, 't> {
    fn saving(&self) -> Saving<'w> {
        Saving::new(self.guard, Checks::All)
    }

    /// A polymorphic list is written arm by arm, each with the members of its own model.
    fn listed(&self, list: List<'_>) -> Vec<MentionId> {
        let mut members = self.plan.members_of(list.owner, list.side.spec());
        members.retain(|&member| self.plan.subject_of(member).schema == list.side.spec().target());
        members
    }

    /// Those that exist by now.
    fn listed_records(&self, list: List<'_>) -> FastSet<Serial> {
        self.listed(list).into_iter().filter_map(|member| self.serial_of(member)).collect()
    }

    /// The subject that a saved member is, if the input names it anywhere.
    fn subject_with(&self, hop: Hop, member: Serial) -> Option<SubjectId> {
        let id = self.guard.store().row(hop.end(), member)?.id();
        self.open.borrow().subject_with(hop.end(), id)
    }

    pub fn write_list(&mut self, owner: SubjectId, side: Side) -> Result<()> {
        let Some(links) = self.plan.links_of(owner, side.spec()).last() else { return Ok(()) };
        let list = List { owner, side, raw: links.raw };
        let must_wait = self.must_wait(list);
        if !must_wait && !list.appends() {
            self.make_room(list).map_err(|error| self.locate_in(list, error))?;
        }
        let is_repeated = self.plan.mentions_of(owner).nth(1).is_some();
        let mut has_gap = false;
        let mut placed = FastSet::default();
        // All arms write all members, so that new ones get their ids in the order of the input.
        for member in self.plan.members_of(owner, side.spec()) {
            self.write_nested(member)?;
            if must_wait || self.plan.subject_of(member).schema != side.spec().target() {
                continue;
            }
            match self.serial_of(member) {
                // An appended member is never moved, so it waits for those before it.
                Some(_) if has_gap && list.appends() => {}
                Some(serial) => self.place(list, serial, &mut placed)?,
                None => has_gap = true,
            }
        }
        if must_wait {
            self.waiting_throughs.push(list);
        } else if is_repeated || has_gap {
            self.unfinished.push(list);
        } else {
            self.move_unlisted_to_end(list, &placed);
        }
        Ok(())
    }

    /// A stored list keeps a member that it lacks in the input if the other side names it. Such
    /// members come last, whichever side is written first, so that a refetch gives the same order.
    fn move_unlisted_to_end(&self, list: List<'_>, placed: &FastSet<Serial>) {
        let [hop] = *list.route() else { return };
        if hop.backward || list.appends() {
            return;
        }
        let present = list.present(&self.guard.store());
        for member in present.into_iter().filter(|member| !placed.contains(member)) {
            self.guard.link(hop, list.side.owner, member);
        }
    }

    /// A `through` makes no join records while the input may still bring its own. One that cannot be
    /// changed at all is only checked.
    fn must_wait(&self, list: List<'_>) -> bool {
        list.is_through()
            && (list.side.check_changeable(self.guard).is_err()
                || self.described.contains(&list.route()[0].end().number))
    }

    /// Lets go of the members that the list no longer has.
    fn make_room(&mut self, list: List<'t>) -> Result<()> {
        let present = list.present(&self.guard.store());
        if present.is_empty() {
            return Ok(());
        }
        let mut kept = self.listed_records(list);
        for member in present {
            let [hop] = *list.route() else { break };
            let Some(subject) = self.subject_with(hop, member) else { continue };
            if !kept.insert(member) || self.claims.has(list.owner, list.side.spec(), subject) {
                continue;
            }
            self.leaving.push((list, member));
            if list.unlinks_leaving_members() {
                list.side.force_out(self.guard, member)?;
            }
        }
        list.side.keep_only(self.saving(), kept.into_iter().collect())
    }

    /// Puts a member at the end of the list, unless it is `placed` already.
    fn place(
        &mut self,
        list: List<'t>,
        member: Serial,
        placed: &mut FastSet<Serial>,
    ) -> Result<()> {
        let side = list.side;
        // A child was saved with its key.
        if side.child_key().is_some() || !placed.insert(member) {
            return Ok(());
        }
        let guard = self.guard;
        let Some(record) =
            guard.store().row(side.spec().target(), member).map(|row| row.identity())
        else {
            return Ok(());
        };
        let [hop] = *list.route() else {
            return side
                .attach_record(self.saving(), &record)
                .map_err(|error| self.locate_in(list, error));
        };
        if self.is_appended_by_member(list, hop, member) {
            return Ok(());
        }
        let moves_to_end = !hop.backward && !list.appends();
        if moves_to_end || !guard.store().connects(hop, side.owner, member) {
            guard.link(hop, side.owner, member);
        }
        if side.is_crowded(&guard.store(), member) {
            self.crowded.push((list, member));
        }
        Ok(())
    }

    /// Whether this is the other side of a list that appends the same link, in its own order.
    fn is_appended_by_member(&self, list: List<'_>, hop: Hop, member: Serial) -> bool {
        let claims = |subject| self.claims.has(list.owner, list.side.spec(), subject);
        hop.backward
            && appends(hop.holder, hop.spec)
            && self.subject_with(hop, member).is_some_and(claims)
    }

    fn place_all(&mut self, list: List<'t>) -> Result<()> {
        let mut placed = FastSet::default();
        for member in self.listed(list) {
            if let Some(serial) = self.serial_of(member) {
                self.place(list, serial, &mut placed)?;
            }
        }
        self.move_unlisted_to_end(list, &placed);
        Ok(())
    }

    /// Call it when every subject is saved.
    pub fn finish_lists(&mut self) -> Result<()> {
        for list in take(&mut self.unfinished) {
            if list.is_alive(&self.guard.store()) {
                self.place_all(list)?;
                self.let_overruled_children_go(list)
                    .map_err(|error| self.locate_in(list, error))?;
            }
        }
        for (list, member) in take(&mut self.leaving) {
            self.let_go_unless_moved(list, member).map_err(|error| self.locate_in(list, error))?;
        }
        self.finish_throughs()
    }

    /// A child has its key from any list that it stood in, but only the last one counts.
    fn let_overruled_children_go(&self, list: List<'_>) -> Result<()> {
        let spec = list.side.spec();
        if list.side.child_key().is_none() {
            return Ok(());
        }
        let listed = self.listed_records(list);
        let mut overruled = Vec::new();
        for mention in self.plan.mentions_of(list.owner) {
            let links =
                self.plan.mentions[mention].links_for(spec).filter(|links| links.is_overruled);
            for &member in links.iter().flat_map(|links| &links.members) {
                let subject = self.plan.mentions[member].subject;
                if self.plan.subjects[subject].schema == spec.target()
                    && !self.claims.has(list.owner, spec, subject)
                {
                    overruled
                        .extend(self.serial_of(member).filter(|serial| !listed.contains(serial)));
                }
            }
        }
        overruled.sort_unstable();
        overruled.dedup();
        list.side.detach(self.saving(), &overruled)
    }

    fn let_go_unless_moved(&self, list: List<'_>, member: Serial) -> Result<()> {
        if !list.is_alive(&self.guard.store()) {
            return Ok(());
        }
        if list.unlinks_leaving_members() {
            if list.has_moved(&self.guard.store(), member) {
                return Ok(());
            }
            list.side.force_in(self.guard, member)?;
        }
        let [hop] = *list.route() else { return list.side.detach(self.saving(), &[member]) };
        let is_described_elsewhere = self
            .subject_with(hop, member)
            .is_some_and(|subject| self.is_described_outside(subject, list));
        list.side.detach(self.saving(), &[member])?;
        if is_described_elsewhere && self.guard.store().row(hop.end(), member).is_none() {
            let name = list.side.spec().name();
            let message = format!(
                "`{name}` lacks a record that the input also describes, and `dependent` would destroy \
                 it: list it here, or let it name its owner"
            );
            return Err(self.plan.source.discreet_error(list.side.holder, list.raw, message));
        }
        Ok(())
    }

    /// An earlier mention of the list itself does not count, since a later one has overruled it.
    fn is_described_outside(&self, subject: SubjectId, list: List<'_>) -> bool {
        let mentions = &self.plan.mentions;
        self.plan.mentions_of(subject).any(|own| {
            let Some(parent) = mentions[own].parent else { return true };
            let is_in_list = mentions[parent.mention].subject == list.owner
                && parent.slot() == list.side.spec().declared_slot;
            mentions[own].kind == Kind::Object && !mentions[own].is_overruled && !is_in_list
        })
    }

    fn finish_throughs(&mut self) -> Result<()> {
        let mut fixed = Vec::new();
        for list in take(&mut self.waiting_throughs) {
            if !list.is_alive(&self.guard.store()) {
                continue;
            }
            if list.side.check_changeable(self.guard).is_err() {
                fixed.push(list);
                continue;
            }
            if !list.appends() {
                let kept = self
                    .listed_records(list)
                    .into_iter()
                    .chain(self.joined_by_input(list))
                    .collect();
                list.side
                    .keep_only(self.saving(), kept)
                    .map_err(|error| self.locate_in(list, error))?;
            }
            self.place_all(list)?;
        }
        for list in fixed {
            self.check_fixed_through(list)?;
        }
        Ok(())
    }

    /// The members of a `through` whose join records the input has.
    fn joined_by_input(&self, list: List<'_>) -> Vec<Serial> {
        let [to_joins, to_member] = *list.route() else { return Vec::new() };
        let store = self.guard.store();
        let mut members = Vec::new();
        for join in store.neighbours(to_joins, list.side.owner) {
            if self.subject_with(to_joins, join).is_some() {
                members.append(&mut store.neighbours(to_member, join));
            }
        }
        members
    }

    fn check_fixed_through(&self, list: List<'_>) -> Result<()> {
        let listed = self.listed_records(list);
        let mut present = list.present(&self.guard.store());
        if list.side.spec().single {
            present.truncate(1);
        }
        let present: FastSet<Serial> = present.into_iter().collect();
        if listed == present || list.appends() && listed.is_subset(&present) {
            return Ok(());
        }
        let Via::Through(path) = list.side.spec().via else { return Ok(()) };
        let message = format!(
            "`{}` leads through `{}`, and that gives other records than are listed here: a load cannot \
             change such a `through`, so give the records on its way too",
            list.side.spec().name(),
            path.join("."),
        );
        Err(self.plan.source.discreet_error(list.side.holder, list.raw, message))
    }

    pub fn check_has_ones(&self) -> Result<()> {
        let is_crowded = |&&(list, member): &&(List<'_>, Serial)| {
            list.side.is_crowded(&self.guard.store(), member)
        };
        let refusal = |list: List<'_>| -> Error { self.locate_in(list, list.side.second_of_one()) };
        self.crowded.iter().find(is_crowded).map_or(Ok(()), |&(list, _)| Err(refusal(list)))
    }
}
