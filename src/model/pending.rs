//! The association fields of a builder.

use super::builder::blank;
use super::{Model, OptionalRecord};
use crate::registry::{LastSeen, Member, Pending};
use crate::schema::cast_mut;
use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;

/// A `has_many` in a builder: the changes that will be saved with it, or not at all.
pub struct PendingMany<M> {
    #[doc(hidden)]
    pub __pending: Pending,
    model: PhantomData<fn(M)>,
}

/// A `has_one` in a builder: the change that will be saved with it, or not at all.
pub struct PendingOne<M> {
    #[doc(hidden)]
    pub __pending: Pending,
    model: PhantomData<fn(M)>,
}

fn nested<M: Model>(assign: impl FnOnce(&mut M::Builder)) -> Member {
    let mut draft = blank(M::__schema());
    assign(cast_mut(draft.builder()));
    Member::New(draft)
}

pub(super) fn replacement<M: Model>(records: impl IntoIterator<Item: Borrow<M>>) -> Pending {
    let mut members = Vec::new();
    for record in records {
        members.push(Member::Saved(record.borrow().untyped().identity()));
    }
    Pending::replacing(members)
}

pub fn assign_many<M: Model>(
    field: &mut PendingMany<M>,
    records: impl IntoIterator<Item: Borrow<M>>,
) {
    field.__pending = replacement(records);
}

/// Returns the id, for the foreign key of a `belongs_to`.
pub fn assign_one<M: Model>(
    field: &mut PendingOne<M>,
    record: impl OptionalRecord<M>,
) -> Option<u64> {
    let record = record.record().map(|record| record.untyped().identity());
    let id = record.as_ref().map(|record| record.id);
    field.__pending = Pending::replacing(record.into_iter().map(Member::Saved).collect());
    field.__pending.last_seen = LastSeen::Key(id);
    id
}

impl<M: Model> PendingMany<M> {
    /// Adds a saved record.
    pub fn push(&mut self, record: &M) -> &mut Self {
        self.__pending.members.push(Member::Saved(record.untyped().identity()));
        self
    }

    /// Adds a new record, which is validated and saved with this one.
    pub fn build(&mut self, assign: impl FnOnce(&mut M::Builder)) -> &mut Self {
        self.__pending.members.push(nested::<M>(assign));
        self
    }
}

impl<M: Model> PendingOne<M> {
    /// Puts a new record in place of the present one. It is validated and saved with this one.
    pub fn build(&mut self, assign: impl FnOnce(&mut M::Builder)) {
        self.__pending.nest(nested::<M>(assign));
    }
}

macro_rules! common_traits {
    ($($name:ident)+) => {$(
        impl<M> $name<M> {
            #[doc(hidden)]
            pub const __EMPTY: Self =
                Self { __pending: Pending::EMPTY, model: PhantomData };
        }

        impl<M> fmt::Debug for $name<M> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let Pending { replaces, members, .. } = &self.__pending;
                f.debug_struct(stringify!($name))
                    .field("replaces", replaces)
                    .field("records", &members.len())
                    .finish()
            }
        }
    )+};
}

common_traits!(PendingMany PendingOne);
