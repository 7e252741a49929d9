//! One open transaction, from its beginning to its end.

use super::completion::Completion;
use crate::registry::access::Mark;
use crate::registry::{Guard, Registry};
use crate::trace::{self, Timer};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Commit,
    Rollback,
}

pub struct Transaction<'r> {
    pub guard: Guard<'r>,
    /// Where its part of the journal starts.
    pub mark: Mark,
    /// Whether the changes in the outbox are its own, and no longer the outer transaction's.
    #[cfg(feature = "sqlite")]
    pub owns_outbox: bool,
    /// What is left of earlier commits: those that a database has brought in from other processes, and
    /// the rows that a concurrent registry's readers have kept alive.
    pub earlier: Vec<Completion>,
}

impl<'r> Transaction<'r> {
    /// Waits for the registry's lock. [`run`](Self::run) must follow.
    #[inline]
    pub fn begin(registry: &'r Registry) -> Self {
        let guard = registry.write_guard();
        guard.checkout.open_transactions.set(guard.depth() + 1);
        let mut transaction = Self {
            mark: guard.journal().end(),
            guard,
            #[cfg(feature = "sqlite")]
            owns_outbox: false,
            earlier: Vec::new(),
        };
        if transaction.guard.depth() == 1 {
            transaction.reclaim_store();
        }
        transaction
    }

    /// A concurrent registry must have its other store back before anything is written.
    #[inline]
    pub fn reclaim_store(&mut self) {
        let Some(concurrency) = self.guard.registry.concurrency() else { return };
        let outdated = concurrency.reclaim_store(&self.guard);
        if !outdated.is_empty() {
            self.earlier.push(Completion::dropping(outdated));
        }
    }

    /// Runs the steps, and ends the transaction. After an `Err` or a panic that is a rollback.
    pub fn run<T, E>(
        mut self,
        if_ok: Outcome,
        steps: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let timer = Timer::start();
        // A panic is caught, and not left to a destructor: after_rollback is the user's code, which
        // must not run during unwinding.
        let attempt = catch_unwind(AssertUnwindSafe(|| steps(&mut self)));
        let is_ok = matches!(attempt, Ok(Ok(_)));
        self.end(if is_ok { if_ok } else { Outcome::Rollback }, timer);
        attempt.unwrap_or_else(|panic| resume_unwind(panic))
    }

    fn end(self, outcome: Outcome, timer: Timer) {
        #[cfg(feature = "sqlite")]
        self.end_in_storage(outcome);
        let Self { guard, mark, mut earlier, .. } = self;
        let is_outermost = guard.depth() == 1;
        guard.checkout.open_transactions.set(guard.depth() - 1);
        let mut completion = match outcome {
            // Its changes are now the outer transaction's.
            Outcome::Commit if !is_outermost => return,
            Outcome::Commit => Completion::commit(&guard, mark),
            Outcome::Rollback => Completion::roll_back(&guard, mark),
        };
        let registry = guard.registry;
        let checkout = Rc::clone(&guard.checkout);
        drop(guard);
        if outcome == Outcome::Commit {
            trace::commit(timer);
        }

        let mut first_panic = None;
        for completion in &mut earlier {
            let panic = completion.run(registry);
            first_panic = first_panic.or(panic);
        }
        let panic = completion.run(registry);
        if is_outermost {
            checkout.journal.recycle(completion.entries);
        }
        if let Some(panic) = first_panic.or(panic) {
            resume_unwind(panic);
        }
    }
}

#[cfg(feature = "sqlite")]
impl Transaction<'_> {
    /// Rolls the database back if need be. It never commits: that can fail, so `commit_in_storage` has.
    fn end_in_storage(&self, outcome: Outcome) {
        let Some(storage) = self.guard.registry.storage() else { return };
        let outbox = &self.guard.checkout.outbox;
        let is_outermost = self.guard.depth() == 1;
        if outcome == Outcome::Rollback && (self.owns_outbox || is_outermost) {
            outbox.discard_changes();
            storage.roll_back(self.guard.depth());
        }
        if is_outermost {
            outbox.reset();
        }
    }
}
