//! Relations: chaining and writing. Their results are in `results` and `aggregates`.

use super::record::{adopt_saved, once};
use super::storage::Closure;
use super::{Condition, Model, Order};
use crate::error::Result;
use crate::query::Query;
use crate::registry::Hooks;
use crate::schema::cast_mut;
use crate::value::Value;
use crate::write::Checks;
use std::fmt;
use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The methods of every query. `PersonRelation` dereferences to this, and adds the model's scopes.
///
/// A relation is lazy and immutable: it runs when it is asked for a result, on the state at that
/// time, and chaining leaves it as it was. `'a` is how long its closures may borrow. See
/// [queries](crate::guide::queries).
pub struct Relation<'a, M> {
    #[doc(hidden)]
    pub __query: Query<'a>,
    #[doc(hidden)]
    pub __model: PhantomData<fn() -> M>,
}

pub fn all<'a, M: Model>() -> M::Relation<'a> {
    M::__relation(Query::all(M::__schema()))
}

pub fn where_<'a, M: Model>(predicate: impl Fn(&M) -> bool + Send + Sync + 'a) -> M::Relation<'a> {
    M::__relation(
        Query::all(M::__schema()).with_predicate(Box::new(Closure(predicate, PhantomData))),
    )
}

pub fn where_by<'a, M: Model>(condition: Condition<M>) -> M::Relation<'a> {
    M::__relation(Query::all(M::__schema()).with_filter(condition.0))
}

pub fn destroy_all<M: Model>() -> Result<usize> {
    Query::all(M::__schema()).destroy_all(Hooks::Run)
}

/// # Chaining
impl<'a, M: Model> Relation<'a, M> {
    /// The records for which the closure is true. It may borrow, and may query, but not write.
    #[must_use]
    pub fn where_(&self, predicate: impl Fn(&M) -> bool + Send + Sync + 'a) -> M::Relation<'a> {
        M::__relation(self.__query.with_predicate(Box::new(Closure(predicate, PhantomData))))
    }

    /// The records that meet the condition. Unlike a closure, a condition can use an index.
    #[must_use]
    pub fn where_by(&self, condition: Condition<M>) -> M::Relation<'a> {
        M::__relation(self.__query.clone().with_filter(condition.0))
    }

    /// The records that do not meet the condition.
    #[must_use]
    pub fn where_not(&self, condition: Condition<M>) -> M::Relation<'a> {
        self.where_by(!condition)
    }

    /// The records that meet a [text condition](crate::guide::queries#text), such as `age > 10`.
    ///
    /// # Errors
    /// Bad syntax, an unknown attribute or a wrong type, with its position.
    pub fn where_str(&self, condition: &str) -> Result<M::Relation<'a>> {
        self.where_args(condition, &[])
    }

    /// [`where_str`](Self::where_str), with a value for each `?`. A value is never read as syntax.
    ///
    /// # Errors
    /// As for `where_str`, or too few or too many values.
    pub fn where_args(&self, condition: &str, values: &[Value]) -> Result<M::Relation<'a>> {
        self.__query.clone().with_text(condition, values).map(M::__relation)
    }

    /// The records of either relation, once each, in the order of creation.
    ///
    /// A relation of another registry adds no records, and makes writes to the result fail.
    /// Give a `where_str(…)?` a name first: the compiler does not convert `&relation?`.
    #[must_use]
    pub fn or(&self, other: &Self) -> M::Relation<'a> {
        M::__relation(self.__query.or(&other.__query))
    }

    /// Sorts by a column, or by `column.desc()`. A further call settles the ties of this one.
    #[must_use]
    pub fn order(&self, key: impl Into<Order<M>>) -> M::Relation<'a> {
        M::__relation(self.__query.clone().with_order(key.into().0))
    }

    /// Sorts as text says, such as `house_id, name DESC`.
    ///
    /// # Errors
    /// Bad syntax, or an attribute that is unknown or not a bool, number or text.
    pub fn order_str(&self, keys: &str) -> Result<M::Relation<'a>> {
        self.__query.clone().with_order_text(keys).map(M::__relation)
    }

    /// Sorts by this key alone, in place of any `order` and `reverse` so far.
    #[must_use]
    pub fn reorder(&self, key: impl Into<Order<M>>) -> M::Relation<'a> {
        M::__relation(self.__query.clone().unordered().with_order(key.into().0))
    }

    /// Turns the order so far around, ties included.
    #[must_use]
    pub fn reverse(&self) -> M::Relation<'a> {
        M::__relation(self.__query.clone().reversed())
    }

    /// At most this many records. It applies last, wherever it stands, and replaces an earlier one.
    #[must_use]
    pub fn limit(&self, count: usize) -> M::Relation<'a> {
        M::__relation(self.__query.clone().with_limit(count))
    }

    /// Skips this many records. It applies just before `limit`, and replaces an earlier one.
    #[must_use]
    pub fn offset(&self, count: usize) -> M::Relation<'a> {
        M::__relation(self.__query.clone().with_offset(count))
    }

    /// No records, whatever is chained to it but `or`.
    #[must_use]
    pub fn none(&self) -> M::Relation<'a> {
        M::__relation(self.__query.clone().none())
    }
}

impl<M: Model> Relation<'static, M> {
    /// "Is among this relation's records", to negate a scope or to use it through an association.
    /// It is as lazy as the relation. No record of another registry meets it.
    pub fn condition(&self) -> Condition<M> {
        Condition(self.__query.to_condition(), PhantomData)
    }
}

/// # Writing
///
/// Each of these is all or nothing.
impl<M: Model> Relation<'_, M> {
    /// Creates a record that starts from this relation's `eq` conditions on the id, `attrs` and
    /// foreign keys. If the relation comes from an association, the record joins it.
    ///
    /// # Errors
    /// If the record is invalid, a hook refuses, or the association cannot take it.
    pub fn create(&self, assign: impl FnOnce(&mut M::Builder)) -> Result<M> {
        let mut assign = Some(assign);
        adopt_saved(self.__query.create(&mut |builder| once(&mut assign, cast_mut(builder))))
    }

    /// The first record, or else a [created](Self::create) one, in a single atomic step.
    ///
    /// # Errors
    /// As for `create`, or if the new record would not be in this relation.
    pub fn first_or_create(&self, assign: impl FnOnce(&mut M::Builder)) -> Result<M> {
        let mut assign = Some(assign);
        adopt_saved(
            self.__query.first_or_create(&mut |builder| once(&mut assign, cast_mut(builder))),
        )
    }

    /// Updates each record, with validations and hooks, and returns how many there were.
    ///
    /// # Errors
    /// The first error of any record.
    pub fn update_all(&self, mut change: impl FnMut(&mut M::Builder)) -> Result<usize> {
        self.__query.update_all(Checks::All, &mut |builder| change(cast_mut(builder)))
    }

    /// [`update_all`](Self::update_all) without validations, hooks or timestamps.
    ///
    /// # Errors
    /// If a foreign key would name no record, or a `key` would not be unique.
    pub fn update_all_unchecked(&self, mut change: impl FnMut(&mut M::Builder)) -> Result<usize> {
        self.__query.update_all(Checks::Bare, &mut |builder| change(cast_mut(builder)))
    }

    /// Destroys each record, and returns how many there were, not counting their dependents.
    ///
    /// # Errors
    /// If a hook or a dependent record refuses.
    pub fn destroy_all(&self) -> Result<usize> {
        self.__query.destroy_all(Hooks::Run)
    }

    /// [`destroy_all`](Self::destroy_all) without any hooks. `dependent` still applies.
    ///
    /// # Errors
    /// If a dependent record refuses.
    pub fn delete_all(&self) -> Result<usize> {
        self.__query.destroy_all(Hooks::Skip)
    }
}

impl<M> Clone for Relation<'_, M> {
    fn clone(&self) -> Self {
        Self { __query: self.__query.clone(), __model: PhantomData }
    }
}

impl<M: Model> fmt::Debug for Relation<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.inspect())
    }
}

// A relation never changes, and a panic is rolled back.
impl<M> UnwindSafe for Relation<'_, M> {}
impl<M> RefUnwindSafe for Relation<'_, M> {}
