//! A model's `json` section: its keys, and how its attributes are read and written.

mod advice;
mod field;
mod ids;
mod kinds;
mod mapping;
mod meaning;
mod members;
mod names;
mod object;
mod secrets;
mod source;
mod spec;
mod spellings;
mod values;

pub use field::{
    Holder, JsonField, JsonModule, deliver_read, read_typed, write_nothing, write_typed,
};
pub use ids::GivenId;
pub use kinds::{Dialect, schemas};
pub use mapping::{Key, Mapping};
pub use meaning::Standing;
pub use names::{derived_fit, fit_of_model, names_model_or_family};
pub use object::{Entry, Object};
pub use source::Source;
pub use spec::{JsonEntry, JsonOptions, JsonSpec, NoSuchAttribute, Rename};
pub use values::{Form, Holds, PackedValue, Value, ValueReader};

use crate::model::Model;
use serde::{Deserializer, Serialize, Serializer};
use std::any::Any;

type WriteFn<S> = fn(&dyn Any, S) -> Result<<S as Serializer>::Ok, <S as Serializer>::Error>;

/// A model with a `json` section. Only the macro implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model with a `json` section",
    note = "add `json {{}}` to the model"
)]
pub trait JsonModel: Model + Serialize {
    #[doc(hidden)]
    fn __read<'de, D: Deserializer<'de>>(
        slot: usize,
    ) -> fn(D, &mut dyn Any) -> Result<(), D::Error>;

    #[doc(hidden)]
    fn __write<S: Serializer>(slot: usize) -> WriteFn<S>;
}
