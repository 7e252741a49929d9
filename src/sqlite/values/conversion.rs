//! One attribute, to and from one column.

use super::affinity::Affinity;
use super::cell::{Cell, Misfit};
use super::codec::{Codec, Notation, Source, Target};
use super::json_checks::demands_json;
use super::times::{in_rails_form, spellings};
use crate::schema::{ColumnInfo, Datum, EqualFn, Kind, Role, Zone, cast, cast_mut, parse_time};
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::sql::{ColumnEntry, Connection, TableEntry};
use std::any::Any;
use std::time::SystemTime;

/// What a column asks of its values.
#[derive(Clone, Copy, Default)]
pub struct Form {
    affinity: Affinity,
    is_datetime: bool,
    is_json: bool,
}

impl Form {
    /// For a column that is yet to be made, and so has only a type.
    pub fn of(declared_type: &str) -> Self {
        let name = declared_type.to_ascii_lowercase();
        Self {
            affinity: Affinity::of(&name),
            is_datetime: name.starts_with("datetime") || name.starts_with("timestamp"),
            is_json: name.starts_with("json"),
        }
    }

    fn notation(self) -> Notation {
        if self.is_json { Notation::Json } else { Notation::Plain }
    }

    /// For a column of the file, where its table has a say too.
    pub(in crate::sqlite) fn of_column(
        connection: &Connection,
        table: &TableEntry,
        column: &ColumnEntry,
    ) -> Self {
        let by_type = Self::of(&column.declared_type);
        Self {
            affinity: Affinity::of_column(table, column),
            is_json: by_type.is_json || demands_json(connection, table, column),
            ..by_type
        }
    }
}

#[derive(Clone, Copy)]
pub struct Conversion {
    pub column: &'static ColumnInfo,
    pub codec: &'static Codec,
    pub equal: Option<EqualFn>,
    pub form: Form,
}

fn because<T>(reason: &str) -> Result<T, Misfit> {
    Err(Misfit::Because(reason.to_owned()))
}

fn looks_compound(text: &str) -> bool {
    text.trim_ascii_start().starts_with(['{', '['])
}

fn sort_arrays(value: &mut serde_json::Value) {
    match value {
        serde_json::Value::Array(items) => {
            for item in items.iter_mut() {
                sort_arrays(item);
            }
            items.sort_by_cached_key(ToString::to_string);
        }
        serde_json::Value::Object(fields) => {
            for field in fields.values_mut() {
                sort_arrays(field);
            }
        }
        _ => {}
    }
}

impl Conversion {
    /// For a table that we make.
    pub fn column_type(&self) -> &'static str {
        match self.column {
            column if column.is_time => "datetime(6)",
            column if column.holds::<Vec<u8>>() => "blob",
            // Under the name `json`, a column would turn the text `1.0` into the integer 1.
            column if column.holds::<serde_json::Value>() => "json_text",
            _ => (self.codec.column_type)(),
        }
    }

    pub fn takes_null(&self) -> bool {
        self.decode(&Cell::Null, &mut Target::Look(&mut |_| ())).is_ok()
    }

    fn fault(&self, verb: &str, misfit: &Misfit) -> Fault {
        match self.column.role {
            Role::Private => format!("its private value cannot be {verb}").into(),
            _ => format!("its value cannot be {verb}: {misfit}").into(),
        }
    }

    /// Before the column's affinity.
    fn encode<'f>(&self, field: &'f dyn Any) -> Result<Cell<'f>, Misfit> {
        Ok(match self.column.read(field) {
            Datum::Nil => Cell::Null,
            Datum::Bool(flag) => Cell::Integer(flag.into()),
            Datum::Int(number) => Cell::of_integer(number),
            Datum::Huge(number) => Cell::of_integer(number),
            Datum::Float(number) if self.column.kind() == Kind::Single => {
                Cell::of_single(number as f32)
            }
            Datum::Float(number) => Cell::Real(number),
            Datum::Text(text) => Cell::Text(text.into()),
            Datum::Other(time) if self.column.is_time => {
                Cell::Text(in_rails_form(*cast(time)).into())
            }
            Datum::Other(bytes) if bytes.is::<Vec<u8>>() => {
                Cell::Blob(cast::<Vec<u8>>(bytes).into())
            }
            Datum::Other(_) => match (self.codec.encode)(field, self.form.notation())? {
                // A date alone stays as it is.
                Cell::Text(text) if self.form.is_datetime && text.contains(':') => Cell::Text(
                    parse_time(&text, Zone::Optional)
                        .map_or(text, |time| in_rails_form(time).into()),
                ),
                cell => cell,
            },
        })
    }

    fn decode(&self, cell: &Cell<'_>, target: &mut Target<'_>) -> Result<(), Misfit> {
        let decode = self.codec.decode;
        match cell {
            Cell::Null => decode(Source::Cell(cell), target)
                .or_else(|_| because("it is NULL, and the attribute is no `Option`")),
            _ if self.column.kind() != Kind::Other => decode(Source::Cell(cell), target),
            Cell::Text(text) if self.column.is_time => match parse_time(text, Zone::Optional) {
                Some(time) => self.hand_over::<SystemTime>(time, target),
                None => because(&format!("{text:?} is not a time")),
            },
            _ if self.column.is_time => because("a time must be text"),
            Cell::Blob(bytes) if self.column.holds::<Vec<u8>>() => {
                self.hand_over(bytes.to_vec(), target)
            }
            Cell::Text(text) if self.column.holds::<Vec<u8>>() => {
                self.hand_over(text.as_bytes().to_vec(), target)
            }
            Cell::Text(text) if self.form.is_json && self.keeps_digits_as_text(text) => {
                decode(Source::Cell(cell), target).or_else(|_| decode(Source::Json(text), target))
            }
            Cell::Text(text) if self.form.is_json || looks_compound(text) => {
                decode(Source::Json(text), target)
                    .or_else(|first| decode(Source::Cell(cell), target).or(Err(first)))
            }
            Cell::Text(text) => decode(Source::Cell(cell), target).or_else(|first| {
                let mut others = spellings(text).into_iter().map(|other| Cell::Text(other.into()));
                others.find_map(|other| decode(Source::Cell(&other), target).ok()).ok_or(first)
            }),
            _ => decode(Source::Cell(cell), target),
        }
    }

    /// Whether the JSON is a bare number, and the attribute's type is one that writes numbers as text,
    /// as a decimal does. Such a type must get the digits, since JSON's float would round them.
    fn keeps_digits_as_text(&self, json: &str) -> bool {
        if !json.starts_with(|first: char| first == '-' || first.is_ascii_digit()) {
            return false;
        }
        let mut is_text = false;
        let mut look = |value: &dyn Any| {
            let written = (self.codec.encode)(value, Notation::Json);
            is_text = matches!(written, Ok(Cell::Text(text)) if text.starts_with('"'));
        };
        (self.codec.decode)(Source::Json(json), &mut Target::Look(&mut look)).is_ok() && is_text
    }

    /// Gives the target a value that was read without the codec, in a `Some` if the attribute is an `Option`.
    fn hand_over<V: Any>(&self, value: V, target: &mut Target<'_>) -> Result<(), Misfit> {
        let is_optional = self.column.is_optional();
        match target {
            Target::Fill(place) if is_optional => *cast_mut(*place) = Some(Some(value)),
            Target::Fill(place) => *cast_mut(*place) = Some(value),
            Target::Look(look) if is_optional => look(&Some(value)),
            Target::Look(look) => look(&value),
        }
        Ok(())
    }

    /// Fills an `Option` of the attribute's type.
    pub(in crate::sqlite) fn read(&self, cell: &Cell<'_>, place: &mut dyn Any) -> Outcome {
        self.decode(cell, &mut Target::Fill(place)).map_err(|misfit| self.fault("read", &misfit))
    }

    /// What to store. A value that would not read back equal is refused.
    pub(in crate::sqlite) fn write<'f>(&self, field: &'f dyn Any) -> Outcome<Cell<'f>> {
        self.checked(field).map_err(|misfit| self.fault("stored", &misfit))
    }

    fn checked<'f>(&self, field: &'f dyn Any) -> Result<Cell<'f>, Misfit> {
        let cell = match self.encode(field)? {
            Cell::Real(number) if number.is_nan() => return because("SQLite has no NaN"),
            cell => cell,
        };
        let cell = match self.form.affinity.convert(&cell) {
            // A value of a built-in type that the column leaves alone always reads back.
            None if self.column.kind() != Kind::Other || self.column.holds::<Vec<u8>>() => {
                return Ok(cell);
            }
            converted => converted.unwrap_or(cell),
        };
        let mut is_equal = false;
        let mut compare = |copy: &dyn Any| {
            is_equal = match self.equal {
                Some(equal) => equal(field, copy),
                None => self.is_same_but_for_order(field, copy),
            };
        };
        match self.decode(&cell, &mut Target::Look(&mut compare)) {
            Ok(()) if is_equal => Ok(cell),
            _ => because("it would not read back equal from a column of this type"),
        }
    }

    /// Whether the cell is just what `write` would make of the field.
    pub fn is_stored_as(&self, field: &dyn Any, cell: &Cell<'_>) -> bool {
        self.encode(field).is_ok_and(|own| self.form.affinity.convert(&own).unwrap_or(own) == *cell)
    }

    /// Whether an update can leave the column out.
    pub fn is_unchanged(&self, old: &dyn Any, new: &dyn Any) -> bool {
        match (self.encode(old), self.encode(new)) {
            (Ok(Cell::Real(old)), Ok(Cell::Real(new))) => old.to_bits() == new.to_bits(),
            // Two values may be written alike, and then at most one of them reads back.
            (Ok(one), Ok(other)) => one == other && self.equal.is_none_or(|equal| equal(old, new)),
            _ => false,
        }
    }

    /// A set writes its items in any order, and looks like a list.
    fn is_same_but_for_order(&self, value: &dyn Any, copy: &dyn Any) -> bool {
        let sorted = |field| {
            let Ok(Cell::Text(text)) = self.encode(field) else { return None };
            let mut parsed = serde_json::from_str(&text).ok().filter(|_| looks_compound(&text))?;
            sort_arrays(&mut parsed);
            Some(parsed)
        };
        self.is_same(value, copy) || sorted(value).is_some_and(|one| Some(one) == sorted(copy))
    }

    /// Whether the two are written alike, but for the order of a map's keys.
    pub fn is_same(&self, left: &dyn Any, right: &dyn Any) -> bool {
        let parsed = |text: &str| serde_json::from_str::<serde_json::Value>(text).ok();
        match (self.encode(left), self.encode(right), self.equal) {
            (Ok(one), Ok(other), _) if one == other => true,
            (Ok(Cell::Text(one)), _, Some(equal)) if looks_compound(&one) => equal(left, right),
            (Ok(Cell::Text(one)), Ok(Cell::Text(other)), None) if looks_compound(&one) => {
                parsed(&one).is_some_and(|one| Some(one) == parsed(&other))
            }
            _ => false,
        }
    }
}
