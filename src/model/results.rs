//! The results of a relation that are records.

use super::record::{adopt_found, adopt_saved, or_not_found};
use super::{Association, Condition, Model, Relation};
use crate::error::Result;
use crate::query::Query;
use crate::registry::{Handle, Registry, RowRef};
use std::borrow::Borrow;
use std::iter::FusedIterator;
use std::{fmt, vec};

pub(super) fn id_list(ids: impl IntoIterator<Item: Borrow<u64>>) -> Vec<u64> {
    ids.into_iter().map(|id| *id.borrow()).collect()
}

pub fn find_by<M: Model>(condition: Condition<M>) -> Option<M> {
    adopt_found(Query::all(M::__schema()).with_filter(condition.0).nth(0))
}

pub fn first<M: Model>() -> Option<M> {
    adopt_found(Query::all(M::__schema()).nth(0))
}

pub fn last<M: Model>() -> Option<M> {
    adopt_found(Query::all(M::__schema()).last())
}

pub fn iter<M: Model>(relation: &Relation<'_, M>) -> Iter<M> {
    relation.iter()
}

/// # Records
impl<M: Model> Relation<'_, M> {
    /// The records as they are now. Writing while iterating is safe, and does not show in them.
    pub fn iter(&self) -> Iter<M> {
        Iter::new(self.__query.rows(), self.__query.registry.clone(), M::__record)
    }

    /// The records.
    pub fn to_vec(&self) -> Vec<M> {
        self.iter().collect()
    }

    /// The ids of the records.
    pub fn ids(&self) -> Vec<u64> {
        self.__query.ids()
    }

    /// The number of records. It builds none of them.
    pub fn count(&self) -> usize {
        self.__query.count()
    }

    /// Whether there are no records. It stops at the first.
    pub fn is_empty(&self) -> bool {
        self.__query.is_empty()
    }

    /// Whether the record is in the result.
    pub fn contains(&self, record: &M) -> bool {
        self.__query.contains(record.untyped())
    }

    /// The first record.
    pub fn first(&self) -> Option<M> {
        adopt_found(self.__query.nth(0))
    }

    /// The last record.
    pub fn last(&self) -> Option<M> {
        adopt_found(self.__query.last())
    }

    /// The record at this place, counted from 0.
    pub fn nth(&self, index: usize) -> Option<M> {
        adopt_found(self.__query.nth(index))
    }

    /// The record with this id, if it is in the result.
    pub fn find(&self, id: u64) -> Option<M> {
        adopt_found(self.__query.find(id))
    }

    /// The first record of the result that meets the condition.
    pub fn find_by(&self, condition: Condition<M>) -> Option<M> {
        adopt_found(self.__query.find_by(condition.0))
    }

    /// [`find`](Self::find), for a record that must be there.
    ///
    /// # Errors
    /// [`NotFound`](crate::Error::NotFound).
    pub fn fetch(&self, id: u64) -> Result<M> {
        adopt_saved(or_not_found(self.__query.find(id), M::__schema(), Some(id)))
    }

    /// [`find_by`](Self::find_by), for a record that must be there.
    ///
    /// # Errors
    /// [`NotFound`](crate::Error::NotFound).
    pub fn fetch_by(&self, condition: Condition<M>) -> Result<M> {
        adopt_saved(or_not_found(self.__query.find_by(condition.0), M::__schema(), None))
    }

    /// One record for each id, in the order of the ids.
    ///
    /// # Errors
    /// [`NotFound`](crate::Error::NotFound), for the first id that is not in the result.
    pub fn fetch_many(&self, ids: impl IntoIterator<Item: Borrow<u64>>) -> Result<Vec<M>> {
        Ok(self.__query.fetch_many(&id_list(ids))?.into_iter().map(M::__record).collect())
    }

    /// Each record, paired with each record of one of its associations.
    pub fn joins<T: Model>(&self, association: Association<M, T>) -> Vec<(M, T)> {
        let pairs = self.__query.joined(association.slot).into_iter();
        pairs
            .filter_map(|(owner, member)| Some((M::__record(owner), T::__record(member?))))
            .collect()
    }

    /// [`joins`](Self::joins), but a record with no associated one is paired with `None`.
    pub fn left_joins<T: Model>(&self, association: Association<M, T>) -> Vec<(M, Option<T>)> {
        let pairs = self.__query.joined(association.slot).into_iter();
        pairs.map(|(owner, member)| (M::__record(owner), adopt_found(member))).collect()
    }

    /// The records as `#<PersonRelation [#<Person id: 1>, #<Person id: 2>]>`.
    pub fn inspect(&self) -> String {
        self.__query.inspect()
    }

    /// Which index the query would use now, or that it would scan, and what it would check row by
    /// row. The wording may change.
    pub fn explain(&self) -> String {
        self.__query.explain()
    }
}

/// The records of a relation or of an enum of models, as they were when they were asked for.
pub struct Iter<M> {
    rows: vec::IntoIter<RowRef>,
    registry: Registry,
    /// Makes a record, or a variant of the enum, from a handle.
    adopt: fn(Handle) -> M,
}

impl<M> Iter<M> {
    pub(crate) fn new(rows: Vec<RowRef>, registry: Registry, adopt: fn(Handle) -> M) -> Self {
        Self { rows: rows.into_iter(), registry, adopt }
    }
}

impl<M> Iterator for Iter<M> {
    type Item = M;

    fn next(&mut self) -> Option<M> {
        Some((self.adopt)(Handle::new(self.rows.next()?, self.registry.clone())))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rows.size_hint()
    }
}

impl<M> DoubleEndedIterator for Iter<M> {
    fn next_back(&mut self) -> Option<M> {
        Some((self.adopt)(Handle::new(self.rows.next_back()?, self.registry.clone())))
    }
}

impl<M> ExactSizeIterator for Iter<M> {}
impl<M> FusedIterator for Iter<M> {}

impl<M> Clone for Iter<M> {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), registry: self.registry.clone(), adopt: self.adopt }
    }
}

impl<M> fmt::Debug for Iter<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").field("remaining", &self.rows.len()).finish()
    }
}
