//! Where in the input something is.

use crate::error::Error;
use crate::failures::Errors;
use crate::schema::Schema;
use std::fmt;

/// A chain through the stack, which becomes text only for an error.
#[derive(Clone, Copy)]
pub enum Place<'p> {
    Root(&'p str),
    Key(&'p Place<'p>, &'p str),
    Index(&'p Place<'p>, usize),
}

impl Place<'_> {
    pub const TOP: Self = Self::Root("");

    pub fn error(self, schema: &Schema, message: impl Into<String>) -> Error {
        Error::Json {
            model: schema.name,
            place: self.to_string(),
            message: message.into(),
            source: None,
        }
    }

    /// Adds this place to the error of a write.
    pub fn locate(self, schema: &Schema, error: Error) -> Error {
        let place = self.to_string();
        match error {
            Error::Invalid { .. } if place.is_empty() => error,
            Error::Invalid { model, errors: nested } => {
                let mut errors = Errors::default();
                errors.add_nested(&place, nested);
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

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root(prefix) => f.write_str(prefix),
            Self::Key(Self::Root(""), key) => f.write_str(key),
            Self::Key(parent, key) => write!(f, "{parent}.{key}"),
            Self::Index(parent, index) => write!(f, "{parent}[{index}]"),
        }
    }
}
