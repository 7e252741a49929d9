//! Saves each subject once: after the owners that are embedded in it, and before its children.

use super::check::check;
use super::merge::Subjects;
use super::read::{Kind, Links, Mention, Reading};
use super::writer::{Open, Writer};
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::json::model::Entry;
use crate::json::text::{Shape, integer};
use crate::query::Side;
use crate::registry::{AnyDraft, DraftState, Level, Serial, Work};
use crate::schema::{AssociationSpec, Schema, cast};
use crate::write::{Checks, Saving};
use std::cell::RefCell;
use std::rc::Rc;

/// Returns the records of the top level.
pub fn write(
    work: &Work<'_>,
    reading: &Reading<'_, '_>,
    mut subjects: Subjects,
) -> Result<Vec<(&'static Schema, Serial)>> {
    reserve_ids(work, reading);
    let open = Rc::new(RefCell::new(Open::new(subjects.take_ids())));
    let (lists, numbered, postponed) = Default::default();
    let mut writer =
        Writer { work, reading, subjects, lists, open: open.clone(), numbered, postponed };
    work.during_load(open, || {
        for &mention in &reading.top_level {
            writer.write(reading.mentions[mention].subject)?;
        }
        // What is left stands where a later mention has overruled it. If it has no identity, it is
        // taken for a copy of what stands there now.
        for mention in reading.mentions.iter().filter(|mention| mention.is_identified()) {
            writer.postponed.push(mention.subject);
            writer.write_postponed()?;
        }
        writer.write_postponed()?;
        writer.finish_lists()
    })?;
    check(&writer)?;
    Ok(reading
        .top_level
        .iter()
        .filter_map(|&mention| Some((writer.model_of(mention), writer.serial_of(mention)?)))
        .collect())
}

/// Where the input gives ids, a key cannot mean a record that happens to get one by counting.
fn reserve_ids(work: &Work<'_>, reading: &Reading<'_, '_>) {
    let mut highest: FastMap<usize, (&Schema, u64)> = FastMap::default();
    for mention in reading.mentions.iter().filter(|mention| mention.kind == Kind::Object) {
        if let Some(id) = mention.id {
            let (_, highest) =
                highest.entry(mention.schema().number).or_insert((mention.schema(), id));
            *highest = id.max(*highest);
        }
    }
    for mention in &reading.mentions {
        for spec in mention.schema().arms {
            if let (Some(Some(id)), Some((_, highest))) =
                (given_key(reading, mention, spec), highest.get_mut(&spec.target().number))
            {
                *highest = id.max(*highest);
            }
        }
    }
    highest.into_values().for_each(|(schema, id)| work.reserve_id(schema, id));
}

/// What a mention gives as the foreign key itself.
fn given_key(
    reading: &Reading<'_, '_>,
    mention: &Mention<'_, '_>,
    spec: &AssociationSpec,
) -> Option<Option<u64>> {
    let value =
        reading.values_of(mention).iter().find(|entry| Some(entry.slot) == spec.key_slot())?.value;
    if value.shape() == Shape::Null {
        Some(None)
    } else {
        integer(value, (0, u64::MAX)).ok().map(Some)
    }
}

impl<'w, 's, 't> Writer<'w, 's, 't> {
    pub fn mentions_of(
        &self,
        subject: usize,
    ) -> impl Iterator<Item = &'w Mention<'s, 't>> + use<'w, 's, 't> {
        let all = &self.reading.mentions;
        std::iter::successors(Some(&all[self.subjects.list[subject].first]), |mention| {
            Some(&all[mention.next_of_subject?])
        })
    }

    /// What the last mention that has the association says of it.
    pub fn links_of(&self, subject: usize, spec: &AssociationSpec) -> Option<&'w Links<'t>> {
        self.mentions_of(subject)
            .filter_map(|mention| {
                mention.links.iter().find(|links| links.spec.slot == spec.declared_slot)
            })
            .last()
    }

    pub fn model_of(&self, mention: usize) -> &'static Schema {
        self.subjects.list[self.reading.mentions[mention].subject].schema
    }

    pub fn serial_of(&self, mention: usize) -> Option<Serial> {
        self.subjects.list[self.reading.mentions[mention].subject].serial
    }

    fn write_postponed(&mut self) -> Result<()> {
        while let Some(subject) = self.postponed.pop() {
            self.write(subject)?;
        }
        Ok(())
    }

    /// Writes what a mention stands for, unless it is a bare link, which waits for its record's turn.
    pub fn write_nested(&mut self, mention: usize) -> Result<()> {
        let mention = &self.reading.mentions[mention];
        if mention.kind == Kind::Link && self.subjects.list[mention.subject].serial.is_none() {
            return Ok(());
        }
        let Ok(_level) = Level::of_nested_record(mention.schema()) else {
            self.postponed.push(mention.subject);
            return Ok(());
        };
        self.write(mention.subject)
    }

    fn write(&mut self, subject: usize) -> Result<()> {
        if std::mem::replace(&mut self.subjects.list[subject].is_begun, true) {
            return Ok(());
        }
        let (work, schema) = (self.work, self.subjects.list[subject].schema);
        for spec in schema.associations.iter().filter(|spec| spec.key_slot().is_some()) {
            if let Some(&owner) =
                self.links_of(subject, spec).and_then(|links| links.members.first())
            {
                if self.reading.mentions[owner].kind != Kind::Link {
                    self.write_nested(owner)?;
                }
            }
        }
        let known = self.subjects.list[subject]
            .serial
            .and_then(|serial| work.store().share(schema, serial));
        if !self.subjects.list[subject].is_described && !self.moves_by_link(subject) {
            return Ok(());
        }
        let mut draft = match &known {
            Some(row) => DraftState::edit(row, work.registry.clone()),
            None => DraftState::blank(schema, work.registry.clone()),
        };
        self.fill(subject, &mut *draft)?;

        let mut is_located = false;
        let saved = Saving::new(work, Checks::All).save_with(draft, &mut |row| {
            let written = &mut self.subjects.list[subject];
            (written.id, written.serial) = (Some(row.id()), Some(row.serial()));
            (schema.arms.iter().filter(|spec| spec.key_slot().is_none()))
                .try_for_each(|spec| self.write_list(subject, Side::new(&**row, spec.slot)))
                .inspect_err(|_| is_located = true)
        });
        saved
            .map(drop)
            .map_err(|error| if is_located { error } else { self.locate(subject, error) })
    }

    /// Whether a record that is only linked to is listed by an owner that it does not have yet.
    fn moves_by_link(&self, subject: usize) -> bool {
        let store = self.work.store();
        self.mentions_of(subject).any(|mention| {
            let (Some((parent, spec)), Some(serial)) =
                (mention.parent, self.subjects.list[subject].serial)
            else {
                return false;
            };
            let is_connected = |hop| {
                self.serial_of(parent).is_some_and(|owner| store.connects(hop, owner, serial))
            };
            let holder = self.model_of(parent);
            let arm = holder
                .arm(spec, self.subjects.list[subject].schema)
                .filter(|arm| holder.child_key(arm.slot).is_some());
            arm.is_some_and(|arm| !is_connected(holder.route(arm.slot)[0]))
        })
    }

    fn fill(&mut self, subject: usize, draft: &mut dyn AnyDraft) -> Result<()> {
        let (schema, mut is_blank) = (draft.state().schema(), draft.state().base.is_none());
        let owners: Vec<_> = schema
            .associations
            .iter()
            .filter_map(|spec| Some((spec, spec.key_slot()?, self.links_of(subject, spec))))
            .collect();
        for mention in self.mentions_of(subject) {
            for &entry in self.reading.values_of(mention) {
                mention.object.assign(entry, draft, is_blank)?;
                if schema.timestamps.is_some_and(|(_, updated_at)| entry.slot == updated_at) {
                    draft.state_mut().gives_updated_at = true;
                }
            }
            is_blank &= mention.values.is_empty();
            for &owner in &owners {
                self.imply_key(mention, owner, draft)?;
            }
        }
        let state = draft.state_mut();
        (state.id, state.is_loaded) = (self.subjects.list[subject].id, true);
        Ok(())
    }

    /// Sets a foreign key from the owner that a mention has in it, or that it is nested in.
    fn imply_key(
        &mut self,
        mention: &Mention<'s, 't>,
        (spec, slot, last): (&AssociationSpec, usize, Option<&Links<'t>>),
        draft: &mut dyn AnyDraft,
    ) -> Result<()> {
        let (all, schema) = (&self.reading.mentions, draft.state().schema());
        let around = mention
            .parent
            .filter(|(_, list)| list.is_inverse_of(spec))
            .map(|(parent, _)| &all[parent]);
        let links = mention.links.iter().find(|links| links.spec.slot == spec.slot);
        let inside = links.and_then(|links| Some(&all[*links.members.first()?]));
        let given = given_key(self.reading, mention, spec).flatten();
        let refuse = |message: String| mention.object.error(mention.object.node, message);
        if around.zip(inside).is_some_and(|(around, inside)| {
            inside.is_identified() && around.subject != inside.subject
        }) {
            return Err(refuse(format!(
                "`{}` is another record than the one that this is nested in",
                spec.name()
            )));
        }
        let Some(owner) = around.or(inside) else {
            // An association that was not sent along is often `null` beside its key.
            if links.is_some() && given.is_none() {
                draft.set_owner(spec, None);
            }
            return Ok(());
        };
        // An owner without an identity that a later mention has overruled is never saved.
        if around.is_none()
            && !owner.is_identified()
            && !last.is_some_and(|last| links.is_some_and(|own| std::ptr::eq(own, last)))
        {
            return Ok(());
        }
        let id = self.id_of(owner.subject)?;
        if let Some(given) = given.filter(|&given| given != id) {
            return Err(refuse(format!(
                "`{}` is {given}, but the nesting says {id}",
                schema.slot_name(slot)
            )));
        }
        let arm = schema.arm(spec, self.subjects.list[owner.subject].schema).unwrap_or(spec);
        let states_type =
            |entry: &Entry<'_>| entry.slot == slot + 1 && entry.value.shape() != Shape::Null;
        if spec.polymorphic && self.reading.values_of(mention).iter().any(states_type) {
            let stated: &Option<String> = cast(draft.field(slot + 1));
            if !stated.as_ref().is_some_and(|name| arm.target().is_called(name)) {
                return Err(refuse(format!(
                    "`{}` names another model than the nesting, which says {}",
                    schema.slot_name(slot + 1),
                    arm.target().name
                )));
            }
        }
        draft.set_owner(arm, Some(id));
        Ok(())
    }

    /// If a key must name a record that has no id yet, all new ones of its model get theirs now, so
    /// that those still follow the order of the input.
    fn id_of(&mut self, wanted: usize) -> Result<u64> {
        let schema = self.subjects.list[wanted].schema;
        let is_kin =
            |other: &Schema| other == schema || schema.kin().iter().any(|kin| kin() == other);
        if self.subjects.list[wanted].id.is_none() && self.numbered.insert(schema.number) {
            for mention in self
                .reading
                .mentions
                .iter()
                .filter(|mention| mention.kind == Kind::Object && is_kin(mention.schema()))
            {
                let subject = &mut self.subjects.list[mention.subject];
                let next = self.work.store().next_id(schema);
                if let (None, Some(id)) = (subject.id, next) {
                    subject.id = Some(id);
                    self.work.reserve_id(subject.schema, id);
                    self.open
                        .borrow_mut()
                        .promised
                        .insert((subject.schema.number, id), mention.subject);
                }
            }
        }
        self.subjects.list[wanted].id.ok_or(Error::IdsExhausted { model: schema.name })
    }

    /// Gives an error the place of the mention that says most.
    pub fn locate(&self, subject: usize, error: Error) -> Error {
        match self.mentions_of(subject).max_by_key(|mention| mention.values.len()) {
            Some(Mention { object, .. }) => {
                object.source.locate(object.mapping.schema, object.node, error)
            }
            None => error,
        }
    }
}
