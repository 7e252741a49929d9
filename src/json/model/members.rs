//! The objects and links that an object has for one of its associations.

use super::kinds::{Dialect, schemas};
use super::object::{Entry, Object};
use crate::error::{Error, Result};
use crate::json::text::{EVERY, Node, Shape, follow};
use crate::schema::{AssociationSpec, Schema};

impl<'s, 't> Object<'s, 't> {
    /// A `null` among them stands for no record, and is left out.
    pub fn members(self, entry: Entry<'s, 't>) -> Result<Vec<Node<'s, 't>>> {
        let Entry { slot, value, .. } = entry;
        let spec = self.schema().association(slot);
        if value.is_null() {
            return Ok(Vec::new());
        }
        if spec.single {
            return match value.shape() {
                Shape::Object if spec.optional && value.is_empty() => Ok(Vec::new()),
                Shape::Object | Shape::Number | Shape::Text => Ok(vec![value]),
                _ => Err(self.wrong_shape(entry, value, "an object, an id, a key or null")),
            };
        }
        let key = &self.mapping.keys[slot];
        let is_wrapped = self.wrapping_steps(entry).is_some();
        let mut members = Vec::new();
        for node in self.pointed_at_by_stars(entry)? {
            match node.shape() {
                Shape::Array => members.extend(node.values()),
                Shape::Object if key.takes_map => members.extend(node.values()),
                Shape::Object | Shape::Number | Shape::Text if is_wrapped && !key.takes_map => {
                    members.push(node)
                }
                Shape::Object => return Err(self.wrong_shape(entry, node, "an array of objects")),
                _ => return Err(self.wrong_shape(entry, node, "an array of objects, ids or keys")),
            }
        }
        members.retain(|member| !member.is_null());
        Ok(members)
    }

    /// The rest of a `has_many`'s pointer, from its first `*` in the middle on.
    fn wrapping_steps(self, entry: Entry<'s, 't>) -> Option<&'static [String]> {
        let key = &self.mapping.keys[entry.slot];
        let star = key.path.iter().position(|step| step == EVERY)?;
        // Under the pointer as a flat key, our own output has the members themselves.
        let is_flat = self.node.entries().any(|(own, _)| own.plain() == key.text);
        if is_flat { None } else { Some(&key.path[star..]) }
    }

    /// An entry has the value before the first `*`. These are the values at the pointer's end.
    pub(super) fn pointed_at_by_stars(self, entry: Entry<'s, 't>) -> Result<Vec<Node<'s, 't>>> {
        let steps = self.wrapping_steps(entry).unwrap_or_default();
        follow(vec![entry.value], steps).map_err(|dead_end| {
            let why = dead_end.miss.reason(dead_end.from.raw, &self.source.keys_of(dead_end.from));
            let name = self.schema().slot_name(entry.slot);
            let pointer = &self.mapping.keys[entry.slot].text;
            let way = format!("(on the way to `{name}`, at {pointer:?})");
            self.error(dead_end.from, format!("where {:?} should be, {why} {way}", dead_end.step))
        })
    }

    fn wrong_shape(self, entry: Entry<'s, 't>, node: Node<'s, 't>, expected: &str) -> Error {
        let spec = self.schema().association(entry.slot);
        let name = spec.name();
        let way_out = match node.shape() {
            Shape::Object => {
                format!("to look inside it, {}", self.advice_on_container(entry, node))
            }
            Shape::Array => "make it a `has_many`".to_owned(),
            _ => "if it is something else, rename the association or make it a plain attribute"
                .to_owned(),
        };
        self.error(node, format!("{}; {way_out} (association `{name}`)", node.mismatch(expected)))
    }

    /// The models that a member may be of. `entries` are the object's own, where a polymorphic key has its type.
    pub fn models_for(
        self,
        spec: &AssociationSpec,
        entries: &[Entry<'_, '_>],
    ) -> Vec<&'static Schema> {
        let mut models = schemas(spec.targets);
        let type_slot = spec.type_slot();
        if let Some(stated) = entries.iter().find(|entry| Some(entry.slot) == type_slot) {
            let name = stated.value.plain();
            if models.iter().any(|model| model.is_called(&name)) {
                models.retain(|model| model.is_called(&name));
            }
        }
        models
    }

    /// A member of one of its associations, in plain JSON.
    pub fn member(
        self,
        spec: &AssociationSpec,
        entries: &[Entry<'_, '_>],
        node: Node<'s, 't>,
    ) -> Result<Self> {
        self.of_kind(&self.models_for(spec, entries), node, Dialect::Plain)
    }
}
