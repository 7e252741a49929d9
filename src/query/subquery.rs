//! Relations as conditions.
//!
//! One that only filters the whole table becomes its own conditions and closures. Any other is run
//! once for each run of the query around it. They can nest without limit, so they are neither run nor
//! dropped by recursion.

use super::condition::{Filter, Leaf, Target};
use super::definition::Query;
use super::evaluation::Evaluation;
use super::source::Source;
use crate::collections::{FastSet, address, sort_distinct};
use crate::registry::{Listed, Registry};
use std::sync::Arc;

pub struct Subquery {
    /// `None` only while it is being dropped.
    query: Option<Query<'static>>,
    /// The subqueries that stand in it, one level down.
    inner: Vec<Arc<Subquery>>,
    /// Always `Subquery::run`. By way of a pointer, only a program that has a subquery compiles it.
    run: fn(&Subquery, &Evaluation<'_>, &Registry) -> Arc<Listed>,
}

/// What `Subquery::run` has still to do for a subquery.
enum Task<'q> {
    Open(&'q Subquery),
    /// The subqueries inside it have their results.
    Run(&'q Subquery),
}

impl Query<'static> {
    #[inline]
    pub fn to_condition(&self) -> Filter {
        let in_registry = Filter::leaf(Leaf::InRegistry(self.registry.clone()));
        if matches!(self.source, Source::All) && self.window.is_whole() {
            let mut filter = in_registry.and(self.filter.clone());
            for predicate in &self.predicates {
                filter = filter.and(Filter::leaf(Leaf::Closure(predicate.clone())));
            }
            return filter;
        }
        let subquery =
            Subquery { query: Some(self.clone()), inner: self.subqueries(), run: Subquery::run };
        in_registry.and(Filter::leaf(Leaf::Among(Arc::new(subquery))))
    }

    /// Its own filter, and those of the operands of its union at any depth.
    #[inline]
    fn filters(&self) -> Vec<&Filter> {
        let mut filters = Vec::new();
        let mut seen = FastSet::default();
        let mut queries = vec![self];
        while let Some(query) = queries.pop() {
            filters.push(&query.filter);
            if let Some(union) = query.source.as_union() {
                if seen.insert(address(union)) {
                    queries.extend(&union.operands);
                }
            }
        }
        filters
    }

    #[inline]
    fn subqueries(&self) -> Vec<Arc<Subquery>> {
        let mut found = Vec::new();
        let mut seen = FastSet::default();
        let mut filters = self.filters();
        while let Some(filter) = filters.pop() {
            for leaf in filter.all_leaves() {
                match leaf {
                    Leaf::Among(subquery) => found.push(subquery.clone()),
                    Leaf::Related(related) => {
                        let Target::Matches(inner) = &related.target else { continue };
                        if seen.insert(address(&**related)) {
                            filters.push(inner);
                        }
                    }
                    _ => {}
                }
            }
        }
        found
    }
}

impl Subquery {
    /// Its rows, in the order of creation. It has none in a registry other than its own.
    pub(super) fn result(&self, evaluation: &Evaluation<'_>, registry: &Registry) -> Arc<Listed> {
        (self.run)(self, evaluation, registry)
    }

    #[inline]
    fn known_result(&self, evaluation: &Evaluation<'_>) -> Option<Arc<Listed>> {
        evaluation.subquery_results().borrow().get(&address(self)).cloned()
    }

    /// Runs the subqueries inside it first, innermost first, so that none has to recurse.
    #[inline]
    fn run(&self, evaluation: &Evaluation<'_>, registry: &Registry) -> Arc<Listed> {
        if let Some(result) = self.known_result(evaluation) {
            return result;
        }
        let mut tasks: Vec<Task<'_>> = self.inner.iter().map(|inner| Task::Open(inner)).collect();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Open(next) if next.known_result(evaluation).is_some() => {}
                Task::Open(next) => {
                    tasks.push(Task::Run(next));
                    tasks.extend(next.inner.iter().map(|inner| Task::Open(inner)));
                }
                Task::Run(next) => {
                    next.run_alone(evaluation, registry);
                }
            }
        }
        self.run_alone(evaluation, registry)
    }

    #[inline]
    fn run_alone(&self, evaluation: &Evaluation<'_>, registry: &Registry) -> Arc<Listed> {
        let mut serials = match &self.query {
            Some(query) if query.registry == *registry => query.select(evaluation, query.window),
            _ => Vec::new(),
        };
        sort_distinct(&mut serials);
        let result = Listed::new(serials);
        evaluation.subquery_results().borrow_mut().insert(address(self), result.clone());
        result
    }
}

impl Drop for Subquery {
    fn drop(&mut self) {
        // `inner` still holds the others when a query goes, so no drop leads to another.
        self.query = None;
        while let Some(inner) = self.inner.pop() {
            if let Some(mut last_use) = Arc::into_inner(inner) {
                last_use.query = None;
                self.inner.append(&mut last_use.inner);
            }
        }
    }
}
