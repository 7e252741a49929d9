//! Removes a column, with the indexes and constraints that are about it alone.

use super::definition::Definition;
use super::indexes;
use super::parts::PartSettings;
use super::rebuild::{Rebuild, column_in};
use crate::sqlite::fault::Outcome;
use crate::sqlite::names;
use crate::sqlite::sql::tokens::{Token, tokens};
use crate::sqlite::sql::{Connection, TableEntry, quoted, same_name};

pub fn column(connection: &Connection, table: &TableEntry, name: &str) -> Outcome {
    let (place, column) = column_in(table, name)?;
    check_unused(connection, table, name)?;
    remove_from_indexes(connection, table, name)?;
    let mut definition = Definition::parse(&table.sql)?;
    let mut text = definition.column(place, &column.name)?;
    let is_another = |word: &Token<'_>| {
        names_it(word, &|name| table.column(name).is_some_and(|other| other != column))
    };
    let is_about_others = |condition: &str| {
        // What stands before a dot is a table, and before a bracket a function.
        let may_be_column = |pair: &&[Token<'_>]| !pair[1].is(".") && !pair[1].is("(");
        tokens(condition).windows(2).filter(may_be_column).any(|pair| is_another(&pair[0]))
    };
    if text.checks().any(|check| is_about_others(&table.sql[check])) {
        return Err("its `CHECK` is about other columns too, and would go with it".into());
    }
    text.remove_unique();
    definition.remove_constraints_on(table.columns.len(), name);
    if definition.is_edited() {
        Rebuild::start(connection, table, definition, place)?
            .finish(&|column| quoted(&column.name))?;
    }
    // SQLite itself refuses if a view or another constraint still names the column.
    connection.script(&format!("ALTER TABLE {} DROP COLUMN {}", quoted(&table.name), quoted(name)))
}

/// Drops each index that has the column, and makes it again on its other columns, if it has any.
fn remove_from_indexes(connection: &Connection, table: &TableEntry, column: &str) -> Outcome {
    for index in connection.indexes(&table.name)? {
        let mut others = index.columns.clone();
        others.retain(|other| !same_name(other, column));
        // An index without SQL belongs to a constraint, and goes with that.
        if index.sql.is_none() || others.len() == index.columns.len() {
            continue;
        }
        if others.is_empty() {
            indexes::drop(connection, &index)?;
            continue;
        }
        if index.is_unique || !indexes::is_plain(&index) {
            let name = quoted(&index.name);
            return Err(format!(
                "the index {name} would mean something else without it: remove that first"
            )
            .into());
        }
        let mut settings = PartSettings::default();
        // A default name follows the columns, and any other stays.
        if index.name != names::index(&table.name, &index.columns) {
            settings.index_name = Some(index.name.clone());
        }
        indexes::drop(connection, &index)?;
        indexes::add(connection, table, &others, &settings)?;
    }
    Ok(())
}

/// Whether the word is a name, not a text, and passes the test.
fn names_it(word: &Token<'_>, is_it: &dyn Fn(&str) -> bool) -> bool {
    !word.text.starts_with('\'') && is_it(&word.name())
}

/// SQLite overlooks what a trigger writes to, and takes a name in double quotes that has gone for a
/// text. So whatever has the names of both the table and the column is taken to need it.
fn check_unused(connection: &Connection, table: &TableEntry, column: &str) -> Outcome {
    let sql = "SELECT name, sql, type = 'view' FROM sqlite_schema WHERE type IN ('view', 'trigger') OR sql LIKE 'CREATE VIRTUAL%'";
    for (name, sql, is_view) in connection.all(sql, [], |row| {
        Ok((row.get::<_, String>(0)?, row.get::<_, String>(1)?, row.get::<_, bool>(2)?))
    })? {
        let words = tokens(&sql);
        let is_column = |word: &Token<'_>| {
            names_it(word, &|name| same_name(name, column))
                && (!is_view || word.text.starts_with('"'))
        };
        if words.iter().any(|word| same_name(&word.name(), &table.name))
            && words.iter().any(is_column)
        {
            return Err(format!(
                "{} seems to need it: drop that first, with `execute`",
                quoted(&name)
            )
            .into());
        }
    }
    Ok(())
}
