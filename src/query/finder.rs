//! Asks the indexes of a table for the rows that may meet a filter.
//!
//! A `budget` is the number of rows that the caller could read instead. An index is of use only if
//! it gives fewer, so a search gives up when it reaches that number.

use super::candidates::Candidates;
use super::condition::{Filter, Leaf, Related, Settled, Target};
use super::matcher::Matcher;
use super::subquery::Subquery;
use super::test::{Lookup, ValueList};
use crate::collections::{FastSet, address};
use crate::registry::{
    Direction, Indexes, Serial, SerialSet, SortedIndex, Table, UniqueIndex, stop_if,
};
use crate::schema::{Datum, HashFn, Hop, ID_SLOT, Kind, hash};
use std::ops::{Bound, ControlFlow};

/// The low end and the high end.
pub type Range<'t> = (Bound<Datum<'t>>, Bound<Datum<'t>>);

/// What an index offers, in the order of creation.
pub struct Found<'s> {
    pub rows: Candidates<'s>,
    /// Of the attribute or association that the index is on.
    pub slot: usize,
    /// Given if the rows are those with one value of an attribute.
    pub group: Option<Group>,
    pub settled: Settled,
}

impl<'s> Found<'s> {
    fn new(rows: Candidates<'s>, slot: usize) -> Self {
        Self { rows, slot, group: None, settled: Settled::Nothing }
    }
}

/// The rows that have one value of an attribute.
#[derive(Clone, Copy)]
pub struct Group {
    pub slot: usize,
    pub hash_fn: HashFn,
    /// Of the value.
    pub hash: u64,
}

impl Group {
    fn new(slot: usize, hash_fn: HashFn, value: Datum<'_>) -> Self {
        Self { slot, hash_fn, hash: value.group(hash_fn) }
    }

    pub fn of_key(slot: usize, id: u64) -> Self {
        Self::new(slot, hash::<u64>, Datum::Int(id.into()))
    }
}

pub struct Finder<'s> {
    pub matcher: &'s Matcher<'s>,
    pub table: &'s Table,
    pub indexes: Option<&'s Indexes>,
}

/// What an index says about one value.
enum Holders<'s> {
    Nobody,
    Rows(&'s SerialSet),
}

impl<'s> From<Option<&'s SerialSet>> for Holders<'s> {
    fn from(set: Option<&'s SerialSet>) -> Self {
        set.map_or(Self::Nobody, Self::Rows)
    }
}

/// A list of one.
impl ValueList for Datum<'_> {
    fn value(&self, place: usize) -> Option<Datum<'_>> {
        (place == 0).then_some(*self)
    }
}

impl<'s> Finder<'s> {
    /// The smallest set that an equality or an association gives, if it has under `budget` rows.
    pub fn by_equality(&self, filter: &Filter, mut budget: usize) -> Option<Found<'s>> {
        // Tests come first, since the other searches may be long, and then have the tightest budget.
        let is_test = |leaf: &&Leaf| matches!(leaf, Leaf::Test { .. });
        let tests = filter.leaves().filter(is_test);
        let others = filter.leaves().filter(|leaf| !is_test(leaf));
        let mut best = None;
        for leaf in tests.chain(others) {
            if budget <= 1 {
                break;
            }
            let Some(found) = self.by_leaf(filter, leaf, budget) else { continue };
            if found.rows.len() < budget {
                budget = found.rows.len();
                best = Some(found);
            }
        }
        best
    }

    fn by_leaf(&self, filter: &Filter, leaf: &Leaf, budget: usize) -> Option<Found<'s>> {
        match leaf {
            Leaf::Test { slot, test, .. } => {
                let lookup = test.lookup(self.table.schema.column(*slot))?;
                self.by_attribute(filter, *slot, lookup, budget)
            }
            Leaf::Related(related) => self.by_association(related, budget),
            Leaf::Among(subquery) => Some(self.by_subquery(subquery)),
            Leaf::Closure(_) | Leaf::InRegistry(_) => None,
        }
    }

    fn by_subquery(&self, subquery: &Subquery) -> Found<'s> {
        let result = subquery.result(self.matcher.evaluation, self.matcher.registry);
        Found::new(Candidates::Listed(result), ID_SLOT)
    }

    /// The smallest set that any index gives, if it has under `budget` rows.
    pub fn best(&self, filter: &Filter, budget: usize) -> Option<Found<'s>> {
        self.or_by_range(self.by_equality(filter, budget), filter, budget)
    }

    /// `best`, or the rows in a range if they are fewer.
    pub fn or_by_range(
        &self,
        mut best: Option<Found<'s>>,
        filter: &Filter,
        budget: usize,
    ) -> Option<Found<'s>> {
        for slot in self.ranged_slots(filter) {
            let budget = best.as_ref().map_or(budget, |found| found.rows.len());
            best = self.in_range(filter, slot, budget).or(best);
        }
        best
    }

    fn by_attribute(
        &self,
        filter: &Filter,
        slot: usize,
        lookup: Lookup<'_>,
        budget: usize,
    ) -> Option<Found<'s>> {
        match lookup {
            Lookup::Equal(id) if slot == ID_SLOT => Some(self.by_ids(&id)),
            Lookup::Equal(value) => self.by_value(filter, slot, value),
            // To look up more values than the budget would cost more than to read the rows.
            Lookup::Among(values) if values.value(budget).is_some() => None,
            Lookup::Among(ids) if slot == ID_SLOT => Some(self.by_ids(ids)),
            Lookup::Among(values) => self.by_values(filter, slot, values, budget),
            Lookup::Between(..) => None,
        }
    }

    fn by_ids(&self, ids: &dyn ValueList) -> Found<'s> {
        let ids = (0..).map_while(|place| ids.value(place));
        let serials = ids.filter_map(|id| self.table.serial_of(id.as_id()?)).collect();
        Found::new(Candidates::unsorted(serials), ID_SLOT)
    }

    fn by_value(&self, filter: &Filter, slot: usize, value: Datum<'_>) -> Option<Found<'s>> {
        let Holders::Rows(set) = self.holders_of(filter, slot, value)? else {
            return Some(Found::new(Candidates::NONE, slot));
        };
        let group = if set.len() > 1 { self.group_of(slot, value) } else { None };
        Some(Found { group, ..Found::new(Candidates::Set(set), slot) })
    }

    /// `None` if there is no way to hash the attribute.
    fn group_of(&self, slot: usize, value: Datum<'_>) -> Option<Group> {
        if let Some(index) = self.indexes.and_then(|indexes| indexes.hashed(slot)) {
            return Some(Group::new(slot, index.hash, value));
        }
        // A scalar is hashed without the function, so any will do.
        let is_scalar = self.table.schema.column(slot).kind() != Kind::Other;
        is_scalar.then(|| Group::new(slot, hash::<u64>, value))
    }

    fn by_values(
        &self,
        filter: &Filter,
        slot: usize,
        values: &dyn ValueList,
        budget: usize,
    ) -> Option<Found<'s>> {
        let mut sets = Vec::new();
        let mut seen = FastSet::default();
        let mut row_count = 0;
        for value in (0..).map_while(|place| values.value(place)) {
            let Holders::Rows(set) = self.holders_of(filter, slot, value)? else { continue };
            if seen.insert(address(set)) {
                row_count += set.len();
                sets.push(set);
            }
            if row_count >= budget {
                return None;
            }
        }
        Some(Found::new(Candidates::of_sets(sets), slot))
    }

    /// The rows that may have this value, or `None` if no index can tell.
    fn holders_of(&self, filter: &Filter, slot: usize, value: Datum<'_>) -> Option<Holders<'s>> {
        if let Some(holders) = self.by_uniqueness(filter, slot, value) {
            return Some(holders);
        }
        let associations = &self.table.schema.associations;
        if let Some(spec) = associations.iter().find(|spec| spec.key_slot() == Some(slot)) {
            return Some(match value {
                Datum::Nil => Holders::Rows(self.table.without_key(spec.slot)),
                _ => value.as_id().and_then(|id| self.table.keys(spec.slot).get(id)).into(),
            });
        }
        if let Some(index) = self.indexes?.hashed(slot) {
            return Some(index.rows.get(value.hash(index.hash)).into());
        }
        let index = self.sorted(slot)?;
        index.can_place(value).then(|| index.get(value).into())
    }

    /// The index of a `uniqueness` rule serves if the filter also gives all of the rule's scope.
    fn by_uniqueness(&self, filter: &Filter, slot: usize, value: Datum<'_>) -> Option<Holders<'s>> {
        let value_in = |wanted: usize| {
            if wanted == slot { Some(value) } else { self.given_value(filter, wanted) }
        };
        for UniqueIndex { rule, rows } in self.indexes?.unique() {
            if rule.slot() == slot {
                if let Some(hash) = rule.hash(&value_in) {
                    return Some(rows.get(hash).into());
                }
            }
        }
        None
    }

    /// Whether the index of a `uniqueness` rule on `slot` serves, but would not without `scope`.
    #[inline]
    pub fn is_in_scope(&self, filter: &Filter, slot: usize, scope: usize) -> bool {
        let given = |wanted: usize| self.given_value(filter, wanted);
        let without_scope = |wanted: usize| given(wanted).filter(|_| wanted != scope);
        let mut unique = self.indexes.into_iter().flat_map(Indexes::unique);
        unique.any(|UniqueIndex { rule, .. }| {
            rule.slot() == slot
                && rule.hash(&given).is_some()
                && rule.hash(&without_scope).is_none()
        })
    }

    /// The one value that the filter allows an attribute.
    fn given_value<'f>(&self, filter: &'f Filter, slot: usize) -> Option<Datum<'f>> {
        let mut given = filter.leaves().filter_map(|leaf| self.given_by(leaf));
        given.find(|&(given_slot, _)| given_slot == slot).map(|(_, value)| value)
    }

    /// The attribute to which a condition allows only one value.
    pub fn slot_given_by(&self, leaf: &Leaf) -> Option<usize> {
        self.given_by(leaf).map(|(slot, _)| slot)
    }

    fn given_by<'f>(&self, leaf: &'f Leaf) -> Option<(usize, Datum<'f>)> {
        let schema = self.table.schema;
        match leaf {
            Leaf::Test { slot, test, .. } => match test.lookup(schema.column(*slot))? {
                Lookup::Equal(value) => Some((*slot, value)),
                _ => None,
            },
            Leaf::Related(related) => {
                let Target::Is(owner) = &related.target else { return None };
                let slot = schema.association(related.association).key_slot()?;
                Some((slot, Datum::Int(owner.id.into())))
            }
            _ => None,
        }
    }

    /// Walks the association backward, from its one record or from those that match. That gives
    /// exactly the rows which meet the condition.
    fn by_association(&self, related: &Related, budget: usize) -> Option<Found<'s>> {
        let slot = related.association;
        let route = related.schema.route(slot);
        let mut fuel = budget.saturating_mul(route.len());
        let mut group = None;
        let ends = match &related.target {
            Target::Is(record) if !record.lives_in(self.matcher.registry) => Vec::new(),
            Target::Is(record) => {
                if let [hop @ Hop { backward: false, .. }] = route {
                    group = hop.spec.key_slot().map(|key| Group::of_key(key, record.id));
                }
                vec![record.serial]
            }
            Target::Matches(filter) => {
                if related.is_deep() || !self.matcher.is_first_search(related) {
                    return None;
                }
                let table = self.matcher.store().table(route.last()?.end())?;
                let indexes = table.usable_indexes();
                let finder = Finder { matcher: self.matcher, table, indexes };
                if let Some(found) = finder.best(filter, fuel) {
                    finder.matches_among(&found.rows, filter, found.settled, usize::MAX)?
                } else {
                    fuel = budget.min(self.table.len()) * route.len();
                    finder.by_scan(related, filter, fuel)?
                }
            }
        };
        let way_back: Vec<Hop> = route.iter().rev().map(|hop| hop.reversed()).collect();
        let rows = Candidates::along(self.matcher.store(), &way_back, ends, fuel)?;
        Some(Found { rows, slot, group, settled: Settled::Related(address(related)) })
    }

    /// The rows that meet the inner filter of `related`, if a scan for them is worth its cost.
    fn by_scan(&self, related: &Related, filter: &Filter, fuel: usize) -> Option<Vec<Serial>> {
        /// A scan reads about this many rows in the time that one hop from one row takes.
        const ROWS_FOR_A_HOP: usize = 8;
        // An `exists` has no small side, and only tests of attributes are that quick.
        let is_quick = related.is_flat() && self.table.len() / ROWS_FOR_A_HOP < fuel;
        if filter.clauses.is_empty() || !is_quick {
            return None;
        }
        self.matches_among(&Candidates::Table(self.table), filter, Settled::Nothing, fuel)
    }

    /// `None` if there are more than `most`.
    fn matches_among(
        &self,
        rows: &Candidates<'_>,
        filter: &Filter,
        settled: Settled,
        most: usize,
    ) -> Option<Vec<Serial>> {
        let mut serials = Vec::new();
        let reading = rows.each_block(Direction::Forward, &mut |mut block| {
            if let Some(page) = self.table.page(block.page) {
                block.mask &= page.live;
                block.mask = self.matcher.select_unsettled(filter, settled, page, block);
                block.append_to(&mut serials, Direction::Forward);
            }
            stop_if(serials.len() > most)
        });
        reading.is_continue().then_some(serials)
    }

    /// The sorted index on an attribute, over the whole table.
    pub fn sorted(&self, slot: usize) -> Option<&'s SortedIndex> {
        self.indexes?.sorted(slot, None)
    }

    /// The slot and the range of a leaf, if a sorted index can serve it.
    fn range_of<'t>(&self, leaf: &'t Leaf) -> Option<(usize, Range<'t>)> {
        let Leaf::Test { slot, test, .. } = leaf else { return None };
        let index = self.sorted(*slot)?;
        let Lookup::Between(low, high) = test.lookup(self.table.schema.column(*slot))? else {
            return None;
        };
        let placed = |bound: Bound<Datum<'_>>| match bound {
            Bound::Included(value) | Bound::Excluded(value) => index.can_place(value),
            Bound::Unbounded => true,
        };
        (placed(low) && placed(high)).then_some((*slot, (low, high)))
    }

    #[inline]
    pub fn is_range_on(&self, leaf: &Leaf, slot: usize) -> bool {
        self.range_of(leaf).is_some_and(|(ranged, _)| ranged == slot)
    }

    /// The attributes that have both a sorted index and a range.
    pub fn ranged_slots(&self, filter: &Filter) -> Vec<usize> {
        let mut slots = Vec::new();
        for leaf in filter.leaves() {
            if let Some((slot, _)) = self.range_of(leaf) {
                if let Err(place) = slots.binary_search(&slot) {
                    slots.insert(place, slot);
                }
            }
        }
        slots
    }

    /// What all the ranges on one attribute leave of it.
    pub fn range<'t>(&self, filter: &'t Filter, slot: usize) -> Range<'t> {
        let mut low = Bound::Unbounded;
        let mut high = Bound::Unbounded;
        let Some(index) = self.sorted(slot) else { return (low, high) };
        for leaf in filter.leaves() {
            let Some((leaf_slot, (mut leaf_low, leaf_high))) = self.range_of(leaf) else {
                continue;
            };
            if leaf_slot != slot {
                continue;
            }
            // `None` sorts first, and is in no range.
            if matches!(leaf_low, Bound::Unbounded) {
                leaf_low = Bound::Excluded(Datum::Nil);
            }
            low = index.tighter_low(low, leaf_low);
            high = index.tighter_high(high, leaf_high);
        }
        (low, high)
    }

    pub fn in_range(&self, filter: &Filter, slot: usize, budget: usize) -> Option<Found<'s>> {
        let range = self.range(filter, slot);
        let mut serials = Vec::new();
        let walk = self.sorted(slot)?.each_value(0, range, Direction::Forward, &mut |set| {
            if serials.len() + set.len() >= budget {
                return ControlFlow::Break(());
            }
            set.append_to(&mut serials);
            ControlFlow::Continue(())
        });
        walk.is_continue().then(|| Found::new(Candidates::unsorted(serials), slot))
    }
}
