//! The types that the library knows by name: bools, numbers and text.

use super::{Datum, cast};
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
    Single,
    Double,
    Text,
    Other,
}

#[derive(Clone, Copy)]
pub struct ScalarAccess {
    pub kind: Kind,
    pub read: for<'a> fn(&'a dyn Any) -> Datum<'a>,
    /// Leaves the field as it is if the value does not fit.
    pub write: fn(&mut dyn Any, Datum<'_>),
}

type TypeOf = fn() -> TypeId;

fn owned<T: From<String>>(text: &str) -> T {
    text.to_owned().into()
}

/// Plain functions for each type, since generic ones would give the compiler several times the work.
macro_rules! scalars {
    ($($($type:ty),+ => $kind:ident, |$value:ident| $datum:expr, |$from:pat_param| $back:expr;)+) => {
        const SCALARS: &[(TypeOf, ScalarAccess)] = &[$($({
            fn read(field: &dyn Any) -> Datum<'_> {
                let $value: &$type = match field.downcast_ref() {
                    Some(plain) => plain,
                    None => match cast(field) {
                        Some(present) => present,
                        None => return Datum::Nil,
                    },
                };
                $datum
            }

            fn write(field: &mut dyn Any, datum: Datum<'_>) {
                #[allow(irrefutable_let_patterns)]
                let value: Option<$type> = if let $from = datum { $back } else { None };
                if let Some(optional) = field.downcast_mut() {
                    *optional = value;
                } else if let (Some(plain), Some(value)) = (field.downcast_mut(), value) {
                    *plain = value;
                }
            }

            (TypeId::of::<$type>, ScalarAccess { kind: Kind::$kind, read, write })
        },)+)+];
    };
}

pub fn scalar_access(value_type: TypeId) -> Option<ScalarAccess> {
    for (own_type, access) in SCALARS {
        if own_type() == value_type {
            return Some(*access);
        }
    }
    None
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
