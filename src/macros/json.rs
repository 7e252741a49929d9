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

#[cfg(feature = "json")]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json {
    (@spec $Model:ident) => { $crate::__private::Option::None };
    (@spec $Model:ident { $($name:ident : $key:literal),* $(,)? }) => {
        $crate::__private::Option::Some(&__JSON)
    };
    (@spec $($mistake:tt)*) => { $crate::__private::Option::None };
    (@field $type:ty) => { $crate::__private::JsonField::of::<$type>() };
    (@field $type:ty, $default:expr) => { $crate::__private::JsonField::with_default::<$type>() };
    (@write Private $($call:tt)*) => {};
    (@write $Role:ident $($call:tt)*) => { $($call)* };
    ([] $($model:tt)*) => {};
    (
        [{ $($renamed:ident : $key:literal),* $(,)? }] $Model:ident $Builder:ident $Relation:ident
        [$({ $Role:ident $name:ident $type:ty [$($default:expr)?] })*]
    ) => {
        static __JSON: $crate::__private::JsonSpec = $crate::__private::JsonSpec::new::<$Model>(
            &[$($crate::__lazy_record_json!(@field $type $(, $default)?)),*],
            &[$((__Attribute::$renamed as usize, $key)),*],
        );

        impl $crate::json::JsonModel for $Model {}

        impl $crate::__private::Serialize for $Model {
            fn serialize<__S: $crate::__private::Serializer>(
                &self,
                serializer: __S,
            ) -> $crate::__private::Result<__S::Ok, __S::Error> {
                let _attrs = self.0.attrs();
                #[allow(unused_mut)]
                let mut writer = $crate::__private::RecordWriter::begin(serializer, &__SCHEMA, self.0.id())?;
                $($crate::__lazy_record_json! {
                    @write $Role writer.field(__Attribute::$name as usize, &_attrs.$name)?;
                })*
                writer.end()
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
    ($($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "`json` is empty, or gives attributes their keys in quotes: `json { id: \"TrackId\", link: \"self\" }`"
        }
    };
}
