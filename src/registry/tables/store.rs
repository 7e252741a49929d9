//! All the tables of one registry.

use super::row::{AnyRow, RowRef};
use super::serials::{Listed, Serial};
use super::table::Table;
use crate::registry::Registry;
use crate::schema::{Hop, Schema, Via};
use std::cell::RefCell;
use std::sync::Arc;

/// A route, by its address, and the row that it starts from.
pub type RouteStart = (usize, Serial);

#[derive(Default)]
pub struct Store {
    /// By the model's number. A table is made by the first write to it.
    tables: Vec<Option<Box<Table>>>,
    /// By the model's number: the hops back to whatever can refer to it. A model need not know of
    /// these, since they may be declared in a crate that depends on its own.
    referrers: Vec<Vec<Hop>>,
    /// The end of the last long route that was followed. Any write forgets it.
    pub last_route: RefCell<Option<(RouteStart, Arc<Listed>)>>,
}

impl Store {
    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    pub fn table(&self, schema: &'static Schema) -> Option<&Table> {
        if schema.number >= self.tables.len() {
            return None;
        }
        let Some(table) = &self.tables[schema.number] else { return None };
        Some(table)
    }

    pub(in crate::registry) fn table_mut(
        &mut self,
        schema: &'static Schema,
        registry: &Registry,
    ) -> &mut Table {
        *self.last_route.get_mut() = None;
        while self.tables.len() <= schema.number {
            self.tables.push(None);
        }
        self.tables[schema.number].get_or_insert_with(|| {
            for spec in schema.associations {
                if let Via::Key(_) | Via::List = spec.via {
                    let hop = Hop { holder: schema, spec, backward: true };
                    while self.referrers.len() <= hop.start().number {
                        self.referrers.push(Vec::new());
                    }
                    self.referrers[hop.start().number].push(hop);
                }
            }
            Box::new(Table::new(schema, registry))
        })
    }

    #[cfg(feature = "json")]
    pub fn has_references(&self) -> bool {
        !self.referrers.is_empty()
    }

    pub fn referrers(&self, schema: &'static Schema) -> &[Hop] {
        self.referrers.get(schema.number).map_or(&[], Vec::as_slice)
    }

    pub fn row(&self, schema: &'static Schema, serial: Serial) -> Option<&AnyRow> {
        self.table(schema)?.row(serial)
    }

    pub fn share(&self, schema: &'static Schema, serial: Serial) -> Option<RowRef> {
        self.table(schema)?.share(serial)
    }

    pub fn serial_of(&self, schema: &'static Schema, id: u64) -> Option<Serial> {
        self.table(schema)?.serial_of(id)
    }

    pub fn find(&self, schema: &'static Schema, id: u64) -> Option<RowRef> {
        self.table(schema)?.find(id).cloned()
    }

    pub fn next_id(&self, schema: &'static Schema) -> Option<u64> {
        self.table(schema).map_or(0, |table| table.highest_id).checked_add(1)
    }
}
