//! What a query is made of, and the methods that build one. None of them reads a record.

use super::condition::Filter;
use super::side::Side;
use super::sort::SortKey;
use super::source::Source;
use super::test::Predicate;
use super::text;
use super::window::Window;
use crate::error::Result;
use crate::registry::{Direction, Registry};
use crate::schema::Schema;
use crate::value::Value;
use std::sync::Arc;

#[derive(Clone)]
pub struct Query<'a> {
    pub(crate) registry: Registry,
    pub(crate) schema: &'static Schema,
    pub(crate) source: Source<'a>,
    /// The association that `create` adds to.
    pub(crate) side: Option<Side>,
    pub(crate) filter: Filter,
    /// The user's closures. They see only the rows that meet the filter.
    pub(super) predicates: Vec<Arc<dyn Predicate + 'a>>,
    /// No two keys are on the same attribute.
    pub(super) order: Vec<SortKey>,
    pub(super) window: Window,
}

impl Query<'static> {
    pub fn all(schema: &'static Schema) -> Self {
        Self::new(Registry::current(), schema, Source::All)
    }
}

impl<'a> Query<'a> {
    pub(crate) fn new(registry: Registry, schema: &'static Schema, source: Source<'a>) -> Self {
        let side = if let Source::Members(side) = source { Some(side) } else { None };
        Self {
            registry,
            schema,
            source,
            side,
            filter: Filter::default(),
            predicates: Vec::new(),
            order: Vec::new(),
            window: Window::WHOLE,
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
    pub fn with_order_text(mut self, text: &str) -> Result<Self> {
        for key in text::parse_order(self.schema, text)? {
            self = self.with_order(key);
        }
        Ok(self)
    }

    pub fn unordered(mut self) -> Self {
        self.order.clear();
        self.window.direction = Direction::Forward;
        self
    }

    /// Keys that are added afterwards keep their own direction.
    #[inline]
    pub fn reversed(mut self) -> Self {
        for key in &mut self.order {
            key.descending = !key.descending;
        }
        self.window.direction = match self.window.direction {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        };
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

    pub(super) fn is_unfiltered(&self) -> bool {
        self.filter.clauses.is_empty() && self.predicates.is_empty()
    }
}
