//! Rows in the order of one attribute.

use super::key::{CopyFn, Key};
use super::tree::{GroupedKey, NewTree, Tree};
use crate::registry::{AnyRow, Direction, Serial, SerialSet, Visit};
use crate::schema::{CompareFn, Datum, HashFn, Schema};
use std::cmp::Ordering;
use std::ops::{Bound, ControlFlow};

/// Invariant: each row is either in `tree`, under its group and value, or in `unordered`.
pub struct SortedIndex {
    pub(super) slot: usize,
    /// Without one, all rows are in `ONLY_GROUP`.
    pub(super) grouping: Option<Grouping>,
    compare: CompareFn,
    copy: CopyFn,
    new_tree: NewTree,
    tree: Box<dyn Tree>,
    /// Rows whose value has no order with another. While there are any, queries scan.
    unordered: SerialSet,
}

/// An attribute by whose hash the rows of an index are grouped, before each group is sorted.
#[derive(Clone, Copy)]
pub struct Grouping {
    pub slot: usize,
    pub hash: HashFn,
}

const ONLY_GROUP: u64 = 0;

/// What decides where a row belongs.
#[derive(Clone, Copy)]
pub(super) struct GroupedValue<'r> {
    group: u64,
    value: Datum<'r>,
}

impl SortedIndex {
    pub(super) fn new(slot: usize, compare: CompareFn, copy: CopyFn, new_tree: NewTree) -> Self {
        let tree = new_tree();
        Self { slot, grouping: None, compare, copy, new_tree, tree, unordered: SerialSet::Empty }
    }

    /// An index on the same attribute that has no rows.
    pub(super) fn empty_copy(&self, grouping: Option<Grouping>) -> Self {
        Self { grouping, ..Self::new(self.slot, self.compare, self.copy, self.new_tree) }
    }

    /// The slot of the grouping attribute.
    pub(super) fn grouped_by(&self) -> Option<usize> {
        Some(self.grouping?.slot)
    }

    pub(super) fn orders_all_rows(&self) -> bool {
        self.unordered.is_empty()
    }

    /// Whether the index can tell where this value belongs.
    pub fn can_place(&self, datum: Datum<'_>) -> bool {
        !matches!(datum, Datum::Other(_)) || datum.compare(datum, self.compare).is_some()
    }

    fn key(&self, group: u64, datum: Datum<'_>) -> GroupedKey {
        GroupedKey::new(group, Key::new(datum, self.copy, self.compare))
    }

    /// The one of two lower bounds that lets less through. For equal values it may be either.
    pub fn tighter_low<'t>(
        &self,
        left: Bound<Datum<'t>>,
        right: Bound<Datum<'t>>,
    ) -> Bound<Datum<'t>> {
        let Some(left_value) = value_of(left) else { return right };
        let Some(right_value) = value_of(right) else { return left };
        if left_value.sort_order(right_value, self.compare).is_gt() { left } else { right }
    }

    /// The same for two upper bounds.
    pub fn tighter_high<'t>(
        &self,
        left: Bound<Datum<'t>>,
        right: Bound<Datum<'t>>,
    ) -> Bound<Datum<'t>> {
        let Some(left_value) = value_of(left) else { return right };
        let Some(right_value) = value_of(right) else { return left };
        if left_value.sort_order(right_value, self.compare).is_le() { left } else { right }
    }

    /// The rows with this value, in an index that has no grouping.
    pub fn get(&self, datum: Datum<'_>) -> Option<&SerialSet> {
        debug_assert!(self.grouping.is_none());
        self.tree.get(&self.key(ONLY_GROUP, datum))
    }

    /// Visits the rows of each value of a group between the bounds.
    pub fn each_value<'s>(
        &'s self,
        group: u64,
        (low, high): (Bound<Datum<'_>>, Bound<Datum<'_>>),
        direction: Direction,
        visit: Visit<'_, &'s SerialSet>,
    ) -> ControlFlow<()> {
        let in_group = |bound: Bound<Datum<'_>>, outermost: Key| match bound {
            Bound::Included(datum) => Bound::Included(self.key(group, datum)),
            Bound::Excluded(datum) => Bound::Excluded(self.key(group, datum)),
            Bound::Unbounded => Bound::Included(GroupedKey::new(group, outermost)),
        };
        let low = in_group(low, Key::Nil);
        let high = in_group(high, Key::End);
        if bounds_cross(&low, &high) {
            return ControlFlow::Continue(());
        }
        self.tree.each(low, high, direction, visit)
    }

    pub(super) fn value_in<'r>(
        &self,
        schema: &'static Schema,
        row: &'r AnyRow,
    ) -> GroupedValue<'r> {
        let group = match self.grouping {
            Some(Grouping { slot, hash }) => row.datum(schema, slot).group(hash),
            None => ONLY_GROUP,
        };
        GroupedValue { group, value: row.datum(schema, self.slot) }
    }

    /// Moves a row from one value to another. With `None` it was not, or will not be, in the index.
    pub(super) fn update(
        &mut self,
        serial: Serial,
        old: Option<GroupedValue<'_>>,
        new: Option<GroupedValue<'_>>,
    ) {
        if let (Some(old), Some(new)) = (old, new) {
            let is_unchanged = old.group == new.group
                && old.value.compare(new.value, self.compare) == Some(Ordering::Equal);
            if is_unchanged {
                return;
            }
        }
        if self.unordered.contains(serial) {
            self.unordered.remove(serial);
        } else if let Some(old) = old {
            self.tree.remove(self.key(old.group, old.value), serial);
        }
        if let Some(new) = new {
            self.insert(serial, new);
        }
    }

    fn insert(&mut self, serial: Serial, GroupedValue { group, value }: GroupedValue<'_>) {
        // The tree takes two values that have no order for equal ones. So a value that has none with
        // some key is led to that very key, and it is enough to compare it with that.
        let compare = self.compare;
        let has_order_with = |key: &Key| {
            !matches!(value, Datum::Other(_)) || value.compare(key.datum(), compare).is_some()
        };
        let is_inserted = self.tree.insert(self.key(group, value), serial, &has_order_with);
        if !is_inserted {
            self.unordered.insert(serial);
        }
    }
}

fn value_of(bound: Bound<Datum<'_>>) -> Option<Datum<'_>> {
    match bound {
        Bound::Included(value) | Bound::Excluded(value) => Some(value),
        Bound::Unbounded => None,
    }
}

/// Whether `BTreeMap::range` would panic.
fn bounds_cross(low: &Bound<GroupedKey>, high: &Bound<GroupedKey>) -> bool {
    use Bound::{Excluded, Included, Unbounded};
    match (low, high) {
        (Unbounded, _) | (_, Unbounded) => false,
        (Excluded(low), Excluded(high)) => low >= high,
        (Included(low) | Excluded(low), Included(high) | Excluded(high)) => low > high,
    }
}

#[cfg(test)]
mod tests {
    use super::{Bound, ControlFlow, Datum, Direction, GroupedValue, SortedIndex};
    use crate::registry::new_tree;
    use std::any::Any;
    use std::ops::RangeBounds;

    /// To the index, the `f32` in a `Datum::Other` is a user's type with a partial order.
    fn index() -> SortedIndex {
        fn float(value: &dyn Any) -> f32 {
            *value.downcast_ref().unwrap()
        }
        let compare = |left: &dyn Any, right: &dyn Any| float(left).partial_cmp(&float(right));
        SortedIndex::new(1, compare, |value| Box::new(float(value)), new_tree)
    }

    #[derive(Clone, Copy)]
    struct Row {
        group: u64,
        number: Option<i128>,
    }

    fn datum(number: Option<i128>) -> Datum<'static> {
        number.map_or(Datum::Nil, Datum::Int)
    }

    /// Some of them are too large for a `Key::Small`.
    fn some_number(random: &mut fastrand::Rng) -> Option<i128> {
        let number = random.i128(-4..=5);
        (number < 5).then_some(number << 62)
    }

    fn some_bound(random: &mut fastrand::Rng) -> Bound<Option<i128>> {
        match random.u8(..3) {
            0 => Bound::Included(some_number(random)),
            1 => Bound::Excluded(some_number(random)),
            _ => Bound::Unbounded,
        }
    }

    #[test]
    fn agrees_with_sorting_all_rows() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut index = index();
        let mut rows: [Option<Row>; 50] = [None; 50];
        let value = |row: Row| GroupedValue { group: row.group, value: datum(row.number) };
        for _ in 0..2000 {
            let serial = random.usize(..rows.len());
            let row = Row { group: random.u64(..2), number: some_number(&mut random) };
            let new = (random.u8(..4) > 0).then_some(row);
            index.update(serial as u64, rows[serial].map(value), new.map(value));
            rows[serial] = new;

            let range = (some_bound(&mut random), some_bound(&mut random));
            let is_wanted = |other: Row| other.group == row.group && range.contains(&other.number);
            let mut expected: Vec<u64> =
                (0..50).filter(|&serial| rows[serial as usize].is_some_and(is_wanted)).collect();
            expected.sort_by_key(|&serial| rows[serial as usize].map(|row| row.number));
            let mut found = Vec::new();
            let range = (range.0.map(datum), range.1.map(datum));
            _ = index.each_value(row.group, range, Direction::Forward, &mut |set| {
                set.append_to(&mut found);
                ControlFlow::Continue(())
            });
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn a_value_without_order_is_kept_apart() {
        let value =
            |float: &'static f32| Some(GroupedValue { group: 0, value: Datum::Other(float) });
        let mut index = index();
        index.update(1, None, value(&1.0));
        index.update(2, None, value(&f32::NAN));
        assert!(!index.orders_all_rows());
        index.update(2, value(&f32::NAN), value(&1.0));
        assert!(index.orders_all_rows());
        assert_eq!(index.get(Datum::Other(&1.0_f32)).map(|rows| rows.len()), Some(2));
    }
}
