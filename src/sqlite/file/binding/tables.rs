//! The statements for the table of a model or a family.

use super::conflicts::ConflictGuard;
use crate::sqlite::fault::Outcome;
use crate::sqlite::mapping::Table;
use crate::sqlite::sql::tokens::{Token, has_word, tokens};
use crate::sqlite::sql::{
    ColumnEntry, Connection, IndexEntry, TableEntry, in_main, quoted, quoted_list, same_name,
};
use crate::sqlite::values::Form;

/// The number of rows that one statement inserts in a long transaction.
pub const BATCH_SIZE: usize = 32;

pub struct BoundTable {
    pub conflict_guard: ConflictGuard,
    /// These three are by the column's place in the layout.
    pub is_generated: Vec<bool>,
    pub is_not_null: Vec<bool>,
    /// ` = ?` after each column's name.
    pub assignments: Vec<String>,
    /// All rows, in the order of their ids.
    pub select_all: String,
    pub select_one: String,
    /// One for each model.
    pub inserts: Vec<String>,
    /// The same for a full batch. It is empty if the table might refuse a row.
    pub batch_inserts: Vec<String>,
    /// An update up to its `SET`.
    pub update: String,
    /// ` WHERE id = ?`
    pub by_id: String,
    pub delete: String,
}

impl BoundTable {
    /// It also tells each attribute what its column asks of values.
    pub(super) fn new(
        connection: &Connection,
        table: &mut Table,
        triggered: &[String],
    ) -> Outcome<Self> {
        let entry = connection.existing_table(&table.name)?;
        let name = in_main(&entry.name);
        let conflict_guard = ConflictGuard::of(&entry, triggered);
        let or_abort = conflict_guard.clause();
        let columns: Vec<&ColumnEntry> =
            table.columns.iter().filter_map(|column| entry.column(column)).collect();
        let fixed_columns = table.fixed_columns();

        let mut takes_batches = takes_any_row(connection, &entry, &table.columns[0])?;
        let mut inserts = Vec::new();
        let mut batch_inserts = Vec::new();
        for model in &mut table.models {
            let mut written = columns[..fixed_columns].to_vec();
            for field in &mut model.fields {
                let column = columns[field.place];
                field.conversion.form = Form::of_column(connection, &entry, column);
                if !column.is_generated {
                    written.push(column);
                }
            }
            let is_left_out =
                |column: &ColumnEntry| column.is_not_null && !written.contains(&column);
            takes_batches &= !entry.columns.iter().any(is_left_out);

            let names = quoted_list(written.iter().map(|column| &column.name));
            let start = format!("INSERT{or_abort} INTO {name} ({names}) VALUES");
            let row = format!("({})", vec!["?"; written.len()].join(", "));
            inserts.push(format!("{start} {row}"));
            batch_inserts.push(format!("{start} {}", [row.as_str(); BATCH_SIZE].join(", ")));
        }
        if !takes_batches {
            batch_inserts.clear();
        }

        let select = format!("SELECT {} FROM {name}", quoted_list(&table.columns));
        let by_id = format!(" WHERE {} = ?", quoted(&table.columns[0]));
        Ok(Self {
            conflict_guard,
            is_generated: columns.iter().map(|column| column.is_generated).collect(),
            is_not_null: columns.iter().map(|column| column.is_not_null).collect(),
            assignments: table.columns.iter().map(|column| quoted(column) + " = ?").collect(),
            select_all: format!("{select} ORDER BY 1"),
            select_one: format!("{select}{by_id}"),
            inserts,
            batch_inserts,
            update: format!("UPDATE{or_abort} {name} SET "),
            delete: format!("DELETE FROM {name}{by_id}"),
            by_id,
        })
    }

    pub fn has_generated_columns(&self) -> bool {
        self.is_generated.contains(&true)
    }
}

/// Whether the id is the rowid, and the table has no constraint but `NOT NULL` and foreign keys that
/// wait for the commit.
fn takes_any_row(connection: &Connection, entry: &TableEntry, id: &str) -> Outcome<bool> {
    // SQLite binds at most 32,766 values to one statement.
    const MOST_COLUMNS: usize = 32_766 / BATCH_SIZE;
    let words = tokens(&entry.sql);
    let can_refuse = |word: &Token<'_>| word.is("CHECK") || word.is("STRICT") || word.is("AS");
    Ok(!connection.settings.is_read_only
        && connection.rowid_alias(entry)?.is_some_and(|alias| same_name(&alias.name, id))
        && entry.columns.len() <= MOST_COLUMNS
        && !words.iter().any(can_refuse)
        && words.split(|word| word.is("REFERENCES")).skip(1).all(is_deferred)
        && connection.indexes(&entry.name)?.iter().all(takes_any_value))
}

/// It takes the words from one `REFERENCES` to the next. Their last `DEFERRABLE` counts.
fn is_deferred(words: &[Token<'_>]) -> bool {
    let Some(place) = words.iter().rposition(|word| word.is("DEFERRABLE")) else { return false };
    matches!(
        words.split_at(place),
        ([.., before], [_, initially, deferred, ..])
            if !before.is("NOT") && initially.is("INITIALLY") && deferred.is("DEFERRED")
    )
}

/// An expression can fail, in a column or in the `WHERE`.
fn takes_any_value(index: &IndexEntry) -> bool {
    !index.is_unique
        && !index.columns.contains(&String::new())
        && !index.sql.as_ref().is_some_and(|sql| has_word(sql, "WHERE"))
}
