//! Input that is not trusted. It goes into a builder, and finds no saved record by id or key.

mod assign;
mod builders;
mod capture;
mod fill;

pub use assign::{JsonBuilder, assign};
pub use builders::deserialize_builder;
