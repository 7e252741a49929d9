//! Emits the `indexes` section.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_indexes {
    ($Model:ident) => { &[] };
    ($Model:ident { $($name:ident $([$($option:tt)*])?),* $(,)? }) => {
        $crate::__private::paste!(&[$(
            $crate::__lazy_record_indexes!(
                @index [$($($option)*)?] (__Attribute::$name as usize, $Model::[<$name:upper>])
            )
        ),*])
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
