//! The one hash map and the one sort of the engine.
//!
//! Each use of std's makes some thousands of lines for the compiler, and unoptimised they are slow.
//! Code behind a feature uses std's all the same, since only those who ask for it build it.

mod hashing;
mod map;
mod sort;

#[cfg(any(feature = "json", feature = "sqlite"))]
pub use hashing::{FastMap, FastSet};
pub use hashing::{hash_of, hash_of_pair, hash_of_text};
pub use map::{Map, Pairs, Vacancy, address};
pub use sort::{retain, sort_distinct, sorted_places};
