//! Runs users' hooks, and stops those that call each other without end.

use super::Registry;
use super::current::Entered;
use crate::error::{Error, Result};
use crate::schema::{Schema, Stage};
use std::any::Any;
use std::cell::Cell;

pub const HOOK_DEPTH_LIMIT: usize = 64;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    /// Stays set until the outermost hook ends. Hooks that ignore errors and write twice would
    /// otherwise try 2^64 ways down.
    static OVERFLOWED: Cell<bool> = const { Cell::new(false) };
}

/// One level of user code that the library has called, with its registry current.
pub(super) struct Level {
    _entered: Option<Entered>,
}

impl Level {
    pub(super) fn enter(registry: &Registry) -> Self {
        DEPTH.set(DEPTH.get() + 1);
        Self { _entered: registry.enter_unless_current() }
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
        if DEPTH.get() == 0 {
            OVERFLOWED.set(false);
        }
    }
}

impl Schema {
    /// Refuses to start user code that would be nested too deep.
    pub(crate) fn check_depth(&self) -> Result<()> {
        if DEPTH.get() < HOOK_DEPTH_LIMIT && !OVERFLOWED.get() {
            return Ok(());
        }
        OVERFLOWED.set(true);
        Err(self.hooks_too_deep())
    }

    pub(crate) fn hooks_too_deep(&self) -> Error {
        Error::TooDeep { model: self.name, what: "hooks", limit: HOOK_DEPTH_LIMIT }
    }
}

/// Runs the hooks of one stage, in declared order, up to the first error.
pub fn run_hooks(
    registry: &Registry,
    (schema, id): (&'static Schema, Option<u64>),
    stage: Stage,
    subject: &mut dyn Any,
    extra: &mut dyn Any,
) -> Result<()> {
    for hook in schema.hooks.iter().filter(|hook| hook.stage == stage) {
        // These two cannot refuse, so the write that leads to them has done it for them.
        if !matches!(stage, Stage::AfterCommit | Stage::AfterRollback) {
            schema.check_depth()?;
        }
        let _level = Level::enter(registry);
        (hook.run)(subject, extra).map_err(|error| match error {
            Error::Aborted { model: None, reason, .. } => {
                Error::Aborted { model: Some(schema.name), id, reason }
            }
            other => other,
        })?;
    }
    Ok(())
}
