//! An open file as a registry's storage.

mod batch;
mod binding;
mod links;
mod read;
mod write;

use super::fault::{Fault, Outcome};
use super::mapping::Layout;
use super::sql::Connection;
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::registry::{Change, Storage, Work};
use crate::schema::Schema;
use crate::value::Value;
use batch::Batch;
use binding::Binding;
use rusqlite::hooks::Action;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

pub struct File {
    /// By the model's number.
    is_stored: Vec<bool>,
    is_read_only: bool,
    state: Mutex<State>,
}

pub struct State {
    pub connection: Connection,
    pub layout: Layout,
    binding: Binding,
    batch: Batch,
    /// SQLite's `data_version` when memory was last equal to the file.
    seen: Option<i64>,
    /// How many of the open transactions have begun in SQLite too.
    levels: usize,
    /// The rows that the last statement changed. It is `None` while nothing needs to know.
    heard: Arc<Mutex<Option<Vec<Touched>>>>,
    /// Rows that SQLite may have changed by itself, and that are still to be read back.
    touched: Vec<Touched>,
    /// Whether it has changed any at all. No hook hears of a table without rowids.
    has_reacted: bool,
    /// By list and ids: the columns that no model knows, of the links that this transaction has removed.
    unlinked: FastMap<(usize, [i64; 2]), Vec<Value>>,
    phase: Phase,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// The first load. If it fails, its registry is thrown away.
    Opening,
    Usual,
    /// The open transaction has run a statement of the user's, which may have changed any table.
    Executed,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Touched {
    table: String,
    rowid: i64,
    is_update: bool,
}

impl File {
    #[allow(unused_mut, reason = "the newer versions of rusqlite need it")]
    pub fn new(mut connection: Connection, layout: Layout) -> Self {
        let mut is_stored = Vec::new();
        for model in layout.tables.iter().flat_map(|table| &table.models) {
            is_stored.resize(is_stored.len().max(model.schema.number + 1), false);
            is_stored[model.schema.number] = true;
        }
        let heard = Arc::new(Mutex::new(None::<Vec<_>>));
        let shared = heard.clone();
        _ = connection.raw.update_hook(Some(move |action, _: &str, table: &str, rowid| {
            if let Some(rows) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner) {
                rows.push(Touched {
                    table: table.to_owned(),
                    rowid,
                    is_update: action == Action::SQLITE_UPDATE,
                });
            }
        }));
        let (is_read_only, binding) = (connection.settings.is_read_only, Binding::default());
        let state = State {
            connection,
            layout,
            binding,
            batch: Batch::default(),
            seen: None,
            levels: 0,
            heard,
            touched: Vec::new(),
            has_reacted: false,
            unlinked: FastMap::default(),
            phase: Phase::Opening,
        };
        Self { is_stored, is_read_only, state: Mutex::new(state) }
    }

    /// The caller holds the registry's lock. So if this one is taken, that is further up its own stack.
    fn lock(&self) -> Option<MutexGuard<'_, State>> {
        match self.state.try_lock() {
            Ok(state) => Some(state),
            Err(TryLockError::Poisoned(state)) => Some(state.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    pub fn with<T>(&self, body: impl FnOnce(&mut State) -> Outcome<T>) -> Result<T> {
        body(&mut *self.lock().ok_or_else(Error::storage_in_use)?).map_err(Fault::error)
    }

    pub fn check_writable(&self) -> Result<()> {
        if self.is_read_only {
            Err(Error::storage("the database was opened read-only"))
        } else {
            Ok(())
        }
    }
}

impl State {
    fn begin(&mut self, work: &Work<'_>, will_write: bool) -> Outcome {
        self.connection.roll_back();
        self.connection.begin(will_write)?;
        self.levels = 1;
        let version = Some(self.connection.one("PRAGMA data_version", [])?);
        if self.seen != version {
            self.connection.is_ours()?;
            self.bind()?;
            self.read_all(work)?;
            self.seen = version;
        }
        self.phase = Phase::Usual;
        self.unlinked.clear();
        Ok(())
    }

    /// After a statement of the user's, which may have changed anything.
    pub fn read_afresh(&mut self, work: &Work<'_>) -> Outcome {
        (self.phase, self.binding.schema_version) = (Phase::Executed, None);
        self.bind()?;
        self.read_all(work)
    }

    fn write_all(
        &mut self,
        work: &Work<'_>,
        changes: &mut VecDeque<Change>,
        depth: usize,
    ) -> Outcome {
        self.connection.check_still_open()?;
        if !changes.is_empty() {
            self.send_batch()?;
            self.reach(depth)?;
        }
        while let Some(change) = changes.front() {
            self.write(change)?;
            changes.pop_front();
        }
        self.read_touched(work)
    }

    /// Gives each open transaction up to this depth a savepoint to go back to.
    fn reach(&mut self, depth: usize) -> Outcome {
        while self.levels < depth {
            self.connection.run("SAVEPOINT level")?;
            self.levels += 1;
        }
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

    fn begin(&self, work: &Work<'_>, will_write: bool) -> Result<()> {
        self.with(|state| state.begin(work, will_write))
    }

    fn write(&self, work: &Work<'_>, changes: &mut VecDeque<Change>, depth: usize) -> Result<()> {
        self.with(|state| state.write_all(work, changes, depth))
    }

    fn commit(&self, work: &Work<'_>, changes: &mut VecDeque<Change>, depth: usize) -> Result<()> {
        self.with(|state| {
            // One statement that sets off nothing else is all or nothing by itself.
            let is_atomic = changes.len() == 1 && !state.binding.reacts && !state.has_stray_links();
            if let (true, Some(Change::Insert(row))) =
                (is_atomic && depth > 1 && state.levels == depth - 1, changes.front())
            {
                if state.connection.check_still_open().is_ok() && state.add_to_batch(row)? {
                    changes.clear();
                    return Ok(());
                }
            }
            state.write_all(work, changes, depth - usize::from(is_atomic))?;
            if depth == 1 {
                state.send_batch()?;
            }
            if state.levels >= depth {
                let outcome =
                    state.connection.run(if depth == 1 { "COMMIT" } else { "RELEASE level" });
                // After an error of the disk, a commit may have happened all the same.
                outcome.inspect_err(|_| state.seen = None)?;
                state.levels = depth - 1;
            }
            Ok(())
        })
    }

    fn roll_back(&self, depth: usize) {
        let Some(mut state) = self.lock() else { return };
        let connection = &state.connection;
        let to_savepoint =
            || connection.run("ROLLBACK TO level").and_then(|()| connection.run("RELEASE level"));
        if depth == 1 || state.levels >= depth && to_savepoint().is_err() {
            connection.roll_back();
        }
        if state.levels >= depth {
            state.batch.clear();
        }
        state.levels = state.levels.min(depth - 1);
        if state.phase == Phase::Executed {
            (state.seen, state.binding.schema_version) = (None, None);
        }
    }
}
