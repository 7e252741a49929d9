//! The text of one JSON value.
//!
//! `serde_json::Value` would not do: it rounds large numbers, drops repeated keys, and takes many
//! times the memory of its input.

use std::borrow::Cow;

/// How many characters of a value a message shows.
pub(super) const SHOWN: usize = 60;

/// It is well formed, and has no space around it. As a part of the input, its address tells its place.
#[derive(Clone, Copy)]
pub struct Raw<'t>(pub(super) &'t str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Null,
    Bool,
    Number,
    Text,
    Array,
    Object,
}

/// Where a [`Raw`] is in the input, which is shorter than 4 GiB.
#[derive(Clone, Copy)]
pub struct Span {
    start: u32,
    /// Zero for [`Raw::NULL`], the only value that is not in the input.
    len: u32,
}

impl Span {
    #[inline]
    pub fn of(self, input: &str) -> Raw<'_> {
        let start = self.start as usize;
        if self.len == 0 { Raw::NULL } else { Raw(&input[start..start + self.len as usize]) }
    }
}

impl Shape {
    pub fn is_container(self) -> bool {
        matches!(self, Self::Array | Self::Object)
    }
}

impl<'t> Raw<'t> {
    /// It has no place in any input.
    pub const NULL: Self = Self("null");

    pub fn as_str(self) -> &'t str {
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

    pub fn is_null(self) -> bool {
        self.shape() == Shape::Null
    }

    /// Whether the other is this very value of the input, or lies inside it.
    pub fn holds(self, other: Raw<'_>) -> bool {
        self.0.as_bytes().as_ptr_range().contains(&other.0.as_ptr())
    }

    #[inline]
    pub fn span_in(self, input: &str) -> Span {
        let start = self.0.as_ptr().addr().wrapping_sub(input.as_ptr().addr());
        if start >= input.len() {
            debug_assert!(self.is_null(), "a value is from another text");
            return Span { start: 0, len: 0 };
        }
        Span { start: start as u32, len: self.0.len() as u32 }
    }

    /// The contents of a string.
    #[inline]
    pub fn text(self) -> Result<Cow<'t, str>, String> {
        match self.0.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            None => Err(self.mismatch("text")),
            Some(plain) if !plain.as_bytes().contains(&b'\\') => Ok(Cow::Borrowed(plain)),
            Some(_) => self.unescaped().map(Cow::Owned),
        }
    }

    fn unescaped(self) -> Result<String, String> {
        serde_json::from_str(self.0)
            .map_err(|_| self.mismatch("text whose `\\u` escapes make whole characters"))
    }

    /// The contents of a string, and of any other value its JSON. So the ids `7` and `"7"` are alike.
    pub fn plain(self) -> Cow<'t, str> {
        if self.shape() != Shape::Text {
            return Cow::Borrowed(self.0);
        }
        self.text().unwrap_or(Cow::Borrowed(self.0))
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
