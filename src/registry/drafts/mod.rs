//! An unsaved record or a pending edit, without its type.

mod owners;

pub use owners::{LastSeen, note_key};

use crate::registry::{AnyRows, Header, Identity, Registry, Row, RowRef, Serial};
use crate::schema::{
    AssociationSpec, Fields, HiddenSchema, ID_SLOT, Schema, Violation, cast, cast_mut, mismatch,
};
use std::any::Any;
use std::sync::Arc;

pub type Draft = Box<dyn AnyDraft>;

/// What the macro implements for a builder. In an attribute's slot it has the value, and in an
/// association's a `Pending`.
pub trait Slotted {
    type Attrs: Any + Send + Sync
    where
        Self: Sized;

    fn state(&self) -> &DraftState;
    fn state_mut(&mut self) -> &mut DraftState;
    fn field(&self, slot: usize) -> &dyn Any;
    fn field_mut(&mut self, slot: usize) -> &mut dyn Any;
    fn into_attrs(self) -> Self::Attrs
    where
        Self: Sized;
}

pub trait AnyDraft: Slotted + Send + Sync {
    fn builder(&mut self) -> &mut dyn Any;
    fn finish(self: Box<Self>, header: Header) -> RowRef;
}

impl<B: Slotted + Any + Send + Sync> AnyDraft for B {
    fn builder(&mut self) -> &mut dyn Any {
        self
    }

    fn finish(self: Box<Self>, header: Header) -> RowRef {
        Arc::new(Row { attrs: self.into_attrs(), header })
    }
}

pub struct DraftState {
    pub(crate) schema: &'static dyn HiddenSchema,
    pub(crate) registry: Registry,
    pub(crate) id: Option<u64>,
    /// The version that is being edited.
    pub(crate) base: Option<RowRef>,
    /// Whether `after_initialize` has run. If not, it runs as the first step of saving.
    pub(crate) initialized: bool,
    /// Whether a load is saving it.
    pub(crate) is_loaded: bool,
    /// The input of a load had a `created_at`, which the write must keep.
    pub(crate) gives_created_at: bool,
    /// The input of a load had an `updated_at`, which the write must keep.
    pub(crate) gives_updated_at: bool,
    pub(crate) validated: Option<Validated>,
    /// The `belongs_to` whose other side the record is being saved into. It can have no other owner.
    pub(crate) fixed_key: Option<&'static AssociationSpec>,
}

/// What a validation that passed leaves for the write to check.
pub struct Validated {
    /// One for each `uniqueness` rule that applied.
    pub unique: Vec<Violation>,
    /// Whether a rule has an `if`, so that other values could bring other rules.
    pub is_conditional: bool,
}

/// The changes that a builder holds for one association.
#[derive(Default)]
pub struct Pending {
    /// Whether `members` take the place of the present ones, rather than join them.
    pub(crate) replaces: bool,
    pub(crate) members: Vec<Member>,
    /// Only a `belongs_to` uses it.
    pub(crate) last_seen: LastSeen,
}

impl Pending {
    pub(crate) const EMPTY: Self =
        Self { replaces: false, members: Vec::new(), last_seen: LastSeen::Nothing };

    pub(crate) fn replacing(members: Vec<Member>) -> Self {
        Self { replaces: true, members, last_seen: LastSeen::Nothing }
    }
}

impl Drop for Pending {
    /// Each builder gives up its nested ones before it goes, so no drop leads to another.
    fn drop(&mut self) {
        while let Some(member) = self.members.pop() {
            let Member::New(mut draft) = member else { continue };
            for spec in draft.state().schema().associations {
                self.members.append(&mut draft.pending_mut(spec.slot).members);
            }
        }
    }
}

pub enum Member {
    Saved(Identity),
    New(Draft),
}

/// The constructors that must know a model's type.
pub struct Factory {
    pub new_rows: fn() -> Box<dyn AnyRows>,
    pub new_draft: fn(&mut DraftSource<'_>) -> Draft,
    pub row_size: usize,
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

impl Factory {
    pub(crate) fn of(schema: &Schema) -> &'static Self {
        cast(schema.declared.factory)
    }
}

impl DraftState {
    pub(crate) fn new(schema: &'static Schema, registry: Registry) -> Self {
        Self {
            schema,
            registry,
            id: None,
            base: None,
            initialized: false,
            is_loaded: false,
            gives_created_at: false,
            gives_updated_at: false,
            validated: None,
            fixed_key: None,
        }
    }

    pub(crate) fn schema(&self) -> &'static Schema {
        self.schema.get()
    }

    /// `None` for a new record.
    pub(crate) fn own_serial(&self) -> Option<Serial> {
        Some(self.base.as_ref()?.serial())
    }

    pub(crate) fn editing(row: RowRef, registry: Registry) -> Self {
        let (schema, id) = (row.schema(), row.id());
        Self { id: Some(id), base: Some(row), initialized: true, ..Self::new(schema, registry) }
    }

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

    pub fn set_id(&mut self, id: u64) {
        self.id = Some(id);
    }
}

impl dyn AnyDraft + '_ {
    pub fn pending(&self, slot: usize) -> &Pending {
        cast(self.field(slot))
    }

    pub fn pending_mut(&mut self, slot: usize) -> &mut Pending {
        cast_mut(self.field_mut(slot))
    }
}

impl Fields for &dyn AnyDraft {
    fn field(&self, slot: usize) -> &dyn Any {
        Slotted::field(*self, slot)
    }
}
