//! Opens a file, chooses its settings, and takes its lock.

use crate::sqlite::fault::Outcome;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use rusqlite::types::FromSql;
use rusqlite::{ErrorCode, OpenFlags, Params};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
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
    pub is_utf16: bool,
    /// Set while a statement of the user's is being run.
    pub(super) is_guarded: Arc<AtomicBool>,
}

/// The pragmas whose argument asks a question, where that of any other sets something.
const QUESTIONS: [&str; 10] = [
    "table_info",
    "table_xinfo",
    "table_list",
    "index_list",
    "index_info",
    "index_xinfo",
    "foreign_key_list",
    "foreign_key_check",
    "integrity_check",
    "quick_check",
];

fn authorize(context: &AuthContext<'_>, is_guarded: bool) -> Authorization {
    match context.action {
        // It makes a trigger delete row by row, so that the update hook hears of each.
        AuthAction::Delete { .. } if context.accessor.is_some() => Authorization::Ignore,
        _ if !is_guarded => Authorization::Allow,
        AuthAction::Pragma { pragma_name, pragma_value }
            if pragma_value.is_none() || QUESTIONS.iter().any(|name| name.eq_ignore_ascii_case(pragma_name)) =>
        {
            Authorization::Allow
        }
        AuthAction::Pragma { .. }
        | AuthAction::Transaction { .. }
        | AuthAction::Savepoint { .. }
        | AuthAction::Attach { .. }
        | AuthAction::Detach { .. }
        // An `ATTACH` whose file is an expression.
        | AuthAction::Unknown { .. } => Authorization::Deny,
        _ => Authorization::Allow,
    }
}

impl Connection {
    pub fn open(path: &Path, mut settings: Settings) -> Outcome<Self> {
        if path.as_os_str().is_empty() {
            return Err("the path is empty, so nothing would be kept".into());
        }
        let access = match settings.is_read_only {
            true => OpenFlags::SQLITE_OPEN_READ_ONLY,
            false => OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE,
        };
        #[allow(unused_mut, reason = "the newer versions of rusqlite need it")]
        let mut raw =
            rusqlite::Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        // SQLite counts it in milliseconds, in 32 bits.
        settings.busy_timeout = settings.busy_timeout.min(Duration::from_secs(2_000_000));
        raw.busy_timeout(settings.busy_timeout)?;
        raw.set_prepared_statement_cache_capacity(256);
        let is_guarded = Arc::new(AtomicBool::new(false));
        let flag = is_guarded.clone();
        // Only a borrowed connection can fail here, and the older versions return nothing.
        _ = raw.authorizer(Some(move |context: AuthContext<'_>| {
            authorize(&context, flag.load(Ordering::Relaxed))
        }));

        let mut connection = Self { raw, settings, is_utf16: false, is_guarded };
        connection.claim()?;
        connection.is_utf16 = connection.one::<String>("PRAGMA encoding", [])? != "UTF-8";
        // With a rollback journal, anything less than FULL lets a power cut corrupt the file, and anything
        // less than EXTRA lets it undo a commit. Under WAL the two are the same. `fullfsync` is for macOS.
        let has_wal = connection.one::<String>("PRAGMA journal_mode", [])? == "wal";
        connection.script(match (settings.is_fast, has_wal) {
            (true, true) => "PRAGMA synchronous = NORMAL",
            (true, false) => "PRAGMA synchronous = FULL",
            (false, _) => "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON",
        })?;
        connection.script("PRAGMA foreign_keys = ON")?;
        Ok(connection)
    }

    pub fn script(&self, sql: &str) -> Outcome {
        Ok(self.raw.execute_batch(sql)?)
    }

    /// For a statement that will be needed again.
    pub fn run(&self, sql: &str) -> Outcome {
        self.raw.prepare_cached(sql)?.raw_execute()?;
        Ok(())
    }

    pub fn one<T: FromSql>(&self, sql: &str, values: impl Params) -> Outcome<T> {
        Ok(self.raw.prepare_cached(sql)?.query_row(values, |row| row.get(0))?)
    }

    pub fn all<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
    ) -> Outcome<Vec<T>> {
        Ok(self.raw.prepare_cached(sql)?.query_map(values, read)?.collect::<Result<_, _>>()?)
    }

    /// Tries again and again until the timeout. SQLite's own waiting backs off so far that a busy
    /// writer can starve another, and it does not apply to a change of the journal mode.
    pub(super) fn insist(&self, attempt: &dyn Fn() -> rusqlite::Result<()>) -> Outcome {
        let mut started = None;
        self.raw.busy_timeout(Duration::ZERO)?;
        let outcome = loop {
            let outcome = attempt();
            let is_busy = matches!(&outcome, Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy));
            if !is_busy
                || started.get_or_insert_with(Instant::now).elapsed() >= self.settings.busy_timeout
            {
                break outcome;
            }
            std::thread::sleep(Duration::from_micros(500));
        };
        self.raw.busy_timeout(self.settings.busy_timeout)?;
        Ok(outcome?)
    }

    pub fn begin(&self, will_write: bool) -> Outcome {
        if !will_write || self.settings.is_read_only {
            return self.run("BEGIN");
        }
        self.insist(&|| self.raw.prepare_cached("BEGIN IMMEDIATE")?.raw_execute().map(drop))
    }

    pub fn roll_back(&self) {
        if !self.raw.is_autocommit() {
            // SQLite ends the transaction even if it cannot write, and mends the file at the next lock.
            _ = self.run("ROLLBACK");
        }
    }

    /// For use inside a transaction.
    pub fn check_still_open(&self) -> Outcome {
        match self.raw.is_autocommit() {
            true => {
                Err("SQLite has rolled back the whole transaction, after an earlier error".into())
            }
            false => Ok(()),
        }
    }

    /// For changes to tables. With the checks on, dropping one would set off its children's actions.
    pub fn without_key_checks<T>(&self, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        self.script("PRAGMA foreign_keys = OFF")?;
        let outcome = body();
        self.script("PRAGMA foreign_keys = ON").and(outcome)
    }

    pub fn transaction<T>(
        &self,
        will_write: bool,
        body: impl FnOnce() -> Outcome<T>,
    ) -> Outcome<T> {
        struct Open<'c>(&'c Connection);

        impl Drop for Open<'_> {
            fn drop(&mut self) {
                self.0.roll_back();
            }
        }

        self.begin(will_write)?;
        let _open = Open(self);
        let value = body()?;
        self.check_still_open()?;
        self.run("COMMIT")?;
        Ok(value)
    }
}
