//! Stands for `in_storage` when the feature `sqlite` is off: there is no database to tell.

use super::transaction::Transaction;
use crate::error::Result;

impl Transaction<'_> {
    pub fn begin_write_in_storage(&mut self) -> Result<()> {
        Ok(())
    }

    pub fn commit_in_storage(&self) -> Result<()> {
        Ok(())
    }

    pub fn begin_in_storage_unreported(&mut self) {}

    pub fn commit_in_storage_unreported(&self) {}
}
