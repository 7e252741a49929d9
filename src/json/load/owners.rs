//! Sets a record's foreign keys from the owners that it has in it, or that it is nested in.

use super::claims::given_key;
use super::mentions::{Kind, MentionId, SubjectId};
use super::naming::family_number;
use super::writer::Writer;
use crate::error::{Error, Result};
use crate::registry::AnyDraft;
use crate::schema::{AssociationSpec, cast_mut};

/// What the input says of one `belongs_to`.
#[derive(Clone, Copy)]
enum Owner {
    /// The foreign key is among the attributes of this mention.
    ByKey(MentionId),
    Nobody,
    Subject(SubjectId),
}

impl Writer<'_, '_, '_> {
    pub fn write_embedded_owners(&mut self, subject: SubjectId) -> Result<()> {
        let schema = self.plan.subjects[subject].schema;
        for spec in schema.associations.iter().filter(|spec| spec.key_slot().is_some()) {
            let embedded =
                self.plan.links_of(subject, spec).find_map(|links| links.members.first().copied());
            if let Some(owner) =
                embedded.filter(|&owner| self.plan.mentions[owner].kind != Kind::Link)
            {
                self.write_nested(owner)?;
            }
        }
        Ok(())
    }

    /// Whether a record that is only linked to is listed by an owner that it does not have yet.
    pub fn moves_by_link(&self, subject: SubjectId) -> bool {
        let plan = &self.plan;
        let schema = plan.subjects[subject].schema;
        let Some(serial) = plan.subjects[subject].serial else { return false };
        let store = self.guard.store();
        let is_elsewhere = |mention: MentionId, spec: &AssociationSpec| {
            let Some(owner) = self.owner_around(mention, spec) else { return false };
            let owner = plan.subject_of(owner);
            let arm = schema.arm(spec, owner.schema);
            let hop = arm.and_then(|arm| schema.route(arm.slot).first());
            !hop.zip(owner.serial).is_some_and(|(&hop, owner)| store.connects(hop, serial, owner))
        };
        let mut keys = schema.associations.iter().filter(|spec| spec.key_slot().is_some());
        keys.any(|spec| plan.mentions_of(subject).any(|mention| is_elsewhere(mention, spec)))
    }

    /// An owner that is never saved, or a link that is on no list, gives no key.
    fn owner_around(&self, mention: MentionId, spec: &AssociationSpec) -> Option<MentionId> {
        let owner = self.plan.owner_around(mention, spec)?;
        let counts =
            !self.plan.mentions[owner].is_void && self.plan.mentions[mention].kind != Kind::Unknown;
        counts.then_some(owner)
    }

    pub fn set_owners(&mut self, subject: SubjectId, draft: &mut dyn AnyDraft) -> Result<()> {
        let schema = self.plan.subjects[subject].schema;
        for spec in schema.associations.iter().filter(|spec| spec.key_slot().is_some()) {
            match self.owner_of(subject, spec)? {
                None => {}
                Some(Owner::ByKey(mention)) => {
                    // A mention in an overruled list may have assigned its own after it.
                    if let Some(slot) = spec.key_slot() {
                        *cast_mut(draft.field_mut(slot)) = given_key(&self.plan, mention, spec);
                    }
                }
                Some(Owner::Nobody) => draft.set_owner(spec, None),
                Some(Owner::Subject(owner)) => {
                    let id = self.id_of(owner)?;
                    draft.set_owner(
                        schema.arm(spec, self.plan.subjects[owner].schema).unwrap_or(spec),
                        Some(id),
                    );
                }
            }
        }
        Ok(())
    }

    /// The last mention that says anything wins. One in an overruled list counts only if no other does:
    /// the record then joins that list, and is let go with the rest of it.
    fn owner_of(&mut self, subject: SubjectId, spec: &AssociationSpec) -> Result<Option<Owner>> {
        let mut last = None;
        let mut last_overruled = None;
        let mut next = Some(self.plan.subjects[subject].first);
        while let Some(mention) = next {
            let stated = self.owner_in(mention, spec)?;
            if self.plan.mentions[mention].is_overruled
                && self.owner_around(mention, spec).is_some()
            {
                last_overruled = stated;
            } else {
                last = stated.or(last);
            }
            next = self.plan.mentions[mention].next_of_subject;
        }
        Ok(last.or(last_overruled))
    }

    /// It fails if the mention contradicts itself.
    fn owner_in(&mut self, mention: MentionId, spec: &AssociationSpec) -> Result<Option<Owner>> {
        let plan = &self.plan;
        let Some(slot) = spec.key_slot() else { return Ok(None) };
        let around = self.owner_around(mention, spec);
        let links = plan.mentions[mention].links_for(spec);
        let inside = links.and_then(|links| links.members.first().copied());
        if around.zip(inside).is_some_and(|(around, inside)| {
            plan.mentions[around].subject != plan.mentions[inside].subject
        }) {
            let message = format!(
                "`{}` is another record than the one that this is nested in: correct one",
                spec.name()
            );
            return Err(plan.error(mention, message));
        }
        let given = given_key(plan, mention, spec);
        let Some(owner) = around.or(inside.filter(|&inside| !plan.mentions[inside].is_void)) else {
            // An association that was not sent along is often `null` beside its key.
            return Ok(match (links, plan.value_of(mention, slot)) {
                (_, Some(_)) => Some(Owner::ByKey(mention)),
                (Some(_), None) => Some(Owner::Nobody),
                (None, None) => None,
            });
        };

        let owner = plan.mentions[owner].subject;
        let schema = plan.subject_of(mention).schema;
        let model = plan.subjects[owner].schema;
        let stated_type = plan
            .value_of(mention, slot + 1)
            .filter(|value| spec.polymorphic && !value.raw.is_null());
        if stated_type.is_some_and(|stated| !model.is_called(&stated.raw.plain())) {
            let name = schema.slot_name(slot + 1);
            let message =
                format!("`{name}` names another model than the nesting, which says {}", model.name);
            return Err(plan.error(mention, message));
        }
        if let Some(given) = given {
            let id = self.id_of(owner)?;
            if given != id {
                let name = schema.slot_name(slot);
                let way_out = format!(
                    "correct one, or leave the key unread with `json {{ {name}: \"lazy_record_{name}\" }}`"
                );
                return Err(self.plan.error(
                    mention,
                    format!("`{name}` is {given}, but the nesting says {id}: {way_out}"),
                ));
            }
        }
        Ok(Some(Owner::Subject(owner)))
    }

    /// If a key must name a record that has no id yet, all new ones of its model get theirs now, so
    /// that those still follow the order of the input.
    fn id_of(&mut self, wanted: SubjectId) -> Result<u64> {
        let schema = self.plan.subjects[wanted].schema;
        let family = family_number(schema);
        if self.plan.subjects[wanted].id.is_none() && self.numbered.insert(family) {
            for mention in self
                .plan
                .mentions
                .iter()
                .filter(|mention| mention.kind == Kind::Object && !mention.is_void)
            {
                let subject = &mut self.plan.subjects[mention.subject];
                if subject.id.is_some() || family_number(subject.schema) != family {
                    continue;
                }
                let Some(id) = self.guard.store().next_id(schema) else { break };
                subject.id = Some(id);
                self.guard.reserve_id(subject.schema, id);
                self.open.borrow_mut().promise(subject.schema, id, mention.subject);
            }
        }
        self.plan.subjects[wanted].id.ok_or(Error::IdsExhausted { model: schema.name })
    }
}
