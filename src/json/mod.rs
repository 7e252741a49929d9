//! Records from JSON, and JSON from records. Needs the feature `json`.
//!
//! A model takes part by having a `json` section, which also gives it `Serialize`, and its builder
//! `Deserialize`. See [the guide](crate::guide::json).

mod draft;
mod load;
mod model;
mod output;
mod requests;
mod text;

use crate::error::Result;
pub use load::Loadable;
pub use model::JsonModel;
pub use output::JsonRecords;
pub use requests::JsonBuilder;

/// What the macro's expansion calls.
pub(crate) mod support {
    pub use super::load::{Format, load_enum};
    pub use super::model::{
        JsonEntry, JsonField, JsonModule, JsonOptions, JsonSpec, NoSuchAttribute, Rename,
        deliver_read, read_typed, write_nothing, write_typed,
    };
    pub use super::output::{Selection, selection_of, serialize_record};
    pub use super::requests::deserialize_builder;
    pub use serde::{Deserialize, Deserializer, Serialize, Serializer};
}

/// Loads one object, an array of them, or JSON Lines into the current registry, all or nothing.
///
/// It runs validations and hooks. An object with a known `id` or `key` updates that record. The
/// relation holds what was at the top level, in the order of the input.
///
/// # Errors
/// [`Invalid`](crate::Error::Invalid) if a record breaks a rule, and [`Json`](crate::Error::Json)
/// for everything else. Both give the place, as in `[12].offices[0].zip`.
pub fn load<M: Loadable>(input: impl AsRef<[u8]>) -> Result<M::Loaded> {
    load_at::<M>(input, "")
}

/// [`load`]s what stands at a JSON pointer, such as `/data/items`. A step `*` stands for every
/// value of an object or array.
///
/// # Errors
/// As for `load`, or if there is nothing at the pointer.
pub fn load_at<M: Loadable>(input: impl AsRef<[u8]>, pointer: &str) -> Result<M::Loaded> {
    M::__load(input.as_ref(), load::Format::Plain { pointer })
}

/// [`load`]s a JSON:API document: its `data`, and what that links to in `included`.
///
/// # Errors
/// As for `load`; if the document has `errors`; or if a linked resource is neither included nor known.
pub fn load_jsonapi<M: Loadable>(input: impl AsRef<[u8]>) -> Result<M::Loaded> {
    M::__load(input.as_ref(), load::Format::JsonApi)
}

/// Sets the listed public attributes and foreign keys that the body of a request has, and no others.
///
/// # Errors
/// If the body is not one object, a value does not fit, or the list names anything else. The builder
/// then stays as it was. [`field_errors`](crate::Error::field_errors) has each value that does not fit.
pub fn assign(
    builder: &mut impl JsonBuilder,
    body: impl AsRef<[u8]>,
    attributes: &[&str],
) -> Result<()> {
    assign_at(builder, body, "", attributes)
}

/// [`assign`]s from the object at a JSON pointer, such as `/user` in `{"user": {"name": "Ann"}}`.
///
/// # Errors
/// As for `assign`, or if there is nothing at the pointer.
pub fn assign_at(
    builder: &mut impl JsonBuilder,
    body: impl AsRef<[u8]>,
    pointer: &str,
    attributes: &[&str],
) -> Result<()> {
    requests::assign(builder, body.as_ref(), pointer, attributes)
}

/// A record as an object, or a relation as an array, with the named associations nested in each
/// record. A name may be a path, such as `pets.toys`.
///
/// # Errors
/// If an association is unknown, its model has no `json` section, a value refuses to be written, or
/// the output would pass its [limits](crate::guide::limits).
pub fn to_string_with<R: JsonRecords>(records: &R, associations: &[&str]) -> Result<String> {
    output::to_string_with(&records.__selection(), associations)
}

/// Rust source for models that load the samples, with the call that does it. `name` is that of the
/// model at the top level. See [the guide](crate::guide::drafts).
///
/// ```
/// let source = lazy_record::json::draft_models("Issue", &[r#"{"id": 7, "title": "Hi"}"#])?;
/// assert!(source.contains("attrs { title: String }"));
/// # Ok::<(), lazy_record::Error>(())
/// ```
///
/// # Errors
/// If there is no sample, or one is not JSON or has anything but objects at its top level.
pub fn draft_models(name: &str, samples: &[impl AsRef<[u8]>]) -> Result<String> {
    let samples: Vec<&[u8]> = samples.iter().map(AsRef::as_ref).collect();
    draft::draft_models(name, &samples)
}
