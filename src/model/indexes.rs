//! What the macro declares for an entry of `indexes`, and for the option `key`.
//!
//! Each function takes the column only to learn the attribute's type from it.

use super::{Column, MaybeOption};
use crate::registry::{NewTree, new_tree};
use crate::schema::{EqualFn, Feature, HashFn, cast, compare, equal, hash};
use std::hash::Hash;

#[diagnostic::on_unimplemented(
    message = "an equality index needs `Hash` and `Eq`, which `{Self}` does not have",
    note = "derive them, or declare the index as `[sorted]`, which needs only `PartialOrd`"
)]
pub trait Indexable {
    const HASH: HashFn;
}

#[diagnostic::do_not_recommend]
impl<V: Hash + Eq + 'static> Indexable for V {
    const HASH: HashFn = hash::<V>;
}

pub const fn hashed_index<M, T, const OPTIONAL: bool>(
    slot: usize,
    _: Column<M, T, OPTIONAL>,
) -> Feature
where
    T: MaybeOption<OPTIONAL, Value: Indexable>,
{
    Feature::Hashed { slot, hash: T::Value::HASH }
}

#[diagnostic::on_unimplemented(
    message = "a `key` needs `Hash` and `Eq`, which `{Self}` does not have",
    note = "derive them, or choose an attribute that is text or an integer"
)]
pub trait KeyType {
    const EQUAL: EqualFn;
    const HASH: HashFn;
}

#[diagnostic::do_not_recommend]
impl<V: Hash + Eq + 'static> KeyType for V {
    const EQUAL: EqualFn = equal::<V>;
    const HASH: HashFn = hash::<V>;
}

pub const fn key_index<M, T, const OPTIONAL: bool>(
    slot: usize,
    _: Column<M, T, OPTIONAL>,
) -> Feature
where
    T: MaybeOption<OPTIONAL, Value: KeyType>,
{
    Feature::Key { slot, equal: <T::Value as KeyType>::EQUAL, hash: <T::Value as KeyType>::HASH }
}

pub const fn sorted_index<M, T, const OPTIONAL: bool>(
    slot: usize,
    _: Column<M, T, OPTIONAL>,
) -> Feature
where
    T: MaybeOption<OPTIONAL, Value: PartialOrd>,
{
    Feature::Sorted {
        slot,
        compare: compare::<T::Value>,
        copy: |value| Box::new(cast::<T::Value>(value).clone()),
        new_tree: &(new_tree as NewTree),
    }
}
