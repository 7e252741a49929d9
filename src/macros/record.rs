//! Emits the model itself: the handle to a saved record.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_record {
    ([$($attribute:tt)*] [$($vis:tt)*] $Model:ident $Builder:ident $Relation:ident) => {
        $($attribute)*
        #[doc = ""]
        $($vis)* struct $Model($crate::Record<$Model>);

        impl $Model {
            /// Builds a record with the closure, validates it, gives it an id and registers it.
            ///
            /// # Errors
            /// If the record is invalid, its id is taken, or a hook refuses.
            pub fn new(assign: impl $crate::__private::FnOnce(&mut $Builder)) -> $crate::Result<Self> {
                $crate::__private::create(assign)
            }

            /// Builds a record with the closure, and leaves it unsaved.
            pub fn build(assign: impl $crate::__private::FnOnce(&mut $Builder)) -> $Builder {
                $crate::__private::build::<Self>(assign)
            }

            /// Every record in the current registry.
            #[inline]
            pub fn all() -> $Relation<'static> {
                $crate::__private::all::<Self>()
            }

            /// The records for which the closure is true.
            pub fn where_<'a>(
                predicate: impl $crate::__private::Fn(&Self) -> bool
                    + $crate::__private::Send
                    + $crate::__private::Sync
                    + 'a,
            ) -> $Relation<'a> {
                $crate::__private::where_::<Self>(predicate)
            }

            /// The records that meet the condition.
            #[inline]
            pub fn where_by(condition: $crate::Condition<Self>) -> $Relation<'static> {
                $crate::__private::where_by(condition)
            }

            /// The record with this id.
            #[inline]
            pub fn find(id: u64) -> $crate::__private::Option<Self> {
                $crate::__private::find(id)
            }

            /// The record with this id, which must be there.
            ///
            /// # Errors
            /// If it is not.
            #[inline]
            pub fn fetch(id: u64) -> $crate::Result<Self> {
                $crate::__private::fetch(id)
            }

            /// The first record that meets the condition.
            #[inline]
            pub fn find_by(condition: $crate::Condition<Self>) -> $crate::__private::Option<Self> {
                $crate::__private::find_by(condition)
            }

            /// The number of records.
            #[inline]
            pub fn count() -> usize {
                $crate::__private::count::<Self>()
            }

            /// The oldest record.
            #[inline]
            pub fn first() -> $crate::__private::Option<Self> {
                $crate::__private::first()
            }

            /// The newest record.
            #[inline]
            pub fn last() -> $crate::__private::Option<Self> {
                $crate::__private::last()
            }

            /// Destroys every record, or none, and returns how many there were.
            ///
            /// # Errors
            /// If a hook or a dependent record refuses.
            #[inline]
            pub fn destroy_all() -> $crate::Result<usize> {
                $crate::__private::destroy_all::<Self>()
            }
        }

        impl $crate::__private::Deref for $Model {
            type Target = $crate::Record<Self>;

            #[inline]
            fn deref(&self) -> &$crate::Record<Self> {
                &self.0
            }
        }

        impl $crate::__private::DerefMut for $Model {
            #[inline]
            fn deref_mut(&mut self) -> &mut $crate::Record<Self> {
                &mut self.0
            }
        }

        impl $crate::__private::Clone for $Model {
            #[inline]
            fn clone(&self) -> Self {
                Self($crate::__private::Clone::clone(&self.0))
            }
        }

        impl $crate::__private::PartialEq for $Model {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                $crate::__private::PartialEq::eq(&self.0, &other.0)
            }
        }

        impl $crate::__private::Eq for $Model {}

        impl $crate::__private::Hash for $Model {
            fn hash<__H: $crate::__private::Hasher>(&self, state: &mut __H) {
                $crate::__private::Hash::hash(&self.0, state);
            }
        }

        impl $crate::__private::Debug for $Model {
            #[inline]
            fn fmt(&self, f: &mut $crate::__private::Formatter<'_>) -> $crate::__private::FmtResult {
                $crate::__private::Debug::fmt(&self.0, f)
            }
        }
    };
}
