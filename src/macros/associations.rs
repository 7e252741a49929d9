//! Emits the methods of an association, and its entry in the schema.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_association {
    (belongs_to $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident $key:ident $Target:ty) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name member $NAME $crate::__private::Option<$Target>
        }

        impl $Builder {
            /// Sets the owner, and with it the foreign key. It takes a reference or `None`.
            pub fn $name(&mut self, record: impl $crate::OptionalRecord<$Target>) -> &mut Self {
                self.$key = $crate::__private::assign_one(&mut self.$name, record);
                self
            }
        }
    };
    (has_one $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident $create:ident $Target:ty) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name member $NAME $crate::__private::Option<$Target>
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
    (has_many $Model:ident $Builder:ident $docs:tt $name:ident $NAME:ident $unused:ident $Target:ty) => {
        $crate::__lazy_record_association! {
            @reader $Model $docs $name members $NAME $crate::Collection<$Target>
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
    (@reader $Model:ident [$([$($doc:tt)*])*] $name:ident $read:ident $NAME:ident $Found:ty) => {
        $crate::__lazy_record_model_name! { $name }

        impl $Model {
            $(#[$($doc)*])*
            #[doc = ""]
            #[inline]
            pub fn $name(&self) -> $Found {
                $crate::__private::$read(self, Self::$NAME)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_association_spec {
    ($kind:ident $Model:ident $name:ident $partner:ident $Target:ty [
        $($option:ident $(: $($value:ident).+)?),* $(,)?
    ]) => {{
        let spec = $crate::__private::AssociationSpec::new(
            $crate::__private::stringify!($name),
            __Attribute::$name as usize,
            <$Target as $crate::Model>::__schema,
        );
        let spec = $crate::__lazy_record_option!(spec @kind $kind $partner);
        $(let spec = $crate::__lazy_record_option!(spec $kind $Model $Target, $option $($($value)+)?);)*
        spec
    }};
    ($kind:ident $Model:ident $name:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "write the options of `" $name "` with plain names and commas, as in "
            "`[inverse_of: owner, dependent: destroy]` or `[through: children.dog]`"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_option {
    (@is_stored) => { true };
    (@is_stored inverse_of : $($rest:tt)*) => { false };
    (@is_stored through : $($rest:tt)*) => { false };
    (@is_stored $other:tt $($rest:tt)*) => { $crate::__lazy_record_option!(@is_stored $($rest)*) };

    ($spec:ident @kind belongs_to $key:ident) => { $spec.belongs_to(__Attribute::$key as usize) };
    ($spec:ident @kind has_one $unused:ident) => { $spec.has_one() };
    ($spec:ident @kind has_many $unused:ident) => { $spec };

    ($spec:ident belongs_to $Model:ident $Target:ty, optional) => { $spec.optional() };
    ($spec:ident $kind:ident $Model:ident $Target:ty, dependent destroy) => {
        $spec.dependent($crate::__private::Dependent::Destroy)
    };
    ($spec:ident belongs_to $Model:ident $Target:ty, $($unknown:tt)*) => {
        $crate::__lazy_record_mistake! {
            "`belongs_to` takes only `[optional]`, with no value, and `[dependent: destroy]`; "
            "`inverse_of` and `through` go on a has_many or has_one"
        }
    };
    ($spec:ident $kind:ident $Model:ident $Target:ty, dependent nullify) => {
        $spec.dependent($crate::__private::Dependent::Nullify)
    };
    ($spec:ident $kind:ident $Model:ident $Target:ty, dependent restrict) => {
        $spec.dependent($crate::__private::Dependent::Restrict)
    };
    ($spec:ident $kind:ident $Model:ident $Target:ty, dependent $($unknown:tt)*) => {
        $crate::__lazy_record_mistake! {
            "unknown `dependent: " [$($unknown)*] "`: it is `destroy`, `nullify` or `restrict`"
        }
    };
    ($spec:ident $kind:ident $Model:ident $Target:ty, inverse_of $inverse:ident) => {{
        // The method comes first, so that the error for a wrong name points at what the user wrote.
        let _ = <$Target>::$inverse;
        $spec.via($crate::__private::inverse_of::<$Model, $Target, _>(
            $crate::__private::paste!(<$Target>::[<$inverse:upper>]),
        ))
    }};
    ($spec:ident $kind:ident $Model:ident $Target:ty, through $only:ident) => {
        $crate::__lazy_record_mistake! {
            "`through` takes the whole path: write `[through: " $only ".name]`, where `name` is an "
            "association of the model that `" $only "` leads to"
        }
    };
    ($spec:ident $kind:ident $Model:ident $Target:ty, through $($step:ident)+) => {{
        let _: fn($Model) -> $crate::__private::Option<$Target> = |record| {
            $(let record = $crate::__private::step(record.$step())?;)+
            $crate::__private::Option::Some(record)
        };
        $spec.via($crate::__private::Via::Through(&[$($crate::__private::stringify!($step)),+]))
    }};
    ($spec:ident $kind:ident $Model:ident $Target:ty, $unknown:ident $($value:tt)*) => {
        $crate::__lazy_record_mistake! {
            "unknown or incomplete option `" $unknown "`: `" $kind "` takes `inverse_of: name`, "
            "`through: path.of.names` and `dependent: destroy`, `nullify` or `restrict`"
        }
    };
}
