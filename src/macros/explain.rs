//! Says which entry of a section that declares attributes or associations did not parse, and why.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_explain {
    ($Model:ident attrs { $($entries:tt)* }) => { $crate::__lazy_record_explain_attribute! { $Model attrs $($entries)* } };
    ($Model:ident readonly { $($entries:tt)* }) => { $crate::__lazy_record_explain_attribute! { $Model readonly $($entries)* } };
    ($Model:ident private { $($entries:tt)* }) => { $crate::__lazy_record_explain_attribute! { $Model private $($entries)* } };
    ($Model:ident belongs_to { $($entries:tt)* }) => { $crate::__lazy_record_explain_association! { $Model belongs_to $($entries)* } };
    ($Model:ident has_one { $($entries:tt)* }) => { $crate::__lazy_record_explain_association! { $Model has_one $($entries)* } };
    ($Model:ident has_many { $($entries:tt)* }) => { $crate::__lazy_record_explain_association! { $Model has_many $($entries)* } };
    ($Model:ident options { $(($($expanded:tt)*))* }) => {};
    ($Model:ident options { $($option:tt)* }) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown option `" [$($option)*] "`: the only one is `timestamps`, or `timestamps [rfc3339]`"
        }
    };
    ($Model:ident $other:ident $entries:tt) => {};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_explain_attribute {
    ($Model:ident $section:ident) => {};
    // Four plain ones at a time, so that a wide model stays under the recursion limit.
    ($Model:ident $section:ident $a:ident : $A:ty, $b:ident : $B:ty, $c:ident : $C:ty, $d:ident : $D:ty, $($rest:tt)*) => {
        $crate::__lazy_record_explain_attribute! { $Model $section $($rest)* }
    };
    (
        $Model:ident $section:ident $(#[$($doc:tt)*])* $name:ident : $type:ty
        $([$($(required)? $(key)? $(parse)?),*])? $(= $default:expr)? $(, $($rest:tt)*)?
    ) => {
        $crate::__lazy_record_explain_attribute! { $Model $section $($($rest)*)? }
    };
    ($Model:ident private $(#[$($doc:tt)*])* pub $(($($path:tt)*))? $name:ident $($rest:tt)*) => {
        $crate::__lazy_record_explain_attribute! { $Model private $name $($rest)* }
    };
    ($Model:ident $section:ident $(#[$($doc:tt)*])* pub $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "remove `pub` in `" $section "`: the section decides who sees an attribute; only those in "
            "`private { … }` take a visibility"
        }
    };
    ($Model:ident $section:ident $(#[$($doc:tt)*])* $name:ident : $type:ty [$($options:tt)*] $(= $default:expr)? $(, $($rest:tt)*)?) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown option in `[" [$($options)*] "]` on `" $name "`: an attribute takes `required`, `key` and `parse`"
        }
    };
    ($Model:ident $section:ident $(#[$($doc:tt)*])* $name:ident $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "at `" $name "`: `" $section "` takes `name: Type` or `name: Type = default`, with commas between them"
        }
    };
    ($Model:ident $section:ident $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "`" $section "` takes `name: Type` or `name: Type = default`, with commas between them"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_explain_association {
    ($Model:ident $section:ident) => {};
    (
        $Model:ident belongs_to $(#[$($doc:tt)*])* $name:ident : $Target:ty
        [$($(polymorphic)? $(optional)? $(dependent : $dependent:ident)?),*] $(, $($rest:tt)*)?
    ) => {
        $crate::__lazy_record_explain_association! { $Model belongs_to $($($rest)*)? }
    };
    ($Model:ident belongs_to $(#[$($doc:tt)*])* $name:ident : $Target:ty [$($options:tt)*] $(, $($rest:tt)*)?) => {
        $crate::__lazy_record_option! { @not_for_belongs_to $Model $name }
    };
    ($Model:ident $section:ident $(#[$($doc:tt)*])* $name:ident : $Target:ty $([$($options:tt)*])? $(, $($rest:tt)*)?) => {
        $crate::__lazy_record_explain_association! { $Model $section $($($rest)*)? }
    };
    ($Model:ident $section:ident $(#[$($doc:tt)*])* $name:ident $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "at `" $name "`: `" $section "` takes `name: Model` or `name: Model [option, option: value]`, "
            "with commas between them"
        }
    };
    ($Model:ident $section:ident $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "`" $section "` takes `name: Model` or `name: Model [option, option: value]`, with commas between them"
        }
    };
}
