//! Runs the hooks of one stage, in declared order, up to the first error.

use crate::error::{Error, Result};
use crate::registry::{AnyDraft, Guard, Handle, Registry, RowRef};
use crate::schema::{Schema, Stage};
use std::any::Any;

/// A hook's `Error::abort` does not know its record.
fn name_the_record(error: Error, schema: &'static Schema, id: Option<u64>) -> Error {
    match error {
        Error::Aborted { model: None, reason, .. } => {
            Error::Aborted { model: Some(schema.name), id, reason }
        }
        other => other,
    }
}

/// For a stage that takes the builder. `argument` is the hook's second, or `()` if it has none.
pub fn run_draft_hooks(
    registry: &Registry,
    stage: Stage,
    draft: &mut dyn AnyDraft,
    argument: &mut dyn Any,
) -> Result<()> {
    let schema = draft.state().schema();
    for hook in schema.hooks {
        if hook.stage == stage {
            let id = draft.state().id;
            let _level = schema.hook_level(registry)?;
            (hook.run)(draft.builder(), argument)
                .map_err(|error| name_the_record(error, schema, id))?;
        }
    }
    Ok(())
}

/// For a stage that takes the record, and its `old` version from before the write.
///
/// Each hook gets the record as the one before has left it, and so does the caller.
pub fn run_record_hooks(
    guard: &Guard<'_>,
    stage: Stage,
    mut row: RowRef,
    old: Option<&RowRef>,
) -> Result<RowRef> {
    let schema = row.schema();
    let id = Some(row.id());
    for hook in schema.hooks {
        if hook.stage == stage {
            let mut record = Handle::new(row, guard.registry.clone());
            let level = schema.hook_level(guard.registry)?;
            (hook.run)(&mut record, &mut old.cloned())
                .map_err(|error| name_the_record(error, schema, id))?;
            drop(level);
            row = guard.latest_or(record.shared().clone());
        }
    }
    Ok(row)
}
