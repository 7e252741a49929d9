//! The rules of the `validates` section, and the [`Rule`] trait for writing more.
//!
//! The functions here are in scope inside `validates`, with no import. Every rule but [`presence`]
//! and [`acceptance`] passes on `None`. See [validations](crate::guide::validations).

mod blank;
mod bounds;
mod confirmation;
mod custom;
mod lengths;
mod operand;
mod options;
#[cfg(feature = "regex")]
mod patterns;
mod text;
mod uniqueness;

pub use crate::schema::Context;
pub use blank::{absence, acceptance, presence};
pub use bounds::{
    equal_to, even, exclusion, greater_than, greater_than_or_equal_to, inclusion, less_than,
    less_than_or_equal_to, odd, other_than, within,
};
pub use confirmation::confirmation;
pub use custom::satisfies;
pub use lengths::length;
pub use options::Configured;
pub use text::{format, format_without, numericality, only_integer};
pub use uniqueness::{Uniqueness, uniqueness};

use std::borrow::Cow;

/// A check on attributes of type `V` or `Option<V>`.
///
/// ```
/// use lazy_record::{lazy_record, rules::{Context, Rule}};
///
/// struct Lowercase;
///
/// impl Rule<String> for Lowercase {
///     fn check(&self, text: &String, context: &mut Context) {
///         if text.chars().any(char::is_uppercase) {
///             context.add("must be lower case");
///         }
///     }
/// }
///
/// lazy_record! {
///     struct Tag {
///         attrs { name: Option<String> }
///         validates { name: [Lowercase] }
///     }
/// }
///
/// let refused = Tag::new(|t| { t.name("Rust"); }).unwrap_err();
/// assert_eq!(refused.to_string(), "Validation failed: name must be lower case");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a rule for an attribute of type `{V}`",
    label = "cannot check a `{V}`",
    note = "a rule is a value that implements `Rule<{V}>`, such as `presence()` with its brackets"
)]
pub trait Rule<V> {
    /// Reports to the context whatever is wrong with the value.
    fn check(&self, value: &V, context: &mut Context);

    /// Called in place of `check` when the attribute is `None`. By default that passes.
    fn check_none(&self, context: &mut Context) {
        _ = context;
    }

    /// Reports this message in place of the rule's own. The code stays.
    fn message(self, message: impl Into<Cow<'static, str>>) -> Configured<Self, V>
    where
        Self: Sized,
    {
        Configured::new(self).message(message)
    }

    /// Applies the rule to new records only.
    fn on_create(self) -> Configured<Self, V>
    where
        Self: Sized,
    {
        Configured::new(self).on_create()
    }

    /// Applies the rule to saved records only.
    fn on_update(self) -> Configured<Self, V>
    where
        Self: Sized,
    {
        Configured::new(self).on_update()
    }
}

/// What the macro's expansion calls.
pub(crate) mod support {
    use super::{Context, Rule};

    /// The names in scope inside `validates`. This list never grows: a new name could hide a user's.
    pub mod names {
        pub use super::super::{
            Rule as _, absence, acceptance, confirmation, equal_to, even, exclusion, format,
            format_without, greater_than, greater_than_or_equal_to, inclusion, length, less_than,
            less_than_or_equal_to, numericality, odd, only_integer, other_than, presence,
            satisfies, uniqueness, within,
        };
        pub use super::NotOptionalSubject as _;
    }

    /// An attribute about to be checked. The macro calls `__value()` on it, which finds the inherent
    /// method if the attribute is an `Option`, and otherwise that of `NotOptionalSubject`.
    pub struct Subject<'v, T>(pub &'v T);

    impl<'v, V> Subject<'v, Option<V>> {
        pub fn __value(self) -> Option<&'v V> {
            self.0.as_ref()
        }
    }

    #[diagnostic::on_unimplemented(
        message = "`validates` takes attributes, and this is an association to `{Self}`",
        note = "a `belongs_to` is required unless `[optional]`, and other rules go on its `…_id`",
        note = "check a `has_many` or `has_one` in an `after_save` hook"
    )]
    pub trait NotAnAssociation {}

    macro_rules! refuse_rules_on {
        ($($Field:ident)+) => {$(
            impl<'v, M> Subject<'v, crate::model::$Field<M>> {
                pub fn __value(self) -> Option<&'v M> where M: NotAnAssociation {
                    None
                }
            }
        )+};
    }

    refuse_rules_on!(PendingOne PendingMany);

    pub trait NotOptionalSubject<'v, V> {
        fn __value(self) -> Option<&'v V>;
    }

    impl<'v, V> NotOptionalSubject<'v, V> for Subject<'v, V> {
        fn __value(self) -> Option<&'v V> {
            Some(self.0)
        }
    }

    /// Called for an `if` in `validates`.
    pub fn note_condition(context: &mut Context) {
        context.is_conditional = true;
    }

    pub fn end_section(context: &mut Context) {
        context.ended_sections += 1;
    }

    pub fn check<V, R: Rule<V>>(value: Option<&V>, slot: usize, rule: R, context: &mut Context) {
        context.slot = slot;
        match value {
            Some(value) => rule.check(value, context),
            None => rule.check_none(context),
        }
    }
}
