//! Reading and writing one attribute. All of it exists once for each type, not for each model.

use crate::json::text::{Lenient, Mistake, Raw, Shape, Tape};
use crate::schema::{ColumnInfo, Kind, Zone, cast, cast_mut, mismatch, parse_time, put};
use serde::de::DeserializeOwned;
use serde::{Deserializer, Serialize, Serializer};
use std::any::Any;

/// Takes a value of any type, in place of a builder's field.
#[derive(Default)]
pub struct Holder(pub Option<Box<dyn Any>>);

#[derive(Clone, Copy)]
pub struct JsonField {
    read: fn(Raw<'_>, Reading, &mut dyn Any) -> Result<(), Mistake>,
    /// For an attribute that declares a default: trades values with another builder.
    pub(in crate::json) swap: Option<fn(&mut dyn Any, &mut dyn Any)>,
    /// Whether it has `[with: module]`. The library's own forms for times and floats then do not apply.
    pub(in crate::json) has_module: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// A user's type is written for serde_json, so that is asked before any leniency.
    SerdeJsonFirst,
    /// Numbers are checked for lost digits, which serde_json would not do.
    Ours,
}

/// Stands for the module of a `[with: module]`, which cannot be a type parameter itself.
pub trait JsonModule<T> {
    fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<T, D::Error>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is an attribute of a model with a `json` section, so it needs `Deserialize`",
    note = "derive serde's `Serialize` and `Deserialize` for it, or turn on its crate's `serde` feature"
)]
pub trait FromJson: DeserializeOwned + Any {}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned + Any> FromJson for T {}

fn deliver<T: Any>(value: T, field: &mut dyn Any) {
    if let Some(plain) = field.downcast_mut::<T>() {
        *plain = value;
    } else if let Some(holder) = field.downcast_mut::<Holder>() {
        holder.0 = Some(Box::new(value));
    } else {
        put(field, value);
    }
}

fn read<T: FromJson>(raw: Raw<'_>, reading: Reading, field: &mut dyn Any) -> Result<(), Mistake> {
    if reading == Reading::SerdeJsonFirst {
        if let Ok(value) = serde_json::from_str::<T>(raw.as_str()) {
            deliver(value, field);
            return Ok(());
        }
    }
    let value = Tape::reread(raw, |node| T::deserialize(Lenient::new(node)))?;
    deliver(value, field);
    Ok(())
}

/// A module is written for serde_json, so that is always asked first.
fn read_by_module<T: Any, M: JsonModule<T>>(
    raw: Raw<'_>,
    _: Reading,
    field: &mut dyn Any,
) -> Result<(), Mistake> {
    let mut strict = serde_json::Deserializer::from_str(raw.as_str());
    let value = match M::deserialize(&mut strict) {
        Ok(value) => value,
        Err(_) => Tape::reread(raw, |node| M::deserialize(Lenient::new(node)))?,
    };
    deliver(value, field);
    Ok(())
}

impl JsonField {
    pub const fn of<T: FromJson>() -> Self {
        Self { read: read::<T>, swap: None, has_module: false }
    }

    pub const fn by_module<T: Any, M: JsonModule<T>>() -> Self {
        Self { read: read_by_module::<T, M>, swap: None, has_module: true }
    }

    pub const fn with_default<T: Any>(self) -> Self {
        Self {
            swap: Some(|left, right| std::mem::swap::<T>(cast_mut(left), cast_mut(right))),
            ..self
        }
    }

    #[inline(always)]
    pub(in crate::json) fn read(
        &self,
        column: &ColumnInfo,
        raw: Raw<'_>,
        field: &mut dyn Any,
    ) -> Result<(), Mistake> {
        if column.is_time && !self.has_module && raw.shape() == Shape::Text {
            return read_time(column, raw, field);
        }
        let is_users = column.kind() == Kind::Other;
        let reading = if is_users { Reading::SerdeJsonFirst } else { Reading::Ours };
        (self.read)(raw, reading, field)
    }
}

fn read_time(column: &ColumnInfo, raw: Raw<'_>, field: &mut dyn Any) -> Result<(), Mistake> {
    let Some(time) = parse_time(&raw.text()?, Zone::Required) else {
        return Err(raw.mismatch("a time with its zone, as in \"2026-01-31T09:30:00Z\"").into());
    };
    if column.is_optional() {
        deliver(Some(time), field);
    } else {
        deliver(time, field);
    }
    Ok(())
}

/// For a format that must be told the type.
pub fn read_typed<'de, T: FromJson, D: Deserializer<'de>>(
    input: D,
    field: &mut dyn Any,
) -> Result<(), D::Error> {
    T::deserialize(input).map(|value| deliver(value, field))
}

/// The end of [`read_typed`], for what a module has read.
pub fn deliver_read<T: Any, E>(read: Result<T, E>, field: &mut dyn Any) -> Result<(), E> {
    deliver(read?, field);
    Ok(())
}

pub fn write_typed<T: Serialize + Any, S: Serializer>(
    field: &dyn Any,
    output: S,
) -> Result<S::Ok, S::Error> {
    cast::<T>(field).serialize(output)
}

/// Stands for a private attribute, which is never written and so needs no `Serialize`.
pub fn write_nothing<S: Serializer>(_: &dyn Any, _: S) -> Result<S::Ok, S::Error> {
    mismatch("no private attribute is written as JSON")
}
