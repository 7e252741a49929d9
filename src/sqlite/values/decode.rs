//! A deserializer for one value. It undoes what a column's affinity may have done, and never rounds
//! an integer.

use super::cell::{Cell, Misfit};
use serde::de::value::{SeqDeserializer, StrDeserializer};
use serde::de::{Deserializer, Visitor};

#[derive(Clone, Copy)]
pub struct FromCell<'a>(pub &'a Cell<'a>);

/// Up to here, a float that is a whole number has not been rounded to it.
const EXACT: u64 = 1 << 53;

/// A fraction is rounded, as when it is parsed. A whole number is not, unless those are the float's own digits.
fn fits_f32(number: f64) -> bool {
    let single = number as f32;
    let is_kept = f64::from(single) == number || Cell::of_single(single) == Cell::Real(number);
    is_kept || number.fract() != 0.0 && single != 0.0 && single.is_finite()
}

impl FromCell<'_> {
    fn integer<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.0 {
            &Cell::Real(number) if number.fract() == 0.0 && number.abs() <= EXACT as f64 => {
                visitor.visit_i64(number as i64)
            }
            Cell::Text(text) => match (text.parse(), text.parse(), text.parse(), text.parse()) {
                (Ok(number), ..) => visitor.visit_i64(number),
                (_, Ok(number), ..) => visitor.visit_u64(number),
                (.., Ok(number), _) => visitor.visit_i128(number),
                (.., Ok(number)) => visitor.visit_u128(number),
                _ => visitor.visit_str(text),
            },
            _ => self.deserialize_any(visitor),
        }
    }

    fn float<'de, V: Visitor<'de>>(
        self,
        fits: fn(f64) -> bool,
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        let number = match self.0 {
            &Cell::Integer(number) => {
                Some(number as f64).filter(|&float| float as i128 == number.into())
            }
            &Cell::Real(number) => Some(number),
            Cell::Text(text) => text.parse().ok(),
            Cell::Null | Cell::Blob(_) => return self.deserialize_any(visitor),
        };
        match number.filter(|&number| fits(number)) {
            Some(number) => visitor.visit_f64(number),
            None => Err(Misfit::Because("it is no number that this float can hold".to_owned())),
        }
    }

    fn text<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.0 {
            Cell::Integer(number) => visitor.visit_string(number.to_string()),
            Cell::Real(number) => visitor.visit_string(number.to_string()),
            _ => self.deserialize_any(visitor),
        }
    }

    fn sequence<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.0 {
            Cell::Blob(bytes) => {
                SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor)
            }
            _ => self.deserialize_any(visitor),
        }
    }
}

macro_rules! hand_over {
    ($($($method:ident)+ => $to:ident $($argument:expr)?;)+) => {$(hand_over!(@each ($($argument,)?) $to $($method)+);)+};
    (@each $arguments:tt $to:ident $($method:ident)+) => {$(hand_over!(@one $arguments $to $method);)+};
    (@one ($($argument:tt)*) $to:ident $method:ident) => {
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
            self.$to($($argument)* visitor)
        }
    };
}

impl<'de> Deserializer<'de> for FromCell<'_> {
    type Error = Misfit;

    hand_over! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128 => integer;
        deserialize_f32 => float fits_f32;
        deserialize_f64 => float |_| true;
        deserialize_char deserialize_str deserialize_string deserialize_identifier => text;
        deserialize_seq => sequence;
    }

    serde::forward_to_deserialize_any!(bytes byte_buf unit unit_struct tuple_struct map struct ignored_any);

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        match self.0 {
            Cell::Null => visitor.visit_unit(),
            &Cell::Integer(number) => visitor.visit_i64(number),
            &Cell::Real(number) => visitor.visit_f64(number),
            Cell::Text(text) => visitor.visit_str(text),
            Cell::Blob(bytes) => visitor.visit_bytes(bytes),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        let is = |number: u8, words: [&str; 3]| match self.0 {
            &Cell::Integer(own) => own == i64::from(number),
            &Cell::Real(own) => own == f64::from(number),
            Cell::Text(text) => words.iter().any(|word| word.eq_ignore_ascii_case(text)),
            _ => false,
        };
        if is(1, ["1", "t", "true"]) {
            visitor.visit_bool(true)
        } else if is(0, ["0", "f", "false"]) {
            visitor.visit_bool(false)
        } else {
            self.deserialize_any(visitor)
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misfit> {
        if matches!(self.0, Cell::Null) { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Misfit> {
        self.sequence(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misfit> {
        match self.0 {
            Cell::Text(text) => visitor.visit_enum(StrDeserializer::new(text)),
            Cell::Integer(number) => visitor.visit_enum(StrDeserializer::new(&number.to_string())),
            _ => self.deserialize_any(visitor),
        }
    }
}
