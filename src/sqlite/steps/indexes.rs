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
    let unique = if settings.is_unique { " UNIQUE" } else { "" };
    let name = name_of(table, columns, settings);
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
    let Some(sql) = &index.sql else { return false };
    let has_clause = ["WHERE", "COLLATE", "DESC"].iter().any(|word| has_word(sql, word));
    let has_expression = index.columns.iter().any(String::is_empty);
    !has_clause && !has_expression
}

/// SQLite would take an unknown name in quotes for a text, and index that.
fn check_columns(table: &TableEntry, columns: &[String]) -> Outcome {
    match columns.iter().find(|column| table.column(column).is_none()) {
        Some(unknown) => Err(no_column(&table.name, unknown).into()),
        None => Ok(()),
    }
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
    let name = name_of(table, columns, settings);
    let is_it = |index: &IndexEntry| {
        same_name(&index.name, &name) && index.is_on(columns) && is_plain(index)
    };
    if let Some(present) = connection.indexes(&table.name)?.into_iter().find(is_it) {
        if present.is_unique || !settings.is_unique {
            return Ok(());
        }
        drop(connection, &present)?;
    }
    add(connection, table, columns, settings)
}

/// The keys under which the file keeps the SQL of an index that a migration has removed. They are
/// numbered, since one migration may remove an index of that name more than once.
struct MemoKeys {
    latest: Option<String>,
    next_free: String,
}

fn memo_keys(connection: &Connection, version: u64, name: &str) -> Outcome<MemoKeys> {
    let mut latest = None;
    let mut number: u64 = 1;
    loop {
        let key = format!("index {name} removed by {version}, {number}");
        if connection.metadata(&key)?.is_none() {
            return Ok(MemoKeys { latest, next_free: key });
        }
        latest = Some(key);
        number += 1;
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
    let name = name_of(table, columns, settings);
    let mut found = connection.indexes(&table.name)?;
    found.retain(|index| index.sql.is_some() && (columns.is_empty() || index.is_on(columns)));
    if settings.index_name.is_some() || found.len() > 1 || columns.is_empty() {
        found.retain(|index| same_name(&index.name, &name));
    }
    let [index] = &found[..] else {
        return Err("there is no such index; if there are several, give its `name`".into());
    };
    if let (Some(version), Some(sql)) = (undone_by, &index.sql) {
        let keys = memo_keys(connection, version, &name)?;
        if *sql != sql_of(table, columns, settings) || keys.latest.is_some() {
            connection.set_metadata(&keys.next_free, sql)?;
        }
    }
    drop(connection, index)
}

/// Undoes [`remove`].
pub fn restore(
    connection: &Connection,
    table: &TableEntry,
    columns: &[String],
    settings: &PartSettings,
    version: u64,
) -> Outcome {
    check_columns(table, columns)?;
    let keys = memo_keys(connection, version, &name_of(table, columns, settings))?;
    let kept_sql = match keys.latest {
        Some(key) => connection.take_metadata(&key)?,
        None => None,
    };
    match kept_sql {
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
        let Some(sql) = &index.sql else { continue };
        let new_name = names::index(after, &index.columns);
        let had_default_name = followers.iter().any(|old| old.name == index.name);
        if !had_default_name || new_name == index.name {
            continue;
        }
        let words = tokens(sql);
        let Some(old_name) = words.iter().skip_while(|word| !word.is("INDEX")).nth(1) else {
            continue;
        };
        let mut renamed = sql.clone();
        renamed.replace_range(old_name.start..old_name.end(), &quoted(&new_name));
        drop(connection, &index)?;
        connection.script(&renamed)?;
    }
    Ok(())
}
