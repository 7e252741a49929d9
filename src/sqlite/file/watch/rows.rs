//! The triggers that report which rows of the models' tables a statement touches.

use super::triggers::Triggers;
use crate::sqlite::fault::Outcome;
use crate::sqlite::file::binding::BoundFile;
use crate::sqlite::file::changed::Place;
use crate::sqlite::sql::tokens::{Token, bracketed, items, span, tokens, unqualified};
use crate::sqlite::sql::{Connection, IndexEntry, TableEntry, in_main, quoted, same_name};
use rusqlite::functions::Context;
use rusqlite::types::ValueRef;

/// It takes whether the touch is a conflict, whether the table is a list's, its number, and the id.
pub const FUNCTION: &str = "lazy_record_touch";

#[derive(Clone, Copy, PartialEq)]
pub struct Touch {
    pub kind: TouchKind,
    pub place: Place,
    /// `None` if the row has no proper id, or if any row may be meant.
    pub id: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TouchKind {
    /// The row was inserted, updated or deleted.
    Written,
    /// The row has a unique value that another is about to get. If `REPLACE` removes it for that,
    /// no trigger fires.
    Conflict,
}

impl Touch {
    pub(super) fn reported_by(call: &Context<'_>) -> rusqlite::Result<Self> {
        let kind = if call.get(0)? { TouchKind::Conflict } else { TouchKind::Written };
        let number = call.get::<u32>(2)? as usize;
        let place = if call.get(1)? { Place::List(number) } else { Place::Table(number) };
        let id = match call.get_raw(3) {
            ValueRef::Integer(id) => u64::try_from(id).ok(),
            _ => None,
        };
        Ok(Self { kind, place, id })
    }
}

fn report(kind: TouchKind, place: Place, id: &str) -> String {
    let (Place::Table(number) | Place::List(number)) = place;
    let is_conflict = u8::from(kind == TouchKind::Conflict);
    let is_list = u8::from(matches!(place, Place::List(_)));
    format!("SELECT {FUNCTION}({is_conflict}, {is_list}, {number}, {id})")
}

pub fn watch(triggers: &mut Triggers<'_>, file: &BoundFile) -> Outcome {
    for (number, table) in file.layout.tables.iter().enumerate() {
        watch_table(triggers, Place::Table(number), &table.name, &table.columns[0])?;
    }
    for (number, list) in file.layout.lists.iter().enumerate() {
        watch_table(triggers, Place::List(number), &list.table, &list.owner)?;
    }
    Ok(())
}

/// `id_column` is the one whose value names a row to read again.
fn watch_table(triggers: &mut Triggers<'_>, place: Place, table: &str, id_column: &str) -> Outcome {
    let connection = triggers.connection;
    let entry = connection.existing_table(table)?;
    if !entry.is_ordinary {
        return Ok(());
    }
    let id = quoted(id_column);
    let old_row = report(TouchKind::Written, place, &format!("old.{id}"));
    let new_row = report(TouchKind::Written, place, &format!("new.{id}"));
    let moved_row = format!("{new_row} WHERE new.{id} IS NOT old.{id}");
    triggers.add("AFTER INSERT", table, &[new_row])?;
    triggers.add("AFTER UPDATE", table, &[old_row.clone(), moved_row])?;
    triggers.add("AFTER DELETE", table, &[old_row])?;

    let rivals = report(TouchKind::Conflict, place, &id);
    let mut is_itself = Vec::new();
    for column in connection.row_key(&entry)? {
        is_itself.push(format!("rival.{column} = old.{column}"));
    }
    let is_itself = if is_itself.is_empty() { "0".to_owned() } else { is_itself.join(" AND ") };
    let mut before_insert = Vec::new();
    let mut before_update = Vec::new();
    for condition in conflict_conditions(connection, &entry, id_column)? {
        let statement = format!("{rivals} FROM {} AS rival WHERE {condition}", in_main(table));
        before_update.push(format!("{statement} AND NOT ({is_itself})"));
        before_insert.push(statement);
    }
    // `REPLACE` puts the default in place of a NULL, and that may have any rival.
    let alias = connection.rowid_alias(&entry)?;
    for column in &entry.columns {
        if column.is_not_null && column.default.is_some() && Some(column) != alias {
            let any_row = report(TouchKind::Conflict, place, "NULL");
            let statement = format!("{any_row} WHERE new.{} IS NULL", quoted(&column.name));
            before_update.push(statement.clone());
            before_insert.push(statement);
        }
    }
    triggers.add("BEFORE INSERT", table, &before_insert)?;
    triggers.add("BEFORE UPDATE", table, &before_update)
}

/// For each thing that is unique in the table: the condition for a row that has it in common with `new`.
fn conflict_conditions(
    connection: &Connection,
    entry: &TableEntry,
    id_column: &str,
) -> Outcome<Vec<String>> {
    let mut conditions = Vec::new();
    // A row that replaces another of the same id reports that id itself.
    let alias = connection.rowid_alias(entry)?;
    let is_id_rowid = alias.is_some_and(|alias| same_name(&alias.name, id_column));
    if let (Some(rowid), false) = (entry.rowid_name(), is_id_rowid) {
        conditions.push(format!("{rowid} = new.{rowid}"));
    }
    for index in connection.indexes(&entry.name)? {
        if index.is_unique {
            conditions.push(same_key_in(connection, entry, &index)?);
        }
    }
    Ok(conditions)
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
    let words = tokens(expression);
    let mut columns = vec!["NULL".to_owned()];
    for column in &entry.columns {
        if words.iter().any(|word| same_name(&word.name(), &column.name)) {
            columns.push(format!("new.{0} AS {0}", quoted(&column.name)));
        }
    }
    format!("(SELECT {expression} FROM (SELECT {}))", columns.join(", "))
}
