//! Applies conditions to a block of rows.

use super::Scope;
use super::condition::Step;
use super::subquery::Subresults;
use super::{Clause, Filter, Leaf, Related, Target};
use crate::collections::{FastMap, FastSet, address};
use crate::registry::{Block, Direction, Page, Registry, Serial, Store, stop_if};
use crate::schema::{Hop, Schema};
use std::cell::RefCell;

pub struct Matcher<'s> {
    pub store: &'s Store,
    pub registry: &'s Registry,
    pub subresults: &'s Subresults,
    /// By condition, hops still to go, and row. Without them, the cost would multiply at each hop
    /// and at each level of nested conditions.
    answers: RefCell<FastMap<(u64, u64), bool>>,
    answered: RefCell<FastSet<u64>>,
    searched: RefCell<FastSet<u64>>,
}

impl<'s> Matcher<'s> {
    pub fn new((store, subresults): Scope<'s>, registry: &'s Registry) -> Self {
        Self {
            store,
            registry,
            subresults,
            answers: RefCell::default(),
            answered: RefCell::default(),
            searched: RefCell::default(),
        }
    }

    /// A condition may stand in many places of another, and the indexes are asked about it once.
    pub fn is_first_search(&self, related: &Related) -> bool {
        self.searched.borrow_mut().insert(address(related))
    }

    /// The rows of the block that meet the filter.
    pub fn select(&self, filter: &Filter, page: &Page, mut block: Block) -> u64 {
        for clause in &filter.clauses {
            if block.mask == 0 {
                break;
            }
            block.mask = match clause {
                Clause::Leaf(leaf) => self.select_by_leaf(leaf, page, block),
                Clause::Postfix(steps) => self.select_by_steps(steps, page, block),
            };
        }
        block.mask
    }

    pub fn meets(&self, filter: &Filter, schema: &'static Schema, serial: Serial) -> bool {
        let block = Block::of(serial);
        let page = self.store.table(schema).and_then(|table| table.page(block.page));
        page.is_some_and(|page| self.select(filter, page, block) != 0)
    }

    fn select_by_steps(&self, steps: &[Step], page: &Page, block: Block) -> u64 {
        let mut stack = [0; usize::BITS as usize];
        let mut top = 0;
        for step in steps {
            let (place, mask) = match step {
                Step::Leaf(leaf) => (top + 1, self.select_by_leaf(leaf, page, block)),
                Step::Nothing => (top + 1, 0),
                Step::Not => (top, block.mask & !stack[top]),
                Step::And => (top - 1, stack[top - 1] & stack[top]),
                Step::Or => (top - 1, stack[top - 1] | stack[top]),
            };
            (top, stack[place]) = (place, mask);
        }
        stack[top]
    }

    fn select_by_leaf(&self, leaf: &Leaf, page: &Page, block: Block) -> u64 {
        match leaf {
            &Leaf::Test(slot, _, Some(range)) if block.is_dense() => {
                page.compare(slot, range, block).0
            }
            Leaf::Test(slot, test, _) => block.filter(&mut |serial| {
                page.row(serial).is_some_and(|row| test.passes(row.field(*slot)))
            }),
            Leaf::Closure(predicate) => {
                predicate.select(page.rows.as_any(), block.mask & page.live)
            }
            Leaf::InRegistry(registry) => {
                if registry == self.registry {
                    block.mask
                } else {
                    0
                }
            }
            Leaf::Among(subquery) => {
                let result = self.subresults.of(subquery, self.store, self.registry);
                block.filter(&mut |serial| result.serials.binary_search(&serial).is_ok())
            }
            Leaf::Related(related) => block.filter(&mut |serial| self.is_related(related, serial)),
        }
    }

    /// Answers the deep levels for every row, innermost first, so that none has to recurse far.
    fn answer_from_within(&self, outermost: &Related) {
        let mut waiting = vec![(outermost, false)];
        while let Some((related, has_inner_answers)) = waiting.pop() {
            let target = related.schema.association(related.association).target();
            if let (true, Some(table)) = (has_inner_answers, self.store.table(target)) {
                _ = table.each_row(Direction::Forward, &mut |member| {
                    self.answer(related, &[], member.serial());
                    stop_if(false)
                });
            } else if related.is_deep() && self.answered.borrow_mut().insert(address(related)) {
                waiting.push((related, true));
                related.each_inner(&mut |inner| waiting.push((inner, false)));
            }
        }
    }

    fn is_related(&self, related: &Related, owner: Serial) -> bool {
        if related.is_deep() {
            self.answer_from_within(related);
        }
        let route = related.schema.route(related.association);
        match &related.target {
            Target::Is(record) if !record.lives_in(self.registry) => false,
            _ => !route.is_empty() && self.search(related, route, owner),
        }
    }

    /// Whether the rest of the route leads from this row to one that meets the condition.
    fn search(&self, related: &Related, rest: &[Hop], from: Serial) -> bool {
        match (rest, &related.target) {
            ([], Target::Is(record)) => from == record.serial,
            ([], Target::Matches(filter)) => {
                self.meets(filter, related.schema.association(related.association).target(), from)
            }
            ([hop], Target::Is(record)) => self.store.connects(*hop, from, record.serial),
            ([hop, rest @ ..], _) => self
                .store
                .follow(*hop, from, &mut |next| stop_if(self.answer(related, rest, next)))
                .is_break(),
        }
    }

    fn answer(&self, related: &Related, rest: &[Hop], from: Serial) -> bool {
        if rest.is_empty() && related.is_flat() {
            return self.search(related, rest, from);
        }
        // A route is far shorter than 2^16 hops, and an address needs at most 48 bits.
        let key = (address(related) ^ (rest.len() as u64) << 48, from);
        if let Some(&known) = self.answers.borrow().get(&key) {
            return known;
        }
        let answer = self.search(related, rest, from);
        self.answers.borrow_mut().insert(key, answer);
        answer
    }
}
