//! Rows filed in the order of one attribute.

use crate::registry::{Serial, SerialSet, Visit, each};
use crate::schema::{CompareFn, Datum, HashFn};
use std::any::Any;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Bound, ControlFlow};

pub struct SortedIndex {
    pub(super) slot: usize,
    /// An attribute by whose hash the rows are grouped first. Without one, all are in group 0.
    pub(super) within: Option<(usize, HashFn)>,
    compare: CompareFn,
    copy: fn(&dyn Any) -> Box<dyn Any + Send>,
    rows: BTreeMap<(u64, Key), SerialSet>,
    /// Rows whose value has no order with another. While there are any, queries scan.
    unplaced: SerialSet,
}

/// An owned `Datum`. The common case comes first and is small, since the tree compares many.
enum Key {
    Small(i64),
    Float(f64),
    Boxed(Box<Boxed>),
    Nil,
    /// The end of a group, after all its values.
    End,
}

enum Boxed {
    Int(i128),
    Huge(u128),
    Text(String),
    Other(Box<dyn Any + Send>, CompareFn),
}

impl Key {
    fn datum(&self) -> (Datum<'_>, CompareFn) {
        let datum = match self {
            Self::Nil | Self::End => Datum::Nil,
            Self::Small(number) => Datum::Int((*number).into()),
            Self::Float(number) => Datum::Float(*number),
            Self::Boxed(boxed) => match &**boxed {
                Boxed::Int(number) => Datum::Int(*number),
                Boxed::Huge(number) => Datum::Huge(*number),
                Boxed::Text(text) => Datum::Text(text),
                Boxed::Other(value, compare) => return (Datum::Other(&**value), *compare),
            },
        };
        (datum, |_, _| None)
    }

    fn cmp_in_general(&self, other: &Self) -> Ordering {
        let ((left, left_order), (right, right_order)) = (self.datum(), other.datum());
        left.sort_order(right, if left.is_nil() { right_order } else { left_order })
    }
}

impl Ord for Key {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(left), Self::Small(right)) => left.cmp(right),
            (Self::End, Self::End) => Ordering::Equal,
            (Self::End, _) => Ordering::Greater,
            (_, Self::End) => Ordering::Less,
            _ => self.cmp_in_general(other),
        }
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key {}

impl SortedIndex {
    pub(super) fn new(
        slot: usize,
        compare: CompareFn,
        copy: fn(&dyn Any) -> Box<dyn Any + Send>,
    ) -> Self {
        Self {
            slot,
            within: None,
            compare,
            copy,
            rows: BTreeMap::new(),
            unplaced: SerialSet::default(),
        }
    }

    pub(super) fn emptied(&self, within: Option<(usize, HashFn)>) -> Self {
        Self { within, ..Self::new(self.slot, self.compare, self.copy) }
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
        self.rows.get(&(0, self.key(datum)))
    }

    /// Visits the rows of each value of a group between the bounds.
    pub fn each_value<'s>(
        &'s self,
        group: u64,
        (low, high): (Bound<Datum<'_>>, Bound<Datum<'_>>),
        descending: bool,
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
        each(self.rows.range((bound(low), bound(high))), descending, |(_, rows)| visit(rows))
    }

    pub(super) fn refile(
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
        } else if let Some(Entry::Occupied(mut filed)) =
            old.map(|(group, old)| self.rows.entry((group, self.key(old))))
        {
            filed.get_mut().remove(serial);
            if filed.get().is_empty() {
                filed.remove();
            }
        }
        let Some((group, new)) = new else { return };
        let entry = self.rows.entry((group, self.key(new)));
        // The tree takes a value that it cannot order for an equal one, so this is where it shows.
        if matches!(new, Datum::Other(_))
            && new.compare(entry.key().1.datum().0, self.compare).is_none()
        {
            self.unplaced.insert(serial);
        } else {
            entry.or_default().insert(serial);
        }
    }
}
