//! When two records have the same unique value.

use crate::collections::hash_of;
use crate::schema::{Datum, Fields, Schema, Unique};

/// Lower case first, then upper, so that letters with two lower or upper forms (σ ς, ß ẞ) meet.
fn fold_case(text: &str) -> String {
    text.to_lowercase().to_uppercase()
}

impl Unique {
    pub(super) fn same_key(&self, other: &Self) -> bool {
        self.ignore_case == other.ignore_case
            && self.columns.len() == other.columns.len()
            && (0..self.columns.len()).all(|place| self.columns[place].0 == other.columns[place].0)
    }

    /// The hash of the values that `value_in` gives for each slot. `None` if it gives none for one,
    /// or if the attribute itself is `None`, which clashes with nothing.
    pub fn hash<'v>(&self, value_in: &dyn Fn(usize) -> Option<Datum<'v>>) -> Option<u64> {
        let mut combined: u64 = 0;
        for (place, &(slot, _, hash)) in self.columns.iter().enumerate() {
            let part = match value_in(slot)? {
                Datum::Nil if place == 0 => return None,
                Datum::Text(text) if place == 0 && self.ignore_case => hash_of(&fold_case(text)),
                datum => datum.hash(hash),
            };
            combined = hash_of(&(combined, part));
        }
        Some(combined)
    }

    pub fn hash_of_record(&self, schema: &'static Schema, record: &dyn Fields) -> Option<u64> {
        self.hash(&|slot| Some(schema.column(slot).read(record.field(slot))))
    }

    pub fn clash(&self, schema: &'static Schema, left: &dyn Fields, right: &dyn Fields) -> bool {
        self.columns.iter().enumerate().all(|(place, &(slot, equal, _))| {
            let column = schema.column(slot);
            match (column.read(left.field(slot)), column.read(right.field(slot))) {
                (Datum::Text(left), Datum::Text(right)) if place == 0 && self.ignore_case => {
                    fold_case(left) == fold_case(right)
                }
                (left, right) => left.same(right, equal),
            }
        })
    }
}
