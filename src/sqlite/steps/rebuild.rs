//! SQLite's procedure for what `ALTER TABLE` cannot do: make a new table, copy the rows, drop the old
//! one, and give the new one its name.

use super::definition::Definition;
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::sql::tokens::unqualified;
use crate::sqlite::sql::{ColumnEntry, Connection, TableEntry, no_column, quoted, quoted_list};

const INTERIM: &str = "lazy_record_rebuild";
const STATISTICS: [&str; 2] = ["sqlite_stat1", "sqlite_stat4"];

/// A table of the new shape, with no rows yet.
pub struct Rebuild<'r> {
    connection: &'r Connection,
    old: &'r TableEntry,
    pub new: TableEntry,
}

impl<'r> Rebuild<'r> {
    /// SQLite must find all columns as they were, but the one at the place `changed`.
    pub fn start(
        connection: &'r Connection,
        old: &'r TableEntry,
        definition: Definition<'_>,
        changed: usize,
    ) -> Outcome<Self> {
        // A `CHECK` that names its table would hold neither under the interim name nor after it.
        let sql = unqualified(&definition.written_as(INTERIM), &old.name);
        connection.execute(&sql, &[]).map_err(|fault| under_own_name(fault, old))?;
        let new = connection.existing_table(INTERIM)?;
        if !changes_only(old, &new, changed) {
            return Err("the new definition would change more than this column".into());
        }
        if connection.rowid_alias(old)?.is_some() != connection.rowid_alias(&new)?.is_some() {
            return Err("a primary key cannot become or stop being `integer`, since that would change the rowids".into());
        }
        Ok(Self { connection, old, new })
    }

    /// `source` gives the SQL from which a column is filled.
    pub fn finish(self, source: &dyn Fn(&ColumnEntry) -> String) -> Outcome {
        let connection = self.connection;
        let name = quoted(&self.old.name);
        let attached =
            "SELECT sql FROM sqlite_schema WHERE type IN ('index', 'trigger') AND sql NOT NULL
                        AND tbl_name = ? COLLATE NOCASE ORDER BY rowid";
        let attached: Vec<String> = connection.all(attached, [&self.old.name], |row| row.get(0))?;
        self.copy_rows(source).map_err(|fault| under_own_name(fault, self.old))?;
        // The counter of ids and the planner's statistics would go with the old table.
        self.move_rows_of("sqlite_sequence", "name", &self.old.name, INTERIM)?;
        self.move_statistics(&self.old.name, INTERIM)?;
        connection.script(&format!("DROP TABLE {name}"))?;
        // The old way of renaming leaves views and other tables alone, and they name the table already.
        connection.script("PRAGMA legacy_alter_table = ON")?;
        let renamed = connection.script(&format!("ALTER TABLE {INTERIM} RENAME TO {name}"));
        connection.script("PRAGMA legacy_alter_table = OFF").and(renamed)?;
        for sql in &attached {
            connection.script(sql)?;
        }
        self.move_statistics(INTERIM, &self.old.name)
    }

    fn move_statistics(&self, from: &str, to: &str) -> Outcome {
        for table in STATISTICS {
            self.move_rows_of(table, "tbl", from, to)?;
        }
        Ok(())
    }

    /// In one of SQLite's own tables, makes the rows about the table `from` be about `to`.
    fn move_rows_of(&self, table: &str, column: &str, from: &str, to: &str) -> Outcome {
        if self.connection.table(table)?.is_some() {
            self.connection.run_with(&format!("DELETE FROM {table} WHERE {column} = ?"), [to])?;
            self.connection.run_with(
                &format!("UPDATE {table} SET {column} = ? WHERE {column} = ?"),
                [to, from],
            )?;
        }
        Ok(())
    }

    fn copy_rows(&self, source: &dyn Fn(&ColumnEntry) -> String) -> Outcome {
        let columns = || self.old.columns.iter().filter(|column| !column.is_generated);
        let mut targets = quoted_list(columns().map(|column| &column.name));
        let mut sources = columns().map(source).collect::<Vec<_>>().join(", ");
        if self.old.has_rowid && self.connection.rowid_alias(self.old)?.is_none() {
            let rowid = self
                .old
                .rowid_name()
                .ok_or("its columns hide its rowids, which therefore cannot be kept")?;
            targets += &format!(", {rowid}");
            sources += &format!(", {rowid}");
        }
        // `OR ABORT`, or the table's own `ON CONFLICT` could leave rows out.
        self.connection.script(&format!(
            "INSERT OR ABORT INTO {INTERIM} ({targets}) SELECT {sources} FROM {}",
            quoted(&self.old.name)
        ))
    }
}

/// Whether all columns are as they were but the one at `changed`. Even that one must not join or
/// leave the primary key, nor become or stop being generated.
fn changes_only(old: &TableEntry, new: &TableEntry, changed: usize) -> bool {
    if old.columns.len() != new.columns.len() {
        return false;
    }
    old.columns.iter().zip(&new.columns).enumerate().all(|(place, (old, new))| {
        if place == changed {
            old.is_in_primary_key == new.is_in_primary_key && old.is_generated == new.is_generated
        } else {
            old == new
        }
    })
}

/// The user knows nothing of the interim name, so an error must not show it.
fn under_own_name(fault: Fault, table: &TableEntry) -> Fault {
    fault.error().to_string().replace(INTERIM, &table.name).into()
}

/// The column with its place, in a table that can be rebuilt.
pub fn column_in<'t>(table: &'t TableEntry, name: &str) -> Outcome<(usize, &'t ColumnEntry)> {
    if !table.is_ordinary {
        return Err(format!("{} is a view or a virtual table", quoted(&table.name)).into());
    }
    let found =
        table.columns.iter().enumerate().find(|(_, column)| Some(*column) == table.column(name));
    found.ok_or_else(|| no_column(&table.name, name).into())
}
