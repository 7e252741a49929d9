//! Makes a union of two queries, and runs its operands.
//!
//! What is asked of a union is asked of each operand, so that an index can serve it: the conditions
//! always, and the order and the limit where the operand's first rows are sure to hold the union's.

use super::definition::Query;
use super::evaluation::Evaluation;
use super::run::Run;
use super::sort::SortKey;
use super::source::{Source, Union};
use super::window::Window;
use crate::collections::{FastMap, FastSet, address, sort_distinct};
use crate::registry::Serial;
use std::sync::Arc;

impl Query<'_> {
    #[inline]
    pub fn or(&self, other: &Self) -> Self {
        let is_foreign = self.registry != other.registry;
        let spans_registries =
            is_foreign || self.source.spans_registries() || other.source.spans_registries();
        let operands =
            if is_foreign { vec![self.clone()] } else { vec![self.clone(), other.clone()] };
        let source = Source::Union(Arc::new(Union { operands, spans_registries, run }));
        let side = if self.side == other.side { self.side } else { None };
        Self { side, ..Self::new(self.registry.clone(), self.schema, source) }
    }

    /// The rows of this query's union, if it has one, in the order of creation. It may leave out
    /// those that the query's conditions refuse, and those beyond the window in this order.
    pub(super) fn union_rows(
        &self,
        evaluation: &Evaluation<'_>,
        order: &[SortKey],
        window: Window,
    ) -> Vec<Serial> {
        match self.source.as_union() {
            Some(union) => (union.run)(self, evaluation, order, window),
            None => Vec::new(),
        }
    }
}

/// Which of a union's rows are needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Needed {
    /// Those that meet the conditions of the outermost query.
    Matching,
    /// All of them, since a limit or an offset stands between the union and those conditions.
    All,
}

/// A union that has to be run.
#[derive(Clone, Copy)]
struct Task<'u> {
    union: &'u Union<'u>,
    needed: Needed,
}

/// A union may be an operand of many others. Known by its address, it runs once for each `Needed`.
type TaskKey = (u64, Needed);

impl<'u> Task<'u> {
    #[inline]
    fn key(self) -> TaskKey {
        (address(self.union), self.needed)
    }

    /// The operands. One that is nothing but another union is replaced by that union's operands.
    #[inline]
    fn operands(self) -> Vec<&'u Query<'u>> {
        let mut operands = Vec::new();
        let mut seen = FastSet::default();
        let mut unopened = vec![self.union];
        while let Some(union) = unopened.pop() {
            for operand in &union.operands {
                match operand.source.as_union() {
                    Some(inner) if operand.is_unfiltered() && operand.window.is_whole() => {
                        if seen.insert(address(inner)) {
                            unopened.push(inner);
                        }
                    }
                    _ => operands.push(operand),
                }
            }
        }
        operands
    }

    #[inline]
    fn needed_of(self, operand: &Query<'_>) -> Needed {
        if operand.window.is_whole() { self.needed } else { Needed::All }
    }

    /// The task for an operand's own union, if it has one.
    #[inline]
    fn inner(self, operand: &'u Query<'u>) -> Option<Self> {
        Some(Self { union: operand.source.as_union()?, needed: self.needed_of(operand) })
    }
}

/// Runs the union of `query`, after all the unions that are nested in it.
#[inline]
fn run(
    query: &Query<'_>,
    evaluation: &Evaluation<'_>,
    order: &[SortKey],
    window: Window,
) -> Vec<Serial> {
    let Some(union) = query.source.as_union() else { return Vec::new() };
    let outermost = Task { union, needed: Needed::Matching };
    // A closure may refuse any row, so nobody can tell how many rows would fill the window.
    let is_limited = query.predicates.is_empty() && !window.is_whole();
    let limit = is_limited
        .then_some(Limit { order, window: Window { offset: 0, limit: window.end(), ..window } });

    let mut runner = Runner { query, evaluation, results: FastMap::default() };
    let mut waiting = vec![outermost];
    while let Some(&task) = waiting.last() {
        if runner.is_done(task) {
            waiting.pop();
            continue;
        }
        let operands = task.operands();
        let waiting_before = waiting.len();
        let inner_tasks = operands.iter().filter_map(|operand| task.inner(operand));
        waiting.extend(inner_tasks.filter(|&inner| !runner.is_done(inner)));
        if waiting.len() == waiting_before {
            let is_outermost = waiting.len() == 1;
            runner.finish(task, &operands, if is_outermost { limit } else { None });
        }
    }
    runner.results.remove(&outermost.key()).unwrap_or_default()
}

/// The first rows in an order, which are all that the outermost query can use of each operand.
#[derive(Clone, Copy)]
struct Limit<'o> {
    order: &'o [SortKey],
    window: Window,
}

struct Runner<'r> {
    /// The outermost query.
    query: &'r Query<'r>,
    evaluation: &'r Evaluation<'r>,
    /// The rows of each task that is done, in the order of creation.
    results: FastMap<TaskKey, Vec<Serial>>,
}

impl<'r> Runner<'r> {
    #[inline]
    fn is_done(&self, task: Task<'_>) -> bool {
        self.results.contains_key(&task.key())
    }

    /// Runs a task whose inner tasks are done.
    #[inline]
    fn finish(&mut self, task: Task<'r>, operands: &[&'r Query<'r>], limit: Option<Limit<'_>>) {
        let mut serials = Vec::new();
        for operand in operands {
            serials.append(&mut self.rows_of(task, operand, limit));
        }
        sort_distinct(&mut serials);
        self.results.insert(task.key(), serials);
    }

    #[inline]
    fn rows_of(
        &self,
        task: Task<'r>,
        operand: &'r Query<'r>,
        limit: Option<Limit<'_>>,
    ) -> Vec<Serial> {
        let union_rows: &[Serial] = match task.inner(operand) {
            Some(inner) => &self.results[&inner.key()],
            None => &[],
        };
        let filter = &self.query.filter;
        let narrowed;
        let query = if task.needed_of(operand) == Needed::Matching && !filter.clauses.is_empty() {
            narrowed = operand.clone().with_filter(filter.clone());
            &narrowed
        } else {
            operand
        };
        let Some(run) = Run::new(self.evaluation, query, union_rows) else { return Vec::new() };
        if !operand.window.is_whole() {
            return run.select(&operand.order, operand.window);
        }
        match limit {
            // The union settles ties by creation, so an operand must settle them in the same way.
            Some(limit) if operand.source.is_in_order_of_creation() => {
                run.select(limit.order, limit.window)
            }
            _ => run.select(&[], Window::WHOLE),
        }
    }
}
