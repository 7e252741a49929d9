//! Runs a statement of the user's that writes, and reads back what it has changed.
//!
//! Each method runs in an outermost transaction that has done nothing else.

use super::changed::Changed;
use super::state::{Standing, State};
use super::watch::check_unreferred;
use crate::registry::Guard;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::tokens::tokens;
use crate::value::Value;

/// What a statement has done to the file.
pub struct Executed {
    /// How many rows it has changed itself.
    pub rows: usize,
    pub changed: Changed,
}

fn only_changes_rows(sql: &str) -> bool {
    let starts = ["INSERT", "REPLACE", "UPDATE", "DELETE", "WITH", "SELECT", "VALUES"];
    tokens(sql).first().is_some_and(|first| starts.iter().any(|start| first.is(start)))
}

fn dropped_table(sql: &str) -> Option<String> {
    let mut words = tokens(sql);
    words.retain(|word| !word.is(";"));
    match &words[..] {
        [drop, table, .., name] if drop.is("DROP") && table.is("TABLE") => {
            Some(name.name().to_string())
        }
        _ => None,
    }
}

impl State {
    /// It leaves memory as it is.
    pub fn execute(&mut self, sql: &str, values: &[Value]) -> Outcome<Executed> {
        self.has_executed = true;
        if dropped_table(sql).is_some() {
            // It may be meant to mend a file that does not fit, and must then run unwatched.
            _ = self.bind_if_changed();
        }
        if !only_changes_rows(sql) {
            return self.change_tables(sql, values);
        }
        self.bind_if_changed()?;
        let (outcome, touches) =
            self.watch.touches_of(|| self.file.connection.execute(sql, values));
        let rows = outcome.map_err(|fault| self.watch.explain(&self.file, fault))?;
        self.file.connection.is_ours()?;
        let mut changed = Changed::nothing(&self.file.layout);
        for touch in touches {
            changed.add(touch.place, touch.id);
        }
        Ok(Executed { rows, changed })
    }

    fn change_tables(&mut self, sql: &str, values: &[Value]) -> Outcome<Executed> {
        let schema_version = self.file.schema_version()?;
        self.has_rebound = true;
        self.file.binding.schema_version = None;
        let rows = if let Some(table) = dropped_table(sql) {
            self.drop_table(&table, sql, values)?
        } else {
            // Our triggers name columns, and SQLite would not drop one of those.
            self.watch.stop(&self.file.connection)?;
            self.file.connection.execute(sql, values)?
        };
        self.bind_if_changed()?;
        self.file.layout.check_would_open(&self.file.connection)?;
        let changed = if self.file.schema_version()? == schema_version {
            Changed::nothing(&self.file.layout)
        } else {
            Changed::everything(&self.file.layout)
        };
        Ok(Executed { rows, changed })
    }

    /// The watch stays on, since the table's rows may take others along by `ON DELETE`.
    fn drop_table(&self, table: &str, sql: &str, values: &[Value]) -> Outcome<usize> {
        check_unreferred(&self.file, table)?;
        let outcome = self.file.connection.execute(sql, values);
        let rows = outcome.map_err(|fault| self.watch.explain(&self.file, fault))?;
        // Binding again will give the keys other numbers.
        self.watch.check_keys(&self.file)?;
        Ok(rows)
    }

    pub fn read_back(&self, guard: &Guard<'_>, executed: &Executed) -> Outcome {
        self.read(guard, executed.changed.clone())
    }

    /// Whether the last try to catch up has failed.
    pub fn is_unloadable(&self) -> bool {
        self.standing == Standing::Unloadable
    }
}
