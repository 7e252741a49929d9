//! The list of what a validation found.

use std::{fmt, slice};

/// Stands in place of an attribute, in a failure of the record as a whole.
const BASE: &str = "base";

/// Every failure of one validation, in the order found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Errors {
    failures: Vec<Failure>,
}

/// One entry of [`Errors`]. It displays as its full message: `name must be given`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    attribute: String,
    code: &'static str,
    message: String,
}

impl Errors {
    /// The number of failures.
    pub fn len(&self) -> usize {
        self.failures.len()
    }

    /// Whether nothing has failed.
    pub fn is_empty(&self) -> bool {
        self.failures.is_empty()
    }

    /// Each failure, with its attribute, code and message.
    pub fn iter(&self) -> slice::Iter<'_, Failure> {
        self.failures.iter()
    }

    /// The messages for one attribute, without its name.
    #[inline]
    pub fn on(&self, attribute: &str) -> Vec<&str> {
        self.iter().filter(|failure| failure.attribute == attribute).map(Failure::message).collect()
    }

    /// Every message, each after the name of its attribute.
    #[inline]
    pub fn full_messages(&self) -> Vec<String> {
        self.iter().map(Failure::to_string).collect()
    }

    /// Adds a failure of one attribute, with the code `invalid`.
    pub fn add(&mut self, attribute: impl Into<String>, message: impl Into<String>) {
        self.push(attribute.into(), "invalid", message.into());
    }

    /// Adds a failure of the record as a whole, under the attribute `base`.
    pub fn add_to_base(&mut self, message: impl Into<String>) {
        self.add(BASE, message);
    }

    pub(crate) fn push(&mut self, attribute: String, code: &'static str, message: String) {
        self.failures.push(Failure { attribute, code, message });
    }

    pub(crate) fn push_taken(&mut self, attribute: &str) {
        self.push(attribute.to_owned(), "taken", "has already been taken".to_owned());
    }

    /// For a foreign key that names no record.
    pub(crate) fn push_missing(&mut self, attribute: &str) {
        self.push(attribute.to_owned(), "required", "must exist".to_owned());
    }

    /// Adds the failures of the record at `path`.
    pub(crate) fn add_nested(&mut self, path: &str, nested: &Errors) {
        for Failure { attribute, code, message } in &nested.failures {
            let attribute =
                if attribute == BASE { path.to_owned() } else { format!("{path}.{attribute}") };
            self.push(attribute, code, message.clone());
        }
    }
}

impl<'a> IntoIterator for &'a Errors {
    type Item = &'a Failure;
    type IntoIter = slice::Iter<'a, Failure>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut comma = "";
        for failure in &self.failures {
            write!(f, "{comma}{failure}")?;
            comma = ", ";
        }
        Ok(())
    }
}

impl Failure {
    /// The attribute, such as `name`; for a nested record its path, such as `pets[1].name`.
    pub fn attribute(&self) -> &str {
        &self.attribute
    }

    /// A stable name for the kind of failure, such as `blank` or `too_long`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The message, without the attribute's name.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.attribute != BASE {
            write!(f, "{} ", self.attribute)?;
        }
        f.write_str(&self.message)
    }
}
