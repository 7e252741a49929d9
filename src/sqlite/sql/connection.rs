//! Statements and transactions on an open file.

use super::location::{Location, Stamp};
use super::prepared::{Prepared, Quoted, masked};
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::values::Encoding;
use crate::trace::{self, Timer};
use rusqlite::types::FromSql;
use rusqlite::{ErrorCode, Params, Statement};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub is_read_only: bool,
    pub is_fast: bool,
    pub busy_timeout: Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self { is_read_only: false, is_fast: false, busy_timeout: Duration::from_secs(5) }
    }
}

pub struct Connection {
    pub raw: rusqlite::Connection,
    pub settings: Settings,
    pub encoding: Encoding,
    /// `None` for a database in memory.
    pub location: Option<Arc<Location>>,
    /// For a connection that takes no locks: how its file was when it was opened. It is of use only
    /// for as long as that holds.
    pub(super) snapshot: Option<Stamp>,
    /// Set while a statement of the user's is being run.
    pub(super) is_restricted: Arc<AtomicBool>,
}

/// The lock with which a transaction begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Lock {
    Read,
    Write,
}

impl Connection {
    pub fn script(&self, sql: &str) -> Outcome {
        let timer = Timer::start();
        self.raw.execute_batch(sql)?;
        trace::statement(timer, || masked(sql, Quoted::NamesOrText));
        Ok(())
    }

    /// For SQL that the library has made.
    pub fn prepare<'c>(&'c self, sql: &'c str) -> rusqlite::Result<Prepared<'c>> {
        let timer = Timer::start();
        Ok(Prepared { statement: self.raw.prepare_cached(sql)?, sql, timer })
    }

    pub fn run_with(&self, sql: &str, values: impl Params) -> rusqlite::Result<usize> {
        self.prepare(sql)?.execute(values)
    }

    /// For a statement that will be needed again.
    pub fn run(&self, sql: &str) -> Outcome {
        self.prepare(sql)?.raw_execute()?;
        Ok(())
    }

    pub fn one<T: FromSql>(&self, sql: &str, values: impl Params) -> Outcome<T> {
        Ok(self.prepare(sql)?.query_row(values, |row| row.get(0))?)
    }

    pub fn all<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
    ) -> Outcome<Vec<T>> {
        Ok(self.prepare(sql)?.query_map(values, read)?.collect::<Result<_, _>>()?)
    }

    /// Runs a statement that changes records, and returns how many rows it has changed.
    pub fn write_rows(&self, statement: &mut Statement<'_>) -> Outcome<usize> {
        match statement.raw_execute().map_err(Fault::from) {
            // The rest of the transaction may mend it, as in a cycle. So the commit will judge.
            Err(fault) if fault.is_about_foreign_key() => {
                self.check_still_open()?;
                self.script("PRAGMA defer_foreign_keys = ON")?;
                Ok(statement.raw_execute()?)
            }
            outcome => outcome,
        }
    }

    pub fn write_one_row(&self, statement: &mut Statement<'_>) -> Outcome<usize> {
        match self.write_rows(statement)? {
            1 => Ok(1),
            rows => Err(format!("the write reached {rows} rows instead of one: see whether a trigger of the table ignores it or removes the row").into()),
        }
    }

    /// With a rollback journal, SQLite itself notices that the file has gone, and calls it read-only.
    pub fn explain(&self, fault: Fault) -> Fault {
        match &self.location {
            Some(location) if fault.code() == Some(ErrorCode::ReadOnly) => {
                location.check_file().err().unwrap_or(fault)
            }
            _ => fault,
        }
    }

    /// Tries again and again until the timeout. SQLite's own waiting backs off so far that a busy
    /// writer can starve another, and it does not apply to a change of the journal mode.
    pub(super) fn insist(&self, attempt: &dyn Fn() -> rusqlite::Result<()>) -> Outcome {
        let mut started = None;
        let mut wait = Timer::IDLE;
        self.raw.busy_timeout(Duration::ZERO)?;
        let outcome = loop {
            let outcome = attempt();
            let is_busy = matches!(&outcome, Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy));
            if !is_busy
                || started.get_or_insert_with(Instant::now).elapsed() >= self.settings.busy_timeout
            {
                break outcome;
            }
            wait.start_if_idle();
            std::thread::sleep(Duration::from_micros(500));
        };
        trace::wait(wait, "file");
        self.raw.busy_timeout(self.settings.busy_timeout)?;
        Ok(outcome?)
    }

    pub fn begin(&self, lock: Lock) -> Outcome {
        if lock == Lock::Read || self.settings.is_read_only {
            return self.run("BEGIN");
        }
        let statement = RefCell::new(self.prepare("BEGIN IMMEDIATE")?);
        self.insist(&|| statement.borrow_mut().raw_execute().map(drop))
    }

    pub fn roll_back(&self) {
        if !self.raw.is_autocommit() {
            // SQLite ends the transaction even if it cannot write, and mends the file at the next lock.
            _ = self.run("ROLLBACK");
        }
    }

    /// For use inside a transaction.
    pub fn check_still_open(&self) -> Outcome {
        if self.raw.is_autocommit() {
            return Err(
                "SQLite has rolled back the whole transaction, after an earlier error".into()
            );
        }
        Ok(())
    }

    /// For changes to tables. With the checks on, dropping one would set off its children's actions.
    pub fn without_key_checks<T>(&self, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        self.script("PRAGMA foreign_keys = OFF")?;
        let outcome = body();
        self.script("PRAGMA foreign_keys = ON").and(outcome)
    }

    pub fn transaction<T>(&self, lock: Lock, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        struct Open<'c>(&'c Connection);

        impl Drop for Open<'_> {
            fn drop(&mut self) {
                self.0.roll_back();
            }
        }

        self.begin(lock)?;
        let _open = Open(self);
        let value = body()?;
        self.check_still_open()?;
        self.run("COMMIT")?;
        Ok(value)
    }
}
