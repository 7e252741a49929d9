//! An open file, and SQL on it.

use super::fault::Outcome;
use super::file::File;
use super::sql::{Selected, quoted, same_name};
use crate::collections::FastSet;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::query::{Query, Source};
use crate::registry::{Listed, Registry, Serial, Store};
use crate::schema::Schema;
use crate::value::Value;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// An SQLite file, and the registry that holds its records.
///
/// Reads stay in memory. Each write is in the file when it returns. The file stays open for as long
/// as the registry lives, with or without this handle. See [the guide](crate::guide::storage).
#[derive(Clone)]
pub struct Database {
    pub(super) registry: Registry,
    pub(super) file: Arc<File>,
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
        self.registry.caught_up(|_| Ok(()))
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
        let serials = self.registry.caught_up(|work| {
            self.file.with(|state| {
                state.send_batch()?;
                let table = state
                    .layout
                    .table_of(schema)
                    .ok_or_else(|| format!("{} has no table here", schema.name))?;
                serials_in(
                    &work.store(),
                    schema,
                    &table.columns[0],
                    state.connection.select(sql, values)?,
                )
            })
        })?;
        Ok(Query::new(self.registry(), schema, Source::Listed(Listed::new(serials))))
    }

    /// The rows of any statement that only reads. It sees the changes of the open transaction.
    ///
    /// # Errors
    /// If SQLite refuses it, or it writes, controls transactions, attaches a file or sets a pragma.
    pub fn select(&self, sql: &str, values: &[Value]) -> Result<Vec<Vec<Value>>> {
        let work = self.registry.open();
        work.flush_storage()?;
        self.file.with(|state| {
            state.send_batch()?;
            Ok(state.connection.select(sql, values)?.rows)
        })
    }

    /// Runs one statement that writes, brings memory up to date, and returns how many rows it changed.
    /// No rule or hook runs.
    ///
    /// # Errors
    /// If SQLite refuses it, or the file would no longer fit the models; inside a transaction; or if it
    /// controls transactions, attaches a file or sets a pragma.
    pub fn execute(&self, sql: &str, values: &[Value]) -> Result<usize> {
        self.file.check_writable()?;
        self.registry.write("the database", |work| {
            if work.depth() > 1 {
                return Err(Error::storage("`execute` cannot run inside a transaction or a hook"));
            }
            self.file.with(|state| {
                let rows = state.connection.execute(sql, values)?;
                state.read_afresh(work).map(|()| rows)
            })
        })
    }

    /// Writes a consistent copy of the file to a new one.
    ///
    /// # Errors
    /// If something is at that path already, or it cannot be written; or inside a transaction.
    pub fn backup(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, _work) = (path.as_ref(), self.registry.open());
        let copy = |raw: &rusqlite::Connection| -> Outcome {
            let name = path
                .to_str()
                .filter(|name| !["", ":memory:"].contains(name))
                .ok_or("the path names no file, or is not UTF-8")?;
            raw.execute("VACUUM INTO ?", [name])?;
            Ok(())
        };
        self.file.with(|state| {
            copy(&state.connection.raw)
                .map_err(|fault| fault.within(format_args!("backup to {}", path.display())))
        })
    }
}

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
    let (mut serials, mut seen) = (Vec::new(), FastSet::default());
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
        serials.extend((found.schema() == schema && seen.insert(id)).then(|| found.serial()));
    }
    Ok(serials)
}

impl fmt::Debug for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").field("registry", &self.registry).finish_non_exhaustive()
    }
}
