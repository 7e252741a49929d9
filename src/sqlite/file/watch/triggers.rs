//! Makes and drops our temporary triggers.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, WATCH_PREFIX, in_main, quoted};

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
