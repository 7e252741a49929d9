//! Ties the generated types to the library: the schema, and the `Model` impl.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_model {
    (
        $Model:ident $Attrs:ident $Builder:ident $Relation:ident
        docs $docs:tt visibility $vis:tt family [$($Family:ident)?] order $order:tt derives $derives:tt
        attributes [$({
            $doc:tt $Role:ident $field_vis:tt ($($column_vis:tt)*) $name:ident $NAME:ident $type:ty,
            $default:tt $(key_of $owner:ident)? $(options { required [$($required:tt)*] $options:tt })?
        })*]
        associations [$({
            $link_doc:tt $kind:ident $link_vis:tt $Field:ident
            $link:ident $LINK:ident $partners:tt $Target:ty [$($option:tt)*]
        })*]
        getters [$($getter:tt)*]
        validates [$($validates:tt)*] hooks [$($hooks:tt)*] indexes $indexes:tt scopes [$($scopes:tt)*]
        methods [$({ $($methods:tt)* })*] lazy [$($lazy:tt)*] json $json:tt table $table:tt
    ) => {
        $crate::__lazy_record_record! { $docs $vis $Model $Builder $Relation }
        $crate::__lazy_record_attributes! {
            $vis $Model $Attrs $Builder derives $derives $derives
            attributes [$({ $doc $field_vis $name $type [$($($required)*)?] $($owner)? })*]
            associations [$({ $link_doc $link_vis $Field $link $Target })*]
        }
        $crate::__lazy_record_relation! { $vis $Model $Relation }
        $($crate::__lazy_record_getter! { $Model $Attrs $getter })*

        const _: () = {
            use $crate::__private::probes::*;

            $(
                #[allow(dead_code)]
                type This = $crate::__lazy_record_either!([$Family] { $Model } {});
            )?

            // It numbers the slots, and its name shows in the error for an unknown attribute.
            #[allow(non_camel_case_types)]
            enum __Attribute { id, $($name,)* $($link,)* }

            impl $Model {
                /// The column of the id.
                pub const ID: $crate::Column<Self, u64> = $crate::__private::column(0);
                $(
                    /// The column of the attribute with this name.
                    $($column_vis)* const $NAME: $crate::Column<
                        Self,
                        $type,
                        { <$crate::__private::Probe<$type>>::OPTIONAL },
                    > = $crate::__private::column(__Attribute::$name as usize);
                )*
            }

            $($crate::__lazy_record_if_polymorphic! {
                [$($option)*] __lazy_record_association
                $kind $Model $Builder $link_doc $link $LINK $partners $Target [$($option)*]
            })*
            $($crate::__lazy_record_scopes! { $Model $Relation $scopes })*
            $(impl $Model { $($methods)* })*
            $($crate::__lazy_record_lazy! { $Model $lazy })*

            $crate::__lazy_record_slots! {
                $Attrs $Builder attributes [$({ $name [$($($required)*)?] })*] associations [$($link)*]
            }

            impl $crate::Model for $Model {
                type Attrs = $Attrs;
                type Builder = $Builder;
                type Relation<'a> = $Relation<'a>;

                const __DECLARATION: &'static $crate::__private::Declaration = &$crate::__private::Declaration {
                    name: $crate::__private::stringify!($Model),
                    fields: &[$($crate::__private::Field(
                        $crate::__private::stringify!($name),
                        $crate::__private::Role::$Role,
                        <$crate::__private::Probe<$type>>::TYPE,
                        <$crate::__private::Probe<$type>>::HASH,
                    )),*],
                    associations: $crate::__lazy_record_checked!(AssociationSpec [$(
                        $crate::__lazy_record_if_polymorphic!(
                            [$($option)*] __lazy_record_association_spec
                            $kind $Model $link $partners $Target [$($option)*]
                        )
                    ),*]),
                    features: $crate::__lazy_record_features!(
                        $Model [$($({ ($name $NAME $type $default) $options })?)*] $indexes
                    ),
                    hooks: $crate::__lazy_record_hooks!($Model $Builder $($hooks)*),
                    rules: $crate::__lazy_record_validates!(@declared $($validates)*),
                    family: $crate::__lazy_record_either!(
                        [$($Family)?]
                        { $($crate::__private::Option::Some(<$Family as $crate::ModelEnum>::__KINDS))? }
                        { $crate::__private::Option::None }
                    ),
                    keys_first: $crate::__lazy_record_keys_first!($order),
                    attribute: Self::__attribute,
                    factory: &$crate::__private::factory::<Self>(),
                    json: $crate::__lazy_record_json!(@spec $json),
                    table: $crate::__lazy_record_table!($Model $table [$($name $type,)*]),
                };

                const __VACANT: Self = Self($crate::Record::__VACANT);

                #[inline]
                fn __record(__handle: $crate::__private::Handle) -> Self {
                    Self($crate::Record { __handle, __model: $crate::__private::PhantomData })
                }

                #[inline]
                fn __schema() -> &'static $crate::__private::Schema {
                    static CELL: $crate::__private::SchemaCell = $crate::__private::SchemaCell::empty();
                    CELL.get(Self::__DECLARATION)
                }

                #[inline]
                fn __relation(__query: $crate::__private::Query<'_>) -> $Relation<'_> {
                    $Relation($crate::Relation { __query, __model: $crate::__private::PhantomData })
                }

                #[inline]
                fn __builder(source: &mut $crate::__private::DraftSource<'_>) -> $Builder {
                    $Builder {
                        $($name: $crate::__lazy_record_default!(source, $type, $default $($($required)*)?),)*
                        $($link: $crate::$Field::__EMPTY,)*
                        __state: source.state(),
                    }
                }

                #[inline]
                fn __attribute(attrs: &dyn $crate::__private::Any, slot: usize) -> &dyn $crate::__private::Any {
                    let _attrs: &$Attrs = $crate::__private::cast(attrs);
                    match slot {
                        $(_ if slot == __Attribute::$name as usize => &_attrs.$name,)*
                        _ => attrs,
                    }
                }

                $crate::__lazy_record_validates! { $Model $Builder $($validates)* }
            }

            $crate::__lazy_record_json! {
                $Model $json $Builder $Relation [$({ $Role $name $type, $default })*]
            }
        };
    };
}

/// The first group if there is anything in the brackets, and else the second.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_either {
    ([] $first:tt { $($second:tt)* }) => { $($second)* };
    ($anything:tt { $($first:tt)* } $second:tt) => { $($first)* };
}

/// A list in a constant of its own, which is evaluated, and so checked, even if nothing uses it.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_checked {
    ($Item:ident []) => {
        &[]
    };
    ($Item:ident $list:tt) => {{
        const LIST: &[$crate::__private::$Item] = &$list;
        LIST
    }};
}

/// An attribute's first value, or a copy.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_default {
    ($source:ident, $type:ty, $default:tt $($required:tt)+) => {
        $source.next_if_set::<$type>()
    };
    ($source:ident, $type:ty, []) => {
        $crate::__private::next_or_default::<$type>($source)
    };
    ($source:ident, $type:ty, [$default:expr]) => {
        $source.next(|| {
            #[allow(unused_imports)]
            use $crate::__private::Convert as _;
            $crate::__private::Given($crate::__private::PhantomData::<$type>, $default).__get()
        })
    };
}

/// Whether `belongs_to` stands before `validates`.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_keys_first {
    ([belongs_to $($rest:tt)*]) => { true };
    ([$(validates $($rest:tt)*)?]) => { false };
    ([$other:ident $($rest:tt)*]) => { $crate::__lazy_record_keys_first!([$($rest)*]) };
}
