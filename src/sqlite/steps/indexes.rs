//! Adds, removes and renames indexes.

use super::parts::PartSettings;
use crate::sqlite::fault::Outcome;
use crate::sqlite::names;
use crate::sqlite::sql::tokens::{has_word, tokens};
use crate::sqlite::sql::{
    Connection, IndexEntry, TableEntry, no_column, quoted, quoted_list, same_name,
};

fn name_of(table: &TableEntry, columns: &[String], settings: &PartSettings) -> String {
    settings.index_name.clone().unwrap_or_else(|| names::index(&table.name, columns))
}

fn sql_of(table: &TableEntry, columns: &[String], settings: &PartSettings) -> String {
    let (unique, name) =
        (if settings.is_unique { " UNIQUE" } else { "" }, name_of(table, columns, settings));
    format!(
        "CREATE{unique} INDEX {} ON {} ({})",
        quoted(&name),
        quoted(&table.name),
        quoted_list(columns)
    )
}

pub fn drop(connection: &Connection, index: &IndexEntry) -> Outcome {
    connection.script(&format!("DROP INDEX {}", quoted(&index.name)))
}

/// Whether its columns say all about it.
pub fn is_plain(index: &IndexEntry) -> bool {
    index
        .sql
        .as_ref()
        .is_some_and(|sql| !["WHERE", "COLLATE", "DESC"].iter().any(|word| has_word(sql, word)))
        && !index.columns.contains(&String::new())
}

/// SQLite would take an unknown name in quotes for a text, and index that.
fn check_columns(table: &TableEntry, columns: &[String]) -> Outcome {
    let unknown = columns.iter().find(|column| table.column(column).is_none());
    unknown.map_or(Ok(()), |name| Err(no_column(&table.name, name).into()))
}

pub fn add(
    connection: &Connection,
    table: &TableEntry,
    columns: &[String],
    settings: &PartSettings,
) -> Outcome {
    check_columns(table, columns)?;
    connection.script(&sql_of(table, columns, settings))
}

/// Adds it, unless a plain one of its name is there already. That is made unique if need be.
pub fn ensure(
    connection: &Connection,
    table: &TableEntry,
    columns: &[String],
    settings: &PartSettings,
) -> Outcome {
    let (name, present) = (name_of(table, columns, settings), connection.indexes(&table.name)?);
    match present
        .iter()
        .find(|index| same_name(&index.name, &name) && index.is_on(columns) && is_plain(index))
    {
        Some(index) if index.is_unique || !settings.is_unique => Ok(()),
        Some(index) => {
            drop(connection, index).and_then(|()| add(connection, table, columns, settings))
        }
        None => add(connection, table, columns, settings),
    }
}

/// The keys of the notes on this index, and then the first free one. A migration may remove it more than once.
fn memo_keys(connection: &Connection, version: u64, name: &str) -> Outcome<(Vec<String>, String)> {
    let mut taken = Vec::new();
    loop {
        let key = format!("index {name} removed by {version}, {}", taken.len() + 1);
        match connection.metadata(&key)? {
            Some(_) => taken.push(key),
            None => return Ok((taken, key)),
        }
    }
}

/// If the step does not describe all of the index, its SQL is kept in the file for the way back.
pub fn remove(
    connection: &Connection,
    table: &TableEntry,
    columns: &[String],
    settings: &PartSettings,
    undone_by: Option<u64>,
) -> Outcome {
    let (name, mut found) = (name_of(table, columns, settings), connection.indexes(&table.name)?);
    found.retain(|index| index.sql.is_some() && (columns.is_empty() || index.is_on(columns)));
    if settings.index_name.is_some() || found.len() > 1 || columns.is_empty() {
        found.retain(|index| same_name(&index.name, &name));
    }
    let [index] = &found[..] else {
        return Err("there is no such index; if there are several, give its `name`".into());
    };
    if let (Some(version), Some(sql)) = (undone_by, &index.sql) {
        let (earlier, key) = memo_keys(connection, version, &name)?;
        if *sql != sql_of(table, columns, settings) || !earlier.is_empty() {
            connection.set_metadata(&key, sql)?;
        }
    }
    drop(connection, index)
}

pub fn restore(
    connection: &Connection,
    table: &TableEntry,
    columns: &[String],
    settings: &PartSettings,
    version: u64,
) -> Outcome {
    check_columns(table, columns)?;
    let (keys, _) = memo_keys(connection, version, &name_of(table, columns, settings))?;
    match keys.last().map(|key| connection.take_metadata(key)).transpose()?.flatten() {
        Some(sql) => connection.execute(&sql, &[]).map(|_| ()),
        None => add(connection, table, columns, settings),
    }
}

/// Runs a statement that renames the table or a column. Each index with the default name gets the
/// new default, as in Rails, so that the old one is free again.
pub fn renaming(connection: &Connection, [before, after]: [&str; 2], statement: &str) -> Outcome {
    let mut followers = connection.indexes(before)?;
    followers.retain(|index| same_name(&index.name, &names::index(before, &index.columns)));
    connection.script(statement)?;
    for index in connection.indexes(after)? {
        let Some(sql) =
            index.sql.as_ref().filter(|_| followers.iter().any(|old| old.name == index.name))
        else {
            continue;
        };
        let (name, words) = (names::index(after, &index.columns), tokens(sql));
        if let Some(old) =
            words.iter().skip_while(|word| !word.is("INDEX")).nth(1).filter(|_| name != index.name)
        {
            drop(connection, &index)?;
            connection.script(&format!(
                "{}{}{}",
                &sql[..old.start],
                quoted(&name),
                &sql[old.end()..]
            ))?;
        }
    }
    Ok(())
}
