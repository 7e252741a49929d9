//! New tables and columns.

use super::parts::{Action, DefaultValue, Part, foreign_key};
use super::{indexes, strict};
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, TableEntry, quoted, same_name};
use crate::sqlite::values::{Affinity, Cell};

/// With `AUTOINCREMENT`, the id of a destroyed row is never given again.
const ID: &str = "integer PRIMARY KEY AUTOINCREMENT NOT NULL";

fn with_limit(column_type: &str, limit: Option<u32>) -> String {
    let Some(limit) = limit else { return column_type.to_owned() };
    let Some((bare, rest)) = column_type.split_once('(') else {
        return format!("{column_type}({limit})");
    };
    let after_bracket = rest.split_once(')').map_or("", |(_, after)| after);
    format!("{bare}({limit}){after_bracket}")
}

/// The type as it is to be written. `table` is `None` for one that is being created.
pub fn type_in(
    connection: &Connection,
    table: Option<&TableEntry>,
    part: &Part,
    column_type: &str,
) -> Outcome<String> {
    match table {
        Some(table) if table.is_strict() => {
            strict::column_type(connection, table, &part.name, column_type)
        }
        _ => Ok(with_limit(column_type, part.settings.limit)),
    }
}

/// The clause of a default that the part gives.
pub fn default_of(connection: &Connection, part: &Part) -> Outcome<Option<String>> {
    let DefaultValue::Given(value) = &part.settings.default else { return Ok(None) };
    Ok(Some(format!("DEFAULT {}", Cell::of_value(value)?.as_default(connection.encoding)?)))
}

/// The definition of one column. `table` is `None` for one that is being created.
pub fn column(
    connection: &Connection,
    table: Option<&TableEntry>,
    part: &Part,
    column_type: &str,
) -> Outcome<String> {
    let parent = match &part.settings.parent {
        Some(name) => connection.table(name)?,
        None => None,
    };
    let key =
        parent.iter().flat_map(|table| &table.columns).find(|column| column.is_in_primary_key);
    let refers_to_text = key.is_some_and(|key| Affinity::of(&key.declared_type) == Affinity::Text);
    let column_type = if refers_to_text { "varchar" } else { column_type };
    let mut words = vec![quoted(&part.name), type_in(connection, table, part, column_type)?];
    words.extend(default_of(connection, part)?);
    if part.settings.refuses_null() {
        words.push("NOT NULL".to_owned());
    }
    words.retain(|word| !word.is_empty());
    let mut sql = words.join(" ");
    if let Some(parent) = &part.settings.parent {
        sql += &foreign_key(parent, key.map(|key| key.name.as_str()));
    }
    Ok(sql)
}

/// What stands in the brackets of `CREATE TABLE`.
fn definition(connection: &Connection, parts: &[Part]) -> Outcome<String> {
    let mut key_choices =
        parts.iter().filter(|part| matches!(part.action, Action::PrimaryKey | Action::NoId));
    let key_choice = key_choices.next();
    if key_choices.next().is_some() {
        return Err("a table takes one `primary_key` or `no_id`".into());
    }
    let named_key =
        key_choice.filter(|part| part.action == Action::PrimaryKey).map(|part| part.name.as_str());
    // The id column that we add, unless one of the parts turns out to be the key.
    let mut added_id = if key_choice.is_none() { Some("id") } else { named_key };
    let mut columns = Vec::new();
    for part in parts {
        match &part.action {
            Action::Add(column_type) if named_key.is_some_and(|key| same_name(key, &part.name)) => {
                let key = part.clone().not_null();
                columns.push(column(connection, None, &key, column_type)? + " PRIMARY KEY");
                added_id = None;
            }
            Action::Add(column_type) => columns.push(column(connection, None, part, column_type)?),
            Action::Index(_) | Action::PrimaryKey | Action::NoId => {}
            _ => {
                return Err(
                    "a new table has nothing to rename, change or remove: use `change_table`"
                        .into(),
                );
            }
        }
    }
    if let Some(name) = added_id {
        columns.insert(0, format!("{} {ID}", quoted(name)));
    }
    Ok(columns.join(", "))
}

pub fn table(
    connection: &Connection,
    name: &str,
    parts: &[Part],
    unless_exists: bool,
    undone_by: Option<u64>,
) -> Outcome {
    let parts: Vec<_> = parts.iter().flat_map(Part::expanded).collect();
    if !unless_exists || connection.table(name)?.is_none() {
        connection.execute(
            &format!("CREATE TABLE {} ({})", quoted(name), definition(connection, &parts)?),
            &[],
        )?;
    } else if let Some(version) = undone_by {
        connection.set_metadata(&memo_key(name, version), "true")?;
    }
    let entry = connection.existing_table(name)?;
    for part in &parts {
        if let Action::Index(columns) = &part.action {
            indexes::ensure(connection, &entry, columns, &part.settings)?;
        }
    }
    Ok(())
}

fn memo_key(table: &str, version: u64) -> String {
    format!("table {table} is older than {version}")
}

/// A table that the step has only found stays, with its rows.
pub fn undo(connection: &Connection, name: &str, version: u64) -> Outcome {
    match connection.take_metadata(&memo_key(name, version))? {
        Some(_) => Ok(()),
        None => connection.script(&format!("DROP TABLE {}", quoted(name))),
    }
}
