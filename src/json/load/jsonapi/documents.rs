//! The resources of JSON:API documents, by their ids. No model has a say here.

use crate::collections::{FastMap, FastSet};
use crate::error::Result;
use crate::json::model::Object;
use crate::json::text::{Node, Raw, Shape};
use std::borrow::Cow;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Id<'t> {
    Global(Cow<'t, str>),
    /// A `lid`, which holds in the document with this number.
    Local(usize, Cow<'t, str>),
}

/// A resource, or an identifier of one.
#[derive(Clone)]
pub struct Resource<'s, 't> {
    pub node: Node<'s, 't>,
    /// The value of its `type`.
    pub kind: Raw<'t>,
    /// `None` for one that a client wants created. Nothing can link to that.
    pub id: Option<Id<'t>>,
    pub document: usize,
    /// These two are `null` if it has none.
    pub attributes: Node<'s, 't>,
    pub relationships: Node<'s, 't>,
}

#[derive(Default)]
pub struct Documents<'s, 't> {
    pub primary: Vec<Resource<'s, 't>>,
    /// The primary and the included ones that have an id, in their order.
    pub named: Vec<Resource<'s, 't>>,
    /// The places in `named`, of whichever type.
    pub by_id: FastMap<Id<'t>, Vec<usize>>,
    /// The types of which some resource has an attribute that is called `type` too.
    pub have_type_attribute: FastSet<Cow<'t, str>>,
}

pub fn one_or_many<'s, 't>(data: Node<'s, 't>) -> Vec<Node<'s, 't>> {
    match data.shape() {
        Shape::Null => Vec::new(),
        Shape::Array => data.values().filter(|item| !item.is_null()).collect(),
        _ => vec![data],
    }
}

fn text_of_error(top: Object<'_, '_>, error: Node<'_, '_>) -> String {
    let parts = ["status", "code", "title", "detail"].map(|key| error.get(key).unwrap_or(None));
    let parts: Vec<_> = parts.iter().flatten().map(|part| part.plain()).collect();
    match error.shape() {
        _ if !parts.is_empty() => parts.join(": "),
        // It may echo the request, private values and all.
        Shape::Object if top.source.has_secret_in(error) => {
            format!("{:?}", top.source.keys_of(error))
        }
        _ => error.as_str().to_owned(),
    }
}

impl<'s, 't> Resource<'s, 't> {
    pub fn new(top: Object<'s, 't>, node: Node<'s, 't>, document: usize) -> Result<Self> {
        let given = |key: &str| Ok(top.get(node, key)?.filter(|value| !value.is_null()));
        let part = |key: &str| match given(key)? {
            Some(part) if part.shape() == Shape::Object => Ok(part),
            // PHP writes an empty object as `[]`.
            Some(part) if !one_or_many(part).is_empty() => {
                Err(top.error(part, "`attributes` and `relationships` are objects"))
            }
            _ => Result::<_>::Ok(Node::NULL),
        };
        let Some(kind) = given("type")?.filter(|kind| !kind.shape().is_container()) else {
            return Err(Self::nameless(top, node));
        };
        let id = match (given("id")?, given("lid")?) {
            (Some(id), _) => Some(Id::Global(id.plain())),
            (None, Some(lid)) => Some(Id::Local(document, lid.plain())),
            (None, None) => None,
        };
        let attributes = part("attributes")?;
        let relationships = part("relationships")?;
        Ok(Self { node, kind: kind.raw, id, document, attributes, relationships })
    }

    pub fn nameless(top: Object<'_, '_>, node: Node<'_, '_>) -> crate::Error {
        top.error(node, "a JSON:API resource is an object with a `type` and an `id`; for other JSON, use `load_at`")
    }

    /// Whether it is more than an identifier.
    pub fn has_content(&self) -> bool {
        !self.attributes.is_empty() || !self.relationships.is_empty()
    }
}

impl<'s, 't> Documents<'s, 't> {
    pub fn new(top: Object<'s, 't>, nodes: impl Iterator<Item = Node<'s, 't>>) -> Result<Self> {
        let mut documents = Self::default();
        for (number, document) in nodes.enumerate() {
            let errors = top.get(document, "errors")?.unwrap_or(Node::NULL);
            let reported: Vec<_> =
                one_or_many(errors).into_iter().map(|error| text_of_error(top, error)).collect();
            if !reported.is_empty() {
                return Err(
                    top.error(errors, format!("the document reports: {}", reported.join("; ")))
                );
            }
            let Some(data) = top.get(document, "data")? else {
                let keys = top.source.keys_of(document);
                let message =
                    format!("a JSON:API document has `data`, and here the keys are {keys:?}");
                return Err(top.error(document, message));
            };
            for node in one_or_many(data) {
                let resource = Resource::new(top, node, number)?;
                documents.primary.push(resource.clone());
                documents.add(top, resource)?;
            }
            for node in one_or_many(top.get(document, "included")?.unwrap_or(Node::NULL)) {
                if node.has("id") || node.has("lid") {
                    documents.add(top, Resource::new(top, node, number)?)?;
                }
            }
        }
        Ok(documents)
    }

    fn add(&mut self, top: Object<'s, 't>, resource: Resource<'s, 't>) -> Result<()> {
        if resource.attributes.has("type") {
            self.have_type_attribute.insert(resource.kind.plain());
        }
        let Some(id) = resource.id.clone() else { return Ok(()) };
        if let (Id::Global(_), Some(lid)) = (&id, top.get(resource.node, "lid")?) {
            self.by_id
                .entry(Id::Local(resource.document, lid.plain()))
                .or_default()
                .push(self.named.len());
        }
        self.by_id.entry(id).or_default().push(self.named.len());
        self.named.push(resource);
        Ok(())
    }
}
