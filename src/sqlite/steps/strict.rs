//! The types of a `STRICT` table, which has only five.

use super::definition::split_type;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, TableEntry, quoted};
use crate::sqlite::values::demands_json;

/// The type that holds there what `asked` holds elsewhere, with any constraints that follow it.
pub fn column_type(
    connection: &Connection,
    table: &TableEntry,
    column: &str,
    asked: &str,
) -> Outcome<String> {
    let (name, constraints) = split_type(asked);
    let bare = name.split('(').next().unwrap_or_default().trim().to_ascii_lowercase();
    let strict = match bare.as_str() {
        "int" | "integer" | "real" | "text" | "blob" | "any" => bare,
        "" => "any".to_owned(),
        "boolean" | "bigint" => "integer".to_owned(),
        "float" | "double" => "real".to_owned(),
        "varchar" | "date" | "time" | "datetime" => "text".to_owned(),
        "json" | "json_text" => json_type(connection, table, column),
        _ => {
            return Err(format!(
                "{} is STRICT, and so has no type `{name}`: use `Type::Text`, which keeps every digit, \
                 or `Type::Integer`, `Type::Float`, `Type::Binary` or `Type::Sql(\"any\")`",
                quoted(&table.name)
            )
            .into());
        }
    };
    Ok(format!("{strict} {constraints}").trim_end().to_owned())
}

/// Here only a `CHECK` can say that a column holds JSON.
fn json_type(connection: &Connection, table: &TableEntry, name: &str) -> String {
    if table.column(name).is_some_and(|column| demands_json(connection, table, column)) {
        return "text".to_owned();
    }
    format!("text CHECK ({0} IS NULL OR json_valid({0}))", quoted(name))
}
