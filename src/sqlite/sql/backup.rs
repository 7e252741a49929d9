//! The two ways to get one file that has every commit: a copy, and the file itself without its WAL.

use super::Connection;
use crate::sqlite::fault::Outcome;
use rusqlite::{ErrorCode, ffi};
use std::path::Path;

impl Connection {
    pub fn back_up(&self, path: &Path) -> Outcome {
        let name = path.to_str().filter(|name| !["", ":memory:"].contains(name));
        let name = name.ok_or("the path names no file, or is not UTF-8")?;
        // SQLite fills an empty file, and refuses any other.
        let is_our_file = !name.starts_with("file:") && std::fs::File::create_new(path).is_ok();
        let copied = self.copy_to(name);
        if copied.is_err() && is_our_file {
            // Half a copy would pass for a backup.
            _ = std::fs::remove_file(path);
        }
        copied
    }

    fn copy_to(&self, name: &str) -> Outcome {
        self.raw.execute("VACUUM INTO ?", [name])?;
        // The copy has a rollback journal. It is to work like its original, or like a new file of ours.
        if self.has_wal()? || self.snapshot.is_some() || self.location.is_none() {
            let copy = rusqlite::Connection::open(name)?;
            copy.query_row("PRAGMA journal_mode = WAL", [], |_| Ok(()))?;
        }
        Ok(())
    }

    /// It waits for other programs as long as a write would.
    pub fn move_wal_in(&self) -> Outcome {
        let Some(location) = &self.location else { return Ok(()) };
        if self.settings.is_read_only || !self.has_wal()? {
            return Ok(());
        }
        location.check_file()?;
        match self.insist(&|| self.checkpoint()) {
            Err(fault) if fault.code() == Some(ErrorCode::DatabaseBusy) => {
                Err("the WAL cannot be moved into the file while another program reads an older \
                     state: `close` again when that has finished"
                    .into())
            }
            // Nothing can have been written to a file that cannot be.
            Err(fault) if fault.code() == Some(ErrorCode::ReadOnly) => Ok(()),
            outcome => outcome,
        }
    }

    fn checkpoint(&self) -> rusqlite::Result<()> {
        self.raw.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| {
            let is_busy: bool = row.get(0)?;
            let pages_in_wal: i64 = row.get(1)?;
            let pages_moved: i64 = row.get(2)?;
            // Another program may keep the WAL from being emptied, although all of it is in the file.
            let is_all_moved = pages_in_wal >= 0 && pages_moved == pages_in_wal;
            if is_busy && !is_all_moved {
                return Err(rusqlite::Error::SqliteFailure(
                    ffi::Error::new(ffi::SQLITE_BUSY),
                    None,
                ));
            }
            Ok(())
        })
    }
}
