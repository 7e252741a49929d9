//! A JSON value, as a slice of text that serde_json has found well formed.
//!
//! `serde_json::Value` would not do: it rounds large numbers, drops repeated keys, and takes many
//! times the memory of its input.

use std::borrow::Cow;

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

/// The length of the string at the start, with its quotes; or of all, if it has no end.
pub fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        if byte == b'"' {
            return at + 1;
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    bytes.len()
}

fn value_length(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (0, 0);
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'"' => at += string_length(&bytes[at..]) - 1,
            b'[' | b'{' => depth += 1,
            b']' | b'}' | b',' | b':' if depth == 0 => break,
            b']' | b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    at
}

impl<'t> Node<'t> {
    pub(super) fn new(well_formed: &'t str) -> Self {
        Self(well_formed.trim_ascii())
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

    /// The items of an array; the keys and values, in turn, of an object.
    pub fn children(self) -> Children<'t> {
        Children(if matches!(self.shape(), Shape::Array | Shape::Object) {
            &self.0[1..]
        } else {
            ""
        })
    }

    pub fn entries(self) -> impl Iterator<Item = (Self, Self)> {
        let mut children = self.children();
        std::iter::from_fn(move || children.next().zip(children.next()))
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

    pub fn mismatch(self, expected: &str) -> String {
        const SHOWN: usize = 60;
        let found = match self.shape() {
            Shape::Object => "an object".to_owned(),
            Shape::Array => "an array".to_owned(),
            _ if self.0.chars().nth(SHOWN).is_some() => {
                self.0.chars().take(SHOWN).chain(['…']).collect()
            }
            _ => self.0.to_owned(),
        };
        format!("expected {expected}, found {found}")
    }
}

pub struct Children<'t>(&'t str);

impl<'t> Iterator for Children<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        let (child, rest) = self.0.split_at(value_length(self.0.as_bytes()));
        self.0 = rest.get(1..).unwrap_or_default();
        Some(Node::new(child)).filter(|child| !child.0.is_empty())
    }
}
