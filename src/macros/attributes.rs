//! Emits the two structs that hold attributes: the plain data, and the builder.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_attributes {
    (
        [$($vis:tt)*] $Model:ident $Attrs:ident $Builder:ident derives $derives:tt [$($derive:tt)*]
        // An attribute's last group is filled only if it is `required`: the builder then holds it
        // as an `Option`. The entry of a foreign key ends in the name of its association.
        attributes [$({
            [$([$($doc:tt)*])*] ($($field_vis:tt)*) $name:ident $type:ty
            [$($Option:ident $close:tt $required:ident)?] $($owner:ident)?
        })*]
        associations [$({ [$($link_doc:tt)*] ($($link_vis:tt)*) $Field:ident $link:ident $Target:ty })*]
    ) => {
        $($($crate::__lazy_record_check! { on_attribute $derives $name [$($doc)*] })*)*
        $($($crate::__lazy_record_check! { no_cfg $link $link_doc })*)*

        /// The attributes of a record, as plain data.
        ///
        $($derive)*
        #[allow(clippy::pub_underscore_fields)]
        $($vis)* struct $Attrs {
            $($(#[$($doc)*])* #[doc = ""] $($field_vis)* $name: $type,)*
        }

        impl $crate::__private::Clone for $Attrs {
            #[inline]
            fn clone(&self) -> Self {
                $crate::__private::clone_attrs::<$Model>(self)
            }
        }

        $crate::__lazy_record_either! { [$($($Option)?)*] {} {
            impl $crate::__private::Default for $Attrs {
                #[inline]
                fn default() -> Self {
                    $crate::__private::default_attrs::<$Model>()
                }
            }
        } }

        impl $crate::__private::Debug for $Attrs {
            #[inline]
            fn fmt(&self, f: &mut $crate::__private::Formatter<'_>) -> $crate::__private::FmtResult {
                $crate::__private::debug_attrs::<$Model>(self, f)
            }
        }

        /// An unsaved record, or a pending edit of a saved one.
        #[must_use = "a builder changes nothing until it is saved"]
        #[allow(clippy::pub_underscore_fields)]
        $($vis)* struct $Builder {
            $(
                /// The value to be saved.
                $($field_vis)* $name: $($crate::__private::$Option <)? $type $($close)?,
            )*
            $(
                /// The changes to this association, saved with the record.
                $($link_vis)* $link: $crate::$Field<$Target>,
            )*
            __state: $crate::__private::DraftState,
        }

        impl $Builder {
            $(
                /// Sets the attribute with this name.
                $($field_vis)* fn $name(&mut self, value: impl $crate::IntoAttr<$type>) -> &mut Self {
                    $crate::__private::$($required::)? set(&mut self.$name, value);
                    $($crate::__private::note_key(&mut self.$owner.__pending, self.$name);)?
                    self
                }
            )*

            /// Gives a new record this id, in place of the next automatic one.
            #[inline]
            pub fn id(&mut self, id: u64) -> &mut Self {
                $crate::__private::DraftState::set_id(&mut self.__state, id);
                self
            }

            /// Tells whether `save` would pass. It runs the validation hooks on a copy, and saves nothing.
            ///
            /// # Errors
            /// If a record is invalid or cannot be linked, a hook refuses, or the record has changed.
            #[inline]
            pub fn validate(&self) -> $crate::Result<()> {
                $crate::__private::validate_builder::<$Model>(self)
            }

            /// The version that is being edited; `None` for a new record.
            #[inline]
            pub fn saved_record(&self) -> $crate::__private::Option<$Model> {
                $crate::__private::saved_record(&self.__state)
            }

            /// Validates and saves the record, and those nested in it.
            ///
            /// # Errors
            /// If one is invalid, a hook refuses, or the record has changed since `edit`.
            #[inline]
            pub fn save(self) -> $crate::Result<$Model> {
                $crate::__private::save(self)
            }

            /// Saves without validations, but with the other hooks.
            ///
            /// # Errors
            /// If a foreign key names no record, a hook refuses, or the record has changed.
            #[inline]
            pub fn save_unchecked(self) -> $crate::Result<$Model> {
                $crate::__private::save_unchecked(self)
            }
        }

        impl $crate::__private::Debug for $Builder {
            #[inline]
            fn fmt(&self, f: &mut $crate::__private::Formatter<'_>) -> $crate::__private::FmtResult {
                $crate::__private::inspect_builder::<$Model>(self, f)
            }
        }
    };
}

/// The getter of a read-only attribute. It is emitted on the model, where it wins over a method of
/// `Record` with the same name, and on the `…Attrs`, where it also serves a name such as `count`,
/// which the model has already.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_getter {
    ($Model:ident $Attrs:ident { $docs:tt $name:ident $type:ty }) => {
        $crate::__lazy_record_getter! { @on $Attrs $docs $name $type }
        $crate::__lazy_record_model_name! {
            $name { $crate::__lazy_record_getter! { @on $Model $docs $name $type } } {}
        }
    };
    // Other attributes, such as serde's, are meant for the field alone.
    (@on $Type:ident [$([doc $($text:tt)*])*] $name:ident $type:ty) => {
        impl $Type {
            $(#[doc $($text)*])*
            #[doc = ""]
            #[inline]
            pub fn $name(&self) -> &$type {
                &self.$name
            }
        }
    };
    (@on $Type:ident $mixed:tt $name:ident $type:ty) => {
        $crate::__lazy_record_getter! { @on $Type [] $name $type }
    };
}

/// Lets the library reach a builder's fields by slot. It needs `__Attribute` in scope.
///
/// An optimised build turns each `match` into one jump, however many attributes there are.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_slots {
    (
        $Attrs:ident $Builder:ident
        attributes [$({ $name:ident [$($Option:ident $close:tt $required:ident)?] })*]
        associations [$($link:ident)*]
    ) => {
        #[doc(hidden)]
        #[allow(unused_parens)]
        impl $crate::__private::Slotted for $Builder {
            type Attrs = $Attrs;

            #[inline]
            fn state(&self) -> &$crate::__private::DraftState {
                &self.__state
            }

            #[inline]
            fn state_mut(&mut self) -> &mut $crate::__private::DraftState {
                &mut self.__state
            }

            #[inline]
            fn field(&self, slot: usize) -> &dyn $crate::__private::Any {
                match slot {
                    $(_ if slot == __Attribute::$name as usize => $($crate::__private::$required::if_set)?(&self.$name),)*
                    $(_ if slot == __Attribute::$link as usize => &self.$link.__pending,)*
                    _ => &self.__state,
                }
            }

            #[inline]
            fn field_mut(&mut self, slot: usize) -> &mut dyn $crate::__private::Any {
                match slot {
                    $(_ if slot == __Attribute::$name as usize => &mut self.$name,)*
                    $(_ if slot == __Attribute::$link as usize => &mut self.$link.__pending,)*
                    _ => &mut self.__state,
                }
            }

            #[inline]
            fn into_attrs(self) -> $Attrs {
                $Attrs { $($name: $($crate::__private::$required::as_set)?(self.$name)),* }
            }
        }
    };
}
