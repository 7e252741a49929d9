//! How arguments become attributes.

use super::Model;
use crate::registry::DraftSource;
use std::any::Any;
use std::marker::PhantomData;

mod sealed {
    pub trait Attr<T> {}
    pub trait Record<M> {}
    pub trait Wrapping<const OPTIONAL: bool> {}
}

/// What a setter or a condition takes for an attribute of type `T`.
///
/// The trait is sealed and will never grow, so that literals and `None` always infer. For the
/// result of `into`, `collect` or `parse`, assign the builder's field instead.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot stand for an attribute of type `{T}`",
    label = "expected `{T}`",
    note = "give a `T`; for an `Option<T>` also `None`; for text also a `&str` or `&String`"
)]
pub trait IntoAttr<T>: sealed::Attr<T> {
    #[doc(hidden)]
    fn into_attr(self) -> T;
}

macro_rules! into_attr {
    ($([$($generics:tt)*] $source:ty => $target:ty, |$value:ident| $conversion:expr;)+) => {$(
        impl<$($generics)*> sealed::Attr<$target> for $source {}

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> IntoAttr<$target> for $source {
            fn into_attr(self) -> $target {
                let $value = self;
                $conversion
            }
        }
    )+};
}

into_attr! {
    [T] T => T, |value| value;
    [T] T => Option<T>, |value| Some(value);
    [] &str => String, |text| text.to_owned();
    [] &str => Option<String>, |text| Some(text.to_owned());
    [] &String => String, |text| text.clone();
    [] &String => Option<String>, |text| Some(text.clone());
}

/// What the setter of a `belongs_to` or `has_one` takes: a reference to a record, or `None`. Sealed.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` cannot stand for an associated `{M}`",
    label = "expected `&{M}` or `None`"
)]
pub trait OptionalRecord<M>: sealed::Record<M> {
    #[doc(hidden)]
    fn record(&self) -> Option<&M>;
}

macro_rules! optional_record {
    ($($source:ty => |$value:ident| $record:expr;)+) => {$(
        impl<M: Model> sealed::Record<M> for $source {}

        impl<M: Model> OptionalRecord<M> for $source {
            fn record(&self) -> Option<&M> {
                let $value = self;
                $record
            }
        }
    )+};
}

optional_record! {
    Option<&M> => |record| *record;
    &M => |record| Some(*record);
    &&M => |record| Some(**record);
    &mut M => |record| Some(&**record);
    &&mut M => |record| Some(&***record);
}

/// An attribute's type, seen with or without its `Option`. Sealed.
pub trait MaybeOption<const OPTIONAL: bool>:
    sealed::Wrapping<OPTIONAL> + Clone + Send + Sync + 'static
{
    /// `V` for an `Option<V>`; for any other type, that type.
    type Value: Clone + Send + Sync + 'static;

    #[doc(hidden)]
    fn value(&self) -> Option<&Self::Value>;

    #[doc(hidden)]
    fn wrap(value: Self::Value) -> Self;
}

impl<T> sealed::Wrapping<false> for T {}
impl<V> sealed::Wrapping<true> for Option<V> {}

impl<T: Clone + Send + Sync + 'static> MaybeOption<false> for T {
    type Value = T;

    fn value(&self) -> Option<&T> {
        Some(self)
    }

    fn wrap(value: T) -> T {
        value
    }
}

impl<V: Clone + Send + Sync + 'static> MaybeOption<true> for Option<V> {
    type Value = V;

    fn value(&self) -> Option<&V> {
        self.as_ref()
    }

    fn wrap(value: V) -> Self {
        Some(value)
    }
}

/// The work of a setter, shared by all attributes of one type.
#[inline]
pub fn set<T>(field: &mut T, value: impl IntoAttr<T>) {
    *field = value.into_attr();
}

#[diagnostic::on_unimplemented(
    message = "the attribute's type `{Self}` has no `Default`",
    label = "a new record needs a value to start from",
    note = "declare a default, as in `name: {Self} = …`, write `name: {Self} [required]`, or make it an `Option<{Self}>`"
)]
pub trait HasDefault {
    fn default() -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Default> HasDefault for T {
    fn default() -> Self {
        <T as Default>::default()
    }
}

#[inline]
pub fn next_or_default<T: HasDefault + Any + Clone>(source: &mut DraftSource<'_>) -> T {
    source.next(T::default)
}

/// A declared default of type `A` for an attribute of type `T`.
///
/// The macro calls `__get()` on it. The compiler tries the inherent method first, which makes `A`
/// be `T`, so `"x".into()` infers. Only if the two types differ does it take the method of
/// `Convert`, which converts the default as a setter would.
pub struct Given<T, A>(pub PhantomData<T>, pub A);

impl<T> Given<T, T> {
    pub fn __get(self) -> T {
        self.1
    }
}

pub trait Convert<T, A> {
    fn __get(self) -> T
    where
        A: IntoAttr<T>;
}

impl<T, A> Convert<T, A> for Given<T, A> {
    fn __get(self) -> T
    where
        A: IntoAttr<T>,
    {
        self.1.into_attr()
    }
}
