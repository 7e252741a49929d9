//! The tables, columns and indexes that a file has.

use super::{Connection, METADATA, VERSIONS, quoted, same_name};
use crate::sqlite::fault::Outcome;

/// How the names of our own temporary triggers start.
pub const WATCH_PREFIX: &str = "lazy_record_watch_";

pub struct TableEntry {
    /// As the file spells it.
    pub name: String,
    pub sql: String,
    /// False for a view or a virtual table.
    pub is_ordinary: bool,
    pub has_rowid: bool,
    pub columns: Vec<ColumnEntry>,
}

#[derive(Clone, PartialEq)]
pub struct ColumnEntry {
    pub name: String,
    pub declared_type: String,
    pub is_not_null: bool,
    /// As SQL.
    pub default: Option<String>,
    pub is_in_primary_key: bool,
    pub is_generated: bool,
}

pub struct IndexEntry {
    pub name: String,
    /// `None` for one that a constraint has made.
    pub sql: Option<String>,
    pub is_unique: bool,
    /// An expression has an empty name.
    pub columns: Vec<String>,
}

impl TableEntry {
    pub fn column(&self, name: &str) -> Option<&ColumnEntry> {
        self.columns.iter().find(|column| same_name(&column.name, name))
    }

    /// A name for its rowid that no column has taken.
    pub fn rowid_name(&self) -> Option<&'static str> {
        let mut names = ["rowid", "_rowid_", "oid"].into_iter();
        names.find(|name| self.has_rowid && self.column(name).is_none())
    }

    /// Whether its definition ends in the option `STRICT`.
    pub fn is_strict(&self) -> bool {
        let words = super::tokens::tokens(&self.sql);
        let mut options = words.iter().rev().take_while(|word| !word.is(")"));
        self.is_ordinary && options.any(|word| word.is("STRICT"))
    }
}

impl IndexEntry {
    pub fn starts_with(&self, columns: &[String]) -> bool {
        self.columns.len() >= columns.len()
            && self.columns.iter().zip(columns).all(|(own, other)| same_name(own, other))
    }

    pub fn is_on(&self, columns: &[String]) -> bool {
        self.columns.len() == columns.len() && self.starts_with(columns)
    }
}

impl Connection {
    pub fn table(&self, name: &str) -> Outcome<Option<TableEntry>> {
        let sql = "SELECT name, sql FROM sqlite_schema WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE";
        let Some((name, sql)) =
            self.all(sql, [name], |row| Ok((row.get::<_, String>(0)?, row.get(1)?)))?.pop()
        else {
            return Ok(None);
        };
        let kind = "SELECT type = 'table', NOT wr FROM pragma_table_list(?) WHERE schema = 'main'";
        let (is_ordinary, has_rowid) = self
            .all(kind, [&name], |row| Ok((row.get(0)?, row.get(1)?)))?
            .pop()
            .unwrap_or_default();
        let columns = "SELECT name, type, \"notnull\", dflt_value, pk > 0, hidden > 0 FROM pragma_table_xinfo(?, 'main')";
        let columns = self.all(columns, [&name], |row| {
            Ok(ColumnEntry {
                name: row.get(0)?,
                declared_type: row.get(1)?,
                is_not_null: row.get(2)?,
                default: row.get(3)?,
                is_in_primary_key: row.get(4)?,
                is_generated: row.get(5)?,
            })
        })?;
        Ok(Some(TableEntry {
            name,
            sql,
            is_ordinary,
            has_rowid: has_rowid && is_ordinary,
            columns,
        }))
    }

    pub fn existing_table(&self, name: &str) -> Outcome<TableEntry> {
        self.table(name)?.ok_or_else(|| format!("there is no table {}", quoted(name)).into())
    }

    /// The column that is the table's rowid under another name.
    pub fn rowid_alias<'t>(&self, table: &'t TableEntry) -> Outcome<Option<&'t ColumnEntry>> {
        let sql = "SELECT EXISTS (SELECT 1 FROM pragma_index_list(?, 'main') WHERE origin = 'pk')";
        let is_apart = !table.has_rowid || self.one(sql, [&table.name])?;
        Ok(table.columns.iter().find(|column| column.is_in_primary_key && !is_apart))
    }

    /// The ordinary ones, without those that SQLite, Rails or we keep for ourselves.
    pub fn table_names(&self) -> Outcome<Vec<String>> {
        let sql = "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table'
                   AND name NOT LIKE 'sqlite^_%' ESCAPE '^' AND name NOT IN (?, ?, 'ar_internal_metadata') ORDER BY name";
        self.all(sql, [METADATA, VERSIONS], |row| row.get(0))
    }

    pub fn has_rows(&self, table: &str) -> Outcome<bool> {
        self.one(&format!("SELECT EXISTS (SELECT 1 FROM {})", quoted(table)), [])
    }

    pub fn indexes(&self, table: &str) -> Outcome<Vec<IndexEntry>> {
        let sql = "SELECT name, (SELECT sql FROM sqlite_schema s WHERE type = 'index' AND s.name = i.name), \"unique\"
                   FROM pragma_index_list(?, 'main') i ORDER BY name";
        let mut indexes = self.all(sql, [table], |row| {
            Ok(IndexEntry {
                name: row.get(0)?,
                sql: row.get(1)?,
                is_unique: row.get(2)?,
                columns: Vec::new(),
            })
        })?;
        for index in &mut indexes {
            let sql = "SELECT coalesce(name, '') FROM pragma_index_info(?) ORDER BY seqno";
            index.columns = self.all(sql, [&index.name], |row| row.get(0))?;
        }
        Ok(indexes)
    }

    /// The tables and views that have a trigger, but for our own temporary ones.
    pub fn tables_with_triggers(&self) -> Outcome<Vec<String>> {
        let sql = "SELECT tbl_name FROM sqlite_schema WHERE type = 'trigger' UNION
                   SELECT tbl_name FROM sqlite_temp_schema WHERE type = 'trigger' AND name NOT GLOB ? || '*'";
        self.all(sql, [WATCH_PREFIX], |row| row.get(0))
    }

    /// The columns that name one row, as SQL: the rowid, or else the primary key. A view has none.
    pub fn row_key(&self, table: &TableEntry) -> Outcome<Vec<String>> {
        if let Some(rowid) = table.rowid_name() {
            return Ok(vec![rowid.to_owned()]);
        }
        Ok(self.primary_key(&table.name)?.iter().map(|column| quoted(column)).collect())
    }
}
