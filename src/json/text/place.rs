//! Where in the input something is. A value knows its address, so its place is sought only for an error.

use super::node::{Node, Shape};
use crate::error::Error;
use crate::failures::Errors;
use crate::schema::Schema;

pub struct Source<'t> {
    pub documents: Vec<Node<'t>>,
}

impl Source<'_> {
    /// As in `[12].offices[0].zip`.
    pub fn place_of(&self, wanted: Node<'_>) -> String {
        let mut place = String::new();
        let Some(index) = self.documents.iter().position(|document| document.holds(wanted)) else {
            return place;
        };
        if self.documents.len() > 1 {
            place += &format!("[{index}]");
        }
        let mut node = self.documents[index];
        loop {
            if node.shape() == Shape::Array {
                let Some((index, item)) =
                    node.values().into_iter().enumerate().find(|(_, item)| item.holds(wanted))
                else {
                    return place;
                };
                place += &format!("[{index}]");
                node = item;
            } else {
                let Some((key, value)) =
                    node.entries().into_iter().find(|(_, value)| value.holds(wanted))
                else {
                    return place;
                };
                place += if place.is_empty() { "" } else { "." };
                place += &key.text().unwrap_or_default();
                node = value;
            }
        }
    }

    pub fn error(&self, schema: &Schema, at: Node<'_>, message: impl Into<String>) -> Error {
        Error::json(schema.name, self.place_of(at), message.into())
    }

    /// Adds a place to the error of a write.
    pub fn locate(&self, schema: &Schema, at: Node<'_>, error: Error) -> Error {
        let place = self.place_of(at);
        match error {
            Error::Invalid { .. } if place.is_empty() => error,
            Error::Invalid { model, errors: nested } => {
                let mut errors = Errors::default();
                errors.add_nested(&place, &nested);
                Error::Invalid { model, errors }
            }
            _ => Error::Json {
                model: schema.name,
                place,
                message: error.to_string(),
                source: Some(Box::new(error)),
            },
        }
    }
}

impl Error {
    pub(crate) fn json(model: &'static str, place: String, message: String) -> Self {
        Self::Json { model, place, message, source: None }
    }

    /// About the input or the output as a whole.
    pub(crate) fn whole_json(schema: &Schema, message: impl Into<String>) -> Self {
        Self::json(schema.name, String::new(), message.into())
    }
}
