//! The owners of a record that is gone.
//!
//! Its handles keep their foreign keys, but an id may pass to another record, as after a rollback.
//! So a row that leaves the store for good notes the serials of its owners, which are never reused.

use super::row::AnyRow;
use super::serials::Serial;
use super::store::Store;
use crate::schema::{AssociationSpec, Schema, cast};

/// Where a row's memo keeps them. No `lazy` method can have this name.
const MEMO_NAME: &str = "former owners";

#[derive(Clone, Copy)]
struct FormerOwner {
    /// The slot of the `belongs_to`, or of its arm.
    association: usize,
    serial: Serial,
}

impl Store {
    /// Call it when a record's current version is about to be destroyed or rolled back.
    pub fn remember_owners(&self, schema: &'static Schema, serial: Serial) {
        let Some(row) = self.row(schema, serial) else { return };
        let mut owners = Vec::new();
        for spec in schema.arms {
            let owner = spec.key_in(&row).and_then(|id| self.serial_of(spec.target(), id));
            if let Some(serial) = owner {
                owners.push(FormerOwner { association: spec.slot, serial });
            }
        }
        if !owners.is_empty() {
            row.header.memo.insert(MEMO_NAME, Box::new(owners));
        }
    }

    /// The owner that a version had when it went, if that still lives.
    pub fn former_owner(&self, row: &AnyRow, key: &AssociationSpec) -> Option<Serial> {
        let owner = row.former_owners()?.iter().find(|owner| owner.association == key.slot)?;
        self.row(key.target(), owner.serial).map(AnyRow::serial)
    }
}

impl AnyRow {
    fn former_owners(&self) -> Option<&Vec<FormerOwner>> {
        self.header.memo.get(MEMO_NAME).map(cast)
    }

    /// Gives an older version the owners with which the record's last version went.
    pub fn inherit_former_owners(&self, last: &Self) {
        if let (None, Some(owners)) = (self.former_owners(), last.former_owners()) {
            self.header.memo.insert(MEMO_NAME, Box::new(owners.clone()));
        }
    }
}
