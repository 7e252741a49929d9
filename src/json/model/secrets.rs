//! Which values of an input no message may show.
//!
//! An error may come before it is known which model an object is of. So a value counts as private
//! wherever it stands under a key that any of the models reads a private attribute from.

use super::mapping::{Key, Mapping};
use crate::json::text::{EVERY, Node, fold};
use crate::model::all_associated;
use crate::schema::{Role, Schema};

/// All keys are folded.
#[derive(Default)]
pub struct Secrets {
    attributes: Vec<String>,
    /// Those under which a bare value is the private `[key]` of another record.
    links: Vec<String>,
}

fn last_step(key: &Key) -> String {
    // An index says nothing, so the whole array counts.
    let is_name = |step: &&String| *step != EVERY && step.parse::<usize>().is_err();
    fold(key.path.iter().rfind(is_name).unwrap_or(&key.text))
}

fn has_private_key(schema: &'static Schema) -> bool {
    schema.key.as_ref().is_some_and(|key| schema.column(key.slot()).role == Role::Private)
}

impl Secrets {
    /// Those of these models, and of all that they are associated with.
    pub fn of(models: &[&'static Schema]) -> Self {
        let mut secrets = Self::default();
        for schema in all_associated(models) {
            let Ok(mapping) = Mapping::of(schema) else { continue };
            for (column, key) in schema.columns.iter().zip(&mapping.keys) {
                if column.role == Role::Private {
                    secrets.attributes.push(last_step(key));
                }
            }
            for spec in schema.associations {
                if spec.targets.iter().any(|target| has_private_key(target())) {
                    secrets.links.push(last_step(&mapping.keys[spec.slot]));
                    secrets
                        .links
                        .extend(spec.key_slot().map(|slot| last_step(&mapping.keys[slot])));
                }
            }
        }
        secrets
    }

    pub fn is_attribute(&self, key: &str) -> bool {
        self.attributes.contains(&fold(key))
    }

    pub fn is_link(&self, key: &str) -> bool {
        self.links.contains(&fold(key))
    }

    /// Whether a map has a record under one of its own private values.
    pub fn is_own_key(&self, key: &str, record: Node<'_, '_>) -> bool {
        record.entries().any(|(own, value)| value.plain() == key && self.is_attribute(&own.plain()))
    }

    /// Whether a private attribute's value is anywhere inside this one.
    pub fn is_inside(&self, node: Node<'_, '_>) -> bool {
        node.entries().any(|(key, _)| self.is_attribute(&key.plain()))
            || node.values().any(|value| self.is_inside(value))
    }
}
