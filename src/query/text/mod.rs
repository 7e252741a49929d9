//! Conditions and orders that are given as text. They are parsed, never evaluated.
//!
//! Most programs have none, so the functions here are `#[inline]`: that leaves their code to the
//! crates that call them.

mod comparison;
mod lexer;
mod operand;
mod parsed;
mod parser;

pub use parsed::{AmongFn, BetweenFn, Parsed, TextAccess};
pub use parser::{parse_condition, parse_order};
