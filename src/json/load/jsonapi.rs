//! From a JSON:API document to mentions.
//!
//! A resource's model is that of the association that leads to it, so an included resource that no
//! association leads to is not read.

use super::read::{Kind, Links, Reading};
use crate::error::Result;
use crate::json::model::{Entry, Key, Object};
use crate::json::text::{Node, Shape};
use crate::schema::{AssociationSpec, ColumnInfo, Role, Schema};
use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};

/// A type; whether the id is a local one; and the id.
type Name<'t> = (Cow<'t, str>, bool, Cow<'t, str>);

/// As a `Name`, with the model's number for the type.
type IdInModel<'t> = (usize, bool, Cow<'t, str>);

#[derive(Default)]
struct Document<'t> {
    resources: HashMap<Name<'t>, Node<'t>>,
    /// By type and local id, for a resource that has both.
    ids: HashMap<(Cow<'t, str>, Cow<'t, str>), Cow<'t, str>>,
    /// The type, and the resource's mention if it has one.
    seen: HashMap<IdInModel<'t>, (Cow<'t, str>, Option<usize>)>,
    /// Mentions, each with a relationship that is still to be read.
    unread: VecDeque<(usize, Entry<'t>)>,
}

fn name_of<'t>(object: Object<'_, 't>) -> Result<Name<'t>> {
    let text =
        |key| object.node.get(key).map(|value| value.text().unwrap_or(Cow::Borrowed(value.raw())));
    match (text("type"), text("id"), text("lid")) {
        (Some(kind), Some(id), _) => Ok((kind, false, id)),
        (Some(kind), _, Some(id)) => Ok((kind, true, id)),
        _ => Err(object.error(object.node, "a JSON:API resource is an object with a `type` and an `id`; for other JSON, use `load_at`")),
    }
}

fn one_or_many(data: Node<'_>) -> Vec<Node<'_>> {
    match data.shape() {
        Shape::Null => Vec::new(),
        Shape::Array => data.values(),
        _ => vec![data],
    }
}

/// A type has no tie to a model, so this is how the wrong document shows.
fn check_attributes(attributes: Object<'_, '_>) -> Result<()> {
    let (mapping, entries) = (attributes.mapping, attributes.node.entries());
    let is_wanted = |(key, column): (&Key, &ColumnInfo)| {
        column.role == Role::Public && key.path.is_empty() && !["id", "type"].contains(&&*key.text)
    };
    let is_known = |(key, _): &(Node<'_>, Node<'_>)| mapping.knows(&key.text().unwrap_or_default());
    if entries.is_empty()
        || entries.iter().any(is_known)
        || !mapping.keys.iter().zip(&mapping.schema.columns).any(is_wanted)
    {
        return Ok(());
    }
    Err(attributes.unknown_keys("is this the model of the primary data?"))
}

fn text_of_errors(errors: Node<'_>) -> String {
    let text = |error: Node<'_>| {
        let parts =
            ["status", "code", "title", "detail"].into_iter().filter_map(|key| error.get(key));
        let parts: Vec<_> = parts.map(|part| part.text().unwrap_or(part.raw().into())).collect();
        if parts.is_empty() { error.raw().to_owned() } else { parts.join(": ") }
    };
    one_or_many(errors).into_iter().map(text).collect::<Vec<_>>().join("; ")
}

impl<'s, 't> Reading<'s, 't> {
    pub fn read_jsonapi(&mut self, top: Object<'s, 't>, models: &[&'static Schema]) -> Result<()> {
        let (mut document, mut primary) = (Document::default(), Vec::new());
        for &node in &top.source.documents {
            if let Some(errors) =
                node.get("errors").filter(|&errors| !one_or_many(errors).is_empty())
            {
                return Err(
                    top.error(errors, format!("the document reports: {}", text_of_errors(errors)))
                );
            }
            let missing = || {
                top.error(
                    node,
                    format!(
                        "a JSON:API document has `data`, and here the keys are {:?}",
                        node.some_keys()
                    ),
                )
            };
            let data = one_or_many(node.get("data").ok_or_else(missing)?);
            for &node in data.iter().chain(&node.get("included").map_or(Vec::new(), one_or_many)) {
                // A resource that a client wants created has no id, and nothing can link to it.
                if node.get("id").or(node.get("lid")).is_some() {
                    let known =
                        document.resources.entry(name_of(Object { node, ..top })?).or_insert(node);
                    // The primary data may be mere identifiers of what is included.
                    if known.get("attributes").or(known.get("relationships")).is_none() {
                        *known = node;
                    }
                    if let (Ok((kind, false, id)), Some(local)) = (
                        name_of(Object { node, ..top }),
                        node.get("lid").and_then(|lid| lid.text().ok()),
                    ) {
                        document.ids.insert((kind, local), id);
                    }
                }
            }
            primary.extend(data);
        }
        for node in primary {
            let object = top.of_kind(models, node)?;
            let mention =
                match node.get("id").or(node.get("lid")).is_some() || node.get("type").is_none() {
                    true => self.resource_named(object, &mut document)?,
                    false => Some(self.read_resource(object, &mut document)?),
                };
            self.top_level.extend(mention);
            check_attributes(Object {
                node: node.get("attributes").unwrap_or(Node::NULL),
                ..object
            })?;
        }
        self.allows_repeats = true;
        while let Some((owner, relationship)) = document.unread.pop_front() {
            self.read_relationship(owner, relationship, &mut document)?;
        }
        Ok(())
    }

    /// The mention of the resource that an identifier names, if the document has that resource.
    fn resource_named(
        &mut self,
        identifier: Object<'s, 't>,
        document: &mut Document<'t>,
    ) -> Result<Option<usize>> {
        let mut name = name_of(identifier)?;
        if let Some(id) =
            name.1.then(|| document.ids.get(&(name.0.clone(), name.2.clone()))).flatten()
        {
            (name.1, name.2) = (false, id.clone());
        }
        let key = (identifier.mapping.schema.number, name.1, name.2.clone());
        if let Some((kind, mention)) = document.seen.get(&key) {
            if *kind != name.0 {
                let message = format!(
                    "the types {kind:?} and {:?} both have this id, and one model cannot tell them apart",
                    name.0
                );
                return Err(identifier.error(identifier.node, message));
            }
            return Ok(*mention);
        }
        let resource = document.resources.get(&name).copied();
        let mention = resource
            .filter(|_| !identifier.is_of_unknown_kind)
            .map(|node| self.read_resource(Object { node, ..identifier }, document))
            .transpose()?;
        document.seen.insert(key, (name.0, mention));
        Ok(mention)
    }

    fn read_resource(
        &mut self,
        resource: Object<'s, 't>,
        document: &mut Document<'t>,
    ) -> Result<usize> {
        let [attributes, relationships] =
            ["attributes", "relationships"].map(|key| resource.node.get(key).unwrap_or(Node::NULL));
        if let Some(odd) = [attributes, relationships]
            .into_iter()
            .find(|node| node.shape() != Shape::Object && !one_or_many(*node).is_empty())
        {
            return Err(resource.error(odd, "`attributes` and `relationships` are objects"));
        }
        let schema = resource.mapping.schema;
        let is_association = |slot: usize| slot > schema.fields.len();
        let mut pairs = attributes.entries();
        let is_name = |key: Node<'_>| matches!(key.raw(), "\"id\"" | "\"type\"");
        // Against the rules, many servers repeat the id or have a `type` among the attributes.
        pairs.retain(|(key, _)| key.raw() != "\"id\"" || resource.node.get("id").is_none());
        let own = resource.node.entries().into_iter().filter(|&(key, _)| is_name(key));
        let own: Vec<_> =
            own.filter(|(key, _)| pairs.iter().all(|pair| pair.0.raw() != key.raw())).collect();
        pairs.extend(own);
        let roots: Vec<_> = [attributes, resource.node]
            .into_iter()
            .filter(|root| root.shape() == Shape::Object)
            .collect();
        let entries = resource.match_keys(&pairs, &roots, &|slot| !is_association(slot))?;
        let mention = self.add(resource, &entries, Kind::Object, None)?;
        for relationship in resource.match_keys(&relationships.entries(), &[], &is_association)? {
            document.unread.extend(
                relationship
                    .value
                    .get("data")
                    .map(|value| (mention, Entry { value, ..relationship })),
            );
        }
        Ok(mention)
    }

    fn read_relationship(
        &mut self,
        owner: usize,
        data: Entry<'t>,
        document: &mut Document<'t>,
    ) -> Result<()> {
        let object = self.mentions[owner].object;
        let spec: &AssociationSpec = object.mapping.schema.association(data.slot);
        let mut members = Vec::new();
        for node in object.members(data)? {
            let identifier = object.member(spec, &[], node)?;
            let (kind, entries) = match self.resource_named(identifier, document)? {
                Some(mention) => (Kind::LinkTo(mention), Vec::new()),
                None => {
                    let id: Vec<_> = node
                        .entries()
                        .into_iter()
                        .filter(|(key, _)| key.raw() == "\"id\"")
                        .collect();
                    (Kind::Link, identifier.match_keys(&id, &[], &|_| true)?)
                }
            };
            members.push(self.add(identifier, &entries, kind, Some((owner, spec)))?);
        }
        self.mentions[owner].links.push(Links { spec, node: data.value, members });
        Ok(())
    }
}
