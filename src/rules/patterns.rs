//! The compiled patterns of `format`. They can be made at run time, so the cache has a size.

use once_cell::sync::Lazy;
use regex::{Error, Regex, RegexBuilder};
use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

const MOST_BYTES: usize = 64 << 20;

/// A `Regex` does not tell its size, so we find the first of these limits that it fits. The last is
/// the regex crate's own.
const SIZES: [usize; 5] = [16 << 10, 128 << 10, 512 << 10, 2 << 20, 10 << 20];

struct Compiled {
    regex: Arc<Regex>,
    /// The memory that it is taken to need.
    bytes: usize,
}

#[derive(Default)]
struct Cache {
    patterns: HashMap<String, Compiled>,
    /// The sum of the patterns' `bytes`. It is never more than `MOST_BYTES`.
    bytes: usize,
}

static CACHE: Lazy<RwLock<Cache>> = Lazy::new(RwLock::default);

pub fn compiled(pattern: &str) -> Result<Arc<Regex>, Error> {
    if let Some(known) = CACHE.read().unwrap_or_else(PoisonError::into_inner).patterns.get(pattern)
    {
        return Ok(known.regex.clone());
    }
    let compiled = compile(pattern)?;
    let regex = compiled.regex.clone();
    CACHE.write().unwrap_or_else(PoisonError::into_inner).insert(pattern, compiled);
    Ok(regex)
}

impl Cache {
    /// Makes room first. A pattern that is too large even for the empty cache is not kept.
    fn insert(&mut self, pattern: &str, compiled: Compiled) {
        while self.bytes + compiled.bytes > MOST_BYTES {
            // Any one goes, not the oldest, so that patterns used in turn do not all push each
            // other out.
            let Some(victim) = self.patterns.keys().next().cloned() else { return };
            if let Some(removed) = self.patterns.remove(&victim) {
                self.bytes -= removed.bytes;
            }
        }
        self.bytes += compiled.bytes;
        // Another thread may have compiled the same pattern meanwhile.
        if let Some(replaced) = self.patterns.insert(pattern.to_owned(), compiled) {
            self.bytes -= replaced.bytes;
        }
        debug_assert!(self.bytes <= MOST_BYTES);
    }
}

fn compile(pattern: &str) -> Result<Compiled, Error> {
    let [smaller_sizes @ .., largest] = SIZES;
    for size in smaller_sizes {
        match compile_within(pattern, size) {
            Err(Error::CompiledTooBig(_)) => continue,
            outcome => return outcome,
        }
    }
    compile_within(pattern, largest)
}

fn compile_within(pattern: &str, size: usize) -> Result<Compiled, Error> {
    let regex = RegexBuilder::new(pattern).size_limit(size).dfa_size_limit(size).build()?;
    // The automaton, as much again for its scratch space, and the text twice.
    Ok(Compiled { regex: Arc::new(regex), bytes: 2 * (size + pattern.len()) })
}
