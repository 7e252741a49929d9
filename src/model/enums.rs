//! Enums of models: what stands behind their functions.

use super::{Iter, Model};
use crate::collections::sorted_places;
use crate::error::{Error, Result};
use crate::query::Query;
use crate::registry::{Handle, Registry, RowRef};
use crate::schema::{Kinds, SchemaFn, mismatch};

/// An enum that [`lazy_record!`](crate::lazy_record) has declared. Only the macro implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an enum of models",
    note = "`polymorphic` is for an enum such as `enum Subject {{ Post, Photo }}`: for one model, remove it"
)]
pub trait ModelEnum: Sized + 'static {
    #[doc(hidden)]
    const __KINDS: &'static Kinds;
    /// The handle must be of one of its models.
    #[doc(hidden)]
    fn __variant(handle: Handle) -> Self;
    #[doc(hidden)]
    fn __handle(&self) -> &Handle;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a family",
    note = "a polymorphic has_many is the inverse of a `belongs_to` that an enum with `descendants` declares"
)]
pub trait Family: ModelEnum {}

pub const fn family_models<E: Family>() -> &'static [SchemaFn] {
    E::__KINDS.models
}

pub fn is_of<M: Model>(handle: &Handle) -> bool {
    handle.row().schema() == M::__schema()
}

#[cold]
pub fn no_variant() -> ! {
    mismatch("an enum is made from a record of one of its models")
}

pub fn enum_id(handle: &Handle) -> u64 {
    handle.row().id()
}

pub fn enum_inspect(handle: &Handle) -> String {
    handle.row().inspect()
}

pub fn enum_model_name(handle: &Handle) -> &'static str {
    handle.row().schema().name
}

#[inline]
pub fn enum_destroy(handle: &Handle) -> Result<()> {
    handle.destroy()
}

pub fn enum_count<E: ModelEnum>() -> usize {
    let count = |model: &SchemaFn| Query::all(model()).count();
    Registry::current().read(|_| E::__KINDS.models.iter().map(count).sum())
}

pub fn enum_iter<E: ModelEnum>() -> Iter<E> {
    let queries: Vec<_> = E::__KINDS.models.iter().map(|model| Query::all(model())).collect();
    let order = if E::__KINDS.is_family { RecordOrder::ById } else { RecordOrder::ByModel };
    iter_of(Registry::current(), &queries, order)
}

/// The order in which the records of several models come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RecordOrder {
    ByModel,
    ById,
}

/// The records of all the queries, as they are at one moment.
pub(super) fn iter_of<E: ModelEnum>(
    registry: Registry,
    queries: &[Query<'_>],
    order: RecordOrder,
) -> Iter<E> {
    let mut rows: Vec<RowRef> = registry.read(|_| queries.iter().flat_map(Query::rows).collect());
    if order == RecordOrder::ById {
        let places = sorted_places(rows.len(), &|left, right| rows[left].id() < rows[right].id());
        rows = places.iter().map(|&place| rows[place].clone()).collect();
    }
    Iter::new(rows, registry, E::__variant)
}

pub fn enum_find<E: ModelEnum>(id: u64) -> Option<E> {
    let registry = Registry::current();
    let row = registry.peek(|store| store.find_among(E::__KINDS.models, id))?;
    Some(E::__variant(Handle::new(row, registry)))
}

pub fn enum_fetch<E: ModelEnum>(id: u64) -> Result<E> {
    enum_find(id).ok_or(Error::NotFound { model: E::__KINDS.name, id: Some(id) })
}
