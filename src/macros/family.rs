//! Emits a family: its enum, and each descendant as a model with the family's sections.

/// Takes the sections one by one, to find `descendants` among them.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_family {
    (
        $Family:ident $head:tt [$($before:tt)*] $(#[doc $($text:tt)*])* descendants $descendants:tt $(,)?
        $($(#[$($attribute:tt)*])* $section:ident { $($entries:tt)* } $(,)?)*
    ) => {
        $crate::__lazy_record_family! {
            @found $Family $head $descendants $($before)* $({ $section [$(#[$($attribute)*])*] { $($entries)* } })*
        }
    };
    (
        $Family:ident $head:tt [$($before:tt)*]
        $(#[$($attribute:tt)*])* $section:ident { $($entries:tt)* } $($rest:tt)*
    ) => {
        $crate::__lazy_record_family! {
            $Family $head [$($before)* { $section [$(#[$($attribute)*])*] { $($entries)* } }] $($rest)*
        }
    };
    ($Family:ident $head:tt [$($before:tt)+] , $($rest:tt)*) => {
        $crate::__lazy_record_family! { $Family $head [$($before)+] $($rest)* }
    };
    ($Family:ident $($mistake:tt)*) => { $crate::__lazy_record_enum! { @ordinary $Family } };

    (
        @found $Family:ident { attributes [$(#[$($above:tt)*])*] visibility $vis:tt }
        { $($(#[$($on_model:tt)*])* $model_vis:vis struct $Model:ident $body:tt $(,)?)+ }
        $({ $section:ident [$(#[$($attribute:tt)*])*] $entries:tt })*
    ) => {
        $($crate::__lazy_record_enum! { @above $Family $($above)* })*
        $($($crate::__lazy_record_check! { no_cfg $Model [$($on_model)*] })*)+
        $($crate::__lazy_record_check! { section $Family $section $([$($attribute)*])* })*
        $crate::__lazy_record_sort! { __lazy_record_once $Family {} $({ $section [] {} })* }
        $crate::__lazy_record_sort! {
            __lazy_record_members $Family {
                then __lazy_record_descendants docs [$(#[$($above)*])*] visibility $vis
                models [$($Model)+]
                descendants [$({ $Model attributes [$(#[$($on_model)*])*] visibility [$model_vis] body $body })+]
                order [$($section)*] sections [$({ $section [$(#[$($attribute)*])*] $entries })*]
            }
            $({ $section [] $entries })*
        }
    };
    (@found $Family:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Family "`descendants` takes one or more models, as in `pub struct Car { attrs { doors: u8 } }`"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_descendants {
    (
        $Family:ident $_attrs:ident $_builder:ident $_relation:ident docs $docs:tt visibility $vis:tt
        models $models:tt descendants [$({ $Model:ident $($descendant:tt)* })+] order $order:tt sections $sections:tt
        derives $derives:tt
        attributes [$({ $doc:tt $Role:ident $field_vis:tt $column_vis:tt $name:ident $NAME:ident $type:ty, $($more:tt)* })*]
        associations [$({
            $link_doc:tt $kind:ident $link_vis:tt $Field:ident $link:ident $LINK:ident $partners:tt $Target:ty [$($option:tt)*]
        })*]
        getters $getters:tt validates $validates:tt hooks $hooks:tt indexes $indexes:tt scopes $scopes:tt
        methods $methods:tt lazy $lazy:tt json $json:tt $($other:tt)*
    ) => {
        $crate::__lazy_record_inherited! { $Family [$($name)* $($link)*] $({ $Model $($descendant)* })+ }
        $crate::__lazy_record_variants! {
            $Family docs $docs visibility $vis variants [$({ [] ($Model) $Model })+]
            inherited [$($name)*] validates $validates json $json
        }

        #[doc(hidden)]
        impl $crate::__private::Family for $Family {}

        #[allow(dead_code, clippy::must_use_candidate)]
        impl $Family {
            /// The record with this id, of whichever descendant.
            #[inline]
            pub fn find(id: u64) -> $crate::__private::Option<Self> {
                $crate::__private::enum_find(id)
            }

            /// The record with this id, which must be there.
            ///
            /// # Errors
            /// If it is not.
            #[inline]
            pub fn fetch(id: u64) -> $crate::Result<Self> {
                $crate::__private::enum_fetch(id)
            }
        }

        $($crate::__lazy_record_family_getter! { $Role $name $Family $models $type })*
        $($crate::__lazy_record_family_getter! { $kind $link $LINK $Family $Target })*
        $crate::__lazy_record_json! { @family $Family $models $json }
        $($crate::__lazy_record_struct! { $Model { $($descendant)* family $Family order $order sections $sections } })+
    };
}

/// Refuses a name that both the family and a descendant declare. Only a macro can compare names, so
/// this defines one, with an arm for each of the family's.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_inherited {
    ($Family:ident [$($name:ident)*] $({
        $Model:ident attributes $above:tt visibility $vis:tt
        body { $($(#[$($attribute:tt)*])* $section:ident { $($entries:tt)* } $(,)?)* }
    })+) => {
        const _: () = {
            #[allow(unused_macros)]
            macro_rules! __declared_again {
                $(($name $Descendant:ident) => {
                    $crate::__lazy_record_mistake! {
                        in $Descendant "`" $name "` is declared by its family `" $Family "` already: remove it here, "
                        "or move it from the family into each descendant"
                    }
                };)*
                ($other:ident $Descendant:ident) => {};
            }

            $($crate::__lazy_record_sort! {
                __lazy_record_members $Model { then __lazy_record_own_names __declared_again }
                $({ $section [] { $($entries)* } })*
            })+
        };
    };
    // A descendant's body does not parse, which it reports itself.
    ($($mistake:tt)*) => {};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_own_names {
    (
        $Model:ident $_attrs:ident $_builder:ident $_relation:ident $check:ident derives $derives:tt
        attributes [$({ $doc:tt $Role:ident $field_vis:tt $column_vis:tt $name:ident $($more:tt)* })*]
        associations [$({ $link_doc:tt $kind:ident $link_vis:tt $Field:ident $link:ident $($link_more:tt)* })*]
        $($other:tt)*
    ) => {
        $($check! { $name $Model })*
        $($check! { $link $Model })*
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_family_getter {
    (Public $($rest:tt)*) => { $crate::__lazy_record_family_getter! { @if_free $($rest)* } };
    (ReadOnly $($rest:tt)*) => { $crate::__lazy_record_family_getter! { @if_free $($rest)* } };
    // What the `inverse_of` of a polymorphic has_many looks for.
    (belongs_to $name:ident $NAME:ident $Family:ident $Target:ty) => {
        $crate::__private::paste! {
            impl $Family {
                #[doc(hidden)]
                #[allow(dead_code)]
                pub const [<__ $NAME>]: $crate::__private::OtherSide<$Target> = $crate::__private::OtherSide(
                    $crate::__private::Option::Some($crate::__private::stringify!($name)),
                    $crate::__private::PhantomData,
                );
            }
        }
    };
    (@if_free inspect $($rest:tt)*) => {};
    (@if_free model_name $($rest:tt)*) => {};
    (@if_free destroy $($rest:tt)*) => {};
    (@if_free count $($rest:tt)*) => {};
    (@if_free iter $($rest:tt)*) => {};
    (@if_free find $($rest:tt)*) => {};
    (@if_free fetch $($rest:tt)*) => {};
    (@if_free $name:ident $Family:ident [$($Model:ident)+] $type:ty) => {
        impl $Family {
            /// The attribute with this name.
            #[inline]
            #[allow(dead_code, clippy::must_use_candidate)]
            pub fn $name(&self) -> &$type {
                match self { $(Self::$Model(record) => &record.$name,)+ }
            }
        }
    };
    ($($other:tt)*) => {};
}
