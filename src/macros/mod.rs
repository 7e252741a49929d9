//! The DSL.
//!
//! `lazy_record!` splits its input into models. For each, `sections` puts the sections in a fixed
//! order, `members` turns those that declare attributes and associations into two uniform lists,
//! and `paste` makes the derived names. `model` then calls one emitter for each concern. The other
//! sections are parsed by their own emitters, each of which ends with arms that explain mistakes.
//!
//! Nothing recurses over attributes, so a model's size never meets the recursion limit. Every path
//! goes through `$crate`, so nothing in the user's scope can change its meaning.

mod associations;
mod attributes;
mod checks;
mod explain;
mod hooks;
mod indexes;
mod json;
mod lazy;
mod members;
mod model;
mod record;
mod relation;
mod sections;
mod validates;

#[doc = include_str!("../guide/dsl.md")]
#[macro_export]
macro_rules! lazy_record {
    ($(
        $(#[$($attribute:tt)*])*
        $visibility:vis struct $Model:ident { $($sections:tt)* }
    )*) => {$(
        $($crate::__lazy_record_check! { derive_on_model $($attribute)* })*
        $crate::__lazy_record_configured! {
            [$([$($attribute)*])*]
            { [$(#[$($attribute)*])*] [$visibility] $Model }
            { $($sections)* }
        }
    )*};
    ($($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "expected models of the form `pub struct Name { attrs { name: String } }`, without "
            "generics, and with no other items between them"
        }
    };
}
