//! When two records have the same unique value.

use crate::collections::{hash_of_pair, hash_of_text};
use crate::schema::{Compared, Datum, Fields, Schema, Unique};

/// Lower case first, then upper, so that letters with two lower or upper forms (σ ς, ß ẞ) meet.
fn fold_case(text: &str) -> String {
    text.to_lowercase().to_uppercase()
}

impl Unique {
    /// Whether one index can serve both rules.
    pub(super) fn hashes_like(&self, other: &Self) -> bool {
        self.ignore_case == other.ignore_case
            && self.slot() == other.slot()
            && self.scope.len() == other.scope.len()
            && self.scope.iter().zip(&other.scope).all(|(own, other)| own.slot == other.slot)
    }

    /// The hash of the values that `value_in` gives for each slot. `None` if it gives none for one,
    /// or if the attribute itself is `None`, which clashes with nothing.
    pub fn hash<'v>(&self, value_in: &dyn Fn(usize) -> Option<Datum<'v>>) -> Option<u64> {
        let mut combined = match value_in(self.attribute.slot)? {
            Datum::Nil => return None,
            Datum::Text(text) if self.ignore_case => hash_of_text(&fold_case(text)),
            datum => datum.hash(self.attribute.hash),
        };
        for &Compared { slot, hash, .. } in &self.scope {
            combined = hash_of_pair(combined, value_in(slot)?.hash(hash));
        }
        Some(combined)
    }

    pub fn hash_of_record(&self, schema: &'static Schema, record: &dyn Fields) -> Option<u64> {
        self.hash(&|slot| Some(schema.column(slot).read(record.field(slot))))
    }

    /// Whether the two records have the same value, in the same scope.
    pub fn clash(&self, schema: &'static Schema, left: &dyn Fields, right: &dyn Fields) -> bool {
        let left_value = |slot: usize| schema.column(slot).read(left.field(slot));
        let right_value = |slot: usize| schema.column(slot).read(right.field(slot));
        let is_same = |&Compared { slot, equal, .. }: &Compared| {
            left_value(slot).same(right_value(slot), equal)
        };
        if !self.scope.iter().all(is_same) {
            return false;
        }
        match (left_value(self.slot()), right_value(self.slot())) {
            (Datum::Text(left), Datum::Text(right)) if self.ignore_case => {
                fold_case(left) == fold_case(right)
            }
            (left, right) => left.same(right, self.attribute.equal),
        }
    }
}
