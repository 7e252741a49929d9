//! Association constants, and the methods of `belongs_to` and `has_one`.

use super::record::{adopt_found, adopt_saved, once};
use super::{Collection, Condition, Model};
use crate::error::Result;
use crate::query::{Filter, Side, Target};
use crate::schema::{Via, cast_mut};
use crate::write::member_of_draft;
use std::fmt;
use std::marker::PhantomData;

/// An association from the model `M` to the model `T`, such as `Person::PETS`.
pub struct Association<M, T> {
    pub(super) slot: usize,
    /// Its name, if it is a foreign key or a stored list, and so can have an inverse.
    stored_as: Option<&'static str>,
    models: PhantomData<fn(M) -> T>,
}

pub const fn association<M, T>(slot: usize, stored_as: Option<&'static str>) -> Association<M, T> {
    Association { slot, stored_as, models: PhantomData }
}

/// What `inverse_of` needs to know of an association to `T`: its name, if it can have an inverse.
pub struct OtherSide<T>(pub Option<&'static str>, pub PhantomData<fn() -> T>);

impl<M, T> Association<M, T> {
    #[doc(hidden)]
    pub const fn __other_side(self) -> OtherSide<T> {
        OtherSide(self.stored_as, PhantomData)
    }
}

#[diagnostic::on_unimplemented(
    message = "`inverse_of` names an association to `{Self}`, but it must lead back to `{M}`",
    note = "name the other model's `belongs_to`, or stored list, whose type is `{M}`"
)]
pub trait LeadsBackTo<M> {}

impl<M: Model> LeadsBackTo<M> for M {}

/// Evaluated while compiling, so the assertion is a compile error.
#[track_caller]
pub const fn inverse_of<M, Back: LeadsBackTo<M>>(other_side: OtherSide<Back>) -> Via {
    let OtherSide(Some(name), _) = other_side else {
        panic!(
            "`inverse_of` must name a `belongs_to` or a stored list: remove `inverse_of` from one side"
        )
    };
    Via::Inverse(name)
}

/// What an association's method returns.
pub trait Reaches {
    type Model;
}

impl<M: Model> Reaches for Option<M> {
    type Model = M;
}

impl<M: Model> Reaches for Collection<M> {
    type Model = M;
}

/// Lets the compiler check the path of a `through`, in a closure that is never called.
pub fn step<R: Reaches>(_: R) -> Option<R::Model> {
    None
}

pub fn member<M: Model, T: Model>(owner: &M, association: Association<M, T>) -> Option<T> {
    adopt_found(Side::members(owner.untyped(), association.slot).nth(0))
}

pub fn create_member<M: Model, T: Model>(
    owner: &M,
    association: Association<M, T>,
    assign: impl FnOnce(&mut T::Builder),
) -> Result<T> {
    let mut assign = Some(assign);
    let members = Side::members(owner.untyped(), association.slot);
    adopt_saved(members.create(&mut |builder| once(&mut assign, cast_mut(builder))))
}

impl<M: Model, T: Model> Association<M, T> {
    /// The record is the associated one; or one of them, if there can be many.
    pub fn is(self, record: &T) -> Condition<M> {
        self.condition(Target::Is(record.untyped().identity()))
    }

    /// The associated record meets the condition; any one of them, if there can be many.
    pub fn matches(self, condition: Condition<T>) -> Condition<M> {
        self.condition(Target::Matches(condition.0))
    }

    /// There is an associated record.
    pub fn exists(self) -> Condition<M> {
        self.condition(Target::Matches(Filter::default()))
    }

    /// Reads the association through a builder, where its name is the setter. Of a `has_many` it
    /// gives the first record. It sees only records that are saved.
    pub fn of(self, builder: &M::Builder) -> Option<T> {
        adopt_found(member_of_draft(builder, self.slot))
    }

    fn condition(self, target: Target) -> Condition<M> {
        Condition(Filter::related(M::__schema(), self.slot, target), PhantomData)
    }
}

impl<M, T> Clone for Association<M, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, T> Copy for Association<M, T> {}

impl<M: Model, T> fmt::Debug for Association<M, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", M::__schema().name, M::__schema().association(self.slot).name())
    }
}
