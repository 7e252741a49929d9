//! Changes to a file's tables, as data that can be run, undone or printed.

mod change;
mod code;
mod create;
mod definition;
mod indexes;
mod parts;
mod rebuild;
mod remove;
mod run;
mod strict;
mod virtual_tables;

pub use code::Sql;
pub use parts::{Action, DefaultValue, Link, Nulls, Part, Step, foreign_key, join_parts};
pub use virtual_tables::VirtualTable;
