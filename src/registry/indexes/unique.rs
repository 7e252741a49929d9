//! When two records have the same unique value.

use crate::collections::{hash_of_pair, hash_of_text};
use crate::schema::{Compared, Datum, Fields, Schema, Unique};

/// Lower case first, then upper, so that letters with two lower or upper forms (σ ς, ß ẞ) meet.
fn fold_case(text: &str) -> String {
    text.to_lowercase().to_uppercase()
}

impl Unique {
    pub(super) fn same_key(&self, other: &Self) -> bool {
        let mut is_same = self.ignore_case == other.ignore_case
            && self.slot() == other.slot()
            && self.scope.len() == other.scope.len();
        let mut place = 0;
        while is_same && place < self.scope.len() {
            (is_same, place) = (self.scope[place].slot == other.scope[place].slot, place + 1);
        }
        is_same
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

    pub fn clash(&self, schema: &'static Schema, left: &dyn Fields, right: &dyn Fields) -> bool {
        let values = |slot: usize| {
            (
                schema.column(slot).read(left.field(slot)),
                schema.column(slot).read(right.field(slot)),
            )
        };
        for &Compared { slot, equal, .. } in &self.scope {
            let (left, right) = values(slot);
            if !left.same(right, equal) {
                return false;
            }
        }
        match values(self.attribute.slot) {
            (Datum::Text(left), Datum::Text(right)) if self.ignore_case => {
                fold_case(left) == fold_case(right)
            }
            (left, right) => left.same(right, self.attribute.equal),
        }
    }
}
