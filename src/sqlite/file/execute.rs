//! Runs a statement of the user's that writes, and reads back what it has changed.
//!
//! Each method runs in an outermost transaction that has done nothing else.

use super::changed::Changed;
use super::state::{Standing, State};
use super::watch::check_unreferred;
use crate::registry::Work;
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
        if let Some(table) = dropped_table(sql) {
            check_unreferred(&self.file, &table)?;
        }
        // Our triggers name columns, and SQLite would not drop one of those.
        self.has_rebound = true;
        self.file.binding.schema_version = None;
        self.watch.stop(&self.file.connection)?;
        let rows = self.file.connection.execute(sql, values)?;
        self.bind_if_changed()?;
        self.file.layout.check_would_open(&self.file.connection)?;
        let changed = if self.file.schema_version()? == schema_version {
            Changed::nothing(&self.file.layout)
        } else {
            Changed::everything(&self.file.layout)
        };
        Ok(Executed { rows, changed })
    }

    pub fn read_back(&self, work: &Work<'_>, executed: &Executed) -> Outcome {
        self.read(work, executed.changed.clone())
    }

    /// Whether the last try to catch up has failed.
    pub fn is_unloadable(&self) -> bool {
        self.standing == Standing::Unloadable
    }
}
