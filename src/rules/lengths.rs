//! `length`.

use super::{Context, Rule};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ops::{Bound, RangeBounds};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Length {
    minimum: usize,
    /// `None` for a range such as `..0`, which nothing meets.
    maximum: Option<usize>,
}

/// The number of characters of text, or of items of a collection, is in the range.
///
/// Fails with `is too short (minimum is 2 characters)`, `is too long (maximum is 40 characters)`
/// or `is the wrong length (should be 5 characters)`: codes `too_short`, `too_long`, `wrong_length`.
pub fn length(range: impl RangeBounds<usize>) -> Length {
    Length {
        minimum: match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        },
        maximum: match range.end_bound() {
            Bound::Included(&end) => Some(end),
            Bound::Excluded(&end) => end.checked_sub(1),
            Bound::Unbounded => Some(usize::MAX),
        },
    }
}

impl Length {
    fn check_count(self, count: usize, unit: &str, context: &mut Context) {
        let Some(maximum) = self.maximum else {
            context.misdeclared("no length is in the range of `length`".to_owned());
            return;
        };
        if (self.minimum..=maximum).contains(&count) {
            return;
        }
        let in_units = |limit: usize| {
            let plural = if limit == 1 { "" } else { "s" };
            format!("{limit} {unit}{plural}")
        };
        if maximum == self.minimum {
            let message = format!("is the wrong length (should be {})", in_units(maximum));
            context.add_with_code("wrong_length", message);
        } else if count < self.minimum {
            let message = format!("is too short (minimum is {})", in_units(self.minimum));
            context.add_with_code("too_short", message);
        } else {
            let message = format!("is too long (maximum is {})", in_units(maximum));
            context.add_with_code("too_long", message);
        }
    }
}

impl<V: HasLength> Rule<V> for Length {
    fn check(&self, value: &V, context: &mut Context) {
        self.check_count(value.length(), V::UNIT, context);
    }
}

#[diagnostic::on_unimplemented(
    message = "`length` checks text and collections, not `{Self}`",
    note = "for the size of a number, use `within(1..=5)` or `less_than(100)`"
)]
pub trait HasLength {
    const UNIT: &'static str;
    fn length(&self) -> usize;
}

macro_rules! has_length {
    ($unit:literal, |$value:ident| $length:expr; $([$($generics:tt)*] $type:ty),+) => {$(
        impl<$($generics)*> HasLength for $type {
            const UNIT: &'static str = $unit;

            fn length(&self) -> usize {
                let $value = self;
                $length
            }
        }
    )+};
}

has_length! {
    "character", |text| text.chars().count();
    [] String, [] &str, [] Box<str>, [] Arc<str>, [] Cow<'_, str>
}

has_length! {
    "item", |items| items.len();
    [T] Vec<T>, [T] &[T], [T] Box<[T]>, [T] Arc<[T]>, [T, const N: usize] [T; N], [T] VecDeque<T>,
    [T] LinkedList<T>, [T] BinaryHeap<T>, [T] BTreeSet<T>, [T, S] HashSet<T, S>,
    [K, T] BTreeMap<K, T>, [K, T, S] HashMap<K, T, S>
}
