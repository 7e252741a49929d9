//! All the tables of one registry, and the steps from a row of one to rows of another.

use super::{AnyRow, RowRef, Serial, SerialSet, Table, Visit};
use crate::hashing::{FastMap, FastSet};
use crate::schema::{Hop, Schema, Via};
use std::ops::ControlFlow;

#[derive(Default)]
pub struct Store {
    /// By the model's number. A table is made by the first write to it.
    tables: Vec<Option<Box<Table>>>,
    /// By the model's number: the hops back to whatever can refer to it. A model need not know of
    /// these, since they may be declared in a crate that depends on its own.
    referrers: FastMap<usize, Vec<Hop>>,
}

impl Store {
    pub fn table(&self, schema: &'static Schema) -> Option<&Table> {
        self.tables.get(schema.number())?.as_deref()
    }

    pub(super) fn table_mut(&mut self, schema: &'static Schema) -> &mut Table {
        let number = schema.number();
        if self.tables.len() <= number {
            self.tables.resize_with(number + 1, || None);
        }
        self.tables[number].get_or_insert_with(|| {
            for spec in schema.associations {
                if let Via::Key(_) | Via::List = spec.via {
                    let hop = Hop { holder: schema, spec, backward: true };
                    self.referrers.entry(hop.start().number()).or_default().push(hop);
                }
            }
            Box::new(Table::new(schema))
        })
    }

    pub fn referrers(&self, schema: &'static Schema) -> &[Hop] {
        self.referrers.get(&schema.number()).map_or(&[], Vec::as_slice)
    }

    pub fn row(&self, schema: &'static Schema, serial: Serial) -> Option<&dyn AnyRow> {
        self.table(schema)?.row(serial)
    }

    pub fn share(&self, schema: &'static Schema, serial: Serial) -> Option<RowRef> {
        self.table(schema)?.share(serial)
    }

    pub fn serial_of(&self, schema: &'static Schema, id: u64) -> Option<Serial> {
        self.table(schema)?.serial_of(id)
    }

    pub fn find(&self, schema: &'static Schema, id: u64) -> Option<RowRef> {
        let table = self.table(schema)?;
        table.share(table.serial_of(id)?)
    }

    pub fn next_id(&self, schema: &'static Schema) -> Option<u64> {
        self.table(schema).map_or(0, |table| table.highest_id).checked_add(1)
    }

    /// The rows whose foreign key is `owner`, for a hop backward along that key.
    pub fn children(&self, hop: Hop, owner: Serial) -> Option<&SerialSet> {
        self.table(hop.holder)?.keys(hop.spec.slot).get(self.row(hop.start(), owner)?.id())
    }

    /// Visits the rows that are one hop from `start`, in their own order.
    pub fn follow(&self, hop: Hop, start: Serial, visit: Visit<'_, Serial>) -> ControlFlow<()> {
        let Some(holder) = self.table(hop.holder) else { return ControlFlow::Continue(()) };
        match (hop.spec.key_slot(), hop.backward) {
            (Some(slot), false) => (holder.row(start))
                .and_then(|row| self.serial_of(hop.end(), row.foreign_key(slot)?))
                .map_or(ControlFlow::Continue(()), visit),
            (Some(_), true) => (self.children(hop, start))
                .map_or(ControlFlow::Continue(()), |children| children.each_serial(visit)),
            (None, false) => holder.links(hop.spec.slot).members(start).try_for_each(visit),
            (None, true) => holder.links(hop.spec.slot).owners(start).try_for_each(visit),
        }
    }

    pub fn has_neighbour(&self, hop: Hop, start: Serial) -> bool {
        self.follow(hop, start, &mut |_| ControlFlow::Break(())).is_break()
    }

    /// Whether `end` is one hop from `start`.
    pub fn connects(&self, hop: Hop, start: Serial, end: Serial) -> bool {
        let (from, to) = if hop.backward { (end, start) } else { (start, end) };
        let Some(holder) = self.table(hop.holder) else { return false };
        match hop.spec.key_slot() {
            Some(slot) => (holder.row(from).zip(self.row((hop.spec.target)(), to)))
                .is_some_and(|(child, owner)| child.foreign_key(slot) == Some(owner.id())),
            None => holder.links(hop.spec.slot).position(from, to).is_some(),
        }
    }

    /// The rows that are one hop from `start`, in their own order.
    pub fn neighbours(&self, hop: Hop, start: Serial) -> Vec<Serial> {
        let mut found = Vec::new();
        _ = self.follow(hop, start, &mut |serial| {
            found.push(serial);
            ControlFlow::Continue(())
        });
        found
    }

    /// The rows at the end of some hops, each once, in the order of creation.
    pub fn reach(&self, hops: &mut dyn Iterator<Item = Hop>, mut rows: Vec<Serial>) -> Vec<Serial> {
        for hop in hops {
            rows = rows.iter().flat_map(|&start| self.neighbours(hop, start)).collect();
            rows.sort_unstable();
            rows.dedup();
        }
        rows
    }

    /// Whether there is any row at the end of the route. It stops at the first.
    pub fn reaches_any(&self, route: &[Hop], start: Serial) -> bool {
        fn search(
            store: &Store,
            route: &[Hop],
            start: Serial,
            seen: &mut FastSet<(usize, Serial)>,
        ) -> ControlFlow<()> {
            match route {
                [] => ControlFlow::Break(()),
                _ if !seen.insert((route.len(), start)) => ControlFlow::Continue(()),
                [hop, rest @ ..] => {
                    store.follow(*hop, start, &mut |next| search(store, rest, next, seen))
                }
            }
        }
        !route.is_empty() && search(self, route, start, &mut FastSet::default()).is_break()
    }

    /// The records of an association, in its order.
    pub fn members(&self, route: &[Hop], owner: Serial) -> Vec<Serial> {
        match route {
            [] => Vec::new(),
            [hop] => self.neighbours(*hop, owner),
            _ => self.reach(&mut route.iter().copied(), vec![owner]),
        }
    }
}
