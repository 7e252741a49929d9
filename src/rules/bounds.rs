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
    let words = code.replace('_', " ");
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
    must_match: bool,
}

/// Fails with `must be equal to 100` (code `equal_to`).
pub fn equal_to<A>(operand: A) -> Equality<A> {
    Equality { operand, must_match: true }
}

/// Fails with `must be other than 100` (code `other_than`). NaN fails too.
pub fn other_than<A>(operand: A) -> Equality<A> {
    Equality { operand, must_match: false }
}

impl<V: PartialEq, A: Operand<V>> Rule<V> for Equality<A> {
    fn check(&self, value: &V, context: &mut Context) {
        let is_nan = value.ne(value);
        if is_nan || self.operand.equals(value) != self.must_match {
            let code = if self.must_match { "equal_to" } else { "other_than" };
            must_be(code, &self.operand, context);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Membership<A> {
    list: Vec<A>,
    must_match: bool,
}

/// One of the values. Fails with `is not included in the list` (code `inclusion`).
pub fn inclusion<A>(values: impl IntoIterator<Item = A>) -> Membership<A> {
    Membership { list: values.into_iter().collect(), must_match: true }
}

/// None of the values. Fails with `is reserved` (code `exclusion`).
pub fn exclusion<A>(values: impl IntoIterator<Item = A>) -> Membership<A> {
    Membership { list: values.into_iter().collect(), must_match: false }
}

fn not_included(context: &mut Context) {
    context.fail("inclusion", "is not included in the list");
}

impl<V: PartialEq, A: Operand<V>> Rule<V> for Membership<A> {
    fn check(&self, value: &V, context: &mut Context) {
        let is_listed = self.list.iter().any(|listed| listed.equals(value));
        if self.must_match && !is_listed {
            not_included(context);
        } else if !self.must_match && is_listed {
            context.fail("exclusion", "is reserved");
        }
    }
}

#[derive(Clone, Debug)]
pub struct Within<A> {
    low: Bound<A>,
    high: Bound<A>,
}

/// In the range. Fails with `is not included in the list` (code `inclusion`). NaN fails.
pub fn within<A: Clone>(range: impl RangeBounds<A>) -> Within<A> {
    Within { low: range.start_bound().cloned(), high: range.end_bound().cloned() }
}

impl<V: PartialOrd, A: Operand<V>> Rule<V> for Within<A> {
    fn check(&self, value: &V, context: &mut Context) {
        let is_above_low = match &self.low {
            Bound::Included(low) => low.order_of(value).is_some_and(Ordering::is_ge),
            Bound::Excluded(low) => low.order_of(value).is_some_and(Ordering::is_gt),
            Bound::Unbounded => true,
        };
        let is_below_high = match &self.high {
            Bound::Included(high) => high.order_of(value).is_some_and(Ordering::is_le),
            Bound::Excluded(high) => high.order_of(value).is_some_and(Ordering::is_lt),
            Bound::Unbounded => true,
        };
        if !(is_above_low && is_below_high) {
            not_included(context);
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Parity {
    Odd,
    Even,
}

/// An odd integer. Fails with `must be odd` (code `odd`).
pub fn odd() -> Parity {
    Parity::Odd
}

/// An even integer. Fails with `must be even` (code `even`).
pub fn even() -> Parity {
    Parity::Even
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
        match self {
            Self::Odd if value.is_odd() != Some(true) => context.fail("odd", "must be odd"),
            Self::Even if value.is_odd() != Some(false) => context.fail("even", "must be even"),
            _ => {}
        }
    }
}
