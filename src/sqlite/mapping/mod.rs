//! Which tables and columns the models need, and how a file differs from that.

mod arrange;
mod declaration;
mod difference;
mod differences;
mod fit;
mod layout;
mod meanings;
mod new_columns;
mod wanted;

pub use declaration::{Naming, TableSection, TableSpec};
pub use difference::{Difference, Gravity};
pub use layout::{FamilyKey, Field, Layout, List, Model, ModelPlace, Table};
