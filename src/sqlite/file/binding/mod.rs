//! What we must know of a file's tables to read and write them. It is worked out again when they change.

mod conflicts;
mod lists;
mod tables;

pub use conflicts::ConflictGuard;
pub use lists::{BoundList, ListOrder};
pub use tables::{BATCH_SIZE, BoundTable};

use crate::collections::FastSet;
use crate::sqlite::fault::Outcome;
use crate::sqlite::mapping::{Gravity, Layout};
use crate::sqlite::sql::{Connection, ForeignKey, KeyAction};
use std::cell::RefCell;

/// A connection, the tables that the models need, and what the file has for them.
pub struct BoundFile {
    pub connection: Connection,
    pub layout: Layout,
    pub binding: Binding,
    /// For each list of the layout: both ids of each *stray link*, which is a row that names a
    /// missing record, or none, and so is not in memory. An id stays here when its link has gone.
    pub stray_ids: Vec<RefCell<FastSet<u64>>>,
}

#[derive(Default)]
pub struct Binding {
    /// SQLite's number for the definitions that this was made from. `None` if it must be made again.
    pub schema_version: Option<i64>,
    /// Whether a statement can change more than it says: by a trigger, by the action of a foreign
    /// key, or in a generated column.
    pub reacts: bool,
    /// Whether any table has `AUTOINCREMENT`.
    pub has_sequences: bool,
    pub foreign_keys: Vec<ForeignKey>,
    /// These two are in the order of the layout.
    pub tables: Vec<BoundTable>,
    pub lists: Vec<BoundList>,
}

impl BoundFile {
    pub fn new(connection: Connection, layout: Layout) -> Self {
        let stray_ids = vec![RefCell::default(); layout.lists.len()];
        Self { connection, layout, binding: Binding::default(), stray_ids }
    }

    pub fn has_stray_links(&self) -> bool {
        self.stray_ids.iter().any(|ids| !ids.borrow().is_empty())
    }

    pub fn schema_version(&self) -> Outcome<i64> {
        self.connection.one("PRAGMA schema_version", [])
    }

    /// Looks at the file's tables afresh. If that fails, nothing may be read or written until it succeeds.
    pub fn bind(&mut self) -> Outcome {
        self.binding.schema_version = None;
        let connection = &self.connection;
        for difference in self.layout.differences(connection)? {
            if matches!(difference.gravity, Gravity::Addable | Gravity::Blocks) {
                let text = difference.text;
                return Err(format!("the file no longer fits the models: {text}").into());
            }
        }
        let foreign_keys = connection.foreign_keys()?;
        let triggered = connection.tables_with_triggers()?;
        let mut tables = Vec::new();
        for table in &mut self.layout.tables {
            tables.push(BoundTable::new(connection, table, &triggered)?);
        }
        let mut lists = Vec::new();
        for list in &self.layout.lists {
            lists.push(BoundList::new(connection, list, &foreign_keys, &triggered)?);
        }
        let has_action =
            |key: &ForeignKey| [key.on_delete, key.on_update].contains(&KeyAction::ChangesChildren);
        let reacts = !triggered.is_empty()
            || foreign_keys.iter().any(has_action)
            || tables.iter().any(BoundTable::has_generated_columns);
        self.binding = Binding {
            schema_version: Some(self.schema_version()?),
            reacts,
            has_sequences: connection.table("sqlite_sequence")?.is_some(),
            foreign_keys,
            tables,
            lists,
        };
        Ok(())
    }
}
