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

trait Scalar: Any + Sized {
    const KIND: Kind;
    fn datum(&self) -> Datum<'_>;
    fn from_datum(datum: Datum<'_>) -> Option<Self>;
}

fn access<V: Scalar>(optional: bool) -> ScalarAccess {
    ScalarAccess {
        kind: V::KIND,
        read: if optional {
            |field| cast::<Option<V>>(field).as_ref().map_or(Datum::Nil, V::datum)
        } else {
            |field| cast::<V>(field).datum()
        },
        write: |field, datum| match (field.downcast_mut::<Option<V>>(), V::from_datum(datum)) {
            (Some(optional), value) => *optional = value,
            (None, value) => {
                if let (Some(plain), Some(value)) = (field.downcast_mut(), value) {
                    *plain = value;
                }
            }
        },
    }
}

fn owned<T: From<String>>(text: &str) -> T {
    text.to_owned().into()
}

macro_rules! scalars {
    ($($($type:ty),+ => $kind:ident, |$value:ident| $datum:expr, |$from:pat_param| $back:expr;)+) => {
        $($(impl Scalar for $type {
            const KIND: Kind = Kind::$kind;

            fn datum(&self) -> Datum<'_> {
                let $value = self;
                $datum
            }

            fn from_datum(datum: Datum<'_>) -> Option<Self> {
                #[allow(irrefutable_let_patterns)]
                if let $from = datum { $back } else { None }
            }
        })+)+

        pub fn scalar_access(value_type: TypeId, optional: bool) -> Option<ScalarAccess> {
            $($(if value_type == TypeId::of::<$type>() {
                return Some(access::<$type>(optional));
            })+)+
            None
        }
    };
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
