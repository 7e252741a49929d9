//! Results that are made from one column of many records.

use super::{Query, Source};
use crate::collections::hash_of_pair;
use crate::registry::{AnyRow, Direction, HashedIndex, Listed, RowRef, Serial, Store, stop_if};
use crate::schema::{CompareFn, Datum, EqualFn};
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub struct Grouping {
    pub slot: usize,
    pub equal: EqualFn,
}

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
        for &serial in &serials {
            if let Some(row) = store.row(self.schema, serial) {
                rows.push(row);
            }
        }
        rows
    }

    #[inline]
    pub fn each_row(&self, visit: &mut dyn FnMut(&AnyRow)) {
        self.with_rows(|_, rows| {
            for &row in &rows {
                visit(row);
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
        self.each_row(&mut |row| {
            match column.read(row.field(slot)) {
                // No more than 2^63 values of at most 64 bits.
                Datum::Int(number) => totals.integers += number,
                Datum::Float(number) => totals.floats += number,
                _ => return,
            }
            totals.count += 1;
        });
        totals
    }

    /// The first row with the least, or the greatest, value that is not `None`.
    #[inline]
    pub fn extreme(&self, slot: usize, compare: CompareFn, side: Ordering) -> Option<RowRef> {
        let column = self.schema.column(slot);
        self.with_rows(|store, rows| {
            let values = rows.into_iter().map(|row| (column.read(row.field(slot)), row));
            let (_, row) = values.filter(|(value, _)| !value.is_nil()).reduce(|best, next| {
                if next.0.sort_order(best.0, compare) == side { next } else { best }
            })?;
            store.share(self.schema, row.serial())
        })
    }

    /// The first row of each group, and the serials of all of it; in the order first seen.
    #[inline]
    pub fn groups(&self, by: &[Grouping]) -> Vec<(RowRef, Vec<Serial>)> {
        let same = |left: &AnyRow, right: &AnyRow| {
            by.iter().all(|key| {
                left.datum(self.schema, key.slot)
                    .same(right.datum(self.schema, key.slot), key.equal)
            })
        };
        self.with_rows(|store, rows| {
            let (mut groups, mut by_hash) =
                (Vec::<(RowRef, Vec<Serial>)>::new(), HashedIndex::default());
            for &row in &rows {
                let hash = by.iter().fold(0, |hash, key| {
                    hash_of_pair(hash, self.schema.column(key.slot).hash(row.field(key.slot)))
                });
                let mut join = |number: u64| {
                    let (first, all) = &mut groups[number as usize - 1];
                    let is_same = same(first, row);
                    if is_same {
                        all.push(row.serial());
                    }
                    stop_if(is_same)
                };
                if by_hash.get(hash).is_none_or(|alike| {
                    alike.each_serial(Direction::Forward, &mut join).is_continue()
                }) {
                    groups.extend(
                        store
                            .share(self.schema, row.serial())
                            .map(|first| (first, vec![row.serial()])),
                    );
                    by_hash.insert(hash, groups.len() as u64);
                }
            }
            groups
        })
    }

    /// The first row with the commonest value that is not `None`.
    #[inline]
    pub fn mode(&self, grouping: Grouping) -> Option<RowRef> {
        let column = self.schema.column(grouping.slot);
        let mut groups = self.groups(&[grouping]);
        groups.retain(|(first, _)| !column.read(first.field(grouping.slot)).is_nil());
        groups.into_iter().rev().max_by_key(|(_, all)| all.len()).map(|(first, _)| first)
    }

    #[inline]
    pub fn of_group(&self, serials: Vec<Serial>) -> Query<'static> {
        Query {
            side: self.side,
            ..Query::new(self.registry.clone(), self.schema, Source::Listed(Listed::new(serials)))
        }
    }
}
