//! What an outermost query shares with the unions and subqueries that run within it.

use crate::collections::FastMap;
use crate::registry::{Listed, Store};
use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

pub struct Evaluation<'s> {
    pub store: &'s Store,
    /// By the address of each subquery that has run: its rows, in the order of creation. The
    /// outermost query keeps every subquery alive, so no address is used twice.
    subquery_results: OnceCell<RefCell<FastMap<u64, Arc<Listed>>>>,
}

impl<'s> Evaluation<'s> {
    pub fn new(store: &'s Store) -> Self {
        Self { store, subquery_results: OnceCell::new() }
    }

    /// Made at first use, since few queries have a subquery.
    #[inline]
    pub fn subquery_results(&self) -> &RefCell<FastMap<u64, Arc<Listed>>> {
        self.subquery_results.get_or_init(RefCell::default)
    }
}
