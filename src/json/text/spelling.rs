//! When two keys are the same but for their style.

fn is_separator(c: char) -> bool {
    matches!(c, '_' | '-' | '.') || c.is_whitespace()
}

/// A key without its case and separators. Keys that differ in this are never the same.
pub fn fold(key: &str) -> String {
    let mut folded = String::with_capacity(key.len());
    for c in key.chars().filter(|&c| !is_separator(c)) {
        if c.is_ascii() {
            folded.push(c.to_ascii_lowercase());
        } else {
            folded.extend(c.to_lowercase());
        }
    }
    folded
}

/// Each run of digits.
fn numbers(key: &str) -> impl Iterator<Item = &str> {
    key.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty())
}

/// Only a word has styles. `-1` and `1.10.0-beta` are values, in which every character counts.
fn is_word(key: &str) -> bool {
    let is_version = key.starts_with(|c: char| c.is_ascii_digit()) && key.contains('.');
    key.contains(char::is_alphabetic) && !is_version
}

/// Whether a key is the step of a pointer in another style. `v1.1.10` is not `v1.11.0`.
pub fn is_same_word(step: &str, key: &str) -> bool {
    fold(step) == fold(key) && is_word(step) && is_word(key) && numbers(step).eq(numbers(key))
}

/// Whether a key is a field's name in another style. Camel case has no way to keep two numbers apart,
/// so `iso31661` is also `iso_3166_1`.
pub fn is_same_name(name: &str, key: &str) -> bool {
    let folded = fold(name);
    let joins_numbers = |text: &str| numbers(text).eq(numbers(&folded));
    folded == fold(key)
        && is_word(name)
        && is_word(key)
        && (numbers(name).eq(numbers(key)) || joins_numbers(name) || joins_numbers(key))
}
