//! What a step consists of.

use super::code::Sql;
use crate::error::Result;
use crate::inflection;
use crate::sqlite::sql::tokens::tokens;
use crate::sqlite::sql::{quoted, quoted_list};
use crate::value::Value;
use std::fmt;
use std::sync::Arc;

pub type Code = Arc<dyn Fn(&Sql<'_>) -> Result<()> + Send + Sync>;

#[derive(Clone)]
pub enum Step {
    CreateTable {
        name: String,
        parts: Vec<Part>,
        unless_exists: bool,
    },
    /// One change to the table with this name.
    Alter(String, Part),
    RenameTable(String, String),
    DropTable(String),
    Execute(String),
    Run(Code),
    Say(String),
}

/// A foreign key, by its two tables.
pub struct Link {
    /// The one that has the key. It is `None` if SQL has made it, where we only look for `REFERENCES`.
    pub child: Option<String>,
    pub parent: String,
}

/// A column or an index of a table, or a change to one.
#[derive(Clone)]
pub struct Part {
    pub action: Action,
    /// Of the column.
    pub name: String,
    pub settings: PartSettings,
}

/// A type is as SQL, and indexes are by their columns.
#[derive(Clone, PartialEq)]
pub enum Action {
    Add(String),
    Reference,
    PrimaryKey,
    NoId,
    Index(Vec<String>),
    RemoveIndex(Vec<String>),
    Rename(String),
    Change(String),
    Remove,
}

/// What is `None` has not been mentioned.
#[derive(Clone, Default)]
pub struct PartSettings {
    pub nulls: Option<Nulls>,
    pub default: DefaultValue,
    /// Each default that a reference was given. A polymorphic one has two columns to share them.
    pub reference_defaults: Vec<Value>,
    pub limit: Option<u32>,
    /// The table that a column refers to.
    pub parent: Option<String>,
    pub is_polymorphic: bool,
    pub is_unique: bool,
    pub index_name: Option<String>,
}

impl PartSettings {
    pub fn refuses_null(&self) -> bool {
        self.nulls == Some(Nulls::Refused)
    }
}

/// Whether a column takes NULL.
#[derive(Clone, Copy, PartialEq)]
pub enum Nulls {
    Allowed,
    Refused,
}

/// What a step says about a column's default.
#[derive(Clone, Default)]
pub enum DefaultValue {
    /// A column that is changed keeps the one that it has.
    #[default]
    Unmentioned,
    Removed,
    Given(Value),
}

impl DefaultValue {
    pub fn is_mentioned(&self) -> bool {
        !matches!(self, Self::Unmentioned)
    }
}

/// Without a column, it refers to whatever primary key the table has.
pub fn foreign_key(table: &str, column: Option<&str>) -> String {
    let column = column.map_or(String::new(), |column| format!(" ({})", quoted(column)));
    format!(" REFERENCES {}{column} DEFERRABLE INITIALLY DEFERRED", quoted(table))
}

/// The table of a stored list. The position may be NULL, since Rails knows nothing of it.
pub fn join_parts(owner: Part, member: Part) -> Vec<Part> {
    let in_order = Part::index(vec![owner.name.clone(), "position".to_owned()]);
    let backward = Part::index(vec![member.name.clone(), owner.name.clone()]);
    vec![
        Part::new(Action::NoId, ""),
        owner,
        member,
        Part::column("position", "integer"),
        in_order,
        backward,
    ]
}

impl Part {
    pub fn new(action: Action, name: &str) -> Self {
        Self { action, name: name.to_owned(), settings: PartSettings::default() }
    }

    pub fn column(name: &str, column_type: &str) -> Self {
        Self::new(Action::Add(column_type.to_owned()), name)
    }

    pub fn not_null(mut self) -> Self {
        self.settings.nulls = Some(Nulls::Refused);
        self
    }

    pub fn index(columns: Vec<String>) -> Self {
        Self::new(Action::Index(columns), "")
    }

    /// A reference as its columns and its index; any other part as it is.
    pub(super) fn expanded(&self) -> Vec<Self> {
        if self.action != Action::Reference {
            return vec![self.clone()];
        }
        let mut key = Self::column(&format!("{}_id", self.name), "integer");
        key.settings = self.settings.clone();
        if !self.settings.is_polymorphic {
            key.settings.parent.get_or_insert_with(|| inflection::plural(&self.name));
            let index = Self::index(vec![key.name.clone()]);
            return vec![key, index];
        }
        key.settings.parent = None;
        key.settings.default = DefaultValue::Unmentioned;
        let mut kind = Self::column(&format!("{}_type", self.name), "varchar");
        kind.settings = key.settings.clone();
        for value in &self.settings.reference_defaults {
            let column = if matches!(value, Value::Text(_)) { &mut kind } else { &mut key };
            column.settings.default = DefaultValue::Given(value.clone());
        }
        let index = Self::index(vec![kind.name.clone(), key.name.clone()]);
        vec![kind, key, index]
    }
}

impl Step {
    /// The keys that it makes, as far as that shows without running it.
    pub fn references(&self) -> Vec<Link> {
        let (table, parts) = match self {
            Self::CreateTable { name, parts, .. } => (name, &parts[..]),
            Self::Alter(table, part) => (table, std::slice::from_ref(part)),
            Self::Execute(sql) => {
                return parents_in(sql)
                    .into_iter()
                    .map(|parent| Link { child: None, parent })
                    .collect();
            }
            _ => return Vec::new(),
        };
        let mut parents = Vec::new();
        for part in parts.iter().flat_map(Part::expanded) {
            if let Action::Add(sql) | Action::Change(sql) = &part.action {
                parents.extend(parents_in(sql));
            }
            parents.extend(part.settings.parent);
        }
        parents.into_iter().map(|parent| Link { child: Some(table.clone()), parent }).collect()
    }

    pub fn is_reversible(&self) -> bool {
        match self {
            Self::Alter(_, part) => !matches!(part.action, Action::Change(_) | Action::Remove),
            Self::DropTable(_) | Self::Execute(_) | Self::Run(_) => false,
            Self::CreateTable { .. } | Self::RenameTable(..) | Self::Say(_) => true,
        }
    }
}

fn parents_in(sql: &str) -> Vec<String> {
    let words = tokens(sql);
    words.windows(2).filter(|pair| pair[0].is("REFERENCES")).map(|pair| pair[1].name()).collect()
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CreateTable { name, .. } => write!(f, "create table {}", quoted(name)),
            Self::RenameTable(from, to) => {
                write!(f, "rename table {} to {}", quoted(from), quoted(to))
            }
            Self::DropTable(name) => write!(f, "drop table {}", quoted(name)),
            // Only its start, since the rest may hold data.
            Self::Execute(sql) => write!(
                f,
                "execute {} …",
                sql.split_whitespace().take(3).collect::<Vec<_>>().join(" ")
            ),
            Self::Run(_) => f.write_str("run code"),
            Self::Say(text) => f.write_str(text),
            Self::Alter(table, Part { action, name, .. }) => {
                let table = quoted(table);
                let name = quoted(name);
                match action {
                    Action::Add(_) => write!(f, "add column {table}.{name}"),
                    Action::Reference => write!(f, "add reference {table}.{name}"),
                    Action::PrimaryKey | Action::NoId => {
                        write!(f, "change the primary key of {table}")
                    }
                    Action::Index(columns) => {
                        write!(f, "add index on {table} ({})", quoted_list(columns))
                    }
                    Action::RemoveIndex(columns) => {
                        write!(f, "remove index on {table} ({})", quoted_list(columns))
                    }
                    Action::Rename(to) => {
                        write!(f, "rename column {table}.{name} to {}", quoted(to))
                    }
                    Action::Change(_) => write!(f, "change column {table}.{name}"),
                    Action::Remove => write!(f, "remove column {table}.{name}"),
                }
            }
        }
    }
}
