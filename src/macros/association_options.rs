//! Emits an association's entry in the schema, option by option.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_association_spec {
    ($form:ident $kind:ident $Model:ident $name:ident $partners:tt $Target:ty [
        $($option:ident $(: $($value:ident).+)?),* $(,)?
    ]) => {{
        let spec = $crate::__private::AssociationSpec::new(
            $crate::__private::stringify!($name),
            __Attribute::$name as usize,
            $crate::__lazy_record_option!(@targets $form $kind $Target),
        );
        let spec = $crate::__lazy_record_option!(spec @kind $kind $partners);
        $(let spec = $crate::__lazy_record_option!(spec $kind $form $Model $name $Target, $option $($($value)+)?);)*
        spec.finish()
    }};
    ($form:ident $kind:ident $Model:ident $name:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "write the options of `" $name "` with plain names and commas, as in "
            "`[inverse_of: owner, dependent: destroy]` or `[through: children.dog]`"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_option {
    (@stored_as $name:ident) => { $crate::__private::Option::Some($crate::__private::stringify!($name)) };
    (@stored_as $name:ident inverse_of : $($rest:tt)*) => { $crate::__private::Option::None };
    (@stored_as $name:ident through : $($rest:tt)*) => { $crate::__private::Option::None };
    (@stored_as $name:ident $other:tt $($rest:tt)*) => { $crate::__lazy_record_option!(@stored_as $name $($rest)*) };

    (@targets plain $kind:ident $Target:ty) => { &[<$Target as $crate::Model>::__schema] };
    (@targets polymorphic has_many $Target:ty) => { $crate::__private::family_models::<$Target>() };
    (@targets polymorphic $kind:ident $Target:ty) => { <$Target as $crate::ModelEnum>::__KINDS.models };

    (@not_for_belongs_to $Model:ident $name:ident) => {
        $crate::__lazy_record_mistake! {
            in $Model "at `" $name "`: `belongs_to` takes only `[optional]`, with no value, `[polymorphic]` and "
            "`[dependent: destroy]`; `inverse_of` and `through` go on a has_many or has_one"
        }
    };

    ($spec:ident @kind belongs_to ($key:ident $type:ident)) => { $spec.belongs_to(__Attribute::$key as usize) };
    ($spec:ident @kind has_one $unused:tt) => { $spec.has_one() };
    ($spec:ident @kind has_many $unused:tt) => { $spec };

    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, polymorphic) => {
        $spec.polymorphic(<$Target as $crate::ModelEnum>::__KINDS)
    };
    ($spec:ident belongs_to $form:ident $Model:ident $name:ident $Target:ty, optional) => { $spec.optional() };
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, dependent destroy) => {
        $spec.dependent($crate::__private::Dependent::Destroy)
    };
    ($spec:ident belongs_to $form:ident $Model:ident $name:ident $Target:ty, $($unknown:tt)*) => {
        $crate::__lazy_record_option!(@not_for_belongs_to $Model $name)
    };
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, dependent nullify) => {
        $spec.dependent($crate::__private::Dependent::Nullify)
    };
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, dependent restrict) => {
        $spec.dependent($crate::__private::Dependent::Restrict)
    };
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, dependent $($unknown:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown `dependent: " [$($unknown)*] "` on `" $name "`: it is `destroy`, `nullify` or `restrict`"
        }
    };
    ($spec:ident $kind:ident polymorphic $Model:ident $name:ident $Target:ty, inverse_of $inverse:ident) => {
        $spec.via($crate::__private::inverse_of::<$Model, _>(
            $crate::__private::paste!(<$Target>::[<__ $inverse:upper>]),
        ))
    };
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, inverse_of $inverse:ident) => {{
        // The method comes first, so that the error for a wrong name points at what the user wrote.
        let _ = <$Target>::$inverse;
        $spec.via($crate::__private::inverse_of::<$Model, _>(
            $crate::__private::paste!(<$Target>::[<$inverse:upper>].__other_side()),
        ))
    }};
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, through $only:ident) => {
        $crate::__lazy_record_mistake! {
            in $Model "at `" $name "`: `through` takes the whole path: write `[through: " $only ".name]`, where `name` is an "
            "association of the model that `" $only "` leads to"
        }
    };
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, through $($step:ident)+) => {{
        let _: fn($Model) -> $crate::__private::Option<$Target> = |record| {
            $(let record = $crate::__private::step(record.$step())?;)+
            $crate::__private::Option::Some(record)
        };
        $spec.via($crate::__private::Via::Through(&[$($crate::__private::stringify!($step)),+]))
    }};
    ($spec:ident $kind:ident $form:ident $Model:ident $name:ident $Target:ty, $unknown:ident $($value:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown or incomplete option `" $unknown "` on `" $name "`: `" $kind "` takes `inverse_of: name`, "
            "`through: path.of.names` and `dependent: destroy`, `nullify` or `restrict`"
        }
    };
}
