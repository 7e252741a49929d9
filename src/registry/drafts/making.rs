//! Makes the builder of a model whose type is not known here.

use super::{Draft, DraftState};
use crate::registry::{AnyRows, Registry, RowRef};
use crate::schema::{Fields, ID_SLOT, Schema, cast, mismatch};
use std::any::Any;

/// The constructors that must know a model's type.
pub struct Factory {
    pub new_rows: fn() -> Box<dyn AnyRows>,
    pub new_draft: fn(&mut DraftSource<'_>) -> Draft,
    pub row_size: usize,
}

impl Factory {
    pub(crate) fn of(schema: &Schema) -> &'static Self {
        cast(schema.declared.factory)
    }
}

/// Gives a new builder its attributes, one after the other, and at last its state.
pub struct DraftSource<'s> {
    /// What to copy the attributes from. Without it they take their defaults.
    original: Option<&'s dyn Fields>,
    slot: usize,
    state: Option<DraftState>,
    #[cfg(feature = "sqlite")]
    supply: Option<Supply<'s>>,
}

/// It takes a slot, and may fill the `Option` of that attribute's type.
#[cfg(feature = "sqlite")]
type Supply<'s> = &'s mut dyn FnMut(usize, &mut dyn Any);

impl<'s> DraftSource<'s> {
    pub(crate) fn new(original: Option<&'s dyn Fields>, state: DraftState) -> Self {
        Self {
            original,
            slot: ID_SLOT,
            state: Some(state),
            #[cfg(feature = "sqlite")]
            supply: None,
        }
    }

    #[cfg(feature = "sqlite")]
    #[inline]
    fn supplied<T: Any>(&mut self) -> Option<T> {
        let mut value = None;
        (self.supply.as_mut()?)(self.slot, &mut value);
        value
    }

    #[inline]
    pub fn next<T: Any + Clone>(&mut self, default: fn() -> T) -> T {
        self.slot += 1;
        #[cfg(feature = "sqlite")]
        if let Some(value) = self.supplied() {
            return value;
        }
        let Some(original) = self.original else { return default() };
        cast::<T>(original.field(self.slot)).clone()
    }

    /// For a `required` attribute.
    #[inline]
    pub fn next_if_set<T: Any + Clone>(&mut self) -> Option<T> {
        self.slot += 1;
        #[cfg(feature = "sqlite")]
        if let Some(value) = self.supplied() {
            return Some(value);
        }
        self.original?.field(self.slot).downcast_ref().cloned()
    }

    pub fn state(&mut self) -> DraftState {
        self.state.take().unwrap_or_else(|| mismatch("a builder takes its state once"))
    }
}

impl DraftState {
    pub(crate) fn blank(schema: &'static Schema, registry: Registry) -> Draft {
        Self::new(schema, registry).into_draft(None)
    }

    pub(crate) fn edit(row: &RowRef, registry: Registry) -> Draft {
        Self::editing(row.clone(), registry).into_draft(Some(&&**row))
    }

    pub(crate) fn into_draft(self, original: Option<&dyn Fields>) -> Draft {
        let _entered = self.registry.enter_unless_current();
        (Factory::of(self.schema()).new_draft)(&mut DraftSource::new(original, self))
    }

    /// What is not supplied comes from `original`, or takes its default.
    #[cfg(feature = "sqlite")]
    pub(crate) fn into_supplied_draft<'s>(
        self,
        original: Option<&'s dyn Fields>,
        supply: Supply<'s>,
    ) -> Draft {
        (Factory::of(self.schema()).new_draft)(&mut DraftSource {
            supply: Some(supply),
            ..DraftSource::new(original, self)
        })
    }
}
