//! What a rule compares an attribute with.

use std::cmp::Ordering;
use std::fmt::Debug;

/// A `V`, a reference to one, or a `&str` for a `String`. Comparing allocates nothing.
#[diagnostic::on_unimplemented(
    message = "this rule's argument is a `{Self}`, but the attribute is a `{V}`",
    note = "write the argument in the attribute's own type, such as `0.0` for a float"
)]
pub trait Operand<V>: Debug {
    fn equals(&self, value: &V) -> bool
    where
        V: PartialEq;

    /// `Less` if the value is less than this operand.
    fn order_of(&self, value: &V) -> Option<Ordering>
    where
        V: PartialOrd;
}

macro_rules! operands {
    ($([$($generics:tt)*] $operand:ty => $value:ty, |$this:ident, $other:ident| $pair:expr;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Operand<$value> for $operand {
            fn equals(&self, $other: &$value) -> bool
            where
                $value: PartialEq,
            {
                let $this = self;
                let (value, operand) = $pair;
                value == operand
            }

            fn order_of(&self, $other: &$value) -> Option<Ordering>
            where
                $value: PartialOrd,
            {
                let $this = self;
                let (value, operand) = $pair;
                value.partial_cmp(operand)
            }
        }
    )+};
}

operands! {
    [V: Debug] V => V, |operand, value| (value, operand);
    [V: Debug] &V => V, |operand, value| (value, *operand);
    [] &str => String, |operand, value| (value.as_str(), *operand);
    [] &&str => String, |operand, value| (value.as_str(), **operand);
}
