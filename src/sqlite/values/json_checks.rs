//! Finds the columns that a `CHECK` keeps to JSON.
//!
//! Such a condition has many spellings, and one that calls `json_valid` may still let other text
//! through. So we do not interpret it: SQLite evaluates it for a text that is no JSON.

use crate::sqlite::sql::tokens::{Token, bracketed, items, span, tokens, unqualified};
use crate::sqlite::sql::{ColumnEntry, Connection, TableEntry, quoted, same_name};

/// Whether a constraint of the column or of its table demands `json_valid` of it.
pub fn demands_json(connection: &Connection, table: &TableEntry, column: &ColumnEntry) -> bool {
    if !table.is_ordinary || !table.sql.to_ascii_lowercase().contains("json_valid") {
        return false;
    }
    let definition = unqualified(&table.sql, &table.name);
    let words = tokens(&definition);
    let checks = (0..words.len()).filter(|&place| words[place].is("CHECK"));
    checks.map(|place| bracketed(&words[place + 1..])).any(|condition| {
        let sql = &definition[span(condition)];
        calls_json_valid(condition, &column.name)
            && telling_values(condition)
                .into_iter()
                .all(|others| !takes_plain_text(connection, table, column, sql, others))
    })
}

/// On the column itself, and not on a longer text that is built around it.
fn calls_json_valid(condition: &[Token<'_>], column: &str) -> bool {
    let mut calls =
        (0..condition.len()).filter(|&place| same_name(&condition[place].name(), "json_valid"));
    calls.any(|place| {
        let arguments = items(bracketed(&condition[place + 1..]));
        let value = arguments.first().copied().unwrap_or_default();
        let is_column = |word: &Token<'_>| same_name(&word.name(), column);
        value.iter().any(is_column) && !value.iter().any(|word| word.is("|"))
    })
}

/// What other columns might hold to excuse this one, as in `kind = 'text' OR json_valid(data)`.
fn telling_values<'s>(condition: &[Token<'s>]) -> Vec<&'s str> {
    let is_literal = |text: &&str| text.starts_with(|c: char| c == '\'' || c.is_ascii_digit());
    condition.iter().map(|word| word.text).filter(is_literal).chain(["NULL"]).collect()
}

/// For a row in which all other columns hold `others`.
fn takes_plain_text(
    connection: &Connection,
    table: &TableEntry,
    column: &ColumnEntry,
    condition: &str,
    others: &str,
) -> bool {
    let mut row = Vec::new();
    for each in &table.columns {
        let value = if each == column { "'no json'" } else { others };
        row.push(format!("{value} AS {}", quoted(&each.name)));
    }
    let sql = format!("SELECT ({condition}) IS NOT FALSE FROM (SELECT {})", row.join(", "));
    // A condition that fails, as `json_type` does on such text, refuses the row too.
    connection.raw.query_row(&sql, [], |row| row.get(0)).unwrap_or(false)
}
