//! Stands for `storage` when the feature `sqlite` is off: there is no database to tell.

use super::guard::Guard;
use crate::error::Result;
use crate::registry::{RowRef, Serial};
use crate::schema::{Hop, Schema};

impl Guard<'_> {
    pub fn reserve_stored_ids(&self) -> Result<()> {
        Ok(())
    }

    pub(super) fn queue_row_change(&self, _: &Schema, _: Serial, _: Option<&RowRef>) -> Result<()> {
        Ok(())
    }

    pub(super) fn queue_link(&self, _: Hop, _: Serial, _: Serial) {}

    pub(super) fn queue_unlink(&self, _: Hop, _: Serial, _: Serial) {}
}
