//! Rules that compare an attribute with given values.

use super::operand::Operand;
use super::{Context, Rule};
use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{Bound, RangeBounds};

#[derive(Clone, Copy, Debug)]
pub struct Limit<A> {
    limit: A,
    code: &'static str,
    accepts: fn(Ordering) -> bool,
}

macro_rules! limits {
    ($($(#[$doc:meta])* $name:ident => $accepts:ident;)+) => {$(
        $(#[$doc])*
        ///
        /// NaN fails. The code is the name of this function.
        pub fn $name<A>(limit: A) -> Limit<A> {
            Limit { limit, code: stringify!($name), accepts: Ordering::$accepts }
        }
    )+};
}

limits! {
    /// Fails with `must be greater than 100`.
    greater_than => is_gt;
    /// Fails with `must be greater than or equal to 100`.
    greater_than_or_equal_to => is_ge;
    /// Fails with `must be less than 100`.
    less_than => is_lt;
    /// Fails with `must be less than or equal to 100`.
    less_than_or_equal_to => is_le;
}

/// The code, such as `less_than`, also spells the message.
#[cold]
fn must_be(code: &'static str, operand: &dyn Debug, context: &mut Context) {
    let mut words = String::new();
    for &letter in code.as_bytes() {
        words.push(if letter == b'_' { ' ' } else { letter as char });
    }
    context.add_with_code(code, format!("must be {words} {operand:?}"));
}

impl<V: PartialOrd, A: Operand<V>> Rule<V> for Limit<A> {
    fn check(&self, value: &V, context: &mut Context) {
        if !self.limit.order_of(value).is_some_and(self.accepts) {
            must_be(self.code, &self.limit, context);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Equality<A> {
    operand: A,
    wanted: bool,
}

/// Fails with `must be equal to 100` (code `equal_to`).
pub fn equal_to<A>(operand: A) -> Equality<A> {
    Equality { operand, wanted: true }
}

/// Fails with `must be other than 100` (code `other_than`). NaN fails too.
pub fn other_than<A>(operand: A) -> Equality<A> {
    Equality { operand, wanted: false }
}

impl<V: PartialEq, A: Operand<V>> Rule<V> for Equality<A> {
    fn check(&self, value: &V, context: &mut Context) {
        let is_nan = value.ne(value);
        if is_nan || self.operand.equals(value) != self.wanted {
            must_be(if self.wanted { "equal_to" } else { "other_than" }, &self.operand, context);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Membership<A> {
    list: Vec<A>,
    wanted: bool,
}

/// One of the values. Fails with `is not included in the list` (code `inclusion`).
pub fn inclusion<A>(values: impl IntoIterator<Item = A>) -> Membership<A> {
    Membership { list: values.into_iter().collect(), wanted: true }
}

/// None of the values. Fails with `is reserved` (code `exclusion`).
pub fn exclusion<A>(values: impl IntoIterator<Item = A>) -> Membership<A> {
    Membership { list: values.into_iter().collect(), wanted: false }
}

fn not_included(context: &mut Context) {
    context.fail("inclusion", "is not included in the list");
}

impl<V: PartialEq, A: Operand<V>> Rule<V> for Membership<A> {
    fn check(&self, value: &V, context: &mut Context) {
        match (self.wanted, self.list.iter().any(|listed| listed.equals(value))) {
            (true, false) => not_included(context),
            (false, true) => context.fail("exclusion", "is reserved"),
            _ => {}
        }
    }
}

#[derive(Clone, Debug)]
pub struct Within<A>(Bound<A>, Bound<A>);

/// In the range. Fails with `is not included in the list` (code `inclusion`). NaN fails.
pub fn within<A: Clone>(range: impl RangeBounds<A>) -> Within<A> {
    Within(range.start_bound().cloned(), range.end_bound().cloned())
}

impl<V: PartialOrd, A: Operand<V>> Rule<V> for Within<A> {
    fn check(&self, value: &V, context: &mut Context) {
        let clears = |bound: &Bound<A>, side: Ordering| match bound {
            Bound::Included(end) => {
                end.order_of(value).is_some_and(|order| order != side.reverse())
            }
            Bound::Excluded(end) => end.order_of(value) == Some(side),
            Bound::Unbounded => true,
        };
        if !(clears(&self.0, Ordering::Greater) && clears(&self.1, Ordering::Less)) {
            not_included(context);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Parity {
    odd: bool,
}

/// An odd integer. Fails with `must be odd` (code `odd`).
pub fn odd() -> Parity {
    Parity { odd: true }
}

/// An even integer. Fails with `must be even` (code `even`).
pub fn even() -> Parity {
    Parity { odd: false }
}

#[diagnostic::on_unimplemented(message = "`odd` and `even` check numbers, not `{Self}`")]
pub trait Number {
    /// `None` for what is not a whole number.
    fn is_odd(&self) -> Option<bool>;
}

macro_rules! numbers {
    ($($number:ty)+ => |$value:ident| $is_odd:expr) => {$(
        impl Number for $number {
            fn is_odd(&self) -> Option<bool> {
                let $value: Self = *self;
                $is_odd
            }
        }
    )+};
}

numbers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize => |n| Some(n % 2 != 0));
numbers!(f32 f64 => |n| (n.fract() == 0.0).then_some(n % 2.0 != 0.0));

impl<V: Number> Rule<V> for Parity {
    fn check(&self, value: &V, context: &mut Context) {
        match (value.is_odd() == Some(self.odd), self.odd) {
            (true, _) => {}
            (false, true) => context.fail("odd", "must be odd"),
            (false, false) => context.fail("even", "must be even"),
        }
    }
}
