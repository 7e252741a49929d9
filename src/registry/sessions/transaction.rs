//! All or nothing. Every write runs as a transaction, and so can nest in any other.

use super::depth::Level;
use super::journal::Entry;
use crate::error::Result;
use crate::registry::{Registry, Work};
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

    /// The user's code that follows a transaction runs when the store is whole again, and after an
    /// outermost one also unlocked.
    fn end(self, mark: usize, succeeded: bool) {
        let still_open = self.session.open_transactions.get() - 1;
        self.session.open_transactions.set(still_open);
        if succeeded && still_open > 0 {
            return;
        }
        let (registry, session) = (self.registry, self.session.clone());
        let queue = &registry.0.contents.queue;
        let notices = self.notices_since(mark, succeeded);
        let is_heard = notices.is_some();
        let at_once =
            if succeeded { notices.and_then(|notices| queue.join(notices)) } else { notices };
        let mut spent = self.close_journal(mark, succeeded);
        drop(self);

        let mut panic = at_once.and_then(|notices| notices.deliver(registry));
        if is_heard && succeeded {
            panic = panic.or(queue.serve(registry));
        }
        let level = spent.iter().any(Entry::holds_row).then(|| Level::of_hook(registry));
        spent.clear();
        drop(level);
        if still_open == 0 {
            session.reuse(spent);
        }
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }
}
