//! The two ways to get one file that has every commit: a copy, and the file itself without its WAL.

use super::Connection;
use crate::sqlite::fault::Outcome;
use rusqlite::backup::{Backup, StepResult};
use rusqlite::{ErrorCode, ffi};
use std::path::Path;

impl Connection {
    pub fn back_up(&self, path: &Path) -> Outcome {
        if path.as_os_str().is_empty() || path == Path::new(":memory:") {
            return Err("the path names no file".into());
        }
        if !self.raw.is_autocommit() {
            return Err("it cannot run inside a transaction".into());
        }
        // A path that starts with `file:` is a URI to SQLite, and no name to the system.
        let is_uri = path.as_os_str().as_encoded_bytes().starts_with(b"file:");
        let is_our_file = !is_uri && std::fs::File::create_new(path).is_ok();
        let copied = self.copy_to(path);
        if copied.is_err() && is_our_file {
            // Half a copy would pass for a backup.
            _ = std::fs::remove_file(path);
        }
        copied
    }

    /// It copies pages. `VACUUM INTO` would need the collations and functions of the file's own program.
    fn copy_to(&self, path: &Path) -> Outcome {
        let mut copy = rusqlite::Connection::open(path)?;
        if copy.query_row("PRAGMA page_count", [], |row| row.get::<_, i64>(0))? > 0 {
            return Err("something is at that path already".into());
        }
        const ALL_PAGES: i32 = -1;
        if Backup::new(&self.raw, &mut copy)?.step(ALL_PAGES)? != StepResult::Done {
            return Err("another program holds the file's lock: try again".into());
        }
        // A copy has the journal mode of its original. One from memory is to be like a new file of ours.
        if self.location.is_none() {
            copy.query_row("PRAGMA journal_mode = WAL", [], |_| Ok(()))?;
        }
        Ok(())
    }

    /// SQLite would apply a lost file's WAL to whichever file has taken its path, and corrupt that.
    pub fn empty_wal_if_lost(&self) {
        if self
            .location
            .as_ref()
            .is_some_and(|location| location.is_loss_reported() && location.is_lost())
        {
            // The user has had an error already, and `close` tries again.
            _ = self.insist(&|| self.checkpoint());
        }
    }

    /// It waits for other programs as long as a write would.
    pub fn move_wal_in(&self) -> Outcome {
        let Some(location) = &self.location else { return Ok(()) };
        if self.settings.is_read_only || !self.has_wal()? {
            return Ok(());
        }
        if !location.is_loss_reported() {
            let checked = location.check_file();
            self.empty_wal_if_lost();
            checked?;
        }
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
