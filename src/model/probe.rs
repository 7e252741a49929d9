//! Asks questions about an attribute's type, without a bound and without looking at its tokens.
//!
//! `<Probe<T>>::OPTIONAL` finds the inherent constant if `T` is an `Option`, under any alias, and
//! falls back on the trait's otherwise. `HASH` does the same for `T: Hash`. It works only where `T`
//! is a concrete type, which is why the macro asks and passes the answers on.

use crate::schema::{FieldType, HashFn, hash};
use std::any::Any;
use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;

pub struct Probe<T>(PhantomData<T>);

impl<V> Probe<Option<V>> {
    pub const OPTIONAL: bool = true;
}

pub trait NotOptional {
    const OPTIONAL: bool = false;
}

impl<T> NotOptional for Probe<T> {}

impl<T: Any + Hash> Probe<T> {
    pub const HASH: Option<HashFn> = Some(hash::<T>);
}

impl<V: Any + Debug> Probe<Option<V>> {
    pub const TYPE: &'static FieldType = &FieldType::optional::<V>();
}

pub trait PlainType {
    const TYPE: &'static FieldType;
}

impl<T: Any + Debug> PlainType for Probe<T> {
    const TYPE: &'static FieldType = &FieldType::plain::<T>();
}

pub trait NotHashed {
    const HASH: Option<HashFn> = None;
}

impl<T> NotHashed for Probe<T> {}
