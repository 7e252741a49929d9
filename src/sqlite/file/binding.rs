//! What we must know of a file's tables to read and write them. It is worked out again when they change.

use super::State;
use super::batch::BATCH_SIZE;
use crate::collections::FastSet;
use crate::sqlite::fault::Outcome;
use crate::sqlite::mapping::{Gravity, List, Model, Table};
use crate::sqlite::sql::{
    ColumnEntry, Connection, IndexEntry, TableEntry, quoted, quoted_list, same_name,
    tokens::{Token, has_word, tokens},
};
use crate::sqlite::values::Form;
use std::cell::RefCell;
use std::sync::PoisonError;

#[derive(Default)]
pub struct Binding {
    pub schema_version: Option<i64>,
    /// Whether a statement can change other rows than its own.
    pub reacts: bool,
    /// Whether a trigger may remove rows by `REPLACE`, of which SQLite tells no hook.
    pub replaces: bool,
    /// These two are in the order of the layout.
    pub tables: Vec<BoundTable>,
    pub lists: Vec<BoundList>,
}

pub struct BoundTable {
    pub has_rowid: bool,
    pub is_id_rowid: bool,
    /// By the column's place.
    pub is_generated: Vec<bool>,
    /// All columns, without a condition.
    pub select: String,
    /// One for each model.
    pub inserts: Vec<String>,
    /// The same for a full batch; none if the table might refuse a row.
    pub batch_inserts: Vec<String>,
    pub is_not_null: Vec<bool>,
    /// Up to its `SET`.
    pub update: String,
    pub delete: String,
    /// ` WHERE id = ?`
    pub by_id: String,
    /// ` = ?` after each column's name.
    pub assignments: Vec<String>,
}

pub struct BoundList {
    pub has_rowid: bool,
    pub select: String,
    pub insert: String,
    pub delete: String,
    /// How many columns no model knows. `find` gives them for one link, and `restore` takes them.
    pub spare_columns: usize,
    pub find: String,
    pub restore: String,
    /// Both ids of each row that names a missing record.
    pub stray_ids: RefCell<FastSet<u64>>,
}

/// A table's own `ON CONFLICT` could drop our row or another without a word. Elsewhere `OR ABORT` is
/// left out, since it would also overrule the statements in triggers.
fn on_conflict(entry: &TableEntry) -> &'static str {
    if has_word(&entry.sql, "CONFLICT") { " OR ABORT" } else { "" }
}

/// So that a temporary table of the same name cannot take our rows.
fn in_main(entry: &TableEntry) -> String {
    format!("main.{}", quoted(&entry.name))
}

/// As a way to resolve a conflict, and not as the function of that name.
fn replaces(sql: &str) -> bool {
    tokens(sql).windows(2).any(|pair| pair[0].is("REPLACE") && !pair[1].is("("))
}

impl State {
    pub(super) fn bind(&mut self) -> Outcome {
        let (connection, layout) = (&self.connection, &mut self.layout);
        let schema_version = Some(connection.one("PRAGMA schema_version", [])?);
        if self.binding.schema_version == schema_version {
            return Ok(());
        }
        let is_fatal = |gravity| matches!(gravity, Gravity::Addable | Gravity::Blocks);
        if let Some(difference) =
            layout.differences(connection)?.iter().find(|found| is_fatal(found.gravity))
        {
            return Err(format!("the file no longer fits the models: {}", difference.text).into());
        }
        let triggers = connection.triggers()?;
        let definitions: Vec<String> =
            connection
                .all("SELECT sql FROM sqlite_schema WHERE type = 'table'", [], |row| row.get(0))?;
        let tables: Vec<_> = layout
            .tables
            .iter_mut()
            .map(|table| bind_table(connection, table))
            .collect::<Outcome<_>>()?;
        self.binding = Binding {
            schema_version,
            reacts: !triggers.is_empty()
                || connection.has_key_actions()?
                || tables.iter().any(BoundTable::generates),
            replaces: triggers.iter().chain(&definitions).any(|sql| replaces(sql)),
            tables,
            lists: layout
                .lists
                .iter()
                .map(|list| bind_list(connection, list))
                .collect::<Outcome<_>>()?,
        };
        *self.heard.lock().unwrap_or_else(PoisonError::into_inner) =
            self.binding.reacts.then(Vec::new);
        Ok(())
    }
}

impl BoundTable {
    pub fn generates(&self) -> bool {
        self.is_generated.contains(&true)
    }
}

/// Whether it has no constraint but `NOT NULL`, and foreign keys that wait for the commit.
fn takes_any_row(connection: &Connection, entry: &TableEntry) -> Outcome<bool> {
    // SQLite binds at most 32,766 values to one statement.
    const MOST_COLUMNS: usize = 32_766 / BATCH_SIZE;
    let (words, indexes) = (tokens(&entry.sql), connection.indexes(&entry.name)?);
    let count = |wanted: &str| words.iter().filter(|word| word.is(wanted)).count();
    Ok(!connection.settings.is_read_only
        && entry.columns.len() <= MOST_COLUMNS
        && count("CHECK") + count("STRICT") + count("AS") == 0
        && words.split(|word| word.is("REFERENCES")).skip(1).all(is_deferred)
        && indexes.iter().all(is_plain))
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
fn is_plain(index: &IndexEntry) -> bool {
    !index.is_unique
        && !index.columns.contains(&String::new())
        && !index.sql.as_ref().is_some_and(|sql| has_word(sql, "WHERE"))
}

fn bind_table(connection: &Connection, table: &mut Table) -> Outcome<BoundTable> {
    let entry = connection.existing_table(&table.name)?;
    let (name, or, fixed) = (in_main(&entry), on_conflict(&entry), table.fixed_columns());
    let columns: Vec<_> = table.columns.iter().filter_map(|column| entry.column(column)).collect();
    let is_id_rowid = connection
        .rowid_alias(&entry)?
        .is_some_and(|alias| same_name(&alias.name, &table.columns[0]));
    let takes_batches = is_id_rowid && takes_any_row(connection, &entry)?;
    let (mut inserts, mut batch_inserts) = (Vec::new(), Vec::new());
    for model in &mut table.models {
        for field in &mut model.fields {
            field.conversion.form = Form::of_column(connection, &entry, columns[field.place]);
        }
        let own = model
            .fields
            .iter()
            .map(|field| field.place)
            .filter(|&place| !columns[place].is_generated);
        let names: Vec<_> = (0..fixed).chain(own).map(|place| &columns[place].name).collect();
        let (start, row) = (
            format!("INSERT{or} INTO {name} ({}) VALUES", quoted_list(&names)),
            format!("({})", vec!["?"; names.len()].join(", ")),
        );
        inserts.push(format!("{start} {row}"));
        batch_inserts.push(format!("{start} {}", [row.as_str(); BATCH_SIZE].join(", ")));
    }
    let names_all_required = |model: &Model| {
        let is_named = |column: &ColumnEntry| {
            (0..fixed)
                .chain(model.fields.iter().map(|field| field.place))
                .any(|place| columns[place] == column)
        };
        entry.columns.iter().all(|column| !column.is_not_null || is_named(column))
    };
    if !takes_batches || !table.models.iter().all(names_all_required) {
        batch_inserts.clear();
    }
    let by_id = format!(" WHERE {} = ?", quoted(&table.columns[0]));
    Ok(BoundTable {
        has_rowid: entry.has_rowid,
        is_id_rowid,
        batch_inserts,
        is_not_null: columns.iter().map(|column| column.is_not_null).collect(),
        is_generated: columns.iter().map(|column| column.is_generated).collect(),
        select: format!("SELECT {} FROM {name}", quoted_list(&table.columns)),
        inserts,
        update: format!("UPDATE{or} {name} SET "),
        delete: format!("DELETE FROM {name}{by_id}"),
        by_id,
        assignments: table.columns.iter().map(|column| quoted(column) + " = ?").collect(),
    })
}

fn bind_list(connection: &Connection, list: &List) -> Outcome<BoundList> {
    let entry = connection.existing_table(&list.table)?;
    let (name, owner, member) = (in_main(&entry), quoted(&list.owner), quoted(&list.member));
    let (mut order, mut columns, mut values) =
        (owner.clone(), format!("{owner}, {member}"), "?1, ?2".to_owned());
    // Rails adds rows without a position. They come last, so any row after them has none either.
    if entry.column("position").is_some() {
        let of_owner = format!("FROM {name} WHERE {owner} = ?1");
        order += ", position IS NULL, position";
        columns += ", position";
        values += &format!(
            ", CASE WHEN NOT EXISTS (SELECT 1 {of_owner} AND position IS NULL) THEN coalesce((SELECT max(position) {of_owner}), 0) + 1 END"
        );
    }
    if entry.has_rowid {
        order += ", _rowid_";
    }
    // Where the rowids give the order, a link that comes back needs a new one.
    let alias = connection.rowid_alias(&entry)?.filter(|_| entry.column("position").is_none());
    let is_known =
        |name| [&list.owner, &list.member, "position"].iter().any(|own| same_name(own, name));
    let spare = entry
        .columns
        .iter()
        .filter(|column| !column.is_generated && Some(*column) != alias && !is_known(&column.name));
    let spare: Vec<_> = spare.map(|column| format!(", {}", quoted(&column.name))).collect();
    let insert = |names: &str, more: &str| {
        format!(
            "INSERT{} INTO {name} ({columns}{names}) VALUES ({values}{more})",
            on_conflict(&entry)
        )
    };
    let link = format!("FROM {name} WHERE {owner} = ?1 AND {member} = ?2");
    Ok(BoundList {
        has_rowid: entry.has_rowid,
        select: format!("SELECT {owner}, {member} FROM {name} ORDER BY {order}"),
        insert: insert("", ""),
        delete: format!("DELETE {link}"),
        spare_columns: spare.len(),
        find: format!("SELECT 1{} {link}", spare.concat()),
        restore: insert(&spare.concat(), &", ?".repeat(spare.len())),
        stray_ids: RefCell::default(),
    })
}
