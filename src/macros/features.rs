//! Emits the options of the attributes, and the `indexes` section.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_features {
    ($Model:ident [] []) => { &[] };
    (
        $Model:ident [$({ $attribute:tt [$($option:ident)*] })*]
        [$({ $($name:ident $([$($form:tt)*])?),* $(,)? })*]
    ) => {{
        const LIST: &[$crate::__private::Feature] = $crate::__private::with_one_key($crate::__private::paste!(&[
            $($($crate::__lazy_record_features!(@$option $Model $attribute),)*)*
            $($($crate::__lazy_record_features!(
                @index $Model $name [$($($form)*)?] (__Attribute::$name as usize, $Model::[<$name:upper>])
            ),)*)*
        ]));
        LIST
    }};
    (@required $Model:ident ($name:ident $NAME:ident $type:ty [])) => {
        $crate::__private::Feature::Required { slot: __Attribute::$name as usize }
    };
    (@required $Model:ident ($name:ident $($with_default:tt)*)) => {
        $crate::__lazy_record_mistake! {
            in $Model "`" $name "` is `required` and has a default, so it could never be missing: remove one of them"
        }
    };
    (@key $Model:ident ($name:ident $NAME:ident $($unused:tt)*)) => {
        $crate::__private::key_index(__Attribute::$name as usize, $Model::$NAME)
    };
    (@parse $Model:ident ($name:ident $NAME:ident $type:ty [$($default:tt)*])) => {{
        type __Probe = $crate::__private::Comparable<$type, { <$crate::__private::Probe<$type>>::OPTIONAL }>;
        $crate::__private::Feature::Parsed {
            slot: __Attribute::$name as usize,
            parser: &const {
                $crate::__private::TextAccess {
                    parse: $crate::__private::parser($Model::$NAME),
                    among: __Probe::AMONG,
                    order: __Probe::ORDER,
                }
            },
        }
    }};
    (@index $Model:ident $name:ident [] $arguments:tt) => { $crate::__private::hashed_index $arguments };
    (@index $Model:ident $name:ident [sorted $(,)?] $arguments:tt) => { $crate::__private::sorted_index $arguments };
    (@index $Model:ident $name:ident $unknown:tt $arguments:tt) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown index option `" $unknown "` on `" $name "`: the only one is `[sorted]`; for unique "
            "values, write `validates { name: [uniqueness()] }`"
        }
    };
    ($Model:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "`indexes` takes attributes with commas between them, as in `email, age [sorted]`"
        }
    };
}
