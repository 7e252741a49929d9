//! The engine's hasher, and a sort that is safe with any comparison.

mod hashing;
mod sort;

pub use hashing::{FastMap, FastSet, address, hash_of, hash_of_pair, hash_of_text};
pub use sort::{sort_distinct, sorted_places};
