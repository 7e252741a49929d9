//! Associations to an enum of models.

use super::association::{Association, OtherSide, association};
use super::enums::{ModelEnum, RecordOrder, iter_of};
use super::{Condition, Iter, Model, PendingOne};
use crate::query::{Filter, Side, Target};
use crate::registry::{Handle, Member, Pending};
use crate::schema::{AssociationSpec, Schema, mismatch};
use crate::write::member_of_draft;
use std::fmt;
use std::marker::PhantomData;

/// A record that the enum `E` can hold: one of its models, or an `E`. Only the macro implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not one of the models of `{E}`",
    note = "add it to the enum, or give a record of a model that the enum lists"
)]
pub trait OneOf<E> {
    #[doc(hidden)]
    fn __record_handle(&self) -> &Handle;
}

#[diagnostic::do_not_recommend]
impl<E, R: OneOf<E>> OneOf<E> for &R {
    fn __record_handle(&self) -> &Handle {
        R::__record_handle(self)
    }
}

#[diagnostic::do_not_recommend]
impl<E, R: OneOf<E>> OneOf<E> for &mut R {
    fn __record_handle(&self) -> &Handle {
        R::__record_handle(self)
    }
}

/// What the setter of a polymorphic `belongs_to` takes: a reference to a record or to an `E`, or `None`.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot stand for an associated `{E}`",
    label = "expected a reference to one of the models of `{E}`, or `None`"
)]
pub trait OptionalOneOf<E> {
    #[doc(hidden)]
    fn __optional_handle(&self) -> Option<&Handle>;
}

impl<E, R: OneOf<E>> OptionalOneOf<E> for &R {
    fn __optional_handle(&self) -> Option<&Handle> {
        Some(R::__record_handle(self))
    }
}

impl<E, R: OneOf<E>> OptionalOneOf<E> for &mut R {
    fn __optional_handle(&self) -> Option<&Handle> {
        Some(R::__record_handle(self))
    }
}

impl<E: ModelEnum> OptionalOneOf<E> for Option<&E> {
    fn __optional_handle(&self) -> Option<&Handle> {
        self.map(E::__handle)
    }
}

/// An association from the model `M` to one of the models of the enum `E`, such as `Comment::SUBJECT`.
pub struct Polymorphic<M, E> {
    slot: usize,
    stored_as: Option<&'static str>,
    models: PhantomData<fn(M) -> E>,
}

pub const fn polymorphic<M, E>(slot: usize, stored_as: Option<&'static str>) -> Polymorphic<M, E> {
    Polymorphic { slot, stored_as, models: PhantomData }
}

impl<M, E> Polymorphic<M, E> {
    #[doc(hidden)]
    pub const fn __other_side(self) -> OtherSide<E> {
        OtherSide(self.stored_as, PhantomData)
    }
}

impl<M: Model, E: ModelEnum> Polymorphic<M, E> {
    /// The record is the associated one; or one of them, if there can be many.
    pub fn is(self, record: &impl OneOf<E>) -> Condition<M> {
        let row = record.__record_handle().row();
        Condition(
            Filter::related(M::__schema(), self.arm_to(row.schema()), Target::Is(row.identity())),
            PhantomData,
        )
    }

    /// There is an associated record.
    pub fn exists(self) -> Condition<M> {
        let exists = |arm: &&AssociationSpec| {
            Filter::related(M::__schema(), arm.slot, Target::Matches(Filter::default()))
        };
        Condition(
            self.arms().iter().map(exists).reduce(Filter::or).unwrap_or_else(Filter::nothing),
            PhantomData,
        )
    }

    /// The ordinary association to one of the models, for `matches` and `joins`.
    pub fn to<T: Model + OneOf<E>>(self) -> Association<M, T> {
        association(self.arm_to(T::__schema()), self.stored_as)
    }

    /// As [`Association::of`].
    pub fn of(self, builder: &M::Builder) -> Option<E> {
        let found = self.arms().iter().filter_map(|arm| member_of_draft(builder, arm.slot));
        found.min_by_key(|handle| handle.row().id()).map(E::__variant)
    }

    fn arms(self) -> &'static [&'static AssociationSpec] {
        M::__schema().arms_of(M::__schema().association(self.slot))
    }

    /// The slot of the arm that leads to this model.
    fn arm_to(self, target: &Schema) -> usize {
        match self.arms().iter().find(|arm| arm.target() == target) {
            Some(arm) => arm.slot,
            None => mismatch("a polymorphic association has an arm for each model of its enum"),
        }
    }
}

pub fn polymorphic_members<M: Model, E: ModelEnum>(
    owner: &M,
    association: Polymorphic<M, E>,
) -> Iter<E> {
    let queries: Vec<_> =
        association.arms().iter().map(|arm| Side::members(owner.untyped(), arm.slot)).collect();
    iter_of(owner.registry(), &queries, RecordOrder::ById)
}

pub fn polymorphic_member<M: Model, E: ModelEnum>(
    owner: &M,
    association: Polymorphic<M, E>,
) -> Option<E> {
    polymorphic_members(owner, association).next()
}

/// Returns the values for the two attributes of the foreign key: the id, and the name of the model.
pub fn assign_polymorphic<E>(
    field: &mut PendingOne<E>,
    record: impl OptionalOneOf<E>,
) -> (Option<u64>, Option<String>) {
    let row = record.__optional_handle().map(Handle::row);
    let members = row.iter().map(|row| Member::Saved(row.identity())).collect();
    field.__pending = Pending::replacing(members);
    match row {
        Some(row) => (Some(row.id()), Some(row.schema().type_name().to_owned())),
        None => (None, None),
    }
}

impl<M, E> Clone for Polymorphic<M, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, E> Copy for Polymorphic<M, E> {}

impl<M: Model, E> fmt::Debug for Polymorphic<M, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", M::__schema().name, M::__schema().association(self.slot).name())
    }
}
