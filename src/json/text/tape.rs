//! The one pass over the input. It checks the syntax, and notes where each value starts and ends.

use super::input::{line_of, syntax_error};
use super::node::{Members, Node, Token};
use super::raw::Raw;

const MAX_DEPTH: usize = 128;

/// A well-formed text, and a token for each of its values in their order.
pub struct Tape<'t> {
    text: &'t str,
    tokens: Vec<Token>,
}

/// Why the pass has stopped.
enum Stop {
    /// serde_json will say what is wrong.
    Malformed,
    TooDeep,
}

struct Scanner<'t> {
    bytes: &'t [u8],
    at: usize,
    depth: usize,
    tokens: Vec<Token>,
}

impl<'t> Tape<'t> {
    /// The text has one value, or one for each line of JSON Lines.
    pub fn parse(text: &'t str) -> Result<Self, String> {
        if u32::try_from(text.len()).is_err() {
            return Err("the input is longer than 4 GiB: load it in parts".to_owned());
        }
        let mut scanner = Scanner { bytes: text.as_bytes(), at: 0, depth: 0, tokens: Vec::new() };
        loop {
            // Files that were joined have a byte-order mark at each seam.
            let is_filler = |c: char| c.is_ascii_whitespace() || c == '\u{FEFF}';
            let rest = text[scanner.at..].trim_start_matches(is_filler);
            if rest.is_empty() {
                break;
            }
            scanner.at = text.len() - rest.len();
            match scanner.value(0) {
                Ok(()) => {}
                Err(Stop::Malformed) => return Err(syntax_error(text, rest)),
                Err(Stop::TooDeep) => {
                    let line = line_of(&scanner.bytes[..scanner.at]);
                    return Err(format!("line {line} is nested more than {MAX_DEPTH} deep"));
                }
            }
        }
        if scanner.tokens.is_empty() {
            return Err("the input is empty; no records are written as `[]`".to_owned());
        }
        scanner.tokens.shrink_to_fit();
        Ok(Self { text, tokens: scanner.tokens })
    }

    /// Runs the closure on a value whose tape has been dropped.
    pub fn reread<T>(raw: Raw<'t>, body: impl FnOnce(Node<'_, 't>) -> T) -> T {
        if !raw.shape().is_container() {
            return body(Node::scalar(raw));
        }
        // It was well formed the first time.
        let tape = Self::parse(raw.0).unwrap_or(Self { text: raw.0, tokens: Vec::new() });
        body(tape.first())
    }

    /// The values at the top level.
    pub fn documents(&self) -> Members<'_, 't> {
        Members { text: self.text, rest: &self.tokens }
    }

    pub fn first(&self) -> Node<'_, 't> {
        self.documents().next().unwrap_or(Node::NULL)
    }
}

impl Scanner<'_> {
    #[inline]
    fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    #[inline]
    fn skip_space(&mut self) {
        while let Some(b' ' | b'\n' | b'\r' | b'\t') = self.peek() {
            self.at += 1;
        }
    }

    /// Steps over the byte if it comes next.
    #[inline]
    fn takes(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.at += usize::from(is_next);
        is_next
    }

    #[inline]
    fn expect(&mut self, byte: u8) -> Result<(), Stop> {
        if self.takes(byte) { Ok(()) } else { Err(Stop::Malformed) }
    }

    /// `origin` is where the array or object around it starts.
    fn value(&mut self, origin: usize) -> Result<(), Stop> {
        let start = self.at;
        let place = self.tokens.len();
        self.tokens.push(Token { start: (start - origin) as u32, end: 0, inside: 0 });
        match self.peek() {
            Some(b'"') => self.string()?,
            Some(b'{') => self.container(b'}')?,
            Some(b'[') => self.container(b']')?,
            Some(b't') => self.word("true")?,
            Some(b'f') => self.word("false")?,
            Some(b'n') => self.word("null")?,
            _ => self.number()?,
        }
        let inside = self.tokens.len() - place - 1;
        let token = &mut self.tokens[place];
        token.end = (self.at - origin) as u32;
        token.inside = inside as u32;
        Ok(())
    }

    fn container(&mut self, closing: u8) -> Result<(), Stop> {
        if self.depth == MAX_DEPTH {
            return Err(Stop::TooDeep);
        }
        let start = self.at;
        self.depth += 1;
        self.at += 1;
        self.skip_space();
        if !self.takes(closing) {
            loop {
                if closing == b'}' {
                    self.string()?;
                    self.skip_space();
                    self.expect(b':')?;
                    self.skip_space();
                }
                self.value(start)?;
                self.skip_space();
                if !self.takes(b',') {
                    break;
                }
                self.skip_space();
            }
            self.expect(closing)?;
        }
        self.depth -= 1;
        Ok(())
    }

    /// Whether its `\u` escapes make whole characters is checked only if the string is used.
    #[inline]
    fn string(&mut self) -> Result<(), Stop> {
        self.expect(b'"')?;
        loop {
            let rest = &self.bytes[self.at..];
            let plain = rest.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ');
            self.at += plain.ok_or(Stop::Malformed)?;
            self.at += match &self.bytes[self.at..] {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', a, b, c, d, ..]
                    if [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit) =>
                {
                    6
                }
                _ => return Err(Stop::Malformed),
            };
        }
        self.at += 1;
        Ok(())
    }

    fn word(&mut self, word: &str) -> Result<(), Stop> {
        if !self.bytes[self.at..].starts_with(word.as_bytes()) {
            return Err(Stop::Malformed);
        }
        self.at += word.len();
        Ok(())
    }

    fn number(&mut self) -> Result<(), Stop> {
        self.takes(b'-');
        if !self.takes(b'0') {
            self.digits()?;
        } else if self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            return Err(Stop::Malformed);
        }
        if self.takes(b'.') {
            self.digits()?;
        }
        if self.takes(b'e') || self.takes(b'E') {
            if !self.takes(b'+') {
                self.takes(b'-');
            }
            self.digits()?;
        }
        Ok(())
    }

    /// One or more.
    #[inline]
    fn digits(&mut self) -> Result<(), Stop> {
        let start = self.at;
        while self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            self.at += 1;
        }
        if self.at > start { Ok(()) } else { Err(Stop::Malformed) }
    }
}
