//! How a mention names its record.

use super::mentions::MentionId;
use crate::error::Result;
use crate::json::model::{Entry, GivenId, Object};
use crate::json::text::Raw;
use crate::registry::{Reach, Store};
use crate::schema::{Fields, Schema};
use std::any::Any;

pub struct Naming<'t> {
    pub schema: &'static Schema,
    pub id: GivenId,
    /// Most objects have nothing but an id.
    details: Option<Box<Details<'t>>>,
}

#[derive(Default)]
pub struct Details<'t> {
    pub key: Option<Box<dyn Any>>,
    /// An earlier mention that is sure to mean the same record.
    pub same_as: Option<MentionId>,
    /// Its `type`, in JSON:API.
    pub resource_type: Option<Raw<'t>>,
    /// It names a record of a family, so `schema` is only a stand-in.
    pub is_of_unknown_kind: bool,
}

/// The keys of a model, or of a family that shares them; and the hash of one.
pub type KeyHash = (usize, u64);

/// The number of the model, or of the first in its family. Those have their ids in common.
pub fn family_number(schema: &Schema) -> usize {
    schema.kin().first().map_or(schema.number, |first| first().number)
}

/// A record of which only the key is asked for.
struct KeyAlone<'k>(&'k dyn Any);

impl Fields for KeyAlone<'_> {
    fn field(&self, _: usize) -> &dyn Any {
        self.0
    }
}

impl<'t> Naming<'t> {
    pub fn of(object: Object<'_, 't>, entries: &[Entry<'_, 't>]) -> Result<Self> {
        let schema = object.schema();
        let mut naming = Self { schema, id: object.id(entries)?, details: None };
        if let Some(key) = &schema.key {
            let given =
                entries.iter().find(|entry| entry.slot == key.slot() && !entry.value.is_null());
            if let Some(entry) = given {
                naming.details_mut().key = object.values().read(entry.as_value())?;
            }
        }
        if object.is_of_unknown_kind {
            naming.details_mut().is_of_unknown_kind = true;
        }
        Ok(naming)
    }

    pub fn details_mut(&mut self) -> &mut Details<'t> {
        self.details.get_or_insert_default()
    }

    fn key(&self) -> Option<KeyAlone<'_>> {
        Some(KeyAlone(self.details.as_ref()?.key.as_deref()?))
    }

    pub fn has_key(&self) -> bool {
        self.key().is_some()
    }

    pub fn is_identified(&self) -> bool {
        self.id.get().is_some() || self.has_key()
    }

    pub fn same_as(&self) -> Option<MentionId> {
        self.details.as_ref()?.same_as
    }

    pub fn resource_type(&self) -> Option<Raw<'t>> {
        self.details.as_ref()?.resource_type
    }

    pub fn is_of_unknown_kind(&self) -> bool {
        self.details.as_ref().is_some_and(|details| details.is_of_unknown_kind)
    }

    pub fn key_hash(&self) -> Option<KeyHash> {
        let rule = self.schema.key.as_ref()?;
        let hash = rule.hash_of_record(self.schema, &self.key()?)?;
        let is_shared = self.schema.inherits(rule.slot());
        Some((if is_shared { family_number(self.schema) } else { self.schema.number }, hash))
    }

    pub fn has_key_of(&self, other: &Self) -> bool {
        match (&self.schema.key, self.key(), other.key()) {
            (Some(rule), Some(own), Some(other)) => rule.clash(self.schema, &own, &other),
            _ => false,
        }
    }

    /// The id of the saved record that has its key.
    pub fn id_by_key(&self, store: &Store) -> Option<u64> {
        let rule = self.schema.key.as_ref()?;
        Some(store.holder_of(self.schema, rule, Reach::Family, &self.key()?, None)?.id())
    }
}
