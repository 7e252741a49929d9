//! Relations as conditions.
//!
//! One that only filters the whole table becomes its own conditions and closures. Any other is run
//! once for each run of the query around it. They can nest without limit, so they are neither run nor
//! dropped by recursion.

use super::condition::{Filter, Leaf, Target};
use super::{Query, Source};
use crate::collections::{FastMap, FastSet, address, sort_distinct};
use crate::registry::{Listed, Registry, Store};
use std::cell::RefCell;
use std::sync::Arc;

pub struct Subquery {
    /// `None` only while it is being dropped.
    query: Option<Query<'static>>,
    /// The subqueries that stand in it.
    inner: Vec<Arc<Subquery>>,
    /// Held here, so that only a program that has a subquery compiles it.
    run: fn(&Subresults, &Subquery, &Store, &Registry) -> Arc<Listed>,
}

/// The results of the subqueries that have run, each in the order of creation.
#[derive(Default)]
pub struct Subresults(RefCell<(Vec<Arc<Listed>>, Numbers)>);

/// By a subquery's address: which of the results is its own.
type Numbers = FastMap<u64, usize>;

impl Query<'static> {
    #[inline]
    pub fn to_condition(&self) -> Filter {
        let mut filter = Filter::leaf(Leaf::InRegistry(self.registry.clone()));
        if !(matches!(self.source, Source::All) && self.window.is_whole()) {
            let subquery = Subquery {
                query: Some(self.clone()),
                inner: self.subqueries(),
                run: Subresults::run,
            };
            return filter.and(Filter::leaf(Leaf::Among(Arc::new(subquery))));
        }
        filter = filter.and(self.filter.clone());
        for predicate in &self.predicates {
            filter = filter.and(Filter::leaf(Leaf::Closure(predicate.clone())));
        }
        filter
    }

    #[inline]
    fn subqueries(&self) -> Vec<Arc<Subquery>> {
        let (mut found, mut seen) = (Vec::new(), FastSet::default());
        let (mut queries, mut filters) = (vec![self], Vec::new());
        while let Some(query) = queries.pop() {
            filters.push(&query.filter);
            if let Some(union) =
                query.source.as_union().filter(|&union| seen.insert(address(union)))
            {
                queries.extend(&union.sides);
            }
        }
        while let Some(filter) = filters.pop() {
            filter.each_leaf(&mut |leaf| match leaf {
                Leaf::Among(subquery) => found.push(subquery.clone()),
                Leaf::Related(related) if seen.insert(address(&**related)) => {
                    if let Target::Matches(filter) = &related.target {
                        filters.push(filter);
                    }
                }
                _ => {}
            });
        }
        found
    }
}

impl Subresults {
    #[inline]
    fn known(&self, subquery: &Subquery) -> Option<Arc<Listed>> {
        let (results, numbers) = &*self.0.borrow();
        Some(results[*numbers.get(&address(subquery))?].clone())
    }

    pub fn of(&self, wanted: &Subquery, store: &Store, registry: &Registry) -> Arc<Listed> {
        (wanted.run)(self, wanted, store, registry)
    }

    #[inline]
    fn run(&self, wanted: &Subquery, store: &Store, registry: &Registry) -> Arc<Listed> {
        let mut waiting = Vec::new();
        loop {
            if let Some(result) = self.known(wanted) {
                return result;
            }
            let (next, is_ready) = waiting.pop().unwrap_or((wanted, false));
            if self.known(next).is_some() {
                continue;
            }
            if !is_ready {
                waiting.push((next, true));
                for inner in &next.inner {
                    waiting.push((inner, false));
                }
            } else if let Some(query) = &next.query {
                let mut serials = if query.registry == *registry {
                    query.select((store, self), query.window)
                } else {
                    Vec::new()
                };
                sort_distinct(&mut serials);
                let (results, numbers) = &mut *self.0.borrow_mut();
                results.push(Listed::new(serials));
                numbers.insert(address(next), results.len() - 1);
            }
        }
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
