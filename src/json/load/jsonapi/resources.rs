//! Reads resources, and follows their relationships.

use super::documents::{Documents, Resource, one_or_many};
use crate::collections::FastMap;
use crate::error::Result;
use crate::inflection::{singular, snake_case};
use crate::json::load::mentions::{Kind, Links, MentionId, Parent};
use crate::json::load::naming::Naming;
use crate::json::load::read::{Reading, associations_in};
use crate::json::model::{
    Dialect, Entry, Form, Object, Value, fit_of_model, names_model_or_family, schemas,
};
use crate::json::text::{Node, Raw, Shape};
use crate::registry::Registry;
use crate::schema::{Role, Schema};
use std::collections::VecDeque;

const RESERVED: [&str; 7] = ["type", "id", "lid", "attributes", "relationships", "links", "meta"];

pub struct Resources<'r, 's, 't> {
    reading: &'r mut Reading<'t>,
    pub documents: &'r Documents<'s, 't>,
    pub top: Object<'s, 't>,
    /// By the resource's place in `named`, and the number of the model as which it was read.
    mentions: FastMap<(usize, usize), MentionId>,
    /// The same places and models, in the order of reading.
    pub read: Vec<(usize, &'static Schema)>,
    unread: VecDeque<Relationship<'s, 't>>,
}

/// A relationship with `data`, for an association.
struct Relationship<'s, 't> {
    owner: MentionId,
    object: Object<'s, 't>,
    data: Entry<'s, 't>,
    document: usize,
}

impl<'r, 's, 't> Resources<'r, 's, 't> {
    pub fn new(
        reading: &'r mut Reading<'t>,
        documents: &'r Documents<'s, 't>,
        top: Object<'s, 't>,
    ) -> Self {
        Self {
            reading,
            documents,
            top,
            mentions: FastMap::default(),
            read: Vec::new(),
            unread: VecDeque::new(),
        }
    }

    pub fn read_primary(&mut self, resource: &Resource<'s, 't>) -> Result<()> {
        let models = self.top.source.models;
        let object = self.top.of_kind(models, resource.node, Dialect::JsonApi)?;
        let mention = match self.read_named(object, resource, models)? {
            Some(mention) => mention,
            None if resource.id.is_some() => self.add_link(object, resource, None)?,
            None => self.read_resource(self.with_model(object, resource, models)?, resource)?,
        };
        self.reading.top_level.push(mention);
        check_attributes(object, resource)
    }

    /// Reads each resource that the identifier names, and returns the mention of the first.
    pub fn read_named(
        &mut self,
        identifier: Object<'s, 't>,
        name: &Resource<'s, 't>,
        models: &[&'static Schema],
    ) -> Result<Option<MentionId>> {
        let documents = self.documents;
        let Some(places) = name.id.as_ref().and_then(|id| documents.by_id.get(id)) else {
            return Ok(None);
        };
        let mut objects = Vec::new();
        for &place in places {
            let resource = &documents.named[place];
            if is_same_type(identifier, name.kind, resource.kind, models) {
                objects.push((place, identifier.of_kind(models, resource.node, Dialect::JsonApi)?));
            }
        }
        let mut all = objects.iter().map(|&(_, object)| object).chain([identifier]);
        let of_known_model = all.find(|object| !object.is_of_unknown_kind);

        let mut first = None;
        for (place, mut object) in objects {
            let resource = &documents.named[place];
            if object.is_of_unknown_kind {
                object = match of_known_model {
                    _ if !resource.has_content() => continue,
                    Some(known) => object.as_model(known.schema(), resource.node)?,
                    None => self.with_model(object, resource, models)?,
                };
            }
            if let Some(&mention) = self.mentions.get(&(place, object.schema().number)) {
                // All resources of one name are read together.
                return Ok(Some(first.unwrap_or(mention)));
            }
            let mention = self.read_resource(object, resource)?;
            self.mentions.insert((place, object.schema().number), mention);
            self.read.push((place, object.schema()));
            let naming = &mut self.reading.namings[mention];
            if !naming.is_identified() {
                naming.details_mut().same_as = first;
            }
            first.get_or_insert(mention);
        }
        Ok(first)
    }

    /// Where the type names only a family, the model is in the attributes or is that of the saved record.
    fn with_model(
        &self,
        object: Object<'s, 't>,
        resource: &Resource<'s, 't>,
        models: &[&'static Schema],
    ) -> Result<Object<'s, 't>> {
        if !object.is_of_unknown_kind {
            return Ok(object);
        }
        let by_tag = object.of_kind(models, resource.attributes, Dialect::Plain).ok();
        if let Some(tagged) = by_tag.filter(|tagged| !tagged.is_of_unknown_kind) {
            return object.as_model(tagged.schema(), resource.node);
        }
        let naming = Naming::of(object, &id_entries(object, resource)?)?;
        let saved = Registry::current().read(|store| {
            let id = naming.id.get().or_else(|| naming.id_by_key(store))?;
            Some(store.find_in_family(naming.schema, id)?.schema())
        });
        match saved.filter(|model| models.contains(model)) {
            Some(model) => object.as_model(model, resource.node),
            None => {
                let known: Vec<&str> = models.iter().map(|model| model.name).collect();
                let message = format!(
                    "its type names only the family, and it must be one of {known:?}: name the attribute \
                     that tells which, with `json {{ tag = \"…\" }}`"
                );
                Err(object.error(resource.node, message))
            }
        }
    }

    fn add_link(
        &mut self,
        identifier: Object<'s, 't>,
        name: &Resource<'s, 't>,
        parent: Option<Parent>,
    ) -> Result<MentionId> {
        let link = self.reading.add_link(identifier, &id_entries(identifier, name)?, parent)?;
        self.reading.namings[link].details_mut().resource_type = Some(name.kind);
        Ok(link)
    }

    fn read_resource(
        &mut self,
        object: Object<'s, 't>,
        resource: &Resource<'s, 't>,
    ) -> Result<MentionId> {
        let schema = object.schema();
        let roots: Vec<_> = [resource.attributes, resource.node]
            .into_iter()
            .filter(|root| !root.is_null())
            .collect();
        let mut entries = object.match_keys(fields_of(resource).into_iter(), &roots, &|_| true)?;
        let related = object.match_keys(resource.relationships.entries(), &[], &|slot| {
            schema.is_association(slot)
        })?;
        // A count or a caption may have the name of an association, and is not its members.
        entries.retain(|entry| {
            let is_related = related.iter().any(|other| other.slot == entry.slot);
            let is_count =
                || !schema.association(entry.slot).single && entry.value.shape() == Shape::Number;
            !schema.is_association(entry.slot)
                || entry.value.shape().is_container()
                || !is_related && !is_count()
        });
        let own = self.reading.add_object(object, &entries, None)?;
        self.reading.namings[own].details_mut().resource_type = Some(resource.kind);

        let mut values = std::mem::take(&mut self.reading.values[own]).into_vec();
        let mut others = ids_for_attributes(object, resource)?;
        others.extend(self.type_for_attribute(object, resource));
        others.retain(|other| entries.iter().all(|entry| entry.slot != other.slot()));
        values.extend(others.into_iter().map(|other| other.pack(object.source)));
        self.reading.values[own] = values.into_boxed_slice();

        for entry in associations_in(schema, &entries) {
            self.reading.read_members(own, object, &entries, entry)?;
        }
        for Entry { slot, value, .. } in related {
            if let Some(value) = data_of(object, value)? {
                let data = Entry::new(slot, value);
                self.unread.push_back(Relationship {
                    owner: own,
                    object,
                    data,
                    document: resource.document,
                });
            }
        }
        Ok(own)
    }

    /// An attribute with the key `type` takes the resource's, unless the API has one of that name.
    fn type_for_attribute(
        &self,
        object: Object<'s, 't>,
        resource: &Resource<'s, 't>,
    ) -> Option<Value<'t>> {
        let slot = object.mapping.spellings.find("type").slot()?;
        let is_free = !object.schema().is_association(slot)
            && !self.documents.have_type_attribute.contains(&resource.kind.plain());
        let value = Value::new(slot, resource.kind, Form::ResourceType);
        // An attribute that cannot hold it, such as a number, is about something else.
        (is_free && object.values().read(value).is_ok()).then_some(value)
    }

    /// It works off a queue, so a chain of resources may have any length.
    pub fn read_relationships(&mut self) -> Result<()> {
        while let Some(Relationship { owner, object, data, document }) = self.unread.pop_front() {
            let spec = object.schema().association(data.slot);
            let parent = Some(Parent::new(owner, spec));
            let models = schemas(spec.targets);
            let mut members = Vec::new();
            for node in identifiers(object, data)? {
                let name = Resource::new(self.top, node, document)?;
                let identifier = object.of_kind(&models, node, Dialect::JsonApi)?;
                let mut resource = self.read_named(identifier, &name, &models)?;
                // Against the rules, some servers put the whole resource here.
                if name.has_content() {
                    resource = Some(
                        self.read_resource(self.with_model(identifier, &name, &models)?, &name)?,
                    );
                } else if name.id.is_none() {
                    return Err(Resource::nameless(self.top, node));
                }
                let link = self.add_link(identifier, &name, parent)?;
                if resource.is_some() {
                    self.reading.mentions[link].kind = Kind::LinkToResource;
                    self.reading.namings[link].details_mut().same_as = resource;
                }
                members.push(link);
            }
            self.reading.mentions[owner].add_links(Links::new(spec, data.value.raw, members));
        }
        Ok(())
    }
}

/// A model may go by several types, such as its own and its family's.
fn is_same_type(
    identifier: Object<'_, '_>,
    own: Raw<'_>,
    other: Raw<'_>,
    models: &[&'static Schema],
) -> bool {
    let own = own.plain();
    let other = other.plain();
    let may_be_it = |model: &'static Schema| {
        model == identifier.schema()
            || identifier.is_of_unknown_kind && model.type_name() == identifier.schema().type_name()
    };
    let is_named_by_both = |model: &'static Schema| {
        names_model_or_family(&own, model) && names_model_or_family(&other, model)
    };
    own == other || models.iter().any(|&model| may_be_it(model) && is_named_by_both(model))
}

fn id_entries<'s, 't>(
    object: Object<'s, 't>,
    name: &Resource<'s, 't>,
) -> Result<Vec<Entry<'s, 't>>> {
    object.match_keys(name.node.entries().filter(|(key, _)| key.plain() == "id"), &[], &|_| true)
}

/// The id and the attributes. Against the rules, many servers repeat the id among the attributes, or
/// have attributes outside them.
fn fields_of<'s, 't>(resource: &Resource<'s, 't>) -> Vec<(Raw<'t>, Node<'s, 't>)> {
    let has_id = resource.node.has("id");
    let mut fields: Vec<_> =
        resource.attributes.entries().filter(|(key, _)| !has_id || key.plain() != "id").collect();
    for (key, value) in resource.node.entries() {
        let name = key.plain();
        if name == "id" || !RESERVED.contains(&&*name) && !resource.attributes.has(&name) {
            fields.push((key, value));
        }
    }
    fields
}

/// `None` for a relationship that has only links, or counts.
pub fn data_of<'s, 't>(
    object: Object<'s, 't>,
    relationship: Node<'s, 't>,
) -> Result<Option<Node<'s, 't>>> {
    let data = object.get(relationship, "data")?;
    let is_bare = match relationship.shape() {
        Shape::Object => data.is_none() && relationship.has("id"),
        Shape::Null => false,
        Shape::Array => !relationship.is_empty(),
        _ => true,
    };
    if is_bare {
        let message =
            "a relationship has its identifiers under `data`; for other JSON, use `load_at`";
        return Err(object.source.discreet_error(object.schema(), relationship.raw, message));
    }
    Ok(data)
}

fn identifiers<'s, 't>(object: Object<'s, 't>, data: Entry<'s, 't>) -> Result<Vec<Node<'s, 't>>> {
    let spec = object.schema().association(data.slot);
    let way_out = match data.value.shape() {
        Shape::Array if spec.single => {
            "expected one identifier, found an array: make it a `has_many`"
        }
        Shape::Object if data.value.is_empty() && spec.optional => return Ok(Vec::new()),
        Shape::Object if !spec.single => {
            "expected an array of identifiers, found one: make it a `belongs_to`"
        }
        _ => return Ok(one_or_many(data.value)),
    };
    Err(object.error(data.value, format!("{way_out} (association `{}`)", spec.name())))
}

/// `author` fills `author_id`, and `tags` fills `tag_ids`, where the model has no such association.
fn ids_for_attributes<'s, 't>(
    object: Object<'s, 't>,
    resource: &Resource<'s, 't>,
) -> Result<Vec<Value<'t>>> {
    let schema = object.schema();
    let slot_of = |key: &str| object.mapping.spellings.find(key).slot();
    let plain_attribute = |key: &str, ending: &str| {
        let slot = slot_of(key)?;
        let column = schema.columns.get(slot)?;
        (column.name.ends_with(ending) && column.role != Role::ForeignKey).then_some(slot)
    };
    let mut values = Vec::new();
    for (key, relationship) in resource.relationships.entries() {
        let key = key.plain();
        if slot_of(&key).is_some_and(|slot| schema.is_association(slot)) {
            continue;
        }
        let one =
            plain_attribute(&key, "_id").or_else(|| plain_attribute(&format!("{key}_id"), "_id"));
        let spellings =
            [key.to_string(), singular(&snake_case(&key)) + "_ids", format!("{key}_ids")];
        let many = spellings.iter().find_map(|spelling| plain_attribute(spelling, "_ids"));
        if one.is_none() && many.is_none() {
            continue;
        }
        let Some(data) = data_of(object, relationship)? else { continue };
        let mut id = data.raw;
        for identifier in one_or_many(data) {
            let given = object.get(identifier, "id")?;
            id = given.ok_or_else(|| Resource::nameless(object, identifier))?.raw;
        }
        values.push(match (data.shape(), one, many) {
            (Shape::Array, _, Some(slot)) | (Shape::Null, None, Some(slot)) => {
                Value::new(slot, data.raw, Form::Identifiers)
            }
            (Shape::Array, Some(slot), None) => Value::new(slot, data.raw, Form::Plain),
            (_, one, many) => Value::new(one.or(many).unwrap_or_default(), id, Form::Plain),
        });
    }
    Ok(values)
}

/// Where the type does not name the model, only this shows that it is the wrong document.
fn check_attributes(object: Object<'_, '_>, resource: &Resource<'_, '_>) -> Result<()> {
    let mapping = object.mapping;
    let expects_attributes =
        mapping.keys.iter().zip(&mapping.schema.columns).any(|(key, column)| {
            column.role == Role::Public
                && key.path.is_empty()
                && !["id", "type"].contains(&&*key.text)
        });
    let is_any_known = resource.attributes.entries().any(|(key, _)| mapping.knows(&key.plain()));
    let is_named = fit_of_model(&resource.kind.plain(), mapping.schema).is_some();
    if resource.attributes.is_empty()
        || is_any_known
        || is_named
        || !expects_attributes
        || object.is_of_unknown_kind
    {
        return Ok(());
    }
    let way_out = format!(
        "is this the model of the primary data? If so, say it with `json {{ name = {} }}`",
        resource.kind.shown()
    );
    Err(Object { node: resource.attributes, ..object }.unknown_keys(&way_out))
}
