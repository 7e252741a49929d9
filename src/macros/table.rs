//! Emits the `table` section. As for `json`, there is one macro for each state of the feature.

#[cfg(not(feature = "sqlite"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_table {
    ($Model:ident [] $attributes:tt) => {
        $crate::__private::Option::None
    };
    ($Model:ident $($model:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "the `table` section needs the feature `sqlite`: add `features = [\"sqlite\"]` to the "
            "`lazy_record` dependency in Cargo.toml"
        }
    };
}

#[cfg(feature = "sqlite")]
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_table {
    ($Model:ident [] $attributes:tt) => { $crate::__private::Option::None };
    ($Model:ident [$($section:tt)+] [$($name:ident $type:ty,)*]) => {{
        const TABLE: $crate::__private::TableSpec = $crate::__private::TableSpec {
            sections: &[$($crate::__lazy_record_table!(@section $Model $section)),+],
            codecs: &[$(<$crate::__private::Probe<$type>>::CODEC),*],
            equals: &[$(<$crate::__private::Probe<$type>>::EQUAL),*],
        };
        const _: () = TABLE.check(<$Model as $crate::Model>::__DECLARATION, &[$($crate::__private::concat!(
            "in `", $crate::__private::stringify!($Model), "`, the type of `", $crate::__private::stringify!($name),
            "` needs serde's `Serialize` and `Deserialize` to be stored: derive them, or write `table { ",
            $crate::__private::stringify!($name), ": skip }`"
        )),*]);
        $crate::__private::Option::Some(&TABLE)
    }};

    (@section $Model:ident { $table:literal $(, $($entries:tt)*)? }) => {
        $crate::__private::TableSection {
            table: $crate::__private::Option::Some($table),
            ..$crate::__lazy_record_table!(@section $Model { $($($entries)*)? })
        }
    };
    (@section $Model:ident { $($name:ident : $naming:tt $(($($columns:tt)*))?),* $(,)? }) => {
        $crate::__private::TableSection {
            table: $crate::__private::Option::None,
            namings: &[$((
                __Attribute::$name as usize,
                $crate::__lazy_record_table!(@naming $Model $name $naming $($($columns)*)?),
            )),*],
        }
    };
    (@naming $Model:ident $name:ident skip) => { $crate::__private::Naming::Skip };
    (@naming $Model:ident $name:ident $called:literal) => { $crate::__private::Naming::Called($called) };
    (@naming $Model:ident $name:ident $table:literal $owner:literal, $member:literal $(,)?) => {
        $crate::__private::Naming::List($table, $owner, $member)
    };
    (@$part:ident $Model:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "`table` is empty, or gives names in quotes, the table's first: "
            "`table { \"Track\", id: \"TrackId\", password: skip, tags: \"TrackTag\"(\"TrackId\", \"TagId\") }`"
        }
    };
}
