//! A quick hasher for ids and index keys, seeded at random so that input cannot aim for collisions.

use once_cell::sync::Lazy;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

pub type FastMap<K, V> = std::collections::HashMap<K, V, FastHasher>;
pub type FastSet<T> = std::collections::HashSet<T, FastHasher>;

/// One for the whole process, so that hashes made at different times can be compared.
static SEED: Lazy<u64> = Lazy::new(|| RandomState::new().hash_one(0_u8));

/// It is its own `BuildHasher`: a map keeps a fresh one, and copies it for each key.
#[derive(Clone, Copy)]
pub struct FastHasher {
    state: u64,
}

/// To use a thing's identity as a key.
pub fn address<T>(thing: &T) -> u64 {
    std::ptr::from_ref(thing).addr() as u64
}

pub fn hash_of(value: &impl Hash) -> u64 {
    let mut hasher = FastHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}

pub fn hash_of_text(text: &str) -> u64 {
    let mut hasher = FastHasher::default();
    hasher.write(text.as_bytes());
    hasher.state
}

pub fn hash_of_pair(first: u64, second: u64) -> u64 {
    fold(fold(*SEED ^ first) ^ second)
}

/// Multiplies to 128 bits and folds the halves, which spreads every input bit.
#[inline(always)]
fn fold(word: u64) -> u64 {
    /// 2^64 divided by the golden ratio: odd, and with no pattern in its bits.
    const MULTIPLIER: u128 = 0x9E37_79B9_7F4A_7C15;
    let product = (word as u128).wrapping_mul(MULTIPLIER);
    let low_half = product as u64;
    let high_half = (product >> 64) as u64;
    low_half ^ high_half
}

impl Default for FastHasher {
    fn default() -> Self {
        Self { state: *SEED }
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
        self.write_u64(bytes.len() as u64);
        while let Some((word, rest)) = bytes.split_first_chunk() {
            self.write_u64(u64::from_le_bytes(*word));
            bytes = rest;
        }
        let mut last = 0;
        for &byte in bytes {
            last = (last << 8) | u64::from(byte);
        }
        self.write_u64(last);
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.state = fold(self.state ^ word);
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    #[inline]
    fn finish(&self) -> u64 {
        fold(self.state)
    }
}
