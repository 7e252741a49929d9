//! Emits the `lazy` methods.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_lazy {
    ($Model:ident { $(
        $(#[$($attribute:tt)*])*
        $vis:vis fn $name:ident(&$this:ident $(,)?) -> $Value:ty $body:block
    )* }) => {
        $($crate::__lazy_record_model_name! { $name in $Model })*

        impl $Model {$(
            $(#[$($attribute)*])*
            #[doc = ""]
            $vis fn $name(&$this) -> &$Value {
                $crate::__private::lazy($this, $crate::__private::stringify!($name), || -> $Value { $body })
            }
        )*}
    };
    ($Model:ident {
        $(#[$($attribute:tt)*])* $vis:vis fn $name:ident(&$this:ident $(,)?) -> $Value:ty { $($body:tt)* } $($rest:tt)*
    }) => {
        $crate::__lazy_record_lazy! { $Model { $($rest)* } }
    };
    ($Model:ident { $(#[$($attribute:tt)*])* $vis:vis fn $name:ident $($mistake:tt)* }) => {
        $crate::__lazy_record_lazy! { @explain $Model "at `" $name "`: " }
    };
    ($Model:ident $mistake:tt) => { $crate::__lazy_record_lazy! { @explain $Model } };
    (@explain $Model:ident $($place:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model $($place)* "a lazy method takes `&self` alone and returns a value, as in "
            "`pub fn slug(&self) -> String { … }`; put any other in `methods { … }`"
        }
    };
}
