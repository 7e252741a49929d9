//! Which tables and columns the models need, and how a file differs from that.

mod declaration;
mod differences;
mod layout;
mod new_columns;
mod wanted;

pub use declaration::{Naming, TableSection, TableSpec};
pub use differences::{Difference, Gravity};
pub use layout::{Field, Layout, List, Model, Table};
