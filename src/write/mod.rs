//! The life of a record: validation, hooks, saving, linking and destroying, all without its type.

mod bulk;
mod destroy;
mod keys;
mod link;
mod record;
mod save;
mod validate;

pub use record::{initialize, save_draft, validate_copy};
pub use save::{Checks, Saving};

use crate::error::Result;
use crate::query::Side;
use crate::registry::{AnyDraft, Handle, Registry, RowRef, Work, run_hooks};
use crate::schema::{Schema, Stage};
use std::any::Any;

/// A user's closure, which takes the builder.
pub type Change<'c> = &'c mut dyn FnMut(&mut dyn Any);

/// Runs the hooks of a stage that comes before the write.
fn run_draft_hooks(
    registry: &Registry,
    schema: &'static Schema,
    stage: Stage,
    draft: &mut dyn AnyDraft,
    extra: &mut dyn Any,
) -> Result<()> {
    if !schema.has_hook(stage) {
        return Ok(());
    }
    run_hooks(registry, (schema, draft.state().id), stage, draft.builder(), extra)
}

fn ensure_initialized(
    registry: &Registry,
    schema: &'static Schema,
    draft: &mut dyn AnyDraft,
) -> Result<()> {
    if schema.has_hook(Stage::AfterInitialize) && !draft.state().initialized {
        run_draft_hooks(registry, schema, Stage::AfterInitialize, draft, &mut ())?;
        draft.state_mut().initialized = true;
    }
    Ok(())
}

/// Runs the hooks of a stage that takes the record, and returns it as they leave it.
fn run_record_hooks(
    work: &Work<'_>,
    schema: &'static Schema,
    stage: Stage,
    row: RowRef,
) -> Result<RowRef> {
    if !schema.has_hook(stage) {
        return Ok(row);
    }
    let mut handle = Handle { row: row.clone(), registry: work.registry.clone() };
    run_hooks(work.registry, (schema, Some(row.id())), stage, &mut handle, &mut ())?;
    Ok(latest_or(work, row))
}

/// The current version of a record; or this one, if the record is gone.
fn latest_or(work: &Work<'_>, row: RowRef) -> RowRef {
    let latest = work.store().share(row.schema(), row.serial());
    latest.unwrap_or(row)
}
