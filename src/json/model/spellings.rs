//! Finds the slot that a key of the input stands for.

use crate::collections::FastMap;
use crate::json::text::{Raw, fold, is_same_name};

#[derive(Clone, Copy, PartialEq)]
pub enum Match {
    None,
    Exact(usize),
    /// In another style.
    Respelt(usize),
    Ambiguous([usize; 2]),
}

pub struct Spellings {
    /// By slot: the key as JSON, with its quotes.
    quoted: Vec<String>,
    exact: FastMap<String, usize>,
    /// By the folded key: each slot with its own spelling.
    alike: FastMap<String, Vec<(usize, String)>>,
}

impl Spellings {
    /// The keys come in the order of their slots.
    pub fn new<'k>(keys: impl Iterator<Item = &'k str>) -> Self {
        let mut spellings =
            Self { quoted: Vec::new(), exact: FastMap::default(), alike: FastMap::default() };
        for (slot, key) in keys.enumerate() {
            spellings.quoted.push(serde_json::Value::from(key).to_string());
            spellings.exact.insert(key.to_owned(), slot);
            spellings.alike.entry(fold(key)).or_default().push((slot, key.to_owned()));
        }
        spellings
    }

    /// Keys mostly come in the order of the slots, and this costs a quarter of a `find`.
    #[inline]
    pub fn is_at(&self, slot: usize, key: Raw<'_>) -> bool {
        self.quoted.get(slot).is_some_and(|quoted| quoted == key.as_str())
    }

    pub fn find(&self, key: &str) -> Match {
        if let Some(&slot) = self.exact.get(key) {
            return Match::Exact(slot);
        }
        let Some(alike) = self.alike.get(&fold(key)) else { return Match::None };
        // Numbers are all that folding can confuse, and most keys have none.
        let has_digits = key.bytes().any(|byte| byte.is_ascii_digit());
        let mut slots = alike.iter().filter(|(_, known)| !has_digits || is_same_name(known, key));
        match (slots.next(), slots.next()) {
            (None, _) => Match::None,
            (Some(&(slot, _)), None) => Match::Respelt(slot),
            (Some(&(one, _)), Some(&(other, _))) => Match::Ambiguous([one, other]),
        }
    }
}

impl Match {
    pub fn slot(self) -> Option<usize> {
        match self {
            Self::Exact(slot) | Self::Respelt(slot) => Some(slot),
            Self::None | Self::Ambiguous(_) => None,
        }
    }
}
