//! One run of one query.

use super::candidates::Candidates;
use super::matcher::Matcher;
use super::plan::Plan;
use super::sort::Sorter;
use super::{Filter, Query, SortKey};
use crate::registry::{Block, Indexes, PAGE_SIZE, Page, Serial, Store, Table, stop_if};
use std::cell::Ref;
use std::ops::ControlFlow;

#[derive(Clone, Copy)]
pub struct Window {
    pub offset: usize,
    pub limit: usize,
    /// Whether the order of the source, which settles ties, runs backward.
    pub reversed: bool,
}

impl Window {
    pub const WHOLE: Self = Self { offset: 0, limit: usize::MAX, reversed: false };

    pub fn is_whole(self) -> bool {
        self.offset == 0 && self.limit == usize::MAX
    }

    pub fn end(self) -> usize {
        self.offset.saturating_add(self.limit)
    }
}

pub struct Run<'s> {
    pub query: &'s Query<'s>,
    pub table: &'s Table,
    pub indexes: Option<Ref<'s, Indexes>>,
    pub matcher: Matcher<'s>,
    /// The source's records, if it is a union that has already run.
    pub union_result: Option<&'s [Serial]>,
}

impl<'s> Run<'s> {
    /// `None` if the model has no table yet, and so no records.
    pub fn new(store: &'s Store, query: &'s Query<'s>) -> Option<Self> {
        let table = store.table(query.schema)?;
        let matcher = Matcher::new(store, &query.registry);
        Some(Self { query, table, indexes: table.usable_indexes(), matcher, union_result: None })
    }

    pub fn meets(&self, filter: &Filter, serial: Serial) -> bool {
        self.matcher.meets(filter, self.query.schema, serial)
    }

    pub fn count(&self, window: Window) -> usize {
        let mut count = 0;
        match self.plan(&[], window) {
            Plan::Read(Candidates::Table, _) if self.query.is_unfiltered() => {
                count = self.table.len()
            }
            Plan::Read(Candidates::Set(set), _) if self.query.is_unfiltered() => count = set.len(),
            Plan::Read(rows, _) => {
                self.each_match(&rows, window.reversed, window.end(), &mut |_, block| {
                    count += block.len()
                });
            }
            Plan::Walk(..) => {}
        }
        count.min(window.end()).saturating_sub(window.offset)
    }

    pub fn select(&self, order: &[SortKey], window: Window) -> Vec<Serial> {
        let mut serials = Vec::new();
        match self.plan(order, window) {
            Plan::Read(rows, _) => self.collect(&rows, order, window, &mut serials),
            Plan::Walk(index, key) => {
                let range = self.finder().range(&self.query.filter, key.slot);
                _ = index.each_value(range, key.descending, &mut |ties| {
                    self.collect(&Candidates::Set(ties), &order[1..], window, &mut serials);
                    stop_if(serials.len() >= window.end())
                });
            }
        }
        serials.truncate(window.end());
        serials.drain(..window.offset.min(serials.len()));
        serials
    }

    /// Adds matches to `serials`, in order, until the window is full.
    fn collect(
        &self,
        rows: &Candidates<'_>,
        order: &[SortKey],
        window: Window,
        serials: &mut Vec<Serial>,
    ) {
        let wanted = window.end() - serials.len();
        if let Candidates::Set(set) = rows {
            if order.is_empty()
                && !window.reversed
                && self.query.is_unfiltered()
                && set.len() <= wanted
            {
                return set.append_to(serials);
            }
        }
        if order.is_empty() {
            return self.each_match(rows, window.reversed, wanted, &mut |_, mut block| {
                serials.extend(block.split_off(wanted, window.reversed).serials(window.reversed));
            });
        }
        let mut sorter = Sorter::new(self.query.schema, order, wanted);
        self.each_match(rows, window.reversed, usize::MAX, &mut |page, block| {
            sorter.offer(page, block, window.reversed);
        });
        serials.extend(sorter.finish());
    }

    /// Passes on the matching rows until there are `wanted` or more.
    fn each_match(
        &self,
        rows: &Candidates<'_>,
        reversed: bool,
        mut wanted: usize,
        found: &mut dyn FnMut(&'s Page, Block),
    ) {
        let predicates = &self.query.predicates;
        _ = rows.each_block(self.table, reversed, &mut |mut block| {
            let Some(page) = self.table.page(block.page) else { return ControlFlow::Continue(()) };
            block.mask &= page.live;
            block.mask = self.matcher.select(&self.query.filter, page, block);
            while block.mask != 0 && wanted > 0 {
                // A closure is never called for a row beyond the last one that is needed.
                let size = if predicates.is_empty() { PAGE_SIZE } else { wanted };
                let mut part = block.split_off(size, reversed);
                for predicate in predicates {
                    part.mask = predicate.select(page.slots.as_any(), part.mask);
                }
                wanted = wanted.saturating_sub(part.len());
                found(page, part);
            }
            stop_if(wanted == 0)
        });
    }
}
