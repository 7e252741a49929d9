//! The way back from `dyn Any`, and operations that exist once for each type of attribute.

use crate::collections::hash_of;
use std::any::Any;
use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::Hash;

pub type EqualFn = fn(&dyn Any, &dyn Any) -> bool;
pub type CompareFn = fn(&dyn Any, &dyn Any) -> Option<Ordering>;
pub type HashFn = fn(&dyn Any) -> u64;

/// A saved or unsaved record, read by slot.
pub trait Fields {
    fn field(&self, slot: usize) -> &dyn Any;
}

/// An attribute's value, without its `Option`.
pub trait Attribute: Debug {
    fn as_any(&self) -> &dyn Any;
}

impl<V: Any + Debug> Attribute for V {
    fn as_any(&self) -> &dyn Any {
        self
    }
}

/// Stops at a broken invariant of the library, which the argument states. No input leads here.
#[cold]
#[track_caller]
pub fn mismatch(invariant: &'static str) -> ! {
    unreachable!("a bug in lazy_record: it should hold that {invariant}")
}

/// Takes no argument, so that it adds the least code to each of the many copies of `cast`.
#[cold]
fn wrong_type() -> ! {
    mismatch("an erased value is cast back to its own type")
}

#[inline]
pub fn cast<T: Any>(value: &dyn Any) -> &T {
    let Some(typed) = value.downcast_ref() else { wrong_type() };
    typed
}

#[inline]
pub fn cast_mut<T: Any>(value: &mut dyn Any) -> &mut T {
    let Some(typed) = value.downcast_mut() else { wrong_type() };
    typed
}

/// Sets a builder's field, which for a `required` attribute is an `Option`.
pub fn put<T: Any>(field: &mut dyn Any, value: T) {
    match field.downcast_mut() {
        Some(plain) => *plain = value,
        None => *cast_mut(field) = Some(value),
    }
}

pub fn equal<V: Any + PartialEq>(left: &dyn Any, right: &dyn Any) -> bool {
    cast::<V>(left) == cast::<V>(right)
}

pub fn compare<V: Any + PartialOrd>(left: &dyn Any, right: &dyn Any) -> Option<Ordering> {
    cast::<V>(left).partial_cmp(cast::<V>(right))
}

pub fn hash<V: Any + Hash>(value: &dyn Any) -> u64 {
    hash_of(cast::<V>(value))
}
