//! What stands behind the methods of a builder, and of the `…Attrs` struct.

use super::Model;
use super::record::{adopt, adopt_saved};
use super::storage::TypedDraft;
use crate::error::Result;
use crate::registry::{Draft, DraftState, Handle, Registry};
use crate::schema::{Fields, ID_SLOT, Schema, Stage, cast, cast_mut};
use crate::write::{Checks, initialize, save_draft, validate_copy};
use std::any::Any;
use std::fmt;

/// Gives a new builder its attributes, one after the other: copies, or else defaults.
pub struct Copier<'s> {
    source: Option<&'s dyn Fields>,
    slot: usize,
}

impl<'s> Copier<'s> {
    pub(super) fn new(source: Option<&'s dyn Fields>) -> Self {
        Self { source, slot: ID_SLOT }
    }

    #[inline]
    pub fn next<T: Any + Clone>(&mut self, default: fn() -> T) -> T {
        let Some(source) = self.source else { return default() };
        self.slot += 1;
        cast::<T>(source.field(self.slot)).clone()
    }
}

/// Lets a `FnOnce` pass as a `dyn FnMut`, without a box.
pub(super) fn once<B>(closure: &mut Option<impl FnOnce(&mut B)>, builder: &mut B) {
    if let Some(closure) = closure.take() {
        closure(builder);
    }
}

/// Some typed data, with the function that reads it by slot.
struct BySlot<'d, D>(&'d D, fn(&D, usize) -> &dyn Any);

impl<D> Fields for BySlot<'_, D> {
    fn field(&self, slot: usize) -> &dyn Any {
        self.1(self.0, slot)
    }
}

fn blank<M: Model>() -> M::Builder {
    M::__builder(&mut Copier::new(None), DraftState::new(M::__schema(), Registry::current()))
}

fn state<M: Model>(builder: &M::Builder) -> &DraftState {
    cast(M::__slot(builder, ID_SLOT))
}

pub fn create<M: Model>(assign: impl FnOnce(&mut M::Builder)) -> Result<M> {
    let mut draft: Draft = DraftState::blank(M::__schema(), Registry::current());
    assign(cast_mut(draft.builder()));
    adopt_saved(initialize_and_save(M::__schema(), draft))
}

fn initialize_and_save(schema: &'static Schema, mut draft: Draft) -> Result<Handle> {
    if schema.has_hook(Stage::AfterInitialize) {
        draft.state().registry.clone().initialize(&mut *draft);
    }
    save_draft(draft, Checks::All)
}

pub fn build<M: Model>(assign: impl FnOnce(&mut M::Builder)) -> M::Builder {
    let mut builder: M::Builder = blank::<M>();
    assign(&mut builder);
    let registry: Registry = state::<M>(&builder).registry.clone();
    let initialized: bool = initialize(M::__schema(), &registry, &mut builder);
    cast_mut::<DraftState>(M::__slot_mut(&mut builder, ID_SLOT)).uninitialized = !initialized;
    builder
}

pub fn save<M: Model>(builder: M::Builder, validated: bool) -> Result<M> {
    let checks: Checks = if validated { Checks::All } else { Checks::Unchecked };
    adopt_saved(save_draft(Box::new(TypedDraft::<M>(builder)), checks))
}

pub fn validate<M: Model>(builder: &M::Builder) -> Result<()> {
    validate_copy(&BySlot(builder, M::__slot))
}

pub fn saved_record<M: Model>(builder: &M::Builder) -> Option<M> {
    let DraftState { base, registry, .. } = state::<M>(builder);
    Some(adopt(Handle { row: base.clone()?, registry: registry.clone() }))
}

pub fn inspect_builder<M: Model>(builder: &M::Builder, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(&M::__schema().inspect(state::<M>(builder).id, &BySlot(builder, M::__slot)))
}

pub fn default_attrs<M: Model>() -> M::Attrs {
    M::__attrs(blank::<M>())
}

pub fn debug_attrs<M: Model>(attrs: &M::Attrs, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    M::__schema().debug_attrs(&BySlot(attrs, M::__attribute), f)
}
