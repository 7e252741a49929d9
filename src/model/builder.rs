//! What stands behind the methods of a builder, and of the `…Attrs` struct.

use super::Model;
use super::record::adopt_saved;
use crate::error::Result;
use crate::registry::{AnyDraft, Draft, DraftSource, DraftState, Handle, Registry, Slotted};
use crate::schema::{Fields, Schema, cast_mut};
use crate::write::{Checks, initialize, save_draft, validate_copy};
use std::any::Any;
use std::fmt;

pub(super) fn blank(schema: &'static Schema) -> Draft {
    DraftState::blank(schema, Registry::current())
}

pub(crate) fn blank_builder<M: Model>() -> M::Builder {
    let state = DraftState::new(M::__schema(), Registry::current());
    M::__builder(&mut DraftSource::new(None, state))
}

pub fn create<M: Model>(assign: impl FnOnce(&mut M::Builder)) -> Result<M> {
    let mut draft = blank(M::__schema());
    assign(cast_mut(draft.builder()));
    adopt_saved(save_draft(draft, Checks::All))
}

pub fn build<M: Model>(assign: impl FnOnce(&mut M::Builder)) -> M::Builder {
    let mut builder = blank_builder::<M>();
    assign(&mut builder);
    initialize(&mut builder);
    builder
}

pub fn save<M: Model>(builder: M::Builder) -> Result<M> {
    adopt_saved(save_draft(Box::new(builder), Checks::All))
}

pub fn save_unchecked<M: Model>(builder: M::Builder) -> Result<M> {
    adopt_saved(save_draft(Box::new(builder), Checks::Unchecked))
}

pub fn saved_record<M: Model>(state: &DraftState) -> Option<M> {
    Some(M::__record(Handle::new(state.base.clone()?, state.registry.clone())))
}

/// This and the next are generic so that the coercion, which must prove the builder `Send` and
/// `Sync`, is checked here and not in every model.
pub fn validate_builder<M: Model>(builder: &M::Builder) -> Result<()> {
    validate_copy(builder)
}

pub fn inspect_builder<M: Model>(builder: &M::Builder, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    inspect_draft(builder, f)
}

fn inspect_draft(builder: &dyn AnyDraft, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(&builder.state().schema().inspect(builder.state().id, &builder))
}

/// Lets untyped code read an `…Attrs` that is in no row.
struct AttrsBySlot<'a> {
    schema: &'static Schema,
    attrs: &'a dyn Any,
}

impl Fields for AttrsBySlot<'_> {
    fn field(&self, slot: usize) -> &dyn Any {
        (self.schema.declared.attribute)(self.attrs, slot)
    }
}

/// This and `clone_attrs` go by way of a builder, so that the macro need not list every attribute
/// twice more.
pub fn default_attrs<M: Model>() -> M::Attrs {
    blank_builder::<M>().into_attrs()
}

pub fn clone_attrs<M: Model>(original: &dyn Any) -> M::Attrs {
    let state = DraftState::new(M::__schema(), Registry::current());
    let original = AttrsBySlot { schema: M::__schema(), attrs: original };
    M::__builder(&mut DraftSource::new(Some(&original), state)).into_attrs()
}

pub fn debug_attrs<M: Model>(attrs: &dyn Any, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    M::__schema().debug_attrs(&AttrsBySlot { schema: M::__schema(), attrs }, f)
}
