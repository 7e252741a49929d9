//! The tree behind a sorted index.
//!
//! A B-tree is an eighth of all the code that the library would generate, and most programs have no
//! sorted index. So it stands behind a trait, and only a crate that declares one compiles it.

use crate::registry::{Serial, SerialSet, Visit};
use crate::schema::{CompareFn, Datum};
use std::any::Any;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Bound, ControlFlow};

/// A group, and a value in it.
pub type Place = (u64, Key);

pub type NewTree = fn() -> Box<dyn Tree>;

pub trait Tree: Send {
    fn rows_at(&self, place: &Place) -> Option<&SerialSet>;
    /// The bounds must not cross.
    fn each<'s>(
        &'s self,
        range: (Bound<Place>, Bound<Place>),
        descending: bool,
        visit: Visit<'_, &'s SerialSet>,
    ) -> ControlFlow<()>;
    /// Files the row, unless `agrees` refuses the key that the tree takes for the place.
    fn file(&mut self, place: Place, serial: Serial, agrees: &dyn Fn(&Key) -> bool) -> bool;
    fn unfile(&mut self, place: Place, serial: Serial);
}

#[inline]
pub fn new_tree() -> Box<dyn Tree> {
    Box::new(BTreeMap::new())
}

impl Tree for BTreeMap<Place, SerialSet> {
    #[inline]
    fn rows_at(&self, place: &Place) -> Option<&SerialSet> {
        self.get(place)
    }

    #[inline]
    fn each<'s>(
        &'s self,
        range: (Bound<Place>, Bound<Place>),
        descending: bool,
        visit: Visit<'_, &'s SerialSet>,
    ) -> ControlFlow<()> {
        let mut values = self.range(range);
        while let Some((_, rows)) = if descending { values.next_back() } else { values.next() } {
            visit(rows)?;
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn file(&mut self, place: Place, serial: Serial, agrees: &dyn Fn(&Key) -> bool) -> bool {
        let entry = self.entry(place);
        let agrees = agrees(&entry.key().1);
        if agrees {
            entry.or_default().insert(serial);
        }
        agrees
    }

    #[inline]
    fn unfile(&mut self, place: Place, serial: Serial) {
        if let Entry::Occupied(mut filed) = self.entry(place) {
            filed.get_mut().remove(serial);
            if filed.get().is_empty() {
                filed.remove();
            }
        }
    }
}

/// An owned `Datum`. The common case comes first and is small, since the tree compares many.
pub enum Key {
    Small(i64),
    Float(f64),
    Boxed(Box<Boxed>),
    Nil,
    /// The end of a group, after all its values.
    End,
}

pub enum Boxed {
    Int(i128),
    Huge(u128),
    Text(String),
    Other(Box<dyn Any + Send>, CompareFn),
}

impl Key {
    pub(super) fn datum(&self) -> (Datum<'_>, CompareFn) {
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
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key {}
