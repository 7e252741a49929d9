//! The DSL.
//!
//! `lazy_record!` splits its input into models and enums. For a model, `sections` puts the sections
//! in a fixed order, `members` turns those that declare attributes and associations into two uniform
//! lists, and `paste` makes the derived names. `model` then calls one emitter for each concern. The
//! other sections are parsed by their own emitters, each of which ends with arms that explain mistakes.
//!
//! A descendant goes through the same steps, with its family's sections before its own. That is why the
//! emitters take a section as any number of `{ … }`.
//!
//! Nothing recurses over attributes, so a model's size never meets the recursion limit. Every path
//! goes through `$crate`, so nothing in the user's scope can change its meaning.

mod association_options;
mod associations;
mod attributes;
mod checks;
mod enums;
mod explain;
mod family;
mod features;
mod hooks;
mod json;
#[cfg(feature = "json")]
mod json_entries;
mod lazy;
mod members;
mod model;
mod record;
mod relation;
mod sections;
mod table;
mod validates;

#[doc = include_str!("../guide/dsl.md")]
#[macro_export]
macro_rules! lazy_record {
    ($(
        $(#[$($attribute:tt)*])*
        $visibility:vis $kind:ident $Name:ident { $($body:tt)* }
    )*) => {$(
        $crate::__lazy_record_configured! {
            [$([$($attribute)*])*]
            $kind $Name
            { attributes [$(#[$($attribute)*])*] visibility [$visibility] body { $($body)* } }
        }
    )*};
    ($($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "expected models of the form `pub struct Name { attrs { name: String } }`, or enums of "
            "them, without generics, and with no other items between them"
        }
    };
}
