//! One version of one record. A row never changes: an update makes a new one.

use super::memo::Memo;
use crate::error::{Error, Result};
use crate::registry::{Registry, Serial, Shared, Store};
use crate::schema::{Datum, Fields, Schema, cast};
use crate::value::Value;
use std::any::Any;
use std::sync::{Arc, Weak};

pub type RowRef = Arc<dyn AnyRow>;

pub trait AnyRow: Send + Sync {
    fn header(&self) -> &Header;
    fn schema(&self) -> &'static Schema;
    fn field(&self, slot: usize) -> &dyn Any;
    fn into_any(self: Arc<Self>) -> Arc<dyn Any + Send + Sync>;
}

pub struct Header {
    pub id: u64,
    pub serial: Serial,
    /// Weak, because the registry owns its rows. Users' handles hold it strongly.
    home: Weak<Shared>,
    pub memo: Memo,
}

impl Header {
    pub fn new(id: u64, serial: Serial, registry: &Registry) -> Self {
        Self { id, serial, home: Arc::downgrade(&registry.0), memo: Memo::default() }
    }

    pub fn registry(&self) -> Registry {
        // Only a destructor can meet a row whose registry is gone.
        self.living_registry().unwrap_or_default()
    }

    pub fn living_registry(&self) -> Option<Registry> {
        self.home.upgrade().map(Registry)
    }

    pub fn same_record(&self, other: &Self) -> bool {
        self.serial == other.serial && self.home.ptr_eq(&other.home)
    }
}

impl dyn AnyRow + '_ {
    pub fn id(&self) -> u64 {
        self.header().id
    }

    pub fn serial(&self) -> Serial {
        self.header().serial
    }

    pub fn datum(&self, schema: &'static Schema, slot: usize) -> Datum<'_> {
        schema.column(slot).read(self.field(slot))
    }

    pub fn foreign_key(&self, slot: usize) -> Option<u64> {
        *cast(self.field(slot))
    }

    pub fn identity(&self) -> Identity {
        let Header { id, serial, home, .. } = self.header();
        Identity { schema: self.schema(), id: *id, serial: *serial, home: home.clone() }
    }

    pub fn inspect(&self) -> String {
        self.header().registry().enter(|| self.schema().inspect(Some(self.id()), &self))
    }

    pub fn attributes(&self) -> Vec<(&'static str, Value)> {
        let _entered = self.header().registry().enter_unless_current();
        self.schema()
            .visible()
            .map(|(slot, column)| (column.name, column.value(self.field(slot))))
            .collect()
    }

    pub fn reloaded(&self) -> Result<RowRef> {
        self.header().registry().peek(|store| self.latest(store))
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

impl Fields for &dyn AnyRow {
    fn field(&self, slot: usize) -> &dyn Any {
        AnyRow::field(*self, slot)
    }
}

/// A record before it is given its model's type.
#[derive(Clone)]
pub struct Handle {
    pub row: RowRef,
    pub registry: Registry,
}

/// Names a record without keeping any of it alive.
#[derive(Clone)]
pub struct Identity {
    pub schema: &'static Schema,
    pub id: u64,
    pub serial: Serial,
    home: Weak<Shared>,
}

impl Identity {
    pub fn lives_in(&self, registry: &Registry) -> bool {
        self.home.as_ptr() == Arc::as_ptr(&registry.0)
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
