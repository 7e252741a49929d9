//! The indexes of one table: those that it declares, and those that rules and queries ask for.

mod hashed;
mod set;
mod sorted;
mod tree;
mod unique;
mod upkeep;

pub use hashed::HashedIndex;
pub use set::Indexes;
pub use sorted::SortedIndex;
pub use tree::{NewTree, new_tree};
pub use upkeep::Indexing;
