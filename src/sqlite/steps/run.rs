//! Runs a step, forward or backward. The caller has a transaction open, and the key checks off.

use super::code::Sql;
use super::parts::{Action, DefaultValue, Part, Step};
use super::{change, create, indexes, remove, virtual_tables};
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::{Connection, quoted, same_name};

const INTERIM: &str = "lazy_record_rename";

impl Step {
    /// `undone_by` is the version of the migration, if that can be run backward.
    pub fn apply(&self, connection: &Connection, undone_by: Option<u64>) -> Outcome {
        connection.check_still_open()?;
        match self {
            Self::CreateTable { name, parts, unless_exists } => {
                create::table(connection, name, parts, *unless_exists, undone_by)
            }
            Self::Alter(table, part) => {
                for part in part.expanded() {
                    alter(connection, table, &part, undone_by)?;
                }
                Ok(())
            }
            Self::RenameTable(from, to) => rename_table(connection, from, to),
            Self::DropTable(name) => {
                virtual_tables::check_is_no_shadow(connection, name)?;
                connection.script(&format!("DROP TABLE {}", quoted(name)))
            }
            Self::Execute(sql) => connection.execute_all(sql),
            Self::Run(code) => Ok(code(&Sql(connection))?),
            Self::Say(_) => Ok(()),
        }
    }

    pub fn undo(&self, connection: &Connection, version: u64) -> Outcome {
        match self {
            Self::CreateTable { name, .. } => create::undo(connection, name, version),
            Self::Alter(table, part) => {
                for part in part.expanded().iter().rev() {
                    undo_alter(connection, table, part, version)?;
                }
                Ok(())
            }
            Self::RenameTable(from, to) => rename_table(connection, to, from),
            Self::Say(_) => Ok(()),
            Self::DropTable(_) | Self::Execute(_) | Self::Run(_) => {
                Err("it cannot be undone".into())
            }
        }
    }
}

fn alter(connection: &Connection, table: &str, part: &Part, undone_by: Option<u64>) -> Outcome {
    let entry = connection.existing_table(table)?;
    if !matches!(part.action, Action::Index(_) | Action::RemoveIndex(_)) {
        virtual_tables::check_is_no_shadow(connection, table)?;
    }
    match &part.action {
        Action::Add(column_type) => {
            let has_default = matches!(part.settings.default, DefaultValue::Given(_));
            if part.settings.refuses_null() && !has_default && connection.has_rows(table)? {
                let mut message =
                    "the table has rows, so a `not_null` column needs a `default`".to_owned();
                if part.settings.is_polymorphic {
                    message += ": give a text for the type, and in another `default` an id";
                }
                return Err(message.into());
            }
            let column = create::column(connection, Some(&entry), part, column_type)?;
            connection
                .execute(&format!("ALTER TABLE {} ADD COLUMN {column}", quoted(table)), &[])
                .map(drop)
        }
        Action::Index(columns) => indexes::add(connection, &entry, columns, &part.settings),
        Action::RemoveIndex(columns) => {
            indexes::remove(connection, &entry, columns, &part.settings, undone_by)
        }
        Action::Rename(to) => rename_column(connection, table, &part.name, to),
        Action::Change(column_type) => change::column(connection, &entry, part, column_type),
        Action::Remove => remove::column(connection, &entry, &part.name),
        Action::Reference | Action::PrimaryKey | Action::NoId => {
            Err("only `create_table` chooses a primary key".into())
        }
    }
}

fn undo_alter(connection: &Connection, table: &str, part: &Part, version: u64) -> Outcome {
    let entry = connection.existing_table(table)?;
    match &part.action {
        Action::Add(_) => remove::column(connection, &entry, &part.name),
        Action::Index(columns) => {
            indexes::remove(connection, &entry, columns, &part.settings, None)
        }
        Action::RemoveIndex(columns) => {
            indexes::restore(connection, &entry, columns, &part.settings, version)
        }
        Action::Rename(to) => rename_column(connection, table, to, &part.name),
        _ => Err("it cannot be undone".into()),
    }
}

fn rename_table(connection: &Connection, from: &str, to: &str) -> Outcome {
    virtual_tables::check_is_no_shadow(connection, from)?;
    let statement = |from, to| format!("ALTER TABLE {} RENAME TO {};", quoted(from), quoted(to));
    // To SQLite, a name that differs only in case is taken.
    let rename = if same_name(from, to) {
        statement(from, INTERIM) + &statement(INTERIM, to)
    } else {
        statement(from, to)
    };
    indexes::renaming(connection, [from, to], &rename)
}

fn rename_column(connection: &Connection, table: &str, from: &str, to: &str) -> Outcome {
    let rename =
        format!("ALTER TABLE {} RENAME COLUMN {} TO {}", quoted(table), quoted(from), quoted(to));
    indexes::renaming(connection, [table, table], &rename)
}
