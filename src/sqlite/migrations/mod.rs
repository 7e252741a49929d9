//! Migrations: how they are described, and how they are run.

/// For the types whose insides say nothing to a user.
macro_rules! opaque_debug {
    ($($Type:ident $(<$lifetime:lifetime>)?),+) => {$(
        impl std::fmt::Debug for $Type $(<$lifetime>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($Type)).finish_non_exhaustive()
            }
        }
    )+};
}

mod command;
mod dependents;
mod draft;
mod dump;
mod history;
mod keys;
mod migration;
mod migrator;
mod parents;
mod pass;
mod place;
mod searches;
mod table;

pub use history::History;
pub use migration::{Migration, NewTable, Steps};
pub use migrator::{Migrator, Status};
pub use table::{Column, Index, Reference, Table, Type};
