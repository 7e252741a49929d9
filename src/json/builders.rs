//! `Deserialize` for builders. Its input is not trusted: it sets only what any caller could set, and
//! all that it builds is new, so it can never change a saved record.

use super::input::documents;
use super::node::Node;
use super::object::{Object, each_member};
use super::place::Place;
use crate::error::Result;
use crate::model::{Model, blank_builder};
use crate::registry::{AnyDraft, DraftState, Member, Pending, Registry};
use crate::schema::Role;
use crate::write::initialize;
use serde::de::{Deserializer, Error as _, MapAccess, Visitor};
use serde_json::Value;
use std::fmt;

pub fn deserialize_builder<'de, M: Model, D: Deserializer<'de>>(
    input: D,
) -> Result<M::Builder, D::Error> {
    let text = input.deserialize_map(ObjectAsText)?;
    let mut builder = blank_builder::<M>();
    for object in documents(&text).map_err(D::Error::custom)? {
        fill(&mut builder, object, Place::TOP).map_err(D::Error::custom)?;
    }
    initialize(&mut builder);
    Ok(builder)
}

fn fill(draft: &mut dyn AnyDraft, node: Node<'_>, place: Place<'_>) -> Result<()> {
    let schema = draft.state().schema;
    let object = Object::read(schema, node, place)?;
    draft.state_mut().id = object.id;
    object.assign(draft, place, Role::is_assignable)?;
    for nested @ (spec, _) in object.associations() {
        let mut members = Vec::new();
        each_member(schema, nested, place, &mut |node, place| {
            let mut member = DraftState::blank((spec.target)(), Registry::current());
            fill(&mut *member, node, place).map(|()| members.push(Member::New(member)))
        })?;
        if let (Some(key), [Member::New(owner)]) = (spec.key_slot(), &members[..]) {
            if object.has(key)
                && draft.foreign_key(key).is_some_and(|id| Some(id) != owner.state().id)
            {
                return Err(place.error(
                    schema,
                    format!("`{}` and its foreign key name different records", spec.name()),
                ));
            }
        }
        *draft.pending_mut(spec.slot) = Pending { replaces: true, members };
    }
    Ok(())
}

/// Turns a map of any format into JSON, so that it is read as `load` reads. Repeated keys stay.
struct ObjectAsText;

impl<'de> Visitor<'de> for ObjectAsText {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<String, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, value)) = map.next_entry::<String, Value>()? {
            entries.push(format!("{}:{value}", Value::String(key)));
        }
        Ok(format!("{{{}}}", entries.join(",")))
    }
}
