//! All the tables of one registry.

use super::last_route::LastRoute;
use super::row::{AnyRow, RowRef};
use super::serials::Serial;
use super::table::Table;
use crate::registry::Registry;
use crate::schema::{Fields, Hop, Schema, SchemaFn, Unique, Via, mismatch};
use std::any::Any;

/// The records among which a value must be unique.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Those of the record's own model.
    Model,
    /// Those of every model in its family, as for a rule that is inherited.
    Family,
}

#[derive(Default)]
pub struct Store {
    /// By the model's number. A table is made by the first write to it.
    tables: Vec<Option<Box<Table>>>,
    /// By the model's number: the hops back to whatever can refer to it. A model need not know of
    /// these, since they may be declared in a crate that depends on its own.
    referrers: Vec<Vec<Hop>>,
    /// The end of the last long route that was followed. Any write forgets it.
    pub last_route: LastRoute,
    /// By the model's number: ids that no record has, but that a key in a database names.
    #[cfg(feature = "sqlite")]
    pub orphaned_ids: crate::collections::FastSet<(usize, u64)>,
}

impl Store {
    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    #[inline]
    pub(in crate::registry) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().flatten().map(|table| &**table)
    }

    /// The same rows and links for another registry, with empty indexes.
    #[inline]
    pub(in crate::registry) fn copy_for(&self, registry: &Registry) -> Self {
        let copy = |table: &Table| Box::new(table.copy_for(registry));
        Self {
            tables: self.tables.iter().map(|table| table.as_deref().map(copy)).collect(),
            referrers: self.referrers.clone(),
            last_route: LastRoute::default(),
            #[cfg(feature = "sqlite")]
            orphaned_ids: self.orphaned_ids.clone(),
        }
    }

    pub fn table(&self, schema: &'static Schema) -> Option<&Table> {
        if schema.number >= self.tables.len() {
            return None;
        }
        let Some(table) = &self.tables[schema.number] else { return None };
        Some(table)
    }

    pub(in crate::registry) fn existing_table_mut(
        &mut self,
        schema: &'static Schema,
    ) -> Option<&mut Table> {
        self.last_route.forget();
        self.tables.get_mut(schema.number)?.as_deref_mut()
    }

    pub(in crate::registry) fn table_mut(
        &mut self,
        schema: &'static Schema,
        registry: &Registry,
    ) -> &mut Table {
        self.last_route.forget();
        while self.tables.len() <= schema.number {
            self.tables.push(None);
        }
        self.tables[schema.number].get_or_insert_with(|| {
            for &spec in schema.arms {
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

    #[cfg(feature = "json")]
    pub fn origin(&self, schema: &'static Schema, serial: Serial) -> super::Origin {
        self.table(schema).map(|table| table.origins.get(serial)).unwrap_or_default()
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
        let highest_of = |schema| self.table(schema).map_or(0, |table| table.highest_id);
        let mut highest = highest_of(schema);
        for relative in schema.kin() {
            highest = highest.max(highest_of(relative()));
        }
        #[cfg(feature = "sqlite")]
        while self.is_orphaned(schema, highest.checked_add(1)?) {
            highest += 1;
        }
        highest.checked_add(1)
    }

    #[cfg(feature = "sqlite")]
    fn is_orphaned(&self, schema: &Schema, id: u64) -> bool {
        let is_of = |schema: &Schema| self.orphaned_ids.contains(&(schema.number, id));
        is_of(schema) || schema.kin().iter().any(|relative| is_of(relative()))
    }

    /// The record with this id, of this model or of another in its family.
    pub fn find_in_family(&self, schema: &'static Schema, id: u64) -> Option<RowRef> {
        self.find(schema, id).or_else(|| self.find_among(schema.kin(), id))
    }

    pub fn find_among(&self, models: &[SchemaFn], id: u64) -> Option<RowRef> {
        models.iter().find_map(|model| self.find(model(), id))
    }

    /// A row other than `own` with the same unique value as `record`.
    pub fn holder_of(
        &self,
        schema: &'static Schema,
        unique: &Unique,
        reach: Reach,
        record: &dyn Fields,
        own: Option<Serial>,
    ) -> Option<&AnyRow> {
        if let Some(holder) =
            self.table(schema).and_then(|table| table.holder_of(unique, record, own))
        {
            return Some(holder);
        }
        for relative in if reach == Reach::Family { schema.kin() } else { &[] } {
            let Some(table) = self.table(relative()).filter(|table| table.schema != schema) else {
                continue;
            };
            let seen = AsRelative { record, own: schema, relative: table.schema };
            if let Some(holder) =
                table.holder_of(&schema.rule_for(table.schema, unique)?, &seen, None)
            {
                return Some(holder);
            }
        }
        None
    }
}

/// A record's inherited attributes, in the slots that they have in another model of its family.
struct AsRelative<'r> {
    record: &'r dyn Fields,
    own: &'static Schema,
    relative: &'static Schema,
}

impl Fields for AsRelative<'_> {
    fn field(&self, slot: usize) -> &dyn Any {
        self.record.field(
            self.own.slot_named(self.relative.column(slot).name).unwrap_or_else(|| {
                mismatch("each model of a family has every inherited attribute")
            }),
        )
    }
}
