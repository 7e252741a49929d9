//! A sample as a tree. Unlike `serde_json::Value` it keeps each digit, each repeated key, and the
//! order of the keys. The parser's limit of nesting bounds every recursion over it.

use crate::json::text::{Node, Shape, Tape, decode};
use std::collections::{HashMap, HashSet};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Json {
    Null,
    Bool(bool),
    /// As it is written.
    Number(String),
    Text(String),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

/// What the objects of one group have under one key.
pub struct Column<'j> {
    pub key: &'j str,
    /// Each value, with the number of its object.
    pub cells: Vec<(usize, &'j Json)>,
    /// Whether some object has the key twice.
    pub is_repeated: bool,
}

pub fn parse(input: &[u8]) -> Result<Vec<Json>, String> {
    let text = decode(input)?;
    Tape::parse(&text)?.documents().map(convert).collect()
}

fn convert(node: Node<'_, '_>) -> Result<Json, String> {
    Ok(match node.shape() {
        Shape::Null => Json::Null,
        Shape::Bool => Json::Bool(node.as_str() == "true"),
        Shape::Number => Json::Number(node.as_str().to_owned()),
        Shape::Text => Json::Text(node.text()?.into_owned()),
        Shape::Array => {
            let mut items = Vec::new();
            for item in node.values() {
                items.push(convert(item)?);
            }
            Json::Array(items)
        }
        Shape::Object => {
            let mut entries = Vec::new();
            for (key, value) in node.entries() {
                entries.push((key.text()?.into_owned(), convert(value)?));
            }
            Json::Object(entries)
        }
    })
}

/// In the order in which the keys first appear.
pub fn columns<'j>(objects: impl IntoIterator<Item = &'j Json>) -> Vec<Column<'j>> {
    let mut columns: Vec<Column<'j>> = Vec::new();
    let mut places = HashMap::new();
    for (number, object) in objects.into_iter().enumerate() {
        for (key, value) in object.entries() {
            let place = *places.entry(key).or_insert(columns.len());
            if place == columns.len() {
                columns.push(Column { key, cells: Vec::new(), is_repeated: false });
            }
            let column = &mut columns[place];
            column.is_repeated |= column.cells.last().is_some_and(|&(last, _)| last == number);
            column.cells.push((number, value));
        }
    }
    columns
}

impl<'j> Column<'j> {
    pub fn values(&self) -> Vec<&'j Json> {
        self.cells.iter().map(|&(_, value)| value).collect()
    }
}

pub fn has_repeats<'j>(values: impl IntoIterator<Item = &'j Json>) -> bool {
    let mut seen = HashSet::new();
    !values.into_iter().all(|value| seen.insert(value))
}

impl Json {
    pub fn entries(&self) -> &[(String, Json)] {
        match self {
            Self::Object(entries) => entries,
            _ => &[],
        }
    }

    pub fn items(&self) -> &[Json] {
        match self {
            Self::Array(items) => items,
            _ => &[],
        }
    }

    /// The items of an array, or the values of an object.
    pub fn children(&self) -> impl Iterator<Item = &Json> {
        self.items().iter().chain(self.entries().iter().map(|(_, value)| value))
    }

    /// The items of an array, or else the value itself; without any `null`.
    pub fn one_or_many(&self) -> Vec<&Json> {
        let all = if self.is_array() { self.items() } else { std::slice::from_ref(self) };
        all.iter().filter(|value| !value.is_null()).collect()
    }

    pub fn get(&self, wanted: &str) -> Option<&Json> {
        self.entries().iter().find(|(key, _)| key == wanted).map(|(_, value)| value)
    }

    /// The values at a path, in which `*` stands for every child.
    pub fn follow(&self, path: &[String]) -> Vec<&Json> {
        let mut found = vec![self];
        for step in path {
            let mut next = Vec::new();
            for value in found {
                match value.get(step) {
                    Some(child) => next.push(child),
                    None if step == "*" => next.extend(value.children()),
                    None => {}
                }
            }
            found = next;
        }
        found
    }

    /// The text of a string, or the digits of a number.
    pub fn spelling(&self) -> Option<&str> {
        match self {
            Self::Number(text) | Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Text(_))
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(_))
    }

    pub fn is_object(&self) -> bool {
        matches!(self, Self::Object(_))
    }

    /// Whether it is `null`, or an object of nothing but such values. That may load as no record.
    pub fn is_blank(&self) -> bool {
        self.is_null() || self.is_object() && self.children().all(Self::is_blank)
    }

    /// Equality, whatever the order of the keys.
    pub fn means_the_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Object(own), Self::Object(others)) => {
                let others: HashMap<&String, &Json> = others.iter().map(|(k, v)| (k, v)).collect();
                own.len() == others.len()
                    && own.iter().all(|(key, value)| {
                        others.get(key).is_some_and(|other| value.means_the_same(other))
                    })
            }
            (Self::Array(own), Self::Array(others)) => {
                own.len() == others.len()
                    && own.iter().zip(others).all(|(item, other)| item.means_the_same(other))
            }
            _ => self == other,
        }
    }
}
