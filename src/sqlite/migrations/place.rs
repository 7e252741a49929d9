//! A migrator's file, which is made only when there is something to write. So a look at a mistyped
//! path leaves nothing behind.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, Settings};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub struct Place {
    path: PathBuf,
    file: OnceCell<Connection>,
    /// An empty database in memory, which answers for a file that is not there.
    stand_in: OnceCell<Connection>,
}

/// Whether opening would make a file. Any other failure to find one is for SQLite to report.
fn is_vacant(path: &Path) -> bool {
    let is_for_sqlite =
        path.to_str().is_some_and(|text| text == ":memory:" || text.starts_with("file:"));
    let has_folder =
        || std::path::absolute(path).is_ok_and(|full| full.parent().is_some_and(Path::is_dir));
    !is_for_sqlite && matches!(path.try_exists(), Ok(false)) && has_folder()
}

fn opened<'c>(cell: &'c OnceCell<Connection>, path: &Path) -> Outcome<&'c Connection> {
    if let Some(connection) = cell.get() {
        return Ok(connection);
    }
    // Another process may be in the middle of a long migration.
    let settings = Settings { busy_timeout: Duration::from_secs(30), ..Settings::default() };
    let connection =
        Connection::open(path, settings).map_err(|fault| fault.within(path.display()))?;
    Ok(cell.get_or_init(|| connection))
}

impl Place {
    /// Opens the file if it is there.
    pub fn new(path: &Path) -> Outcome<Self> {
        let mut place =
            Self { path: path.to_owned(), file: OnceCell::new(), stand_in: OnceCell::new() };
        if !is_vacant(path) {
            place.for_writing()?;
        } else if let Ok(full) = std::path::absolute(path) {
            // The program may change its working folder before the file is made.
            place.path = full;
        }
        Ok(place)
    }

    /// The path, for as long as no file is there. Another process may make one at any time.
    pub fn vacant_path(&self) -> Option<&Path> {
        (self.file.get().is_none() && is_vacant(&self.path)).then_some(&self.path)
    }

    pub fn for_reading(&self) -> Outcome<&Connection> {
        match self.vacant_path() {
            Some(_) => opened(&self.stand_in, Path::new(":memory:")),
            None => self.for_writing(),
        }
    }

    /// Makes the file if need be.
    pub fn for_writing(&self) -> Outcome<&Connection> {
        opened(&self.file, &self.path)
    }
}
