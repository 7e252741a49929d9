//! From one version of a record to the record itself, and to its current version.

use super::row::{AnyRow, RowRef};
use super::serials::Serial;
use super::store::Store;
use crate::error::{Error, Result};
use crate::registry::{Registry, Shared};
use crate::schema::Schema;
use std::sync::{Arc, Weak};

/// Names a record without keeping any of it alive.
#[derive(Clone)]
pub struct Identity {
    pub schema: &'static Schema,
    pub id: u64,
    pub serial: Serial,
    registry: Weak<Shared>,
}

impl Identity {
    pub fn lives_in(&self, registry: &Registry) -> bool {
        self.registry.as_ptr() == Arc::as_ptr(&registry.0)
    }

    pub fn check_registry(&self, registry: &Registry) -> Result<()> {
        if self.lives_in(registry) {
            return Ok(());
        }
        Err(Error::OtherRegistry { model: self.schema.name, id: Some(self.id) })
    }

    /// The record's serial, if it is alive and in this registry.
    pub fn locate(&self, registry: &Registry, store: &Store) -> Result<Serial> {
        self.check_registry(registry)?;
        match store.row(self.schema, self.serial) {
            Some(_) => Ok(self.serial),
            None => Err(Error::Destroyed { model: self.schema.name, id: self.id }),
        }
    }
}

impl AnyRow {
    pub fn identity(&self) -> Identity {
        Identity {
            schema: self.schema(),
            id: self.id(),
            serial: self.serial(),
            registry: self.header.table.registry.clone(),
        }
    }

    /// `latest`, for a caller that does not have the store at hand.
    pub fn reloaded(&self) -> Result<RowRef> {
        self.header.registry().peek(|store| self.latest(store))
    }

    /// The current version of this record.
    pub fn latest(&self, store: &Store) -> Result<RowRef> {
        let schema = self.schema();
        let Some(row) = store.share(schema, self.serial()) else {
            return Err(Error::Destroyed { model: schema.name, id: self.id() });
        };
        Ok(row)
    }
}
