//! A JSON value whose members can be visited without reading its text again.

use super::raw::{Raw, SHOWN, Shape};
use std::ops::Deref;

/// One value on a tape. The values inside it follow it there.
#[derive(Clone, Copy)]
pub(super) struct Token {
    /// Both count bytes from the start of the array or object around it.
    pub start: u32,
    pub end: u32,
    /// How many tokens lie inside it, at any depth.
    pub inside: u32,
}

/// `'n` is the lifetime of its tape, and `'t` that of the text.
#[derive(Clone, Copy)]
pub struct Node<'n, 't> {
    pub raw: Raw<'t>,
    pub(super) inside: &'n [Token],
}

/// The members of an array or object, in the order of the input.
#[derive(Clone)]
pub struct Members<'n, 't> {
    pub(super) text: &'t str,
    pub(super) rest: &'n [Token],
}

impl<'n, 't> Members<'n, 't> {
    #[inline]
    fn next_with_token(&mut self) -> Option<(Token, Node<'n, 't>)> {
        let (&token, after) = self.rest.split_first()?;
        let (inside, rest) = after.split_at(token.inside as usize);
        self.rest = rest;
        let raw = Raw(&self.text[token.start as usize..token.end as usize]);
        Some((token, Node { raw, inside }))
    }
}

impl<'n, 't> Iterator for Members<'n, 't> {
    type Item = Node<'n, 't>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_with_token()?.1)
    }
}

/// The keys and values of an object. A key has no token: it is the string between two values.
#[derive(Clone)]
pub struct Entries<'n, 't> {
    members: Members<'n, 't>,
    /// A comma or the opening brace stands there or later, and a colon before the next value.
    previous_end: usize,
}

impl<'n, 't> Iterator for Entries<'n, 't> {
    type Item = (Raw<'t>, Node<'n, 't>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (token, value) = self.members.next_with_token()?;
        let text = self.members.text;
        let mut opening = self.previous_end + 1;
        while text.as_bytes()[opening] != b'"' {
            opening += 1;
        }
        let mut closing = token.start as usize - 2;
        while text.as_bytes()[closing] != b'"' {
            closing -= 1;
        }
        self.previous_end = token.end as usize;
        Some((Raw(&text[opening..closing + 1]), value))
    }
}

impl<'t> Deref for Node<'_, 't> {
    type Target = Raw<'t>;

    fn deref(&self) -> &Raw<'t> {
        &self.raw
    }
}

impl<'n, 't> Node<'n, 't> {
    pub const NULL: Self = Self { raw: Raw::NULL, inside: &[] };

    /// For a value that is no array or object, and so needs no tape.
    pub fn scalar(raw: Raw<'t>) -> Self {
        debug_assert!(!raw.shape().is_container(), "it would look empty");
        Self { raw, inside: &[] }
    }

    pub fn is_empty(self) -> bool {
        self.inside.is_empty()
    }

    /// Whether it is `""` or `[]`.
    pub fn is_blank(self) -> bool {
        self.as_str() == "\"\"" || self.shape() == Shape::Array && self.is_empty()
    }

    /// The items of an array, or the values of an object.
    pub fn values(self) -> Members<'n, 't> {
        Members { text: self.raw.0, rest: self.inside }
    }

    /// The keys and values of an object, repeated keys too. Any other value has none.
    pub fn entries(self) -> Entries<'n, 't> {
        let rest = if self.shape() == Shape::Object { self.inside } else { &[] };
        Entries { members: Members { text: self.raw.0, rest }, previous_end: 0 }
    }

    /// The value of the key that is spelt exactly so. It fails if that key has two different ones.
    pub fn get(self, wanted: &str) -> Result<Option<Self>, String> {
        let mut found: Option<Self> = None;
        for (key, value) in self.entries() {
            if key.plain() != wanted {
                continue;
            }
            if found.is_some_and(|earlier| earlier.as_str() != value.as_str()) {
                return Err(format!("the key {wanted:?} stands twice: keep one"));
            }
            found = Some(value);
        }
        Ok(found)
    }

    pub fn has(self, wanted: &str) -> bool {
        self.entries().any(|(key, _)| key.plain() == wanted)
    }

    /// The first keys, for a message.
    pub fn some_keys(self) -> Vec<String> {
        let keys = self.entries().take(20);
        keys.map(|(key, _)| key.plain().chars().take(SHOWN).collect()).collect()
    }
}
