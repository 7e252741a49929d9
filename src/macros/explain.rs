//! Says why a section that declares attributes or associations did not parse.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_explain {
    ($section:ident) => {};
    ($section:ident $first:tt $($again:tt)+) => {
        $crate::__lazy_record_mistake! {
            "the section `" $section "` stands twice in this model: merge the two into one"
        }
    };
    (attrs $entries:tt) => { $crate::__lazy_record_explain! { @attributes attrs $entries } };
    (readonly $entries:tt) => { $crate::__lazy_record_explain! { @attributes readonly $entries } };
    (private $entries:tt) => { $crate::__lazy_record_explain! { @attributes private $entries } };
    (belongs_to $entries:tt) => { $crate::__lazy_record_explain! { @associations belongs_to $entries } };
    (has_one $entries:tt) => { $crate::__lazy_record_explain! { @associations has_one $entries } };
    (has_many $entries:tt) => { $crate::__lazy_record_explain! { @associations has_many $entries } };
    (options { $(($($expanded:tt)*))* }) => {};
    (options { $($option:tt)* }) => {
        $crate::__lazy_record_mistake! {
            "unknown option `" [$($option)*] "`: the only one is `timestamps`, or `timestamps [rfc3339]`"
        }
    };
    ($other:ident $entries:tt) => {};

    (@attributes private {
        $($(#[$($doc:tt)*])* $vis:vis $name:ident : $type:ty $([$($option:tt)*])? $(= $default:expr)?),* $(,)?
    }) => {};
    (@attributes $section:ident {
        $($(#[$($doc:tt)*])* $name:ident : $type:ty $([$($option:tt)*])? $(= $default:expr)?),* $(,)?
    }) => {};
    (@attributes $section:ident {
        $($(#[$($doc:tt)*])* $vis:vis $name:ident : $type:ty $([$($option:tt)*])? $(= $default:expr)?),* $(,)?
    }) => {
        $crate::__lazy_record_mistake! {
            "remove `pub` in `" $section "`: the section decides who sees an attribute; only those in "
            "`private { … }` take a visibility"
        }
    };
    (@attributes $section:ident $entries:tt) => {
        $crate::__lazy_record_mistake! {
            "`" $section "` takes `name: Type` or `name: Type = default`, with commas between them"
        }
    };
    (@associations $section:ident {
        $($(#[$($doc:tt)*])* $name:ident : $Target:ty $([$($option:tt)*])?),* $(,)?
    }) => {};
    (@associations $section:ident $entries:tt) => {
        $crate::__lazy_record_mistake! {
            "`" $section "` takes `name: Model` or `name: Model [option, option: value]`, with commas "
            "between them"
        }
    };
}
