//! From bytes to text, and what to say of text that is no JSON.

use serde::de::{Deserialize, IgnoredAny};
use std::borrow::Cow;

pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    // JSON starts with an ASCII character, so even without a byte-order mark the zeros tell.
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err("the input is UTF-32, or not text: save it as UTF-8".to_owned())
        }
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => std::str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
            let byte = bytes[error.valid_up_to()];
            let line = line_of(&bytes[..error.valid_up_to()]);
            format!(
                "line {line} is not UTF-8 (byte 0x{byte:02X}); the encoding may be a legacy code \
                 page such as Windows-1252: save the input as UTF-8"
            )
        }),
    }
}

pub(super) fn line_of(before: &[u8]) -> usize {
    before.split(|&byte| byte == b'\n').count()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>, String> {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    match char::decode_utf16(units).collect::<Result<String, _>>() {
        Ok(text) if bytes.len() % 2 == 0 => Ok(Cow::Owned(text)),
        _ => Err("the input looks like UTF-16, but is cut off or damaged".to_owned()),
    }
}

/// `rest` is the end of the text, from the value on that is not well formed.
pub(super) fn syntax_error(text: &str, rest: &str) -> String {
    let Err(error) = IgnoredAny::deserialize(&mut serde_json::Deserializer::from_str(rest)) else {
        return "not valid JSON".to_owned();
    };
    // serde_json counts from the start of `rest`, and the user from the start of the text.
    let before = &text[..text.len() - rest.len()];
    let line = line_of(before.as_bytes()) + error.line().saturating_sub(1);
    let indent = if error.line() == 1 { before.rsplit('\n').next().map_or(0, str::len) } else { 0 };
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or(&message);
    let found = rest.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let start = error.column().saturating_sub(1);
    let hint = match found.get(start..).and_then(|from| from.chars().next()) {
        _ if error.is_eof() => "; the input is cut off",
        Some('/' | '#') => "; JSON has no comments",
        Some('\'' | '‘' | '“' | '”') => "; JSON needs straight double quotes",
        Some(']' | '}') => "; is there a trailing comma?",
        Some('N' | 'I') => "; JSON has no bare NaN, Infinity or None",
        Some('T' | 'F') => "; `true` and `false` are lower case",
        Some('`') => "; remove the Markdown fence",
        Some('<') => "; this looks like HTML or XML",
        _ => "",
    };
    format!("not valid JSON: {cause} at line {line}, column {}{hint}", indent + error.column())
}
