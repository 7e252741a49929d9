//! Finds the views, triggers and virtual tables that a migration has broken. SQLite looks at those
//! only when they run.
//!
//! A later step may mend what an earlier one broke. So we try each after every step, to know which
//! step to blame, and judge at the end.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, quoted};
use crate::sqlite::steps::VirtualTable;

/// Something that can work or fail.
#[derive(Clone, PartialEq)]
enum Dependent {
    /// By its name in lower case.
    View(String),
    /// Those that one kind of statement sets off, on the table or view of this name in lower case.
    Triggers(String, Event),
    /// A query of the virtual table itself.
    Virtual(String),
    /// A statement that reads what a virtual table reads of another.
    Source(VirtualTable, String),
}

#[derive(Clone, Copy, PartialEq)]
enum Event {
    Insert,
    Update,
    Delete,
}

/// A dependent that worked, and fails since a step.
pub struct Breakage {
    dependent: Dependent,
    cause: String,
    pub step: String,
}

#[derive(Default)]
pub struct Dependents {
    /// All that has worked at some time in this migration.
    worked: Vec<Dependent>,
    broken: Vec<Breakage>,
}

impl Dependents {
    pub fn of(connection: &Connection) -> Outcome<Self> {
        let mut dependents = Self::default();
        dependents.after(connection, "")?;
        Ok(dependents)
    }

    pub fn after(&mut self, connection: &Connection, step: &str) -> Outcome {
        let earlier = std::mem::take(&mut self.broken);
        for dependent in self.present(connection)? {
            let has_worked = self.worked.contains(&dependent);
            match dependent.attempt(connection) {
                Ok(()) if !has_worked => self.worked.push(dependent),
                Err(fault) if has_worked => {
                    let known = earlier.iter().find(|known| known.dependent == dependent);
                    let step = known.map_or(step, |known| &known.step).to_owned();
                    self.broken.push(Breakage {
                        dependent,
                        cause: fault.error().to_string(),
                        step,
                    });
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Virtual tables come first, since the triggers that feed one fail with it.
    fn present(&self, connection: &Connection) -> Outcome<Vec<Dependent>> {
        let mut found = Vec::new();
        for table in VirtualTable::all(connection)? {
            // What it read before counts too: a column that has gone is not among today's reads.
            let is_its_source =
                |known: &&Dependent| matches!(known, Dependent::Source(own, _) if *own == table);
            found.extend(self.worked.iter().filter(is_its_source).cloned());
            for statement in table.reads(connection) {
                let source = Dependent::Source(table.clone(), statement);
                if !found.contains(&source) {
                    found.push(source);
                }
            }
            found.push(Dependent::Virtual(table.name.to_ascii_lowercase()));
        }
        let views = "SELECT lower(name) FROM sqlite_schema WHERE type = 'view'";
        found.extend(connection.all(views, [], |row| row.get(0).map(Dependent::View))?);
        let targets = "SELECT DISTINCT lower(tbl_name) FROM sqlite_schema WHERE type = 'trigger'";
        for name in connection.all(targets, [], |row| row.get::<_, String>(0))? {
            for event in [Event::Insert, Event::Update, Event::Delete] {
                found.push(Dependent::Triggers(name.clone(), event));
            }
        }
        Ok(found)
    }

    pub fn first_broken(&self) -> Option<&Breakage> {
        self.broken.first()
    }
}

impl Dependent {
    fn attempt(&self, connection: &Connection) -> Outcome {
        let prepare = |sql: &str| Ok(connection.raw.prepare(sql).map(drop)?);
        match self {
            Self::View(name) => prepare(&format!("SELECT * FROM {}", quoted(name))),
            Self::Source(_, statement) => prepare(statement),
            // A module looks for what it needs only when it is asked for a row.
            Self::Virtual(name) => {
                let sql = format!("SELECT * FROM {} LIMIT 1", quoted(name));
                connection.raw.prepare(&sql)?.exists([])?;
                Ok(())
            }
            Self::Triggers(name, event) => match prepare(&write_to(connection, name, *event)?) {
                // A view has no trigger for this event, so none is broken.
                Err(fault) if fault.is_write_to_view() => Ok(()),
                outcome => outcome,
            },
        }
    }
}

impl Breakage {
    pub fn message(&self) -> String {
        let (kind, name) = match &self.dependent {
            Dependent::View(name) => ("the view", name),
            Dependent::Triggers(name, _) => ("a trigger of", name),
            Dependent::Virtual(name) | Dependent::Source(VirtualTable { name, .. }, _) => {
                ("the virtual table", name)
            }
        };
        format!(
            "{kind} {} would no longer work: {}. Drop it with `execute` in this migration, and make it \
             again if it is still of use",
            quoted(name),
            self.cause
        )
    }
}

fn write_to(connection: &Connection, table: &str, event: Event) -> Outcome<String> {
    let name = quoted(table);
    Ok(match event {
        Event::Insert => format!("INSERT INTO {name} DEFAULT VALUES"),
        Event::Delete => format!("DELETE FROM {name}"),
        Event::Update => {
            let columns = connection.existing_table(table)?.columns;
            let written = columns.iter().filter(|column| !column.is_generated);
            let all: Vec<_> = written.map(|column| quoted(&column.name) + " = NULL").collect();
            format!("UPDATE {name} SET {}", all.join(", "))
        }
    })
}
