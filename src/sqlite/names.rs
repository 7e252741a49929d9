//! The names that Rails would choose. Files depend on these rules, so they never change.

pub fn join_table(one: &str, other: &str) -> String {
    format!("{}_{}", one.min(other), one.max(other))
}

pub fn index(table: &str, columns: &[String]) -> String {
    format!("index_{table}_on_{}", columns.join("_and_"))
}

/// A name as SQL.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
