//! All that a load knows before it writes.

use super::mentions::{Links, Mention, MentionId, Subject, SubjectId};
use crate::error::{Error, Result};
use crate::json::model::{Form, Holds, Mapping, PackedValue, Source, Value, ValueReader};
use crate::registry::AnyDraft;
use crate::schema::{AssociationSpec, Schema};

pub struct Plan<'s, 't> {
    pub source: &'s Source<'t>,
    pub mentions: Vec<Mention<'t>>,
    /// By mention: its attributes. A subject's are dropped once they are in its builder.
    pub values: Vec<Box<[PackedValue]>>,
    pub subjects: Vec<Subject>,
    /// Each subject once.
    pub top_level: Vec<SubjectId>,
}

impl<'t> Plan<'_, 't> {
    pub fn subject_of(&self, mention: MentionId) -> &Subject {
        &self.subjects[self.mentions[mention].subject]
    }

    pub fn mentions_of(&self, subject: SubjectId) -> impl Iterator<Item = MentionId> {
        let first = self.subjects[subject].first;
        std::iter::successors(Some(first), |&mention| self.mentions[mention].next_of_subject)
    }

    /// What the mentions of a subject say of an association, but for what is overruled. Only with
    /// `append` can that be more than one.
    pub fn links_of(
        &self,
        subject: SubjectId,
        spec: &AssociationSpec,
    ) -> impl Iterator<Item = &Links<'t>> {
        let all =
            self.mentions_of(subject).filter_map(|mention| self.mentions[mention].links_for(spec));
        all.filter(|links| !links.is_overruled)
    }

    /// The members of all those, but for copies.
    pub fn members_of(&self, subject: SubjectId, spec: &AssociationSpec) -> Vec<MentionId> {
        let members = self.links_of(subject, spec).flat_map(|links| &links.members);
        members.copied().filter(|&member| !self.mentions[member].is_overruled).collect()
    }

    /// The mention that this one is nested in, if that is its owner by this association.
    pub fn owner_around(&self, mention: MentionId, spec: &AssociationSpec) -> Option<MentionId> {
        let parent = self.mentions[mention].parent?;
        let holder = self.subject_of(parent.mention).schema;
        let is_owner = holder.association(parent.slot()).is_inverse_of(spec)
            && spec.targets.iter().any(|target| target() == holder);
        is_owner.then_some(parent.mention)
    }

    pub fn value_of(&self, mention: MentionId, slot: usize) -> Option<Value<'t>> {
        let packed = self.values[mention].iter().find(|value| value.slot() == slot)?;
        Some(packed.unpack(self.source))
    }

    /// Gives a builder the attributes of all the subject's mentions, so that a later one wins.
    pub fn assign_values(&self, subject: SubjectId, draft: &mut dyn AnyDraft) -> Result<()> {
        let schema = self.subjects[subject].schema;
        let reader = ValueReader { source: self.source, mapping: Mapping::of(schema)? };
        let is_new = draft.state().base.is_none();
        let mut holds = if is_new { Holds::Default } else { Holds::Anything };
        for mention in self.mentions_of(subject) {
            for packed in &self.values[mention] {
                let value = packed.unpack(self.source);
                if value.form == Form::ResourceType && !is_new {
                    continue;
                }
                reader.assign(value, draft, holds)?;
                if let Some(timestamps) = schema.timestamps {
                    let state = draft.state_mut();
                    state.gives_created_at |= value.slot() == timestamps.created_at;
                    state.gives_updated_at |= value.slot() == timestamps.updated_at;
                }
            }
            if !self.values[mention].is_empty() {
                holds = Holds::Anything;
            }
        }
        Ok(())
    }

    /// The message has no private value in it.
    pub fn error(&self, mention: MentionId, message: impl Into<String>) -> Error {
        self.source.discreet_error(
            self.subject_of(mention).schema,
            self.mentions[mention].raw,
            message,
        )
    }
}

/// Whether the two are the sides of one association. `other` is of the model that `spec` leads to.
pub fn are_opposite(
    holder: &'static Schema,
    spec: &AssociationSpec,
    other: &AssociationSpec,
) -> bool {
    (spec.is_inverse_of(other) || other.is_inverse_of(spec))
        && other.targets.iter().any(|target| target() == holder)
}

/// Whether a `has_many` keeps its members, and gains those of the input.
pub fn appends(schema: &'static Schema, spec: &AssociationSpec) -> bool {
    Mapping::if_declared(schema).is_some_and(|mapping| mapping.keys[spec.declared_slot].appends)
}
