//! The tests behind a column's conditions. They depend on the attribute's type alone, so models
//! share them.

use super::MaybeOption;
use crate::query::{Filter, Like, Lookup, Test, ValueList};
use crate::registry::{Direction, HashedIndex, stop_if};
use crate::schema::{ColumnInfo, Datum, cast, put};
use std::any::Any;
use std::marker::PhantomData;
use std::ops::Bound;
use std::sync::Arc;

struct Equal<T>(T);

pub fn equal<T: Any + Clone + PartialEq + Send + Sync>(
    column: &'static ColumnInfo,
    slot: usize,
    value: T,
) -> Filter {
    Filter::comparison(column, slot, Arc::new(Equal(value)))
}

impl<T: Any + Clone + PartialEq + Send + Sync> Test for Equal<T> {
    #[inline]
    fn passes(&self, field: &dyn Any) -> bool {
        *cast::<T>(field) == self.0
    }

    fn lookup(&self, column: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Equal(column.read(&self.0)))
    }

    fn preset(&self, field: &mut dyn Any) {
        put(field, self.0.clone());
    }
}

struct Between<T, const OPTIONAL: bool> {
    low: Bound<T>,
    high: Bound<T>,
}

pub fn between<T, const OPTIONAL: bool>(
    column: &'static ColumnInfo,
    slot: usize,
    low: Bound<T>,
    high: Bound<T>,
) -> Filter
where
    T: MaybeOption<OPTIONAL> + PartialOrd,
{
    // Nothing is greater or less than `None`.
    for bound in [&low, &high] {
        if matches!(bound, Bound::Included(end) | Bound::Excluded(end) if end.value().is_none()) {
            return Filter::nothing();
        }
    }
    Filter::comparison(column, slot, Arc::new(Between::<T, OPTIONAL> { low, high }))
}

impl<T: MaybeOption<OPTIONAL> + PartialOrd, const OPTIONAL: bool> Test for Between<T, OPTIONAL> {
    #[inline]
    fn passes(&self, field: &dyn Any) -> bool {
        let field: &T = cast(field);
        let above = match &self.low {
            Bound::Included(low) => field >= low,
            Bound::Excluded(low) => field > low,
            Bound::Unbounded => true,
        };
        let below = match &self.high {
            Bound::Included(high) => field <= high,
            Bound::Excluded(high) => field < high,
            Bound::Unbounded => true,
        };
        // Not `&&`, whose branches the processor could not predict.
        field.value().is_some() & above & below
    }

    fn lookup(&self, column: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Between(read_bound(&self.low, column), read_bound(&self.high, column)))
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
    /// Without NaN, which equals nothing. Repeats are left out, as far as that is cheap.
    values: Vec<T>,
    places: Places,
}

/// Finds a value in a list without reading all of it, if its type can be hashed.
struct Places {
    column: &'static ColumnInfo,
    /// It holds each place plus one, since it is made for serials, which start at 1.
    by_hash: HashedIndex,
}

impl Places {
    /// Whether `is_it` holds for one of the first `most` places where the value may be.
    #[inline]
    fn any(&self, value: &dyn Any, mut most: usize, is_it: &dyn Fn(usize) -> bool) -> bool {
        let mut found = false;
        if let Some(places) = self.by_hash.get(self.column.hash(value)) {
            _ = places.each_serial(Direction::Forward, &mut |number| {
                found = is_it(number as usize - 1);
                most -= 1;
                stop_if(found || most == 0)
            });
        }
        found
    }

    #[inline]
    fn add(&mut self, value: &dyn Any, place: usize) {
        self.by_hash.insert(self.column.hash(value), place as u64 + 1);
    }
}

pub fn among<T: Any + PartialEq + Send + Sync>(
    column: &'static ColumnInfo,
    slot: usize,
    given: Vec<T>,
) -> Filter {
    /// Without a hash all values look alike, and seeking every repeat would be quadratic.
    const SOUGHT_AS_REPEATS: usize = 64;
    let mut places = Places { column, by_hash: HashedIndex::default() };
    let mut values: Vec<T> = Vec::new();
    for value in given {
        let is_nan = value.ne(&value);
        if !is_nan && !places.any(&value, SOUGHT_AS_REPEATS, &|place| values[place] == value) {
            places.add(&value, values.len());
            values.push(value);
        }
    }
    Filter::test(slot, Arc::new(Among { values, places }))
}

impl<T: Any + PartialEq + Send + Sync> Test for Among<T> {
    fn passes(&self, field: &dyn Any) -> bool {
        const SHORT_LIST: usize = 8;
        let value: &T = cast(field);
        if self.values.len() <= SHORT_LIST {
            return self.values.contains(value);
        }
        self.places.any(field, usize::MAX, &|place| self.values[place] == *value)
    }

    fn lookup(&self, _: &ColumnInfo) -> Option<Lookup<'_>> {
        Some(Lookup::Among(self))
    }
}

impl<T: Any> ValueList for Among<T> {
    fn value(&self, place: usize) -> Option<Datum<'_>> {
        Some(self.places.column.read(self.values.get(place)?))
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
        put::<Option<V>>(field, None);
    }
}

struct Matches {
    pattern: Like,
    text_of: fn(&dyn Any) -> Option<&str>,
}

pub fn like<T, const OPTIONAL: bool>(slot: usize, pattern: &str) -> Filter
where
    T: MaybeOption<OPTIONAL, Value: AsRef<str>>,
{
    let test = Matches {
        pattern: Like::new(pattern),
        text_of: |field| Some(cast::<T>(field).value()?.as_ref()),
    };
    Filter::test(slot, Arc::new(test))
}

impl Test for Matches {
    #[inline]
    fn passes(&self, field: &dyn Any) -> bool {
        (self.text_of)(field).is_some_and(|text| self.pattern.matches(text))
    }
}
