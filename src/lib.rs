//! Active Record's comfort for plain data, in memory or in an SQLite file.
//!
//! One macro, [`lazy_record!`], declares a model's attributes, validations, associations, scopes and
//! hooks. Its records live in a [`Registry`], of which each thread has its own.
//!
//! ```
//! use lazy_record::lazy_record;
//!
//! lazy_record! {
//!     pub struct Person {
//!         attrs { name: String, age: u8 }
//!         validates { name: [presence()] }
//!         scopes { adult => where_(|p| p.age >= 18) }
//!     }
//! }
//!
//! let jo = Person::new(|p| { p.name("Jo").age(41); })?;
//! assert_eq!(jo.inspect(), r#"#<Person id: 1, name: "Jo", age: 41>"#);
//! assert_eq!(Person::adult().pluck(Person::NAME), ["Jo"]);
//! # Ok::<(), lazy_record::Error>(())
//! ```
//!
//! | To learn | Read |
//! | --- | --- |
//! | how to do something | the [`guide`] |
//! | the grammar | [`lazy_record!`] |
//! | what the macro generates | [`guide::example`] |
//! | the methods of every record, and of every query | [`Record`], [`Relation`] |
//!
//! Four features are off by default: `json` loads and writes records through serde, `sqlite` keeps
//! them in a file, `regex` adds the rules `format` and `format_without`, and `tracing` logs what is done.
#![forbid(unsafe_code)]

mod collections;
mod error;
mod failures;
#[cfg(any(feature = "json", feature = "sqlite"))]
mod inflection;
mod macros;
mod model;
mod query;
mod registry;
mod schema;
mod show;
#[cfg_attr(not(feature = "tracing"), path = "no_trace.rs")]
mod trace;
mod value;
mod write;

#[cfg(doc)]
pub mod guide;
#[cfg(feature = "json")]
pub mod json;
pub mod rules;
#[cfg(feature = "sqlite")]
pub mod sqlite;
pub mod testing;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use error::{Error, Result};
pub use failures::{Errors, Failure};
pub use model::{
    Association, Collection, Column, Columns, Condition, Grouped, IntoAttr, Iter, MaybeOption,
    Model, ModelEnum, Models, OneOf, OptionalOneOf, OptionalRecord, Order, PendingMany, PendingOne,
    Polymorphic, Record, Relation, Summable, observe,
};
pub use registry::{
    Event, Observer, Registry, isolate, now, reset, transaction, transaction_with, try_transaction,
};
pub use rules::Rule;
pub use show::diagram;
pub use value::Value;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
