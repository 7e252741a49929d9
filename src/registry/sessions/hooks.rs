//! Runs the hooks of one stage, in declared order, up to the first error.

use crate::error::{Error, Result};
use crate::registry::{AnyDraft, Handle, Registry, RowRef, Work};
use crate::schema::{Hook, Schema, Stage};
use std::any::Any;

fn run(
    hook: &Hook,
    registry: &Registry,
    (schema, id): (&'static Schema, Option<u64>),
    subject: &mut dyn Any,
    extra: &mut dyn Any,
) -> Result<()> {
    let _level = schema.hook_level(registry)?;
    match (hook.run)(subject, extra) {
        Err(Error::Aborted { model: None, reason, .. }) => {
            Err(Error::Aborted { model: Some(schema.name), id, reason })
        }
        other => other,
    }
}

/// For a stage that takes the builder.
pub fn run_draft_hooks(
    registry: &Registry,
    schema: &'static Schema,
    stage: Stage,
    draft: &mut dyn AnyDraft,
    extra: &mut dyn Any,
) -> Result<()> {
    for hook in schema.hooks {
        if hook.stage == stage {
            run(hook, registry, (schema, draft.state().id), draft.builder(), extra)?;
        }
    }
    Ok(())
}

/// For a stage that takes the record, and the version before the write. Each hook gets it as the one before left it, and so does the
/// caller.
pub fn run_record_hooks(
    work: &Work<'_>,
    schema: &'static Schema,
    stage: Stage,
    mut row: RowRef,
    old: Option<&RowRef>,
) -> Result<RowRef> {
    for hook in schema.hooks {
        if hook.stage == stage {
            let mut handle = Handle::new(row, work.registry.clone());
            run(
                hook,
                work.registry,
                (schema, Some(handle.row().id())),
                &mut handle,
                &mut old.cloned(),
            )?;
            row = work.latest_or(handle.shared().clone());
        }
    }
    Ok(row)
}
