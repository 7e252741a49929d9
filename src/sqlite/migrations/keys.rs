//! Finds the dangling keys that a migration has added. Those that were there before may stay.

use super::pass::Pass;
use crate::collections::FastMap;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, quoted, same_name, tokens::has_word};
use crate::sqlite::steps::{Action, Step};

/// All names are in lower case.
#[derive(PartialEq, Eq, Hash)]
struct Dangling {
    table: String,
    column: String,
    /// Empty for a key that SQLite cannot check at all.
    parent: String,
    rowid: Option<i64>,
}

#[derive(Default)]
pub struct KeyWatch {
    /// What dangled before the first step that could add to it. Most migrations have no such step,
    /// and so never read the whole file.
    baseline: Option<Vec<Dangling>>,
}

fn dangling(connection: &Connection) -> Outcome<Vec<Dangling>> {
    let sql = "SELECT lower(k.\"from\"), lower(c.parent), c.rowid
               FROM pragma_foreign_key_check(?1) c CROSS JOIN pragma_foreign_key_list(?1) k ON k.id = c.fkid AND k.seq = 0";
    let mut found = Vec::new();
    for name in connection.table_names()? {
        let key = |column, parent, rowid| Dangling {
            table: name.to_ascii_lowercase(),
            column,
            parent,
            rowid,
        };
        match connection.all(sql, [&name], |row| Ok(key(row.get(0)?, row.get(1)?, row.get(2)?))) {
            Err(fault) if fault.is_key_mismatch() => {
                found.push(key(String::new(), String::new(), None))
            }
            rows => found.extend(rows?),
        }
    }
    Ok(found)
}

/// ` of "parent"`, taken from SQLite's complaint, which alone knows the key that it cannot check.
fn mismatched_parent(connection: &Connection, table: &str) -> String {
    let check = format!("PRAGMA foreign_key_check({})", quoted(table));
    let complaint = connection.raw.prepare(&check).err().map(|error| error.to_string());
    let parent = complaint.as_deref().and_then(|text| text.split_once("\" referencing "));
    parent.map_or(String::new(), |(_, parent)| format!(" of {parent}"))
}

fn is_in_a_key(connection: &Connection, table: &str, column: &str) -> Outcome<bool> {
    let sql = "SELECT EXISTS (SELECT 1 FROM sqlite_schema s, pragma_foreign_key_list(s.name) k WHERE s.type = 'table' AND (
                   s.name = ?1 COLLATE NOCASE AND k.\"from\" = ?2 COLLATE NOCASE
                   OR k.\"table\" = ?1 COLLATE NOCASE AND coalesce(k.\"to\", ?2) = ?2 COLLATE NOCASE))";
    connection.one(sql, [table, column])
}

impl KeyWatch {
    pub fn before(&mut self, connection: &Connection, step: &Step, pass: Pass) -> Outcome {
        let is_undone = pass == Pass::Undo;
        let is_risky = match step {
            Step::CreateTable { .. } => is_undone,
            Step::Alter(table, part) => match &part.action {
                Action::Add(sql) if !is_undone => has_word(sql, "REFERENCES"),
                Action::Reference if !is_undone => part.settings.default.is_mentioned(),
                Action::Index(_) => is_undone && part.settings.is_unique,
                Action::RemoveIndex(_) => !is_undone,
                Action::Change(sql) if has_word(sql, "REFERENCES") => true,
                Action::Rename(to) => {
                    let (from, to) = if is_undone { (to, &part.name) } else { (&part.name, to) };
                    self.rename_column(table, from, to);
                    false
                }
                _ => is_in_a_key(connection, table, &part.name)?,
            },
            Step::DropTable(_) | Step::Execute(_) | Step::Run(_) => true,
            Step::Say(_) => false,
            Step::RenameTable(from, to) => {
                let (from, to) = if is_undone { (to, from) } else { (from, to) };
                self.rename_table(from, to);
                false
            }
        };
        if is_risky && self.baseline.is_none() {
            self.baseline = Some(dangling(connection)?);
        }
        Ok(())
    }

    fn rename_column(&mut self, table: &str, from: &str, to: &str) {
        for key in self.baseline.iter_mut().flatten() {
            if same_name(&key.table, table) && same_name(&key.column, from) {
                key.column = to.to_ascii_lowercase();
            }
        }
    }

    fn rename_table(&mut self, from: &str, to: &str) {
        for key in self.baseline.iter_mut().flatten() {
            for name in [&mut key.table, &mut key.parent] {
                if same_name(name, from) {
                    *name = to.to_ascii_lowercase();
                }
            }
        }
    }

    /// Fails if a key dangles now that did not before.
    pub fn check(self, connection: &Connection) -> Outcome {
        let Some(baseline) = self.baseline else { return Ok(()) };
        let mut allowed: FastMap<Dangling, usize> = FastMap::default();
        for key in baseline {
            *allowed.entry(key).or_default() += 1;
        }
        for key in dangling(connection)? {
            match (allowed.get_mut(&key), key) {
                (Some(count @ 1..), _) => *count -= 1,
                (_, Dangling { table, parent, .. }) if parent.is_empty() => {
                    return Err(format!(
                        "a foreign key of {} would no longer refer to a unique column{}: keep that \
                         column and its unique index, or first remove the column that refers to it",
                        quoted(&table),
                        mismatched_parent(connection, &table)
                    )
                    .into());
                }
                (_, Dangling { table, parent, rowid, .. }) => {
                    let row = rowid.map_or("a row".to_owned(), |rowid| format!("row {rowid}"));
                    return Err(format!(
                        "{row} of {} would have a key that names no row of {}",
                        quoted(&table),
                        quoted(&parent)
                    )
                    .into());
                }
            }
        }
        Ok(())
    }
}
