//! Which tables and columns the models need, and how a file differs from that.

mod declaration;
mod differences;
mod layout;
mod wanted;

pub use declaration::{Naming, TableSection, TableSpec};
pub use differences::{Difference, Gravity, first_value};
pub use layout::{Field, Layout, List, Model, Table};
