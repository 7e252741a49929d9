//! From bytes to JSON values that are known to be well formed.

use super::node::Node;
use serde_json::value::RawValue;
use std::borrow::Cow;

const MAX_DEPTH: usize = 128;

pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    // JSON starts with an ASCII character, so even without a byte-order mark the zeros tell.
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err("the input is UTF-32, or not text: save it as UTF-8".to_owned())
        }
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => std::str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
            let (byte, line) = (bytes[error.valid_up_to()], line_of(&bytes[..error.valid_up_to()]));
            format!(
                "line {line} is not UTF-8 (byte 0x{byte:02X}); the encoding may be a legacy code \
                 page such as Windows-1252: save the input as UTF-8"
            )
        }),
    }
}

fn line_of(before: &[u8]) -> usize {
    before.split(|&byte| byte == b'\n').count()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>, String> {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    match char::decode_utf16(units).collect::<Result<String, _>>() {
        Ok(text) if bytes.len() % 2 == 0 => Ok(Cow::Owned(text)),
        _ => Err("the input looks like UTF-16, but is cut off or damaged".to_owned()),
    }
}

/// The values at the top level: one, or one for each line of JSON Lines.
pub fn documents(text: &str) -> Result<Vec<Node<'_>>, String> {
    check_depth(text)?;
    let mut documents = Vec::new();
    // Files that were joined have a byte-order mark at each seam.
    let is_filler = |c: char| c.is_ascii_whitespace() || c == '\u{FEFF}';
    let mut rest = text.trim_start_matches(is_filler);
    while !rest.is_empty() {
        let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>();
        let Some(document) = stream.next() else { break };
        documents.push(Node::new(document.map_err(|error| syntax_error(text, rest, &error))?));
        rest = rest[stream.byte_offset()..].trim_start_matches(is_filler);
    }
    if documents.is_empty() {
        return Err("the input is empty; no records are written as `[]`".to_owned());
    }
    Ok(documents)
}

/// serde_json counts from the start of `rest`, and the user from the start of the text.
fn syntax_error(text: &str, rest: &str, error: &serde_json::Error) -> String {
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

/// The length of the string at the start, with its quotes; or of all, if it has no end.
fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        if byte == b'"' {
            return at + 1;
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    bytes.len()
}

/// serde_json sets no limit to the nesting of a raw value.
fn check_depth(text: &str) -> Result<(), String> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0);
    while let Some(byte) = bytes.get(at) {
        match byte {
            b'"' => at += string_length(&bytes[at..]) - 1,
            b'[' | b'{' if depth == MAX_DEPTH => {
                return Err(format!(
                    "line {} is nested more than {MAX_DEPTH} deep",
                    line_of(&bytes[..at])
                ));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    Ok(())
}
