//! Conditions and orders that are given as text. They are parsed, never evaluated.

mod comparison;
mod lexer;
mod parser;

pub use parser::{parse_condition, parse_order};
