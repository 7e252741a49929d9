//! The typed layer. Everything here is compiled once for each model, so it only converts and
//! hands over.

mod aggregates;
mod association;
mod builder;
mod collection;
mod column;
mod comparisons;
mod conversion;
mod enums;
mod indexes;
mod models;
mod options;
mod pending;
mod polymorphic;
mod probe;
mod record;
mod relation;
mod results;
mod storage;

pub use aggregates::{Columns, Grouped, Summable};
pub use association::Association;
pub use collection::Collection;
pub use column::{Column, Condition, Order};
pub use conversion::{IntoAttr, MaybeOption, OptionalRecord};
pub use enums::ModelEnum;
#[cfg(feature = "json")]
pub use models::all_associated;
pub use models::{Models, with_associated};
pub use pending::{PendingMany, PendingOne};
pub use polymorphic::{OneOf, OptionalOneOf, Polymorphic};
pub use record::Record;
pub use relation::Relation;
pub use results::Iter;

/// What the macro's expansion calls.
pub mod support {
    pub use super::association::{
        LeadsBackTo, OtherSide, association, create_member, inverse_of, member, step,
    };
    pub use super::builder::{
        build, clone_attrs, create, debug_attrs, default_attrs, inspect_builder, save,
        save_unchecked, saved_record, validate_builder,
    };
    pub use super::collection::members;
    pub use super::column::column;
    pub use super::conversion::{Convert, Given, next_or_default, set};
    pub use super::enums::{
        Family, enum_count, enum_destroy, enum_fetch, enum_find, enum_id, enum_inspect, enum_iter,
        enum_model_name, family_models, is_of, no_variant,
    };
    pub use super::indexes::{hashed_index, key_index, sorted_index};
    pub use super::options::{Comparable, parser};
    pub use super::pending::{assign_many, assign_one};
    /// For an attribute with the option `required`.
    pub mod required {
        pub use super::super::options::{as_set, if_set, set_required as set};
    }
    pub use super::polymorphic::{
        assign_polymorphic, polymorphic, polymorphic_member, polymorphic_members,
    };
    pub use super::probe::Probe;

    pub use super::options::NotComparable;
    pub use super::probe::{NotHashed, NotOptional, PlainType};
    pub use super::record::{count, fetch, find, lazy, old_record, record_of};
    pub use super::relation::{all, destroy_all, where_, where_by};
    pub use super::results::{find_by, first, iter, last};
    pub use super::storage::factory;
}

#[cfg(feature = "json")]
pub(crate) use builder::blank_builder;

use crate::query::Query;
use crate::registry::{AnyDraft, DraftSource, Event, Handle, Observer, Registry, Slotted};
use crate::schema::{Context, Declaration, Schema};
use std::any::Any;
use std::ops::{Deref, DerefMut};

/// A type that [`lazy_record!`](crate::lazy_record) has declared. Only the macro implements it.
///
/// Use it as a bound, to write code that works on any model.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    label = "not declared by `lazy_record!`",
    note = "an association names a model alone, as in `has_many {{ pets: Pet }}`",
    note = "an association to an enum of models needs the option `[polymorphic]`",
    note = "an enum of plain values goes outside `lazy_record!`",
    note = "plain values belong in `attrs`, as in `attrs {{ tags: Vec<String> }}`"
)]
pub trait Model: DerefMut<Target = Record<Self>> + Sized + 'static {
    /// The plain data, such as `PersonAttrs`.
    type Attrs: Send + Sync + 'static;
    /// An unsaved record or a pending edit, such as `PersonBuilder`.
    type Builder: AnyDraft + Slotted<Attrs = Self::Attrs> + 'static;
    /// A query with the model's scopes, such as `PersonRelation`.
    type Relation<'a>: Deref<Target = Relation<'a, Self>>;

    #[doc(hidden)]
    const __DECLARATION: &'static Declaration;
    /// A handle to no record.
    #[doc(hidden)]
    const __VACANT: Self;
    #[doc(hidden)]
    fn __record(handle: Handle) -> Self;
    #[doc(hidden)]
    fn __schema() -> &'static Schema;
    #[doc(hidden)]
    fn __relation(query: Query<'_>) -> Self::Relation<'_>;
    #[doc(hidden)]
    fn __builder(source: &mut DraftSource<'_>) -> Self::Builder;
    #[doc(hidden)]
    fn __attribute(attrs: &dyn Any, slot: usize) -> &dyn Any;
    #[doc(hidden)]
    fn __rules(_builder: &mut dyn Any, _context: &mut Context) {}
}

/// Calls the closure for each committed change to a record of `M` in the current registry, until
/// the guard is dropped. It runs on the thread that made the change, after `after_commit`.
pub fn observe<M: Model>(listener: impl Fn(Event, &M) + Send + Sync + 'static) -> Observer {
    let typed = move |event: Event, handle| listener(event, &M::__record(handle));
    Registry::current().observe(M::__schema(), Box::new(typed))
}
