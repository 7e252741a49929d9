//! A copy of the file that is changed by plain SQL, and what is compared of the two.

use super::schemas::Order;
use crate::Scratch;
use crate::random_steps::copy_of;
use crate::random_steps::inspection::{ordinary_tables, rows, texts};
use rusqlite::Connection;

pub struct Twin {
    pub connection: Connection,
    pub file: Scratch,
    old_orphans: Vec<String>,
}

/// Each row whose key names no row. A rowid can change, so it is known by its key's value.
pub fn orphans(file: &Connection) -> Vec<String> {
    let queries = r#"
        SELECT format('SELECT %Q, %s FROM %s WHERE %s NOT NULL AND NOT EXISTS (SELECT 1 FROM %s p WHERE p.id = %s)',
                      k."table", k."from", s.name, k."from", k."table", k."from")
        FROM sqlite_schema s, pragma_foreign_key_list(s.name) k
        WHERE s.type = 'table' AND k."table" IN (SELECT name FROM sqlite_schema)"#;
    let mut lines = Vec::new();
    for query in texts(file, queries).unwrap() {
        lines.extend(rows(file, &query).unwrap());
    }
    // SQLite also counts the keys to a table that has been dropped.
    let complaints =
        "SELECT 1 FROM pragma_foreign_key_check WHERE parent IN (SELECT name FROM sqlite_schema)";
    assert_eq!(lines.len(), rows(file, complaints).unwrap().len());
    lines
}

impl Twin {
    /// It has begun a transaction, whose keys are judged at its end.
    pub fn of(original: &Scratch) -> Self {
        let file = copy_of(original);
        let connection = file.raw();
        let start = "PRAGMA foreign_keys = ON; PRAGMA synchronous = OFF; BEGIN";
        connection.execute_batch(start).unwrap();
        Self { old_orphans: orphans(&connection), connection, file }
    }

    pub fn run(&self, sql: &str) {
        self.connection.execute_batch(sql).unwrap();
    }

    pub fn commit(&self) -> Result<(), String> {
        let now = orphans(&self.connection);
        if let Some(orphan) = now.iter().find(|orphan| !self.old_orphans.contains(orphan)) {
            return Err(format!("a new orphan: {orphan}"));
        }
        self.connection.execute_batch("COMMIT").map_err(|error| error.to_string())
    }
}

/// The condition for the links that may have been moved, and by what.
pub struct Moved {
    pub links: String,
    pub order: Order,
}

/// All that the file holds, but for the places of links that have been moved.
pub fn contents(file: &Connection, moved: Option<&Moved>) -> Vec<String> {
    let mut lines = rows(file, "SELECT name, sql FROM sqlite_schema").unwrap();
    let is_by_rowid = moved.is_some_and(|moved| moved.order == Order::Rowid);
    for table in ordinary_tables(file).unwrap() {
        let mut columns =
            texts(file, &format!("SELECT name FROM pragma_table_xinfo('{table}')")).unwrap();
        if file.prepare(&format!("SELECT rowid FROM {table}")).is_ok() {
            columns.push("rowid".to_owned());
        }
        if let Some(moved) = moved.filter(|_| table == "authors_tags") {
            let places: &[&str] = if is_by_rowid { &["id", "rowid"] } else { &["position"] };
            for column in columns.iter_mut().filter(|column| places.contains(&column.as_str())) {
                *column = format!("iif({}, 'moved', {column})", moved.links);
            }
        }
        let select = format!("SELECT '{table}', {} FROM {table}", columns.join(", "));
        lines.extend(rows(file, &select).unwrap());
    }
    let sequences = format!(
        "SELECT * FROM sqlite_sequence WHERE NOT ({is_by_rowid} AND name = 'authors_tags')"
    );
    // A file need not have these.
    for select in [&sequences, "SELECT rowid, * FROM search", "SELECT * FROM bylines"] {
        lines.extend(rows(file, select).unwrap_or_default());
    }
    lines
}

pub fn assert_sound(file: &Connection) {
    assert_eq!(texts(file, "PRAGMA integrity_check").unwrap(), ["ok"]);
    if file.prepare("SELECT 1 FROM search").is_ok() {
        let check = "BEGIN; INSERT INTO search (search) VALUES ('integrity-check'); ROLLBACK";
        file.execute_batch(check).unwrap();
    }
}
