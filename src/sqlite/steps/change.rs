//! Changes a column, and keeps all that the step does not mention.

use super::create::{default_of, type_in};
use super::definition::Definition;
use super::parts::Part;
use super::rebuild::{Rebuild, column_in};
use super::virtual_tables::VirtualTable;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{ColumnEntry, Connection, TableEntry, quoted, same_name};
use crate::sqlite::values::Affinity;

pub fn column(
    connection: &Connection,
    table: &TableEntry,
    part: &Part,
    column_type: &str,
) -> Outcome {
    let ((place, old), settings) = (column_in(table, &part.name)?, &part.settings);
    let (mut definition, default) = (Definition::parse(&table.sql)?, default_of(connection, part)?);
    let mut text = definition.column(place, &old.name)?;
    // `varchar(50)` keeps its limit when the step says `varchar`.
    let bare = old.declared_type.split('(').next().unwrap_or_default().trim();
    let new_type = type_in(connection, Some(table), part, column_type)?;
    if !same_name(bare, &new_type) {
        text.set_type(&new_type);
    }
    if settings.default.is_some() {
        text.set_default(default.as_deref().unwrap_or_default());
    }
    match (old.is_not_null, settings.is_not_null) {
        (false, Some(true)) => text.add_not_null(),
        (true, Some(false)) => text.remove_not_null(),
        _ => {}
    }

    if !definition.is_edited() {
        return check_values(connection, table, old, old, column_type);
    }
    let rebuild = Rebuild::start(connection, table, definition, place)?;
    let new = rebuild.new.columns[place].clone();
    let is_as_asked = new.is_not_null == settings.is_not_null.unwrap_or(old.is_not_null)
        && settings
            .default
            .as_ref()
            .map_or(new.default == old.default, |given| given.is_some() == new.default.is_some());
    if !is_as_asked {
        return Err("the column cannot be given this definition".into());
    }
    check_values(connection, table, old, &new, column_type)?;
    let mut searches = VirtualTable::all(connection)?;
    searches.retain(|search| {
        search.may_index(connection, &table.name) && search.is_in_step(connection)
    });
    let filler = new.default.filter(|_| default.is_some() && settings.is_not_null == Some(true));
    rebuild.finish(&|column| match &filler {
        Some(filler) if column == old => format!("coalesce({}, {filler})", quoted(&column.name)),
        _ => quoted(&column.name),
    })?;
    // The copy fires no trigger, so a full-text index has not heard of the values that changed.
    for search in searches {
        if !search.is_in_step(connection) {
            search.rebuild(connection)?;
        }
    }
    Ok(())
}

/// What a type is for, where its affinity does not tell: dates and JSON have that of numbers too.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Integers,
    Numbers,
    Flags,
    Other,
}

impl Purpose {
    fn of(declared_type: &str) -> Self {
        let name = declared_type.to_ascii_lowercase();
        let is = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        match Affinity::of(&name) {
            _ if is(&["int", "bigint", "smallint", "tinyint"]) => Self::Integers,
            _ if is(&["bool"]) => Self::Flags,
            affinity if affinity == Affinity::Real || is(&["dec", "num"]) => Self::Numbers,
            _ => Self::Other,
        }
    }
}

/// SQL that is true of a value which the new type would lose or spoil.
fn loss(
    table: &TableEntry,
    old: &ColumnEntry,
    new: &ColumnEntry,
    purpose: Purpose,
) -> Option<String> {
    let value = quoted(&old.name);
    let affinity = Affinity::of_column(table, new);
    if affinity == Affinity::of_column(table, old) && purpose == Purpose::of(&old.declared_type) {
        return None;
    }
    let spoilt_as =
        |number| format!("CAST(CAST({value} AS {number}) AS text) != +{value} COLLATE BINARY");
    let rounded_as = |number| format!("CAST({value} AS {number}) != {value}");
    let (never, always) = (|| "0".to_owned(), || "1".to_owned());
    let [text, integer, real, blob] = match (affinity, purpose) {
        (Affinity::None, _) => return None,
        (_, Purpose::Flags) => {
            return Some(format!("lower({value}) NOT IN ('0', '1', 't', 'f', 'true', 'false')"));
        }
        (Affinity::Text, _) => {
            [never(), never(), format!("CAST(CAST({value} AS text) AS real) != {value}"), always()]
        }
        (Affinity::Real, _) => [spoilt_as("real"), rounded_as("real"), never(), always()],
        (_, Purpose::Integers) => [spoilt_as("integer"), never(), rounded_as("integer"), always()],
        (_, Purpose::Numbers) => [spoilt_as("numeric"), never(), never(), always()],
        (_, Purpose::Other) => [
            format!("{value} = CAST({value} AS numeric) AND {}", spoilt_as("numeric")),
            never(),
            never(),
            never(),
        ],
    };
    Some(format!(
        "CASE typeof({value}) WHEN 'text' THEN {text} WHEN 'integer' THEN {integer} WHEN 'real' THEN {real} WHEN 'blob' THEN {blob} END"
    ))
}

fn check_values(
    connection: &Connection,
    table: &TableEntry,
    old: &ColumnEntry,
    new: &ColumnEntry,
    asked_type: &str,
) -> Outcome {
    // In a `STRICT` table, only the step tells that an `integer` is meant for flags.
    let purpose = Purpose::of(if table.is_strict() { asked_type } else { &new.declared_type });
    let Some(loss) = loss(table, old, new, purpose) else { return Ok(()) };
    if let Some(kept) =
        new.default.as_ref().filter(|sql| sql.starts_with('\'') && old.default == new.default)
    {
        if connection.one(
            &format!(
                "SELECT EXISTS (SELECT 1 FROM (SELECT {kept} AS {}) WHERE {loss})",
                quoted(&old.name)
            ),
            [],
        )? {
            return Err(
                "its default does not suit the new type: give a `default`, or say `no_default`"
                    .into(),
            );
        }
    }
    let sql = format!(
        "SELECT {} FROM {} WHERE {loss} LIMIT 1",
        table.rowid_name().unwrap_or("NULL"),
        quoted(&table.name)
    );
    let Some(rowid) = connection.all(&sql, [], |row| row.get::<_, Option<i64>>(0))?.pop() else {
        return Ok(());
    };
    let row = rowid.map_or("a row".to_owned(), |rowid| format!("row {rowid}"));
    Err(format!(
        "the value in {row} would not convert to `{}` and back: change it first, with `execute`",
        new.declared_type
    )
    .into())
}
