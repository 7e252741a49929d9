//! How a file shows that we made it, and in which format.
//!
//! The mark is a row and not a pragma, so that it survives a `.dump`.

use super::{Connection, Lock};
use crate::sqlite::fault::Outcome;

pub const METADATA: &str = "lazy_record_metadata";
/// Rails' table of the migrations that have run.
pub const VERSIONS: &str = "schema_migrations";

const FORMAT: u64 = 1;

impl Connection {
    pub fn metadata(&self, key: &str) -> Outcome<Option<String>> {
        if self.table(METADATA)?.is_none() {
            return Ok(None);
        }
        self.one(&format!("SELECT max(value) FROM {METADATA} WHERE key = ?"), [key])
    }

    pub fn set_metadata(&self, key: &str, value: &str) -> Outcome {
        self.script(&format!(
            "CREATE TABLE IF NOT EXISTS {METADATA} (key text NOT NULL PRIMARY KEY, value text NOT NULL)"
        ))?;
        self.run_with(&format!("REPLACE INTO {METADATA} VALUES (?, ?)"), [key, value])?;
        Ok(())
    }

    /// A file that is not ours has the table only for as long as there is something in it.
    pub fn take_metadata(&self, key: &str) -> Outcome<Option<String>> {
        let Some(value) = self.metadata(key)? else { return Ok(None) };
        self.run_with(&format!("DELETE FROM {METADATA} WHERE key = ?"), [key])?;
        if !self.has_rows(METADATA)? {
            self.script(&format!("DROP TABLE {METADATA}"))?;
        }
        Ok(Some(value))
    }

    pub fn is_ours(&self) -> Outcome<bool> {
        match self.metadata("format")? {
            None => Ok(false),
            Some(format) if format.parse().is_ok_and(|format: u64| format <= FORMAT) => Ok(true),
            Some(format) => Err(format!(
                "the file has format {format}, and this version of lazy_record reads up to {FORMAT}: use a newer one"
            )
            .into()),
        }
    }

    pub fn disown(&self) -> Outcome {
        self.take_metadata("format").map(drop)
    }

    pub fn has_migrations(&self) -> Outcome<bool> {
        Ok(self.table(VERSIONS)?.is_some() && self.has_rows(VERSIONS)?)
    }

    fn is_blank(&self) -> Outcome<bool> {
        self.one("SELECT NOT EXISTS (SELECT 1 FROM sqlite_schema)", [])
    }

    /// Makes a blank file ours. Any other keeps its journal mode.
    pub(super) fn claim(&self) -> Outcome {
        if self.is_ours()? || self.settings.is_read_only || !self.is_blank()? {
            return Ok(());
        }
        // Under WAL a commit is one sync, and readers and the writer do not wait for each other.
        self.insist(&|| self.raw.query_row("PRAGMA journal_mode = WAL", [], |_| Ok(())))?;
        self.transaction(Lock::Write, || {
            // Another process may have been first.
            if self.is_blank()? {
                self.set_metadata("format", &FORMAT.to_string())?;
            }
            Ok(())
        })
    }
}
