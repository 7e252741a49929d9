//! Asks the indexes of a table for the rows that may meet a filter.

use super::matcher::Matcher;
use super::{Filter, Leaf, Lookup, Related, Target};
use crate::registry::{Indexes, Serial, SerialSet, SortedIndex, Table};
use crate::schema::{Datum, Hop, ID_SLOT, Schema};
use std::ops::{Bound, ControlFlow};

pub type Range<'t> = (Bound<Datum<'t>>, Bound<Datum<'t>>);

/// Rows in the order of creation.
pub enum Rows<'s> {
    Set(&'s SerialSet),
    Sorted(Vec<Serial>),
}

/// What an index offers, and the slot of the attribute or association that it is on.
pub struct Found<'s> {
    pub rows: Rows<'s>,
    pub slot: usize,
}

impl Rows<'_> {
    fn unsorted(mut serials: Vec<Serial>) -> Self {
        serials.sort_unstable();
        serials.dedup();
        Self::Sorted(serials)
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Set(set) => set.len(),
            Self::Sorted(serials) => serials.len(),
        }
    }

    pub fn into_vec(self) -> Vec<Serial> {
        let mut serials = Vec::new();
        match self {
            Self::Set(set) => set.append_to(&mut serials),
            Self::Sorted(sorted) => serials = sorted,
        }
        serials
    }
}

pub struct Finder<'s> {
    pub matcher: &'s Matcher<'s>,
    pub table: &'s Table,
    pub indexes: Option<&'s Indexes>,
}

impl<'s> Finder<'s> {
    /// The smallest set that an equality or an association gives, if it has under `budget` rows.
    pub fn by_equality(&self, filter: &Filter, mut budget: usize) -> Option<Found<'s>> {
        let mut best: Option<Found<'s>> = None;
        for leaf in filter.leaves() {
            let found = match leaf {
                Leaf::Test(slot, test) => (test.lookup(self.table.schema.column(*slot)))
                    .and_then(|lookup| self.look_up(*slot, &lookup, budget))
                    .map(|rows| Found { rows, slot: *slot }),
                Leaf::Related(related) => (self.by_association(related, budget == usize::MAX))
                    .map(|rows| Found { rows, slot: related.association }),
            };
            if let Some(found) = found.filter(|found| found.rows.len() < budget) {
                budget = found.rows.len();
                best = Some(found);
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
        for slot in self.ranged_slots(filter) {
            let budget = best.as_ref().map_or(budget, |found| found.rows.len());
            best = self.in_range(slot, self.range(filter, slot), budget).or(best);
        }
        best
    }

    fn look_up(&self, slot: usize, lookup: &Lookup<'_>, budget: usize) -> Option<Rows<'s>> {
        let values = match lookup {
            Lookup::Equal(value) => std::slice::from_ref(value),
            Lookup::Among(values) => values,
            Lookup::Between(..) => return None,
        };
        if slot == ID_SLOT {
            let serials = values.iter().filter_map(|&id| self.table.serial_of(as_id(id)?));
            return Some(Rows::unsorted(serials.collect()));
        }
        let mut serials = Vec::new();
        for &value in values {
            match self.rows_equal_to(slot, value)? {
                Some(set) if values.len() == 1 => return Some(Rows::Set(set)),
                Some(set) if set.len() >= budget => return None,
                Some(set) => set.append_to(&mut serials),
                None => {}
            }
        }
        Some(Rows::unsorted(serials))
    }

    /// `None` if no index can tell; `Some(None)` if one tells that there are no such rows.
    fn rows_equal_to(&self, slot: usize, value: Datum<'_>) -> Option<Option<&'s SerialSet>> {
        let schema = self.table.schema;
        if let Some(spec) = schema.associations.iter().find(|spec| spec.key_slot() == Some(slot)) {
            let keys = self.table.keys(spec.slot);
            return Some(match value {
                Datum::Nil => Some(self.table.without_key(spec.slot)),
                _ => as_id(value).and_then(|id| keys.get(id)),
            });
        }
        if let Some((hash, index)) = self.indexes?.hashed(slot) {
            return Some(index.get(value.hash(hash)));
        }
        self.sorted(slot).filter(|index| index.can_place(value)).map(|index| index.get(value))
    }

    /// Walks the association backward, from its one record or from those that an index gives.
    fn by_association(&self, related: &Related, worth_a_search: bool) -> Option<Rows<'s>> {
        let store = self.matcher.store;
        let route = related.schema.route(related.association);
        let ends = match (&related.target, route) {
            (Target::Is(record), _) if !record.lives_in(self.matcher.registry) => Vec::new(),
            (Target::Is(record), [hop]) if !hop.backward && hop.spec.key_slot().is_some() => {
                let children = store.children(hop.reversed(), record.serial);
                return Some(children.map_or(Rows::Sorted(Vec::new()), Rows::Set));
            }
            _ if !worth_a_search || related.is_deep() => return None,
            (Target::Is(record), _) => vec![record.serial],
            (Target::Matches(filter), _) => {
                let table = store.table(route.last()?.end())?;
                let indexes = table.usable_indexes();
                let finder = Finder { matcher: self.matcher, table, indexes: indexes.as_deref() };
                finder.best(filter, usize::MAX)?.rows.into_vec()
            }
        };
        Some(Rows::Sorted(store.reach(&mut route.iter().rev().map(|hop| hop.reversed()), ends)))
    }

    pub fn sorted(&self, slot: usize) -> Option<&'s SortedIndex> {
        self.indexes?.sorted(slot)
    }

    fn range_of<'t>(&self, leaf: &'t Leaf) -> Option<(usize, Range<'t>)> {
        let Leaf::Test(slot, test) = leaf else { return None };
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
    pub fn ranged_slots(&self, filter: &Filter) -> Vec<usize> {
        let mut slots: Vec<usize> =
            filter.leaves().filter_map(|leaf| Some(self.range_of(leaf)?.0)).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// What all the ranges on one attribute leave of it.
    pub fn range<'t>(&self, filter: &'t Filter, slot: usize) -> Range<'t> {
        let mut range = (Bound::Unbounded, Bound::Unbounded);
        let Some(index) = self.sorted(slot) else { return range };
        for (_, (low, high)) in
            filter.leaves().filter_map(|leaf| self.range_of(leaf)).filter(|found| found.0 == slot)
        {
            // `None` is in no range.
            let low =
                if matches!(low, Bound::Unbounded) { Bound::Excluded(Datum::Nil) } else { low };
            range = (index.tighter(range.0, low, true), index.tighter(range.1, high, false));
        }
        range
    }

    fn in_range(&self, slot: usize, range: Range<'_>, budget: usize) -> Option<Found<'s>> {
        let mut serials = Vec::new();
        let walk = self.sorted(slot)?.each_value(range, false, &mut |set| {
            if serials.len() + set.len() >= budget {
                return ControlFlow::Break(());
            }
            set.append_to(&mut serials);
            ControlFlow::Continue(())
        });
        walk.is_continue().then(|| Found { rows: Rows::unsorted(serials), slot })
    }
}

fn as_id(value: Datum<'_>) -> Option<u64> {
    if let Datum::Int(id) = value { id.try_into().ok() } else { None }
}
