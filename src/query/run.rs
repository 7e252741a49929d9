//! Carries out a plan.

use super::candidates::Candidates;
use super::plan::{Plan, Run};
use super::sort::Sorter;
use super::{Filter, SortKey, Source, Window};
use crate::registry::{Block, Direction, PAGE_SIZE, Page, Serial, stop_if};
use crate::schema::ID_SLOT;
use std::ops::ControlFlow;

impl<'s> Run<'s> {
    #[inline]
    pub fn meets(&self, filter: &Filter, serial: Serial) -> bool {
        self.matcher.meets(filter, self.query.schema, serial)
    }

    pub fn count(&self, window: Window) -> usize {
        let Plan::Read(rows, _) = self.plan(&[], window) else { return 0 };
        let known = match (&rows, &self.query.source) {
            _ if !self.query.is_unfiltered() => None,
            // The end of a route has no dead rows, as the list of a load or a group may have.
            (Candidates::Listed(_), Source::Members(_)) => Some(rows.len()),
            _ => rows.count(),
        };
        let count = known.unwrap_or_else(|| {
            let mut count = 0;
            self.each_match(&rows, window.direction(), window.end(), &mut |_, block| {
                count += block.len()
            });
            count
        });
        count.min(window.end()).saturating_sub(window.offset)
    }

    pub fn select(&self, mut order: &[SortKey], mut window: Window) -> Vec<Serial> {
        // The id settles every tie, and as a rule its order is the one that the rows have already.
        if let Some(place) = order.iter().position(|key| key.slot == ID_SLOT) {
            if self.table.ids_ascend && self.query.source.is_in_order_of_creation() {
                (window.reversed, order) = (order[place].descending, &order[..place]);
            }
        }
        let mut serials = Vec::new();
        match self.plan(order, window) {
            Plan::Read(rows, _) => self.collect(&rows, order, window, &mut serials),
            Plan::Walk { index, key, group } => {
                let range = self.finder().range(&self.query.filter, key.slot);
                _ = index.each_value(
                    group,
                    range,
                    Direction::backward_if(key.descending),
                    &mut |ties| {
                        self.collect(&Candidates::Set(ties), &order[1..], window, &mut serials);
                        stop_if(serials.len() >= window.end())
                    },
                );
            }
        }
        serials.truncate(window.end());
        if window.offset == 0 {
            serials
        } else {
            serials.split_off(window.offset.min(serials.len()))
        }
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
            return self.each_match(rows, window.direction(), wanted, &mut |_, mut block| {
                _ = block
                    .split_off(wanted, window.direction())
                    .append_to(serials, window.direction());
            });
        }
        let mut sorter = Sorter::new(self.query.schema, order, wanted);
        self.each_match(rows, window.direction(), usize::MAX, &mut |page, block| {
            sorter.offer(page, block, window.direction());
        });
        sorter.finish(serials);
    }

    /// Passes on the matching rows until there are `wanted` or more.
    fn each_match(
        &self,
        rows: &Candidates<'_>,
        direction: Direction,
        mut wanted: usize,
        found: &mut dyn FnMut(&'s Page, Block),
    ) {
        let predicates = &self.query.predicates;
        _ = rows.each_block(direction, &mut |mut block| {
            let Some(page) = self.table.page(block.page) else { return ControlFlow::Continue(()) };
            block.mask &= page.live;
            block.mask = self.matcher.select(&self.query.filter, page, block);
            while block.mask != 0 && wanted > 0 {
                // A closure is never called for a row beyond the last one that is needed.
                let size = if predicates.is_empty() { PAGE_SIZE } else { wanted };
                let mut part = block.split_off(size, direction);
                for predicate in predicates {
                    part.mask = predicate.select(page.rows.as_any(), part.mask);
                }
                wanted = wanted.saturating_sub(part.len());
                found(page, part);
            }
            stop_if(wanted == 0)
        });
    }
}
