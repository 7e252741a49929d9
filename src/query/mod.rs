//! Untyped queries: what one is made of, and how it runs.

mod aggregate;
mod candidates;
mod condition;
mod like;
mod lookup;
mod matcher;
mod plan;
mod run;
mod side;
mod sort;
mod source;
mod subquery;
mod text;
mod union;

pub use aggregate::{Grouping, Totals};
pub use condition::{Clause, Filter, Leaf, Lookup, Related, Target, Test, ValueList};
pub use like::Like;
pub use side::Side;
pub use source::Source;
pub use text::{AmongFn, BetweenFn, Parsed, TextAccess};

use crate::collections::sort_distinct;
use crate::error::{Error, Result};
use crate::registry::{AnyRow, Direction, Handle, Registry, RowRef, Serial, Store};
use crate::schema::{CompareFn, Schema};
use crate::value::Value;
use plan::Run;
use std::any::Any;
use std::sync::Arc;
use subquery::Subresults;

/// What all the runs of one outermost query share.
type Scope<'s> = (&'s Store, &'s Subresults);

/// A user's closure. It is given a page of rows at a time, and returns those that it accepts.
pub trait Predicate: Send + Sync {
    fn select(&self, slots: &dyn Any, mask: u64) -> u64;
}

#[derive(Clone, Copy)]
pub struct SortKey {
    pub slot: usize,
    pub compare: CompareFn,
    pub descending: bool,
}

#[derive(Clone, Copy)]
pub struct Window {
    pub offset: usize,
    pub limit: usize,
    /// Whether the order of the source, which settles ties, runs backward.
    pub reversed: bool,
}

impl Window {
    pub const WHOLE: Self = Self { offset: 0, limit: usize::MAX, reversed: false };

    pub fn direction(self) -> Direction {
        Direction::backward_if(self.reversed)
    }

    pub fn is_whole(self) -> bool {
        self.offset == 0 && self.limit == usize::MAX
    }

    pub fn end(self) -> usize {
        self.offset.saturating_add(self.limit)
    }
}

#[derive(Clone)]
pub struct Query<'a> {
    pub(crate) registry: Registry,
    pub(crate) schema: &'static Schema,
    pub(crate) source: Source<'a>,
    /// The association that `create` adds to.
    pub(crate) side: Option<Side>,
    pub(crate) filter: Filter,
    predicates: Vec<Arc<dyn Predicate + 'a>>,
    order: Vec<SortKey>,
    window: Window,
}

impl Query<'static> {
    pub fn all(schema: &'static Schema) -> Self {
        Self::new(Registry::current(), schema, Source::All)
    }
}

impl<'a> Query<'a> {
    pub(crate) fn new(registry: Registry, schema: &'static Schema, source: Source<'a>) -> Self {
        let (filter, window) = (Filter::default(), Window::WHOLE);
        let side = if let Source::Members(side) = source { Some(side) } else { None };
        Self {
            registry,
            schema,
            source,
            side,
            filter,
            predicates: Vec::new(),
            order: Vec::new(),
            window,
        }
    }

    pub fn with_predicate(&self, predicate: Box<dyn Predicate + 'a>) -> Self {
        let mut query = self.clone();
        query.predicates.push(predicate.into());
        query
    }

    pub fn with_filter(mut self, filter: Filter) -> Self {
        self.filter = self.filter.and(filter);
        self
    }

    #[inline]
    pub fn with_text(self, text: &str, values: &[Value]) -> Result<Self> {
        let filter = text::parse_condition(self.schema, text, values)?;
        Ok(self.with_filter(filter))
    }

    pub fn with_order(mut self, key: SortKey) -> Self {
        // A second key on one attribute could settle no tie, and would only cost a comparison.
        if self.order.iter().all(|earlier| earlier.slot != key.slot) {
            self.order.push(key);
        }
        self
    }

    #[inline]
    pub fn with_order_text(self, text: &str) -> Result<Self> {
        Ok(text::parse_order(self.schema, text)?.into_iter().fold(self, Self::with_order))
    }

    pub fn unordered(mut self) -> Self {
        self.order.clear();
        self.window.reversed = false;
        self
    }

    /// Keys that are added afterwards keep their own direction.
    #[inline]
    pub fn reversed(mut self) -> Self {
        self.order.iter_mut().for_each(|key| key.descending = !key.descending);
        self.window.reversed = !self.window.reversed;
        self
    }

    pub fn with_limit(mut self, limit: usize) -> Self {
        self.window.limit = limit;
        self
    }

    pub fn with_offset(mut self, offset: usize) -> Self {
        self.window.offset = offset;
        self
    }

    #[inline]
    pub fn none(mut self) -> Self {
        self.predicates.clear();
        self.with_filter(Filter::nothing())
    }

    #[inline]
    pub fn or(&self, other: &Self) -> Self {
        let source = Source::union(self.clone(), other.clone());
        Self {
            side: self.side.filter(|_| self.side == other.side),
            ..Self::new(self.registry.clone(), self.schema, source)
        }
    }

    fn handle(&self, row: RowRef) -> Handle {
        Handle::new(row, self.registry.clone())
    }

    fn is_unfiltered(&self) -> bool {
        self.filter.clauses.is_empty() && self.predicates.is_empty()
    }

    /// The result, for a caller that already has the store.
    pub(crate) fn serials(&self, store: &Store) -> Vec<Serial> {
        self.select((store, &Subresults::default()), self.window)
    }

    fn select(&self, scope: Scope<'_>, window: Window) -> Vec<Serial> {
        let union_result = self.run_union(scope, &self.order, window);
        Run::new(scope, self, &union_result)
            .map_or(Vec::new(), |run| run.select(&self.order, window))
    }

    fn one(&self, pick: &dyn Fn(&Store) -> Option<Serial>) -> Option<Handle> {
        let row = self.registry.read(|store| store.share(self.schema, pick(store)?));
        Some(self.handle(row?))
    }

    /// The attribute or association of the first condition that a record does not meet.
    #[inline]
    pub(crate) fn first_unmet(&self, store: &Store, serial: Serial) -> Option<usize> {
        let subresults = Subresults::default();
        let run = Run::new((store, &subresults), self, &[])?;
        let mut slot = None;
        for clause in &self.filter.clauses {
            let alone = Filter { clauses: vec![clause.clone()] };
            if slot.is_none() && !run.meets(&alone, serial) {
                alone.each_leaf(&mut |leaf| match leaf {
                    Leaf::Test(tested, ..) => slot = slot.or(Some(*tested)),
                    Leaf::Related(related) => slot = slot.or(Some(related.association)),
                    _ => {}
                });
            }
        }
        slot
    }

    pub fn rows(&self) -> Vec<RowRef> {
        self.registry.read(|store| {
            let serials = self.serials(store);
            store.table(self.schema).map_or(Vec::new(), |table| table.share_all(&serials))
        })
    }

    pub fn count(&self) -> usize {
        self.count_within(self.window)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        if let Source::Members(Side { holder, association, owner, .. }) = self.source {
            if self.is_unfiltered() && self.window.is_whole() {
                return !self
                    .registry
                    .peek(|store| store.reaches_any(holder.route(association), owner));
            }
        }
        self.count_within(Window { limit: self.window.limit.min(1), ..self.window }) == 0
    }

    fn count_within(&self, window: Window) -> usize {
        self.registry.read(|store| {
            let scope = (store, &Subresults::default());
            let union_result = self.run_union(scope, &[], window);
            Run::new(scope, self, &union_result).map_or(0, |run| run.count(window))
        })
    }

    pub fn nth(&self, index: usize) -> Option<Handle> {
        if index >= self.window.limit {
            return None;
        }
        let offset = self.window.offset.saturating_add(index);
        self.one(&|store| {
            self.select((store, &Subresults::default()), Window { offset, limit: 1, ..self.window })
                .pop()
        })
    }

    #[inline]
    pub fn last(&self) -> Option<Handle> {
        if self.window.is_whole() {
            return self.clone().reversed().nth(0);
        }
        self.one(&|store| self.serials(store).pop())
    }

    /// The first record of the result that also meets the filter.
    #[inline]
    pub fn find_by(&self, filter: Filter) -> Option<Handle> {
        if self.window.is_whole() {
            return self.clone().with_filter(filter).nth(0);
        }
        self.one(&|store| {
            let subresults = Subresults::default();
            let run = Run::new((store, &subresults), self, &[])?;
            self.serials(store).into_iter().find(|&serial| run.meets(&filter, serial))
        })
    }

    #[inline]
    pub fn find(&self, id: u64) -> Option<Handle> {
        self.find_by(Filter::ids(&[id]))
    }

    #[inline]
    pub fn contains(&self, record: &AnyRow) -> bool {
        self.find(record.id()).is_some_and(|found| found.row().header.same_record(&record.header))
    }

    #[inline]
    pub fn fetch_many(&self, ids: &[u64]) -> Result<Vec<Handle>> {
        self.registry.read(|store| {
            let mut found = if self.window.is_whole() {
                self.clone().unordered().with_filter(Filter::ids(ids)).serials(store)
            } else {
                self.serials(store)
            };
            sort_distinct(&mut found);
            let fetch = |&id: &u64| -> Result<Handle> {
                let row = store.find(self.schema, id);
                (row.filter(|row| found.binary_search(&row.serial()).is_ok()))
                    .map(|row| self.handle(row))
                    .ok_or(Error::NotFound { model: self.schema.name, id: Some(id) })
            };
            ids.iter().map(fetch).collect()
        })
    }

    /// A left join with one association.
    #[inline]
    pub fn joined(&self, association: usize) -> Vec<(Handle, Option<Handle>)> {
        let target = self.schema.association(association).target();
        let mut pairs = Vec::new();
        self.registry.read(|store| {
            let handle = |schema: &'static Schema, serial: Serial| {
                Some(self.handle(store.share(schema, serial)?))
            };
            for owner in self.serials(store) {
                let members = store.members(self.schema.route(association), owner);
                let alone = members.is_empty().then_some(None);
                for member in members.into_iter().map(|member| handle(target, member)).chain(alone)
                {
                    pairs.extend(handle(self.schema, owner).map(|owner| (owner, member)));
                }
            }
        });
        pairs
    }

    pub fn inspect(&self) -> String {
        let (mut text, mut comma) = (format!("#<{}Relation [", self.schema.name), "");
        for row in &self.rows() {
            text = text + comma + &row.inspect();
            comma = ", ";
        }
        text + "]>"
    }

    #[inline]
    pub fn explain(&self) -> String {
        self.registry.read(|store| match Run::new((store, &Subresults::default()), self, &[]) {
            Some(run) => run.explain(&self.order),
            None => format!("nothing to read: no {} has been saved", self.schema.name),
        })
    }
}
