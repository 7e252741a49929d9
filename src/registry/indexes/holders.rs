//! Finds the record that already holds a value which must be unique.

use super::set::Indexes;
use crate::registry::{AnyRow, Direction, Serial, Store, Table, stop_if};
use crate::schema::{Fields, Schema, Unique, mismatch};
use std::any::Any;

/// The records among which a value must be unique.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// Those of the record's own model.
    Model,
    /// Those of every model in its family, as for a rule that is inherited.
    Family,
}

impl Store {
    /// A row other than `own` with the same unique value as `record`.
    pub fn holder_of(
        &self,
        schema: &'static Schema,
        rule: &Unique,
        reach: Reach,
        record: &dyn Fields,
        own: Option<Serial>,
    ) -> Option<&AnyRow> {
        let holder = self.table(schema).and_then(|table| table.holder_of(rule, record, own));
        if holder.is_some() || reach == Reach::Model {
            return holder;
        }
        for relative in schema.kin() {
            let relative = relative();
            if relative == schema {
                continue;
            }
            let Some(table) = self.table(relative) else { continue };
            let rule = schema.rule_for(relative, rule)?;
            let record = AsRelative { record, own: schema, relative };
            if let Some(holder) = table.holder_of(&rule, &record, None) {
                return Some(holder);
            }
        }
        None
    }
}

impl Table {
    /// A row other than `own` with the same unique value as `record`.
    fn holder_of(
        &self,
        rule: &Unique,
        record: &dyn Fields,
        own: Option<Serial>,
    ) -> Option<&AnyRow> {
        let hash = rule.hash_of_record(self.schema, record)?;
        let indexes = self.usable_indexes_for(rule);
        let mut holder = None;
        let mut stop_at_clash = |serial: Serial| {
            if Some(serial) != own {
                holder = self.row(serial).filter(|row| rule.clash(self.schema, record, row));
            }
            stop_if(holder.is_some())
        };
        _ = match indexes.and_then(|indexes| indexes.of_rule(rule)) {
            Some(index) => index.get(hash)?.each_serial(Direction::Forward, &mut stop_at_clash),
            None => self.each_row(Direction::Forward, &mut |row| stop_at_clash(row.serial())),
        };
        holder
    }

    /// Rules are values, made at each validation. So this may be the first that the table hears of
    /// one, and then it tries to add an index for it.
    fn usable_indexes_for(&self, rule: &Unique) -> Option<&Indexes> {
        let present = self.usable_indexes()?;
        if present.of_rule(rule).is_some() {
            return Some(present);
        }
        let mut added = Indexes::none(self.schema);
        added.add_unique(rule);
        self.add_indexes(added);
        self.usable_indexes()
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
        let Some(own_slot) = self.own.slot_named(self.relative.column(slot).name) else {
            mismatch("each model of a family has every inherited attribute")
        };
        self.record.field(own_slot)
    }
}
