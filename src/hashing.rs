//! A quick hasher for ids and index keys, seeded at random so that input cannot aim for collisions.

use once_cell::sync::Lazy;
use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

pub type FastMap<K, V> = HashMap<K, V, FastHasher>;
pub type FastSet<T> = HashSet<T, FastHasher>;

static SEED: Lazy<u64> = Lazy::new(|| RandomState::new().hash_one(0_u8));

#[derive(Clone, Copy)]
pub struct FastHasher(u64);

pub fn hash_of(value: &impl Hash) -> u64 {
    FastHasher::default().hash_one(value)
}

/// Multiplies to 128 bits and folds the halves, which spreads every input bit.
#[inline]
fn fold(word: u64) -> u64 {
    let wide = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    wide as u64 ^ (wide >> 64) as u64
}

impl Default for FastHasher {
    fn default() -> Self {
        Self(*SEED)
    }
}

impl BuildHasher for FastHasher {
    type Hasher = Self;

    #[inline]
    fn build_hasher(&self) -> Self {
        *self
    }
}

impl Hasher for FastHasher {
    fn write(&mut self, mut bytes: &[u8]) {
        self.write_usize(bytes.len());
        while let Some((word, rest)) = bytes.split_first_chunk::<8>() {
            self.write_u64(u64::from_le_bytes(*word));
            bytes = rest;
        }
        self.write_u64(bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = fold(self.0 ^ word);
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    #[inline]
    fn finish(&self) -> u64 {
        fold(self.0)
    }
}
