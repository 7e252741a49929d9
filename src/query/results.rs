//! The methods that run a query, and return its records or their number.

use super::condition::{Filter, Leaf};
use super::definition::Query;
use super::evaluation::Evaluation;
use super::matcher::Matcher;
use super::run::Run;
use super::source::Source;
use super::window::Window;
use crate::collections::sort_distinct;
use crate::error::{Error, Result};
use crate::registry::{AnyRow, Handle, RowRef, Serial, Store};

impl Query<'_> {
    /// The result, for a caller that already has the store.
    pub(crate) fn serials(&self, store: &Store) -> Vec<Serial> {
        self.select(&Evaluation::new(store), self.window)
    }

    /// The result, with `window` in place of the query's own.
    pub(super) fn select(&self, evaluation: &Evaluation<'_>, window: Window) -> Vec<Serial> {
        let union_rows = self.union_rows(evaluation, &self.order, window);
        match Run::new(evaluation, self, &union_rows) {
            Some(run) => run.select(&self.order, window),
            None => Vec::new(),
        }
    }

    fn handle(&self, row: RowRef) -> Handle {
        Handle::new(row, self.registry.clone())
    }

    /// The record that `pick` chooses while the store is borrowed.
    fn pick_one(&self, pick: &dyn Fn(&Store) -> Option<Serial>) -> Option<Handle> {
        let row = self.registry.read(|store| store.share(self.schema, pick(store)?))?;
        Some(self.handle(row))
    }

    /// The slot of the attribute or association in the first condition that a record does not meet.
    #[inline]
    pub(crate) fn first_unmet(&self, store: &Store, serial: Serial) -> Option<usize> {
        store.table(self.schema)?;
        let evaluation = Evaluation::new(store);
        let matcher = Matcher::new(&evaluation, &self.registry);
        for clause in &self.filter.clauses {
            let alone = Filter { clauses: vec![clause.clone()] };
            if matcher.meets(&alone, self.schema, serial) {
                continue;
            }
            if let Some(slot) = alone.all_leaves().find_map(Leaf::slot) {
                return Some(slot);
            }
        }
        None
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
        if let Source::Members(side) = self.source {
            if self.is_unfiltered() && self.window.is_whole() {
                return !self.registry.peek(|store| store.reaches_any(side.route(), side.owner));
            }
        }
        self.count_within(Window { limit: self.window.limit.min(1), ..self.window }) == 0
    }

    fn count_within(&self, window: Window) -> usize {
        self.registry.read(|store| {
            let evaluation = Evaluation::new(store);
            let union_rows = self.union_rows(&evaluation, &[], window);
            Run::new(&evaluation, self, &union_rows).map_or(0, |run| run.count(window))
        })
    }

    pub fn nth(&self, index: usize) -> Option<Handle> {
        if index >= self.window.limit {
            return None;
        }
        let offset = self.window.offset.saturating_add(index);
        let window = Window { offset, limit: 1, ..self.window };
        self.pick_one(&|store| self.select(&Evaluation::new(store), window).pop())
    }

    #[inline]
    pub fn last(&self) -> Option<Handle> {
        if self.window.is_whole() {
            return self.clone().reversed().nth(0);
        }
        self.pick_one(&|store| self.serials(store).pop())
    }

    /// The first record of the result that also meets the filter.
    #[inline]
    pub fn find_by(&self, filter: Filter) -> Option<Handle> {
        if self.window.is_whole() {
            return self.clone().with_filter(filter).nth(0);
        }
        // Added to the query, the filter would move other records into the window.
        self.pick_one(&|store| {
            let evaluation = Evaluation::new(store);
            let matcher = Matcher::new(&evaluation, &self.registry);
            let mut serials = self.serials(store).into_iter();
            serials.find(|&serial| matcher.meets(&filter, self.schema, serial))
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
            let fetch = |&id: &u64| match store.find(self.schema, id) {
                Some(row) if found.binary_search(&row.serial()).is_ok() => Ok(self.handle(row)),
                _ => Err(Error::NotFound { model: self.schema.name, id: Some(id) }),
            };
            ids.iter().map(fetch).collect()
        })
    }

    /// A left join with one association: each record with each of its members, or with `None`.
    #[inline]
    pub fn joined(&self, association: usize) -> Vec<(Handle, Option<Handle>)> {
        let target = self.schema.association(association).target();
        let mut pairs = Vec::new();
        self.registry.read(|store| {
            for serial in self.serials(store) {
                let Some(owner) = store.share(self.schema, serial) else { continue };
                let members = store.members(self.schema.route(association), serial);
                if members.is_empty() {
                    pairs.push((self.handle(owner.clone()), None));
                }
                for member in members {
                    let member = store.share(target, member).map(|row| self.handle(row));
                    pairs.push((self.handle(owner.clone()), member));
                }
            }
        });
        pairs
    }

    pub fn inspect(&self) -> String {
        let records: Vec<String> = self.rows().iter().map(|row| row.inspect()).collect();
        format!("#<{}Relation [{}]>", self.schema.name, records.join(", "))
    }

    #[inline]
    pub fn explain(&self) -> String {
        self.registry.read(|store| match Run::new(&Evaluation::new(store), self, &[]) {
            Some(run) => run.explain(),
            None => format!("nothing to read: no {} has been saved", self.schema.name),
        })
    }
}
