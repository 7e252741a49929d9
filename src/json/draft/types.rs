//! The type of an attribute that holds some values.

use super::tree::Json;
use super::words;

const ANY: &str = "serde_json::Value";
/// How many collections a type may nest.
const DEEPEST: usize = 4;
/// Above this an `f64` skips integers.
const EXACT_IN_A_FLOAT: u64 = 1 << 53;

pub struct Type {
    pub source: String,
    /// What is a guess about it.
    pub check: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Always,
    Sometimes,
}

impl Presence {
    pub fn of(given: usize, objects: usize) -> Self {
        if given < objects { Self::Sometimes } else { Self::Always }
    }
}

impl Type {
    fn sure(source: &str) -> Self {
        Self { source: source.to_owned(), check: None }
    }

    fn any(check: &'static str) -> Self {
        Self { source: ANY.to_owned(), check: Some(check) }
    }

    fn inside(self, opening: &str) -> Self {
        Self { source: format!("{opening}{}>", self.source), ..self }
    }
}

/// Whether it has a number such as `1e999`, which no type takes.
pub fn is_out_of_range(value: &Json) -> bool {
    match value {
        Json::Number(digits) => !digits.parse().is_ok_and(f64::is_finite),
        _ => value.children().any(is_out_of_range),
    }
}

pub fn of(values: &[&Json], presence: Presence) -> Type {
    nested(values, presence, 0)
}

fn nested(values: &[&Json], presence: Presence, depth: usize) -> Type {
    let given: Vec<&Json> = values.iter().copied().filter(|value| !value.is_null()).collect();
    let bare = without_null(&given, depth);
    if presence == Presence::Sometimes || given.len() < values.len() {
        return bare.inside("Option<");
    }
    bare
}

fn without_null(values: &[&Json], depth: usize) -> Type {
    let Some(&first) = values.first() else {
        return Type::any("no value was seen");
    };
    if values.iter().any(|&value| std::mem::discriminant(value) != std::mem::discriminant(first)) {
        return Type::any("the types differ");
    }
    let children: Vec<&Json> = values.iter().flat_map(|value| value.children()).collect();
    match first {
        Json::Null | Json::Bool(_) => Type::sure("bool"),
        Json::Text(_) => Type::sure("String"),
        Json::Number(_) => number(values),
        _ if depth == DEEPEST => Type::any("this is nested deeply, and is kept as it comes"),
        Json::Array(_) => nested(&children, Presence::Always, depth + 1).inside("Vec<"),
        Json::Object(_) if children.is_empty() => Type::any("only `{}` was seen"),
        Json::Object(_) if depth > 0 && !is_map(values) => {
            Type::any("these objects are kept as they come")
        }
        Json::Object(_) => {
            let mut map = nested(&children, Presence::Always, depth + 1);
            map.check = Some("taken for a map");
            map.inside("std::collections::BTreeMap<String, ")
        }
    }
}

fn number(values: &[&Json]) -> Type {
    let all: Vec<&str> = values.iter().filter_map(|value| value.spelling()).collect();
    // Only a float keeps the sign of "-0".
    let is_whole = |digits: &str| !digits.contains(['.', 'e', 'E']) && digits != "-0";
    if all.iter().all(|digits| is_whole(digits) && digits.parse::<i64>().is_ok()) {
        return Type::sure("i64");
    }
    if all.iter().all(|digits| digits.parse::<u64>().is_ok()) {
        return Type::sure("u64");
    }
    if all.iter().all(|digits| is_whole(digits) && digits.parse::<i128>().is_ok()) {
        return Type::sure("i128");
    }
    if all.iter().all(|digits| digits.parse::<u128>().is_ok()) {
        return Type::sure("u128");
    }
    let fits_a_float = |digits: &&str| {
        if is_whole(digits) {
            return digits
                .parse::<i64>()
                .is_ok_and(|whole| whole.unsigned_abs() <= EXACT_IN_A_FLOAT);
        }
        let mantissa = digits.split(['e', 'E']).next().unwrap_or_default();
        digits.parse() != Ok(0.0) || mantissa.parse() == Ok(0.0)
    };
    if all.iter().all(fits_a_float) {
        return Type::sure("f64");
    }
    Type::any("no one type holds all these numbers, and one that needs over 64 bits is rounded")
}

/// Whether the keys of these objects are data, and not names.
pub fn is_map(objects: &[&Json]) -> bool {
    let mut entries = objects.iter().flat_map(|object| object.entries()).peekable();
    entries.peek().is_some()
        && entries.all(|(key, value)| words::is_data(key) || id_repeats_key(key, value))
}

/// Whether a record in a map has its key in it as its id.
fn id_repeats_key(key: &str, value: &Json) -> bool {
    value.get("id").and_then(Json::spelling) == Some(key)
}

/// Whether these are maps of records, whose keys say nothing that the records do not.
pub fn is_map_of_records(objects: &[&Json]) -> bool {
    let repeats_key = |(key, value): &(String, Json)| {
        value.is_object() && value.children().any(|inner| inner.spelling() == Some(key))
    };
    is_map(objects)
        && objects.iter().flat_map(|object| object.entries()).all(repeats_key)
        && objects.iter().all(|object| object.get("*").is_none())
}
