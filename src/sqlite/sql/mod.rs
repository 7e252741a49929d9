//! SQLite itself: the connection, what a file holds, and the words of its SQL.

mod catalog;
mod connection;
mod custom;
mod marker;
pub mod tokens;

pub use catalog::{ColumnEntry, IndexEntry, TableEntry};
pub use connection::{Connection, Settings};
pub use custom::Selected;
pub use marker::{METADATA, VERSIONS};

/// A name as SQL.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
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
