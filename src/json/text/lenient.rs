//! Hands a value to an attribute's `Deserialize`, forgiving only what leaves no doubt.
//!
//! Inside a type of the user's own, it is asked only when serde_json has refused the value.

use super::node::{self, Members, Node};
use super::number::{float, integer};
use super::raw::{Raw, Shape};
use super::spelling::is_same_name;
use serde::de::value::CowStrDeserializer;
use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};
use std::borrow::Cow;
use std::fmt::Display;

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Mistake {
    /// The way from the attribute down to the mistake, such as `[2].zip`.
    pub below: String,
    pub message: String,
}

type Outcome<T> = Result<T, Mistake>;

impl From<String> for Mistake {
    fn from(message: String) -> Self {
        Self { below: String::new(), message }
    }
}

impl de::Error for Mistake {
    fn custom<T: Display>(message: T) -> Self {
        message.to_string().into()
    }

    fn invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected) -> Self {
        match found {
            de::Unexpected::Unit => format!("expected {expected}, found null").into(),
            _ => format!("expected {expected}, found {found}").into(),
        }
    }
}

impl Mistake {
    fn under(mut self, step: &str) -> Self {
        self.below.insert_str(0, step);
        self
    }
}

pub struct Lenient<'t> {
    node: Node<'t, 't>,
}

macro_rules! integers {
    ($($deserialize:ident $visit:ident $type:ident,)+) => {$(
        fn $deserialize<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
            visitor.$visit(integer(self.node.raw, ($type::MIN, $type::MAX))?)
        }
    )+};
}

impl<'t> Lenient<'t> {
    pub fn new(node: Node<'t, 't>) -> Self {
        Self { node }
    }

    /// `fields` are those of the struct that is being read, or none for a map.
    fn entries(self, fields: &'static [&'static str]) -> Entries<'t> {
        let entries = self.node.entries();
        let is_absent = |field: &&str| {
            entries.clone().all(|(key, _)| key.text().is_ok_and(|key| key != *field))
        };
        let absent = fields.iter().copied().filter(is_absent).collect();
        Entries { entries, fields, absent, key: Raw::NULL, value: Node::NULL }
    }

    fn as_serde_json(&self) -> serde_json::Deserializer<serde_json::de::StrRead<'t>> {
        serde_json::Deserializer::from_str(self.node.as_str())
    }
}

impl<'t> Deserializer<'t> for Lenient<'t> {
    type Error = Mistake;

    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        match self.node.shape() {
            Shape::Null => visitor.visit_unit(),
            Shape::Bool => self.deserialize_bool(visitor),
            Shape::Number => {
                self.as_serde_json().deserialize_any(visitor).map_err(without_position)
            }
            Shape::Text => self.deserialize_str(visitor),
            Shape::Object => visitor.visit_map(self.entries(&[])),
            Shape::Array => {
                let mut items = Items { children: self.node.values(), taken: 0 };
                let value = visitor.visit_seq(&mut items)?;
                let found = items.taken + items.children.count();
                if found > items.taken {
                    return Err(format!("expected {} items, found {found}", items.taken).into());
                }
                Ok(value)
            }
        }
    }

    integers! {
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16, deserialize_i32 visit_i32 i32,
        deserialize_i64 visit_i64 i64, deserialize_i128 visit_i128 i128,
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16, deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64, deserialize_u128 visit_u128 u128,
    }

    fn deserialize_f32<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_f32(float(self.node.raw, "f32")?)
    }

    fn deserialize_f64<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_f64(float(self.node.raw, "f64")?)
    }

    fn deserialize_bool<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        if self.node.shape() == Shape::Bool {
            return visitor.visit_bool(self.node.as_str() == "true");
        }
        match self.node.as_str().trim_matches('"').trim() {
            word if word.eq_ignore_ascii_case("true") => visitor.visit_bool(true),
            word if word.eq_ignore_ascii_case("false") => visitor.visit_bool(false),
            _ => Err(self.node.mismatch("true or false").into()),
        }
    }

    fn deserialize_str<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        match self.node.text() {
            Ok(Cow::Borrowed(text)) => visitor.visit_borrowed_str(text),
            Ok(Cow::Owned(text)) => visitor.visit_string(text),
            Err(message) => Err(message.into()),
        }
    }

    fn deserialize_string<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        if self.node.shape() == Shape::Null {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Outcome<V::Value> {
        // Its own types, such as `RawValue`, announce themselves by such a name.
        if name.starts_with("$serde_json") {
            return self
                .as_serde_json()
                .deserialize_newtype_struct(name, visitor)
                .map_err(without_position);
        }
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'t>>(
        self,
        _: &str,
        fields: &'static [&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        match self.node.shape() {
            Shape::Object => visitor.visit_map(self.entries(fields)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'t>>(
        self,
        _: &str,
        variants: &[&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        let mut entries = self.node.entries();
        match (self.node.shape(), entries.next(), entries.next()) {
            (Shape::Text, ..) => visitor.visit_enum(self.node.text()?.into_deserializer()),
            (Shape::Object, Some((name, content)), None) => {
                let step = format!(".{}", name.text()?);
                visitor
                    .visit_enum(Variant { name, content })
                    .map_err(|mistake| mistake.under(&step))
            }
            _ => Err(self.node.mismatch(&format!("one of {variants:?}")).into()),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'t>>(self, visitor: V) -> Outcome<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'t>> char bytes byte_buf unit unit_struct seq tuple tuple_struct map identifier
    }
}

fn without_position(error: serde_json::Error) -> Mistake {
    error.to_string().split(" at line ").next().unwrap_or_default().to_owned().into()
}

struct Items<'t> {
    children: Members<'t, 't>,
    taken: usize,
}

impl<'t> SeqAccess<'t> for Items<'t> {
    type Error = Mistake;

    fn next_element_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some(item) = self.children.next() else { return Ok(None) };
        self.taken += 1;
        seed.deserialize(Lenient::new(item))
            .map(Some)
            .map_err(|mistake| mistake.under(&format!("[{}]", self.taken - 1)))
    }
}

struct Entries<'t> {
    entries: node::Entries<'t, 't>,
    /// Those of a struct.
    fields: &'static [&'static str],
    /// The fields that no key names exactly, so that one in another style may stand for them.
    absent: Vec<&'static str>,
    /// The key that was handed out last, and its value, which is asked for next.
    key: Raw<'t>,
    value: Node<'t, 't>,
}

impl Entries<'_> {
    /// The one field that the key is another spelling of.
    fn respelt(&self, key: &str) -> Option<&'static str> {
        let mut alike = self.fields.iter().filter(|field| is_same_name(field, key));
        let field = alike.next()?;
        let is_only_one = alike.next().is_none();
        (is_only_one && self.absent.contains(field)).then_some(*field)
    }
}

impl<'t> MapAccess<'t> for Entries<'t> {
    type Error = Mistake;

    fn next_key_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        let Some((key, value)) = self.entries.next() else { return Ok(None) };
        self.key = key;
        self.value = value;
        match self.respelt(&key.text()?) {
            Some(field) => seed.deserialize(CowStrDeserializer::new(field.into())).map(Some),
            None => seed.deserialize(Lenient::new(Node::scalar(key))).map(Some),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(Lenient::new(self.value))
            .map_err(|mistake| mistake.under(&format!(".{}", self.key.text().unwrap_or_default())))
    }
}

struct Variant<'t> {
    name: Raw<'t>,
    content: Node<'t, 't>,
}

impl<'t> EnumAccess<'t> for Variant<'t> {
    type Error = Mistake;
    type Variant = Lenient<'t>;

    fn variant_seed<S: DeserializeSeed<'t>>(self, seed: S) -> Outcome<(S::Value, Lenient<'t>)> {
        Ok((seed.deserialize(Lenient::new(Node::scalar(self.name)))?, Lenient::new(self.content)))
    }
}

impl<'t> VariantAccess<'t> for Lenient<'t> {
    type Error = Mistake;

    fn unit_variant(self) -> Outcome<()> {
        de::Deserialize::deserialize(self)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'t>>(self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'t>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'t>>(
        self,
        fields: &'static [&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.deserialize_struct("", fields, visitor)
    }
}
