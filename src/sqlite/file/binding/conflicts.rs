//! Keeps a table's own `ON CONFLICT` from dropping our row, or another, without a word.

use crate::sqlite::sql::tokens::has_word;
use crate::sqlite::sql::{TableEntry, same_name};

#[derive(Clone, Copy, PartialEq)]
pub enum ConflictGuard {
    /// The table has no `ON CONFLICT`, so SQLite refuses a conflict by itself.
    Needless,
    /// Our statements say `OR ABORT`.
    InStatement,
    /// `OR ABORT` would also overrule the statements in the table's triggers. So we leave it out,
    /// and refuse the write if the watch has seen a conflict.
    Watched,
}

impl ConflictGuard {
    /// `triggered` has the names of the tables with triggers.
    pub(super) fn of(entry: &TableEntry, triggered: &[String]) -> Self {
        if !has_word(&entry.sql, "CONFLICT") {
            Self::Needless
        } else if triggered.iter().any(|name| same_name(name, &entry.name)) {
            Self::Watched
        } else {
            Self::InStatement
        }
    }

    /// What follows the word `INSERT` or `UPDATE`.
    pub(super) fn clause(self) -> &'static str {
        if self == Self::InStatement { " OR ABORT" } else { "" }
    }
}
