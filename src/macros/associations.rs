//! Emits the methods and the constant of an association.

/// Calls the emitter with `polymorphic` or `plain` before its other arguments.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_if_polymorphic {
    ([] $emit:ident $($arguments:tt)*) => { $crate::$emit! { plain $($arguments)* } };
    ([polymorphic $($more:tt)*] $emit:ident $($arguments:tt)*) => { $crate::$emit! { polymorphic $($arguments)* } };
    ([$name:ident $(: $($value:ident).+)? $(, $($more:tt)*)?] $($call:tt)*) => {
        $crate::__lazy_record_if_polymorphic! { [$($($more)*)?] $($call)* }
    };
    ($mistake:tt $($call:tt)*) => { $crate::__lazy_record_if_polymorphic! { [] $($call)* } };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_association {
    (plain belongs_to $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident ($key:ident $unused:ident) $Target:ty [$($option:tt)*]) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name member -> $crate::__private::Option<$Target>,
            $NAME: Association association $Target [$($option)*]
        }

        impl $Builder {
            /// Sets the owner, and with it the foreign key. It takes a reference or `None`.
            pub fn $name(&mut self, record: impl $crate::OptionalRecord<$Target>) -> &mut Self {
                self.$key = $crate::__private::assign_one(&mut self.$name, record);
                self
            }
        }
    };
    (polymorphic belongs_to $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident ($key:ident $type:ident) $Target:ty [$($option:tt)*]) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name polymorphic_member -> $crate::__private::Option<$Target>,
            $NAME: Polymorphic polymorphic $Target [$($option)*]
        }

        impl $Builder {
            /// Sets the owner, and with it the foreign key and its type. It takes a reference or `None`.
            pub fn $name(&mut self, record: impl $crate::OptionalOneOf<$Target>) -> &mut Self {
                (self.$key, self.$type) = $crate::__private::assign_polymorphic(&mut self.$name, record);
                self
            }
        }
    };
    (plain has_one $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident ($create:ident) $Target:ty [$($option:tt)*]) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name member -> $crate::__private::Option<$Target>,
            $NAME: Association association $Target [$($option)*]
        }

        impl $Model {
            /// Creates the associated record, in place of the present one.
            ///
            /// # Errors
            /// If it is invalid, a hook refuses, or the present one cannot be let go.
            pub fn $create(
                &self,
                assign: impl $crate::__private::FnOnce(&mut <$Target as $crate::Model>::Builder),
            ) -> $crate::Result<$Target> {
                $crate::__private::create_member(self, Self::$NAME, assign)
            }
        }

        impl $Builder {
            /// Sets the associated record, and lets the present one go. It takes a reference or `None`.
            pub fn $name(&mut self, record: impl $crate::OptionalRecord<$Target>) -> &mut Self {
                $crate::__private::assign_one(&mut self.$name, record);
                self
            }
        }
    };
    (polymorphic has_one $Model:ident $Builder:ident $docs:tt $name:ident $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "the has_one `" $name "` cannot be `polymorphic`: make it a has_many, or name one model"
        }
    };
    (plain has_many $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident () $Target:ty [$($option:tt)*]) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name members -> $crate::Collection<$Target>,
            $NAME: Association association $Target [$($option)*]
        }

        impl $Builder {
            /// Sets the associated records, from a relation or any iterator, and lets the others go.
            pub fn $name(
                &mut self,
                records: impl $crate::__private::IntoIterator<Item = impl $crate::__private::Borrow<$Target>>,
            ) -> &mut Self {
                $crate::__private::assign_many(&mut self.$name, records);
                self
            }
        }
    };
    (polymorphic has_many $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident () $Target:ty [$($option:tt)*]) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name polymorphic_members -> $crate::Iter<$Target>,
            $NAME: Polymorphic polymorphic $Target [$($option)*]
        }
    };
    (
        @reader $Model:ident [$([$($doc:tt)*])*] $name:ident $read:ident -> $Found:ty,
        $NAME:ident: $Constant:ident $constant:ident $Target:ty [$($option:tt)*]
    ) => {
        $crate::__lazy_record_model_name! { $name in $Model }

        impl $Model {
            /// The association with this name, for conditions and joins.
            pub const $NAME: $crate::$Constant<Self, $Target> = $crate::__private::$constant(
                __Attribute::$name as usize,
                $crate::__lazy_record_option!(@stored_as $name $($option)*),
            );

            $(#[$($doc)*])*
            #[doc = ""]
            #[inline]
            pub fn $name(&self) -> $Found {
                $crate::__private::$read(self, Self::$NAME)
            }
        }
    };
}
