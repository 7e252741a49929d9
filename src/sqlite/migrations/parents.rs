//! Finds the tables that a migration has taken away from under a foreign key. SQLite then refuses
//! every write to the table with the key, even if that has no rows.

use super::pass::Pass;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, quoted, same_name};
use crate::sqlite::steps::{Link, Step};

pub struct ParentWatch {
    /// The tables that were there before a step that can drop one. A key may name any other, since
    /// a later migration may make it.
    known: Vec<String>,
    /// The keys that are older than the migration which is being undone. They waited for a table
    /// that it made, and may wait again.
    older: Vec<Link>,
}

/// The keys that these steps make, under the names that their tables have after all of them.
pub fn links_of<'s>(steps: impl Iterator<Item = &'s Step>) -> Vec<Link> {
    let mut links: Vec<Link> = Vec::new();
    for step in steps {
        if let Step::RenameTable(from, to) = step {
            for link in &mut links {
                for name in link.child.iter_mut().chain([&mut link.parent]) {
                    if same_name(name, from) {
                        name.clone_from(to);
                    }
                }
            }
        }
        links.extend(step.references());
    }
    links
}

impl ParentWatch {
    pub fn new(older: Vec<Link>) -> Self {
        Self { known: Vec::new(), older }
    }

    pub fn before(&mut self, connection: &Connection, step: &Step, pass: Pass) -> Outcome {
        let may_drop = match step {
            Step::CreateTable { .. } => pass == Pass::Undo,
            Step::DropTable(_) | Step::Execute(_) | Step::Run(_) => true,
            Step::Alter(..) | Step::RenameTable(..) | Step::Say(_) => false,
        };
        if may_drop {
            self.known.extend(connection.table_names()?);
        }
        Ok(())
    }

    pub fn check(self, connection: &Connection) -> Outcome {
        let sql = "SELECT s.name, k.\"from\", k.\"table\" FROM sqlite_schema s, pragma_foreign_key_list(s.name) k
                   WHERE s.type = 'table' AND lower(k.\"table\") NOT IN (SELECT lower(name) FROM sqlite_schema WHERE type = 'table')";
        let read = |row: &rusqlite::Row<'_>| Ok([row.get(0)?, row.get(1)?, row.get(2)?]);
        for [child, column, parent] in connection.all::<[String; 3]>(sql, [], read)? {
            let is_this_key = |link: &Link| {
                same_name(&link.parent, &parent)
                    && link.child.as_ref().is_none_or(|name| same_name(name, &child))
            };
            let was_there = self.known.iter().any(|name| same_name(name, &parent));
            if was_there && !self.older.iter().any(is_this_key) {
                return Err(format!(
                    "{0}.{1} refers to {2}, so without that table {0} would take no writes: remove \
                     the column or drop {0}, in this migration or before it",
                    quoted(&child),
                    quoted(&column),
                    quoted(&parent)
                )
                .into());
            }
        }
        Ok(())
    }
}
