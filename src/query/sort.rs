//! A stable sort that keeps only as many rows as are wanted.

use crate::collections::sorted_places;
use crate::registry::{AnyRow, Block, Direction, Page, Serial};
use crate::schema::{ColumnInfo, CompareFn, Datum, OrdinalRange, Schema};
use std::cmp::Ordering;
use std::ops::Bound;

#[derive(Clone, Copy)]
pub struct SortKey {
    pub slot: usize,
    /// For a type that is not a scalar.
    pub compare: CompareFn,
    pub descending: bool,
}

impl SortKey {
    pub(super) fn direction(self) -> Direction {
        Direction::backward_if(self.descending)
    }

    #[inline]
    fn order_of(self, left: Datum<'_>, right: Datum<'_>) -> Ordering {
        let ascending = left.sort_order(right, self.compare);
        if self.descending { ascending.reverse() } else { ascending }
    }
}

#[derive(Clone, Copy)]
struct Item<'s> {
    /// The first key, which settles most comparisons.
    first: Datum<'s>,
    row: &'s AnyRow,
    serial: Serial,
    /// How many rows were offered before it.
    arrival: usize,
}

/// Which of two rows that tie on every key goes in front, by the order in which they were offered.
#[derive(Clone, Copy, PartialEq)]
pub enum Ties {
    FirstWins,
    LastWins,
}

pub struct Sorter<'s> {
    columns: &'static [ColumnInfo],
    order: &'s [SortKey],
    wanted: usize,
    ties: Ties,
    offered: usize,
    /// When there are over twice as many as are wanted, they are sorted and the rest are dropped.
    items: Vec<Item<'s>>,
    /// The last of the `wanted` best so far. Whatever does not beat it is out.
    cutoff: Option<Item<'s>>,
}

impl<'s> Sorter<'s> {
    /// `order` has at least one key.
    pub fn new(schema: &'static Schema, order: &'s [SortKey], wanted: usize, ties: Ties) -> Self {
        debug_assert!(!order.is_empty());
        Self {
            columns: &schema.columns,
            order,
            wanted,
            ties,
            offered: 0,
            items: Vec::new(),
            cutoff: None,
        }
    }

    pub fn offer(&mut self, page: &'s Page, mut block: Block, direction: Direction) {
        if let Some(range) = self.contenders().filter(|_| block.is_dense()) {
            let matched = page.compare(self.order[0].slot, range, block);
            block.mask = matched.within | matched.without_number;
        }
        while let Some(serial) = block.pop(direction) {
            if let Some(row) = page.row(serial) {
                self.offer_row(serial, row);
            }
        }
    }

    /// The numbers that can still beat the cutoff.
    fn contenders(&self) -> Option<OrdinalRange> {
        let cutoff = self.cutoff?.first;
        let key = self.order[0];
        let may_win_tie = self.order.len() > 1 || self.ties == Ties::LastWins;
        let bound = if may_win_tie { Bound::Included(cutoff) } else { Bound::Excluded(cutoff) };
        let column = &self.columns[key.slot];
        if key.descending {
            column.ordinal_range(bound, Bound::Unbounded)
        } else {
            column.ordinal_range(Bound::Unbounded, bound)
        }
    }

    fn offer_row(&mut self, serial: Serial, row: &'s AnyRow) {
        let item =
            Item { first: self.read(row, self.order[0]), row, serial, arrival: self.offered };
        self.offered += 1;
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
        serials.extend(self.items.iter().map(|item| item.serial));
    }

    fn read(&self, row: &'s AnyRow, key: SortKey) -> Datum<'s> {
        self.columns[key.slot].read(row.field(key.slot))
    }

    fn compare(&self, left: &Item<'s>, right: &Item<'s>) -> Ordering {
        let mut ordering = self.order[0].order_of(left.first, right.first);
        for &key in &self.order[1..] {
            if ordering.is_ne() {
                break;
            }
            ordering = key.order_of(self.read(left.row, key), self.read(right.row, key));
        }
        ordering.then(match self.ties {
            Ties::FirstWins => left.arrival.cmp(&right.arrival),
            Ties::LastWins => right.arrival.cmp(&left.arrival),
        })
    }

    fn sort(&mut self) {
        let places = sorted_places(self.items.len(), &|left, right| {
            self.compare(&self.items[left], &self.items[right]).is_lt()
        });
        let best = places.into_iter().take(self.wanted);
        self.items = best.map(|place| self.items[place]).collect();
    }
}
