//! A serializer for the types that come down to one value.

use super::cell::{Cell, Misfit};
use serde::ser::{Impossible, Serialize, Serializer};

pub struct ToCell;

type Encoded = Result<Cell<'static>, Misfit>;
type Never = Impossible<Cell<'static>, Misfit>;

macro_rules! single_values {
    ($($($method:ident $type:ty),+ => |$value:pat_param| $cell:expr;)+) => {$($(
        fn $method(self, $value: $type) -> Encoded {
            Ok($cell)
        }
    )+)+};
}

macro_rules! compounds {
    ($($Kind:ident $method:ident($($parameter:ty),*);)+) => {$(
        type $Kind = Never;

        fn $method(self, $(_: $parameter),*) -> Result<Never, Misfit> {
            Err(Misfit::Compound)
        }
    )+};
}

impl Serializer for ToCell {
    type Ok = Cell<'static>;
    type Error = Misfit;

    single_values! {
        serialize_bool bool, serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_u8 u8,
        serialize_u16 u16, serialize_u32 u32 => |number| Cell::Integer(number.into());
        serialize_i64 i64, serialize_i128 i128, serialize_u64 u64, serialize_u128 u128 => |number| Cell::of_integer(number);
        serialize_f32 f32 => |number| Cell::of_single(number);
        serialize_f64 f64 => |number| Cell::Real(number);
        serialize_char char, serialize_str &str => |text| Cell::Text(text.to_string().into());
        serialize_bytes &[u8] => |bytes| Cell::Blob(bytes.to_vec().into());
        serialize_unit_struct &'static str => |_| Cell::Null;
    }

    compounds! {
        SerializeSeq serialize_seq(Option<usize>);
        SerializeTuple serialize_tuple(usize);
        SerializeTupleStruct serialize_tuple_struct(&'static str, usize);
        SerializeTupleVariant serialize_tuple_variant(&'static str, u32, &'static str, usize);
        SerializeMap serialize_map(Option<usize>);
        SerializeStruct serialize_struct(&'static str, usize);
        SerializeStructVariant serialize_struct_variant(&'static str, u32, &'static str, usize);
    }

    fn serialize_none(self) -> Encoded {
        Ok(Cell::Null)
    }

    fn serialize_unit(self) -> Encoded {
        Ok(Cell::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Encoded {
        match value.serialize(self)? {
            Cell::Null => Err(Misfit::Because("it would read back as `None`".to_owned())),
            cell => Ok(cell),
        }
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Encoded {
        Ok(Cell::Text(variant.into()))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Encoded {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        _: &T,
    ) -> Encoded {
        Err(Misfit::Compound)
    }
}
