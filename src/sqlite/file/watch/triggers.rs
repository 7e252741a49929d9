//! Makes and drops our temporary triggers.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{
    Connection, TableEntry, WATCH_PREFIX, in_main, quoted, quoted_list, same_name,
};

pub struct Triggers<'t> {
    pub connection: &'t Connection,
    pub made: &'t mut u64,
}

impl Triggers<'_> {
    /// `event` is as in `AFTER INSERT`. Without statements there is no trigger.
    pub fn add(&mut self, event: &str, table: &str, statements: &[String]) -> Outcome {
        if statements.is_empty() {
            return Ok(());
        }
        *self.made += 1;
        self.connection.script(&format!(
            "CREATE TEMP TRIGGER {WATCH_PREFIX}{} {event} ON {} BEGIN {}; END",
            self.made,
            in_main(table),
            statements.join("; ")
        ))
    }
}

/// The event of the updates that can change these columns; without any, of all updates.
///
/// Other updates then do not compile the trigger. That matters where a column needs a collation or a
/// function that only its own program has.
pub fn update_of(entry: &TableEntry, columns: &[String]) -> String {
    // No update names a generated column, and a primary key may be set under the name `rowid`.
    let changes_unnamed = |name: &String| {
        entry.column(name).is_none_or(|column| {
            column.is_generated
                || column.is_in_primary_key && same_name(&column.declared_type, "integer")
        })
    };
    if columns.is_empty() || columns.iter().any(changes_unnamed) {
        return "UPDATE".to_owned();
    }
    format!("UPDATE OF {}", quoted_list(columns))
}

pub fn drop_all(connection: &Connection) -> Outcome {
    let ours = format!("FROM sqlite_temp_schema WHERE name GLOB '{WATCH_PREFIX}*'");
    let names: Vec<String> =
        connection.all(&format!("SELECT name {ours}"), [], |row| row.get(0))?;
    for name in names {
        connection.script(&format!("DROP TRIGGER IF EXISTS temp.{}", quoted(&name)))?;
    }
    // If another program has dropped its table, SQLite no longer knows a trigger, and keeps its text.
    // That would make each `ALTER TABLE` fail.
    if connection.one(&format!("SELECT EXISTS (SELECT 1 {ours})"), [])? {
        connection.script("PRAGMA writable_schema = ON")?;
        let deleted = connection.script(&format!("DELETE {ours}"));
        connection.script("PRAGMA writable_schema = OFF")?;
        deleted?;
    }
    Ok(())
}
