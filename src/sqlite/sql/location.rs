//! Where an open file is on the disk, and whether it is still there.
//!
//! Nothing here opens the file but through SQLite. On Unix, closing any other handle to it would
//! release the locks of every connection in this process.

use crate::sqlite::fault::Outcome;
use rusqlite::OpenFlags;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, SystemTime};

pub struct Location {
    /// As the user gave it, but absolute. It may lead through a symbolic link.
    path: PathBuf,
    file: Option<FileId>,
    wal_path: PathBuf,
    /// `None` if the file had no WAL when it was opened.
    wal: Option<FileId>,
    /// Whether the user has been told that the path no longer leads to the file.
    is_loss_reported: AtomicBool,
}

/// Tells a file from another that has taken its name.
#[derive(Clone, Copy, Default, PartialEq)]
struct FileId {
    device: u64,
    inode: u64,
}

/// What changes whenever a program writes to a file that has no WAL beside it.
#[derive(PartialEq)]
pub struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    wal_length: Option<u64>,
}

#[cfg(unix)]
fn id_of(path: &Path) -> Option<FileId> {
    use std::os::unix::fs::MetadataExt;
    let metadata = path.metadata().ok()?;
    Some(FileId { device: metadata.dev(), inode: metadata.ino() })
}

/// Windows lets nobody delete or replace a file that SQLite has open.
#[cfg(not(unix))]
fn id_of(path: &Path) -> Option<FileId> {
    path.exists().then(FileId::default)
}

/// SQLite keeps the WAL beside the file itself, and not beside a link to it.
fn wal_path_of(path: &Path) -> PathBuf {
    let mut name = path.canonicalize().unwrap_or(path.to_owned()).into_os_string();
    name.push("-wal");
    name.into()
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        let wal_length = wal_path_of(path).metadata().ok().map(|wal| wal.len());
        Some(Self { length: metadata.len(), modified: metadata.modified().ok(), wal_length })
    }

    /// Whether the file alone has every commit.
    pub fn is_whole(&self) -> bool {
        self.wal_length.unwrap_or(0) == 0
    }
}

impl Location {
    /// For a connection that has read from its file. `None` for a database in memory.
    pub fn of(connection: &rusqlite::Connection, given: &Path) -> Option<Self> {
        let path = match connection.path() {
            Some("") => return None,
            // The user gave a URI.
            Some(opened) if !given.exists() => PathBuf::from(opened),
            _ => std::path::absolute(given).ok()?,
        };
        let wal_path = wal_path_of(&path);
        Some(Self {
            file: Some(id_of(&path)?),
            wal: id_of(&wal_path),
            path,
            wal_path,
            is_loss_reported: AtomicBool::new(false),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the path no longer leads to the file that is open.
    pub fn is_lost(&self) -> bool {
        id_of(&self.path) != self.file
    }

    pub fn is_wal_lost(&self) -> bool {
        self.wal.is_some() && id_of(&self.wal_path) != self.wal
    }

    pub fn is_loss_reported(&self) -> bool {
        self.is_loss_reported.load(Ordering::Relaxed)
    }

    /// Fails if the file is lost.
    pub fn check_file(&self) -> Outcome {
        if !self.is_lost() {
            return Ok(());
        }
        self.is_loss_reported.store(true, Ordering::Relaxed);
        Err(format!(
            "{} was deleted, moved or replaced while it was open: put it back, or `close` the \
             database before anything opens that path again. Until then, `backup` can still save \
             what the old file holds",
            self.path.display()
        )
        .into())
    }

    /// Fails if a commit would go to a file that the next `open` cannot find.
    pub fn check_file_and_wal(&self) -> Outcome {
        self.check_file()?;
        if !self.is_wal_lost() {
            return Ok(());
        }
        Err(format!(
            "{} was deleted or replaced while it was open: `close` the database, which saves what \
             that held, and open it again",
            self.wal_path.display()
        )
        .into())
    }

    /// Moves as much of the WAL into the file as it can without waiting.
    ///
    /// It has a connection of its own, since another thread may be using the registry's.
    pub fn try_to_move_wal_in(&self) {
        let has_commits = self.wal_path.metadata().is_ok_and(|wal| wal.len() > 0);
        if !has_commits || self.is_lost() || id_of(&self.wal_path) != self.wal {
            return;
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        if let Ok(connection) = rusqlite::Connection::open_with_flags(&self.path, flags) {
            // Nobody is there to hear of a failure, and the WAL then still has every commit.
            _ = connection.busy_timeout(Duration::ZERO);
            _ = connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()));
        }
    }
}

/// When this is dropped, it tries to move the WAL into its file, unless that is closed by then.
pub struct WalMover(Weak<Location>);

thread_local! {
    static AT_THREAD_END: RefCell<Vec<WalMover>> = const { RefCell::new(Vec::new()) };
}

impl WalMover {
    /// It also tries when this thread ends. A global registry is never dropped, so that is the last
    /// chance of a program that has let go of its `Database` and returns from `main`.
    pub fn new(location: &Arc<Location>) -> Self {
        _ = AT_THREAD_END.try_with(|movers| {
            let mut movers = movers.borrow_mut();
            movers.retain(|mover| mover.0.strong_count() > 0);
            movers.push(Self(Arc::downgrade(location)));
        });
        Self(Arc::downgrade(location))
    }
}

impl Drop for WalMover {
    fn drop(&mut self) {
        if let Some(location) = self.0.upgrade() {
            location.try_to_move_wal_in();
        }
    }
}
