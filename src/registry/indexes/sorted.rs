//! Rows filed in the order of one attribute.

use super::tree::{Boxed, Key, NewTree, Tree};
use crate::registry::{Direction, Serial, SerialSet, Visit};
use crate::schema::{CompareFn, Datum, HashFn};
use std::any::Any;
use std::cmp::Ordering;
use std::ops::{Bound, ControlFlow};

pub struct SortedIndex {
    pub(super) slot: usize,
    /// An attribute by whose hash the rows are grouped first. Without one, all are in group 0.
    pub(super) within: Option<(usize, HashFn)>,
    compare: CompareFn,
    copy: fn(&dyn Any) -> Box<dyn Any + Send>,
    new_tree: NewTree,
    rows: Box<dyn Tree>,
    /// Rows whose value has no order with another. While there are any, queries scan.
    unplaced: SerialSet,
}

impl SortedIndex {
    pub(super) fn new(
        slot: usize,
        compare: CompareFn,
        copy: fn(&dyn Any) -> Box<dyn Any + Send>,
        new_tree: NewTree,
    ) -> Self {
        Self {
            slot,
            within: None,
            compare,
            copy,
            new_tree,
            rows: new_tree(),
            unplaced: SerialSet::default(),
        }
    }

    pub(super) fn emptied(&self, within: Option<(usize, HashFn)>) -> Self {
        Self { within, ..Self::new(self.slot, self.compare, self.copy, self.new_tree) }
    }

    pub(super) fn is_total(&self) -> bool {
        self.unplaced.is_empty()
    }

    /// Whether the index can tell where this value belongs.
    pub fn can_place(&self, datum: Datum<'_>) -> bool {
        !matches!(datum, Datum::Other(_)) || datum.compare(datum, self.compare).is_some()
    }

    fn key(&self, datum: Datum<'_>) -> Key {
        Key::Boxed(Box::new(match datum {
            Datum::Nil => return Key::Nil,
            Datum::Bool(flag) => return Key::Small(flag.into()),
            Datum::Float(number) => return Key::Float(number),
            Datum::Int(number) => match i64::try_from(number) {
                Ok(small) => return Key::Small(small),
                Err(_) => Boxed::Int(number),
            },
            Datum::Huge(number) => Boxed::Huge(number),
            Datum::Text(text) => Boxed::Text(text.to_owned()),
            Datum::Other(value) => Boxed::Other((self.copy)(value), self.compare),
        }))
    }

    /// The one of two lower, or two upper, bounds that lets less through.
    pub fn tighter<'t>(
        &self,
        left: Bound<Datum<'t>>,
        right: Bound<Datum<'t>>,
        lower: bool,
    ) -> Bound<Datum<'t>> {
        match (left, right) {
            (Bound::Unbounded, only) | (only, Bound::Unbounded) => only,
            (Bound::Included(a) | Bound::Excluded(a), Bound::Included(b) | Bound::Excluded(b)) => {
                if a.sort_order(b, self.compare).is_gt() == lower {
                    left
                } else {
                    right
                }
            }
        }
    }

    pub fn get(&self, datum: Datum<'_>) -> Option<&SerialSet> {
        self.rows.rows_at(&(0, self.key(datum)))
    }

    /// Visits the rows of each value of a group between the bounds.
    pub fn each_value<'s>(
        &'s self,
        group: u64,
        (low, high): (Bound<Datum<'_>>, Bound<Datum<'_>>),
        direction: Direction,
        visit: Visit<'_, &'s SerialSet>,
    ) -> ControlFlow<()> {
        let place = |bound: Bound<Datum<'_>>, unbounded: Key| match bound {
            Bound::Included(datum) => ((group, self.key(datum)), true),
            Bound::Excluded(datum) => ((group, self.key(datum)), false),
            Bound::Unbounded => ((group, unbounded), true),
        };
        let (low, high) = (place(low, Key::Nil), place(high, Key::End));
        // `range` panics on bounds that cross.
        if low.0 > high.0 || low.0 == high.0 && !low.1 && !high.1 {
            return ControlFlow::Continue(());
        }
        let bound =
            |(key, included)| if included { Bound::Included(key) } else { Bound::Excluded(key) };
        self.rows.each((bound(low), bound(high)), direction.is_backward(), visit)
    }

    pub(super) fn update(
        &mut self,
        serial: Serial,
        old: Option<(u64, Datum<'_>)>,
        new: Option<(u64, Datum<'_>)>,
    ) {
        if let (Some(old), Some(new)) = (old, new) {
            if old.0 == new.0 && old.1.compare(new.1, self.compare) == Some(Ordering::Equal) {
                return;
            }
        }
        if self.unplaced.contains(serial) {
            self.unplaced.remove(serial);
        } else if let Some((group, old)) = old {
            self.rows.unfile((group, self.key(old)), serial);
        }
        let Some((group, new)) = new else { return };
        // The tree takes a value that it cannot order for an equal one, so this is where it shows.
        let compare = self.compare;
        let has_order_with = |key: &Key| {
            !matches!(new, Datum::Other(_)) || new.compare(key.datum().0, compare).is_some()
        };
        if !self.rows.file((group, self.key(new)), serial, &has_order_with) {
            self.unplaced.insert(serial);
        }
    }
}
