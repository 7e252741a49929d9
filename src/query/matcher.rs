//! Applies conditions to a block of rows.

use super::condition::{Clause, Filter, Leaf, Related, Settled, Step, Target};
use super::evaluation::Evaluation;
use crate::collections::{FastMap, FastSet, address};
use crate::registry::{Block, Direction, Page, Registry, Serial, Store, stop_if};
use crate::schema::{Hop, Schema};
use std::cell::{OnceCell, RefCell};
use std::ops::ControlFlow;

pub struct Matcher<'s> {
    pub evaluation: &'s Evaluation<'s>,
    pub registry: &'s Registry,
    /// Made at first use, since only conditions on associations need it.
    memory: OnceCell<Box<Memory>>,
}

/// What has been worked out about conditions on associations.
#[derive(Default)]
struct Memory {
    /// Without these, the cost would multiply at each hop and at each level of nested conditions.
    answers: RefCell<FastMap<Question, bool>>,
    /// The addresses of the deep conditions that `answer_from_within` has taken up.
    answered: RefCell<FastSet<u64>>,
    /// The addresses of the conditions that the indexes have been asked about.
    searched: RefCell<FastSet<u64>>,
}

/// Whether the last hops of a condition's route lead from a row to one that meets the condition.
#[derive(PartialEq, Eq, Hash)]
struct Question {
    /// The address of the `Related`.
    condition: u64,
    hops_left: usize,
    from: Serial,
}

/// What `answer_from_within` has still to do for a condition.
enum Task<'r> {
    Open(&'r Related),
    /// The conditions inside it have their answers.
    Answer(&'r Related),
}

impl<'s> Matcher<'s> {
    pub fn new(evaluation: &'s Evaluation<'s>, registry: &'s Registry) -> Self {
        Self { evaluation, registry, memory: OnceCell::new() }
    }

    fn memory(&self) -> &Memory {
        self.memory.get_or_init(Box::default)
    }

    pub fn store(&self) -> &'s Store {
        self.evaluation.store
    }

    /// A condition may stand in many places of another, and the indexes are asked about it once.
    pub fn is_first_search(&self, related: &Related) -> bool {
        self.memory().searched.borrow_mut().insert(address(related))
    }

    /// Lets the indexes be asked again, with another budget.
    pub fn forget_searches(&self) {
        if let Some(memory) = self.memory.get() {
            memory.searched.borrow_mut().clear();
        }
    }

    /// The mask of the rows in the block that meet the filter.
    pub fn select(&self, filter: &Filter, page: &Page, block: Block) -> u64 {
        self.select_unsettled(filter, Settled::Nothing, page, block)
    }

    pub fn select_unsettled(
        &self,
        filter: &Filter,
        settled: Settled,
        page: &Page,
        mut block: Block,
    ) -> u64 {
        for clause in &filter.clauses {
            if block.mask == 0 {
                break;
            }
            if settled.covers(clause) {
                continue;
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
        let page = self.store().table(schema).and_then(|table| table.page(block.page));
        page.is_some_and(|page| self.select(filter, page, block) != 0)
    }

    fn select_by_steps(&self, steps: &[Step], page: &Page, block: Block) -> u64 {
        // `condition::join` keeps the stack this low. Its answers are at `1..=top`.
        let mut stack = [0; usize::BITS as usize];
        let mut top = 0;
        for step in steps {
            match step {
                Step::Leaf(leaf) => {
                    top += 1;
                    stack[top] = self.select_by_leaf(leaf, page, block);
                }
                Step::Nothing => {
                    top += 1;
                    stack[top] = 0;
                }
                Step::Not => stack[top] = block.mask & !stack[top],
                Step::And => {
                    top -= 1;
                    stack[top] &= stack[top + 1];
                }
                Step::Or => {
                    top -= 1;
                    stack[top] |= stack[top + 1];
                }
            }
        }
        debug_assert_eq!(top, 1, "the steps of a clause leave one answer");
        stack[top]
    }

    fn select_by_leaf(&self, leaf: &Leaf, page: &Page, block: Block) -> u64 {
        match leaf {
            &Leaf::Test { slot, range: Some(range), .. } if block.is_dense() => {
                page.compare(slot, range, block).within
            }
            Leaf::Test { slot, test, .. } => block.filter(&mut |serial| {
                page.row(serial).is_some_and(|row| test.passes(row.field(*slot)))
            }),
            Leaf::Closure(predicate) => {
                predicate.select(page.rows.as_any(), block.mask & page.live)
            }
            Leaf::InRegistry(registry) if registry == self.registry => block.mask,
            Leaf::InRegistry(_) => 0,
            Leaf::Among(subquery) => {
                let result = subquery.result(self.evaluation, self.registry);
                block.filter(&mut |serial| result.serials.binary_search(&serial).is_ok())
            }
            Leaf::Related(related) => block.filter(&mut |serial| self.is_related(related, serial)),
        }
    }

    /// Answers the deep levels for every row, innermost first, so that none has to recurse far.
    fn answer_from_within(&self, outermost: &Related) {
        let mut tasks = vec![Task::Open(outermost)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Open(related) => {
                    if related.is_deep()
                        && self.memory().answered.borrow_mut().insert(address(related))
                    {
                        tasks.push(Task::Answer(related));
                        related.each_inner(&mut |inner| tasks.push(Task::Open(inner)));
                    }
                }
                Task::Answer(related) => {
                    let Some(table) = self.store().table(related.target_schema()) else { continue };
                    _ = table.each_row(Direction::Forward, &mut |member| {
                        self.answer(related, &[], member.serial());
                        ControlFlow::Continue(())
                    });
                }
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
            ([], Target::Matches(filter)) => self.meets(filter, related.target_schema(), from),
            ([hop], Target::Is(record)) => self.store().connects(*hop, from, record.serial),
            ([hop, rest @ ..], _) => {
                let mut stop_at_match = |next| stop_if(self.answer(related, rest, next));
                self.store().follow(*hop, from, &mut stop_at_match).is_break()
            }
        }
    }

    /// As `search`, but no question is worked out twice.
    fn answer(&self, related: &Related, rest: &[Hop], from: Serial) -> bool {
        let takes_one_step = match (rest, &related.target) {
            ([], _) => related.is_flat(),
            ([_], Target::Is(_)) => true,
            _ => false,
        };
        if takes_one_step {
            return self.search(related, rest, from);
        }
        let question = Question { condition: address(related), hops_left: rest.len(), from };
        if let Some(&known) = self.memory().answers.borrow().get(&question) {
            return known;
        }
        let answer = self.search(related, rest, from);
        self.memory().answers.borrow_mut().insert(question, answer);
        answer
    }
}
