//! What a column does to the values that it is given.
//!
//! We convert each value ourselves before it is bound. SQLite then leaves it alone, so what we have
//! checked is what is stored, whichever way its version rounds.

use super::cell::Cell;
use crate::sqlite::sql::{ColumnEntry, TableEntry, same_name};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Affinity {
    /// SQLite's INTEGER too, which differs only in a `CAST`.
    Numeric,
    Real,
    Text,
    #[default]
    None,
}

impl Affinity {
    /// By SQLite's rules, which it tries in this order.
    pub fn of(declared_type: &str) -> Self {
        let name = declared_type.to_ascii_lowercase();
        let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        if has(&["int"]) {
            Self::Numeric
        } else if has(&["char", "clob", "text"]) {
            Self::Text
        } else if has(&["blob"]) || name.is_empty() {
            Self::None
        } else if has(&["real", "floa", "doub"]) {
            Self::Real
        } else {
            Self::Numeric
        }
    }

    /// `ANY` converts nothing in a `STRICT` table, and is numeric in any other.
    pub(in crate::sqlite) fn of_column(table: &TableEntry, column: &ColumnEntry) -> Self {
        if same_name(&column.declared_type, "any") && table.is_strict() {
            return Self::None;
        }
        Self::of(&column.declared_type)
    }

    /// `None` if the cell stays as it is.
    pub fn convert(self, cell: &Cell<'_>) -> Option<Cell<'static>> {
        match (self, cell) {
            (Self::Text, Cell::Integer(number)) => Some(Cell::Text(number.to_string().into())),
            (Self::Text, Cell::Real(number)) => Some(Cell::Text(format!("{number:?}").into())),
            (Self::Real, &Cell::Integer(number)) => Some(Cell::Real(number as f64)),
            (Self::Numeric, &Cell::Real(number))
                if number.fract() == 0.0 && number.abs() < i64::MAX as f64 =>
            {
                Some(Cell::Integer(number as i64))
            }
            (Self::Numeric | Self::Real, Cell::Text(text)) => {
                let number = number_in(text)?;
                Some(self.convert(&number).unwrap_or(number))
            }
            _ => None,
        }
    }
}

/// It takes all that SQLite takes for a number.
fn number_in(text: &str) -> Option<Cell<'static>> {
    let digits = text.split('\0').next()?.trim_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
    // Rust would also read `inf` and `NaN`.
    if !digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E')) {
        return None;
    }
    digits.parse().map(Cell::Integer).ok().or_else(|| digits.parse().map(Cell::Real).ok())
}
