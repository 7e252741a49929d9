//! A stable sort that keeps only as many rows as are wanted.

use super::SortKey;
use crate::collections::sorted_places;
use crate::registry::{AnyRow, Block, Direction, Page, Serial};
use crate::schema::{ColumnInfo, Datum, OrdinalRange, Schema};
use std::cmp::Ordering;
use std::ops::Bound;

#[derive(Clone, Copy)]
struct Item<'s> {
    /// The first key, which settles most comparisons.
    first: Datum<'s>,
    row: &'s AnyRow,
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
        Self { columns: &schema.columns, order, wanted, items: Vec::new(), cutoff: None }
    }

    /// Rows must come in the order that settles their ties.
    pub fn offer(&mut self, page: &'s Page, mut block: Block, direction: Direction) {
        if let Some(range) = self.contenders().filter(|_| block.is_dense()) {
            let (within, without_number) = page.compare(self.order[0].slot, range, block);
            block.mask = within | without_number;
        }
        while let Some(serial) = block.pop(direction) {
            if let Some(row) = page.row(serial) {
                self.offer_row(serial, row);
            }
        }
    }

    /// The numbers that can still beat the cutoff.
    fn contenders(&self) -> Option<OrdinalRange> {
        let (cutoff, key) = (self.cutoff?.first, self.order[0]);
        let bound =
            if self.order.len() == 1 { Bound::Excluded(cutoff) } else { Bound::Included(cutoff) };
        let (low, high) =
            if key.descending { (bound, Bound::Unbounded) } else { (Bound::Unbounded, bound) };
        self.columns[key.slot].ordinal_range(low, high)
    }

    fn offer_row(&mut self, serial: Serial, row: &'s AnyRow) {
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

    pub fn finish(mut self, serials: &mut Vec<Serial>) {
        self.sort();
        for item in &self.items {
            serials.push(item.serial);
        }
    }

    fn read(&self, row: &'s AnyRow, key: SortKey) -> Datum<'s> {
        self.columns[key.slot].read(row.field(key.slot))
    }

    fn compare(&self, left: &Item<'s>, right: &Item<'s>) -> Ordering {
        let mut values = (left.first, right.first);
        for (place, &key) in self.order.iter().enumerate() {
            if place > 0 {
                values = (self.read(left.row, key), self.read(right.row, key));
            }
            match values.0.sort_order(values.1, key.compare) {
                Ordering::Equal => {}
                ascending => return if key.descending { ascending.reverse() } else { ascending },
            }
        }
        Ordering::Equal
    }

    fn sort(&mut self) {
        let places = sorted_places(self.items.len(), &|left, right| {
            self.compare(&self.items[left], &self.items[right]).is_lt()
        });
        let mut sorted = Vec::with_capacity(places.len().min(self.wanted));
        for &place in &places[..places.len().min(self.wanted)] {
            sorted.push(self.items[place as usize]);
        }
        self.items = sorted;
    }
}
