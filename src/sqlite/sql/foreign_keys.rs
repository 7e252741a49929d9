//! The foreign keys that a file declares.

use super::{Connection, same_name};
use crate::sqlite::fault::Outcome;

pub struct ForeignKey {
    /// The table that has the key.
    pub child: String,
    pub columns: Vec<String>,
    /// The table that it refers to, which need not exist.
    pub parent: String,
    /// The parent's primary key, if the declaration names no columns.
    pub parent_columns: Vec<String>,
    pub on_delete: KeyAction,
    pub on_update: KeyAction,
}

#[derive(Clone, Copy, PartialEq)]
pub enum KeyAction {
    /// `NO ACTION` or `RESTRICT`.
    Refuses,
    /// `CASCADE`, `SET NULL` or `SET DEFAULT`.
    ChangesChildren,
}

impl KeyAction {
    fn named(sql: &str) -> Self {
        if matches!(sql, "NO ACTION" | "RESTRICT") { Self::Refuses } else { Self::ChangesChildren }
    }
}

impl ForeignKey {
    /// Whether it consists of this one column.
    pub fn is_on(&self, table: &str, column: &str) -> bool {
        same_name(&self.child, table) && is_only(&self.columns, column)
    }

    /// Whether it refers to this one column.
    pub fn leads_to(&self, table: &str, column: &str) -> bool {
        same_name(&self.parent, table) && is_only(&self.parent_columns, column)
    }
}

fn is_only(columns: &[String], wanted: &str) -> bool {
    matches!(columns, [only] if same_name(only, wanted))
}

impl Connection {
    /// Those of every table.
    pub fn foreign_keys(&self) -> Outcome<Vec<ForeignKey>> {
        let sql = r#"SELECT s.name, k."table", k."from", k."to", k.on_delete, k.on_update, k.seq
                     FROM main.sqlite_schema s, pragma_foreign_key_list(s.name, 'main') k
                     WHERE s.type = 'table' ORDER BY s.name, k.id, k.seq"#;
        let mut keys: Vec<ForeignKey> = Vec::new();
        let mut statement = self.prepare(sql)?;
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next()? {
            let is_first_column = row.get::<_, i64>(6)? == 0;
            if is_first_column {
                keys.push(ForeignKey {
                    child: row.get(0)?,
                    columns: Vec::new(),
                    parent: row.get(1)?,
                    parent_columns: Vec::new(),
                    on_delete: KeyAction::named(&row.get::<_, String>(4)?),
                    on_update: KeyAction::named(&row.get::<_, String>(5)?),
                });
            }
            if let Some(key) = keys.last_mut() {
                key.columns.push(row.get(2)?);
                key.parent_columns.extend(row.get::<_, Option<String>>(3)?);
            }
        }
        for key in &mut keys {
            if key.parent_columns.is_empty() {
                key.parent_columns = self.primary_key(&key.parent)?;
            }
        }
        Ok(keys)
    }

    /// The columns of a table's primary key, in its order.
    pub fn primary_key(&self, table: &str) -> Outcome<Vec<String>> {
        let sql = "SELECT name FROM pragma_table_info(?, 'main') WHERE pk > 0 ORDER BY pk";
        self.all(sql, [table], |row| row.get(0))
    }
}
