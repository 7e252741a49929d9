//! Finds the views and triggers that a migration has broken. SQLite looks at those only when they run.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, quoted};

/// By a view's or a table's name: why SQLite cannot prepare a statement that runs it or its triggers.
pub struct Dependents(Vec<(String, Option<String>)>);

impl Dependents {
    pub fn of(connection: &Connection) -> Outcome<Self> {
        let sql = "SELECT name, type = 'view' FROM sqlite_schema WHERE type = 'view'
                   OR type = 'table' AND lower(name) IN (SELECT lower(tbl_name) FROM sqlite_schema WHERE type = 'trigger')";
        let mut found = Vec::new();
        for (name, is_view) in
            connection.all(sql, [], |row| Ok((row.get::<_, String>(0)?, row.get(1)?)))?
        {
            let statements = if is_view {
                vec![format!("SELECT * FROM {}", quoted(&name))]
            } else {
                writes_to(connection, &name)?
            };
            let fault = statements.iter().find_map(|sql| connection.raw.prepare(sql).err());
            found.push((name, fault.map(|error| error.to_string())));
        }
        Ok(Self(found))
    }

    /// What worked before must work now.
    pub fn check(self, connection: &Connection) -> Outcome {
        if self.0.is_empty() {
            return Ok(());
        }
        for (name, fault) in Self::of(connection)?.0 {
            if let Some(fault) = fault.filter(|_| self.0.contains(&(name.clone(), None))) {
                return Err(format!(
                    "the view or a trigger of {} would no longer work: {fault}",
                    quoted(&name)
                )
                .into());
            }
        }
        Ok(())
    }
}

fn writes_to(connection: &Connection, table: &str) -> Outcome<Vec<String>> {
    let (columns, table) = (connection.existing_table(table)?.columns, quoted(table));
    let all: Vec<_> = columns
        .iter()
        .filter(|column| !column.is_generated)
        .map(|column| quoted(&column.name) + " = NULL")
        .collect();
    Ok(vec![
        format!("INSERT INTO {table} DEFAULT VALUES"),
        format!("UPDATE {table} SET {}", all.join(", ")),
        format!("DELETE FROM {table}"),
    ])
}
