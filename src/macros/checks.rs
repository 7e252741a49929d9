//! Mistakes that parse, but that the compiler alone would explain badly.

/// A compile error made of literals, names, and bracketed tokens.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_mistake {
    (@text $text:literal) => { $text };
    (@text [$($tokens:tt)*]) => { $crate::__private::stringify!($($tokens)*) };
    (@text $name:ident) => { $crate::__private::stringify!($name) };
    (in $Model:ident $($piece:tt)+) => { $crate::__lazy_record_mistake! { "in `" $Model "`, " $($piece)+ } };
    ($($piece:tt)+) => {
        $crate::__private::compile_error! {
            $crate::__private::concat!($($crate::__lazy_record_mistake!(@text $piece)),+)
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_check {
    (no_cfg $name:ident [cfg $condition:tt]) => {
        $crate::__lazy_record_mistake! {
            "`#[cfg]` cannot stand on `" $name "` alone: put it on the whole model and declare one "
            "for each case, or give the attribute a type alias that is `()` where it is not wanted"
        }
    };
    (no_cfg $name:ident $other:tt) => {};

    (on_attribute [$(#[$($above:tt)*])*] $name:ident [serde $($setting:tt)*]) => {
        $crate::__lazy_record_check! { serde_needs_derive $name $([$($above)*])* }
    };
    (on_attribute $derives:tt $name:ident $other:tt) => { $crate::__lazy_record_check! { no_cfg $name $other } };

    // A derive of another crate may know serde's attributes. Those of std do not.
    (serde_needs_derive $name:ident $([doc $($text:tt)*])*) => {
        $crate::__lazy_record_mistake! {
            "`#[serde(…)]` on `" $name "` has no effect on a model: rename with `json { " $name ": \"key\" }`, "
            "declare a default with `= value`, and put anything else on a type of your own"
        }
    };
    (serde_needs_derive $name:ident [derive($(PartialEq)? $(, Eq)? $(, Hash)? $(,)?)] $($rest:tt)*) => {
        $crate::__lazy_record_check! { serde_needs_derive $name $($rest)* }
    };
    (serde_needs_derive $($other:tt)*) => {};

    (section $Model:ident attrs $($attribute:tt)*) => {
        $($crate::__lazy_record_check! { above_attrs $attribute })*
    };
    (section $Model:ident $section:ident $([doc $($text:tt)*])*) => {
        $crate::__lazy_record_section_name! { $Model $section }
    };
    (section $Model:ident $section:ident $($attribute:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "the section `" $section "` takes no `#[…]`: put it on an entry, above `attrs`, or on the model"
        }
    };

    (above_attrs [cfg $condition:tt]) => {
        $crate::__lazy_record_check! { no_cfg attrs [cfg $condition] }
    };
    (above_attrs [derive($($($segment:ident)::+),* $(,)?)]) => {
        $($($crate::__lazy_record_derive! { attrs $segment })+)*
    };
    (above_attrs $other:tt) => {};
    (derive_on_model derive($($($segment:ident)::+),* $(,)?)) => {
        $($($crate::__lazy_record_derive! { model $segment })+)*
    };
    (derive_on_model $($other:tt)*) => {};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_derive {
    ($place:ident Clone) => { $crate::__lazy_record_derive! { @has $place Clone } };
    ($place:ident Debug) => { $crate::__lazy_record_derive! { @has $place Debug } };
    (attrs Default) => { $crate::__lazy_record_derive! { @has attrs Default } };
    (model PartialEq) => { $crate::__lazy_record_derive! { @has model PartialEq } };
    (model Eq) => { $crate::__lazy_record_derive! { @has model Eq } };
    (model Hash) => { $crate::__lazy_record_derive! { @has model Hash } };
    (model Serialize) => { $crate::__lazy_record_derive! { @json } };
    (model Deserialize) => { $crate::__lazy_record_derive! { @json } };
    (model Default) => {
        $crate::__lazy_record_mistake! {
            "a model is a saved record, so it has no `Default`: call `new(|_| {})`, or use its `…Attrs`"
        }
    };
    ($place:ident $other:ident) => {};
    (@has model $Trait:ident) => {
        $crate::__lazy_record_mistake! {
            "remove `" $Trait "` from the derive: a model has Clone, Debug, Eq and Hash already; "
            "derives for its data go above `attrs`"
        }
    };
    (@has attrs $Trait:ident) => {
        $crate::__lazy_record_mistake! {
            "remove `" $Trait "` from the derive: the `…Attrs` struct has Clone, Debug and Default already"
        }
    };
    (@json) => {
        $crate::__lazy_record_mistake! {
            "remove serde's derives from the model: give it a `json {}` section, with the feature `json`"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_section_name {
    ($Model:ident readonly) => {};
    ($Model:ident private) => {};
    ($Model:ident validates) => {};
    ($Model:ident belongs_to) => {};
    ($Model:ident has_one) => {};
    ($Model:ident has_many) => {};
    ($Model:ident scopes) => {};
    ($Model:ident methods) => {};
    ($Model:ident lazy) => {};
    ($Model:ident hooks) => {};
    ($Model:ident indexes) => {};
    ($Model:ident options) => {};
    ($Model:ident json) => {};
    ($Model:ident table) => {};
    ($Model:ident $unknown:ident) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown section `" $unknown "`: the sections are attrs, readonly, private, validates, "
            "belongs_to, has_one, has_many, scopes, methods, lazy, hooks, indexes, options, json and table"
        }
    };
}

/// Refuses a setter that would have the name of one of the builder's own methods.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_builder_name {
    ($Model:ident id) => {
        $crate::__lazy_record_mistake! {
            in $Model "every model has an `id: u64` already, so remove this one: read it with `record.id()`, "
            "and give your own with `builder.id(7)`; call another kind of id `uid: String [key]`, and rename it "
            "for JSON with `json { uid: \"id\" }`"
        }
    };
    ($Model:ident validate) => {
        $crate::__lazy_record_builder_name! { @reserved $Model validate }
    };
    ($Model:ident save) => {
        $crate::__lazy_record_builder_name! { @reserved $Model save }
    };
    ($Model:ident save_unchecked) => {
        $crate::__lazy_record_builder_name! { @reserved $Model save_unchecked }
    };
    ($Model:ident saved_record) => {
        $crate::__lazy_record_builder_name! { @reserved $Model saved_record }
    };
    ($Model:ident $free:ident) => {};
    (@reserved $Model:ident $name:ident) => {
        $crate::__lazy_record_mistake! {
            in $Model "the name `" $name "` is reserved for a method of the builder: choose another"
        }
    };
}

/// Expands to the first group if the name is free on the model, and else to the second.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_model_name {
    (new $free:tt { $($taken:tt)* }) => { $($taken)* };
    (build $free:tt { $($taken:tt)* }) => { $($taken)* };
    (all $free:tt { $($taken:tt)* }) => { $($taken)* };
    (where_ $free:tt { $($taken:tt)* }) => { $($taken)* };
    (where_by $free:tt { $($taken:tt)* }) => { $($taken)* };
    (find $free:tt { $($taken:tt)* }) => { $($taken)* };
    (fetch $free:tt { $($taken:tt)* }) => { $($taken)* };
    (find_by $free:tt { $($taken:tt)* }) => { $($taken)* };
    (count $free:tt { $($taken:tt)* }) => { $($taken)* };
    (first $free:tt { $($taken:tt)* }) => { $($taken)* };
    (last $free:tt { $($taken:tt)* }) => { $($taken)* };
    (destroy_all $free:tt { $($taken:tt)* }) => { $($taken)* };
    ($name:ident { $($free:tt)* } $taken:tt) => { $($free)* };
    ($name:ident in $Model:ident) => {
        $crate::__lazy_record_model_name! { $name {} {
            $crate::__lazy_record_mistake! {
                in $Model "the name `" $name "` is reserved for a function of the model: choose another"
            }
        } }
    };
}
