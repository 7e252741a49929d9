//! Rows filed in the order of one attribute.

use super::{Serial, SerialSet, Visit, each};
use crate::schema::{CompareFn, Datum};
use std::any::Any;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Bound, ControlFlow};

pub struct SortedIndex {
    compare: CompareFn,
    copy: fn(&dyn Any) -> Box<dyn Any + Send>,
    rows: BTreeMap<Key, SerialSet>,
    /// False once two values had no order between them. Queries then scan, and stay right.
    total: bool,
}

/// An owned `Datum`. The common case comes first and is small, since the tree compares many.
enum Key {
    Small(i64),
    Float(f64),
    Boxed(Box<Boxed>),
    Nil,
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
            Self::Nil => Datum::Nil,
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
    pub(super) fn new(compare: CompareFn, copy: fn(&dyn Any) -> Box<dyn Any + Send>) -> Self {
        Self { compare, copy, rows: BTreeMap::new(), total: true }
    }

    pub(super) fn is_total(&self) -> bool {
        self.total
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
        self.rows.get(&self.key(datum))
    }

    /// Visits the rows of each value between the bounds.
    pub fn each_value<'s>(
        &'s self,
        (low, high): (Bound<Datum<'_>>, Bound<Datum<'_>>),
        descending: bool,
        visit: Visit<'_, &'s SerialSet>,
    ) -> ControlFlow<()> {
        let (low, high) = (low.map(|datum| self.key(datum)), high.map(|datum| self.key(datum)));
        // `range` panics on bounds that cross.
        let crossed = match (&low, &high) {
            (Bound::Unbounded, _) | (_, Bound::Unbounded) => false,
            (Bound::Excluded(low), Bound::Excluded(high)) => low >= high,
            (
                Bound::Included(low) | Bound::Excluded(low),
                Bound::Included(high) | Bound::Excluded(high),
            ) => low > high,
        };
        if crossed {
            return ControlFlow::Continue(());
        }
        each(self.rows.range((low, high)), descending, |(_, rows)| visit(rows))
    }

    pub(super) fn refile(
        &mut self,
        serial: Serial,
        old: Option<Datum<'_>>,
        new: Option<Datum<'_>>,
    ) {
        let unchanged = |(old, new): (Datum<'_>, Datum<'_>)| {
            old.compare(new, self.compare) == Some(Ordering::Equal)
        };
        if !self.total || old.zip(new).is_some_and(unchanged) {
            return;
        }
        if let Some(Entry::Occupied(mut filed)) = old.map(|old| self.rows.entry(self.key(old))) {
            filed.get_mut().remove(serial);
            if filed.get().is_empty() {
                filed.remove();
            }
        }
        let Some(new) = new else { return };
        let entry = self.rows.entry(self.key(new));
        // The tree takes a value that it cannot order for an equal one, so this is where it shows.
        if matches!(new, Datum::Other(_))
            && new.compare(entry.key().datum().0, self.compare).is_none()
        {
            self.total = false;
            self.rows.clear();
        } else {
            entry.or_default().insert(serial);
        }
    }
}
