//! When two keys are the same but for their style.

/// A key without its case and separators.
pub fn fold(key: &str) -> impl Iterator<Item = char> {
    key.chars()
        .filter(|&c| !(matches!(c, '_' | '-' | '.') || c.is_whitespace()))
        .flat_map(char::to_lowercase)
}
