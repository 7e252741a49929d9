//! What stands for `storage` while no database is compiled in.

use super::session::Work;
use super::transaction::Scope;
use crate::error::Result;
use crate::registry::{RowRef, Serial};
use crate::schema::{Hop, Schema};

impl Work<'_> {
    #[inline]
    pub(super) fn begin_stored(&self, _: &mut Scope) -> Result<()> {
        Ok(())
    }

    #[inline]
    pub(super) fn commit_stored(&self, _: &Scope) -> Result<()> {
        Ok(())
    }

    #[inline]
    pub(super) fn end_stored(&self, _: &Scope, _: bool) {}

    #[inline]
    pub(super) fn store_row(&self, _: &Schema, _: Serial, _: Option<&RowRef>) -> Result<()> {
        Ok(())
    }

    #[inline]
    pub(super) fn store_link(&self, _: Hop, _: (Serial, Serial), _: bool) {}
}
