//! Results that are made from one column of many records.

use super::definition::Query;
use super::source::Source;
use crate::collections::{FastMap, hash_of_pair};
use crate::registry::{AnyRow, Listed, RowRef, Serial, Store};
use crate::schema::{CompareFn, Datum, EqualFn};
use std::cmp::Ordering;

/// An attribute to group by.
#[derive(Clone, Copy)]
pub struct Grouping {
    pub slot: usize,
    pub equal: EqualFn,
}

/// The sum and the number of the values that are not `None`.
#[derive(Default)]
pub struct Totals {
    pub integers: i128,
    pub floats: f64,
    pub count: usize,
}

impl Totals {
    pub fn average(&self) -> Option<f64> {
        (self.count > 0).then(|| (self.integers as f64 + self.floats) / self.count as f64)
    }
}

impl Query<'_> {
    fn with_rows<T>(&self, body: impl FnOnce(&Store, Vec<&AnyRow>) -> T) -> T {
        self.registry.read(|store| body(store, self.rows_in(store)))
    }

    #[inline]
    fn rows_in<'s>(&self, store: &'s Store) -> Vec<&'s AnyRow> {
        let serials = self.serials(store);
        let mut rows = Vec::with_capacity(serials.len());
        rows.extend(serials.iter().filter_map(|&serial| store.row(self.schema, serial)));
        rows
    }

    #[inline]
    pub fn each_row(&self, visit: &mut dyn FnMut(&AnyRow)) {
        self.for_each_row(visit);
    }

    #[inline]
    fn for_each_row(&self, mut visit: impl FnMut(&AnyRow)) {
        self.registry.read(|store| {
            let serials = self.serials(store);
            if let Some(table) = store.table(self.schema) {
                table.each_of(&serials, |row| visit(row));
            }
        });
    }

    #[inline]
    pub fn ids(&self) -> Vec<u64> {
        let mut ids = Vec::new();
        self.each_row(&mut |row| ids.push(row.id()));
        ids
    }

    #[inline]
    pub fn totals(&self, slot: usize) -> Totals {
        let column = self.schema.column(slot);
        let mut totals = Totals::default();
        self.for_each_row(|row| {
            match column.read(row.field(slot)) {
                // This cannot overflow: there are under 2^63 values, of at most 64 bits each.
                Datum::Int(number) => totals.integers += number,
                Datum::Float(number) => totals.floats += number,
                _ => return,
            }
            totals.count += 1;
        });
        totals
    }

    /// The first row with the least value (`Less`) or the greatest (`Greater`), leaving out `None`.
    #[inline]
    pub fn extreme(&self, slot: usize, compare: CompareFn, wanted: Ordering) -> Option<RowRef> {
        let column = self.schema.column(slot);
        self.with_rows(|store, rows| {
            let mut best: Option<(Datum<'_>, &AnyRow)> = None;
            for row in rows {
                let value = column.read(row.field(slot));
                if value.is_nil() {
                    continue;
                }
                if best.is_none_or(|(so_far, _)| value.sort_order(so_far, compare) == wanted) {
                    best = Some((value, row));
                }
            }
            let (_, row) = best?;
            store.share(self.schema, row.serial())
        })
    }

    /// The first row of each group, and the serials of all of it; in the order first seen.
    #[inline]
    pub fn groups(&self, by: &[Grouping]) -> Vec<(RowRef, Vec<Serial>)> {
        self.with_rows(|store, rows| {
            let mut groups: Vec<(RowRef, Vec<Serial>)> = Vec::new();
            // For each hash, the places in `groups` of those that have it.
            let mut by_hash: FastMap<u64, Vec<usize>> = FastMap::default();
            for row in rows {
                let places = by_hash.entry(self.group_hash(by, row)).or_default();
                let own_place = places.iter().find(|&&place| {
                    let (first, _) = &groups[place];
                    self.is_same_group(by, first, row)
                });
                if let Some(&place) = own_place {
                    let (_, serials) = &mut groups[place];
                    serials.push(row.serial());
                } else if let Some(first) = store.share(self.schema, row.serial()) {
                    places.push(groups.len());
                    groups.push((first, vec![row.serial()]));
                }
            }
            groups
        })
    }

    #[inline]
    fn group_hash(&self, by: &[Grouping], row: &AnyRow) -> u64 {
        let hashes = by.iter().map(|key| self.schema.column(key.slot).hash(row.field(key.slot)));
        hashes.fold(0, hash_of_pair)
    }

    #[inline]
    fn is_same_group(&self, by: &[Grouping], left: &AnyRow, right: &AnyRow) -> bool {
        by.iter().all(|key| {
            left.datum(self.schema, key.slot).same(right.datum(self.schema, key.slot), key.equal)
        })
    }

    /// The first row with the commonest value that is not `None`.
    #[inline]
    pub fn mode(&self, grouping: Grouping) -> Option<RowRef> {
        let column = self.schema.column(grouping.slot);
        let mut groups = self.groups(&[grouping]);
        groups.retain(|(first, _)| !column.read(first.field(grouping.slot)).is_nil());
        // Of several that are as large, `max_by_key` takes the last.
        groups.into_iter().rev().max_by_key(|(_, all)| all.len()).map(|(first, _)| first)
    }

    /// A query on the rows of one of its groups.
    #[inline]
    pub fn of_group(&self, serials: Vec<Serial>) -> Query<'static> {
        Query {
            side: self.side,
            ..Query::new(self.registry.clone(), self.schema, Source::Listed(Listed::new(serials)))
        }
    }
}
