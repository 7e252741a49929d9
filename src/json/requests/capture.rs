//! Takes down one value of a format that describes itself, so that it can be read as `load` would.
//!
//! Unlike `serde_json::Value`, it keeps 128-bit integers, repeated keys and floats that are not finite.

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor,
};
use std::fmt::{self, Display, Write};

const MAX_DEPTH: usize = 128;

/// Appends the next value to `text`, as JSON.
pub struct Capture<'c> {
    pub text: &'c mut String,
    /// How many values are around this one.
    pub depth: usize,
}

impl Capture<'_> {
    fn put<E: Error>(self, value: impl Display) -> Result<(), E> {
        write!(self.text, "{value}").map_err(E::custom)
    }

    fn inner(&mut self) -> Capture<'_> {
        Capture { text: self.text, depth: self.depth + 1 }
    }

    /// JSON has only text for keys.
    fn quote_from(&mut self, start: usize) {
        if !self.text[start..].starts_with('"') {
            let key = serde_json::Value::String(self.text.split_off(start));
            *self.text += &key.to_string();
        }
    }

    /// Each item is followed by a comma, so the last one's must go.
    fn close<E: Error>(self, bracket: char) -> Result<(), E> {
        self.text.truncate(self.text.trim_end_matches(',').len());
        self.put(bracket)
    }
}

impl<'de> DeserializeSeed<'de> for Capture<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        if self.depth > MAX_DEPTH {
            return Err(D::Error::custom(format!(
                "the input is nested more than {MAX_DEPTH} deep"
            )));
        }
        input.deserialize_any(self)
    }
}

macro_rules! as_displayed {
    ($($visit:ident $type:ty),+) => {$(
        fn $visit<E: Error>(self, value: $type) -> Result<(), E> {
            self.put(value)
        }
    )+};
}

impl<'de> Visitor<'de> for Capture<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    as_displayed!(visit_bool bool, visit_i64 i64, visit_u64 u64, visit_i128 i128, visit_u128 u128);

    fn visit_f64<E: Error>(self, number: f64) -> Result<(), E> {
        match number {
            f64::INFINITY => self.visit_str("Infinity"),
            f64::NEG_INFINITY => self.visit_str("-Infinity"),
            _ if number.is_nan() => self.visit_str("NaN"),
            _ => self.put(format_args!("{number:?}")),
        }
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
        self.put(serde_json::Value::from(text))
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<(), E> {
        self.put(format_args!("{bytes:?}"))
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.put("null")
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(mut self, input: D) -> Result<(), D::Error> {
        self.inner().deserialize(input)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        self.visit_some(input)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.text.push('[');
        while items.next_element_seed(self.inner())?.is_some() {
            self.text.push(',');
        }
        self.close(']')
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        let opening = self.text.len();
        self.text.push('{');
        let mut start = self.text.len();
        while map.next_key_seed(self.inner())?.is_some() {
            // Under its feature `arbitrary_precision`, serde_json passes a number as such a map.
            if self.text[start..].starts_with("\"$serde_json") {
                self.text.truncate(opening);
                let number: serde_json::Number =
                    map.next_value::<String>()?.parse().map_err(A::Error::custom)?;
                return self.put(number);
            }
            self.quote_from(start);
            self.text.push(':');
            map.next_value_seed(self.inner())?;
            self.text.push(',');
            start = self.text.len();
        }
        self.close('}')
    }

    fn visit_enum<A: EnumAccess<'de>>(mut self, tagged: A) -> Result<(), A::Error> {
        self.text.push('{');
        let ((), variant) = tagged.variant_seed(self.inner())?;
        self.text.push(':');
        variant.newtype_variant_seed(self.inner())?;
        self.close('}')
    }
}
