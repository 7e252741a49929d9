//! All or nothing. Every write runs as a transaction, and so can nest in any other.

use super::notices::Notice;
use super::{Registry, RowRef, Work};
use crate::error::Result;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Runs the closure as one [transaction](Registry::transaction) on the current registry.
///
/// # Errors
/// The closure's own, after the rollback; or the reason why this registry cannot be written now.
pub fn transaction<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    Registry::current().transaction(body)
}

/// A [`transaction`] whose closure has an error type of your own.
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
        self.write("the transaction", |_| body())
    }

    /// A [`transaction`](Self::transaction) whose closure has an error type of your own.
    ///
    /// # Errors
    /// The closure's own, after the rollback.
    pub fn transaction_with<T, E>(&self, body: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        match self.check_writable("") {
            Ok(()) => self.atomically(|_| body()),
            // Each write inside will be refused for the same reason, so there is nothing to undo.
            Err(_) => self.enter(body),
        }
    }

    pub(crate) fn write<T>(
        &self,
        model: &'static str,
        body: impl FnOnce(&Work<'_>) -> Result<T>,
    ) -> Result<T> {
        self.check_writable(model)?;
        self.atomically(body)
    }

    fn atomically<T, E>(&self, body: impl FnOnce(&Work<'_>) -> Result<T, E>) -> Result<T, E> {
        let work = self.open();
        let mark = work.begin();
        // Caught, not guarded: after_rollback is user code, and must not run during unwinding.
        let outcome = catch_unwind(AssertUnwindSafe(|| body(&work)));
        work.end(mark, matches!(outcome, Ok(Ok(_))));
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl Work<'_> {
    fn begin(&self) -> usize {
        self.session.open_transactions.set(self.session.open_transactions.get() + 1);
        self.journal_len()
    }

    fn end(self, mark: usize, succeeded: bool) {
        let still_open = self.session.open_transactions.get() - 1;
        self.session.open_transactions.set(still_open);
        if succeeded && still_open > 0 {
            return;
        }
        let notices = self.notices_since(mark, succeeded);
        let _undone = if succeeded { Vec::new() } else { self.undo_since(mark) };
        self.forget_since(mark);
        let registry = self.registry;
        drop(self);
        for notice in notices {
            registry.deliver(notice);
        }
    }
}
