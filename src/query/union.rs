//! Runs the sides of `or`.
//!
//! What is asked of a union is asked of each side, so that an index can serve it: the conditions
//! always, and the order and the limit where the side's first rows are sure to hold the union's.

use super::plan::Run;
use super::source::{RunUnion, Source, Union};
use super::{Query, Scope, SortKey, Window};
use crate::collections::{FastMap, FastSet, address, sort_distinct};
use crate::registry::Serial;
use std::sync::Arc;

/// A union, and whether the outermost query's conditions apply to it. They do not below a limit.
type Task<'u, 'a> = (&'u Union<'a>, bool);

#[inline]
fn key((union, is_narrowed): Task<'_, '_>) -> (u64, u64) {
    (address(union), is_narrowed.into())
}

impl<'a> Union<'a> {
    /// The sides, with those that are nothing but another union opened up.
    #[inline]
    fn parts(&self) -> Vec<&Query<'a>> {
        let (mut parts, mut seen, mut unopened) = (Vec::new(), FastSet::default(), vec![self]);
        while let Some(union) = unopened.pop() {
            for side in &union.sides {
                match side.source.as_union() {
                    Some(inner) if side.is_unfiltered() && side.window.is_whole() => {
                        if seen.insert(address(inner)) {
                            unopened.push(inner);
                        }
                    }
                    _ => parts.push(side),
                }
            }
        }
        parts
    }
}

impl<'a> Source<'a> {
    #[inline]
    pub(super) fn union(left: Query<'a>, right: Query<'a>) -> Self {
        let is_foreign = left.registry != right.registry;
        let spans_registries =
            is_foreign || left.source.spans_registries() || right.source.spans_registries();
        let sides = if is_foreign { vec![left] } else { vec![left, right] };
        let run: RunUnion = |query, scope, order, window| query.run_sides(scope, order, window);
        Self::Union(Arc::new(Union { sides, spans_registries, run }))
    }
}

impl<'a> Query<'a> {
    #[inline]
    fn inner_task(&self, is_narrowed: bool) -> Option<Task<'_, 'a>> {
        Some((self.source.as_union()?, is_narrowed && self.window.is_whole()))
    }

    /// The rows of this query's union, in the order of creation. It may leave out those that the
    /// query's conditions refuse, and those beyond the window in this order.
    pub(super) fn run_union(
        &self,
        scope: Scope<'_>,
        order: &[SortKey],
        window: Window,
    ) -> Vec<Serial> {
        let Some(union) = self.source.as_union() else { return Vec::new() };
        (union.run)(self, scope, order, window)
    }

    #[inline]
    fn run_sides(&self, scope: Scope<'_>, order: &[SortKey], window: Window) -> Vec<Serial> {
        let Some(outermost) = self.source.as_union() else { return Vec::new() };
        // The results so far, and for each task the number of its own.
        let (mut results, mut numbers): (Vec<Vec<Serial>>, FastMap<_, usize>) =
            (Vec::new(), FastMap::default());
        let mut waiting = vec![(outermost, true)];
        while let Some(&task @ (union, is_narrowed)) = waiting.last() {
            if numbers.contains_key(&key(task)) {
                waiting.pop();
                continue;
            }
            let (parts, before) = (union.parts(), waiting.len());
            for part in &parts {
                if let Some(inner) =
                    part.inner_task(is_narrowed).filter(|&inner| !numbers.contains_key(&key(inner)))
                {
                    waiting.push(inner);
                }
            }
            if waiting.len() > before {
                continue;
            }
            let is_limited = before == 1 && self.predicates.is_empty() && !window.is_whole();
            let mut serials = Vec::new();
            for part in parts {
                let narrowed =
                    (is_narrowed && part.window.is_whole() && !self.filter.clauses.is_empty())
                        .then(|| part.clone().with_filter(self.filter.clone()));
                let inner = part.inner_task(is_narrowed).and_then(|inner| numbers.get(&key(inner)));
                let (query, inner) = (
                    narrowed.as_ref().unwrap_or(part),
                    inner.map_or(&[][..], |&number| &results[number]),
                );
                let Some(run) = Run::new(scope, query, inner) else { continue };
                serials.append(&mut if !part.window.is_whole() {
                    run.select(&part.order, part.window)
                } else if is_limited && part.source.is_in_order_of_creation() {
                    run.select(order, Window { offset: 0, limit: window.end(), ..window })
                } else {
                    run.select(&[], Window::WHOLE)
                });
            }
            sort_distinct(&mut serials);
            results.push(serials);
            numbers.insert(key(task), results.len() - 1);
        }
        results.pop().unwrap_or_default()
    }
}
