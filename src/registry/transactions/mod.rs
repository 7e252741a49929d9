//! All or nothing. Every write runs as a transaction, and so can nest in any other.
//!
//! This file has the ways to start one. `transaction` takes it from its beginning to its end, and
//! `in_storage` does the same in a database. `completion` is the user's code that follows.

mod completion;
#[cfg_attr(not(feature = "sqlite"), path = "no_storage.rs")]
mod in_storage;
mod transaction;

use crate::error::{Error, Result};
#[cfg(feature = "sqlite")]
use crate::registry::Access;
use crate::registry::{Guard, Registry};
use crate::trace::{self, Timer};
use transaction::{Outcome, Transaction};

/// Runs the closure as one [transaction](Registry::transaction) on the current registry.
///
/// # Errors
/// The closure's own, after the rollback; or the reason why this registry cannot be written now.
pub fn transaction<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    Registry::current().transaction(body)
}

/// A [`transaction`] whose closure has an error type of your own, which can hold ours.
///
/// # Errors
/// As for `transaction`.
pub fn try_transaction<T, E: From<Error>>(body: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    Registry::current().try_transaction(body)
}

/// A [`transaction`] whose closure has any error type. It cannot report a failed commit, so with a
/// database use [`try_transaction`].
///
/// # Errors
/// The closure's own, after the rollback.
pub fn transaction_with<T, E>(body: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    Registry::current().transaction_with(body)
}

impl Registry {
    /// Runs the closure with this registry current and locked. It commits on `Ok`, and rolls back
    /// on `Err` or a panic. Transactions nest, and cost in proportion to what they write.
    ///
    /// # Errors
    /// The closure's own, after the rollback; or the reason why this registry cannot be written now.
    pub fn transaction<T>(&self, body: impl FnOnce() -> Result<T>) -> Result<T> {
        self.try_transaction(body)
    }

    /// A [`transaction`](Self::transaction) whose closure has an error type of your own, which can
    /// hold ours.
    ///
    /// # Errors
    /// As for `transaction`.
    pub fn try_transaction<T, E: From<Error>>(
        &self,
        body: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.write("the transaction", |_| body())
    }

    /// A [`transaction`](Self::transaction) whose closure has any error type. It cannot report a
    /// failed commit, so with a database use [`try_transaction`](Self::try_transaction).
    ///
    /// # Errors
    /// The closure's own, after the rollback.
    pub fn transaction_with<T, E>(&self, body: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        if !self.is_writable() {
            // Each write inside will be refused for the same reason, so there is nothing to undo.
            return self.enter(body);
        }
        Transaction::begin(self).run(Outcome::Commit, |transaction| {
            transaction.begin_in_storage_unreported();
            let value = body()?;
            transaction.commit_in_storage_unreported();
            Ok(value)
        })
    }

    /// The transaction of any write. `model` is what a refusal names.
    pub(crate) fn write<T, E: From<Error>>(
        &self,
        model: &'static str,
        body: impl FnOnce(&Guard<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.check_writable(model)?;
        let timer = Timer::start();
        let outcome = Transaction::begin(self).run(Outcome::Commit, |transaction| {
            transaction.begin_write_in_storage()?;
            let value = body(&transaction.guard)?;
            transaction.commit_in_storage()?;
            Ok(value)
        });
        trace::write(timer, model, outcome.is_ok());
        outcome
    }

    /// Runs the closure, and undoes what it wrote, whatever it returns. Where nothing can be written,
    /// it can still read.
    pub(crate) fn dry_run(&self, body: impl FnOnce(&Guard<'_>) -> Result<()>) -> Result<()> {
        if !self.is_writable() {
            return body(&self.read_guard());
        }
        Transaction::begin(self).run(Outcome::Rollback, |transaction| {
            transaction.begin_write_in_storage()?;
            body(&transaction.guard)
        })
    }

    /// A transaction that needs something else of the database than a write does.
    #[cfg(feature = "sqlite")]
    pub(crate) fn with_access<T>(
        &self,
        access: Access,
        body: impl FnOnce(&Guard<'_>) -> Result<T>,
    ) -> Result<T> {
        self.check_writable("the registry")?;
        Transaction::begin(self).run(Outcome::Commit, |transaction| {
            transaction.begin_in_storage(access)?;
            let value = body(&transaction.guard)?;
            transaction.commit_in_storage()?;
            Ok(value)
        })
    }
}
