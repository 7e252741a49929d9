//! A JSON value, as a slice of text that serde_json has found well formed.
//!
//! `serde_json::Value` would not do: it rounds large numbers, drops repeated keys, and takes many
//! times the memory of its input.

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;

/// How many characters of a value a message shows.
const SHOWN: usize = 60;

#[derive(Clone, Copy)]
pub struct Node<'t>(&'t str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Null,
    Bool,
    Number,
    Text,
    Array,
    Object,
}

impl<'t> Node<'t> {
    pub const NULL: Self = Self("null");

    pub fn new(value: &'t RawValue) -> Self {
        Self(value.get())
    }

    pub fn raw(self) -> &'t str {
        self.0
    }

    pub fn shape(self) -> Shape {
        match self.0.as_bytes().first() {
            Some(b'{') => Shape::Object,
            Some(b'[') => Shape::Array,
            Some(b'"') => Shape::Text,
            Some(b't' | b'f') => Shape::Bool,
            Some(b'n') | None => Shape::Null,
            Some(_) => Shape::Number,
        }
    }

    /// The items of an array, or the values of an object.
    pub fn values(self) -> Vec<Self> {
        if self.shape() != Shape::Array {
            return self.entries().into_iter().map(|(_, value)| value).collect();
        }
        let items: Vec<&RawValue> = serde_json::from_str(self.0).unwrap_or_default();
        items.into_iter().map(Self::new).collect()
    }

    /// The keys and values of an object, repeated keys too. Any other value has none.
    pub fn entries(self) -> Vec<(Self, Self)> {
        if self.shape() != Shape::Object {
            return Vec::new();
        }
        serde_json::Deserializer::from_str(self.0).deserialize_map(Entries).unwrap_or_default()
    }

    /// The value of the key that is spelt exactly so.
    pub fn get(self, wanted: &str) -> Option<Self> {
        Some(
            self.entries()
                .into_iter()
                .rfind(|(key, _)| key.text().is_ok_and(|key| key == wanted))?
                .1,
        )
    }

    /// The first keys, for a message.
    pub fn some_keys(self) -> Vec<String> {
        let keys = self.entries().into_iter().take(20);
        keys.map(|(key, _)| key.text().unwrap_or_default().chars().take(SHOWN).collect()).collect()
    }

    pub fn holds(self, other: Node<'_>) -> bool {
        self.0.as_bytes().as_ptr_range().contains(&other.0.as_ptr())
    }

    /// The contents of a string.
    pub fn text(self) -> Result<Cow<'t, str>, String> {
        match self.0.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            None => Err(self.mismatch("text")),
            Some(plain) if !plain.contains('\\') => Ok(Cow::Borrowed(plain)),
            Some(_) => serde_json::from_str(self.0)
                .map(Cow::Owned)
                .map_err(|_| self.mismatch("text whose `\\u` escapes make whole characters")),
        }
    }

    /// The value, for a message.
    pub fn shown(self) -> String {
        match self.shape() {
            Shape::Object => "an object".to_owned(),
            Shape::Array => "an array".to_owned(),
            _ if self.0.chars().nth(SHOWN).is_some() => {
                self.0.chars().take(SHOWN).chain(['…']).collect()
            }
            _ => self.0.to_owned(),
        }
    }

    pub fn mismatch(self, expected: &str) -> String {
        format!("expected {expected}, found {}", self.shown())
    }
}

struct Entries;

impl<'t> Visitor<'t> for Entries {
    type Value = Vec<(Node<'t>, Node<'t>)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::with_capacity(16);
        while let Some((key, value)) = map.next_entry()? {
            entries.push((Node::new(key), Node::new(value)));
        }
        Ok(entries)
    }
}
