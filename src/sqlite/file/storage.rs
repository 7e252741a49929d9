//! What a registry calls to keep its records in a file.

use super::state::State;
use crate::error::{Error, Result};
use crate::registry::{Access, Change, Guard, Storage};
use crate::schema::Schema;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::mapping::Layout;
use crate::sqlite::sql::{Connection, Readers};
use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, TryLockError};

pub struct File {
    /// By the model's number.
    is_stored: Vec<bool>,
    is_read_only: bool,
    /// `None` for a database in memory. They are dropped before the writer's connection, as in `close`.
    pub readers: Option<Readers>,
    /// `None` once it is closed.
    state: Mutex<Option<State>>,
}

impl File {
    pub fn new(connection: Connection, layout: Layout) -> Outcome<Self> {
        let mut is_stored = Vec::new();
        for model in layout.tables.iter().flat_map(|table| &table.models) {
            is_stored.resize(is_stored.len().max(model.schema.number + 1), false);
            is_stored[model.schema.number] = true;
        }
        let is_read_only = connection.settings.is_read_only;
        let readers = Readers::beside(&connection);
        let state = Mutex::new(Some(State::new(connection, layout)?));
        Ok(Self { is_stored, is_read_only, readers, state })
    }

    /// The caller holds the registry's lock. So if this one is taken, that is further up its own stack.
    fn lock(&self) -> Result<MutexGuard<'_, Option<State>>> {
        match self.state.try_lock() {
            Ok(state) => Ok(state),
            Err(TryLockError::Poisoned(state)) => Ok(state.into_inner()),
            Err(TryLockError::WouldBlock) => Err(Error::storage_in_use()),
        }
    }

    pub fn with<T>(&self, body: impl FnOnce(&mut State) -> Outcome<T>) -> Result<T> {
        match &mut *self.lock()? {
            Some(state) => {
                body(state).map_err(|fault| state.file.connection.explain(fault).error())
            }
            None => Err(Error::storage_closed()),
        }
    }

    pub fn check_writable(&self) -> Result<()> {
        if self.is_read_only {
            return Err(Error::storage("the database was opened read-only"));
        }
        Ok(())
    }

    /// No transaction is open.
    pub fn close(&self) -> Result<()> {
        match &self.readers {
            Some(readers) => readers.close(|| self.close_writer()),
            None => self.close_writer(),
        }
    }

    fn close_writer(&self) -> Result<()> {
        let mut state = self.lock()?;
        if let Some(open) = &*state {
            open.file.connection.move_wal_in().map_err(Fault::error)?;
        }
        *state = None;
        Ok(())
    }
}

impl Storage for File {
    fn accepts(&self, schema: &'static Schema) -> Result<()> {
        if self.is_stored.get(schema.number) == Some(&true) {
            return self.check_writable();
        }
        let model = schema.name;
        Err(Error::storage(format!(
            "this database was not opened with {model}: name it too, as in `open::<(…, {model})>`"
        )))
    }

    fn begin(&self, guard: &Guard<'_>, access: Access) -> Result<()> {
        self.with(|state| state.begin(guard, access))
    }

    fn write(&self, guard: &Guard<'_>, changes: &mut VecDeque<Change>, depth: usize) -> Result<()> {
        self.with(|state| state.write(guard, changes, depth))
    }

    fn reserve_ids(
        &self,
        guard: &Guard<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Result<()> {
        self.with(|state| state.reserve_ids(guard, changes, depth))
    }

    fn commit(
        &self,
        guard: &Guard<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Result<()> {
        self.with(|state| state.commit(guard, changes, depth))
    }

    fn roll_back(&self, depth: usize) {
        // A file that is closed or in use has not begun this transaction.
        _ = self.with(|state| {
            state.roll_back(depth);
            Ok(())
        });
    }
}
