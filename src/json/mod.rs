//! Records from JSON, and JSON from records. Needs the feature `json`.
//!
//! A model takes part by having a `json` section, which also gives it `Serialize`, and its builder
//! `Deserialize`. See [the guide](crate::guide::json).

mod builders;
mod input;
mod keys;
mod lenient;
mod lists;
mod loader;
mod node;
mod number;
mod object;
mod output;
mod place;
mod pointer;
mod survey;

use crate::error::Result;
use crate::model::Model;

/// What the macro's expansion calls.
pub(crate) mod support {
    pub use super::builders::deserialize_builder;
    pub use super::keys::{JsonField, JsonSpec};
    pub use super::output::RecordWriter;
    pub use serde::{Deserialize, Deserializer, Serialize, Serializer};
}

/// A model with a `json` section. Only the macro implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model with a `json` section",
    note = "add `json {{}}` to the model"
)]
pub trait JsonModel: Model + serde::Serialize {}

/// Loads one object, an array of them, or JSON Lines into the current registry, all or nothing.
///
/// It runs validations and hooks. An object with a known `id` updates that record. The relation
/// holds what was at the top level, in the order of the input.
///
/// # Errors
/// [`Invalid`](crate::Error::Invalid) if a record breaks a rule, and [`Json`](crate::Error::Json)
/// for everything else. Both give the place, as in `[12].offices[0].zip`.
pub fn load<M: JsonModel>(input: impl AsRef<[u8]>) -> Result<M::Relation<'static>> {
    load_at::<M>(input, "")
}

/// [`load`]s what stands at a JSON pointer, such as `/data/items`.
///
/// # Errors
/// As for `load`, or if there is nothing at the pointer.
pub fn load_at<M: JsonModel>(
    input: impl AsRef<[u8]>,
    pointer: &str,
) -> Result<M::Relation<'static>> {
    loader::load(M::__schema(), input.as_ref(), pointer).map(M::__relation)
}

/// The record as JSON, with the named associations nested in it. A name may be a path, such as
/// `pets.toys`.
///
/// # Errors
/// If an association is unknown, its model has no `json` section, or a value refuses to be written.
pub fn to_string_with<M: JsonModel>(record: &M, associations: &[&str]) -> Result<String> {
    output::to_string_with(&record.handle(), associations)
}
