//! Chooses the fewest rows to look at. Every condition that they may fail is still applied to them,
//! so a choice can change the cost of a query but never its result.

use super::candidates::Candidates;
use super::condition::{Leaf, Settled};
use super::definition::Query;
use super::finder::{Finder, Found, Group};
use super::front::{FEW_ROWS, front_fills};
use super::side::Side;
use super::sort::SortKey;
use super::source::Source;
use super::through::Through;
use super::trial::Trial;
use super::window::Window;
use crate::registry::{Grouping, Serial, SortedIndex};

pub enum Plan<'s> {
    /// Read these rows, and sort the matches if there is an order.
    Read { rows: Candidates<'s>, access: Access },
    /// Walk a sorted index on the first key of the order, until the window is full.
    Walk {
        index: &'s SortedIndex,
        key: SortKey,
        /// `None` in an index on the whole table.
        group: Option<Group>,
    },
}

/// How the rows to read were chosen.
#[derive(Clone, Copy)]
pub enum Access {
    /// They are all that the source has.
    Source,
    Index {
        slot: usize,
        settled: Settled,
    },
    /// A `Trial` found them, in the order of this attribute.
    Trial {
        slot: usize,
    },
}

impl<'s> Plan<'s> {
    fn read(rows: Candidates<'s>) -> Self {
        Self::Read { rows, access: Access::Source }
    }

    fn read_found(Found { rows, slot, settled, .. }: Found<'s>) -> Self {
        Self::Read { rows, access: Access::Index { slot, settled } }
    }

    fn after(trial: &Trial<'_, 's>, rows: Candidates<'s>) -> Self {
        Self::Read { rows, access: Access::Trial { slot: trial.slot() } }
    }
}

impl Access {
    pub fn settled(self) -> Settled {
        match self {
            Self::Source => Settled::Nothing,
            Self::Index { settled, .. } => settled,
            Self::Trial { .. } => Settled::Everything,
        }
    }
}

pub struct Planner<'s> {
    pub query: &'s Query<'s>,
    pub finder: Finder<'s>,
    /// These two stand in for the query's own. A `count` has no order, and a `first` a limit of 1.
    pub order: &'s [SortKey],
    pub window: Window,
}

impl<'s> Planner<'s> {
    /// `union_rows` are the source's records, if it is a union.
    pub fn plan(&self, union_rows: &'s [Serial]) -> Plan<'s> {
        if self.window.limit == 0 || self.query.filter.is_nothing() {
            return Plan::read(Candidates::NONE);
        }
        match &self.query.source {
            Source::All => self.plan_on_table(),
            Source::Members(side) => self.plan_on_members(*side),
            Source::Listed(listed) => self.plan_within(Candidates::Listed(listed.clone()), None),
            Source::Union(_) => Plan::read(Candidates::Sorted(union_rows.into())),
        }
    }

    fn plan_on_table(&self) -> Plan<'s> {
        if let Some(plan) = self.try_table() {
            return plan;
        }
        self.plan_with(self.finder.by_equality(&self.query.filter, usize::MAX))
    }

    /// For a limit: the few rows that an index gives, or else a trial, before many are gathered.
    fn try_table(&self) -> Option<Plan<'s>> {
        let filter = &self.query.filter;
        // Without an order, the rows of one value are read no further than the limit anyway.
        let may_read_all = match self.order {
            [] => filter.leaves().any(Leaf::must_be_gathered),
            _ => !filter.clauses.is_empty(),
        };
        if !may_read_all {
            return None;
        }
        let trial = Trial::new(self)?;
        let mut given_slots = filter.leaves().filter_map(|leaf| self.finder.slot_given_by(leaf));
        if given_slots.any(|slot| self.index_within(slot).is_some()) {
            return None;
        }
        if let Some(few) = self.finder.by_equality(filter, trial.break_even) {
            return Some(self.plan_with(Some(few)));
        }
        self.finder.matcher.forget_searches();
        for slot in self.finder.ranged_slots(filter) {
            // The trial itself keeps to a range on its own attribute.
            if slot != trial.slot() {
                if let Some(few) = self.finder.in_range(filter, slot, trial.break_even) {
                    return Some(Plan::read_found(few));
                }
            }
        }
        Some(Plan::after(&trial, trial.run(&mut |_| Some(true))?))
    }

    fn plan_with(&self, by_equality: Option<Found<'s>>) -> Plan<'s> {
        let filter = &self.query.filter;
        let stopping_early = match &by_equality {
            Some(found) => self.walk_group(found.group, &found.rows),
            None => self.walk_table(),
        };
        if let Some(plan) = stopping_early {
            return plan;
        }
        match self.finder.or_by_range(by_equality, filter, usize::MAX) {
            Some(found) => Plan::read_found(found),
            None => Plan::read(Candidates::Table(self.finder.table)),
        }
    }

    /// Reads the table in the order of the result, where that beats gathering the rows of a range.
    fn walk_table(&self) -> Option<Plan<'s>> {
        let filter = &self.query.filter;
        let ranged_slots = self.finder.ranged_slots(filter);
        if let Some(&key) = self.order.first() {
            // A range on another attribute may leave far fewer rows than the walk would read.
            if !ranged_slots.is_empty() && !ranged_slots.contains(&key.slot) {
                return None;
            }
            return Some(Plan::Walk { index: self.finder.sorted(key.slot)?, key, group: None });
        }
        if ranged_slots.is_empty() || !front_fills(&self.finder, filter, self.window) {
            return None;
        }
        Some(Plan::read(Candidates::Table(self.finder.table)))
    }

    fn plan_on_members(&self, side: Side) -> Plan<'s> {
        let store = self.finder.matcher.store();
        let owner = side.owner;
        let mut group = None;
        let members = match *side.route() {
            [hop] if hop.backward => {
                // A walk relies on the group to hold this owner's members alone. But the id
                // `u64::MAX` shares its group with `None`, and a polymorphic key with other models.
                if side.owner_id != u64::MAX && !hop.spec.polymorphic {
                    group = hop.spec.key_slot().map(|slot| Group::of_key(slot, side.owner_id));
                }
                store.holders(hop, owner).map_or(Candidates::NONE, Candidates::Set)
            }
            [hop] if hop.spec.is_stored_list() => match store.table(hop.holder) {
                Some(table) => Candidates::List { links: table.links(hop.spec.slot), owner },
                None => Candidates::NONE,
            },
            ref route => {
                let through = Through { finder: &self.finder, query: self.query, route, owner };
                return self.plan_on_through(&through);
            }
        };
        self.plan_within(members, group)
    }

    fn plan_on_through(&self, through: &Through<'_, 's>) -> Plan<'s> {
        let trial = Trial::new(self);
        let break_even = trial.as_ref().map_or(0, |trial| trial.break_even);
        if let Some(members) = through.by_short_cut(break_even) {
            return self.plan_within(members, None);
        }
        if let Some(trial) = trial {
            if let Some(rows) = through.by_trial(&trial) {
                return Plan::after(&trial, rows);
            }
        }
        self.plan_within(through.whole_route(), None)
    }

    /// For a source that is a part of the table. `group` is given if the source is exactly that.
    fn plan_within(&self, source: Candidates<'s>, group: Option<Group>) -> Plan<'s> {
        if let Some(plan) = self.try_within(&source, group) {
            return plan;
        }
        if let Some(plan) = self.narrow(&source, source.len()) {
            return plan;
        }
        match self.walk_group(group, &source) {
            Some(plan) => plan,
            None => Plan::read(source),
        }
    }

    /// As `try_table`, for a large source that would have to be sorted.
    fn try_within(&self, source: &Candidates<'s>, group: Option<Group>) -> Option<Plan<'s>> {
        if self.order.is_empty() || source.len() <= self.window.end() {
            return None;
        }
        let trial = Trial::new(self)?;
        let has_own_index = group.is_some_and(|group| self.index_within(group.slot).is_some());
        if source.len() < trial.break_even || has_own_index {
            return None;
        }
        if let Some(plan) = self.narrow(source, trial.break_even) {
            return Some(plan);
        }
        self.finder.matcher.forget_searches();
        let rows = trial.run(&mut |serial| Some(source.position(serial).is_some()))?;
        Some(Plan::after(&trial, source.narrowed_to(rows)))
    }

    /// Reads what the source has in common with an index that gives under `budget` rows.
    fn narrow(&self, source: &Candidates<'s>, budget: usize) -> Option<Plan<'s>> {
        let filter = &self.query.filter;
        if filter.clauses.is_empty() || budget <= 1 {
            return None;
        }
        let found = self.finder.best(filter, budget)?;
        Some(Plan::read_found(Found { rows: source.narrowed_to(found.rows), ..found }))
    }

    /// The index that has the rows of each value of an attribute in the order of the first key.
    fn index_within(&self, slot: usize) -> Option<&'s SortedIndex> {
        self.finder.indexes?.sorted(self.order.first()?.slot, Some(slot))
    }

    /// For a few of many rows that share a value, in the order of a sorted index. That is how a
    /// queue is drained, and sorting all that wait for each would be quadratic.
    fn walk_group(&self, group: Option<Group>, rows: &Candidates<'_>) -> Option<Plan<'s>> {
        let key = *self.order.first()?;
        let group = group?;
        if rows.len() <= FEW_ROWS || self.window.end() > rows.len() / 8 {
            return None;
        }
        // An index within groups is only ever made from one on the whole table.
        self.finder.sorted(key.slot)?;
        let Some(index) = self.index_within(group.slot) else {
            let grouping = Grouping { slot: group.slot, hash: group.hash_fn };
            self.finder.table.note_missing_index(grouping, key.slot, rows.len());
            return None;
        };
        Some(Plan::Walk { index, key, group: Some(group) })
    }
}
