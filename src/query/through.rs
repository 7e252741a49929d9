//! The candidates among the members of a `through`.
//!
//! To follow a whole route takes a step for each member, which makes a loop of small queries
//! quadratic. So four short cuts are tried first. The figures are from `tests/through_costs.rs`: the
//! bytes that one query allocates on an association of 2,000 members.

use super::candidates::Candidates;
use super::definition::Query;
use super::finder::Finder;
use super::front::FEW_ROWS;
use super::trial::Trial;
use crate::registry::{Listed, Serial};
use crate::schema::Hop;

/// The members of one owner, for one run of a query.
pub struct Through<'t, 's> {
    pub finder: &'t Finder<'s>,
    pub query: &'t Query<'t>,
    pub route: &'t [Hop],
    pub owner: Serial,
}

impl<'s> Through<'_, 's> {
    /// In the order of creation. `break_even` is that of the query's trial, or 0 if it has none.
    pub fn by_short_cut(&self, break_even: usize) -> Option<Candidates<'s>> {
        self.remembered()
            .or_else(|| self.by_few_steps(FEW_ROWS.max(break_even * self.route.len())))
            .or_else(|| self.traced_from_index())
    }

    /// What `whole_route` found last, if nothing has been written since.
    /// A second `count` takes 0 bytes, and 33,000 without this.
    fn remembered(&self) -> Option<Candidates<'s>> {
        let store = self.finder.matcher.store();
        store.last_route.get(self.route, self.owner).map(Candidates::Listed)
    }

    /// Follows the route if that takes few steps. A last hop to the holders of a key takes none,
    /// since an index has them.
    /// The `count` of a pet's siblings takes 73 bytes, and 16,000 without this.
    fn by_few_steps(&self, fuel: usize) -> Option<Candidates<'s>> {
        Candidates::along(self.finder.matcher.store(), self.route, vec![self.owner], fuel)
    }

    /// If an index leaves only a few rows, asks of each whether the route leads to it.
    /// A `find` takes 248 bytes, and 173,000 without this.
    fn traced_from_index(&self) -> Option<Candidates<'s>> {
        const FEW_TO_TRACE: usize = 8;
        let store = self.finder.matcher.store();
        let found = self.finder.best(&self.query.filter, FEW_TO_TRACE);
        self.finder.matcher.forget_searches();
        let mut rows = found?.rows.to_vec();
        let mut fuel = usize::MAX;
        rows.retain(|&row| store.leads(self.route, self.owner, row, &mut fuel) == Some(true));
        Some(Candidates::Sorted(rows.into()))
    }

    /// Asks the same of the rows that come first in the order, in case they fill the window.
    /// A `first` takes about 100 bytes, and 33,000 without this.
    pub fn by_trial(&self, trial: &Trial<'_, 's>) -> Option<Candidates<'s>> {
        /// For each row of `break_even`. It ends a trial on rows that are dear to trace.
        const STEPS: usize = 16;
        let store = self.finder.matcher.store();
        let mut fuel = STEPS * trial.break_even;
        trial.run(&mut |row| store.leads(self.route, self.owner, row, &mut fuel))
    }

    pub fn whole_route(&self) -> Candidates<'s> {
        let store = self.finder.matcher.store();
        let listed = Listed::new(store.members(self.route, self.owner));
        store.last_route.set(self.route, self.owner, listed.clone());
        Candidates::Listed(listed)
    }
}
