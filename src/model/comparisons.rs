//! The tests behind a column's conditions. They depend on the attribute's type, not on the model,
//! so all models share them.

use super::MaybeOption;
use crate::hashing::FastMap;
use crate::query::{Filter, Like, Lookup, Test};
use crate::schema::{ColumnInfo, Datum, HashFn, cast, cast_mut};
use std::any::Any;
use std::marker::PhantomData;
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

struct Equal<T>(T);

pub fn equal<T: Any + Clone + PartialEq + Send + Sync>(slot: usize, value: T) -> Filter {
    Filter::test(slot, Arc::new(Equal(value)))
}

impl<T: Any + Clone + PartialEq + Send + Sync> Test for Equal<T> {
    fn passes(&self, field: &dyn Any) -> bool {
        *cast::<T>(field) == self.0
    }

    fn lookup(&self, column: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Equal(column.read(&self.0)))
    }

    fn preset(&self, field: &mut dyn Any) {
        *cast_mut(field) = self.0.clone();
    }
}

struct Between<T, const OPTIONAL: bool>((Bound<T>, Bound<T>));

pub fn between<T, const OPTIONAL: bool>(slot: usize, low: Bound<T>, high: Bound<T>) -> Filter
where
    T: MaybeOption<OPTIONAL> + PartialOrd,
{
    for bound in [&low, &high] {
        if matches!(bound, Bound::Included(end) | Bound::Excluded(end) if end.value().is_none()) {
            return Filter::nothing();
        }
    }
    Filter::test(slot, Arc::new(Between::<T, OPTIONAL>((low, high))))
}

impl<T: MaybeOption<OPTIONAL> + PartialOrd, const OPTIONAL: bool> Test for Between<T, OPTIONAL> {
    fn passes(&self, field: &dyn Any) -> bool {
        let field: &T = cast(field);
        field.value().is_some() && self.0.contains(field)
    }

    fn lookup(&self, column: &ColumnInfo) -> Option<Lookup<'_>> {
        let (low, high) = &self.0;
        Some(Lookup::Between(read_bound(low, column), read_bound(high, column)))
    }
}

fn read_bound<'b, T: Any>(bound: &'b Bound<T>, column: &ColumnInfo) -> Bound<Datum<'b>> {
    match bound {
        Bound::Included(end) => Bound::Included(column.read(end)),
        Bound::Excluded(end) => Bound::Excluded(column.read(end)),
        Bound::Unbounded => Bound::Unbounded,
    }
}

struct Among<T> {
    values: Vec<T>,
    /// For a long list: the places in it of each hash.
    hashed: Option<(HashFn, FastMap<u64, Vec<usize>>)>,
}

pub fn among<T: Any + PartialEq + Send + Sync>(
    slot: usize,
    values: Vec<T>,
    hash: Option<HashFn>,
) -> Filter {
    const SHORT_LIST: usize = 8;
    let hashed = match hash {
        Some(hash) if values.len() > SHORT_LIST => {
            Some((hash, places_by_hash(values.len(), &|place| hash(&values[place]))))
        }
        _ => None,
    };
    Filter::test(slot, Arc::new(Among { values, hashed }))
}

fn places_by_hash(count: usize, hash_at: &dyn Fn(usize) -> u64) -> FastMap<u64, Vec<usize>> {
    let mut places: FastMap<u64, Vec<usize>> = FastMap::default();
    (0..count).for_each(|place| places.entry(hash_at(place)).or_default().push(place));
    places
}

impl<T: Any + PartialEq + Send + Sync> Test for Among<T> {
    fn passes(&self, field: &dyn Any) -> bool {
        let value: &T = cast(field);
        match &self.hashed {
            None => self.values.contains(value),
            Some((hash, places)) => (places.get(&hash(field)))
                .is_some_and(|places| places.iter().any(|&place| self.values[place] == *value)),
        }
    }

    fn lookup(&self, column: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Among(self.values.iter().map(|value| column.read(value)).collect()))
    }
}

struct IsNone<V>(PhantomData<fn(V)>);

pub fn is_none<V: Any>(slot: usize) -> Filter {
    Filter::test(slot, Arc::new(IsNone::<V>(PhantomData)))
}

impl<V: Any> Test for IsNone<V> {
    fn passes(&self, field: &dyn Any) -> bool {
        cast::<Option<V>>(field).is_none()
    }

    fn lookup(&self, _: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Equal(Datum::Nil))
    }

    fn preset(&self, field: &mut dyn Any) {
        *cast_mut::<Option<V>>(field) = None;
    }
}

struct Matches(Like, fn(&dyn Any) -> Option<&str>);

pub fn like<T, const OPTIONAL: bool>(slot: usize, pattern: &str) -> Filter
where
    T: MaybeOption<OPTIONAL, Value: AsRef<str>>,
{
    let test: Matches =
        Matches(Like::new(pattern), |field| Some(cast::<T>(field).value()?.as_ref()));
    Filter::test(slot, Arc::new(test))
}

impl Test for Matches {
    fn passes(&self, field: &dyn Any) -> bool {
        self.1(field).is_some_and(|text| self.0.matches(text))
    }
}
