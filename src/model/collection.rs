//! What a `has_many` returns.

use super::pending::replacement;
use super::results::id_list;
use super::{Association, Iter, Model};
use crate::error::Result;
use crate::query::Side;
use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;

/// The records of a `has_many`. It dereferences to the model's relation, so it has every scope and
/// every method of [`Relation`](crate::Relation), whose [`create`](crate::Relation::create) links
/// what it creates.
///
/// Each change is all or nothing. It fails if the owner or a given record is gone or is of another
/// registry, if a record becomes invalid or is orphaned, or on a `through` that has no join record.
pub struct Collection<M: Model>(M::Relation<'static>);

pub fn members<M: Model, T: Model>(owner: &M, association: Association<M, T>) -> Collection<T> {
    Collection(T::__relation(Side::members(owner.untyped(), association.slot)))
}

impl<M: Model> Collection<M> {
    /// Adds the record, unless it is there already. If it holds the key, its old owner loses it.
    pub fn push(&self, record: &M) -> Result<()> {
        self.__query.push(&record.untyped().identity())
    }

    /// Takes the record out, if it is there. `dependent: destroy` also destroys it.
    pub fn remove(&self, record: &M) -> Result<()> {
        self.__query.remove(&record.untyped().identity())
    }

    /// Makes these the records, and [removes](Self::remove) all others.
    pub fn replace(&self, records: impl IntoIterator<Item: Borrow<M>>) -> Result<()> {
        self.__query.replace(replacement(records))
    }

    /// [Replaces](Self::replace) the records with those that have these ids.
    pub fn replace_ids(&self, ids: impl IntoIterator<Item: Borrow<u64>>) -> Result<()> {
        self.__query.replace_ids(&id_list(ids))
    }

    /// [Removes](Self::remove) every record.
    pub fn clear(&self) -> Result<()> {
        self.__query.replace_ids(&[])
    }
}

impl<M: Model> Deref for Collection<M> {
    type Target = M::Relation<'static>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<M: Model> Clone for Collection<M> {
    fn clone(&self) -> Self {
        Self(M::__relation(self.__query.clone()))
    }
}

impl<M: Model> fmt::Debug for Collection<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.inspect())
    }
}

impl<M: Model> IntoIterator for Collection<M> {
    type Item = M;
    type IntoIter = Iter<M>;

    fn into_iter(self) -> Iter<M> {
        self.iter()
    }
}

impl<M: Model> IntoIterator for &Collection<M> {
    type Item = M;
    type IntoIter = Iter<M>;

    fn into_iter(self) -> Iter<M> {
        self.iter()
    }
}
