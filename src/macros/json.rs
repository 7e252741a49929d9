//! Emits the `json` section. There are two macros of one name, because a `cfg` in an expansion
//! would test the user's features and not ours.

#[cfg(not(feature = "json"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json {
    (@spec $($model:tt)*) => {
        $crate::__private::Option::None
    };
    (@family $($family:tt)*) => {};
    ($Model:ident [] $($model:tt)*) => {};
    ($Model:ident $($model:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "the `json` section needs the feature `json`: add `features = [\"json\"]` to the "
            "`lazy_record` dependency in Cargo.toml"
        }
    };
}

#[cfg(feature = "json")]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json {
    (@spec []) => { $crate::__private::Option::None };
    (@spec [$({ $($name:ident : $($key:literal)? $(at($pointer:literal))?),* $(,)? })+]) => {
        $crate::__private::Option::Some(&__JSON)
    };
    (@spec $($mistake:tt)*) => { $crate::__private::Option::None };
    (@field $type:ty, []) => { $crate::__private::JsonField::of::<$type>() };
    (@field $type:ty, $default:tt) => { $crate::__private::JsonField::with_default::<$type>() };
    (@write Private $type:ty) => { $crate::__private::write_nothing };
    (@write $Role:ident $type:ty) => { $crate::__private::write_typed::<$type, _> };
    (@family $Family:ident $variants:tt []) => {};
    (@family $Family:ident [$($Variant:ident)*] $section:tt) => {
        impl $crate::json::Loadable for $Family {
            type Loaded = $crate::Iter<Self>;

            fn __load(input: &[u8], format: $crate::__private::Format<'_>) -> $crate::Result<Self::Loaded> {
                $crate::__private::load_enum(input, format)
            }
        }

        impl $crate::json::JsonRecords for $Family {
            fn __selection(&self) -> $crate::__private::Selection<'_> {
                $crate::__private::selection_of($crate::ModelEnum::__handle(self))
            }
        }

        impl $crate::__private::Serialize for $Family {
            fn serialize<__S: $crate::__private::Serializer>(
                &self,
                serializer: __S,
            ) -> $crate::__private::Result<__S::Ok, __S::Error> {
                match self {
                    $(Self::$Variant(record) => $crate::__private::Serialize::serialize(record, serializer),)*
                }
            }
        }
    };
    ($Model:ident [] $($model:tt)*) => {};
    (
        $Model:ident [$({ $($renamed:ident : $($key:literal)? $(at($pointer:literal))?),* $(,)? })+]
        $Builder:ident $Relation:ident [$({ $Role:ident $name:ident $type:ty, $default:tt })*]
    ) => {
        const __JSON: $crate::__private::JsonSpec = $crate::__private::JsonSpec::new::<$Model>(
            &[$($crate::__lazy_record_json!(@field $type, $default)),*],
            &[$($((
                __Attribute::$renamed as usize,
                $($crate::__private::Rename::Key($key))? $($crate::__private::Rename::At($pointer))?
            ),)*)+],
        );

        impl $crate::json::JsonModel for $Model {
            fn __read<'de, __D: $crate::__private::Deserializer<'de>>(
                slot: usize,
            ) -> fn(__D, &mut dyn $crate::__private::Any) -> $crate::__private::Result<(), __D::Error> {
                let all: &[fn(__D, &mut dyn $crate::__private::Any) -> _] =
                    &[$crate::__private::read_typed::<u64, _>, $($crate::__private::read_typed::<$type, _>),*];
                all[slot]
            }

            fn __write<__S: $crate::__private::Serializer>(
                slot: usize,
            ) -> fn(&dyn $crate::__private::Any, __S) -> $crate::__private::Result<__S::Ok, __S::Error> {
                let all: &[fn(&dyn $crate::__private::Any, __S) -> _] =
                    &[$crate::__private::write_typed::<u64, _>, $($crate::__lazy_record_json!(@write $Role $type)),*];
                all[slot]
            }
        }

        impl $crate::json::JsonRecords for $Relation<'_> {
            fn __selection(&self) -> $crate::__private::Selection<'_> {
                $crate::json::JsonRecords::__selection(&self.0)
            }
        }

        impl $crate::__private::Serialize for $Model {
            fn serialize<__S: $crate::__private::Serializer>(
                &self,
                serializer: __S,
            ) -> $crate::__private::Result<__S::Ok, __S::Error> {
                $crate::__private::serialize_record(self, serializer)
            }
        }

        impl $crate::__private::Serialize for $Relation<'_> {
            fn serialize<__S: $crate::__private::Serializer>(
                &self,
                serializer: __S,
            ) -> $crate::__private::Result<__S::Ok, __S::Error> {
                $crate::__private::Serialize::serialize(&self.0, serializer)
            }
        }

        impl<'de> $crate::__private::Deserialize<'de> for $Builder {
            fn deserialize<__D: $crate::__private::Deserializer<'de>>(
                input: __D,
            ) -> $crate::__private::Result<Self, __D::Error> {
                $crate::__private::deserialize_builder::<$Model, __D>(input)
            }
        }
    };
    ($Model:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "`json` is empty, or gives attributes their keys in quotes: "
            "`json { id: \"TrackId\", link: \"self\", message: at(\"/commit/message\") }`"
        }
    };
}
