//! Asks the indexes of a table for the rows that may meet a filter.

use super::candidates::Candidates;
use super::condition::{Filter, Leaf, Lookup, Related, Target, ValueList};
use super::matcher::Matcher;
use crate::collections::{FastSet, address, sort_distinct};
use crate::registry::{Direction, Indexes, SerialSet, SortedIndex, Table};
use crate::schema::{Datum, HashFn, ID_SLOT, Kind, hash};
use std::ops::{Bound, ControlFlow};

pub type Range<'t> = (Bound<Datum<'t>>, Bound<Datum<'t>>);

/// What an index offers, in the order of creation.
pub struct Found<'s> {
    pub rows: Candidates<'s>,
    /// Of the attribute or association that the index is on.
    pub slot: usize,
    pub group: Option<Group>,
}

/// The rows that have one value of an attribute.
#[derive(Clone, Copy)]
pub struct Group {
    pub attribute: (usize, HashFn),
    pub hash: u64,
}

impl Group {
    fn new(slot: usize, hash: HashFn, value: Datum<'_>) -> Self {
        Self { attribute: (slot, hash), hash: value.group(hash) }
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

impl ValueList for Datum<'_> {
    fn value(&self, place: usize) -> Option<Datum<'_>> {
        (place == 0).then_some(*self)
    }
}

impl<'s> Finder<'s> {
    /// The smallest set that an equality or an association gives, if it has under `budget` rows.
    pub fn by_equality(&self, filter: &Filter, mut budget: usize) -> Option<Found<'s>> {
        let mut best = None;
        // Associations come last, since their search may be long, and then has the tightest budget.
        for associations in [false, true] {
            for leaf in filter.leaves() {
                let found = match leaf {
                    _ if budget <= 1 => return best,
                    Leaf::Test(slot, test, _) if !associations => {
                        let lookup = test.lookup(self.table.schema.column(*slot));
                        lookup.and_then(|lookup| self.by_attribute(filter, *slot, lookup, budget))
                    }
                    Leaf::Related(related) if associations => self.by_association(related, budget),
                    Leaf::Among(subquery) if associations => {
                        let rows = self.matcher.subresults.of(
                            subquery,
                            self.matcher.store,
                            self.matcher.registry,
                        );
                        (rows.serials.len() < budget).then(|| Found {
                            rows: Candidates::Listed(rows),
                            slot: ID_SLOT,
                            group: None,
                        })
                    }
                    _ => None,
                };
                if let Some(found) = found.filter(|found| found.rows.len() < budget) {
                    budget = found.rows.len();
                    best = Some(found);
                }
            }
        }
        best
    }

    /// The smallest set that any index gives, if it has under `budget` rows.
    pub fn best(&self, filter: &Filter, budget: usize) -> Option<Found<'s>> {
        self.or_by_range(self.by_equality(filter, budget), filter, budget)
    }

    pub fn or_by_range(
        &self,
        mut best: Option<Found<'s>>,
        filter: &Filter,
        budget: usize,
    ) -> Option<Found<'s>> {
        for &slot in &self.ranged_slots(filter) {
            let slot = slot as usize;
            let budget = best.as_ref().map_or(budget, |found| found.rows.len());
            best = self.in_range(slot, self.range(filter, slot), budget).or(best);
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
        let values: &dyn ValueList = match &lookup {
            Lookup::Equal(value) if slot != ID_SLOT => {
                let rows = self
                    .rows_equal_to(filter, slot, *value)?
                    .map_or(Candidates::NONE, Candidates::Set);
                let group = match self.indexes.and_then(|indexes| indexes.hashed(slot)) {
                    _ if rows.len() <= 1 => None,
                    Some((hash, _)) => Some(hash),
                    // A scalar hashes itself, and never calls this.
                    None => (self.table.schema.column(slot).kind() != Kind::Other)
                        .then_some(hash::<u64> as HashFn),
                };
                return Some(Found {
                    rows,
                    slot,
                    group: group.map(|hash| Group::new(slot, hash, *value)),
                });
            }
            Lookup::Equal(value) => value,
            Lookup::Among(values) if values.value(budget).is_none() => *values,
            _ => return None,
        };
        let (mut serials, mut sets, mut seen) = (Vec::new(), Vec::new(), FastSet::default());
        let (mut place, mut rows) = (0, 0);
        while let Some(value) = values.value(place) {
            place += 1;
            if slot == ID_SLOT {
                if let Some(serial) = value.as_id().and_then(|id| self.table.serial_of(id)) {
                    serials.push(serial);
                }
            } else if let Some(set) = self.rows_equal_to(filter, slot, value)? {
                if seen.insert(address(set)) {
                    rows += set.len();
                    sets.push(set);
                }
            }
            if rows >= budget {
                return None;
            }
        }
        let rows =
            if slot == ID_SLOT { Candidates::unsorted(serials) } else { Candidates::of_sets(sets) };
        Some(Found { rows, slot, group: None })
    }

    /// `None` if no index can tell; `Some(None)` if one tells that there are no such rows.
    fn rows_equal_to(
        &self,
        filter: &Filter,
        slot: usize,
        value: Datum<'_>,
    ) -> Option<Option<&'s SerialSet>> {
        let schema = self.table.schema;
        if let Some(unique) = self.by_uniqueness(filter, slot, value) {
            return Some(unique);
        }
        if let Some(spec) = schema.associations.iter().find(|spec| spec.key_slot() == Some(slot)) {
            return Some(match value {
                Datum::Nil => Some(self.table.without_key(spec.slot)),
                _ => value.as_id().and_then(|id| self.table.keys(spec.slot).get(id)),
            });
        }
        if let Some((hash, index)) = self.indexes?.hashed(slot) {
            return Some(index.get(value.hash(hash)));
        }
        self.sorted(slot).filter(|index| index.can_place(value)).map(|index| index.get(value))
    }

    /// The index of a `uniqueness` rule serves if the filter also gives all of the rule's scope.
    fn by_uniqueness(
        &self,
        filter: &Filter,
        slot: usize,
        value: Datum<'_>,
    ) -> Option<Option<&'s SerialSet>> {
        let value_in = |wanted: usize| {
            if wanted == slot { Some(value) } else { self.given_value(filter, wanted) }
        };
        for (unique, index) in &self.indexes?.unique {
            if unique.slot() == slot {
                if let Some(hash) = unique.hash(&value_in) {
                    return Some(index.get(hash));
                }
            }
        }
        None
    }

    fn given_value<'f>(&self, filter: &'f Filter, slot: usize) -> Option<Datum<'f>> {
        let schema = self.table.schema;
        filter.leaves().find_map(|leaf| match leaf {
            Leaf::Test(tested, test, _) if *tested == slot => {
                match test.lookup(schema.column(slot))? {
                    Lookup::Equal(value) => Some(value),
                    _ => None,
                }
            }
            Leaf::Related(related)
                if schema.association(related.association).key_slot() == Some(slot) =>
            {
                match &related.target {
                    Target::Is(owner) => Some(Datum::Int(owner.id.into())),
                    _ => None,
                }
            }
            _ => None,
        })
    }

    /// Walks the association backward, from its one record or from those that an index gives.
    fn by_association(&self, related: &Related, budget: usize) -> Option<Found<'s>> {
        let (store, slot) = (self.matcher.store, related.association);
        let route = related.schema.route(slot);
        let fuel = budget.saturating_mul(route.len());
        let (ends, group) = match (&related.target, route) {
            (Target::Is(record), _) if !record.lives_in(self.matcher.registry) => {
                (Vec::new(), None)
            }
            (Target::Is(record), [hop]) if !hop.backward => {
                (vec![record.serial], hop.spec.key_slot().map(|key| Group::of_key(key, record.id)))
            }
            (Target::Is(record), _) => (vec![record.serial], None),
            _ if related.is_deep() || !self.matcher.is_first_search(related) => return None,
            (Target::Matches(filter), _) => {
                let table = store.table(route.last()?.end())?;
                let indexes = table.usable_indexes();
                let finder = Finder { matcher: self.matcher, table, indexes: indexes.as_deref() };
                (finder.best(filter, fuel)?.rows.to_vec(), None)
            }
        };
        let mut way_back = Vec::new();
        for hop in route {
            way_back.insert(0, hop.reversed());
        }
        Some(Found { rows: Candidates::along(store, &way_back, ends, fuel)?, slot, group })
    }

    pub fn sorted(&self, slot: usize) -> Option<&'s SortedIndex> {
        self.indexes?.sorted(slot, None)
    }

    fn range_of<'t>(&self, leaf: &'t Leaf) -> Option<(usize, Range<'t>)> {
        let Leaf::Test(slot, test, _) = leaf else { return None };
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

    /// The attributes that have both a sorted index and a range.
    pub fn ranged_slots(&self, filter: &Filter) -> Vec<u64> {
        let mut slots = Vec::new();
        for leaf in filter.leaves() {
            if let Some((slot, _)) = self.range_of(leaf) {
                slots.push(slot as u64);
            }
        }
        sort_distinct(&mut slots);
        slots
    }

    /// What all the ranges on one attribute leave of it.
    pub fn range<'t>(&self, filter: &'t Filter, slot: usize) -> Range<'t> {
        let mut range = (Bound::Unbounded, Bound::Unbounded);
        let Some(index) = self.sorted(slot) else { return range };
        for leaf in filter.leaves() {
            let Some((_, (low, high))) = self.range_of(leaf).filter(|found| found.0 == slot) else {
                continue;
            };
            // `None` is in no range.
            let low =
                if matches!(low, Bound::Unbounded) { Bound::Excluded(Datum::Nil) } else { low };
            range = (index.tighter(range.0, low, true), index.tighter(range.1, high, false));
        }
        range
    }

    fn in_range(&self, slot: usize, range: Range<'_>, budget: usize) -> Option<Found<'s>> {
        let mut serials = Vec::new();
        let walk = self.sorted(slot)?.each_value(0, range, Direction::Forward, &mut |set| {
            if serials.len() + set.len() >= budget {
                return ControlFlow::Break(());
            }
            set.append_to(&mut serials);
            ControlFlow::Continue(())
        });
        walk.is_continue().then(|| Found { rows: Candidates::unsorted(serials), slot, group: None })
    }
}
