//! The little that is compiled for each type of stored attribute.

use super::cell::{Cell, Misfit};
use super::decode::FromCell;
use super::encode::ToCell;
use super::shape::column_type;
use crate::model::support::Probe;
use crate::schema::{EqualFn, cast, cast_mut, equal};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::Any;

pub struct Codec {
    pub(super) encode: fn(&dyn Any, Notation) -> Result<Cell<'static>, Misfit>,
    pub(super) decode: fn(Source<'_>, &mut Target<'_>) -> Result<(), Misfit>,
    pub(super) column_type: fn() -> &'static str,
}

/// How a value is written into a cell.
#[derive(Clone, Copy)]
pub enum Notation {
    /// A single value as it is, and any other as JSON text.
    Plain,
    /// As JSON text, even if it is a single value.
    Json,
}

/// What a value is decoded from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Cell(&'a Cell<'a>),
    Json(&'a str),
}

/// Where a decoded value goes.
pub enum Target<'a> {
    /// An `Option` of the attribute's type.
    Fill(&'a mut dyn Any),
    /// A closure that sees the value, which is then dropped.
    Look(&'a mut dyn FnMut(&dyn Any)),
}

fn from_json(error: serde_json::Error) -> Misfit {
    Misfit::Because(error.to_string())
}

fn encode<T: Any + Serialize>(
    field: &dyn Any,
    notation: Notation,
) -> Result<Cell<'static>, Misfit> {
    let value: &T = cast(field);
    if let Notation::Plain = notation {
        match value.serialize(ToCell) {
            Err(Misfit::Compound) => {}
            single => return single,
        }
    }
    Ok(Cell::Text(serde_json::to_string(value).map_err(from_json)?.into()))
}

fn decode<T: Any + DeserializeOwned>(
    source: Source<'_>,
    target: &mut Target<'_>,
) -> Result<(), Misfit> {
    let value: T = match source {
        Source::Cell(cell) => T::deserialize(FromCell(cell))?,
        Source::Json(text) => serde_json::from_str(text).map_err(from_json)?,
    };
    match target {
        Target::Fill(place) => *cast_mut(*place) = Some(value),
        Target::Look(look) => look(&value),
    }
    Ok(())
}

impl<T: Any + Serialize + DeserializeOwned> Probe<T> {
    pub const CODEC: Option<&'static Codec> =
        Some(&Codec { encode: encode::<T>, decode: decode::<T>, column_type: column_type::<T> });
}

pub trait NotStorable {
    const CODEC: Option<&'static Codec> = None;
}

impl<T> NotStorable for Probe<T> {}

impl<T: Any + PartialEq> Probe<T> {
    pub const EQUAL: Option<EqualFn> = Some(equal::<T>);
}

pub trait NotEqual {
    const EQUAL: Option<EqualFn> = None;
}

impl<T> NotEqual for Probe<T> {}
