//! SQL's `LIKE`, in one pass over the text.
//!
//! The `%`s cut a pattern into runs. The first and the last have their places, and each other one is
//! sought after the one before. Its first match is always the best, so nothing is tried twice.
//!
//! The functions are `#[inline]`, which leaves their code to the crates that use them.

/// A character in lower case, or `None` for `_`.
type Piece = Option<char>;

pub struct Like {
    first: Vec<Piece>,
    middle: Vec<Search>,
    /// `None` if the pattern has no `%`.
    last: Option<Vec<Piece>>,
}

enum Search {
    Skip(usize),
    /// By Knuth, Morris and Pratt: for each length matched, the length to fall back on.
    Literal {
        text: Vec<u8>,
        fallback: Vec<usize>,
    },
    /// With `_` inside. One bit for each piece tells whether the run has matched up to there.
    Gapped {
        length: usize,
        words: Vec<Word>,
    },
}

/// Up to 64 pieces, as the bits of those that each character matches.
struct Word {
    ascii: [u64; 128],
    others: Vec<(char, u64)>,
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
                    if let Some(run) = like.last.replace(Vec::new()) {
                        like.add_middle(&run);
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
    fn add_middle(&mut self, run: &[Piece]) {
        let start = run.iter().position(Option::is_some).unwrap_or(run.len());
        let end = run.iter().rposition(Option::is_some).map_or(start, |last| last + 1);
        if start > 0 {
            self.middle.push(Search::Skip(start));
        }
        if start < end {
            self.middle.push(Search::new(&run[start..end]));
        }
        if end < run.len() {
            self.middle.push(Search::Skip(run.len() - end));
        }
    }

    /// Only such a run makes a character of the text cost more than one step: one for each 64.
    #[inline]
    pub fn longest_gapped_run(&self) -> usize {
        let mut longest = 0;
        for search in &self.middle {
            if let Search::Gapped { length, .. } = search {
                longest = longest.max(*length);
            }
        }
        longest
    }

    #[inline]
    pub fn matches(&self, text: &str) -> bool {
        let fits = |piece: &Piece, found: Option<char>| {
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
    fn new(run: &[Piece]) -> Self {
        if run.contains(&None) {
            return Self::Gapped {
                length: run.len(),
                words: run.chunks(64).map(Word::new).collect(),
            };
        }
        let mut text = String::new();
        run.iter().for_each(|piece| text.push(piece.unwrap_or_default()));
        let (text, mut matched) = (text.into_bytes(), 0);
        let mut fallback = vec![0, 0];
        for &byte in &text[1..] {
            matched = extend_match(&text, &fallback, matched, byte);
            fallback.push(matched);
        }
        Self::Literal { text, fallback }
    }

    #[inline]
    fn after_first_match<'t>(&self, rest: &'t str) -> Option<&'t str> {
        let mut characters = rest.chars();
        match self {
            Self::Skip(count) => characters.nth(count - 1).map(|_| characters.as_str()),
            Self::Literal { text, fallback } => {
                let mut matched = 0;
                let end = rest.as_bytes().iter().position(|byte| {
                    matched = extend_match(text, fallback, matched, byte.to_ascii_lowercase());
                    matched == text.len()
                })?;
                rest.get(end + 1..)
            }
            Self::Gapped { length, .. } if rest.len() < *length => None,
            Self::Gapped { length, words } => {
                let mut states = vec![0_u64; words.len()];
                while states[words.len() - 1] >> ((length - 1) % 64) & 1 == 0 {
                    let (character, mut carry) = (characters.next()?.to_ascii_lowercase(), 1);
                    for (place, word) in words.iter().enumerate() {
                        let state = states[place];
                        states[place] = (state << 1 | carry) & word.matching(character);
                        carry = state >> 63;
                    }
                }
                Some(characters.as_str())
            }
        }
    }
}

#[inline]
fn extend_match(text: &[u8], fallback: &[usize], mut matched: usize, byte: u8) -> usize {
    while matched > 0 && text[matched] != byte {
        matched = fallback[matched];
    }
    matched + usize::from(text[matched] == byte)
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
        self.others.iter().fold(
            self.gaps,
            |bits, &(other, bit)| if other == character { bits | bit } else { bits },
        )
    }
}
