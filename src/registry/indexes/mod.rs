//! The indexes of one table: those that it declares, and those that rules and queries ask for.

mod hashed;
mod holders;
mod indexing;
mod key;
mod missing;
mod set;
mod sorted;
mod tree;
mod unique;
mod upkeep;

pub use hashed::HashedIndex;
pub use holders::Reach;
pub use indexing::Indexing;
pub use set::{Indexes, UniqueIndex};
pub use sorted::{Grouping, SortedIndex};
pub use tree::{NewTree, new_tree};
pub use upkeep::Detached;
