//! Records that last, in an SQLite file. Needs the feature `sqlite`.
//!
//! A model takes part by having a `table` section. See the guide on [storage](crate::guide::storage)
//! and on [migrations](crate::guide::migrations).

mod database;
mod fault;
mod file;
mod mapping;
mod migrations;
mod names;
mod opening;
mod sql;
mod steps;
mod values;

pub use database::Database;
pub use migrations::{
    Column, Index, Migration, Migrator, NewTable, Reference, Status, Steps, Table, Type,
};
pub use opening::Options;
pub use steps::Sql;

/// What the macro's expansion names.
pub(crate) mod support {
    pub use super::mapping::{Naming, TableSection, TableSpec};
    pub use super::values::{NotEqual, NotStorable};
}
