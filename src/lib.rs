//! Active Record's comfort for plain in-memory data.
#![forbid(unsafe_code)]

mod error;
mod failures;
mod hashing;
mod macros;
mod model;
mod query;
mod registry;
mod schema;
mod value;
mod write;

#[cfg(feature = "json")]
pub mod json;
pub mod rules;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use error::{Error, Result};
pub use failures::{Errors, Failure};
pub use model::{
    Association, Collection, Column, Columns, Condition, IntoAttr, Iter, MaybeOption, Model,
    OptionalRecord, Order, PendingMany, PendingOne, Record, Relation, Summable, observe,
};
pub use registry::{Event, Observer, Registry, isolate, reset, transaction, transaction_with};
pub use rules::Rule;
pub use value::Value;
