//! Emits the `indexes` section, and the index of a `key`.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_indexes {
    ($Model:ident []) => { &[] };
    ($Model:ident [$($attribute:ident $traits:tt)*] $({ $($name:ident $([$($option:tt)*])?),* $(,)? })?) => {{
        const LIST: &[$crate::__private::IndexSpec] = $crate::__private::with_one_key($crate::__private::paste!(&[
            $($crate::__lazy_record_indexes!(
                @key $traits (__Attribute::$attribute as usize, $Model::[<$attribute:upper>])
            ),)*
            $($($crate::__lazy_record_indexes!(
                @index [$($($option)*)?] (__Attribute::$name as usize, $Model::[<$name:upper>])
            ),)*)?
        ]));
        LIST
    }};
    (@key [key $(,)?] $arguments:tt) => { $crate::__private::key_index $arguments };
    (@key $unknown:tt $arguments:tt) => {
        $crate::__lazy_record_mistake! { "unknown option `" $unknown "`: an attribute takes `[key]`" }
    };
    (@index [] $arguments:tt) => { $crate::__private::hashed_index $arguments };
    (@index [sorted $(,)?] $arguments:tt) => { $crate::__private::sorted_index $arguments };
    (@index $unknown:tt $arguments:tt) => {
        $crate::__lazy_record_mistake! {
            "unknown index option `" $unknown "`: the only one is `[sorted]`; for unique values, "
            "write `validates { name: [uniqueness()] }`"
        }
    };
    ($($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "`indexes` takes attributes with commas between them, as in `email, age [sorted]`"
        }
    };
}
