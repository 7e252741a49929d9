//! The handle to a saved record.

use super::Model;
use crate::error::{Error, Result};
use crate::registry::{AnyRow, DraftSource, DraftState, Handle, Registry, RowRef};
use crate::schema::{Schema, cast, cast_mut};
use crate::value::Value;
use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The methods of every saved record. A model such as `Person` dereferences to this, and this to
/// `PersonAttrs`, so both `person.reload()` and `person.name` work.
///
/// A handle's fields are one version of the record. Its associations, and all queries, answer from
/// the current state. Handles are equal when they are of the same record, whatever the version.
pub struct Record<M> {
    #[doc(hidden)]
    pub __handle: Handle,
    #[doc(hidden)]
    pub __model: PhantomData<fn() -> M>,
}

impl<M> Record<M> {
    #[doc(hidden)]
    pub const __VACANT: Self = Self { __handle: Handle::VACANT, __model: PhantomData };
}

/// Lets a `FnOnce` pass as a `dyn FnMut`, without a box.
pub(super) fn once<B>(closure: &mut Option<impl FnOnce(&mut B)>, builder: &mut B) {
    if let Some(closure) = closure.take() {
        closure(builder);
    }
}

/// Gives an untyped handle its model. This and `adopt_saved` do without `map`, which the compiler
/// would generate once more for every model.
pub(super) fn adopt_found<M: Model>(found: Option<Handle>) -> Option<M> {
    Some(M::__record(found?))
}

pub(super) fn adopt_saved<M: Model>(saved: Result<Handle>) -> Result<M> {
    match saved {
        Ok(handle) => Ok(M::__record(handle)),
        Err(error) => Err(error),
    }
}

/// The record that the engine has passed to a hook.
pub fn record_of<M: Model>(handle: &mut dyn Any) -> M {
    M::__record(cast::<Handle>(handle).clone())
}

/// The version before a write, which the engine has passed to a hook.
pub fn old_record<M: Model>(row: &mut dyn Any) -> Option<M> {
    let row = cast::<Option<RowRef>>(row).clone()?;
    let registry = row.header.registry();
    Some(M::__record(Handle::new(row, registry)))
}

pub fn find<M: Model>(id: u64) -> Option<M> {
    adopt_found(find_handle(M::__schema(), id))
}

pub fn fetch<M: Model>(id: u64) -> Result<M> {
    adopt_saved(or_not_found(find_handle(M::__schema(), id), M::__schema(), Some(id)))
}

fn find_handle(schema: &'static Schema, id: u64) -> Option<Handle> {
    let registry = Registry::current();
    let row = registry.peek(|store| store.find(schema, id))?;
    Some(Handle::new(row, registry))
}

pub(super) fn or_not_found(
    found: Option<Handle>,
    schema: &Schema,
    id: Option<u64>,
) -> Result<Handle> {
    found.ok_or(Error::NotFound { model: schema.name, id })
}

pub fn count<M: Model>() -> usize {
    count_rows(M::__schema())
}

fn count_rows(schema: &'static Schema) -> usize {
    Registry::current().peek(|store| store.table(schema).map_or(0, |table| table.len()))
}

/// The result of a `lazy` method.
pub fn lazy<'r, M: Model, T: Any + Send + Sync>(
    record: &'r M,
    method: &'static str,
    compute: impl FnOnce() -> T,
) -> &'r T {
    let header = &record.untyped().header;
    let value = match header.memo.get(method) {
        Some(value) => value,
        None => header.memo.insert(method, Box::new(header.registry().enter(compute))),
    };
    cast(value)
}

impl<M: Model> Record<M> {
    pub(crate) fn untyped(&self) -> &AnyRow {
        self.__handle.row()
    }

    /// The record's id.
    pub fn id(&self) -> u64 {
        self.untyped().id()
    }

    /// The record as `#<Person id: 1, name: "Jo", haircut: nil>`, without `private` attributes.
    pub fn inspect(&self) -> String {
        self.untyped().inspect()
    }

    /// The plain data of this version.
    pub fn attrs(&self) -> &M::Attrs {
        cast(self.__handle.attrs())
    }

    /// The names and values that [`inspect`](Self::inspect) shows, in the same order.
    pub fn attributes(&self) -> Vec<(&'static str, Value)> {
        self.untyped().attributes()
    }

    /// Runs the closure on the current version of the record, saves the result, and moves this
    /// handle to it. Two handles therefore never lose each other's changes.
    ///
    /// # Errors
    /// If the result is invalid, a hook refuses, or the record is gone. The handle stays as it is.
    pub fn update(&mut self, change: impl FnOnce(&mut M::Builder)) -> Result<()> {
        let mut change = Some(change);
        self.__handle.update(&mut |builder| once(&mut change, cast_mut(builder)))
    }

    /// A builder that starts from this version. Its `save` fails with [`Error::Stale`] if the
    /// record has changed since.
    pub fn edit(&self) -> M::Builder {
        let _entered = self.registry().enter_unless_current();
        let state = DraftState::editing(self.__handle.shared().clone(), self.registry());
        M::__builder(&mut DraftSource::new(Some(&self.untyped()), state))
    }

    /// Moves this handle to the current version.
    ///
    /// # Errors
    /// If the record is gone.
    pub fn reload(&mut self) -> Result<()> {
        self.__handle.reload()
    }

    /// Destroys the record and its `dependent: destroy` associations. Handles keep their fields.
    ///
    /// # Errors
    /// If a hook or a dependent record refuses, or the record is gone already.
    pub fn destroy(&self) -> Result<()> {
        self.__handle.destroy()
    }

    /// Whether the record was destroyed, or its creation rolled back.
    pub fn is_destroyed(&self) -> bool {
        self.untyped().reloaded().is_err()
    }

    /// The registry that the record belongs to.
    pub fn registry(&self) -> Registry {
        self.__handle.registry()
    }
}

impl<M: Model> Deref for Record<M> {
    type Target = M::Attrs;

    fn deref(&self) -> &M::Attrs {
        cast(self.__handle.attrs())
    }
}

impl<M: Model> Clone for Record<M> {
    fn clone(&self) -> Self {
        Self { __handle: self.__handle.clone(), __model: PhantomData }
    }
}

impl<M: Model> PartialEq for Record<M> {
    fn eq(&self, other: &Self) -> bool {
        self.untyped().header.same_record(&other.untyped().header)
    }
}

impl<M: Model> Eq for Record<M> {}

impl<M: Model> Hash for Record<M> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.untyped().serial());
    }
}

impl<M: Model> fmt::Debug for Record<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.inspect())
    }
}

// A row never changes, and a panic is rolled back.
impl<M: Model> UnwindSafe for Record<M> {}
impl<M: Model> RefUnwindSafe for Record<M> {}
