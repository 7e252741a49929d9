//! From objects and links to mentions.

use super::mentions::{Kind, Links, Mention, MentionId, Parent, SubjectId};
use super::naming::Naming;
use crate::error::Result;
use crate::json::model::{Dialect, Entry, Mapping, Object, PackedValue, Standing};
use crate::json::text::{EVERY, Node, Shape, fold, follow, steps};
use crate::schema::{AssociationSpec, ID_SLOT, Schema};

#[derive(Default)]
pub struct Reading<'t> {
    /// These three have one item for each mention.
    pub mentions: Vec<Mention<'t>>,
    pub namings: Vec<Naming<'t>>,
    pub values: Vec<Box<[PackedValue]>>,
    pub top_level: Vec<MentionId>,
    /// Whether one id may stand twice at the top level.
    pub allows_repeats: bool,
}

/// The slot of a model's `[key]`, if the API calls that key `id`.
fn slot_of_key_called_id(schema: &'static Schema) -> Option<usize> {
    let slot = schema.key.as_ref()?.slot();
    (fold(&Mapping::if_declared(schema)?.keys[slot].text) == "id").then_some(slot)
}

/// The entries that are for associations, in the order of the text, since a later mention wins.
pub fn associations_in<'s, 't>(schema: &Schema, entries: &[Entry<'s, 't>]) -> Vec<Entry<'s, 't>> {
    let mut associations: Vec<_> =
        entries.iter().copied().filter(|entry| schema.is_association(entry.slot)).collect();
    associations.sort_by_key(|entry| entry.value.as_str().as_ptr());
    associations
}

impl<'t> Reading<'t> {
    pub fn read_at<'s>(
        &mut self,
        top: Object<'s, 't>,
        documents: Vec<Node<'s, 't>>,
        pointer: &str,
    ) -> Result<()> {
        let steps = steps(pointer).map_err(|message| top.error(Node::NULL, message))?;
        let found = follow(documents, &steps).map_err(|dead_end| {
            let why = dead_end.miss.reason(dead_end.from.raw, &top.source.keys_of(dead_end.from));
            let message =
                format!("nothing is at {pointer:?}: where {:?} should be, {why}", dead_end.step);
            top.error(dead_end.from, message)
        })?;
        // What is picked out of many other objects, such as their authors, is bound to repeat.
        self.allows_repeats = steps.iter().rev().skip(1).any(|step| step == EVERY);

        let is_array = |node: &Node<'_, '_>| node.shape() == Shape::Array;
        self.reserve(
            found.iter().map(|node| if is_array(node) { node.values().count() } else { 1 }).sum(),
        );
        let standing = Standing::TopLevel { pointer, found: &found };
        for &node in &found {
            if !is_array(&node) {
                self.read_top_level(top, node, standing)?;
                continue;
            }
            for item in node.values().filter(|item| !item.is_null()) {
                self.read_top_level(top, item, standing)?;
            }
        }
        Ok(())
    }

    pub fn reserve(&mut self, top_level: usize) {
        self.mentions.reserve_exact(top_level);
        self.namings.reserve_exact(top_level);
        self.values.reserve_exact(top_level);
        self.top_level.reserve_exact(top_level);
    }

    fn read_top_level<'s>(
        &mut self,
        top: Object<'s, 't>,
        node: Node<'s, 't>,
        standing: Standing<'_, 's, 't>,
    ) -> Result<()> {
        let object = top.of_kind(top.source.models, node, Dialect::Plain)?;
        let entries = object.entries(&|_| true)?;
        object.check_meaning(&entries, standing)?;
        let mention = self.read_object(object, &entries, None)?;
        self.top_level.push(mention);
        Ok(())
    }

    /// The input's own limit of nesting bounds the recursion between this and `read_members`.
    fn read_object<'s>(
        &mut self,
        object: Object<'s, 't>,
        entries: &[Entry<'s, 't>],
        parent: Option<Parent>,
    ) -> Result<MentionId> {
        if object.is_of_unknown_kind {
            return self.add_link(object, entries, parent);
        }
        let own = self.add_object(object, entries, parent)?;
        for entry in associations_in(object.schema(), entries) {
            self.read_members(own, object, entries, entry)?;
        }
        Ok(own)
    }

    /// Reads one of the `entries` of an object, which is for an association.
    pub fn read_members<'s>(
        &mut self,
        own: MentionId,
        object: Object<'s, 't>,
        entries: &[Entry<'s, 't>],
        entry: Entry<'s, 't>,
    ) -> Result<()> {
        let spec = object.schema().association(entry.slot);
        let parent = Some(Parent::new(own, spec));
        let models = object.models_for(spec, entries);
        let may_be_empty = spec.single && (spec.optional || spec.key_slot().is_none());
        let mut members = Vec::new();
        for node in object.members(entry)? {
            // It has no tag to go by, and is no record whatever its model.
            if may_be_empty && spec.polymorphic && is_null_id_alone(node) {
                continue;
            }
            let member = object.of_kind(&models, node, Dialect::Plain)?;
            if matches!(node.shape(), Shape::Number | Shape::Text) {
                let slot = member.schema().key.as_ref().map_or(ID_SLOT, |key| key.slot());
                members.push(self.add_link(member, &[Entry::new(slot, node)], parent)?);
                continue;
            }
            let own_entries = member.entries(&|_| true)?;
            member.check_meaning(&own_entries, Standing::Member { owner: object, entry })?;
            if may_be_empty && member.is_empty_shell(&own_entries) {
                continue;
            }
            let mention = self.read_object(member, &own_entries, parent)?;
            if let Some(around) = self.owner_around(own, spec) {
                // A child repeats the owner that it is nested in.
                if !self.namings[mention].is_identified() {
                    self.namings[mention].details_mut().same_as = Some(around);
                }
            }
            members.push(mention);
        }
        self.mentions[own].add_links(Links::new(spec, entry.value.raw, members));
        Ok(())
    }

    fn owner_around(&self, mention: MentionId, spec: &AssociationSpec) -> Option<MentionId> {
        let parent = self.mentions[mention].parent.filter(|_| spec.key_slot().is_some())?;
        let holder = self.namings[parent.mention].schema;
        let is_owner = holder.association(parent.slot()).is_inverse_of(spec)
            && spec.targets.iter().any(|target| target() == holder);
        is_owner.then_some(parent.mention)
    }

    fn add(
        &mut self,
        object: Object<'_, 't>,
        entries: &[Entry<'_, 't>],
        kind: Kind,
        parent: Option<Parent>,
    ) -> Result<MentionId> {
        self.namings.push(Naming::of(object, entries)?);
        self.values.push(Box::default());
        self.mentions.push(Mention {
            raw: object.node.raw,
            kind,
            links: Box::default(),
            parent,
            subject: SubjectId::default(),
            next_of_subject: None,
            is_overruled: false,
            is_void: false,
        });
        Ok(MentionId::new(self.mentions.len() - 1))
    }

    /// The `entries` have its id or its key.
    pub fn add_link(
        &mut self,
        object: Object<'_, 't>,
        entries: &[Entry<'_, 't>],
        parent: Option<Parent>,
    ) -> Result<MentionId> {
        self.add(object, entries, Kind::Link, parent)
    }

    /// Adds a mention with its identity, its attributes and its foreign keys, but no associations yet.
    pub fn add_object<'s>(
        &mut self,
        object: Object<'s, 't>,
        entries: &[Entry<'s, 't>],
        parent: Option<Parent>,
    ) -> Result<MentionId> {
        let schema = object.schema();
        let own = self.add(object, entries, Kind::Object, parent)?;
        let attributes = entries
            .iter()
            .filter(|entry| entry.slot != ID_SLOT && !schema.is_association(entry.slot));
        let mut values = Vec::with_capacity(attributes.clone().count());
        for &entry in attributes {
            let key_of =
                schema.associations.iter().find(|spec| spec.key_slot() == Some(entry.slot));
            let link = match key_of {
                Some(spec) => self.link_by_foreign_key(own, object, entries, spec, entry.value)?,
                None => None,
            };
            match link {
                Some(links) => self.mentions[own].add_links(links),
                None => values.push(entry.as_value().pack(object.source)),
            }
        }
        self.values[own] = values.into_boxed_slice();
        Ok(own)
    }

    /// A foreign key is a plain attribute, unless the record that it names must be looked for.
    fn link_by_foreign_key<'s>(
        &mut self,
        own: MentionId,
        object: Object<'s, 't>,
        entries: &[Entry<'s, 't>],
        spec: &'static AssociationSpec,
        value: Node<'s, 't>,
    ) -> Result<Option<Links<'t>>> {
        let is_text = value.shape() == Shape::Text;
        let is_if_known = object.mapping.keys[spec.slot].is_if_known;
        if !(is_text || is_if_known && value.shape() == Shape::Number) {
            return Ok(None);
        }
        let models = object.models_for(spec, entries);
        let is_by_key =
            is_text && models.iter().any(|model| slot_of_key_called_id(model).is_some());
        if !is_by_key && !is_if_known {
            return Ok(None);
        }
        let target = object.of_kind(&models, value, Dialect::Plain)?;
        let slot = slot_of_key_called_id(target.schema()).filter(|_| is_text).unwrap_or(ID_SLOT);
        let link =
            self.add_link(target, &[Entry::new(slot, value)], Some(Parent::new(own, spec)))?;
        Ok(Some(Links::new(spec, value.raw, vec![link])))
    }
}

fn is_null_id_alone(node: Node<'_, '_>) -> bool {
    node.has("id") && node.values().all(|value| value.is_null())
}
