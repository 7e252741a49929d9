//! A record before it is given its model's type.

use super::row::{AnyRow, RowRef};
use crate::error::Result;
use crate::registry::{Registry, release};
use crate::schema::mismatch;
use std::any::Any;
use std::sync::Arc;

pub struct Handle {
    /// `None` only in a page, at a place that has no row.
    pub(super) row: Option<RowRef>,
    /// `None` in a page, which must not keep its own registry alive.
    registry: Option<Registry>,
}

impl Handle {
    /// What a page holds at a place that has no row.
    pub const VACANT: Self = Self { row: None, registry: None };

    pub(crate) fn new(row: RowRef, registry: Registry) -> Self {
        Self { row: Some(row), registry: Some(registry) }
    }

    #[inline(always)]
    pub(crate) fn shared(&self) -> &RowRef {
        let Some(row) = &self.row else { mismatch("a vacant handle is never read") };
        row
    }

    #[inline]
    pub(crate) fn row(&self) -> &AnyRow {
        self.shared()
    }

    #[inline]
    pub(crate) fn attrs(&self) -> &dyn Any {
        &self.shared().attrs
    }

    pub(crate) fn registry(&self) -> Registry {
        self.registry.clone().unwrap_or_else(|| self.row().header.registry())
    }

    /// Runs the closure on the registry, without the cost of another count on it.
    pub(crate) fn with_registry<T>(&self, body: impl FnOnce(&Registry) -> T) -> T {
        match &self.registry {
            Some(registry) => body(registry),
            None => body(&self.row().header.registry()),
        }
    }

    /// Makes this a handle to another version of its record.
    pub(crate) fn move_to(&mut self, version: RowRef) {
        if let Some(old) = self.row.replace(version) {
            release(old, self.registry.as_ref());
        }
    }

    pub(crate) fn reload(&mut self) -> Result<()> {
        self.move_to(self.row().reloaded()?);
        Ok(())
    }
}

impl Clone for Handle {
    fn clone(&self) -> Self {
        Self::new(self.shared().clone(), self.registry())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let Some(row) = self.row.take() else { return };
        // The last count runs the destructors of the attributes, which are the user's code.
        if Arc::strong_count(&row) == 1 {
            release(row, self.registry.as_ref());
        }
    }
}
