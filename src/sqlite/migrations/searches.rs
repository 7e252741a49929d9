//! Finds the full-text indexes whose content a migration has exchanged. If two columns swap their
//! names, or a table is replaced, every statement still runs, and a search gives wrong rows.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, quoted};
use crate::sqlite::steps::{Action, Step, VirtualTable};

/// Where an index finds its text.
#[derive(Default, PartialEq)]
struct Content {
    /// The first page of a table, which no rename changes; or the SQL of a view.
    identity: String,
    columns: Vec<String>,
}

/// An index as it was before the first step that could disturb it.
struct Watched {
    index: VirtualTable,
    content: Content,
    /// One that was not, as when it leaves rows out on purpose, is not judged.
    was_in_step: bool,
}

#[derive(Default)]
pub struct SearchWatch {
    watched: Vec<Watched>,
}

fn content_of(connection: &Connection, index: &VirtualTable) -> Outcome<Content> {
    let Ok(Some(table)) = connection.table(index.content().unwrap_or_default()) else {
        return Ok(Content::default());
    };
    let sql = "SELECT iif(rootpage, CAST(rootpage AS text), sql) FROM sqlite_schema
               WHERE name = ? AND type IN ('table', 'view')";
    let identity = connection.one(sql, [&table.name])?;
    Ok(Content { identity, columns: table.columns.into_iter().map(|column| column.name).collect() })
}

fn may_disturb(connection: &Connection, step: &Step, index: &VirtualTable) -> bool {
    let may_index = |table: &str| index.may_index(connection, table);
    match step {
        Step::Alter(table, part) => match part.action {
            Action::Index(_) | Action::RemoveIndex(_) => false,
            Action::Add(_) | Action::Reference => index.borrows_columns() && may_index(table),
            _ => may_index(table),
        },
        Step::CreateTable { name, .. } | Step::DropTable(name) => may_index(name),
        Step::RenameTable(from, to) => may_index(from) || may_index(to),
        Step::Execute(_) | Step::Run(_) => index.content().is_some(),
        Step::Say(_) => false,
    }
}

impl SearchWatch {
    pub fn before(&mut self, connection: &Connection, step: &Step) -> Outcome {
        for index in VirtualTable::all(connection)? {
            let is_watched = self.watched.iter().any(|watched| watched.index == index);
            if !is_watched && may_disturb(connection, step, &index) {
                let content = content_of(connection, &index)?;
                let was_in_step = index.is_in_step(connection);
                self.watched.push(Watched { index, content, was_in_step });
            }
        }
        Ok(())
    }

    pub fn check(self, connection: &Connection) -> Outcome {
        let present = VirtualTable::all(connection)?;
        for Watched { index, content: before, was_in_step } in self.watched {
            if !was_in_step || !present.contains(&index) {
                continue;
            }
            let now = content_of(connection, &index)?;
            // Rows that the user's SQL has changed are the user's to index, as outside a migration.
            let is_same_text =
                now.identity == before.identity && now.columns.starts_with(&before.columns);
            if index.borrows_columns() && now.columns.len() != before.columns.len() {
                index.rebuild(connection)?;
            } else if !is_same_text && !index.is_in_step(connection) {
                return Err(format!(
                    "the full-text index {} would no longer match {}: see that its triggers feed it \
                     the right columns, and end the migration with `s.execute({:?})`",
                    quoted(&index.name),
                    quoted(index.content().unwrap_or_default()),
                    index.rebuild_sql()
                )
                .into());
            }
        }
        Ok(())
    }
}
