//! Finds the type of column that suits a Rust type, by what its `Deserialize` asks for.

use super::cell::Misfit;
use serde::de::{Deserializer, Visitor};

/// It answers each request with an error whose text is the column's type.
pub struct AskForType;

macro_rules! answers {
    ($($($method:ident $(($($parameter:ty),*))?)+ => $column:literal;)+) => {$($(
        fn $method<V: Visitor<'de>>(self, $($(_: $parameter,)*)? _: V) -> Result<V::Value, Misfit> {
            Err(Misfit::Because($column.to_owned()))
        }
    )+)+};
}

type Names = &'static [&'static str];

impl<'de> Deserializer<'de> for AskForType {
    type Error = Misfit;

    answers! {
        deserialize_bool => "boolean";
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 => "integer";
        deserialize_f32 deserialize_f64 => "float";
        deserialize_bytes deserialize_byte_buf => "blob";
        deserialize_i128 deserialize_u128 deserialize_char deserialize_str deserialize_string
        deserialize_identifier deserialize_seq deserialize_map deserialize_tuple(usize)
        deserialize_tuple_struct(&'static str, usize) deserialize_struct(&'static str, Names)
        deserialize_enum(&'static str, Names) => "text";
        // With no type, a column converts nothing.
        deserialize_any deserialize_ignored_any deserialize_unit deserialize_unit_struct(&'static str) => "";
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        visitor.visit_newtype_struct(self)
    }
}

pub fn column_type<T: serde::de::DeserializeOwned>() -> &'static str {
    let answer = T::deserialize(AskForType).err().map(|answer| answer.to_string());
    let known = ["boolean", "integer", "float", "blob", "text"];
    known.into_iter().find(|&name| answer.as_deref() == Some(name)).unwrap_or("")
}
