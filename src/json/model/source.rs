//! The input as a whole, and errors with their place in it.
//!
//! A value knows only its address. Its place is sought for an error, by reading the input again.

use super::secrets::Secrets;
use crate::error::Error;
use crate::failures::Errors;
use crate::json::text::{Node, Raw, Shape, Tape};
use crate::schema::Schema;

pub struct Source<'t> {
    pub text: &'t str,
    /// Those of the top level.
    pub models: &'t [&'static Schema],
}

#[derive(Default)]
pub struct Place {
    /// As in `[12].offices[0].zip`.
    pub path: String,
    /// Whether it is in a private value. The path then ends at that value.
    pub is_secret: bool,
}

/// What a message has in place of a key that is a private value.
const HIDDEN_KEY: &str = "*";

impl Source<'_> {
    pub fn place_of(&self, wanted: Raw<'_>) -> Place {
        let mut place = Place::default();
        let Ok(tape) = Tape::parse(self.text) else { return place };
        let Some((index, mut node)) =
            tape.documents().enumerate().find(|(_, node)| node.holds(wanted))
        else {
            return place;
        };
        if tape.documents().nth(1).is_some() {
            place.path += &format!("[{index}]");
        }
        let secrets = Secrets::of(self.models);
        let mut last_key = String::new();
        loop {
            if node.shape() == Shape::Array {
                let mut items = node.values().enumerate();
                let Some((index, item)) = items.find(|(_, item)| item.holds(wanted)) else { break };
                place.path += &format!("[{index}]");
                node = item;
                continue;
            }
            let Some((key, value)) = node.entries().find(|(_, value)| value.holds(wanted)) else {
                break;
            };
            last_key = key.plain().into_owned();
            if !place.path.is_empty() {
                place.path += ".";
            }
            place.path += if secrets.is_own_key(&last_key, value) { HIDDEN_KEY } else { &last_key };
            if secrets.is_attribute(&last_key) {
                place.is_secret = true;
                return place;
            }
            node = value;
        }
        place.is_secret = !node.shape().is_container() && secrets.is_link(&last_key);
        place
    }

    /// Whether a private attribute's value is anywhere inside this one.
    pub fn has_secret_in(&self, node: Node<'_, '_>) -> bool {
        Secrets::of(self.models).is_inside(node)
    }

    /// The first keys of an object, for a message.
    pub fn keys_of(&self, object: Node<'_, '_>) -> Vec<String> {
        let secrets = Secrets::of(self.models);
        let mut keys = object.some_keys();
        for (shown, (key, value)) in keys.iter_mut().zip(object.entries()) {
            if secrets.is_own_key(&key.plain(), value) {
                HIDDEN_KEY.clone_into(shown);
            }
        }
        keys
    }

    /// The message may show the value, or its keys. So a private one gets another message.
    pub fn error(&self, schema: &Schema, at: Raw<'_>, message: impl Into<String>) -> Error {
        let Place { path, is_secret } = self.place_of(at);
        let message = if is_secret { NOT_SHOWN.to_owned() } else { message.into() };
        Error::json(schema.name, path, message)
    }

    /// For a message that has nothing of the value in it.
    pub fn discreet_error(
        &self,
        schema: &Schema,
        at: Raw<'_>,
        message: impl Into<String>,
    ) -> Error {
        Error::json(schema.name, self.place_of(at).path, message.into())
    }

    /// Adds a place to the error of a write.
    pub fn locate(&self, schema: &Schema, at: Raw<'_>, error: Error) -> Error {
        let place = self.place_of(at).path;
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

pub(super) const NOT_SHOWN: &str = "this value does not have the form that the model expects here; it is not \
                         shown, since it may be private";

impl Error {
    pub(crate) fn json(model: &'static str, place: String, message: String) -> Self {
        Self::Json { model, place, message, source: None }
    }

    /// About the input or the output as a whole.
    pub(crate) fn whole_json(schema: &Schema, message: impl Into<String>) -> Self {
        Self::json(schema.name, String::new(), message.into())
    }
}
