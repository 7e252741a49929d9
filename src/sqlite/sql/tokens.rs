//! Splits SQL into words, as SQLite does.

use super::{quoted, same_name};
use std::ops::Range;

/// A word, a name or text in quotes, a number, or one other character. Comments and spaces are none.
#[derive(Clone, Copy)]
pub struct Token<'s> {
    pub text: &'s str,
    pub start: usize,
}

impl Token<'_> {
    /// For a keyword or a punctuation mark.
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// As a name, without its quotes.
    pub fn name(&self) -> String {
        let inside = || self.text.get(1..self.text.len() - 1).unwrap_or_default();
        match self.text.chars().next() {
            Some('[') => inside().to_owned(),
            Some(quote @ ('"' | '`' | '\'')) => {
                inside().replace(&format!("{quote}{quote}"), &quote.to_string())
            }
            _ => self.text.to_owned(),
        }
    }
}

/// The place in the SQL of a run of tokens.
pub fn span(tokens: &[Token<'_>]) -> Range<usize> {
    tokens.first().map_or(0, |first| first.start)..tokens.last().map_or(0, Token::end)
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// Up to the end of the first `mark` from `skipped` on; or all of it.
fn length_through(rest: &str, skipped: usize, mark: &str) -> usize {
    rest[skipped..].find(mark).map_or(rest.len(), |at| skipped + at + mark.len())
}

fn length_of_quoted(rest: &str) -> usize {
    let quote = &rest[..1];
    let mut length = 0;
    // A doubled quote looks like the end of one text and the start of the next.
    while rest[length..].starts_with(quote) {
        length = length_through(rest, length + 1, quote);
    }
    length
}

fn length_of_number(bytes: &[u8]) -> usize {
    let goes_on = |at: usize| match bytes[at] {
        b'+' | b'-' => {
            bytes[at - 1].eq_ignore_ascii_case(&b'e') && !bytes[1].eq_ignore_ascii_case(&b'x')
        }
        byte => byte == b'.' || is_in_word(byte),
    };
    (1..bytes.len()).find(|&at| !goes_on(at)).unwrap_or(bytes.len())
}

/// The length of the comment, space or byte order mark at the start, if there is one.
fn length_of_blank(rest: &str) -> Option<usize> {
    match rest.as_bytes() {
        [b'-', b'-', ..] => Some(length_through(rest, 2, "\n")),
        [b'/', b'*', ..] => Some(length_through(rest, 2, "*/")),
        [0xEF, 0xBB, 0xBF, ..] => Some(3),
        [first, ..] if first.is_ascii_whitespace() => Some(1),
        _ => None,
    }
}

fn length_of_token(rest: &str) -> usize {
    match rest.as_bytes() {
        [b'[', ..] => length_through(rest, 1, "]"),
        [b'\'' | b'"' | b'`', ..] => length_of_quoted(rest),
        [b'x' | b'X', b'\'', ..] => length_through(rest, 2, "'"),
        bytes @ ([b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) => length_of_number(bytes),
        bytes => bytes.iter().take_while(|&&byte| is_in_word(byte)).count().max(1),
    }
}

pub fn tokens(sql: &str) -> Vec<Token<'_>> {
    let mut found = Vec::new();
    let mut start = 0;
    while start < sql.len() {
        let rest = &sql[start..];
        if let Some(length) = length_of_blank(rest) {
            start += length;
            continue;
        }
        let length = length_of_token(rest);
        found.push(Token { text: &rest[..length], start });
        start += length;
    }
    found
}

pub fn has_word(sql: &str, word: &str) -> bool {
    tokens(sql).iter().any(|token| token.is(word))
}

/// What is inside the bracket that the tokens start with. It is empty if they start with none.
pub fn bracketed<'t, 's>(tokens: &'t [Token<'s>]) -> &'t [Token<'s>] {
    let mut depth = 0;
    for (place, token) in tokens.iter().enumerate() {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        if depth <= 0 {
            return tokens.get(1..place).unwrap_or_default();
        }
    }
    &[]
}

/// Splits at each comma that is in no bracket.
pub fn items<'t, 's>(tokens: &'t [Token<'s>]) -> Vec<&'t [Token<'s>]> {
    let mut depth = 0;
    let is_separator = |token: &Token<'_>| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0 && token.is(",")
    };
    tokens.split(is_separator).collect()
}

/// A table's definition, or a part of it, with `"size"` for each `notes.size` or `main.notes.size`.
/// It means the same, and holds under any name of the table.
pub fn unqualified(sql: &str, table: &str) -> String {
    let all = tokens(sql);
    let is_dot = |place: usize| all.get(place).is_some_and(|token| token.is("."));
    let mut text = String::new();
    let mut done = 0;
    for (place, column) in all.iter().enumerate().skip(2) {
        if !is_dot(place - 1) || is_dot(place + 1) || !same_name(&all[place - 2].name(), table) {
            continue;
        }
        let has_schema = place >= 4 && is_dot(place - 3);
        let first = if has_schema { all[place - 4] } else { all[place - 2] };
        text += &sql[done..first.start.max(done)];
        text += &quoted(&column.name());
        done = column.end();
    }
    text + &sql[done..]
}

/// Each without its semicolon. Those in the body of a trigger end nothing.
pub fn statements(sql: &str) -> Vec<&str> {
    let all = tokens(sql);
    let mut found = Vec::new();
    let mut rest = &all[..];
    while let [first, ..] = rest {
        let kind = rest[1..].iter().find(|token| !token.is("TEMP") && !token.is("TEMPORARY"));
        let is_trigger = first.is("CREATE") && kind.is_some_and(|kind| kind.is("TRIGGER"));
        let follows_body = |at: usize| at > 2 && rest[at - 1].is("END") && rest[at - 2].is(";");
        let end = (0..rest.len()).find(|&at| rest[at].is(";") && (!is_trigger || follows_body(at)));
        let statement = &rest[..end.unwrap_or(rest.len())];
        if !statement.is_empty() {
            found.push(&sql[span(statement)]);
        }
        rest = end.map_or(&[], |end| &rest[end + 1..]);
    }
    found
}
