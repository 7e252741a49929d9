//! Virtual tables, and the tables that they read.
//!
//! To SQLite the arguments of a virtual table are plain text. So no `ALTER TABLE` rewrites them, and
//! none is refused for their sake.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::tokens::{bracketed, items, tokens};
use crate::sqlite::sql::{Connection, TableEntry, quoted, same_name};

#[derive(Clone, PartialEq)]
pub struct VirtualTable {
    pub name: String,
    /// In lower case.
    module: String,
    /// The first word of each argument that is no option.
    columns: Vec<String>,
    options: Vec<ModuleOption>,
}

/// An argument such as `content = 'notes'`.
#[derive(Clone, PartialEq)]
struct ModuleOption {
    key: String,
    value: String,
}

impl VirtualTable {
    pub fn all(connection: &Connection) -> Outcome<Vec<Self>> {
        let sql = "SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND sql LIKE 'CREATE VIRTUAL%'";
        connection.all(sql, [], |row| Ok(Self::parse(row.get(0)?, &row.get::<_, String>(1)?)))
    }

    fn parse(name: String, sql: &str) -> Self {
        let words = tokens(sql);
        let mut table =
            Self { name, module: String::new(), columns: Vec::new(), options: Vec::new() };
        let using = words.iter().position(|word| word.is("USING")).unwrap_or(words.len());
        let [_, module, arguments @ ..] = &words[using..] else { return table };
        table.module = module.name().to_ascii_lowercase();
        for argument in items(bracketed(arguments)) {
            match argument {
                [key, equals, value @ ..] if equals.is("=") => {
                    let value = value.first().map(|word| word.name()).unwrap_or_default();
                    table.options.push(ModuleOption { key: key.name(), value });
                }
                [column, ..] => table.columns.push(column.name()),
                [] => {}
            }
        }
        table
    }

    /// FTS3 takes no `content`, and so reads no other table.
    fn is_full_text(&self) -> bool {
        self.module == "fts4" || self.module == "fts5"
    }

    /// The table or view that holds the text of a full-text index with external content.
    pub fn content(&self) -> Option<&str> {
        let option = self.options.iter().find(|option| same_name(&option.key, "content"))?;
        Some(option.value.as_str()).filter(|name| self.is_full_text() && !name.is_empty())
    }

    /// Whether its content is this table, or a view, which may show it.
    pub fn may_index(&self, connection: &Connection, table: &str) -> bool {
        let is_ordinary =
            |name| matches!(connection.table(name), Ok(Some(entry)) if entry.is_ordinary);
        self.content().is_some_and(|name| same_name(name, table) || !is_ordinary(name))
    }

    /// For each table that an option names, a statement that reads the columns which are named too.
    /// It needs neither the module nor its tokenizer, which this program may lack.
    pub fn reads(&self, connection: &Connection) -> Vec<String> {
        let mut statements = Vec::new();
        for option in &self.options {
            let may_name_table = match self.module.as_str() {
                "fts3" | "fts4" | "fts5" => self.content() == Some(&option.value),
                _ => true,
            };
            if !may_name_table {
                continue;
            }
            if let Ok(Some(source)) = connection.table(&option.value) {
                let columns = self.columns_in(&source).map(|name| format!(", s.{}", quoted(name)));
                let columns: String = columns.collect();
                statements.push(format!("SELECT 1{columns} FROM {} s", quoted(&source.name)));
            }
        }
        statements
    }

    /// The columns of another table that its arguments name.
    fn columns_in<'s>(&'s self, source: &'s TableEntry) -> impl Iterator<Item = &'s String> {
        let may_name_column = |option: &&ModuleOption| {
            let is_known = |key: &&str| same_name(key, &option.key);
            !self.is_full_text() || ["content_rowid", "languageid"].iter().any(is_known)
        };
        let in_options = self.options.iter().filter(may_name_column).map(|option| &option.value);
        self.columns.iter().chain(in_options).filter(|name| source.column(name).is_some())
    }

    /// An FTS4 index that lists no columns has whichever its content has.
    pub fn borrows_columns(&self) -> bool {
        self.columns.is_empty()
    }

    /// Whether a full-text index agrees with its content. It reads all of both.
    pub fn is_in_step(&self, connection: &Connection) -> bool {
        let name = quoted(&self.name);
        let check = match self.module.as_str() {
            // Without the rank, FTS5 leaves the content out.
            "fts5" => format!("INSERT INTO {name} ({name}, rank) VALUES ('integrity-check', 1)"),
            _ => format!("INSERT INTO {name} ({name}) VALUES ('integrity-check')"),
        };
        connection.script(&check).is_ok()
    }

    pub fn rebuild_sql(&self) -> String {
        format!("INSERT INTO {0} ({0}) VALUES ('rebuild')", quoted(&self.name))
    }

    pub fn rebuild(&self, connection: &Connection) -> Outcome {
        // The check before may have ended the transaction, by an error of the disk.
        connection.check_still_open()?;
        connection.script(&self.rebuild_sql())
    }
}

/// Refuses a table in which a virtual table keeps its data.
pub fn check_is_no_shadow(connection: &Connection, table: &str) -> Outcome {
    let sql = "SELECT EXISTS (SELECT 1 FROM pragma_table_list(?) WHERE type = 'shadow')";
    if !connection.one::<bool>(sql, [table])? {
        return Ok(());
    }
    // SQLite goes by the name alone, which a user's own `notes_content` has too.
    let is_content =
        |owner: &VirtualTable| owner.content().is_some_and(|own| same_name(own, table));
    if VirtualTable::all(connection)?.iter().any(is_content) {
        return Ok(());
    }
    let owner = table.rsplit_once('_').map_or(table, |(owner, _)| owner);
    Err(format!(
        "{} holds the data of the virtual table {}: rename or drop that instead",
        quoted(table),
        quoted(owner)
    )
    .into())
}
