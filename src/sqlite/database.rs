//! An open file, and SQL on it.

use super::fault::{Fault, Outcome};
use super::file::File;
use super::sql::{Connection, Reader, Readers, Selected, WalMover, quoted, same_name};
use crate::collections::FastSet;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::query::{Query, Source};
use crate::registry::{Access, Listed, Registry, Serial, Store};
use crate::schema::Schema;
use crate::value::Value;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// An SQLite file, and the registry that holds its records.
///
/// Reads stay in memory. Each write is on the disk when it returns. The file stays open until
/// [`close`](Self::close), or else for as long as the registry lives, with or without this handle.
/// See [the guide](crate::guide::storage).
#[derive(Clone)]
pub struct Database {
    pub(super) registry: Registry,
    pub(super) file: Arc<File>,
    /// Dropped with the last clone. It comes last, since it has nothing to do if the file has closed.
    pub(super) _wal_mover: Arc<Option<WalMover>>,
}

impl Database {
    /// The registry of the file's records. Make it current or global, or enter it.
    pub fn registry(&self) -> Registry {
        self.registry.clone()
    }

    /// Catches up with what other processes have written. Handles stay valid, observers hear of
    /// each change, and no hook runs.
    ///
    /// # Errors
    /// If the file no longer fits the models. Memory then stays as it was.
    pub fn refresh(&self) -> Result<()> {
        self.registry.with_access(Access::Read, |_| Ok(()))
    }

    /// The records whose ids the statement returns, in its order and each once. It catches up first.
    ///
    /// The ids are in the column that has the id's name, or in the only column.
    ///
    /// # Errors
    /// As for [`select`](Self::select); or if a value in that column is not the id of a record.
    pub fn find_by_sql<M: Model>(
        &self,
        sql: &str,
        values: &[Value],
    ) -> Result<M::Relation<'static>> {
        self.query(M::__schema(), sql, values).map(M::__relation)
    }

    fn query(
        &self,
        schema: &'static Schema,
        sql: &str,
        values: &[Value],
    ) -> Result<Query<'static>> {
        let serials = self.registry.with_access(Access::Read, |guard| {
            self.file.with(|state| {
                let place = state.file.layout.place_of(schema)?;
                let selected = state.select(sql, values)?;
                let id = &state.file.layout.tables[place.table].columns[0];
                serials_in(&guard.store(), schema, id, selected)
            })
        })?;
        Ok(Query::new(self.registry(), schema, Source::Listed(Listed::new(serials))))
    }

    /// The rows of any statement that only reads. It sees the changes of the open transaction.
    ///
    /// Outside a transaction of a [concurrent](super::Options::concurrent) registry, it reads the file
    /// through a connection of its own.
    ///
    /// # Errors
    /// If SQLite refuses it, or it writes, controls transactions, attaches a file or sets a pragma.
    pub fn select(&self, sql: &str, values: &[Value]) -> Result<Vec<Vec<Value>>> {
        if let Some(reader) = self.reader()? {
            return Ok(reader.select(sql, values).map_err(Fault::error)?.rows);
        }
        let guard = self.registry.connection_guard()?;
        guard.flush_storage()?;
        self.file.with(|state| Ok(state.select(sql, values)?.rows))
    }

    /// `None` if the caller must use the writer's connection.
    fn reader(&self) -> Result<Option<Reader<'_>>> {
        match &self.file.readers {
            Some(readers)
                if self.registry.is_concurrent() && !self.registry.is_in_transaction() =>
            {
                readers.lend()
            }
            _ => Ok(None),
        }
    }

    /// Runs one statement that writes, brings memory up to date, and returns how many rows it changed.
    /// No rule or hook runs.
    ///
    /// It also runs if another program has stored a value that the models cannot load, so it can
    /// mend that. Memory keeps its last good state until the last such value is mended.
    ///
    /// # Errors
    /// If SQLite refuses it, or the models could not load what it has changed; inside a transaction;
    /// or if it controls transactions, attaches a file or sets a pragma.
    pub fn execute(&self, sql: &str, values: &[Value]) -> Result<usize> {
        self.file.check_writable()?;
        let mut has_caught_up = false;
        let outcome = self.registry.write("the database", |guard| {
            has_caught_up = true;
            if guard.depth() > 1 {
                return Err(Error::storage("`execute` cannot run inside a transaction or a hook"));
            }
            self.file.with(|state| {
                let executed = state.execute(sql, values)?;
                state.read_back(guard, &executed)?;
                Ok(executed.rows)
            })
        });
        if has_caught_up || !self.is_unloadable() {
            return outcome;
        }
        self.repair(sql, values)
    }

    fn is_unloadable(&self) -> bool {
        let Ok(_guard) = self.registry.connection_guard() else { return false };
        self.file.with(|state| Ok(state.is_unloadable())).unwrap_or(false)
    }

    /// `execute`, on a file that memory cannot catch up with.
    fn repair(&self, sql: &str, values: &[Value]) -> Result<usize> {
        let rows = self.registry.with_access(Access::Repair, |_| {
            let executed = self.file.with(|state| state.execute(sql, values))?;
            // The rows that it has changed must load. But with them alone, memory would have a state
            // that the file never had.
            self.registry
                .dry_run(|guard| self.file.with(|state| state.read_back(guard, &executed)))?;
            Ok(executed.rows)
        })?;
        // If more is wrong with the file, the next write or `refresh` names it.
        _ = self.refresh();
        Ok(rows)
    }

    /// Writes a consistent copy of the file to a new one, which is whole by itself.
    ///
    /// In a [concurrent](super::Options::concurrent) registry, it has a connection of its own.
    ///
    /// # Errors
    /// If something is at that path already, or it cannot be written; or inside a transaction.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let back_up = |connection: &Connection| {
            let copied = connection.back_up(path);
            copied.map_err(|fault| fault.within(format_args!("backup to {}", path.display())))
        };
        // Only the writer's connection still reaches a file that has lost its path.
        if !self.file.readers.as_ref().is_some_and(Readers::is_file_lost) {
            if let Some(reader) = self.reader()? {
                return back_up(&reader).map_err(Fault::error);
            }
        }
        let _guard = self.registry.connection_guard()?;
        self.file.with(|state| back_up(&state.file.connection))
    }

    /// Moves the latest commits from the WAL into the file, and lets go of it. The file alone then
    /// has all records, and can be copied or replaced.
    ///
    /// Afterwards reads go on in memory. Writes, SQL and `refresh` are an `Err`, and a second `close`
    /// is `Ok`.
    ///
    /// ```
    /// use lazy_record::{lazy_record, sqlite::Database};
    ///
    /// lazy_record! { pub struct Note { table {} } }
    ///
    /// let db = Database::open::<Note>(":memory:")?;
    /// db.registry().make_current();
    /// Note::new(|_| {})?;
    /// db.close()?;
    /// assert_eq!(Note::count(), 1);
    /// assert!(Note::new(|_| {}).is_err());
    /// # Ok::<(), lazy_record::Error>(())
    /// ```
    ///
    /// # Errors
    /// Inside a transaction, or if the WAL cannot be moved in. The file then stays open.
    pub fn close(&self) -> Result<()> {
        let guard = self.registry.connection_guard()?;
        if guard.depth() > 0 {
            return Err(Error::storage("`close` cannot run inside a transaction or a hook"));
        }
        self.file.close()
    }
}

/// The records of this model that the rows name, in their order and each once.
fn serials_in(
    store: &Store,
    schema: &'static Schema,
    id: &str,
    Selected { names, rows }: Selected,
) -> Outcome<Vec<Serial>> {
    let places: Vec<_> = (0..names.len())
        .filter(|&place| names.len() == 1 || same_name(&names[place], id))
        .collect();
    let [place] = places[..] else {
        return Err(format!(
            "the statement must return one column {}, and returns {}",
            quoted(id),
            places.len()
        )
        .into());
    };
    let mut serials = Vec::new();
    let mut seen = FastSet::default();
    for row in rows {
        let id = match row[place] {
            // As an outer join gives.
            Value::Nil => continue,
            Value::Int(id @ 0..) => id as u64,
            _ => {
                return Err(
                    format!("the column {} does not hold ids", quoted(&names[place])).into()
                );
            }
        };
        let found = store
            .find_in_family(schema, id)
            .ok_or(Error::NotFound { model: schema.name, id: Some(id) })?;
        // The id may be that of another descendant of the family.
        if found.schema() == schema && seen.insert(id) {
            serials.push(found.serial());
        }
    }
    Ok(serials)
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").field("registry", &self.registry).finish_non_exhaustive()
    }
}
