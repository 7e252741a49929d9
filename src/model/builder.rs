//! What stands behind the methods of a builder, and of the `…Attrs` struct.

use super::Model;
use super::record::{adopt, adopt_saved};
use super::storage::Row;
use crate::error::Result;
use crate::registry::{AnyDraft, Draft, DraftSource, DraftState, Handle, Header, Registry, RowRef};
use crate::schema::{Fields, Schema, cast_mut, mismatch};
use crate::write::{Checks, initialize, save_draft};
use std::any::Any;
use std::convert::identity;
use std::fmt;
use std::sync::Arc;

/// Lets a `FnOnce` pass as a `dyn FnMut`, without a box.
pub(super) fn once<B>(closure: &mut Option<impl FnOnce(&mut B)>, builder: &mut B) {
    if let Some(closure) = closure.take() {
        closure(builder);
    }
}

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

pub fn save<M: Model>(builder: M::Builder, validated: bool) -> Result<M> {
    let checks = if validated { Checks::All } else { Checks::Unchecked };
    adopt_saved(save_draft(Box::new(builder), checks))
}

pub fn saved_record<M: Model>(builder: &dyn AnyDraft) -> Option<M> {
    let DraftState { base, registry, .. } = builder.state();
    Some(adopt(Handle { row: base.clone()?, registry: registry.clone() }))
}

pub fn inspect_builder(builder: &dyn AnyDraft, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(&builder.state().schema.inspect(builder.state().id, &builder))
}

struct AttrsBySlot<'a, M: Model>(&'a M::Attrs);

impl<M: Model> Fields for AttrsBySlot<'_, M> {
    fn field(&self, slot: usize) -> &dyn Any {
        M::__attribute(self.0, slot, identity)
    }
}

/// A copy, or else the defaults. It goes by way of a row that is in no table, so that the macro
/// need not list every attribute twice more.
pub fn new_attrs<M: Model>(original: Option<&M::Attrs>) -> M::Attrs {
    let original: Option<AttrsBySlot<'_, M>> = original.map(AttrsBySlot);
    let row = loose_row(M::__schema(), original.as_ref().map(|attrs| attrs as &dyn Fields));
    Arc::into_inner(Row::<M>::typed(row)).unwrap_or_else(|| mismatch()).attrs
}

fn loose_row(schema: &'static Schema, original: Option<&dyn Fields>) -> RowRef {
    let registry = Registry::current();
    let header = Header::new(0, 0, &registry);
    DraftState::new(schema, registry).into_draft(original).finish(header)
}

pub fn debug_attrs<M: Model>(attrs: &M::Attrs, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    M::__schema().debug_attrs(&AttrsBySlot::<M>(attrs), f)
}
