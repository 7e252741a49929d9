//! Changes a column, and keeps all that the step does not mention.

use super::create::{default_of, with_limit};
use super::definition::Definition;
use super::parts::Part;
use super::rebuild::{Rebuild, column_in, rowid_name};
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
    let (mut definition, default) = (Definition::parse(&table.sql)?, default_of(part)?);
    let mut text = definition.column(place, &old.name)?;
    // `varchar(50)` keeps its limit when the step says `varchar`.
    let bare = old.declared_type.split('(').next().unwrap_or_default().trim();
    if settings.limit.is_some() || !same_name(bare, column_type) {
        text.set_type(&with_limit(column_type, settings.limit));
    }
    if settings.default.is_some() {
        text.set_default(default.as_deref().unwrap_or_default());
    }
    match (old.is_not_null, settings.is_not_null) {
        (false, Some(true)) => text.add_not_null(),
        (true, Some(false)) => text.remove_not_null(),
        _ => {}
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
    check_values(connection, table, old, &new)?;
    let filler = new.default.filter(|_| default.is_some() && settings.is_not_null == Some(true));
    rebuild.finish(&|column| match &filler {
        Some(filler) if column == old => format!("coalesce({}, {filler})", quoted(&column.name)),
        _ => quoted(&column.name),
    })
}

/// SQL that is true of a value which the new type would lose or spoil.
fn loss(old: &ColumnEntry, new: &ColumnEntry) -> Option<String> {
    let (value, affinity) = (quoted(&old.name), Affinity::of(&new.declared_type));
    let is_called = |column: &ColumnEntry, parts: &[&str]| {
        parts.iter().any(|part| column.declared_type.to_ascii_lowercase().starts_with(part))
    };
    let integers = ["int", "bigint", "smallint", "tinyint"];
    let becomes_integer = is_called(new, &integers) && !is_called(old, &integers);
    if affinity == Affinity::of(&old.declared_type) && !becomes_integer {
        return None;
    }
    // Dates and JSON have the affinity of numbers too, but rightly hold other text.
    let is_for_numbers =
        affinity == Affinity::Real || becomes_integer || is_called(new, &["dec", "num"]);
    let converts =
        if is_for_numbers { "1".to_owned() } else { format!("{value} = CAST({value} AS numeric)") };
    let spoilt_text = |number| {
        format!("{converts} AND CAST(CAST({value} AS {number}) AS text) != +{value} COLLATE BINARY")
    };
    let [text, integer, real] = match affinity {
        Affinity::None => return None,
        Affinity::Text => {
            ["0".into(), "0".into(), format!("CAST(CAST({value} AS text) AS real) != {value}")]
        }
        Affinity::Real => {
            [spoilt_text("real"), format!("CAST({value} AS real) != {value}"), "0".into()]
        }
        Affinity::Numeric if becomes_integer => {
            [spoilt_text("integer"), "0".into(), format!("CAST({value} AS integer) != {value}")]
        }
        Affinity::Numeric => [spoilt_text("numeric"), "0".into(), "0".into()],
    };
    Some(format!(
        "CASE typeof({value}) WHEN 'text' THEN {text} WHEN 'integer' THEN {integer} WHEN 'real' THEN {real} END"
    ))
}

fn check_values(
    connection: &Connection,
    table: &TableEntry,
    old: &ColumnEntry,
    new: &ColumnEntry,
) -> Outcome {
    let Some(loss) = loss(old, new) else { return Ok(()) };
    let sql = format!(
        "SELECT {} FROM {} WHERE {loss} LIMIT 1",
        rowid_name(table).unwrap_or("NULL"),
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
