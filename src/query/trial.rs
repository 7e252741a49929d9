//! A short cut for a limit: read the table in the order of the result, until the window is full.
//!
//! If `m` of `n` rows match, it takes about `k * n / m` rows to find `k` of them, and `m` to gather
//! them all. The two meet at the root of `k * n`. But the matches may lie at the far end, or other
//! conditions may thin them out. So the walk is a trial, which gives up at a few times that root.

use super::candidates::Candidates;
use super::finder::Finder;
use super::plan::Planner;
use super::window::Window;
use crate::registry::{Block, Direction, PAGE_SIZE, Serial, SortedIndex, stop_if};
use crate::schema::ID_SLOT;
use std::ops::ControlFlow;

/// How many times `break_even` rows a trial may read.
const PATIENCE: usize = 4;

/// Whether a row is in the query's source. `None` gives up the trial.
pub type IsMember<'f> = &'f mut dyn FnMut(Serial) -> Option<bool>;

pub struct Trial<'p, 's> {
    planner: &'p Planner<'s>,
    /// `None` to read the table itself, which is in the order of creation.
    index: Option<&'s SortedIndex>,
    direction: Direction,
    /// Fewer candidates than this are cheaper to gather and sort.
    pub break_even: usize,
}

impl<'p, 's> Trial<'p, 's> {
    /// `None` if nothing has the rows in order, or if the window is too large to gain by it.
    pub fn new(planner: &'p Planner<'s>) -> Option<Self> {
        let Planner { query, finder, order, window } = planner;
        let table = finder.table;
        // After a trial that failed, a closure would be called a second time for the same row.
        if window.end() > table.len() / PATIENCE || !query.predicates.is_empty() {
            return None;
        }
        let (index, direction) = match order.first() {
            None if query.source.is_in_order_of_creation() => (None, window.direction),
            None => return None,
            Some(key) if key.slot == ID_SLOT && table.ids_ascend => (None, key.direction()),
            Some(key) => (Some(finder.sorted(key.slot)?), key.direction()),
        };
        let break_even = window.end().saturating_mul(table.len()).isqrt();
        Some(Self { planner, index, direction, break_even })
    }

    /// The attribute in whose order it reads.
    pub fn slot(&self) -> usize {
        self.planner.order.first().map_or(ID_SLOT, |key| key.slot)
    }

    /// Matches among which are all those of the window, in the order of creation.
    pub fn run(&self, is_member: IsMember<'_>) -> Option<Candidates<'s>> {
        let Planner { query, finder, order, window } = self.planner;
        let mut search = Search {
            planner: self.planner,
            is_member,
            fuel: (PATIENCE * self.break_even).max(PAGE_SIZE),
            found: Vec::new(),
            has_given_up: false,
        };
        if let Some(index) = self.index {
            // Rows that tie are read in the order of creation. If something else settles their
            // order, any of them may belong in the window.
            let are_ties_in_order = order.len() == 1 && query.source.is_in_order_of_creation();
            let enough = if are_ties_in_order { window.end() } else { usize::MAX };
            let range = finder.range(&query.filter, self.slot());
            _ = index.each_value(0, range, self.direction, &mut |ties| {
                ties.each_block(window.direction, &mut |block| {
                    search.read(block, window.direction, enough)
                })?;
                stop_if(search.fills(*window))
            });
        } else {
            _ = finder.table.each_block(self.direction, &mut |block| {
                search.read(block, self.direction, window.end())
            });
        }
        (!search.has_given_up).then(|| Candidates::unsorted(search.found))
    }
}

/// The state of a running trial.
struct Search<'t, 's> {
    planner: &'t Planner<'s>,
    is_member: &'t mut dyn FnMut(Serial) -> Option<bool>,
    /// How many more rows it may read.
    fuel: usize,
    found: Vec<Serial>,
    has_given_up: bool,
}

impl Search<'_, '_> {
    fn fills(&self, window: Window) -> bool {
        self.found.len() >= window.end()
    }

    /// Breaks when it has found `enough` in all, or gives up.
    fn read(&mut self, mut block: Block, direction: Direction, enough: usize) -> ControlFlow<()> {
        while let Some(serial) = block.pop(direction) {
            let Some(is_match) = self.is_match(serial) else {
                self.has_given_up = true;
                return ControlFlow::Break(());
            };
            if is_match {
                self.found.push(serial);
                stop_if(self.found.len() >= enough)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn is_match(&mut self, serial: Serial) -> Option<bool> {
        let Planner { query, finder: Finder { matcher, .. }, .. } = self.planner;
        self.fuel = self.fuel.checked_sub(1)?;
        Some((self.is_member)(serial)? && matcher.meets(&query.filter, query.schema, serial))
    }
}
