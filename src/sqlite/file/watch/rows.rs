//! The triggers that report which rows of the models' tables a statement touches.

use super::rivals::rivals;
use super::triggers::Triggers;
use crate::sqlite::fault::Outcome;
use crate::sqlite::file::binding::BoundFile;
use crate::sqlite::file::changed::Place;
use crate::sqlite::sql::quoted;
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

    let conflict = report(TouchKind::Conflict, place, &id);
    let mut before_insert = Vec::new();
    let mut before_update = Vec::new();
    for rivals in rivals(connection, &entry, Some(id_column))? {
        before_insert.push(format!("{conflict} {}", rivals.of_insert));
        let statement = format!("{conflict} {}", rivals.of_update);
        triggers.add(&format!("BEFORE {}", rivals.update), table, &[statement])?;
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
