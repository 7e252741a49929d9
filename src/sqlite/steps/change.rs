//! Changes a column, and keeps all that the step does not mention.

use super::create::{default_of, type_in};
use super::definition::Definition;
use super::parts::{DefaultValue, Nulls, Part, PartSettings};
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
    let settings = &part.settings;
    let (place, old) = column_in(table, &part.name)?;
    let mut definition = Definition::parse(&table.sql)?;
    let default = default_of(connection, part)?;
    let mut text = definition.column(place, &old.name)?;
    // `varchar(50)` keeps its limit when the step says `varchar`.
    let bare = old.declared_type.split('(').next().unwrap_or_default().trim();
    let new_type = type_in(connection, Some(table), part, column_type)?;
    if !same_name(bare, &new_type) {
        text.set_type(&new_type);
    }
    if settings.default.is_mentioned() {
        text.set_default(default.as_deref().unwrap_or_default());
    }
    match settings.nulls {
        Some(Nulls::Refused) if !old.is_not_null => text.add_not_null(),
        Some(Nulls::Allowed) if old.is_not_null => text.remove_not_null(),
        _ => {}
    }

    if !definition.is_edited() {
        return check_values(connection, table, old, old, column_type);
    }
    let rebuild = Rebuild::start(connection, table, definition, place)?;
    let new = rebuild.new.columns[place].clone();
    if !is_as_asked(settings, old, &new) {
        return Err("the column cannot be given this definition".into());
    }
    check_values(connection, table, old, &new, column_type)?;
    let mut searches = VirtualTable::all(connection)?;
    searches.retain(|search| {
        search.may_index(connection, &table.name) && search.is_in_step(connection)
    });
    // With both `not_null` and a default, the NULLs that are there become that default.
    let filler = if default.is_some() && settings.refuses_null() { new.default } else { None };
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

/// Whether SQLite has understood the edited definition as the step meant it.
fn is_as_asked(settings: &PartSettings, old: &ColumnEntry, new: &ColumnEntry) -> bool {
    let wants_not_null = match settings.nulls {
        Some(nulls) => nulls == Nulls::Refused,
        None => old.is_not_null,
    };
    let has_right_default = match settings.default {
        DefaultValue::Unmentioned => new.default == old.default,
        DefaultValue::Removed => new.default.is_none(),
        DefaultValue::Given(_) => new.default.is_some(),
    };
    new.is_not_null == wants_not_null && has_right_default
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
    let never = || "0".to_owned();
    let always = || "1".to_owned();
    // When a value is lost, for each of the four types that it can have now.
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

/// Refuses the change if the column's default or a row's value would not survive the new type.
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
    let kept_text_default =
        new.default.as_ref().filter(|sql| sql.starts_with('\'') && old.default == new.default);
    if let Some(default) = kept_text_default {
        let column = quoted(&old.name);
        let sql =
            format!("SELECT EXISTS (SELECT 1 FROM (SELECT {default} AS {column}) WHERE {loss})");
        let is_lost: bool = connection.one(&sql, [])?;
        if is_lost {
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
