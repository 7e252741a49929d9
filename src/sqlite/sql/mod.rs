//! SQLite itself: the connection, what a file holds, and the words of its SQL.

mod authorizer;
mod backup;
mod catalog;
mod connection;
mod custom;
mod foreign_keys;
mod location;
mod marker;
mod opening;
mod prepared;
mod readers;
pub mod tokens;

pub use super::names::quoted;
pub use catalog::{ColumnEntry, IndexEntry, TableEntry, WATCH_PREFIX};
pub use connection::{Connection, Lock, Settings};
pub use custom::Selected;
pub use foreign_keys::{ForeignKey, KeyAction};
pub use location::WalMover;
pub use marker::{METADATA, VERSIONS};
pub use prepared::Prepared;
pub use readers::{Reader, Readers};

/// A table's name as SQL, such that a temporary table of the same name cannot stand in for it.
pub fn in_main(table: &str) -> String {
    format!("main.{}", quoted(table))
}

pub fn quoted_list(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    names.into_iter().map(|name| quoted(name.as_ref())).collect::<Vec<_>>().join(", ")
}

pub fn no_column(table: &str, column: &str) -> String {
    format!("{} has no column {}", quoted(table), quoted(column))
}

/// As SQLite compares names.
pub fn same_name(left: &str, right: &str) -> bool {
    left.eq_ignore_ascii_case(right)
}
