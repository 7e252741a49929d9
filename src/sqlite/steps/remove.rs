//! Removes a column, with the indexes and constraints that are about it alone.

use super::definition::Definition;
use super::indexes;
use super::parts::PartSettings;
use super::rebuild::{Rebuild, column_in};
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, TableEntry, quoted, same_name};

pub fn column(connection: &Connection, table: &TableEntry, name: &str) -> Outcome {
    let (place, column) = column_in(table, name)?;
    for index in connection.indexes(&table.name)?.iter().filter(|index| index.sql.is_some()) {
        let others: Vec<_> =
            index.columns.iter().filter(|other| !same_name(other, name)).cloned().collect();
        if others.len() == index.columns.len() {
            continue;
        }
        if !others.is_empty() && (index.is_unique || !indexes::is_plain(index)) {
            return Err(format!(
                "the index {} would mean something else without it: remove that first",
                quoted(&index.name)
            )
            .into());
        }
        indexes::drop(connection, index)?;
        if !others.is_empty() {
            indexes::add(
                connection,
                table,
                &others,
                &PartSettings { index_name: Some(index.name.clone()), ..Default::default() },
            )?;
        }
    }
    let mut definition = Definition::parse(&table.sql)?;
    definition.column(place, &column.name)?.remove_unique();
    definition.remove_constraints_on(table.columns.len(), name);
    if definition.is_edited() {
        Rebuild::start(connection, table, definition, place)?
            .finish(&|column| quoted(&column.name))?;
    }
    // SQLite itself refuses if a view, a trigger or another constraint still needs the column.
    connection.script(&format!("ALTER TABLE {} DROP COLUMN {}", quoted(&table.name), quoted(name)))
}
