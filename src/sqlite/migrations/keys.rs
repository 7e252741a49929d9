//! Finds the dangling keys that a migration has added. Those that were there before may stay.

use crate::collections::FastMap;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, quoted, same_name, tokens::has_word};
use crate::sqlite::steps::{Action, Step};

/// A table, the one that it refers to, and the row. An empty parent stands for a key that SQLite
/// cannot check at all.
type Dangling = (String, String, Option<i64>);

/// What dangled before the first step that could add to it. Most migrations have no such step, and
/// so never read the whole file.
#[derive(Default)]
pub struct KeyWatch(Option<Vec<Dangling>>);

fn dangling(connection: &Connection) -> Outcome<Vec<Dangling>> {
    let mut found = Vec::new();
    for table in connection.table_names()? {
        let sql = "SELECT lower(\"table\"), lower(parent), rowid FROM pragma_foreign_key_check(?)";
        match connection.all(sql, [&table], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?))) {
            Err(fault) if fault.0.to_string().contains("foreign key mismatch") => {
                found.push((table.to_ascii_lowercase(), String::new(), None))
            }
            rows => found.extend(rows?),
        }
    }
    Ok(found)
}

fn is_in_a_key(connection: &Connection, table: &str, column: &str) -> Outcome<bool> {
    let sql = "SELECT EXISTS (SELECT 1 FROM sqlite_schema s, pragma_foreign_key_list(s.name) k WHERE s.type = 'table' AND (
                   s.name = ?1 COLLATE NOCASE AND k.\"from\" = ?2 COLLATE NOCASE
                   OR k.\"table\" = ?1 COLLATE NOCASE AND coalesce(k.\"to\", ?2) = ?2 COLLATE NOCASE))";
    connection.one(sql, [table, column])
}

impl KeyWatch {
    pub fn before(&mut self, connection: &Connection, step: &Step, is_undone: bool) -> Outcome {
        let is_risky = match step {
            Step::CreateTable { .. } => is_undone,
            Step::Alter(table, part) => match &part.action {
                Action::Add(sql) if !is_undone => has_word(sql, "REFERENCES"),
                Action::Reference if !is_undone => part.settings.default.is_some(),
                Action::Index(_) => is_undone && part.settings.is_unique,
                Action::RemoveIndex(_) => !is_undone,
                Action::Rename(_) => false,
                _ => is_in_a_key(connection, table, &part.name)?,
            },
            Step::DropTable(_) | Step::Execute(_) | Step::Run(_) => true,
            Step::Say(_) => false,
            Step::RenameTable(from, to) => {
                let (from, to) = if is_undone { (to, from) } else { (from, to) };
                let names =
                    self.0.iter_mut().flatten().flat_map(|(table, parent, _)| [table, parent]);
                names
                    .filter(|name| same_name(name, from))
                    .for_each(|name| *name = to.to_ascii_lowercase());
                false
            }
        };
        if is_risky && self.0.is_none() {
            self.0 = Some(dangling(connection)?);
        }
        Ok(())
    }

    pub fn check(self, connection: &Connection) -> Outcome {
        let Some(before) = self.0 else { return Ok(()) };
        let mut allowed: FastMap<Dangling, usize> = FastMap::default();
        before.into_iter().for_each(|key| *allowed.entry(key).or_default() += 1);
        for key in dangling(connection)? {
            match (allowed.get_mut(&key), key) {
                (Some(count @ 1..), _) => *count -= 1,
                (_, (table, parent, _)) if parent.is_empty() => {
                    return Err(format!(
                        "a foreign key of {} would no longer refer to a unique column",
                        quoted(&table)
                    )
                    .into());
                }
                (_, (table, parent, rowid)) => {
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
