//! A stable sort that keeps only as many rows as are wanted.

use super::SortKey;
use crate::registry::{AnyRow, Block, Page, Serial};
use crate::schema::{ColumnInfo, Datum, Schema};
use std::cmp::Ordering;

#[derive(Clone, Copy)]
struct Item<'s> {
    /// The first key, which settles most comparisons.
    first: Datum<'s>,
    row: &'s dyn AnyRow,
    serial: Serial,
}

pub struct Sorter<'s> {
    columns: &'static [ColumnInfo],
    order: &'s [SortKey],
    wanted: usize,
    items: Vec<Item<'s>>,
    /// The last of the `wanted` best so far. Whatever does not beat it is out.
    cutoff: Option<Item<'s>>,
}

impl<'s> Sorter<'s> {
    /// `order` has at least one key.
    pub fn new(schema: &'static Schema, order: &'s [SortKey], wanted: usize) -> Self {
        Self { columns: schema.columns(), order, wanted, items: Vec::new(), cutoff: None }
    }

    /// Rows must come in the order that settles their ties.
    pub fn offer(&mut self, page: &'s Page, mut block: Block, reversed: bool) {
        if let Some(cutoff) = self.cutoff {
            let SortKey { slot, descending, prune, .. } = self.order[0];
            let worse = if descending { Ordering::Less } else { Ordering::Greater };
            let losing = [worse, if self.order.len() == 1 { Ordering::Equal } else { worse }];
            block.mask =
                prune(page.slots.as_any(), slot, block.mask, cutoff.row.field(slot), losing);
        }
        for serial in block.serials(reversed) {
            page.row(serial).into_iter().for_each(|row| self.offer_row(serial, row));
        }
    }

    fn offer_row(&mut self, serial: Serial, row: &'s dyn AnyRow) {
        let item = Item { first: self.read(row, self.order[0]), row, serial };
        if self.cutoff.is_some_and(|cutoff| self.compare(&item, &cutoff).is_ge()) {
            return;
        }
        self.items.push(item);
        if self.items.len() / 2 > self.wanted {
            self.sort();
            self.cutoff = self.items.last().copied();
        }
    }

    pub fn finish(mut self) -> impl Iterator<Item = Serial> {
        self.sort();
        self.items.into_iter().map(|item| item.serial)
    }

    fn read(&self, row: &'s dyn AnyRow, key: SortKey) -> Datum<'s> {
        self.columns[key.slot].read(row.field(key.slot))
    }

    #[inline]
    fn compare(&self, left: &Item<'s>, right: &Item<'s>) -> Ordering {
        let directed = |key: SortKey, left: Datum<'_>, right: Datum<'_>| {
            let ascending = left.sort_order(right, key.compare);
            if key.descending { ascending.reverse() } else { ascending }
        };
        self.order[1..].iter().fold(
            directed(self.order[0], left.first, right.first),
            |so_far, &key| {
                so_far.then_with(|| {
                    directed(key, self.read(left.row, key), self.read(right.row, key))
                })
            },
        )
    }

    /// A merge sort of our own, because std's may panic if a user's `PartialOrd` is not total.
    fn sort(&mut self) {
        let mut items = std::mem::take(&mut self.items);
        let mut merged = Vec::with_capacity(items.len());
        let mut width = 1;
        while width < items.len() {
            for pair in items.chunks(2 * width) {
                let (mut left, mut right) = pair.split_at(width.min(pair.len()));
                while let ([first_left, ..], [first_right, ..]) = (left, right) {
                    let from = if self.compare(first_right, first_left).is_lt() {
                        &mut right
                    } else {
                        &mut left
                    };
                    merged.push(from[0]);
                    *from = &from[1..];
                }
                merged.extend_from_slice(left);
                merged.extend_from_slice(right);
            }
            std::mem::swap(&mut items, &mut merged);
            merged.clear();
            width *= 2;
        }
        items.truncate(self.wanted);
        self.items = items;
    }
}
