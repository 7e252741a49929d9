//! Emits an enum of models.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_enum {
    ($Enum:ident {
        attributes [$(#[$($above:tt)*])*] visibility $vis:tt
        body { $($(#[doc $($text:tt)*])* $($segment:ident)::+),+ $(,)? }
    }) => {
        $($crate::__lazy_record_enum! { @above $Enum $($above)* })*
        $crate::__lazy_record_enum! {
            @name { $Enum docs [$(#[$($above)*])*] visibility $vis } []
            $({ [$(#[doc $($text)*])*] ($($segment)::+) $($segment)+ })+
        }
    };
    ($Enum:ident { attributes $above:tt visibility $vis:tt body { $($body:tt)* } }) => {
        $crate::__lazy_record_family! { $Enum { attributes $above visibility $vis } [] $($body)* }
    };

    (@above $Enum:ident derive $traits:tt) => { $crate::__lazy_record_enum! { @ordinary $Enum } };
    (@above $($other:tt)*) => {};
    (@ordinary $Enum:ident) => {
        $crate::__lazy_record_mistake! {
            "move the enum `" $Enum "` out of `lazy_record!` if it is an ordinary one. An enum here lists models, as in "
            "`enum Subject { Post, Photo }`, or has sections and `descendants { … }`, and takes no derive"
        }
    };

    // A variant is named after the last segment of its path.
    (@name { $Enum:ident $($head:tt)* } [$($named:tt)*] $({ $docs:tt $path:tt $Variant:ident })*) => {
        $crate::__lazy_record_variants! { $Enum $($head)* variants [$($named)* $({ $docs $path $Variant })*] }
        $crate::__lazy_record_json! { @enum $Enum }
    };
    (@name $head:tt [$($named:tt)*] { $docs:tt $path:tt $Variant:ident } $($rest:tt)*) => {
        $crate::__lazy_record_enum! { @name $head [$($named)* { $docs $path $Variant }] $($rest)* }
    };
    (@name $head:tt $named:tt { $docs:tt $path:tt $module:ident $($segment:ident)+ } $($rest:tt)*) => {
        $crate::__lazy_record_enum! { @name $head $named { $docs $path $($segment)+ } $($rest)* }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_variants {
    (
        $Enum:ident docs [$($above:tt)*] visibility [$($vis:tt)*]
        variants [$({ [$($doc:tt)*] ($Model:ty) $Variant:ident })*]
        $(inherited [$($attribute:ident)*] validates $validates:tt json $json:tt)?
    ) => {
        $($above)*
        #[doc = ""]
        #[derive(
            $crate::__private::Clone, $crate::__private::Debug, $crate::__private::PartialEq,
            $crate::__private::Eq, $crate::__private::Hash,
        )]
        $($vis)* enum $Enum {
            $($($doc)* #[doc = ""] $Variant($Model),)*
        }

        #[allow(dead_code, clippy::iter_not_returning_iterator, clippy::must_use_candidate)]
        impl $Enum {
            /// The names of its models.
            pub const MODELS: &'static [&'static str] = &[$($crate::__private::stringify!($Variant)),*];

            /// The record's id.
            #[inline]
            pub fn id(&self) -> u64 {
                $crate::__private::enum_id($crate::ModelEnum::__handle(self))
            }

            /// The record as its model shows it.
            #[inline]
            pub fn inspect(&self) -> $crate::__private::String {
                $crate::__private::enum_inspect($crate::ModelEnum::__handle(self))
            }

            /// The name of the record's model.
            #[inline]
            pub fn model_name(&self) -> &'static str {
                $crate::__private::enum_model_name($crate::ModelEnum::__handle(self))
            }

            /// Destroys the record and its `dependent: destroy` associations.
            ///
            /// # Errors
            /// If a hook or a dependent record refuses, or the record is gone already.
            #[inline]
            pub fn destroy(&self) -> $crate::Result<()> {
                $crate::__private::enum_destroy($crate::ModelEnum::__handle(self))
            }

            /// The number of records of all its models.
            #[inline]
            pub fn count() -> usize {
                $crate::__private::enum_count::<Self>()
            }

            /// The records of all its models: model by model, or in a family by id.
            #[inline]
            pub fn iter() -> $crate::Iter<Self> {
                $crate::__private::enum_iter()
            }
        }

        impl $crate::ModelEnum for $Enum {
            const __KINDS: &'static $crate::__private::Kinds = &$crate::__private::Kinds {
                name: $crate::__private::stringify!($Enum),
                models: &[$(<$Model as $crate::Model>::__schema),*],
                is_family: $crate::__lazy_record_either!([$($validates)?] { true } { false }),
                attributes: &[$($($crate::__private::stringify!($attribute)),*)?],
                has_rules: false $(|| $crate::__lazy_record_either!($validates { true } { false }))?,
                has_json: false $(|| $crate::__lazy_record_either!($json { true } { false }))?,
            };

            #[inline]
            fn __variant(handle: $crate::__private::Handle) -> Self {
                $(if $crate::__private::is_of::<$Model>(&handle) {
                    return Self::$Variant($crate::Model::__record(handle));
                })*
                $crate::__private::no_variant()
            }

            #[inline]
            fn __handle(&self) -> &$crate::__private::Handle {
                match self { $(Self::$Variant(record) => &record.__handle,)* }
            }
        }

        impl $crate::Models for $Enum {
            #[inline]
            fn __each(visit: &mut dyn $crate::__private::FnMut(&'static $crate::__private::Schema)) {
                $(visit(<$Model as $crate::Model>::__schema());)*
            }
        }

        impl $crate::OneOf<$Enum> for $Enum {
            #[inline]
            fn __record_handle(&self) -> &$crate::__private::Handle {
                $crate::ModelEnum::__handle(self)
            }
        }

        $(
            impl $crate::OneOf<$Enum> for $Model {
                #[inline]
                fn __record_handle(&self) -> &$crate::__private::Handle {
                    &self.__handle
                }
            }

            impl $crate::__private::From<$Model> for $Enum {
                #[inline]
                fn from(record: $Model) -> Self {
                    Self::$Variant(record)
                }
            }

            #[doc(hidden)]
            impl $crate::__private::LeadsBackTo<$Model> for $Enum {}
        )*
    };
}
