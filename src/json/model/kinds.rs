//! Which model of a family, or of another enum, an object is of.

use super::mapping::Mapping;
use super::object::{Entry, Object};
use crate::error::Result;
use crate::json::text::{Node, Shape, fold};
use crate::schema::{AssociationSpec, Schema, SchemaFn};

/// JSON:API has its types in the plural.
fn names(given: &str, name: &str) -> bool {
    let (given, name): (String, String) = (fold(given).collect(), fold(name).collect());
    given.strip_prefix(&name).is_some_and(|rest| ["", "s", "es"].contains(&rest))
        || given.strip_suffix("ies").is_some_and(|stem| name.strip_suffix('y') == Some(stem))
}

impl<'t> Object<'_, 't> {
    /// The object as a record of one of the models. A link, which has no type, gets the first that it
    /// may be, and the merge finds out which of that family it is.
    pub fn of_kind(self, models: &[&'static Schema], node: Node<'t>) -> Result<Self> {
        let mapping_of =
            |model| Mapping::at(model, &|message| self.source.error(model, node, message));
        let first = models[0];
        if models.len() == 1 && first.declared.family.is_none() {
            return Ok(Self {
                mapping: mapping_of(first)?,
                node,
                is_of_unknown_kind: false,
                ..self
            });
        }
        let key = mapping_of(first).map_or("type", |mapping| mapping.type_key);
        let given = node.get(key).filter(|given| given.shape() != Shape::Null);
        let name = given.and_then(|given| given.text().ok()).unwrap_or_default();
        let exact = models.iter().find(|model| fold(model.name).eq(fold(&name)));
        let is_one_family = models.iter().all(|model| model.type_name() == first.type_name());
        let is_link = node.shape() != Shape::Object
            || node.entries().iter().all(|(own, _)| ["\"id\"", "\"type\""].contains(&own.raw()));
        let model = match exact.or_else(|| models.iter().find(|model| names(&name, model.name))) {
            Some(model) => model,
            None if is_one_family
                && (given.is_none() || names(&name, first.type_name()))
                && (models.len() == 1 || is_link) =>
            {
                return Ok(Self {
                    mapping: mapping_of(first)?,
                    node,
                    is_of_unknown_kind: models.len() > 1,
                    ..self
                });
            }
            None => {
                let known: Vec<&str> = models.iter().map(|model| model.name).collect();
                let found = given.map_or("none".to_owned(), Node::shown);
                let message =
                    format!("expected a key {key:?} with one of {known:?}, found {found}");
                return Err(crate::Error::json(
                    first.type_name(),
                    self.source.place_of(node),
                    message,
                ));
            }
        };
        Ok(Self { mapping: mapping_of(model)?, node, is_of_unknown_kind: false, ..self })
    }

    /// A member of one of its associations. `entries` are its own, in which a polymorphic key has its type.
    pub fn member(
        self,
        spec: &AssociationSpec,
        entries: &[Entry<'_>],
        node: Node<'t>,
    ) -> Result<Self> {
        let stated = entries.iter().find(|entry| {
            spec.polymorphic && spec.key_slot().is_some_and(|key| key + 1 == entry.slot)
        });
        let stated = stated.and_then(|entry| entry.value.text().ok());
        let mut models = schemas(spec.targets);
        if let Some(name) = stated.filter(|name| models.iter().any(|model| model.is_called(name))) {
            models.retain(|model| model.is_called(&name));
        }
        self.of_kind(&models, node)
    }
}

pub fn schemas(models: &[SchemaFn]) -> Vec<&'static Schema> {
    models.iter().map(|model| model()).collect()
}
