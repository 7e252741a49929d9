//! SQL's `LIKE`, in one pass over the text.
//!
//! The `%`s cut a pattern into stretches. The first must match the start of the text, and the last
//! its end. Each other one is sought after the one before. Its first match leaves the most text for
//! the rest, so no other match is ever tried.
//!
//! The functions are `#[inline]`, which leaves their code to the crates that use them.

/// A character in lower case, or `None` for `_`.
type Piece = Option<char>;

pub struct Like {
    /// What comes before the first `%`.
    first: Vec<Piece>,
    middle: Vec<Search>,
    /// What comes after the last `%`, or `None` if the pattern has no `%`.
    last: Option<Vec<Piece>>,
}

/// How a stretch between two `%` is sought.
enum Search {
    /// So many `_`, at least one, at the start or the end of a stretch.
    Skip(usize),
    /// Without `_`: the search of Knuth, Morris and Pratt. After a mismatch with `n` bytes matched,
    /// `fallback[n]` of them still match.
    Literal { text: Vec<u8>, fallback: Vec<usize> },
    /// With `_` inside: the shift-and search. It keeps one bit for each of the `length` pieces,
    /// which tells whether the stretch matches up to that piece.
    Gapped { length: usize, words: Vec<Word> },
}

/// Up to 64 pieces of a stretch. For each character, it has the bits of the pieces that match it.
struct Word {
    ascii: [u64; 128],
    others: Vec<(char, u64)>,
    /// The bits of the `_`s, which match every character.
    gaps: u64,
}

impl Like {
    #[inline]
    pub fn new(pattern: &str) -> Self {
        let mut like = Self { first: Vec::new(), middle: Vec::new(), last: None };
        let mut characters = pattern.chars();
        while let Some(character) = characters.next() {
            let piece = match character {
                '%' => {
                    if let Some(stretch) = like.last.replace(Vec::new()) {
                        like.add_middle(&stretch);
                    }
                    continue;
                }
                '_' => None,
                '\\' => Some(characters.next().unwrap_or('\\').to_ascii_lowercase()),
                _ => Some(character.to_ascii_lowercase()),
            };
            like.last.as_mut().unwrap_or(&mut like.first).push(piece);
        }
        like
    }

    #[inline]
    fn add_middle(&mut self, stretch: &[Piece]) {
        let start = stretch.iter().position(Option::is_some).unwrap_or(stretch.len());
        let end = stretch.iter().rposition(Option::is_some).map_or(start, |last| last + 1);
        if start > 0 {
            self.middle.push(Search::Skip(start));
        }
        if start < end {
            self.middle.push(Search::new(&stretch[start..end]));
        }
        if end < stretch.len() {
            self.middle.push(Search::Skip(stretch.len() - end));
        }
    }

    /// Only such a stretch makes a character of the text cost more than one step: one for each 64.
    #[inline]
    pub fn longest_gapped_stretch(&self) -> usize {
        let lengths = self.middle.iter().map(|search| match search {
            Search::Gapped { length, .. } => *length,
            Search::Skip(_) | Search::Literal { .. } => 0,
        });
        lengths.max().unwrap_or(0)
    }

    #[inline]
    pub fn matches(&self, text: &str) -> bool {
        let fits = |piece: &Piece, found: Option<char>| {
            count_step();
            found.is_some_and(|found| {
                piece.is_none_or(|wanted| wanted == found.to_ascii_lowercase())
            })
        };
        let mut characters = text.chars();
        if !self.first.iter().all(|piece| fits(piece, characters.next())) {
            return false;
        }
        let Some(last) = &self.last else { return characters.next().is_none() };
        if !last.iter().rev().all(|piece| fits(piece, characters.next_back())) {
            return false;
        }
        let mut rest = characters.as_str();
        for search in &self.middle {
            let Some(after) = search.after_first_match(rest) else { return false };
            rest = after;
        }
        true
    }
}

impl Search {
    #[inline]
    fn new(stretch: &[Piece]) -> Self {
        if stretch.contains(&None) {
            return Self::Gapped {
                length: stretch.len(),
                words: stretch.chunks(64).map(Word::new).collect(),
            };
        }
        let text: String = stretch.iter().flatten().collect();
        let text = text.into_bytes();
        let mut matched = 0;
        let mut fallback = vec![0, 0];
        for &byte in &text[1..] {
            matched = extend_match(&text, &fallback, matched, byte);
            fallback.push(matched);
        }
        Self::Literal { text, fallback }
    }

    /// The text that follows the first match in `rest`.
    #[inline]
    fn after_first_match<'t>(&self, rest: &'t str) -> Option<&'t str> {
        match self {
            Self::Skip(count) => {
                let mut characters = rest.chars();
                characters.nth(count - 1)?;
                Some(characters.as_str())
            }
            Self::Literal { text, fallback } => after_literal(text, fallback, rest),
            Self::Gapped { length, words } => after_gapped(*length, words, rest),
        }
    }
}

#[inline]
fn after_literal<'t>(text: &[u8], fallback: &[usize], rest: &'t str) -> Option<&'t str> {
    let mut matched = 0;
    for (place, byte) in rest.bytes().enumerate() {
        matched = extend_match(text, fallback, matched, byte.to_ascii_lowercase());
        if matched == text.len() {
            return rest.get(place + 1..);
        }
    }
    None
}

/// How many bytes of `text` match after one more byte has been read.
#[inline]
fn extend_match(text: &[u8], fallback: &[usize], mut matched: usize, byte: u8) -> usize {
    count_step();
    while matched > 0 && text[matched] != byte {
        count_step();
        matched = fallback[matched];
    }
    if text[matched] == byte { matched + 1 } else { matched }
}

#[inline]
fn after_gapped<'t>(length: usize, words: &[Word], rest: &'t str) -> Option<&'t str> {
    if rest.len() < length {
        return None;
    }
    let last_piece = 1 << ((length - 1) % 64);
    let mut states = vec![0_u64; words.len()];
    let mut characters = rest.chars();
    while states[words.len() - 1] & last_piece == 0 {
        let character = characters.next()?.to_ascii_lowercase();
        // A new match may start at any character, so a 1 is shifted in.
        let mut carry = 1;
        for (state, word) in states.iter_mut().zip(words) {
            count_step();
            let shifted = (*state << 1) | carry;
            carry = *state >> 63;
            *state = shifted & word.matching(character);
        }
    }
    Some(characters.as_str())
}

impl Word {
    #[inline]
    fn new(pieces: &[Piece]) -> Self {
        let mut word = Self { ascii: [0; 128], others: Vec::new(), gaps: 0 };
        for (place, &piece) in pieces.iter().enumerate() {
            match piece {
                None => word.gaps |= 1 << place,
                Some(character) if character.is_ascii() => {
                    word.ascii[character as usize] |= 1 << place
                }
                Some(character) => word.others.push((character, 1 << place)),
            }
        }
        word
    }

    #[inline]
    fn matching(&self, character: char) -> u64 {
        if character.is_ascii() {
            return self.gaps | self.ascii[character as usize];
        }
        let mut bits = self.gaps;
        for &(other, bit) in &self.others {
            if other == character {
                bits |= bit;
            }
        }
        bits
    }
}

/// A match runs none of the user's code, so only a test in this file can count its steps.
#[inline(always)]
fn count_step() {
    #[cfg(test)]
    tests::STEPS.set(tests::STEPS.get() + 1);
}

#[cfg(test)]
mod tests {
    use super::Like;
    use std::cell::Cell;

    thread_local!(pub static STEPS: Cell<usize> = const { Cell::new(0) });

    /// A search that starts afresh at each character would take 500 steps for each.
    #[test]
    fn a_match_takes_few_steps_for_each_character() {
        let text = "a".repeat(10_000);
        let stretch = "a".repeat(500);
        for (pattern, most_for_each) in [
            (format!("%{stretch}b"), 1),
            (format!("%{stretch}b%"), 2),
            (format!("%_{stretch}b_%"), 2),
            (format!("{}%b%", "%a".repeat(500)), 1),
            (format!("%{stretch}_b%"), 8),
        ] {
            let like = Like::new(&pattern);
            STEPS.set(0);
            assert!(!like.matches(&text));
            let steps = STEPS.get();
            assert!((1..=most_for_each * text.len()).contains(&steps), "{steps} for {pattern}");
        }
    }
}
