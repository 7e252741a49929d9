//! Begins and commits a transaction in the registry's database. Without one, each does nothing.

use super::completion::Completion;
use super::transaction::Transaction;
use crate::error::Result;
use crate::registry::Access;
use crate::registry::access::{Mark, Refusal};

impl Transaction<'_> {
    pub fn begin_write_in_storage(&mut self) -> Result<()> {
        self.begin_in_storage(Access::Write)
    }

    pub fn begin_in_storage(&mut self, access: Access) -> Result<()> {
        let Some(storage) = self.guard.registry.storage() else { return Ok(()) };
        let guard = &self.guard;
        guard.checkout.outbox.check_not_refused()?;
        if guard.depth() == 1 {
            storage.begin(guard, access)?;
            // What other processes have done stands, whatever becomes of this transaction.
            if guard.journal().end() != Mark::START {
                self.earlier.push(Completion::commit(guard, Mark::START));
                self.reclaim_store();
            }
        } else {
            // The outer transaction's changes go first, so that a rollback of this one spares them.
            storage.write(guard, &mut *guard.checkout.outbox.changes()?, guard.depth() - 1)?;
        }
        self.mark = self.guard.journal().end();
        self.owns_outbox = true;
        Ok(())
    }

    pub fn commit_in_storage(&self) -> Result<()> {
        let guard = &self.guard;
        let Some(storage) = guard.registry.storage() else { return Ok(()) };
        let outbox = &guard.checkout.outbox;
        outbox.check_not_refused()?;
        storage.commit(guard, &mut *outbox.changes()?, guard.depth())
    }

    /// For a caller that cannot be given an error. As the outermost transaction it may therefore not
    /// write at all; inside another, a failure keeps that one from committing.
    pub fn begin_in_storage_unreported(&mut self) {
        if self.guard.registry.storage().is_none() {
            return;
        }
        if self.guard.depth() == 1 {
            self.guard.checkout.outbox.refuse(Refusal::CannotReport);
        } else if self.begin_write_in_storage().is_err() {
            self.guard.checkout.outbox.refuse(Refusal::FailedUnreported);
        }
    }

    pub fn commit_in_storage_unreported(&self) {
        if self.commit_in_storage().is_err() {
            self.guard.checkout.outbox.refuse(Refusal::FailedUnreported);
        }
    }
}
