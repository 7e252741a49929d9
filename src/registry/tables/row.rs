//! One version of one record. A row never changes: an update makes a new one.

use super::memo::Memo;
use crate::error::{Error, Result};
use crate::registry::{Registry, Serial, Shared, Store};
use crate::schema::{AttributeFn, Datum, Fields, HiddenSchema, ID_SLOT, Schema};
use crate::value::Value;
use std::any::Any;
use std::sync::{Arc, Weak};

pub type RowRef = Arc<AnyRow>;
pub type AnyRow = Row<dyn Any + Send + Sync>;

pub struct Row<A: ?Sized> {
    pub header: Header,
    pub attrs: A,
}

pub struct Header {
    pub id: u64,
    pub serial: Serial,
    pub(super) home: Arc<TableInfo>,
    pub memo: Memo,
}

/// What the rows of one table share.
pub struct TableInfo {
    pub(super) schema: &'static dyn HiddenSchema,
    /// The schema's, at hand for scans.
    pub(super) attribute: AttributeFn,
    /// Weak, because the registry owns its rows. Users' handles hold it strongly.
    pub(super) registry: Weak<Shared>,
}

impl Header {
    pub fn registry(&self) -> Registry {
        // Only a destructor can meet a row whose registry is gone.
        self.living_registry().unwrap_or_default()
    }

    pub fn living_registry(&self) -> Option<Registry> {
        Some(Registry(self.home.registry.upgrade()?))
    }

    pub fn same_record(&self, other: &Self) -> bool {
        self.serial == other.serial && Arc::ptr_eq(&self.home, &other.home)
    }

    pub fn of_next_version(&self) -> Self {
        Self { home: self.home.clone(), memo: Memo::default(), ..*self }
    }
}

impl AnyRow {
    pub fn id(&self) -> u64 {
        self.header.id
    }

    pub fn serial(&self) -> Serial {
        self.header.serial
    }

    pub fn schema(&self) -> &'static Schema {
        self.header.home.schema.get()
    }

    pub fn field(&self, slot: usize) -> &dyn Any {
        if slot == ID_SLOT {
            &self.header.id
        } else {
            (self.header.home.attribute)(&self.attrs, slot)
        }
    }

    pub fn datum(&self, schema: &'static Schema, slot: usize) -> Datum<'_> {
        schema.column(slot).read(self.field(slot))
    }

    pub fn identity(&self) -> Identity {
        let Header { id, serial, home, .. } = &self.header;
        Identity { schema: self.schema(), id: *id, serial: *serial, home: home.registry.clone() }
    }

    pub fn inspect(&self) -> String {
        self.header.registry().enter(|| self.schema().inspect(Some(self.id()), &self))
    }

    #[inline]
    pub fn attributes(&self) -> Vec<(&'static str, Value)> {
        let _entered = self.header.registry().enter_unless_current();
        self.schema()
            .visible()
            .map(|(slot, column)| (column.name, column.value(self.field(slot))))
            .collect()
    }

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

impl Fields for &AnyRow {
    fn field(&self, slot: usize) -> &dyn Any {
        AnyRow::field(self, slot)
    }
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
