//! A hash map from numbers, with linear probing. A lookup as a rule reads one line of the cache.

use super::hashing::{SEED, fold};
use std::mem::replace;

pub trait Key: Copy + PartialEq + Default {
    fn hash(self, seed: u64) -> u64;
}

impl Key for u64 {
    #[inline(always)]
    fn hash(self, seed: u64) -> u64 {
        fold(fold(self ^ seed))
    }
}

impl Key for (u64, u64) {
    fn hash(self, seed: u64) -> u64 {
        self.1.hash(self.0.hash(seed))
    }
}

/// A type with one value that is never stored, and so marks a free place.
pub trait Vacancy {
    const VACANT: Self;
    fn is_vacant(&self) -> bool;
}

impl Vacancy for u64 {
    const VACANT: Self = 0;

    #[inline(always)]
    fn is_vacant(&self) -> bool {
        *self == 0
    }
}

#[derive(Clone)]
pub struct Map<K, V> {
    /// None, or a power of two of them, of which a fifth or more are free.
    places: Box<[(K, V)]>,
    len: usize,
    seed: u64,
}

/// The instance for all else: from two numbers to one that is not 0.
pub type Pairs = Map<(u64, u64), u64>;

/// To use a thing's identity as a key.
pub fn address<T>(thing: &T) -> u64 {
    std::ptr::from_ref(thing) as usize as u64
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { places: Box::new([]), len: 0, seed: 0 }
    }
}

impl<K: Key, V: Vacancy> Map<K, V> {
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Where the key is, or where it would go.
    fn place(&self, key: K) -> usize {
        let mask = self.places.len() - 1;
        let mut place = key.hash(self.seed) as usize & mask;
        while !self.places[place].1.is_vacant() && self.places[place].0 != key {
            place = (place + 1) & mask;
        }
        place
    }

    pub fn get(&self, key: K) -> Option<&V> {
        if self.len == 0 {
            return None;
        }
        let value = &self.places[self.place(key)].1;
        if value.is_vacant() { None } else { Some(value) }
    }

    /// The key's value, or a vacant one, which the caller must fill.
    pub fn entry(&mut self, key: K) -> &mut V {
        if (self.len + 1) * 5 > self.places.len() * 4 {
            self.grow();
        }
        let place = &mut self.places[self.place(key)];
        if place.1.is_vacant() {
            (place.0, self.len) = (key, self.len + 1);
        }
        &mut place.1
    }

    /// Returns whether the key is new.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        replace(self.entry(key), value).is_vacant()
    }

    fn grow(&mut self) {
        let size = (self.places.len() * 2).max(8);
        let mut places = Vec::with_capacity(size);
        while places.len() < size {
            places.push((K::default(), V::VACANT));
        }
        let mut old = replace(&mut self.places, places.into_boxed_slice());
        self.seed = *SEED;
        for index in 0..old.len() {
            if !old[index].1.is_vacant() {
                std::mem::swap(&mut self.places[self.place(old[index].0)], &mut old[index]);
            }
        }
    }

    /// Changes the key's value, if it has one. The key goes if that leaves the value vacant.
    pub fn shrink(&mut self, key: K, change: &mut dyn FnMut(&mut V)) {
        if self.len == 0 {
            return;
        }
        let (mask, mut free) = (self.places.len() - 1, self.place(key));
        if self.places[free].1.is_vacant() {
            return;
        }
        change(&mut self.places[free].1);
        if !self.places[free].1.is_vacant() {
            return;
        }
        self.len -= 1;
        // Later keys of the same run move up, unless that would put one before its own place.
        let mut next = (free + 1) & mask;
        while !self.places[next].1.is_vacant() {
            let own = self.places[next].0.hash(self.seed) as usize;
            if next.wrapping_sub(own) & mask >= next.wrapping_sub(free) & mask {
                self.places.swap(free, next);
                free = next;
            }
            next = (next + 1) & mask;
        }
    }
}

impl<K: Key> Map<K, u64> {
    pub fn remove(&mut self, key: K) -> Option<u64> {
        let mut removed = None;
        self.shrink(key, &mut |value| removed = Some(replace(value, 0)));
        removed
    }
}
