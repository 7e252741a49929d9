//! An unsaved record or a pending edit, without its type.

mod making;
mod owners;
mod pending;

pub use making::{DraftSource, Factory};
pub use owners::note_key;
pub use pending::{LastSeen, Member, Pending};

use crate::registry::{Header, Registry, Row, RowRef, Serial};
use crate::schema::{AssociationSpec, Fields, HiddenSchema, Schema, Violation, cast, cast_mut};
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

/// What a builder holds beside its attributes and associations.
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
        let schema = row.schema();
        let id = row.id();
        Self { id: Some(id), base: Some(row), initialized: true, ..Self::new(schema, registry) }
    }

    pub fn set_id(&mut self, id: u64) {
        self.id = Some(id);
    }
}

impl dyn AnyDraft + '_ {
    /// Whether an association holds a record that is not saved yet. `schema` is the draft's own.
    #[inline]
    pub fn has_new_records(&self, schema: &Schema) -> bool {
        let is_new = |member: &Member| matches!(member, Member::New(_));
        schema.associations.iter().any(|spec| self.pending(spec.slot).members.iter().any(is_new))
    }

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
