//! The compiled patterns of `format`. They can be made at run time, so the cache has a size.

use once_cell::sync::Lazy;
use regex::{Error, Regex, RegexBuilder};
use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

const MOST_BYTES: usize = 64 << 20;

/// A `Regex` does not tell its size, so we find the first of these limits that it fits. The last is
/// the regex crate's own.
const SIZES: [usize; 5] = [16 << 10, 128 << 10, 512 << 10, 2 << 20, 10 << 20];

#[derive(Default)]
struct Cache {
    /// Each with the bytes that it is charged.
    patterns: HashMap<String, (Arc<Regex>, usize)>,
    bytes: usize,
}

static CACHE: Lazy<RwLock<Cache>> = Lazy::new(RwLock::default);

pub fn compiled(pattern: &str) -> Result<Arc<Regex>, Error> {
    if let Some((regex, _)) =
        CACHE.read().unwrap_or_else(PoisonError::into_inner).patterns.get(pattern)
    {
        return Ok(regex.clone());
    }
    let (regex, size) = compile(pattern)?;
    // The automaton, as much again for its scratch space, and the text twice.
    let bytes = 2 * (size + pattern.len());
    let mut cache = CACHE.write().unwrap_or_else(PoisonError::into_inner);
    // Any one goes, not the oldest, so that patterns used in turn do not all push each other out.
    while cache.bytes + bytes > MOST_BYTES {
        let Some(victim) = cache.patterns.keys().next().cloned() else { return Ok(regex) };
        cache.bytes -= cache.patterns.remove(&victim).map_or(0, |(_, bytes)| bytes);
    }
    if cache.patterns.insert(pattern.to_owned(), (regex.clone(), bytes)).is_none() {
        cache.bytes += bytes;
    }
    Ok(regex)
}

fn compile(pattern: &str) -> Result<(Arc<Regex>, usize), Error> {
    let mut outcome = Err(Error::CompiledTooBig(0));
    for size in SIZES {
        if matches!(outcome, Err(Error::CompiledTooBig(_))) {
            let built = RegexBuilder::new(pattern).size_limit(size).dfa_size_limit(size).build();
            outcome = built.map(|regex| (Arc::new(regex), size));
        }
    }
    outcome
}
