//! Conditions and orders that are given as text. They are parsed, never evaluated.
//!
//! `lexer` splits the text into tokens, and `parser` reads them by the grammar. For each comparison
//! it has an `Attribute` and its `Argument`s. The attribute makes a `Filter` of them: with a
//! `Comparison` if its type is a scalar, and by the functions in `parsed` if it has the option `parse`.
//!
//! Most programs have none, so the functions here are `#[inline]`: that leaves their code to the
//! crates that call them.

mod argument;
mod attribute;
mod comparison;
mod lexer;
mod parsed;
mod parser;

pub use parsed::{AmongFn, BetweenFn, Parsed, TextAccess};
pub use parser::{parse_condition, parse_order};
