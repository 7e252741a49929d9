//! Everything that an expansion names. It is not part of the API, and changes with any release.

#[cfg(feature = "json")]
pub use crate::json::support::{
    Deserialize, Deserializer, Format, JsonEntry, JsonField, JsonModule, JsonOptions, JsonSpec,
    NoSuchAttribute, Rename, Selection, Serialize, Serializer, deliver_read, deserialize_builder,
    load_enum, read_typed, selection_of, serialize_record, write_nothing, write_typed,
};
pub use crate::model::support::{
    Comparable, Convert, Family, Given, LeadsBackTo, OtherSide, Probe, all, assign_many,
    assign_one, assign_polymorphic, association, build, clone_attrs, column, count, create,
    create_member, debug_attrs, default_attrs, destroy_all, enum_count, enum_destroy, enum_fetch,
    enum_find, enum_id, enum_inspect, enum_iter, enum_model_name, factory, family_models, fetch,
    find, find_by, first, hashed_index, inspect_builder, inverse_of, is_of, iter, key_index, last,
    lazy, member, members, next_or_default, no_variant, old_record, parser, polymorphic,
    polymorphic_member, polymorphic_members, record_of, required, save, save_unchecked,
    saved_record, set, sorted_index, step, validate_builder, where_, where_by,
};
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

/// The traits that answer for a type which lacks what a `Probe` asks for. The expansion imports them
/// all, so they have no names, which could hide a user's.
pub mod probes {
    pub use crate::model::support::{
        NotComparable as _, NotHashed as _, NotOptional as _, PlainType as _,
    };
    #[cfg(feature = "sqlite")]
    pub use crate::sqlite::support::{NotEqual as _, NotStorable as _};
}

/// Runs the body of a hook that cannot fail.
pub fn call(body: impl FnOnce()) {
    body();
}
