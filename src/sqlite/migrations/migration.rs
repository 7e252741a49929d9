//! A migration, and the steps that it can take.

use super::table::Table;
use crate::error::Result;
use crate::inflection;
use crate::sqlite::names;
use crate::sqlite::steps::{Part, Sql, Step, join_parts};
use std::fmt;
use std::sync::Arc;

/// One change to a file's tables, with a version that gives its place in the history.
///
/// Its closures only describe steps. See [the guide](crate::guide::migrations).
#[derive(Clone)]
#[must_use = "a migration does nothing until a `Migrator` or a `Database` runs it"]
pub struct Migration {
    pub(super) version: u64,
    pub(super) name: String,
    pub(super) change: Option<Vec<Step>>,
    pub(super) up: Option<Vec<Step>>,
    pub(super) down: Option<Vec<Step>>,
}

fn described(earlier: Option<Vec<Step>>, describe: impl FnOnce(&mut Steps)) -> Option<Vec<Step>> {
    let mut steps = Steps(earlier.unwrap_or_default());
    describe(&mut steps);
    Some(steps.0)
}

impl Migration {
    /// The version is above 0, and as a rule the time of writing, as in `20260101120000`.
    pub fn new(version: u64, name: impl Into<String>) -> Self {
        Self { version, name: name.into(), change: None, up: None, down: None }
    }

    /// Steps that are run backward to go back. Use this, or `up` and `down`.
    pub fn change(self, describe: impl FnOnce(&mut Steps)) -> Self {
        Self { change: described(self.change, describe), ..self }
    }

    /// The steps forward.
    pub fn up(self, describe: impl FnOnce(&mut Steps)) -> Self {
        Self { up: described(self.up, describe), ..self }
    }

    /// The steps that undo `up`.
    pub fn down(self, describe: impl FnOnce(&mut Steps)) -> Self {
        Self { down: described(self.down, describe), ..self }
    }
}

impl fmt::Debug for Migration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Migration")
            .field("version", &self.version)
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}

/// The steps of a [`Migration`].
pub struct Steps(Vec<Step>);

impl Steps {
    fn add_table(&mut self, name: String, parts: Vec<Part>) -> NewTable<'_> {
        self.0.push(Step::CreateTable { name, parts, unless_exists: false });
        NewTable(self)
    }

    /// A table with these columns, and an `id` unless it says otherwise.
    pub fn create_table(&mut self, name: &str, describe: impl FnOnce(&mut Table)) -> NewTable<'_> {
        self.add_table(name.to_owned(), Table::parts(describe))
    }

    /// The table of a stored list between two tables, such as `categories_products`.
    pub fn create_join_table(&mut self, one: &str, other: &str) -> NewTable<'_> {
        let [owner, member] = [one, other].map(|table| {
            let mut key =
                Part::column(&(inflection::singular(table) + "_id"), "integer").not_null();
            key.settings.parent = Some(table.to_owned());
            key
        });
        // Either of the two may be the owner of the list.
        let other_order = Part::index(vec![member.name.clone(), "position".to_owned()]);
        self.add_table(
            names::join_table(one, other),
            [join_parts(owner, member), vec![other_order]].concat(),
        )
    }

    /// Adds, renames, changes or removes columns and indexes, in this order.
    pub fn change_table(&mut self, name: &str, describe: impl FnOnce(&mut Table)) {
        self.0.extend(
            Table::parts(describe).into_iter().map(|part| Step::Alter(name.to_owned(), part)),
        );
    }

    /// Keys, views and triggers that name the table follow it.
    pub fn rename_table(&mut self, from: &str, to: &str) {
        self.0.push(Step::RenameTable(from.to_owned(), to.to_owned()));
    }

    /// Drops a table with its rows. It cannot be run backward.
    pub fn drop_table(&mut self, name: &str) {
        self.0.push(Step::DropTable(name.to_owned()));
    }

    /// Any statements, with semicolons between them. It cannot be run backward.
    pub fn execute(&mut self, sql: impl Into<String>) {
        self.0.push(Step::Execute(sql.into()));
    }

    /// Rust code that reads and writes rows. It cannot be run backward.
    pub fn run(&mut self, code: impl Fn(&Sql<'_>) -> Result<()> + Send + Sync + 'static) {
        self.0.push(Step::Run(Arc::new(code)));
    }

    /// A line in the progress report.
    pub fn say(&mut self, text: impl Into<String>) {
        self.0.push(Step::Say(text.into()));
    }
}

/// The table that a step has just described.
pub struct NewTable<'s>(&'s mut Steps);

impl NewTable<'_> {
    /// If the table is there, only its missing indexes are added. Going back then leaves it.
    pub fn unless_exists(self) {
        let Self(Steps(steps)) = self;
        if let Some(Step::CreateTable { unless_exists, .. }) = steps.last_mut() {
            *unless_exists = true;
        }
    }
}

opaque_debug!(Steps, NewTable<'_>);
