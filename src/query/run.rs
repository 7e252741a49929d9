//! Gets a plan for a query, and carries it out.

use super::candidates::Candidates;
use super::condition::Settled;
use super::definition::Query;
use super::evaluation::Evaluation;
use super::finder::Finder;
use super::matcher::Matcher;
use super::plan::{Plan, Planner};
use super::sort::{SortKey, Sorter, Ties};
use super::source::Source;
use super::window::Window;
use crate::registry::{Block, Direction, Indexes, PAGE_SIZE, Page, Serial, Table, stop_if};
use crate::schema::ID_SLOT;
use crate::trace::{self, Timer};
use std::ops::ControlFlow;

/// One run of one query.
pub struct Run<'s> {
    query: &'s Query<'s>,
    table: &'s Table,
    indexes: Option<&'s Indexes>,
    matcher: Matcher<'s>,
    /// The source's records, if it is a union.
    union_rows: &'s [Serial],
}

impl<'s> Run<'s> {
    /// `None` if the model has no table yet, and so no records.
    pub fn new(
        evaluation: &'s Evaluation<'s>,
        query: &'s Query<'s>,
        union_rows: &'s [Serial],
    ) -> Option<Self> {
        let table = evaluation.store.table(query.schema)?;
        if !query.order.is_empty() {
            table.add_due_index();
        }
        let matcher = Matcher::new(evaluation, &query.registry);
        Some(Self { query, table, indexes: table.usable_indexes(), matcher, union_rows })
    }

    fn finder(&self) -> Finder<'_> {
        Finder { matcher: &self.matcher, table: self.table, indexes: self.indexes }
    }

    fn plan<'p>(&'p self, order: &'p [SortKey], window: Window) -> Plan<'p> {
        Planner { query: self.query, finder: self.finder(), order, window }.plan(self.union_rows)
    }

    #[inline]
    pub fn explain(&self) -> String {
        self.plan(&self.query.order, self.query.window).explain(self.query, &self.finder())
    }

    pub fn count(&self, window: Window) -> usize {
        let timer = Timer::start();
        let plan = self.plan(&[], window);
        // Only an order leads to a walk.
        let Plan::Read { rows, access } = &plan else { return 0 };
        let mut count = 0;
        if let Some(known) = self.count_without_reading(rows) {
            count = known;
        } else {
            let settled = access.settled();
            self.each_match(rows, settled, window.direction, window.end(), &mut |_, block| {
                count += block.len();
            });
        }
        count = count.min(window.end()).saturating_sub(window.offset);
        trace::query(
            timer,
            self.query.schema.name,
            || plan.explain(self.query, &self.finder()),
            count,
        );
        count
    }

    fn count_without_reading(&self, rows: &Candidates<'_>) -> Option<usize> {
        if !self.query.is_unfiltered() {
            return None;
        }
        match (rows, &self.query.source) {
            // The list of a load or a group may have destroyed rows, but the end of a route has none.
            (Candidates::Listed(_), Source::Members(_)) => Some(rows.len()),
            _ => rows.count(),
        }
    }

    /// The matches within the window, in order.
    pub fn select(&self, mut order: &[SortKey], mut window: Window) -> Vec<Serial> {
        let timer = Timer::start();
        // An id is unique, so later keys have no say. If the source is in the order of the ids, the
        // direction in which it is read can stand in for that key too.
        if let Some(place) = order.iter().position(|key| key.slot == ID_SLOT) {
            if self.table.ids_ascend && self.query.source.is_in_order_of_creation() {
                window.direction = order[place].direction();
                order = &order[..place];
            }
        }
        let mut serials = Vec::new();
        let plan = self.plan(order, window);
        match plan {
            Plan::Read { ref rows, access } => {
                self.collect(rows, access.settled(), order, window, &mut serials);
            }
            Plan::Walk { index, key, group } => {
                let range = self.finder().range(&self.query.filter, key.slot);
                let group = group.map_or(0, |group| group.hash);
                _ = index.each_value(group, range, key.direction(), &mut |ties| {
                    let ties = Candidates::Set(ties);
                    self.collect(&ties, Settled::Nothing, &order[1..], window, &mut serials);
                    stop_if(serials.len() >= window.end())
                });
            }
        }
        serials.truncate(window.end());
        if window.offset > 0 {
            serials = serials.split_off(window.offset.min(serials.len()));
        }
        trace::query(
            timer,
            self.query.schema.name,
            || plan.explain(self.query, &self.finder()),
            serials.len(),
        );
        serials
    }

    /// Adds matches to `serials`, in order, until the window is full.
    fn collect(
        &self,
        rows: &Candidates<'_>,
        settled: Settled,
        order: &[SortKey],
        window: Window,
        serials: &mut Vec<Serial>,
    ) {
        let wanted = window.end() - serials.len();
        let direction = window.direction;
        if !order.is_empty() {
            // Values tend to grow with time. If the best rows come first, the sorter can turn the
            // others away at one comparison each.
            let may_turn = wanted < rows.len() / 2 && self.query.predicates.is_empty();
            let reading = if may_turn { order[0].direction() } else { direction };
            let ties = if reading == direction { Ties::FirstWins } else { Ties::LastWins };
            let mut sorter = Sorter::new(self.query.schema, order, wanted, ties);
            self.each_match(rows, settled, reading, usize::MAX, &mut |page, block| {
                sorter.offer(page, block, reading);
            });
            sorter.finish(serials);
            return;
        }
        if let Candidates::Set(set) = rows {
            if direction == Direction::Forward && self.query.is_unfiltered() && set.len() <= wanted
            {
                set.append_to(serials);
                return;
            }
        }
        self.each_match(rows, settled, direction, wanted, &mut |_, mut block| {
            block.split_off(wanted, direction).append_to(serials, direction);
        });
    }

    /// Passes on the matching rows until there are `wanted` or more.
    fn each_match(
        &self,
        rows: &Candidates<'_>,
        settled: Settled,
        direction: Direction,
        mut wanted: usize,
        found: &mut dyn FnMut(&'s Page, Block),
    ) {
        let predicates = &self.query.predicates;
        _ = rows.each_block(direction, &mut |mut block| {
            let Some(page) = self.table.page(block.page) else { return ControlFlow::Continue(()) };
            block.mask &= page.live;
            block.mask = self.matcher.select_unsettled(&self.query.filter, settled, page, block);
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
