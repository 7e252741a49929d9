//! Emits a model's relation, and its scopes.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_relation {
    ([$($vis:tt)*] $Model:ident $Relation:ident) => {
        /// A query on the model, with its scopes as methods.
        $($vis)* struct $Relation<'a>($crate::Relation<'a, $Model>);

        impl<'a> $crate::__private::Deref for $Relation<'a> {
            type Target = $crate::Relation<'a, $Model>;

            #[inline]
            fn deref(&self) -> &$crate::Relation<'a, $Model> {
                &self.0
            }
        }

        impl $crate::__private::Clone for $Relation<'_> {
            #[inline]
            fn clone(&self) -> Self {
                Self($crate::__private::Clone::clone(&self.0))
            }
        }

        impl $crate::__private::Debug for $Relation<'_> {
            #[inline]
            fn fmt(&self, f: &mut $crate::__private::Formatter<'_>) -> $crate::__private::FmtResult {
                $crate::__private::Debug::fmt(&self.0, f)
            }
        }

        impl $crate::__private::IntoIterator for $Relation<'_> {
            type Item = $Model;
            type IntoIter = $crate::Iter<$Model>;

            #[inline]
            fn into_iter(self) -> $crate::Iter<$Model> {
                $crate::__private::iter(&self.0)
            }
        }

        impl $crate::__private::IntoIterator for &$Relation<'_> {
            type Item = $Model;
            type IntoIter = $crate::Iter<$Model>;

            #[inline]
            fn into_iter(self) -> $crate::Iter<$Model> {
                $crate::__private::iter(&self.0)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_scopes {
    ($Model:ident $Relation:ident { $(
        $(#[$($attribute:tt)*])*
        $scope:ident $(($($argument:ident : $type:ty),* $(,)?))? => $($method:ident $arguments:tt).+
    ),* $(,)? }) => {
        $($crate::__lazy_record_model_name! { $scope in $Model })*

        impl<'a> $Relation<'a> {$(
            $(#[$($attribute)*])*
            #[doc = ""]
            #[inline]
            pub fn $scope(&self $($(, $argument: $type)*)?) -> Self {
                $crate::__lazy_record_chain!([self] $($method $arguments)+)
            }
        )*}

        impl $Model {$(
            $(#[$($attribute)*])*
            #[doc = ""]
            #[inline]
            pub fn $scope<'a>($($($argument: $type),*)?) -> $Relation<'a> {
                $Relation::$scope(&$crate::__private::all::<Self>() $($(, $argument)*)?)
            }
        )*}
    };
    ($Model:ident $Relation:ident {
        $(#[$($attribute:tt)*])*
        $scope:ident $(($($argument:ident : $type:ty),* $(,)?))? => $($method:ident ($($arguments:tt)*)).+, $($rest:tt)*
    }) => {
        $crate::__lazy_record_scopes! { $Model $Relation { $($rest)* } }
    };
    ($Model:ident $Relation:ident { $(#[$($attribute:tt)*])* $scope:ident $($mistake:tt)* }) => {
        $crate::__lazy_record_scopes! { @explain $Model "at `" $scope "`: " }
    };
    ($Model:ident $($mistake:tt)*) => { $crate::__lazy_record_scopes! { @explain $Model } };
    (@explain $Model:ident $($place:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model $($place)* "a scope is a name, `=>` and a chain of calls, with commas between scopes: "
            "`young => where_(|p| p.age < 30), over(age: u8) => where_by(Person::AGE.gt(age))`"
        }
    };
}

/// The calls of a scope. A closure outlives the scope's arguments, so it is made to `move` them.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_chain {
    ([$($chain:tt)*]) => { $($chain)* };
    ([$($chain:tt)*] $method:ident (| $($closure:tt)*) $($rest:tt)*) => {
        $crate::__lazy_record_chain!([$($chain)*.$method(move | $($closure)*)] $($rest)*)
    };
    ([$($chain:tt)*] $method:ident $arguments:tt $($rest:tt)*) => {
        $crate::__lazy_record_chain!([$($chain)*.$method $arguments] $($rest)*)
    };
}
