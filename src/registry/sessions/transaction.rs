//! All or nothing. Every write runs as a transaction, and so can nest in any other.

use super::depth::Level;
use super::journal::Entry;
use super::notices::{Notices, Panic};
use crate::error::{Error, Result};
use crate::registry::{Registry, Work};
use crate::schema::mismatch;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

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

/// What a storage needs to know of a transaction.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intent {
    Write,
    /// Its caller has no way to hear of a storage's errors.
    Unreported,
    #[cfg(feature = "sqlite")]
    Read,
    #[cfg(feature = "sqlite")]
    Repair,
}

/// An open transaction.
#[cfg_attr(not(feature = "sqlite"), expect(dead_code, reason = "only a storage reads it all"))]
pub(super) struct Scope {
    /// Where its part of the journal starts.
    pub mark: usize,
    pub intent: Intent,
    /// Whether the changes that wait for the storage are its own, and not the outer transaction's.
    pub owns_queue: bool,
    pub caught_up: Option<Aftermath>,
}

/// The user's code that follows a transaction. It runs when the store is whole again, and after an
/// outermost one also unlocked.
pub(super) struct Aftermath {
    at_once: Option<Notices>,
    is_queued: bool,
    spent: Vec<Entry>,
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

    /// A [`transaction`](Self::transaction) whose closure has an error type of your own, which can
    /// hold ours.
    ///
    /// # Errors
    /// As for `transaction`.
    pub fn try_transaction<T, E: From<Error>>(
        &self,
        body: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        self.check_writable("the transaction")?;
        self.atomically(Intent::Write, Some(E::from), |_| body())
    }

    /// A [`transaction`](Self::transaction) whose closure has any error type. It cannot report a
    /// failed commit, so with a database use [`try_transaction`](Self::try_transaction).
    ///
    /// # Errors
    /// The closure's own, after the rollback.
    pub fn transaction_with<T, E>(&self, body: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        match self.check_writable("") {
            Ok(()) => self.atomically(Intent::Unreported, None, |_| body()),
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
        self.atomically(Intent::Write, Some(|error| error), body)
    }

    /// Runs the closure, and undoes what it wrote, whatever it returns.
    #[inline]
    pub(crate) fn rehearse(&self, body: &mut dyn FnMut(&Work<'_>) -> Result<()>) -> Result<()> {
        if self.check_writable("").is_err() {
            return body(&self.open());
        }
        self.atomically(Intent::Write, Some(Err), |work| Err(body(work))).or_else(|verdict| verdict)
    }

    /// `report` turns an error of the storage into one of the closure's.
    pub(super) fn atomically<T, E>(
        &self,
        intent: Intent,
        report: Option<fn(Error) -> E>,
        body: impl FnOnce(&Work<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let (mut body, mut outcome) = (Some(body), None);
        let refusal = self.run_transaction(intent, &mut |work| match body.take() {
            Some(body) => outcome.insert(body(work)).is_ok(),
            None => false,
        });
        match (refusal, report, outcome) {
            (Some(error), Some(report), _) => Err(report(error)),
            (.., Some(outcome)) => outcome,
            _ => mismatch(),
        }
    }

    /// The body says whether to commit. It has run, unless the storage's error is returned.
    fn run_transaction(
        &self,
        intent: Intent,
        body: &mut dyn FnMut(&Work<'_>) -> bool,
    ) -> Option<Error> {
        let work = self.open();
        let mut scope = work.begin(intent);
        let reported =
            |outcome: Result<()>| if intent == Intent::Unreported { Ok(()) } else { outcome };
        // Caught, not guarded: after_rollback is user code, and must not run during unwinding.
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            reported(work.begin_stored(&mut scope))?;
            if !body(&work) {
                return Ok(false);
            }
            reported(work.commit_stored(&scope))?;
            Ok(true)
        }));
        work.end(scope, matches!(outcome, Ok(Ok(true))));
        match outcome {
            Ok(outcome) => outcome.err(),
            Err(panic) => resume_unwind(panic),
        }
    }
}

impl Work<'_> {
    fn begin(&self, intent: Intent) -> Scope {
        self.session.open_transactions.set(self.session.open_transactions.get() + 1);
        Scope { mark: self.journal_len(), intent, owns_queue: false, caught_up: None }
    }

    /// Keeps or undoes what was written since `mark`.
    pub(super) fn settle(&self, mark: usize, succeeded: bool) -> Aftermath {
        let notices = self.notices_since(mark, succeeded);
        let (queue, is_queued) = (&self.registry.0.contents.queue, succeeded && notices.is_some());
        let at_once =
            if succeeded { notices.and_then(|notices| queue.join(notices)) } else { notices };
        Aftermath { at_once, is_queued, spent: self.close_journal(mark, succeeded) }
    }

    fn end(self, scope: Scope, succeeded: bool) {
        self.end_stored(&scope, succeeded);
        let still_open = self.session.open_transactions.get() - 1;
        self.session.open_transactions.set(still_open);
        if succeeded && still_open > 0 {
            return;
        }
        let (registry, session) = (self.registry, self.session.clone());
        let mut aftermath = self.settle(scope.mark, succeeded);
        drop(self);

        let earlier = scope.caught_up.and_then(|mut caught_up| caught_up.run(registry));
        let panic = earlier.or(aftermath.run(registry));
        if still_open == 0 {
            session.reuse(aftermath.spent);
        }
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
    }
}

impl Aftermath {
    fn run(&mut self, registry: &Registry) -> Option<Panic> {
        let mut panic = self.at_once.take().and_then(|notices| notices.deliver(registry));
        if self.is_queued {
            panic = panic.or(registry.0.contents.queue.serve(registry));
        }
        let _level = self.spent.iter().any(Entry::holds_row).then(|| Level::of_hook(registry));
        self.spent.clear();
        panic
    }
}
