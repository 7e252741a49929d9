//! Reads the value of one attribute, and explains why one does not fit.

use super::field::Holder;
use super::mapping::Mapping;
use super::secrets::Secrets;
use super::source::{NOT_SHOWN, Source};
use crate::error::{Error, Result};
use crate::json::text::{Mistake, Node, Raw, Shape, Span, Tape, check_id_text};
use crate::registry::{AnyDraft, DraftState};
use crate::schema::{Kind, Role};
use std::any::Any;

/// What the input gives for one attribute. It outlasts the tape.
#[derive(Clone, Copy)]
pub struct Value<'t> {
    pub raw: Raw<'t>,
    slot: u32,
    pub form: Form,
}

/// A [`Value`] in half the room. A load holds one for each attribute of its whole input, which makes
/// them the largest part of its memory.
#[derive(Clone, Copy)]
pub struct PackedValue {
    span: Span,
    slot: u16,
    form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plain,
    /// The `type` of a JSON:API resource, which stands in for an attribute of that key in a new record.
    ResourceType,
    /// An array of JSON:API identifiers, of which the attribute takes the ids.
    Identifiers,
}

impl<'t> Value<'t> {
    pub fn new(slot: usize, raw: Raw<'t>, form: Form) -> Self {
        Self { raw, slot: slot as u32, form }
    }

    pub fn slot(self) -> usize {
        self.slot as usize
    }

    pub fn pack(self, source: &Source<'t>) -> PackedValue {
        PackedValue { span: self.raw.span_in(source.text), slot: self.slot as u16, form: self.form }
    }
}

impl PackedValue {
    pub fn slot(self) -> usize {
        self.slot.into()
    }

    #[inline]
    pub fn unpack<'t>(self, source: &Source<'t>) -> Value<'t> {
        Value::new(self.slot(), self.span.of(source.text), self.form)
    }
}

/// What a builder's field holds before a value is read into it.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    /// Its default. A `null` keeps that, since a second evaluation might give another.
    Default,
    Anything,
}

/// What a value has turned out to be.
#[derive(PartialEq)]
enum Read {
    Value,
    /// A `null` that stands for the attribute's declared default.
    Default,
}

#[derive(Clone, Copy)]
pub struct ValueReader<'s, 't> {
    pub source: &'s Source<'t>,
    pub mapping: &'static Mapping,
}

/// The JSON of an array with the `id` of each identifier.
fn ids_of(identifiers: Node<'_, '_>) -> String {
    let mut ids = Vec::new();
    for identifier in identifiers.values().filter(|identifier| !identifier.is_null()) {
        ids.push(identifier.get("id").ok().flatten().unwrap_or(Node::NULL).as_str());
    }
    format!("[{}]", ids.join(","))
}

impl ValueReader<'_, '_> {
    /// The value by itself. `None` for the declared default.
    pub fn read(self, value: Value<'_>) -> Result<Option<Box<dyn Any>>> {
        let mut holder = Holder::default();
        self.read_into(value, &mut holder)?;
        Ok(holder.0)
    }

    #[inline]
    pub fn assign(self, value: Value<'_>, draft: &mut dyn AnyDraft, holds: Holds) -> Result<()> {
        let slot = value.slot();
        if self.read_into(value, draft.field_mut(slot))? == Read::Value || holds == Holds::Default {
            return Ok(());
        }
        if let Some(swap) = self.mapping.field(slot).swap {
            let mut blank = DraftState::blank(self.mapping.schema, draft.state().registry.clone());
            swap(blank.field_mut(slot), draft.field_mut(slot));
        }
        Ok(())
    }

    #[inline(always)]
    fn read_into(self, value: Value<'_>, field: &mut dyn Any) -> Result<Read> {
        let outcome = if value.form == Form::Identifiers {
            self.convert_identifiers(value, field)
        } else {
            self.convert(value.slot(), value.raw, field)
        };
        match outcome {
            Ok(()) => Ok(Read::Value),
            Err(_) if value.raw.is_null() && self.mapping.field(value.slot()).swap.is_some() => {
                Ok(Read::Default)
            }
            Err(mistake) => Err(self.explain(value, mistake)),
        }
    }

    #[cold]
    fn convert_identifiers(self, value: Value<'_>, field: &mut dyn Any) -> Result<(), Mistake> {
        let ids = Tape::reread(value.raw, ids_of);
        self.convert(value.slot(), Tape::parse(&ids)?.first().raw, field)
    }

    #[inline(always)]
    fn convert(self, slot: usize, raw: Raw<'_>, field: &mut dyn Any) -> Result<(), Mistake> {
        let column = self.mapping.schema.column(slot);
        let is_integer = || matches!(column.kind(), Kind::Signed | Kind::Unsigned | Kind::Wide);
        if raw.shape() == Shape::Text && is_integer() && self.holds_id(slot) {
            check_id_text(raw)?;
        }
        self.mapping.field(slot).read(column, raw, field)
    }

    fn holds_id(self, slot: usize) -> bool {
        let schema = self.mapping.schema;
        schema.column(slot).name.ends_with("_id")
            || schema.key.as_ref().is_some_and(|key| key.slot() == slot)
    }

    #[cold]
    fn explain(self, value: Value<'_>, Mistake { below, message }: Mistake) -> Error {
        let schema = self.mapping.schema;
        let column = schema.column(value.slot());
        if column.role == Role::Private {
            return self.private_error(value.raw, value.slot());
        }
        let hint = match value.raw.shape() {
            Shape::Null => "; to take null, make it an `Option` or declare a default",
            Shape::Text if column.role == Role::ForeignKey => {
                "; for a load to link by a `key`, rename the association to this key"
            }
            _ => "",
        };
        let place = self.source.place_of(value.raw);
        let secrets = Secrets::of(self.source.models);
        let attribute = format!("(attribute `{}`{hint})", column.name);
        if place.is_secret || Tape::reread(value.raw, |node| secrets.is_inside(node)) {
            return Error::json(schema.name, place.path, format!("{NOT_SHOWN} {attribute}"));
        }
        Error::json(schema.name, place.path + &below, format!("{message} {attribute}"))
    }

    /// Why a value does not fit, for whoever sent it. It follows the attribute's name, and says
    /// nothing of Rust or of the model.
    pub fn complaint(self, value: Value<'_>) -> String {
        if value.raw.is_null() {
            return "must not be null".to_owned();
        }
        let column = self.mapping.schema.column(value.slot());
        let is_plain = !self.mapping.field(value.slot()).has_module;
        let expected = match column.kind() {
            _ if !is_plain => None,
            _ if column.is_time => {
                Some("a time with its zone, as in 2026-01-31T09:30:00Z".to_owned())
            }
            Kind::Text => Some("text".to_owned()),
            Kind::Bool => Some("true or false".to_owned()),
            Kind::Single | Kind::Double if value.raw.shape() == Shape::Number => {
                return "is out of range".to_owned();
            }
            Kind::Single | Kind::Double => Some("a number".to_owned()),
            Kind::Signed | Kind::Unsigned | Kind::Wide => self.expected_integer(value),
            _ => None,
        };
        expected.map_or_else(|| "is invalid".to_owned(), |expected| format!("must be {expected}"))
    }

    /// Only the type's own refusal knows its range.
    fn expected_integer(self, value: Value<'_>) -> Option<String> {
        let mistake = self.convert(value.slot(), value.raw, &mut Holder::default()).err()?;
        let (expected, _) = mistake.message.strip_prefix("expected ")?.split_once(", found")?;
        Some(expected.to_owned())
    }

    pub(super) fn private_error(self, at: Raw<'_>, slot: usize) -> Error {
        let name = self.mapping.schema.slot_name(slot);
        let message = format!("expected a value of the type of `{name}`, which is private");
        self.source.discreet_error(self.mapping.schema, at, message)
    }
}
