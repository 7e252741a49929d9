//! The statements for the table of a stored list. Each of its rows is a *link*.

use super::conflicts::ConflictGuard;
use crate::sqlite::fault::Outcome;
use crate::sqlite::mapping::List;
use crate::sqlite::sql::{Connection, ForeignKey, TableEntry, in_main, quoted, same_name};
use crate::sqlite::values::Affinity;

/// What gives the links of one owner their order.
#[derive(Clone, Copy, PartialEq)]
pub enum ListOrder {
    /// The column `position`. Links without one come last.
    Position,
    Rowid,
    /// The primary key of a table without rowids, which we cannot choose.
    Fixed,
}

pub struct BoundList {
    pub conflict_guard: ConflictGuard,
    pub order: ListOrder,
    /// Whether a new link is sure to come last. If not, its owner's list must be read back.
    pub appends_last: bool,
    /// The columns that name one link, as SQL: the rowid, or else the primary key.
    pub row_key: Vec<String>,
    /// The terms of the `ORDER BY` for one owner's links.
    pub order_by: String,
    /// Both give the owner and the member, in the order of the lists.
    pub select_all: String,
    pub select_one: String,
    /// The owners of one member.
    pub select_owners: String,
    /// These three take the owner and the member.
    pub insert: String,
    pub delete: String,
    pub exists: String,
    /// An update up to its `SET`.
    pub update: String,
}

/// A `position` that holds text or is a key means something else, such as a player's place in a team.
fn has_position(connection: &Connection, entry: &TableEntry, keys: &[ForeignKey]) -> Outcome<bool> {
    let Some(column) = entry.column("position") else { return Ok(false) };
    let is_in_key = |key: &ForeignKey| {
        same_name(&key.child, &entry.name)
            && key.columns.iter().any(|name| same_name(name, "position"))
    };
    Ok(Affinity::of_column(entry, column) != Affinity::Text
        && !column.is_generated
        && connection.rowid_alias(entry)? != Some(column)
        && !keys.iter().any(is_in_key))
}

impl BoundList {
    pub(super) fn new(
        connection: &Connection,
        list: &List,
        keys: &[ForeignKey],
        triggered: &[String],
    ) -> Outcome<Self> {
        let entry = connection.existing_table(&list.table)?;
        let name = in_main(&entry.name);
        let owner = quoted(&list.owner);
        let member = quoted(&list.member);
        let conflict_guard = ConflictGuard::of(&entry, triggered);
        let or_abort = conflict_guard.clause();
        let row_key = connection.row_key(&entry)?;
        let has_rowid = entry.rowid_name().is_some();

        let mut order = if has_rowid { ListOrder::Rowid } else { ListOrder::Fixed };
        let mut order_by = row_key.clone();
        let mut columns = format!("{owner}, {member}");
        let mut values = "?1, ?2".to_owned();
        if has_position(connection, &entry, keys)? {
            order = ListOrder::Position;
            order_by.insert(0, "position IS NULL, position".to_owned());
            columns += ", position";
            values += &format!(", {}", next_position(&name, &owner));
        }
        if order_by.is_empty() {
            // A view has its own order.
            order_by.push("NULL".to_owned());
        }
        let order_by = order_by.join(", ");
        let always_has_position = order == ListOrder::Position
            && entry.column("position").is_some_and(|column| column.is_not_null);
        let alias = connection.rowid_alias(&entry)?;
        let is_member_rowid = alias.is_some_and(|alias| same_name(&alias.name, &list.member));

        let select = format!("SELECT {owner}, {member} FROM {name}");
        let link = format!("FROM {name} WHERE {owner} = ?1 AND {member} = ?2");
        Ok(Self {
            conflict_guard,
            order,
            appends_last: (has_rowid && !is_member_rowid) || always_has_position,
            select_all: format!("{select} ORDER BY {owner}, {order_by}"),
            select_one: format!("{select} WHERE {owner} = ? ORDER BY {order_by}"),
            select_owners: format!(
                "SELECT {owner} FROM {name} WHERE {member} = ? AND typeof({owner}) = 'integer'"
            ),
            insert: format!("INSERT{or_abort} INTO {name} ({columns}) VALUES ({values})"),
            delete: format!("DELETE {link}"),
            exists: format!("SELECT EXISTS (SELECT 1 {link})"),
            update: format!("UPDATE{or_abort} {name} SET "),
            row_key,
            order_by,
        })
    }
}

/// The position of a new last link of the owner `?1`.
///
/// Rails adds links without a position, and SQLite sorts text after all numbers. No number would come
/// after either, so the new link then has no position itself.
fn next_position(table: &str, owner: &str) -> String {
    let of_owner = format!("FROM {table} WHERE {owner} = ?1");
    format!(
        "CASE WHEN NOT EXISTS (SELECT 1 {of_owner} AND position IS NULL)
               AND NOT EXISTS (SELECT 1 {of_owner} AND position >= '')
         THEN coalesce((SELECT max(position) {of_owner}), 0) + 1 END"
    )
}
