//! One value as SQLite has it.

use crate::sqlite::fault::Outcome;
use crate::value::Value;
use rusqlite::Statement;
use rusqlite::types::{Null, ValueRef};
use std::borrow::Cow;
use std::fmt;

#[derive(Clone, PartialEq)]
pub enum Cell<'a> {
    Null,
    Integer(i64),
    Real(f64),
    Text(Cow<'a, str>),
    Blob(Cow<'a, [u8]>),
}

/// How a file stores its text.
#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Utf8,
    Utf16,
}

/// Why a value cannot be read or written. Its text may show the value.
#[derive(Debug, thiserror::Error)]
pub enum Misfit {
    #[error("it is not a single value")]
    Compound,
    #[error("{0}")]
    Because(String),
}

impl serde::ser::Error for Misfit {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Because(message.to_string())
    }
}

impl serde::de::Error for Misfit {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::Because(message.to_string())
    }
}

impl<'a> Cell<'a> {
    pub(in crate::sqlite) fn of_row(row: &'a rusqlite::Row<'_>, place: usize) -> Outcome<Self> {
        Self::of_sql(row.get_ref(place)?)
    }

    pub(in crate::sqlite) fn of_sql(value: ValueRef<'a>) -> Outcome<Self> {
        Ok(match value {
            ValueRef::Null => Self::Null,
            ValueRef::Integer(number) => Self::Integer(number),
            ValueRef::Real(number) => Self::Real(number),
            ValueRef::Text(bytes) => {
                Self::Text(std::str::from_utf8(bytes).map_err(|_| "its text is not UTF-8")?.into())
            }
            ValueRef::Blob(bytes) => Self::Blob(bytes.into()),
        })
    }

    pub(in crate::sqlite) fn of_value(value: &'a Value) -> Outcome<Self> {
        Ok(match value {
            Value::Nil => Self::Null,
            &Value::Bool(flag) => Self::Integer(flag.into()),
            &Value::Int(number) => Self::Integer(
                number.try_into().map_err(|_| "SQLite has no integers beyond 64 bits")?,
            ),
            Value::Float(number) if number.is_nan() => return Err("SQLite has no NaN".into()),
            &Value::Float(number) => Self::Real(number),
            Value::Text(text) => Self::Text(text.into()),
            Value::Bytes(bytes) => Self::Blob(bytes.into()),
            Value::Other(_) | Value::List(_) => {
                return Err("SQL takes no `Value::List` or `Value::Other`".into());
            }
        })
    }

    /// The place counts from 1. We do not implement `ToSql`, which differs between versions of rusqlite.
    pub(in crate::sqlite) fn bind(&self, statement: &mut Statement<'_>, place: usize) -> Outcome {
        Ok(match self {
            Self::Null => statement.raw_bind_parameter(place, Null),
            &Self::Integer(number) => statement.raw_bind_parameter(place, number),
            &Self::Real(number) => statement.raw_bind_parameter(place, number),
            Self::Text(text) => statement.raw_bind_parameter(place, &**text),
            Self::Blob(bytes) => statement.raw_bind_parameter(place, &**bytes),
        }?)
    }

    /// One that is too wide for SQLite becomes its digits.
    pub fn of_integer(number: impl TryInto<i64> + fmt::Display + Copy) -> Self {
        number.try_into().map_or_else(|_| Self::Text(number.to_string().into()), Self::Integer)
    }

    /// By way of its digits, so that others read 0.1 as 0.1.
    pub fn of_single(number: f32) -> Self {
        let short = number.to_string().parse().ok().filter(|&short: &f64| short as f32 == number);
        Self::Real(short.unwrap_or(number.into()))
    }

    pub fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Null => Cell::Null,
            Self::Integer(number) => Cell::Integer(number),
            Self::Real(number) => Cell::Real(number),
            Self::Text(text) => Cell::Text(text.into_owned().into()),
            Self::Blob(bytes) => Cell::Blob(bytes.into_owned().into()),
        }
    }

    pub fn into_value(self) -> Value {
        match self {
            Self::Null => Value::Nil,
            Self::Integer(number) => number.into(),
            Self::Real(number) => number.into(),
            Self::Text(text) => Value::Text(text.into_owned()),
            Self::Blob(bytes) => Value::Bytes(bytes.into_owned()),
        }
    }

    /// Refuses what SQLite would store as U+FFFD.
    pub(in crate::sqlite) fn check_encoding(&self, encoding: Encoding) -> Outcome {
        match self {
            Self::Text(text)
                if encoding == Encoding::Utf16 && text.contains(['\u{FFFE}', '\u{FFFF}']) =>
            {
                Err("a file in UTF-16 cannot hold U+FFFE or U+FFFF".into())
            }
            _ => Ok(()),
        }
    }

    /// As SQL, for a default, which cannot be bound.
    pub(in crate::sqlite) fn as_default(&self, encoding: Encoding) -> Outcome<String> {
        self.check_encoding(encoding)?;
        match self {
            // Its literal is the bytes of UTF-8.
            Self::Text(text) if encoding == Encoding::Utf16 && text.contains('\0') => {
                Err("in a file in UTF-16, a default cannot hold U+0000".into())
            }
            _ => Ok(self.literal()),
        }
    }

    pub fn literal(&self) -> String {
        let hex = |bytes: &[u8]| {
            bytes.iter().fold(String::new(), |hex, byte| hex + &format!("{byte:02x}"))
        };
        match self {
            Self::Null => "NULL".to_owned(),
            Self::Integer(number) => number.to_string(),
            Self::Real(number) => format!("{number:?}").replace("inf", "9e999"),
            Self::Text(text) if text.contains('\0') => {
                format!("(CAST(x'{}' AS text))", hex(text.as_bytes()))
            }
            Self::Text(text) => format!("'{}'", text.replace('\'', "''")),
            Self::Blob(bytes) => format!("x'{}'", hex(bytes)),
        }
    }
}
