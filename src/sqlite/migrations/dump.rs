//! A file's tables as SQL, and back.

use super::history::{VERSIONS_TABLE, applied};
use super::migrator::Migrator;
use crate::error::Result;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::sql::tokens::{span, tokens};
use crate::sqlite::sql::{Connection, Lock, METADATA, VERSIONS};

/// In a file of ours, versions that a program does not know would count as too new.
const FOREIGN: &str = "-- Another program made this file, and may have migrations of its own.\n";

/// Triggers keep their order, since that is the order in which they fire.
fn definitions(connection: &Connection) -> Outcome<Vec<String>> {
    let sql = "SELECT sql FROM sqlite_schema WHERE sql NOT NULL AND name NOT LIKE 'sqlite^_%' ESCAPE '^'
               AND tbl_name NOT IN (?, ?) AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow')
               ORDER BY instr('table index view trigger', type), tbl_name, iif(type = 'trigger', rowid, name)";
    connection.all(sql, [METADATA, VERSIONS], |row| row.get(0))
}

impl Migrator {
    /// The SQL that makes the file's tables, indexes, views and triggers, and notes its versions.
    /// It has no rows, and is the same for as long as those are.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn schema(&self) -> Result<String> {
        let connection = self.place.for_reading().map_err(Fault::error)?;
        let dump = || {
            let mut text = if connection.is_ours()? { "" } else { FOREIGN }.to_owned();
            for sql in definitions(connection)? {
                // A comment at its end would swallow the semicolon.
                text.extend([&sql[span(&tokens(&sql))], ";\n"]);
            }
            text.extend([VERSIONS_TABLE, ";\n"]);
            for version in applied(connection)? {
                text +=
                    &format!("INSERT INTO \"{VERSIONS}\" (\"version\") VALUES ('{version}');\n");
            }
            Ok(text)
        };
        connection.transaction(Lock::Read, dump).map_err(Fault::error)
    }

    /// Runs the text of [`schema`](Self::schema) on an empty file, in place of its migrations.
    ///
    /// # Errors
    /// If the file has tables or versions, or SQLite refuses the text. Nothing has then changed.
    pub fn load_schema(&self, text: &str) -> Result<()> {
        let connection = self.place.for_writing().map_err(Fault::error)?;
        let load = || {
            if !definitions(connection)?.is_empty() || connection.has_migrations()? {
                return Err("a schema can be loaded only into an empty file".into());
            }
            if text.starts_with(FOREIGN.trim_end()) {
                connection.disown()?;
            }
            connection.execute_all(text)
        };
        connection.transaction(Lock::Write, load).map_err(Fault::error)
    }
}
