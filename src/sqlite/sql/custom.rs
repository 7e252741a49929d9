//! Runs the user's own SQL, which must not get around our transactions.

use super::prepared::{Quoted, masked};
use super::{Connection, tokens};
use crate::sqlite::fault::Outcome;
use crate::sqlite::values::Cell;
use crate::trace::{self, Timer};
use crate::value::Value;
use rusqlite::Statement;
use std::sync::atomic::{AtomicBool, Ordering};

/// For as long as it lives, the authorizer judges each statement.
struct Restriction<'c>(&'c AtomicBool);

impl Drop for Restriction<'_> {
    fn drop(&mut self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

pub struct Selected {
    pub names: Vec<String>,
    pub rows: Vec<Vec<Value>>,
}

impl Connection {
    /// Prepares one statement under the authorizer, and binds its values for `body`.
    fn restricted<T>(
        &self,
        sql: &str,
        values: &[Value],
        body: impl FnOnce(&mut Statement<'_>) -> Outcome<T>,
    ) -> Outcome<T> {
        let [sql] = tokens::statements(sql)[..] else {
            return Err("expected exactly one statement".into());
        };
        let timer = Timer::start();
        self.is_restricted.store(true, Ordering::Relaxed);
        let _restriction = Restriction(&self.is_restricted);
        let mut statement = self.raw.prepare(sql)?;
        let wanted = statement.parameter_count();
        let given = values.len();
        if wanted != given {
            return Err(
                format!("the statement takes {wanted} values, and was given {given}").into()
            );
        }
        for (place, value) in values.iter().enumerate() {
            Cell::of_value(value)?.bind(&mut statement, place + 1)?;
        }
        let outcome = body(&mut statement);
        trace::statement(timer, || masked(sql, Quoted::NamesOrText));
        outcome
    }

    pub fn select(&self, sql: &str, values: &[Value]) -> Outcome<Selected> {
        let selected = self.restricted(sql, values, |statement| {
            if !statement.readonly() {
                return Err("this statement writes: use `execute`".into());
            }
            let names: Vec<_> = statement.column_names().into_iter().map(str::to_owned).collect();
            let mut found = statement.raw_query();
            let mut rows = Vec::new();
            while let Some(row) = found.next()? {
                let value = |place| Ok(Cell::of_row(row, place)?.into_value());
                rows.push((0..names.len()).map(value).collect::<Outcome<_>>()?);
            }
            Ok(Selected { names, rows })
        })?;
        self.check_snapshot()?;
        Ok(selected)
    }

    /// Inside a transaction. It returns the number of rows that the statement itself changed.
    pub fn execute(&self, sql: &str, values: &[Value]) -> Outcome<usize> {
        self.check_still_open()?;
        let before = self.raw.total_changes();
        self.restricted(sql, values, |statement| {
            let mut rows = statement.raw_query();
            while rows.next()?.is_some() {}
            Ok(())
        })?;
        // After a statement of another kind, `changes` is still that of the one before.
        Ok(if self.raw.total_changes() == before { 0 } else { self.raw.changes() as usize })
    }

    /// Any number of statements.
    pub fn execute_all(&self, sql: &str) -> Outcome {
        for statement in tokens::statements(sql) {
            self.execute(statement, &[])?;
        }
        Ok(())
    }
}
