//! One version of one record. A row never changes: an update makes a new one.

use super::memo::Memo;
use super::serials::Serial;
use crate::registry::{Registry, Shared};
use crate::schema::{AttributeFn, Datum, Fields, HiddenSchema, ID_SLOT, Schema};
use crate::value::Value;
use std::any::Any;
use std::sync::{Arc, Weak};

pub type RowRef = Arc<AnyRow>;
/// A row of any model.
pub type AnyRow = Row<dyn Any + Send + Sync>;

pub struct Row<A: ?Sized> {
    pub header: Header,
    pub attrs: A,
}

/// What a row has besides its attributes. All versions of a record differ only in `memo`.
pub struct Header {
    pub id: u64,
    pub serial: Serial,
    pub(super) table: Arc<TableInfo>,
    pub memo: Memo,
}

/// What the rows of one table share.
pub struct TableInfo {
    pub(super) schema: &'static dyn HiddenSchema,
    /// A copy of the schema's function that reads an attribute, which saves a scan a step for each row.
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
        Some(Registry(self.table.registry.upgrade()?))
    }

    pub fn same_record(&self, other: &Self) -> bool {
        self.serial == other.serial && Arc::ptr_eq(&self.table, &other.table)
    }

    pub fn of_next_version(&self) -> Self {
        Self { table: self.table.clone(), memo: Memo::default(), ..*self }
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
        self.header.table.schema.get()
    }

    #[inline]
    pub fn field(&self, slot: usize) -> &dyn Any {
        if slot == ID_SLOT {
            &self.header.id
        } else {
            (self.header.table.attribute)(&self.attrs, slot)
        }
    }

    pub fn datum(&self, schema: &'static Schema, slot: usize) -> Datum<'_> {
        schema.column(slot).read(self.field(slot))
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

    /// Gives an older version the owners with which the record's last version went.
    pub fn inherit_former_owners(&self, last: &Self) {
        if self.header.memo.former_owners().is_some() {
            return;
        }
        if let Some(owners) = last.header.memo.former_owners() {
            self.header.memo.note_former_owners(owners.clone());
        }
    }
}

impl Fields for &AnyRow {
    fn field(&self, slot: usize) -> &dyn Any {
        AnyRow::field(self, slot)
    }
}
