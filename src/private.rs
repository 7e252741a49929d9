//! Everything that an expansion names. It is not part of the API, and changes with any release.

#[cfg(feature = "json")]
pub use crate::json::support::*;
pub use crate::model::support::*;
pub use crate::query::{Query, TextAccess};
pub use crate::registry::{DraftSource, DraftState, Handle, Slotted, note_key};
pub use crate::rules::support::{Subject, check, end_section, names, note_condition};
pub use crate::schema::{
    AssociationSpec, Declaration, Dependent, Feature, Field, Hook, Kinds, Role, Schema, SchemaCell,
    Stage, Via, cast, cast_mut, with_one_key,
};
#[cfg(feature = "sqlite")]
pub use crate::sqlite::support::{Naming, TableSection, TableSpec};
pub use paste::paste;
pub use std::any::Any;
pub use std::borrow::Borrow;
pub use std::clone::Clone;
pub use std::cmp::{Eq, PartialEq};
pub use std::convert::From;
pub use std::default::Default;
pub use std::fmt::{Debug, Formatter, Result as FmtResult};
pub use std::hash::{Hash, Hasher};
pub use std::iter::IntoIterator;
pub use std::marker::{PhantomData, Send, Sync};
pub use std::ops::{Deref, DerefMut, Fn, FnMut, FnOnce};
pub use std::option::Option;
pub use std::result::Result;
pub use std::string::String;
pub use std::time::{SystemTime, UNIX_EPOCH};
pub use std::{compile_error, concat, panic, stringify};

/// The fallbacks of `Probe`, under no name that could hide a user's.
pub mod probes {
    pub use crate::model::support::fallbacks::*;
    #[cfg(feature = "sqlite")]
    pub use crate::sqlite::support::{NotEqual as _, NotStorable as _};
}

/// Runs the body of a hook that cannot fail.
pub fn call(body: impl FnOnce()) {
    body();
}
