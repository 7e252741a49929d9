//! All the tables of one registry.

use super::former_owners::FormerOwners;
use super::last_route::LastRoute;
use super::row::{AnyRow, RowRef};
use super::serials::Serial;
use super::table::Table;
use crate::registry::Registry;
use crate::schema::{AssociationSpec, Hop, Schema, SchemaFn, Via, mismatch};

/// Invariant: a table changes only through a method named `…_mut`, which clears `last_route`.
#[derive(Default)]
pub struct Store {
    /// By the model's number. A table is made by the first write to it.
    tables: Vec<Option<Box<Table>>>,
    /// By the model's number: the hops back to whatever can refer to it. A model need not know of
    /// these, since they may be declared in a crate that depends on its own.
    referrers: Vec<Vec<Hop>>,
    pub last_route: LastRoute,
    /// Pairs of a model's number and an id that no record has, but that a key in a database names.
    /// A new record must not get one, or it would adopt the rows that have that key.
    #[cfg(feature = "sqlite")]
    pub orphaned_ids: crate::collections::FastSet<(usize, u64)>,
}

impl Store {
    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    #[inline]
    pub(in crate::registry) fn tables_mut(&mut self) -> impl Iterator<Item = &mut Table> {
        self.last_route.forget();
        self.tables.iter_mut().flatten().map(|table| &mut **table)
    }

    /// Takes over from the other store of a concurrent registry all that no journal has: its tables,
    /// and its counters, which a rollback too may have moved.
    #[inline]
    pub(in crate::registry) fn take_over_from(&mut self, twin: &Self, registry: &Registry) {
        self.tables.resize_with(twin.tables.len(), || None);
        for (own, theirs) in self.tables.iter_mut().zip(&twin.tables) {
            let Some(theirs) = theirs else { continue };
            let own = own.get_or_insert_with(|| {
                self.referrers.clone_from(&twin.referrers);
                Box::new(theirs.empty_twin(registry))
            });
            own.copy_counters(theirs);
        }
        // The set only grows.
        #[cfg(feature = "sqlite")]
        if self.orphaned_ids.len() != twin.orphaned_ids.len() {
            self.orphaned_ids.clone_from(&twin.orphaned_ids);
        }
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
        self.tables.get(schema.number)?.as_deref()
    }

    #[inline]
    pub(in crate::registry) fn existing_table_mut(
        &mut self,
        schema: &'static Schema,
    ) -> Option<&mut Table> {
        self.last_route.forget();
        self.tables.get_mut(schema.number)?.as_deref_mut()
    }

    /// Makes the table if there is none yet.
    #[inline]
    pub(in crate::registry) fn table_mut(
        &mut self,
        schema: &'static Schema,
        registry: &Registry,
    ) -> &mut Table {
        if self.table(schema).is_none() {
            self.add_table(schema, registry);
        }
        self.existing_table_mut(schema)
            .unwrap_or_else(|| mismatch("a table that was added is there"))
    }

    #[cold]
    fn add_table(&mut self, schema: &'static Schema, registry: &Registry) {
        if self.tables.len() <= schema.number {
            self.tables.resize_with(schema.number + 1, || None);
        }
        add_referrers(&mut self.referrers, schema);
        self.tables[schema.number] = Some(Box::new(Table::new(schema, registry)));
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

    /// The row, with a count of its own.
    pub fn share(&self, schema: &'static Schema, serial: Serial) -> Option<RowRef> {
        self.table(schema)?.share(serial)
    }

    pub fn serial_of(&self, schema: &'static Schema, id: u64) -> Option<Serial> {
        self.table(schema)?.serial_of(id)
    }

    pub fn find(&self, schema: &'static Schema, id: u64) -> Option<RowRef> {
        self.table(schema)?.find(id).cloned()
    }

    /// The id for a new record, which is free in its whole family. `None` if the ids have run out.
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

    /// Call it when a record's current version is about to be destroyed or rolled back.
    pub fn remember_owners(&self, schema: &'static Schema, serial: Serial) {
        let Some(row) = self.row(schema, serial) else { return };
        let mut owners = FormerOwners::default();
        for spec in schema.arms {
            let Some(id) = spec.key_in(&row) else { continue };
            if let Some(owner) = self.serial_of(spec.target(), id) {
                owners.push(spec.slot, owner);
            }
        }
        if !owners.is_empty() {
            row.header.memo.note_former_owners(owners);
        }
    }

    /// The owner that a version had when it went, if that still lives.
    pub fn former_owner(&self, row: &AnyRow, key: &AssociationSpec) -> Option<Serial> {
        let owner = row.header.memo.former_owners()?.get(key.slot)?;
        self.row(key.target(), owner).map(AnyRow::serial)
    }
}

/// Notes each foreign key and stored list of `holder` under the model that it refers to.
fn add_referrers(referrers: &mut Vec<Vec<Hop>>, holder: &'static Schema) {
    for &spec in holder.arms {
        if !matches!(spec.via, Via::Key(_) | Via::List) {
            continue;
        }
        let hop = Hop { holder, spec, backward: true };
        let target = hop.start().number;
        if referrers.len() <= target {
            referrers.resize_with(target + 1, Vec::new);
        }
        referrers[target].push(hop);
    }
}
