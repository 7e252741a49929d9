//! The one pass over the input. It checks the syntax, and notes where each value starts and ends.
//!
//! Each function takes the place where its part of the text starts, and returns the place after it.

use super::node::Token;

pub const MAX_DEPTH: usize = 128;

/// Why the pass has stopped.
pub enum Stop {
    /// serde_json will say what is wrong.
    Malformed,
    TooDeep {
        at: u32,
    },
}

type Scanned = Result<usize, Stop>;

/// The text is shorter than 4 GiB, so every place fits a token.
pub struct Scanner<'t> {
    bytes: &'t [u8],
    tokens: Vec<Token>,
}

impl<'t> Scanner<'t> {
    pub fn new(bytes: &'t [u8]) -> Self {
        Self { bytes, tokens: Vec::new() }
    }

    pub fn into_tokens(mut self) -> Vec<Token> {
        self.tokens.shrink_to_fit();
        self.tokens
    }

    pub fn document(&mut self, at: usize) -> Scanned {
        self.value(at, 0, 0)
    }

    /// `origin` is where the array or object around it starts.
    #[inline(always)]
    fn value(&mut self, at: usize, origin: usize, depth: usize) -> Scanned {
        let bytes = self.bytes;
        let end = match bytes.get(at) {
            Some(b'{' | b'[') => return self.container(at, origin, depth),
            Some(b'"') => string(bytes, at)?,
            Some(b't') => word(bytes, at, b"true")?,
            Some(b'f') => word(bytes, at, b"false")?,
            Some(b'n') => word(bytes, at, b"null")?,
            _ => number(bytes, at)?,
        };
        self.tokens.push(Token {
            start: (at - origin) as u32,
            end: (end - origin) as u32,
            inside: 0,
        });
        Ok(end)
    }

    fn container(&mut self, start: usize, origin: usize, depth: usize) -> Scanned {
        if depth == MAX_DEPTH {
            return Err(Stop::TooDeep { at: start as u32 });
        }
        let bytes = self.bytes;
        let is_object = bytes[start] == b'{';
        let closing = if is_object { b'}' } else { b']' };
        // Its token goes before those inside it, and is completed after them.
        let place = self.tokens.len();
        self.tokens.push(Token { start: (start - origin) as u32, end: 0, inside: 0 });

        let mut at = space(bytes, start + 1);
        if bytes.get(at) != Some(&closing) {
            loop {
                if is_object {
                    at = key(bytes, at)?;
                }
                at = self.value(at, start, depth + 1)?;
                at = space(bytes, at);
                if bytes.get(at) != Some(&b',') {
                    break;
                }
                at = space(bytes, at + 1);
            }
        }
        let end = word(bytes, at, &[closing])?;
        let inside = self.tokens.len() - place - 1;
        let token = &mut self.tokens[place];
        token.end = (end - origin) as u32;
        token.inside = inside as u32;
        Ok(end)
    }
}

#[inline(always)]
fn space(bytes: &[u8], mut at: usize) -> usize {
    while let Some(b' ' | b'\n' | b'\r' | b'\t') = bytes.get(at) {
        at += 1;
    }
    at
}

#[inline(always)]
fn word<const N: usize>(bytes: &[u8], at: usize, word: &[u8; N]) -> Scanned {
    if bytes.get(at..at + N) == Some(word) { Ok(at + N) } else { Err(Stop::Malformed) }
}

/// With its colon, and the space up to its value.
#[inline(always)]
fn key(bytes: &[u8], at: usize) -> Scanned {
    word(bytes, at, b"\"")?;
    let colon = space(bytes, string(bytes, at)?);
    Ok(space(bytes, word(bytes, colon, b":")?))
}

/// Whether its `\u` escapes make whole characters is checked only if the string is used.
#[inline(always)]
fn string(bytes: &[u8], opening_quote: usize) -> Scanned {
    let mut at = opening_quote + 1;
    loop {
        at = plain_characters(bytes, at);
        if bytes.get(at) == Some(&b'"') {
            return Ok(at + 1);
        }
        at = escape(bytes, at)?;
    }
}

fn escape(bytes: &[u8], at: usize) -> Scanned {
    match &bytes[at..] {
        [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => Ok(at + 2),
        [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].into_iter().all(u8::is_ascii_hexdigit) => {
            Ok(at + 6)
        }
        _ => Err(Stop::Malformed),
    }
}

/// Goes on to the next quote, backslash or control character, eight bytes at a time.
#[inline(always)]
fn plain_characters(bytes: &[u8], mut at: usize) -> usize {
    const EACH_BYTE: u64 = u64::MAX / 255;
    // A byte below `limit` wraps round when that is taken from it, which sets its high bit. The borrow
    // may set those of later bytes too, so only the first that is set counts.
    let below = |eight: u64, limit: u64| eight.wrapping_sub(limit * EACH_BYTE) & !eight;
    let equal = |eight: u64, byte: u8| below(eight ^ (u64::from(byte) * EACH_BYTE), 1);

    while let Some(&chunk) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let eight = u64::from_le_bytes(chunk);
        let special =
            (below(eight, 0x20) | equal(eight, b'"') | equal(eight, b'\\')) & (0x80 * EACH_BYTE);
        if special != 0 {
            return at + special.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while bytes.get(at).is_some_and(|&byte| byte >= 0x20 && byte != b'"' && byte != b'\\') {
        at += 1;
    }
    at
}

#[inline(always)]
fn number(bytes: &[u8], mut at: usize) -> Scanned {
    if bytes.get(at) == Some(&b'-') {
        at += 1;
    }
    let first_digit = at;
    at = digits(bytes, at)?;
    if at > first_digit + 1 && bytes[first_digit] == b'0' {
        return Err(Stop::Malformed);
    }
    if bytes.get(at) == Some(&b'.') {
        at = digits(bytes, at + 1)?;
    }
    if let Some(b'e' | b'E') = bytes.get(at) {
        let has_sign = matches!(bytes.get(at + 1), Some(b'+' | b'-'));
        at = digits(bytes, if has_sign { at + 2 } else { at + 1 })?;
    }
    Ok(at)
}

/// One or more.
#[inline(always)]
fn digits(bytes: &[u8], start: usize) -> Scanned {
    let mut at = start;
    while bytes.get(at).is_some_and(u8::is_ascii_digit) {
        at += 1;
    }
    if at > start { Ok(at) } else { Err(Stop::Malformed) }
}
