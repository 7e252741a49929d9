//! Emits the `json` section. There are two macros of one name, because a `cfg` in an expansion
//! would test the user's features and not ours.

#[cfg(not(feature = "json"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json {
    (@spec $($model:tt)*) => {
        $crate::__private::Option::None
    };
    ([] $($model:tt)*) => {};
    ($($model:tt)*) => {
        $crate::__lazy_record_mistake! {
            "the `json` section needs the feature `json`: add `features = [\"json\"]` to the "
            "`lazy_record` dependency in Cargo.toml"
        }
    };
}
