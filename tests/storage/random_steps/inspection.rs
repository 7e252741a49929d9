//! What SQLite itself says of a file.

use rusqlite::Connection;
use rusqlite::types::Value;

pub type Attempt<T> = Result<T, Box<dyn std::error::Error>>;

pub fn texts(file: &Connection, sql: &str) -> Attempt<Vec<String>> {
    Ok(file.prepare(sql)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?)
}

/// With each value's type, and in an order that no index decides.
pub fn rows(file: &Connection, sql: &str) -> Attempt<Vec<String>> {
    let mut statement = file.prepare(sql)?;
    let places = 0..statement.column_count();
    let line = |row: &rusqlite::Row<'_>| {
        let values: Vec<Value> = places.clone().map(|place| row.get_unwrap(place)).collect();
        Ok(format!("{values:?}"))
    };
    let mut lines: Vec<_> = statement.query_map([], line)?.collect::<Result<_, _>>()?;
    lines.sort();
    Ok(lines)
}

pub fn ordinary_tables(file: &Connection) -> Attempt<Vec<String>> {
    let sql = "SELECT name FROM pragma_table_list WHERE type = 'table'
               AND name NOT LIKE 'sqlite%' AND name != 'schema_migrations' ORDER BY name";
    texts(file, sql)
}

fn all_rows(file: &Connection) -> Attempt<Vec<String>> {
    let mut lines = Vec::new();
    for table in ordinary_tables(file)? {
        let with_rowids = rows(file, &format!("SELECT rowid, * FROM \"{table}\""));
        lines.extend(with_rowids.or_else(|_| rows(file, &format!("SELECT * FROM \"{table}\"")))?);
    }
    Ok(lines)
}

/// Statements that set off the table's triggers, constraints and actions.
fn writes(file: &Connection, table: &str) -> Attempt<Vec<String>> {
    let mut writes =
        vec![format!("INSERT INTO \"{table}\" DEFAULT VALUES"), format!("DELETE FROM \"{table}\"")];
    for column in texts(file, &format!("SELECT name FROM pragma_table_info('{table}')"))? {
        for value in ["NULL", "0"] {
            writes.push(format!("UPDATE \"{table}\" SET \"{column}\" = {value}"));
        }
    }
    Ok(writes)
}

/// All that the file holds, and what writes do to it. It is an `Err` if any of SQLite's checks fails.
pub fn meaning(file: &Connection) -> Attempt<Vec<String>> {
    file.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = OFF")?;
    let mut complaints =
        texts(file, "SELECT * FROM pragma_integrity_check WHERE integrity_check != 'ok'")?;
    complaints.extend(rows(file, "PRAGMA foreign_key_check")?);
    if !complaints.is_empty() {
        return Err(complaints.join("\n").into());
    }
    let mut lines = all_rows(file)?;
    let others =
        "SELECT name, tbl_name, sql FROM sqlite_schema WHERE type != 'table' AND sql NOT NULL";
    lines.extend(rows(file, others)?);
    lines.extend(rows(file, "SELECT * FROM sqlite_sequence").unwrap_or_default());
    for view in texts(file, "SELECT name FROM sqlite_schema WHERE type = 'view' ORDER BY 1")? {
        lines.extend(rows(file, &format!("SELECT * FROM {view}"))?);
    }
    for sql in texts(file, "SELECT sql FROM sqlite_schema WHERE name = 'search'")? {
        file.execute_batch(if sql.contains("fts5") {
            "INSERT INTO search (search, rank) VALUES ('integrity-check', 1)"
        } else {
            "INSERT INTO search (search) VALUES ('integrity-check')"
        })?;
        lines.extend(rows(file, "SELECT rowid, * FROM search")?);
        lines.extend(rows(file, "SELECT rowid FROM search WHERE search MATCH 'milk OR 3'")?);
    }
    for table in ordinary_tables(file)? {
        for pragma in ["table_list", "table_xinfo", "foreign_key_list"] {
            lines.extend(rows(file, &format!("PRAGMA {pragma}('{table}')"))?);
        }
        for write in writes(file, &table)? {
            // A broken trigger or key shows when a statement is prepared.
            let mut statement = file.prepare(&write)?;
            file.execute_batch("BEGIN")?;
            let outcome = statement.execute([]).map_err(|error| error.sqlite_error().copied());
            lines.push(format!("{write}: {outcome:?} {:?}", all_rows(file)?));
            file.execute_batch("ROLLBACK")?;
        }
    }
    Ok(lines)
}
