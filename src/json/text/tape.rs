//! A text that has been read once, so that any value in it can be reached without reading it again.

use super::input::{line_of, syntax_error};
use super::node::{Members, Node, Token};
use super::raw::Raw;
use super::scanner::{MAX_DEPTH, Scanner, Stop};

/// A well-formed text, and a token for each of its values in their order.
pub struct Tape<'t> {
    text: &'t str,
    tokens: Vec<Token>,
}

impl<'t> Tape<'t> {
    /// The text has one value, or one for each line of JSON Lines.
    pub fn parse(text: &'t str) -> Result<Self, String> {
        if u32::try_from(text.len()).is_err() {
            return Err("the input is longer than 4 GiB: load it in parts".to_owned());
        }
        let mut scanner = Scanner::new(text.as_bytes());
        let mut at = 0;
        loop {
            // Files that were joined have a byte-order mark at each seam.
            let is_filler = |c: char| c.is_ascii_whitespace() || c == '\u{FEFF}';
            let rest = text[at..].trim_start_matches(is_filler);
            if rest.is_empty() {
                break;
            }
            at = match scanner.document(text.len() - rest.len()) {
                Ok(end) => end,
                Err(Stop::Malformed) => return Err(syntax_error(text, rest)),
                Err(Stop::TooDeep { at }) => {
                    let line = line_of(&text.as_bytes()[..at as usize]);
                    return Err(format!("line {line} is nested more than {MAX_DEPTH} deep"));
                }
            };
        }
        let tokens = scanner.into_tokens();
        if tokens.is_empty() {
            return Err("the input is empty; no records are written as `[]`".to_owned());
        }
        Ok(Self { text, tokens })
    }

    /// Runs the closure on a value whose tape has been dropped.
    #[inline]
    pub fn reread<T>(raw: Raw<'t>, body: impl FnOnce(Node<'_, 't>) -> T) -> T {
        if raw.shape().is_container() {
            body(Self::of_container(raw).first())
        } else {
            body(Node::scalar(raw))
        }
    }

    fn of_container(raw: Raw<'t>) -> Self {
        // It was well formed the first time.
        Self::parse(raw.0).unwrap_or(Self { text: raw.0, tokens: Vec::new() })
    }

    /// The values at the top level.
    pub fn documents(&self) -> Members<'_, 't> {
        Members { text: self.text, rest: &self.tokens }
    }

    pub fn first(&self) -> Node<'_, 't> {
        self.documents().next().unwrap_or(Node::NULL)
    }
}
