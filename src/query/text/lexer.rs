//! Splits the text into tokens.

use crate::schema::Constant;

/// A symbol comes before any shorter one that it starts with.
const SYMBOLS: [&str; 15] =
    ["==", "!=", "<>", "<=", ">=", "&&", "||", "=", "<", ">", "!", "(", ")", ",", "?"];

/// What is wrong with the text, and where.
pub struct Mistake {
    /// In bytes from the start of the text.
    pub offset: usize,
    pub message: String,
}

impl Mistake {
    #[inline]
    pub fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }
}

#[derive(Clone)]
pub struct Token<'t> {
    pub offset: usize,
    /// Empty at the end of the text.
    pub text: &'t str,
    /// The value of a number or of quoted text.
    pub literal: Option<Constant>,
}

impl Token<'_> {
    #[inline]
    pub fn is(&self, keyword_or_symbol: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword_or_symbol)
    }

    #[inline]
    pub fn is_word(&self) -> bool {
        self.text.starts_with(|first: char| first.is_alphabetic() || first == '_')
    }

    #[inline]
    pub fn expected(&self, what: &str) -> Mistake {
        let found = match self.text {
            "" => "the end".to_owned(),
            text => format!("`{}`", text.chars().take(40).collect::<String>()),
        };
        Mistake::new(self.offset, format!("expected {what}, found {found}"))
    }
}

/// The token at the start of some text.
struct Lexeme {
    /// In bytes.
    length: usize,
    literal: Option<Constant>,
}

/// The last token is always the empty one.
#[inline]
pub fn tokenize(text: &str) -> Result<Vec<Token<'_>>, Mistake> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    loop {
        let offset = text.len() - rest.len();
        let Lexeme { length, literal } =
            next_lexeme(rest).map_err(|message| Mistake { offset, message })?;
        tokens.push(Token { offset, text: &rest[..length], literal });
        if length == 0 {
            return Ok(tokens);
        }
        rest = rest[length..].trim_start();
    }
}

#[inline]
fn next_lexeme(rest: &str) -> Result<Lexeme, String> {
    let Some(first) = rest.chars().next() else { return Ok(Lexeme { length: 0, literal: None }) };
    if starts_with_number(rest) {
        number(rest)
    } else if first == '\'' || first == '"' {
        quoted(rest, first)
    } else if first.is_alphabetic() || first == '_' {
        let end = rest.find(|next: char| !next.is_alphanumeric() && next != '_');
        Ok(Lexeme { length: end.unwrap_or(rest.len()), literal: None })
    } else {
        match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            Some(symbol) => Ok(Lexeme { length: symbol.len(), literal: None }),
            None => Err(format!("unexpected character {first:?}")),
        }
    }
}

#[inline]
fn starts_with_number(rest: &str) -> bool {
    let after_sign = rest.strip_prefix(['-', '+']).unwrap_or(rest);
    let after_point = after_sign.strip_prefix('.').unwrap_or(after_sign);
    after_point.starts_with(|next: char| next.is_ascii_digit())
}

/// Takes letters too, so that `12ab` is one wrong number, and not a number and a word.
#[inline]
fn number(rest: &str) -> Result<Lexeme, String> {
    let bytes = rest.as_bytes();
    let continues = |index: usize| match bytes[index] {
        b'-' | b'+' => matches!(bytes[index - 1], b'e' | b'E'),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_'),
    };
    let length = (1..bytes.len()).find(|&index| !continues(index)).unwrap_or(bytes.len());
    match value_of_number(&rest[..length].replace('_', "")) {
        Some(value) => Ok(Lexeme { length, literal: Some(value) }),
        None => Err(format!("`{}` is not a number, or is too large", &rest[..length.min(50)])),
    }
}

#[inline]
fn value_of_number(digits: &str) -> Option<Constant> {
    if !digits.contains(['.', 'e', 'E']) {
        return integer(digits);
    }
    // `3.0` is read as the integer, which keeps every digit.
    if let Some((whole, fraction)) = digits.split_once('.') {
        if fraction.bytes().all(|digit| digit == b'0') {
            if let Some(exact) = integer(whole) {
                return Some(exact);
            }
        }
    }
    let number: f64 = digits.parse().ok()?;
    number.is_finite().then_some(Constant::Float(number))
}

#[inline]
fn integer(digits: &str) -> Option<Constant> {
    match digits.parse() {
        Ok(number) => Some(Constant::Int(number)),
        Err(_) => digits.parse().ok().map(Constant::Huge),
    }
}

/// A doubled quote stands for one. A backslash is not special, so `LIKE` gets it unchanged.
#[inline]
fn quoted(rest: &str, quote: char) -> Result<Lexeme, String> {
    let mut text = String::new();
    let mut remaining = &rest[1..];
    while let Some((piece, after)) = remaining.split_once(quote) {
        text.push_str(piece);
        let Some(after_pair) = after.strip_prefix(quote) else {
            let length = rest.len() - after.len();
            return Ok(Lexeme { length, literal: Some(Constant::Text(text)) });
        };
        text.push(quote);
        remaining = after_pair;
    }
    Err("this quote is never closed".to_owned())
}
