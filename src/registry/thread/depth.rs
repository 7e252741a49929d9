//! The one budget for everything that nests: hooks, observers, destructors and nested records.
//!
//! It is counted for the thread, not for the operation. However they alternate, the stack therefore
//! holds at most 64 levels of the user's code and 128 of records, which fits in 2 MiB unoptimised.

use super::current::Entered;
use crate::error::{Error, Result};
use crate::registry::Registry;
use crate::schema::Schema;
use std::cell::Cell;

pub const HOOK_DEPTH_LIMIT: usize = 64;
const RECORD_DEPTH_LIMIT: usize = 128;

#[derive(Clone, Copy)]
struct Depth {
    hooks: usize,
    records: usize,
}

thread_local! {
    static DEPTH: Cell<Depth> = const { Cell::new(Depth { hooks: 0, records: 0 }) };
    /// The smallest request for levels that has been refused. Until the outermost hook ends, each as
    /// large is refused too, even where it would fit. Otherwise a hook that writes twice and ignores
    /// the errors would go down to the limit by each of 2^64 paths.
    static REFUSED: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// One level of the budget, taken for as long as this lives.
pub struct Level {
    outer: Depth,
    _entered: Option<Entered>,
}

pub fn hook_depth() -> usize {
    DEPTH.get().hooks
}

impl Level {
    /// For the user's code, which runs with its registry current.
    pub fn of_hook(registry: &Registry) -> Self {
        Self::below(hook_depth(), registry)
    }

    /// For the user's code that has waited in a queue, since its cause ran at this depth.
    pub(in crate::registry) fn below(hooks: usize, registry: &Registry) -> Self {
        let outer = DEPTH.get();
        DEPTH.set(Depth { hooks: hooks + 1, ..outer });
        Self { outer, _entered: registry.enter_unless_current() }
    }

    pub fn of_nested_record(schema: &Schema) -> Result<Self> {
        let outer = DEPTH.get();
        if outer.records >= RECORD_DEPTH_LIMIT {
            let limit = RECORD_DEPTH_LIMIT;
            return Err(Error::TooDeep { model: schema.name, what: "records", limit });
        }
        DEPTH.set(Depth { records: outer.records + 1, ..outer });
        Ok(Self { outer, _entered: None })
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(self.outer);
        if self.outer.hooks == 0 {
            REFUSED.set(usize::MAX);
        }
    }
}

impl Schema {
    /// Refuses what needs this many more levels of the user's code than are left.
    pub(in crate::registry) fn check_depth(&self, needed: usize) -> Result<()> {
        if hook_depth() + needed <= HOOK_DEPTH_LIMIT && needed < REFUSED.get() {
            return Ok(());
        }
        REFUSED.set(REFUSED.get().min(needed));
        Err(self.hooks_too_deep())
    }

    /// For the user's code that may refuse.
    pub(crate) fn hook_level(&self, registry: &Registry) -> Result<Level> {
        self.check_depth(1)?;
        Ok(Level::of_hook(registry))
    }

    pub(crate) fn hooks_too_deep(&self) -> Error {
        Error::TooDeep { model: self.name, what: "hooks", limit: HOOK_DEPTH_LIMIT }
    }
}
