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

#[derive(Clone, Copy, PartialEq)]
enum IfMissing {
    Create,
    Fail,
}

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
        let connection = Self::connect(path, settings, IfMissing::Create)?.able_to_read(path)?;
        connection.claim()?;
        connection.set_up(path)
    }

    /// One more connection to a file that is open.
    pub(super) fn open_again(location: &Location, settings: Settings) -> Outcome<Self> {
        let path = location.path();
        let connected = Self::connect(path, settings, IfMissing::Fail);
        // Before the first read, which would apply our WAL to whichever file has the path.
        location.check_file_and_wal()?;
        connected?.able_to_read(path)?.set_up(path)
    }

    /// This connection, or one without locks if only that can read the file.
    fn able_to_read(self, path: &Path) -> Outcome<Self> {
        let Err(fault) = self.metadata("format") else { return Ok(self) };
        // Even to read a file under WAL, SQLite makes two others beside it.
        let needs_folder =
            matches!(fault.code(), Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly));
        match Stamp::of(path) {
            Some(stamp) if needs_folder => Self::connect_without_locks(path, self.settings, stamp),
            _ => Err(fault),
        }
    }

    fn set_up(mut self, path: &Path) -> Outcome<Self> {
        if self.one::<String>("PRAGMA encoding", [])? != "UTF-8" {
            self.encoding = Encoding::Utf16;
        }
        self.location = Location::of(&self.raw, path).map(Arc::new);
        // With a rollback journal, anything less than FULL lets a power cut corrupt the file, and anything
        // less than EXTRA lets it undo a commit. Under WAL the two are the same. `fullfsync` is for macOS.
        let has_wal = self.has_wal()?;
        let durability = if !self.settings.is_fast {
            "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON"
        } else if has_wal {
            "PRAGMA synchronous = NORMAL"
        } else {
            "PRAGMA synchronous = FULL"
        };
        self.script(durability)?;
        self.script("PRAGMA foreign_keys = ON")?;
        Ok(self)
    }

    /// It reads nothing yet.
    fn connect(path: &Path, settings: Settings, if_missing: IfMissing) -> Outcome<Self> {
        let access = if settings.is_read_only {
            OpenFlags::SQLITE_OPEN_READ_ONLY
        } else if if_missing == IfMissing::Fail {
            OpenFlags::SQLITE_OPEN_READ_WRITE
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
        let mut connection =
            Self::connect(Path::new(&as_immutable(path)), settings, IfMissing::Fail)?;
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
