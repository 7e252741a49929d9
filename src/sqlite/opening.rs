//! Opens a file for a set of models.

use super::database::Database;
use super::fault::Outcome;
use super::file::File;
use super::mapping::Layout;
use super::migrations::{History, Migration};
use super::sql::{Connection, Settings, WalMover};
use crate::error::Result;
use crate::model::{Models, with_associated};
use crate::registry::{Access, Registry};
use crate::schema::Schema;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// How to open a [`Database`]. It comes from [`Database::options`].
#[derive(Clone, Debug)]
#[must_use = "options do nothing until `open`"]
pub struct Options {
    settings: Settings,
    migrations: Option<Vec<Migration>>,
    new_registry: fn() -> Registry,
}

impl Database {
    /// Opens or makes the file, adds what is missing, and loads every row.
    ///
    /// `M` is a model, an enum of models or a tuple of those. It brings along all that it is associated with.
    ///
    /// # Errors
    /// If the file cannot be opened, or its tables or values do not fit the models.
    pub fn open<M: Models>(path: impl AsRef<Path>) -> Result<Self> {
        Self::options().open::<M>(path)
    }

    /// To open a file in another way.
    pub fn options() -> Options {
        Options { settings: Settings::default(), migrations: None, new_registry: Registry::new }
    }
}

impl Options {
    /// Runs those that the file has not, before it is loaded. A file of ours that has run one which
    /// is not among them is refused, as newer than the program.
    pub fn migrations(mut self, migrations: impl IntoIterator<Item = Migration>) -> Self {
        self.migrations.get_or_insert_default().extend(migrations);
        self
    }

    /// Never changes the file. A write to a stored model is an `Err`.
    pub fn read_only(mut self) -> Self {
        self.settings.is_read_only = true;
        self
    }

    /// How long to wait for a lock that another process holds, in place of 5 seconds.
    pub fn busy_timeout(mut self, timeout: Duration) -> Self {
        self.settings.busy_timeout = timeout;
        self
    }

    /// A commit no longer waits for the disk. It survives a crash of the program, but a power cut
    /// can undo the last few.
    pub fn fast(mut self) -> Self {
        self.settings.is_fast = true;
        self
    }

    /// Opens the file into a [concurrent](Registry::concurrent) registry, whose reads never wait.
    pub fn concurrent(mut self) -> Self {
        self.new_registry = Registry::concurrent;
        self
    }

    /// [`Database::open`], with these options.
    ///
    /// # Errors
    /// As there.
    pub fn open<M: Models>(&self, path: impl AsRef<Path>) -> Result<Database> {
        let path = path.as_ref();
        self.open_for(&with_associated::<M>(), path)
            .map_err(|fault| fault.within(path.display()).error())
    }

    fn open_for(&self, schemas: &[&'static Schema], path: &Path) -> Outcome<Database> {
        for schema in schemas {
            schema.check_routes()?;
        }
        let layout = Layout::new(schemas)?;
        let history = self.migrations.clone().map(History::new).transpose()?;
        let connection = Connection::open(path, self.settings)?;
        if let Some(history) = history {
            history.bring_up(&connection)?;
        }
        let registry = (self.new_registry)();
        registry.enter(|| layout.fit(&connection))?;
        let wal_mover = match &connection.location {
            Some(location) if !self.settings.is_read_only => Some(WalMover::new(location)),
            _ => None,
        };
        let file = Arc::new(File::new(connection, layout)?);
        registry.attach(file.clone());
        // The first access catches up with the file, and so loads every row.
        registry.with_access(Access::Read, |_| Ok(()))?;
        Ok(Database { registry, file, _wal_mover: Arc::new(wal_mover) })
    }
}
