//! Splits the text into tokens.

use crate::schema::Constant;

const SYMBOLS: [&str; 15] =
    ["==", "!=", "<>", "<=", ">=", "&&", "||", "=", "<", ">", "!", "(", ")", ",", "?"];

/// A byte offset, and what is wrong there.
pub type Mistake = (usize, String);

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
        (self.offset, format!("expected {what}, found {found}"))
    }
}

/// The last token is always the empty one.
#[inline]
pub fn tokenize(text: &str) -> Result<Vec<Token<'_>>, Mistake> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    loop {
        let offset = text.len() - rest.len();
        let (length, literal) = next_token(rest).map_err(|message| (offset, message))?;
        tokens.push(Token { offset, text: &rest[..length], literal });
        if length == 0 {
            return Ok(tokens);
        }
        rest = rest[length..].trim_start();
    }
}

#[inline]
fn next_token(rest: &str) -> Result<(usize, Option<Constant>), String> {
    let Some(first) = rest.chars().next() else { return Ok((0, None)) };
    let unsigned = rest.strip_prefix(['-', '+']).unwrap_or(rest);
    if unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|c: char| c.is_ascii_digit()) {
        number(rest)
    } else if first == '\'' || first == '"' {
        quoted(rest, first)
    } else if first.is_alphabetic() || first == '_' {
        Ok((rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()), None))
    } else {
        match SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            Some(symbol) => Ok((symbol.len(), None)),
            None => Err(format!("unexpected character {first:?}")),
        }
    }
}

#[inline]
fn number(rest: &str) -> Result<(usize, Option<Constant>), String> {
    let bytes = rest.as_bytes();
    let continues = |&index: &usize| match bytes[index] {
        b'-' | b'+' => matches!(bytes[index - 1], b'e' | b'E'),
        byte => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_'),
    };
    let length = 1 + (1..bytes.len()).take_while(continues).count();
    let digits = rest[..length].replace('_', "");
    // `3.0` is read as the integer, which keeps every digit.
    let whole =
        digits.split_once('.').filter(|(_, zeros)| zeros.bytes().all(|digit| digit == b'0'));
    let integer = |digits: &str| {
        digits.parse().map(Constant::Int).or_else(|_| digits.parse().map(Constant::Huge)).ok()
    };
    let value = if let Some(exact) = whole.and_then(|(digits, _)| integer(digits)) {
        Some(exact)
    } else if digits.contains(['.', 'e', 'E']) {
        digits.parse().ok().filter(|number: &f64| number.is_finite()).map(Constant::Float)
    } else {
        integer(&digits)
    };
    match value {
        Some(_) => Ok((length, value)),
        None => Err(format!("`{}` is not a number, or is too large", &rest[..length.min(50)])),
    }
}

/// A doubled quote stands for one. A backslash is not special, so `LIKE` gets it unchanged.
#[inline]
fn quoted(rest: &str, quote: char) -> Result<(usize, Option<Constant>), String> {
    let mut text = String::new();
    let mut remaining = &rest[1..];
    while let Some((piece, after)) = remaining.split_once(quote) {
        text.push_str(piece);
        match after.strip_prefix(quote) {
            Some(after_pair) => remaining = after_pair,
            None => return Ok((rest.len() - after.len(), Some(Constant::Text(text)))),
        }
        text.push(quote);
    }
    Err("this quote is never closed".to_owned())
}
