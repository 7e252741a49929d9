//! The types that the library knows by name: bools, numbers and text.

use super::{Datum, cast_mut, mismatch};
use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Signed,
    Unsigned,
    /// An integer of 128 bits.
    Wide,
    /// An `f32`.
    Single,
    /// An `f64`.
    Double,
    Text,
    Other,
}

#[derive(Clone, Copy)]
pub struct ScalarAccess {
    pub kind: Kind,
    pub read: for<'a> fn(&'a dyn Any) -> Datum<'a>,
}

type TypeOf = fn() -> TypeId;

fn owned<T: From<String>>(text: &str) -> T {
    text.to_owned().into()
}

/// Each entry is `types => kind, how a value becomes a datum, how a datum becomes a value;`.
///
/// It makes plain functions for each type, since generic ones would give the compiler several times
/// the work.
macro_rules! scalars {
    ($($($type:ty),+ => $kind:ident, |$value:ident| $datum:expr, |$from:pat_param| $back:expr;)+) => {
        const SCALARS: &[(TypeOf, ScalarAccess)] = &[$($({
            fn read(field: &dyn Any) -> Datum<'_> {
                let $value: &$type = match field.downcast_ref() {
                    Some(plain) => plain,
                    None => match field.downcast_ref() {
                        Some(Some(present)) => present,
                        Some(None) => return Datum::Nil,
                        None => mismatch("a scalar column's field has the column's type"),
                    },
                };
                $datum
            }

            (TypeId::of::<$type>, ScalarAccess { kind: Kind::$kind, read })
        },)+)+];

        /// Leaves the field as it is if it is no scalar, or the value does not fit.
        #[inline]
        pub fn write_scalar(field: &mut dyn Any, datum: Datum<'_>) {
            $($(
                if field.is::<$type>() || field.is::<Option<$type>>() {
                    #[allow(irrefutable_let_patterns)]
                    return set::<$type>(field, if let $from = datum { $back } else { None });
                }
            )+)+
        }
    };
}

fn set<T: Any>(field: &mut dyn Any, value: Option<T>) {
    if let Some(optional) = field.downcast_mut() {
        *optional = value;
    } else if let Some(value) = value {
        *cast_mut(field) = value;
    }
}

pub fn scalar_access(value_type: TypeId) -> Option<ScalarAccess> {
    let (_, access) = SCALARS.iter().find(|(type_of, _)| type_of() == value_type)?;
    Some(*access)
}

scalars! {
    bool => Bool, |flag| Datum::Bool(*flag), |Datum::Bool(flag)| Some(flag);
    i8, i16, i32, i64, isize => Signed, |n| Datum::Int(*n as i128), |Datum::Int(n)| n.try_into().ok();
    u8, u16, u32, u64, usize => Unsigned, |n| Datum::Int(*n as i128), |Datum::Int(n)| n.try_into().ok();
    i128 => Wide, |n| Datum::Int(*n), |Datum::Int(n)| Some(n);
    u128 => Wide,
        |n| i128::try_from(*n).map_or(Datum::Huge(*n), Datum::Int),
        |datum| match datum { Datum::Int(n) => n.try_into().ok(), Datum::Huge(n) => Some(n), _ => None };
    f32 => Single, |n| Datum::Float(f64::from(*n)), |Datum::Float(n)| Some(n as f32);
    f64 => Double, |n| Datum::Float(*n), |Datum::Float(n)| Some(n);
    String, Box<str>, Arc<str>, Cow<'static, str> =>
        Text, |text| Datum::Text(text), |Datum::Text(text)| Some(owned(text));
    &'static str => Text, |text| Datum::Text(text), |Datum::Text(_)| None;
}
