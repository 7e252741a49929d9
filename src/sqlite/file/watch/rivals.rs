//! Finds the *rivals* of a row that is about to be written: those that have one of its unique values.
//! `REPLACE` removes them, and fires no trigger for that.

use super::triggers::update_of;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::tokens::{Token, bracketed, items, span, tokens, unqualified};
use crate::sqlite::sql::{Connection, IndexEntry, TableEntry, in_main, quoted, same_name};

/// Each is a `FROM … AS rival WHERE …` for a `BEFORE` trigger.
pub struct Rivals {
    pub of_insert: String,
    pub of_update: String,
    /// The event of the updates that can have such rivals.
    pub update: String,
}

/// Something that no two rows of a table have in common.
struct Unique {
    /// That a row has it in common with `new`.
    condition: String,
    /// Those that it depends on. It is empty for the rowid, which an update can set under several names.
    columns: Vec<String>,
}

/// One for each thing that is unique in the table, but for a rowid that is the column `id_column`.
pub fn rivals(
    connection: &Connection,
    entry: &TableEntry,
    id_column: Option<&str>,
) -> Outcome<Vec<Rivals>> {
    let mut is_itself = Vec::new();
    for column in connection.row_key(entry)? {
        is_itself.push(format!("rival.{column} = old.{column}"));
    }
    let is_itself = if is_itself.is_empty() { "0".to_owned() } else { is_itself.join(" AND ") };
    let mention = mention_of_columns(entry);
    let mut all = Vec::new();
    for Unique { condition, columns } in uniques(connection, entry, id_column)? {
        let of_insert = format!("FROM {} AS rival WHERE {condition}", in_main(&entry.name));
        let of_update = format!("{of_insert} AND NOT ({is_itself}){mention}");
        all.push(Rivals { of_insert, of_update, update: update_of(entry, &columns) });
    }
    Ok(all)
}

/// A further condition that always holds, for a table with generated columns.
///
/// Before an update, SQLite loads into `new` only the columns that are set or that a trigger names.
/// It works out the generated ones with NULL for all others.
fn mention_of_columns(entry: &TableEntry) -> String {
    if !entry.columns.iter().any(|column| column.is_generated) {
        return String::new();
    }
    let columns: Vec<_> =
        entry.columns.iter().map(|column| format!("new.{}", quoted(&column.name))).collect();
    format!(" AND 1 IN (1, {})", columns.join(", "))
}

fn uniques(
    connection: &Connection,
    entry: &TableEntry,
    id_column: Option<&str>,
) -> Outcome<Vec<Unique>> {
    let mut uniques = Vec::new();
    // A row that replaces another of the same id reports that id itself.
    let alias = connection.rowid_alias(entry)?;
    let is_id_rowid = alias.zip(id_column).is_some_and(|(alias, id)| same_name(&alias.name, id));
    if let Some(rowid) = entry.rowid_name().filter(|_| !is_id_rowid) {
        uniques.push(Unique { condition: format!("{rowid} = new.{rowid}"), columns: Vec::new() });
    }
    for index in connection.indexes(&entry.name)? {
        if index.is_unique {
            let condition = same_key_in(connection, entry, &index)?;
            uniques.push(Unique { columns: columns_in(entry, &condition), condition });
        }
    }
    Ok(uniques)
}

/// The condition is in the index's own terms, so that SQLite can use the index for it.
fn same_key_in(connection: &Connection, entry: &TableEntry, index: &IndexEntry) -> Outcome<String> {
    let sql = unqualified(index.sql.as_deref().unwrap_or_default(), &entry.name);
    let words = tokens(&sql);
    let opening = words.iter().position(|word| word.is("(")).unwrap_or(words.len());
    let inside = bracketed(&words[opening..]);
    let terms = items(inside);
    let collations = "SELECT coll FROM pragma_index_xinfo(?, 'main') WHERE key ORDER BY seqno";
    let collations: Vec<String> = connection.all(collations, [&index.name], |row| row.get(0))?;

    let mut parts = Vec::new();
    for (place, (column, collation)) in index.columns.iter().zip(&collations).enumerate() {
        let collation = quoted(collation);
        if column.is_empty() {
            let term = without_direction(terms.get(place).copied().unwrap_or_default());
            let expression = &sql[span(term)];
            let of_new = for_new_row(entry, expression);
            parts.push(format!("({expression}) = {of_new} COLLATE {collation}"));
        } else {
            let column = quoted(column);
            parts.push(format!("{column} = new.{column} COLLATE {collation}"));
        }
    }
    // After the terms come their closing bracket and, in a partial index, `WHERE` and its condition.
    if let Some([_, condition @ ..]) = words.get(opening + inside.len() + 2..) {
        let condition = &sql[span(condition)];
        parts.push(format!("({condition}) AND {}", for_new_row(entry, condition)));
        // SQLite drops `IS NOT NULL` on a column that takes no NULL, and then misses that the index fits.
        for column in columns_in(entry, condition) {
            if entry.column(&column).is_some_and(|column| column.is_not_null) {
                parts.push(format!("{0} = {0}", quoted(&column)));
            }
        }
    }
    Ok(parts.join(" AND "))
}

fn without_direction<'t, 's>(term: &'t [Token<'s>]) -> &'t [Token<'s>] {
    match term {
        [expression @ .., last] if last.is("ASC") || last.is("DESC") => expression,
        _ => term,
    }
}

/// The value that an expression on the table's columns has for the row `new`.
fn for_new_row(entry: &TableEntry, expression: &str) -> String {
    let mut columns = vec!["NULL".to_owned()];
    for column in columns_in(entry, expression) {
        columns.push(format!("new.{0} AS {0}", quoted(&column)));
    }
    format!("(SELECT {expression} FROM (SELECT {}))", columns.join(", "))
}

/// The table's columns whose names stand in an expression.
fn columns_in(entry: &TableEntry, expression: &str) -> Vec<String> {
    let words = tokens(expression);
    let mut columns = Vec::new();
    for column in &entry.columns {
        if words.iter().any(|word| same_name(&word.name(), &column.name)) {
            columns.push(column.name.clone());
        }
    }
    columns
}
