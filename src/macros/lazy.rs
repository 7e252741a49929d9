//! Emits the `lazy` methods.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_lazy {
    ($Model:ident { $(
        $(#[$($attribute:tt)*])*
        $vis:vis fn $name:ident(&$this:ident $(,)?) -> $Value:ty $body:block
    )* }) => {
        $($crate::__lazy_record_model_name! { $name })*

        impl $Model {$(
            $(#[$($attribute)*])*
            #[doc = ""]
            $vis fn $name(&$this) -> &$Value {
                $crate::__private::lazy($this, $crate::__private::stringify!($name), || -> $Value { $body })
            }
        )*}
    };
    ($($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "a lazy method takes `&self` alone and returns a value, as in "
            "`pub fn slug(&self) -> String { … }`; put any other in `methods { … }`"
        }
    };
}
