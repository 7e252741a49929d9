//! More connections to an open file, with which threads read it without the writer's turn.

use super::connection::{Connection, Settings};
use super::location::Location;
use crate::error::{Error, Result};
use crate::sqlite::fault::{Fault, Outcome};
use std::ops::Deref;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// So many connections are kept for reuse. Any number can be in use.
const MOST_IDLE: usize = 8;

pub struct Readers {
    settings: Settings,
    /// It is never locked while a reader works.
    pool: Mutex<Pool>,
    loan_ended: Condvar,
}

struct Pool {
    /// `None` once the file is closed.
    location: Option<Arc<Location>>,
    is_closing: bool,
    idle: Vec<Connection>,
    loans: usize,
}

/// Keeps `close` waiting for as long as it lives.
struct Loan<'r>(&'r Readers);

/// A connection that one thread has to itself. It goes back when this is dropped.
pub struct Reader<'r> {
    /// `None` only while this is dropped.
    connection: Option<Connection>,
    loan: Loan<'r>,
}

impl Readers {
    /// `None` for a database in memory, which has only one connection.
    pub fn beside(writer: &Connection) -> Option<Self> {
        let location = Some(writer.location.clone()?);
        let pool = Pool { location, is_closing: false, idle: Vec::new(), loans: 0 };
        Some(Self { settings: writer.settings, pool: Mutex::new(pool), loan_ended: Condvar::new() })
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the file or its WAL is no longer at its path, where a new connection would look.
    pub fn is_file_lost(&self) -> bool {
        let location = self.pool().location.clone();
        location.is_some_and(|location| location.is_lost() || location.is_wal_lost())
    }

    /// `None` during a `close`, which may yet fail. The writer's turn comes when that is known.
    pub fn lend(&self) -> Result<Option<Reader<'_>>> {
        let mut pool = self.pool();
        let location = pool.location.clone().ok_or_else(Error::storage_closed)?;
        if pool.is_closing {
            return Ok(None);
        }
        let idle = pool.idle.pop();
        pool.loans += 1;
        drop(pool);
        let loan = Loan(self);
        let connection = self.reuse_or_open(idle, &location).map_err(Fault::error)?;
        Ok(Some(Reader { connection: Some(connection), loan }))
    }

    fn reuse_or_open(&self, idle: Option<Connection>, location: &Location) -> Outcome<Connection> {
        location.check_file_and_wal()?;
        match idle {
            Some(connection) if connection.check_snapshot().is_ok() => Ok(connection),
            _ => Connection::open_again(location, self.settings),
        }
    }

    /// Waits for all readers, and closes their connections. The writer's is then the last, and so can
    /// take the WAL away. If `close_writer` fails, the file stays open.
    pub fn close(&self, close_writer: impl FnOnce() -> Result<()>) -> Result<()> {
        let mut pool = self.pool();
        pool.is_closing = true;
        while pool.loans > 0 {
            pool = self.loan_ended.wait(pool).unwrap_or_else(PoisonError::into_inner);
        }
        pool.idle.clear();
        drop(pool);

        let outcome = close_writer();
        let mut pool = self.pool();
        pool.is_closing = false;
        if outcome.is_ok() {
            pool.location = None;
        }
        outcome
    }
}

impl Deref for Reader<'_> {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        self.connection.as_ref().expect("a reader has its connection until it is dropped")
    }
}

impl Drop for Reader<'_> {
    fn drop(&mut self) {
        let mut pool = self.loan.0.pool();
        if pool.idle.len() < MOST_IDLE {
            pool.idle.extend(self.connection.take());
        }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.pool().loans -= 1;
        self.0.loan_ended.notify_all();
    }
}
