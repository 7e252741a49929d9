//! Emits the `json` section. There are two macros of one name, because a `cfg` in an expansion
//! would test the user's features and not ours.

#[cfg(not(feature = "json"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json {
    (@spec $($model:tt)*) => {
        $crate::__private::Option::None
    };
    (@enum $Enum:ident) => {};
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
    (@spec $sections:tt) => { $crate::__private::Option::Some(&__JSON) };
    (@enum $Enum:ident) => {
        impl $crate::json::Loadable for $Enum {
            type Loaded = $crate::Iter<Self>;

            #[inline]
            fn __load(input: &[u8], format: $crate::__private::Format<'_>) -> $crate::Result<Self::Loaded> {
                $crate::__private::load_enum(input, format)
            }
        }
    };
    (@family $Family:ident $variants:tt []) => {};
    (@family $Family:ident [$($Variant:ident)*] $section:tt) => {
        $crate::__lazy_record_json! { @enum $Family }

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
    // Each plain word is followed by an optional lifetime that nobody writes: see `members`.
    (
        $Model:ident [$({$(
            $entry:ident $(= $($value:literal)|+)? $(: $($key:literal)? $(at($pointer:literal))?)?
            $([$(
                $(with : $(:: $($root:lifetime)?)? $($segment:ident)::+)?
                $(append $($append:lifetime)?)? $(if_known $($if_known:lifetime)?)?
            ),+])?
        ),* $(,)?})+]
        $($model:tt)*
    ) => {
        $crate::__lazy_record_json! {
            @modules [$($($($($({ $entry [$(:: $($root)?)? $($segment)::+] })?)+)?)*)+]
            $Model [$([$({
                $entry [$($($value)+)?] [$($(Key $key)? $(At $pointer)?)?]
                [$($($(with [$($segment)+])? $(append [$($append)?])? $(if_known [$($if_known)?])?)+)?]
            })*])+]
            $($model)*
        }
    };
    ($Model:ident [$($section:tt)+] $($model:tt)*) => {
        const __JSON: () = ();
        $($crate::__lazy_record_explain_json! { $Model $section })+
    };

    (@modules [] $($model:tt)*) => {
        use $crate::__lazy_record_json_field as __plain_field;
        $crate::__lazy_record_json! { @emit __plain_field $($model)* }
    };
    // Only a macro can compare names, so this defines one, with an arm for each attribute that has a module.
    (@modules [$({ $entry:ident $module:tt })+] $($model:tt)*) => {
        macro_rules! __field_with_module {
            $(($entry $part:tt) => { $crate::__lazy_record_json_field!($module $part) };)+
            ($other:ident $part:tt) => { $crate::__lazy_record_json_field!($other $part) };
        }
        $crate::__lazy_record_json! { @emit __field_with_module $($model)* }
    };
    (
        @emit $field:ident $Model:ident [$([$($entry:tt)*])+] $Builder:ident $Relation:ident
        [$({ $Role:ident $name:ident $type:ty, $default:tt })*]
    ) => {
        const __JSON: $crate::__private::JsonSpec = $crate::__private::JsonSpec::new::<$Model>(
            &[$($field!($name { field $type, $default })),*],
            &[$(&[$($crate::__lazy_record_json_entry!($Model $entry)),*]),+],
        );
        const _: () = { $($($crate::__lazy_record_json_check! { $Model $entry })*)+ };

        impl $crate::json::JsonModel for $Model {
            fn __read<'de, __D: $crate::__private::Deserializer<'de>>(
                slot: usize,
            ) -> fn(__D, &mut dyn $crate::__private::Any) -> $crate::__private::Result<(), __D::Error> {
                let all: &[fn(__D, &mut dyn $crate::__private::Any) -> _] =
                    &[$crate::__private::read_typed::<u64, _>, $($field!($name { read $type })),*];
                all[slot]
            }

            fn __write<__S: $crate::__private::Serializer>(
                slot: usize,
            ) -> fn(&dyn $crate::__private::Any, __S) -> $crate::__private::Result<__S::Ok, __S::Error> {
                let all: &[fn(&dyn $crate::__private::Any, __S) -> _] =
                    &[$crate::__private::write_typed::<u64, _>, $($field!($name { write $Role $type })),*];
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
}

/// How one attribute is read and written: by the module in brackets, or else by its type's own traits.
#[cfg(feature = "json")]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json_field {
    ($any:tt { write Private $type:ty }) => { $crate::__private::write_nothing };

    ($name:ident { field $type:ty, [] }) => { $crate::__private::JsonField::of::<$type>() };
    ($name:ident { field $type:ty, $default:tt }) => {
        $crate::__private::JsonField::of::<$type>().with_default::<$type>()
    };
    ($name:ident { read $type:ty }) => { $crate::__private::read_typed::<$type, _> };
    ($name:ident { write $Role:ident $type:ty }) => { $crate::__private::write_typed::<$type, _> };

    ([$($module:tt)+] { field $type:ty, [] }) => {{
        struct __Module;

        impl $crate::__private::JsonModule<$type> for __Module {
            fn deserialize<'de, __D: $crate::__private::Deserializer<'de>>(
                __input: __D,
            ) -> $crate::__private::Result<$type, __D::Error> {
                $($module)+::deserialize(__input)
            }
        }

        $crate::__private::JsonField::by_module::<$type, __Module>()
    }};
    ($module:tt { field $type:ty, $default:tt }) => {
        $crate::__lazy_record_json_field!($module { field $type, [] }).with_default::<$type>()
    };
    ([$($module:tt)+] { read $type:ty }) => {
        |__input, __field| $crate::__private::deliver_read::<$type, _>($($module)+::deserialize(__input), __field)
    };
    ([$($module:tt)+] { write $Role:ident $type:ty }) => {
        |__field, __output| $($module)+::serialize($crate::__private::cast::<$type>(__field), __output)
    };
}
