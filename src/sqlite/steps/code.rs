//! What the Rust code of a migration is given.

use crate::error::Result;
use crate::sqlite::fault::Fault;
use crate::sqlite::sql::Connection;
use crate::value::Value;
use std::fmt;

/// The file, for the Rust code of a migration. All that it does is part of that migration's transaction.
pub struct Sql<'c>(pub(super) &'c Connection);

impl Sql<'_> {
    /// The rows of a statement that only reads.
    ///
    /// # Errors
    /// As for [`Database::select`](crate::sqlite::Database::select).
    pub fn select(&self, sql: &str, values: &[Value]) -> Result<Vec<Vec<Value>>> {
        self.0.select(sql, values).map(|selected| selected.rows).map_err(Fault::error)
    }

    /// Runs one statement, and returns how many rows it changed.
    ///
    /// # Errors
    /// If SQLite refuses it, or it controls transactions, attaches a file or sets a pragma.
    pub fn execute(&self, sql: &str, values: &[Value]) -> Result<usize> {
        self.0.execute(sql, values).map_err(Fault::error)
    }
}

impl fmt::Debug for Sql<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sql").finish_non_exhaustive()
    }
}
