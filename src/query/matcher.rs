//! Applies conditions to a block of rows.

use super::condition::Step;
use super::{Clause, Filter, Leaf, Related, Target};
use crate::hashing::{FastMap, FastSet};
use crate::registry::{Block, Page, Registry, Serial, Store, stop_if};
use crate::schema::{Hop, Schema};
use std::cell::RefCell;

pub struct Matcher<'s> {
    pub store: &'s Store,
    pub registry: &'s Registry,
    /// Answers of nested association conditions, which would otherwise multiply at each level.
    answers: RefCell<Option<FastMap<(*const Related, Serial), bool>>>,
    answered: RefCell<Option<FastSet<*const Related>>>,
}

impl<'s> Matcher<'s> {
    pub fn new(store: &'s Store, registry: &'s Registry) -> Self {
        Self { store, registry, answers: RefCell::new(None), answered: RefCell::new(None) }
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
            Leaf::Test(slot, test) => test.select(*slot, page, block),
            Leaf::Related(related) => block.filter(&mut |serial| self.is_related(related, serial)),
        }
    }

    /// Answers the deep levels for every row, innermost first, so that none has to recurse far.
    fn answer_from_within(&self, outermost: &Related) {
        let mut waiting = vec![(outermost, false)];
        while let Some((related, has_inner_answers)) = waiting.pop() {
            let Target::Matches(filter) = &related.target else { continue };
            let target = (related.schema.association(related.association).target)();
            if has_inner_answers {
                _ = self.store.table(target).map(|table| {
                    table.each_block(false, &mut |block| {
                        block.serials(false).for_each(|member| {
                            _ = self.member_meets(related, filter, target, member)
                        });
                        stop_if(false)
                    })
                });
            } else if related.is_deep()
                && self.answered.borrow_mut().get_or_insert_default().insert(related)
            {
                waiting.push((related, true));
                waiting.extend(related.inner().map(|inner| (&**inner, false)));
            }
        }
    }

    fn is_related(&self, related: &Related, owner: Serial) -> bool {
        if related.is_deep() {
            self.answer_from_within(related);
        }
        let route = related.schema.route(related.association);
        match (&related.target, route) {
            (Target::Is(record), _) if !record.lives_in(self.registry) => false,
            (Target::Is(record), [hop]) => self.store.connects(*hop, owner, record.serial),
            (Target::Is(record), _) => self.store.members(route, owner).contains(&record.serial),
            (Target::Matches(filter), [hop]) => {
                let mut stop_at_match =
                    |member: Serial| stop_if(self.member_meets(related, filter, hop.end(), member));
                self.store.follow(*hop, owner, &mut stop_at_match).is_break()
            }
            (Target::Matches(filter), _) => {
                let target = (related.schema.association(related.association).target)();
                let members: Vec<Serial> = self.store.members(route, owner);
                members.into_iter().any(|member| self.member_meets(related, filter, target, member))
            }
        }
    }

    fn member_meets(
        &self,
        related: &Related,
        filter: &Filter,
        schema: &'static Schema,
        member: Serial,
    ) -> bool {
        if filter.clauses.iter().all(|clause| matches!(clause, Clause::Leaf(Leaf::Test(..)))) {
            return self.meets(filter, schema, member);
        }
        let key: (*const Related, Serial) = (related, member);
        let known: Option<bool> =
            self.answers.borrow().as_ref().and_then(|map| map.get(&key).copied());
        known.unwrap_or_else(|| {
            let answer: bool = self.meets(filter, schema, member);
            self.answers.borrow_mut().get_or_insert_default().insert(key, answer);
            answer
        })
    }
}
