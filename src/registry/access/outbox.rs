//! The changes that have been made in memory, and are still to be sent to a database.
//!
//! They wait here until their transaction ends, or another begins inside it. The database thus knows
//! when a write is a single statement, which needs no savepoint.

use crate::error::{Error, Result};
use crate::registry::RowRef;
use crate::schema::Schema;
use std::cell::{Cell, RefCell, RefMut};
use std::collections::VecDeque;

/// An outbox keeps room for so many changes between operations.
const SPARE_CAPACITY: usize = 64;

pub enum Change {
    Insert(RowRef),
    Update { old: RowRef, new: RowRef },
    Delete(RowRef),
    Link(Link, LinkChange),
}

/// One member of one stored list, by the ids of the two.
pub struct Link {
    pub holder: &'static Schema,
    pub association: usize,
    pub owner: u64,
    pub member: u64,
}

#[derive(Clone, Copy)]
pub enum LinkChange {
    /// At the end of the list.
    Added,
    Removed,
    MovedToEnd,
}

/// Why nothing more can be written until the outermost transaction has ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Refusal {
    /// That transaction is a `transaction_with`, and so has not begun in the database.
    CannotReport,
    /// The database has refused something inside a nested `transaction_with`.
    FailedUnreported,
}

#[derive(Default)]
pub struct Outbox {
    /// Borrowed while the database converts attributes, which runs the user's code.
    changes: RefCell<VecDeque<Change>>,
    refusal: Cell<Option<Refusal>>,
}

impl Outbox {
    pub fn changes(&self) -> Result<RefMut<'_, VecDeque<Change>>> {
        self.changes.try_borrow_mut().map_err(|_| Error::storage_in_use())
    }

    pub fn push(&self, change: Change) {
        self.changes.borrow_mut().push_back(change);
    }

    pub fn discard_changes(&self) {
        self.changes.borrow_mut().clear();
    }

    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal.get()
    }

    /// The first reason stays.
    pub fn refuse(&self, reason: Refusal) {
        if self.refusal.get().is_none() {
            self.refusal.set(Some(reason));
        }
    }

    pub fn check_not_refused(&self) -> Result<()> {
        match self.refusal.get() {
            None => Ok(()),
            Some(Refusal::CannotReport) => Err(Error::storage(
                "`transaction_with` could not report a failed commit, so a stored registry neither \
                 writes nor catches up inside it: use `try_transaction`",
            )),
            Some(Refusal::FailedUnreported) => Err(Error::storage(
                "a write has failed where `transaction_with` could not report it, so the whole \
                 transaction is rolled back",
            )),
        }
    }

    /// Follows the outermost transaction.
    pub fn reset(&self) {
        self.refusal.set(None);
        self.changes.borrow_mut().shrink_to(SPARE_CAPACITY);
    }
}
