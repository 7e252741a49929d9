//! Saves each subject once: after the owners that are embedded in it, and before its children.

use super::claims::given_key;
use super::mentions::{Kind, MentionId, SubjectId};
use super::writer::Writer;
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::json::model::Mapping;
use crate::query::Side;
use crate::registry::{AnyDraft, DraftState, Level, RowRef};
use crate::schema::Schema;
use crate::write::{Checks, Saving};

impl Writer<'_, '_, '_> {
    pub fn write_all(&mut self) -> Result<()> {
        self.reserve_ids();
        let guard = self.guard;
        guard.journal().reserve(self.plan.subjects.len());
        guard.loads().while_open(self.open.clone(), || {
            for place in 0..self.plan.top_level.len() {
                self.write(self.plan.top_level[place])?;
            }
            // What is left stands where a later mention has overruled it, or only points back to its owner.
            for mention in MentionId::all(self.plan.mentions.len()) {
                if !self.plan.mentions[mention].is_void {
                    self.write(self.plan.mentions[mention].subject)?;
                }
                while let Some(subject) = self.postponed.pop() {
                    self.write(subject)?;
                }
            }
            self.finish_lists()
        })
    }

    /// Starts automatic ids above the input's ids and foreign keys, so that no foreign key points to a
    /// new record by accident.
    fn reserve_ids(&self) {
        let plan = &self.plan;
        let mut highest: FastMap<usize, (&'static Schema, u64)> = FastMap::default();
        for subjects in plan.subjects.chunk_by(|one, other| one.schema == other.schema) {
            let given = subjects.iter().filter(|subject| {
                subject.is_described && subject.is_identified && !subject.is_known_by_key
            });
            if let Some(id) = given.filter_map(|subject| subject.id).max() {
                let (_, most) =
                    highest.entry(subjects[0].schema.number).or_insert((subjects[0].schema, id));
                *most = id.max(*most);
            }
        }
        for mention in MentionId::all(plan.mentions.len()) {
            for spec in plan.subject_of(mention).schema.arms {
                let Some(id) = given_key(plan, mention, spec) else { continue };
                if let Some((_, most)) = highest.get_mut(&spec.target().number) {
                    *most = id.max(*most);
                }
            }
        }
        for (schema, id) in highest.into_values() {
            self.guard.reserve_id(schema, id);
        }
    }

    /// Writes what a mention stands for, unless it is a bare link, which waits for its record's turn.
    pub fn write_nested(&mut self, mention: MentionId) -> Result<()> {
        let subject = self.plan.mentions[mention].subject;
        if self.plan.mentions[mention].kind == Kind::Link && self.serial_of(mention).is_none() {
            return Ok(());
        }
        let Ok(_level) = Level::of_nested_record(self.plan.subjects[subject].schema) else {
            self.postponed.push(subject);
            return Ok(());
        };
        self.write(subject)
    }

    fn write(&mut self, subject: SubjectId) -> Result<()> {
        if self.plan.subjects[subject].is_begun {
            return Ok(());
        }
        self.plan.subjects[subject].is_begun = true;
        let guard = self.guard;
        let schema = self.plan.subjects[subject].schema;
        self.write_embedded_owners(subject)?;
        if !self.plan.subjects[subject].is_described && !self.moves_by_link(subject) {
            return Ok(());
        }

        let saved = self.plan.subjects[subject]
            .serial
            .and_then(|serial| guard.store().share(schema, serial));
        let mut draft = match &saved {
            Some(row) => DraftState::edit(row, guard.registry.clone()),
            None => DraftState::blank(schema, guard.registry.clone()),
        };
        self.fill(subject, &mut *draft)?;
        let default_key = self.hash_of_default_key(subject, &*draft);

        let mut is_located = false;
        let outcome = Saving::new(guard, Checks::All).save_with(draft, &mut |row| {
            let written = self.after_write(subject, row, default_key);
            is_located = written.is_err();
            written
        });
        match outcome {
            Ok(_) => Ok(()),
            Err(error) if is_located => Err(error),
            Err(error) => Err(self.locate(subject, error)),
        }
    }

    fn fill(&mut self, subject: SubjectId, draft: &mut dyn AnyDraft) -> Result<()> {
        self.plan.assign_values(subject, draft)?;
        self.set_owners(subject, draft)?;
        let state = draft.state_mut();
        state.id = self.plan.subjects[subject].id;
        state.is_loaded = true;

        // Free the input's values now that the draft has them, so that memory never holds both in full.
        let mut next = Some(self.plan.subjects[subject].first);
        while let Some(mention) = next {
            self.plan.values[mention] = Box::default();
            next = self.plan.mentions[mention].next_of_subject;
        }
        Ok(())
    }

    /// For a new record with neither id nor key, whose key has come from `Default`.
    fn hash_of_default_key(&self, subject: SubjectId, draft: &dyn AnyDraft) -> Option<u64> {
        let subject = &self.plan.subjects[subject];
        let key = subject.schema.key.as_ref()?;
        let has_declared_default =
            Mapping::if_declared(subject.schema)?.field(key.slot()).swap.is_some();
        if subject.is_identified || subject.serial.is_some() || has_declared_default {
            return None;
        }
        key.hash_of_record(subject.schema, &draft)
    }

    /// It runs when the record's row is written, and before its `after_create` or `after_update`.
    fn after_write(
        &mut self,
        subject: SubjectId,
        row: &RowRef,
        default_key: Option<u64>,
    ) -> Result<()> {
        let schema = row.schema();
        self.plan.subjects[subject].id = Some(row.id());
        self.plan.subjects[subject].serial = Some(row.serial());
        // A hook may have given it a real key meanwhile.
        if let (Some(key), Some(_)) = (&schema.key, default_key) {
            if key.hash_of_record(schema, &&**row) == default_key {
                return Err(self.nameless(subject, schema.slot_name(key.slot())));
            }
        }
        for spec in schema.arms.iter().filter(|spec| spec.key_slot().is_none()) {
            self.write_list(subject, Side::new(&**row, spec.slot))?;
        }
        Ok(())
    }

    fn nameless(&self, subject: SubjectId, key: &str) -> Error {
        let message = format!(
            "this object has no id, and no value for the key `{key}`: give it one, or make `{key}` an \
             `Option` for records that have none"
        );
        self.plan.error(self.plan.subjects[subject].first, message)
    }
}
