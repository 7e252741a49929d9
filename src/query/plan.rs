//! Chooses the fewest rows to look at. Every condition is still applied to them, so a choice can
//! change the cost of a query but never its result.

use super::candidates::Candidates;
use super::definition::Query;
use super::finder::{Finder, Found, Group};
use super::front::{FEW_ROWS, front_that_fills};
use super::side::Side;
use super::sort::SortKey;
use super::source::Source;
use super::through::Through;
use super::window::Window;
use crate::registry::{Grouping, Serial, SortedIndex};

pub enum Plan<'s> {
    /// Read these rows, and sort the matches if there is an order.
    Read {
        rows: Candidates<'s>,
        /// The slot of the index that chose them, if one did.
        index_slot: Option<usize>,
    },
    /// Walk a sorted index on the first key of the order, until the window is full.
    Walk {
        index: &'s SortedIndex,
        key: SortKey,
        /// The hash of the `Group` to walk, or 0 in an index on the whole table.
        group: u64,
    },
}

impl<'s> Plan<'s> {
    fn read(rows: Candidates<'s>) -> Self {
        Self::Read { rows, index_slot: None }
    }

    #[inline]
    pub fn explain(&self, query: &Query<'_>) -> String {
        let schema = query.schema;
        let index_on = |slot: usize| format!("index on {}.{}", schema.name, schema.slot_name(slot));
        let access = match (self, &query.source) {
            (Plan::Walk { key, .. }, _) => return format!("{}, read in order", index_on(key.slot)),
            (_, Source::Union(_)) => format!("union of queries on {}", schema.name),
            (Plan::Read { index_slot: Some(slot), .. }, _) => index_on(*slot),
            _ if query.filter.is_nothing() => "nothing to read".to_owned(),
            (_, Source::All) => format!("scan of {}", schema.name),
            (_, Source::Members(side)) => match side.route() {
                [hop] if hop.backward => index_on(hop.spec.key_slot().unwrap_or(hop.spec.slot)),
                _ => format!("index on {}.{}", side.holder.name, side.spec().name()),
            },
            (_, Source::Listed(_)) => format!("fixed list of {}", schema.name),
        };
        if query.order.is_empty() { access } else { access + ", then sort" }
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
        let filter = &self.query.filter;
        let by_equality = self.finder.by_equality(filter, usize::MAX);
        let stopping_early = match &by_equality {
            Some(found) => self.walk_group(found.group, &found.rows),
            None => self.walk_table(),
        };
        if let Some(plan) = stopping_early {
            return plan;
        }
        match self.finder.or_by_range(by_equality, filter, usize::MAX) {
            Some(Found { rows, slot, .. }) => Plan::Read { rows, index_slot: Some(slot) },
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
            return Some(Plan::Walk { index: self.finder.sorted(key.slot)?, key, group: 0 });
        }
        if ranged_slots.is_empty() {
            return None;
        }
        front_that_fills(&self.finder, filter, self.window, &mut |_| Some(true))?;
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
                through.candidates(self.order, self.window)
            }
        };
        self.plan_within(members, group)
    }

    /// For a source that is a part of the table. `group` is given if the source is exactly that.
    fn plan_within(&self, source: Candidates<'s>, group: Option<Group>) -> Plan<'s> {
        let filter = &self.query.filter;
        if !filter.clauses.is_empty() && source.len() > 1 {
            if let Some(Found { rows, slot, .. }) = self.finder.best(filter, source.len()) {
                return Plan::Read { rows: source.narrowed_to(rows), index_slot: Some(slot) };
            }
        }
        self.walk_group(group, &source).unwrap_or(Plan::read(source))
    }

    /// For a few of many rows that share a value, in the order of a sorted index. That is how a
    /// queue is drained, and sorting all that wait for each would be quadratic.
    fn walk_group(&self, group: Option<Group>, rows: &Candidates<'_>) -> Option<Plan<'s>> {
        let group = group?;
        let key = *self.order.first()?;
        let indexes = self.finder.indexes?;
        if rows.len() <= FEW_ROWS || self.window.end() > rows.len() / 8 {
            return None;
        }
        // An index within groups is only ever made from one on the whole table.
        indexes.sorted(key.slot, None)?;
        let Some(index) = indexes.sorted(key.slot, Some(group.slot)) else {
            let grouping = Grouping { slot: group.slot, hash: group.hash_fn };
            self.finder.table.note_missing_index(grouping, key.slot, rows.len());
            return None;
        };
        Some(Plan::Walk { index, key, group: group.hash })
    }
}
