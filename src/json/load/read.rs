//! From objects and links to mentions.

use crate::error::Result;
use crate::json::model::{Entry, Object};
use crate::json::text::{Node, Shape, follow};
use crate::schema::{AssociationSpec, ID_SLOT, Schema};
use std::any::Any;
use std::ops::Range;

/// One place in the input that speaks of a record. Mentions are numbered in the order of the input.
pub struct Mention<'s, 't> {
    pub object: Object<'s, 't>,
    pub id: Option<u64>,
    pub key: Option<Box<dyn Any>>,
    /// Its attributes, in `Reading::values`.
    pub values: Range<usize>,
    pub links: Vec<Links<'t>>,
    pub kind: Kind,
    /// The mention that it is nested in, and by which association.
    pub parent: Option<(usize, &'static AssociationSpec)>,
    /// These two are filled in by the merge.
    pub subject: usize,
    pub next_of_subject: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Object,
    /// A bare id or key, which must name a record.
    Link,
    /// A link that is known to mean the record of this other mention.
    LinkTo(usize),
}

/// What one mention says of one association.
pub struct Links<'t> {
    pub spec: &'static AssociationSpec,
    pub node: Node<'t>,
    pub members: Vec<usize>,
}

#[derive(Default)]
pub struct Reading<'s, 't> {
    pub mentions: Vec<Mention<'s, 't>>,
    pub values: Vec<Entry<'t>>,
    pub top_level: Vec<usize>,
    /// Whether one id may stand twice at the top level.
    pub allows_repeats: bool,
}

impl Mention<'_, '_> {
    pub fn schema(&self) -> &'static Schema {
        self.object.mapping.schema
    }

    pub fn is_identified(&self) -> bool {
        self.id.is_some() || self.key.is_some()
    }
}

impl<'s, 't> Reading<'s, 't> {
    pub fn values_of(&self, mention: &Mention<'_, '_>) -> &[Entry<'t>] {
        &self.values[mention.values.clone()]
    }

    pub fn read_at(
        &mut self,
        top: Object<'s, 't>,
        models: &[&'static Schema],
        pointer: &str,
    ) -> Result<()> {
        // What is picked out of many other objects, such as their authors, is bound to repeat.
        self.allows_repeats = pointer.contains("/*/");
        let found = follow(top.source.documents.clone(), pointer)
            .map_err(|(at, message)| top.error(at, message))?;
        for node in found {
            let items = if node.shape() == Shape::Array { node.values() } else { Vec::new() };
            for node in items.into_iter().chain((node.shape() != Shape::Array).then_some(node)) {
                self.top_level.push(self.mentions.len());
                self.read_object(top.of_kind(models, node)?, None)?;
            }
        }
        Ok(())
    }

    /// The input's own limit of nesting bounds this recursion.
    fn read_object(
        &mut self,
        object: Object<'s, 't>,
        parent: Option<(usize, &'static AssociationSpec)>,
    ) -> Result<()> {
        let entries = object.entries(&|_| true)?;
        object.check_meaning(&entries, parent.is_none())?;
        let own = self.add(
            object,
            &entries,
            if object.is_of_unknown_kind { Kind::Link } else { Kind::Object },
            parent,
        )?;
        let schema = object.mapping.schema;
        for &entry in entries.iter().filter(|entry| entry.slot > schema.fields.len()) {
            let spec = schema.association(entry.slot);
            let mut members = Vec::new();
            for node in object.members(entry)? {
                members.push(self.mentions.len());
                let member = object.member(spec, &entries, node)?;
                if matches!(node.shape(), Shape::Number | Shape::Text) {
                    let slot = member.mapping.schema.key.as_ref().map_or(ID_SLOT, |key| key.slot());
                    self.add(
                        member,
                        &[Entry { slot, value: node }],
                        Kind::Link,
                        Some((own, spec)),
                    )?;
                } else {
                    self.read_object(member, Some((own, spec)))?;
                }
            }
            self.mentions[own].links.push(Links { spec, node: entry.value, members });
        }
        Ok(())
    }

    /// Adds a mention with its identity and attributes, but no associations yet.
    pub fn add(
        &mut self,
        object: Object<'s, 't>,
        entries: &[Entry<'t>],
        kind: Kind,
        parent: Option<(usize, &'static AssociationSpec)>,
    ) -> Result<usize> {
        let (schema, start) = (object.mapping.schema, self.values.len());
        let mut key = None;
        for &entry in entries.iter().filter(|entry| (1..=schema.fields.len()).contains(&entry.slot))
        {
            if schema.key.as_ref().is_some_and(|key| key.slot() == entry.slot)
                && entry.value.shape() != Shape::Null
            {
                key = object.value(entry)?;
            }
            if kind == Kind::Object {
                self.values.push(entry);
            }
        }
        let (id, values) = (object.id(entries)?, start..self.values.len());
        self.mentions.push(Mention {
            object,
            id,
            key,
            values,
            links: Vec::new(),
            kind,
            parent,
            subject: 0,
            next_of_subject: None,
        });
        Ok(self.mentions.len() - 1)
    }
}
