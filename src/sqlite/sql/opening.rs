//! Opens a file, and chooses its settings.

use super::authorizer::authorize;
use super::connection::{Connection, Settings};
use super::location::{Location, Stamp};
use crate::sqlite::fault::Outcome;
use crate::sqlite::values::Encoding;
use rusqlite::hooks::{AuthContext, Authorization};
use rusqlite::{ErrorCode, OpenFlags};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// SQLite counts it in milliseconds, in 32 bits.
const LONGEST_TIMEOUT: Duration = Duration::from_secs(2_000_000);

/// A URI that makes SQLite read the file alone, with no locks and no WAL.
fn as_immutable(path: &Path) -> String {
    let mut uri = "file:".to_owned();
    for byte in path.as_os_str().as_encoded_bytes() {
        uri += &format!("%{byte:02X}");
    }
    uri + "?immutable=1"
}

impl Connection {
    pub fn open(path: &Path, mut settings: Settings) -> Outcome<Self> {
        if path.as_os_str().is_empty() {
            return Err("the path is empty, so nothing would be kept".into());
        }
        settings.busy_timeout = settings.busy_timeout.min(LONGEST_TIMEOUT);
        let mut connection = Self::connect(path, settings)?;
        if let Err(fault) = connection.is_ours() {
            // Even to read a file under WAL, SQLite makes two others beside it.
            let needs_folder =
                matches!(fault.code(), Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly));
            connection = match Stamp::of(path) {
                Some(stamp) if needs_folder => Self::connect_without_locks(path, settings, stamp)?,
                _ => return Err(fault),
            };
        }
        connection.claim()?;
        if connection.one::<String>("PRAGMA encoding", [])? != "UTF-8" {
            connection.encoding = Encoding::Utf16;
        }
        connection.location = Location::of(&connection.raw, path).map(Arc::new);
        // With a rollback journal, anything less than FULL lets a power cut corrupt the file, and anything
        // less than EXTRA lets it undo a commit. Under WAL the two are the same. `fullfsync` is for macOS.
        let has_wal = connection.has_wal()?;
        let durability = if !settings.is_fast {
            "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON"
        } else if has_wal {
            "PRAGMA synchronous = NORMAL"
        } else {
            "PRAGMA synchronous = FULL"
        };
        connection.script(durability)?;
        connection.script("PRAGMA foreign_keys = ON")?;
        Ok(connection)
    }

    /// It reads nothing yet.
    fn connect(path: &Path, settings: Settings) -> Outcome<Self> {
        let access = if settings.is_read_only {
            OpenFlags::SQLITE_OPEN_READ_ONLY
        } else {
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE
        };
        let flags = access | OpenFlags::SQLITE_OPEN_NO_MUTEX | OpenFlags::SQLITE_OPEN_URI;
        #[allow(unused_mut, reason = "the newer versions of rusqlite need it")]
        let mut raw = rusqlite::Connection::open_with_flags(path, flags)?;
        raw.busy_timeout(settings.busy_timeout)?;
        raw.set_prepared_statement_cache_capacity(256);
        let is_restricted = Arc::new(AtomicBool::new(false));
        let flag = is_restricted.clone();
        // Only a borrowed connection can fail here, and the older versions return nothing.
        _ = raw.authorizer(Some(move |context: AuthContext<'_>| {
            if flag.load(Ordering::Relaxed) { authorize(&context) } else { Authorization::Allow }
        }));
        Ok(Self {
            raw,
            settings,
            encoding: Encoding::Utf8,
            location: None,
            snapshot: None,
            is_restricted,
        })
    }

    fn connect_without_locks(path: &Path, settings: Settings, stamp: Stamp) -> Outcome<Self> {
        if !stamp.is_whole() {
            return Err(
                "its latest commits are in the `-wal` file beside it, which SQLite cannot use \
                        in a folder that cannot be written: copy both files to one that can"
                    .into(),
            );
        }
        if !settings.is_read_only {
            return Err(
                "it or its folder cannot be written: allow that, or open it with `read_only`"
                    .into(),
            );
        }
        let mut connection = Self::connect(Path::new(&as_immutable(path)), settings)?;
        connection.snapshot = Some(stamp);
        Ok(connection)
    }

    /// The path of the file, if this connection takes no locks and the file has changed.
    fn outdated_path(&self) -> Option<&Path> {
        let path = self.location.as_ref()?.path();
        let is_outdated = self.snapshot.is_some() && Stamp::of(path) != self.snapshot;
        is_outdated.then_some(path)
    }

    /// A new connection, if this one takes no locks and the file has changed.
    pub fn renewed(&self) -> Outcome<Option<Self>> {
        self.outdated_path().map(|path| Self::open(path, self.settings)).transpose()
    }

    /// Fails if what was read may be a mixture of two states.
    pub fn check_snapshot(&self) -> Outcome {
        match self.outdated_path() {
            Some(_) => {
                Err("another program wrote to the file while it was being read: try again".into())
            }
            None => Ok(()),
        }
    }

    pub(super) fn has_wal(&self) -> Outcome<bool> {
        Ok(self.one::<String>("PRAGMA journal_mode", [])? == "wal")
    }
}
